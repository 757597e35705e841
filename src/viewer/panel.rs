//! The side panel: the state of the run, its controls and the sliders.

use egui::{Color32, RichText, Slider, Ui};

use super::runner::{Command, Report};
use super::session::Session;
use crate::output::text::grouped;
use crate::render::{Colouring, palette};
use crate::scenario::bundled;
use crate::scenario::parameters::TABLE;
use crate::sim::Status;

pub(super) const TIME_SCALES: std::ops::RangeInclusive<f64> = 0.05..=200.0;
/// The sliders that are always in view.
const FORCES: &[&str] =
    &["goal", "separation", "alignment", "cohesion", "sidestep", "wall_avoidance"];

pub(super) fn colour([red, green, blue, _]: palette::Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Returns the bundled scenario that the user picked, if any.
pub(super) fn show(
    ui: &mut Ui,
    session: &mut Session,
    report: &Report,
    frame_time: f64,
) -> Option<&'static str> {
    ui.spacing_mut().slider_width = 110.0;
    ui.add_space(6.0);
    ui.heading(&session.world.scenario.name);
    let mut picked = None;
    ui.horizontal(|ui| {
        ui.weak(format!("{} profile", session.world.scenario.profile.name()));
        ui.menu_button("Open bundled", |ui| {
            picked = bundled::names().filter(|name| ui.button(*name).clicked()).last()
        });
    });
    ui.separator();
    progress(ui, session, report);
    transport(ui, session);
    ui.separator();
    picture(ui, session);
    ui.separator();
    sliders(ui, session);
    ui.separator();
    ui.label(format!("Frame {:.1} ms   Step {:.2} ms", frame_time * 1e3, report.step_time * 1e3));
    ui.weak(&report.device);
    ui.add_space(4.0);
    ui.weak("Drag to pan, scroll to zoom, F to fit. Space pauses, S steps, R resets, + and - change the speed.");
    picked
}

fn progress(ui: &mut Ui, session: &Session, report: &Report) {
    let (out, total) = (report.tally.evacuated, session.world.head_count() as u32);
    let state = match report.status {
        Status::Evacuated => "everyone is out".to_owned(),
        Status::TimedOut => "time is up".to_owned(),
        Status::Stalled => "stalled".to_owned(),
        _ if session.controls.is_paused => "paused".to_owned(),
        _ => format!("{:.1}× real time", report.speed),
    };
    ui.horizontal(|ui| {
        let hundredths = (report.time * 100.0).round() as u64;
        let clock =
            format!("{}:{:02}.{:02}", hundredths / 6000, hundredths / 100 % 60, hundredths % 100);
        ui.label(RichText::new(clock).monospace().size(22.0).strong());
        ui.label(state);
    });
    let text = format!("{} of {} out", grouped(out), grouped(total));
    ui.add(
        egui::ProgressBar::new(out as f32 / total.max(1) as f32)
            .text(text)
            .fill(colour(palette::EXIT).gamma_multiply(0.45)),
    );
    if let Some(failure) = &report.failure {
        ui.colored_label(ui.visuals().error_fg_color, failure);
    }
}

fn transport(ui: &mut Ui, session: &mut Session) {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let button =
            |ui: &mut Ui, text: &str| ui.add_sized([62.0, 24.0], egui::Button::new(text)).clicked();
        session.controls.is_paused ^=
            button(ui, if session.controls.is_paused { "Play" } else { "Pause" });
        if button(ui, "Step") {
            session.step();
        }
        if button(ui, "Reset") {
            session.runner.send(Command::Reset);
        }
        if button(ui, "Fit") {
            session.camera = None;
        }
    });
    let scale = Slider::new(&mut session.controls.time_scale, TIME_SCALES);
    ui.add(scale.logarithmic(true).max_decimals(2).suffix("×").text("time scale"));
}

fn picture(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        ui.label("Colour by");
        for (colouring, name) in
            [(Colouring::Speed, "speed"), (Colouring::Panic, "panic"), (Colouring::Crowd, "crowd")]
        {
            ui.selectable_value(&mut session.look.colouring, colouring, name);
        }
    });
    let ramp = |names: [String; 3]| palette::RAMP.into_iter().zip(names).collect::<Vec<_>>();
    let fastest = palette::FASTEST_SHOWN;
    let legend = match session.look.colouring {
        Colouring::Speed => ramp([
            "standing".to_owned(),
            format!("{} m/s", fastest / 2.0),
            format!("{fastest} m/s"),
        ]),
        Colouring::Panic => ramp(["panic", "uneasy", "calm"].map(str::to_owned)),
        Colouring::Crowd => palette::CROWDS
            .into_iter()
            .zip(session.world.scenario.crowds.iter().map(|crowd| crowd.name.clone()))
            .collect(),
    };
    ui.horizontal_wrapped(|ui| {
        for (swatch, name) in legend {
            let (spot, _) = ui.allocate_exact_size(egui::Vec2::splat(10.0), egui::Sense::hover());
            ui.painter().circle_filled(spot.center(), 5.0, colour(swatch));
            ui.label(name);
        }
    });
    if session.storeys.len() > 1 {
        let mut panel = session.look.panel;
        ui.horizontal_wrapped(|ui| {
            ui.label("Level");
            ui.selectable_value(&mut panel, None, "all");
            for (index, storey) in (0..).zip(&session.storeys) {
                ui.selectable_value(&mut panel, Some(index), storey.to_string());
            }
        });
        session.show_panel(panel);
    }
}

fn sliders(ui: &mut Ui, session: &mut Session) {
    let stated = session.world.scenario.parameters;
    let parameters = &mut session.controls.parameters;
    for (title, section) in
        [("Forces", ""), ("Walking", "model"), ("Routing", "routing"), ("Panic", "panic")]
    {
        egui::CollapsingHeader::new(title).default_open(section.is_empty()).show_unindented(
            ui,
            |ui| {
                for (parameter, value) in TABLE.iter().zip(parameters.values_mut()) {
                    if section
                        == if FORCES.contains(&parameter.key) { "" } else { parameter.section }
                    {
                        let range = *parameter.range.start() as f32..=*parameter.range.end() as f32;
                        let unit = if parameter.unit.is_empty() {
                            String::new()
                        } else {
                            format!(" ({})", parameter.unit)
                        };
                        // Only an edit may round a value, or showing a slider would change the run.
                        let slider =
                            Slider::new(value, range).clamping(egui::SliderClamping::Edits);
                        ui.add(slider.text(parameter.key.replace('_', " ") + &unit))
                            .on_hover_text(parameter.help);
                    }
                }
            },
        );
    }
    if *parameters != stated {
        ui.horizontal(|ui| {
            ui.colored_label(ui.visuals().warn_fg_color, "Parameters changed");
            if ui.button("Restore").clicked() {
                *parameters = stated;
            }
        });
    }
}
