//! The side panel: the state of the run, its controls and the sliders.

use clap::ValueEnum;
use egui::{Color32, RichText, Slider, Ui};

use super::runner::{Command, Report};
use super::session::Session;
use crate::output::text::grouped;
use crate::render::palette::{self, Colour};
use crate::render::{Colouring, Layer};
use crate::scenario::bundled;
use crate::sim::Status;
use crate::world::layout::TURBULENT;

pub(super) const TIME_SCALES: std::ops::RangeInclusive<f64> = 0.05..=200.0;

pub(super) fn colour([red, green, blue, _]: Colour) -> Color32 {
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
        ui.weak(format!(
            "{}, {}",
            session.world.scenario.model.name(),
            session.world.scenario.profile.name()
        ));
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
    super::sliders::show(ui, session);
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
    if report.tally.fallen > 0 {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            format!("{} injured or caught", grouped(report.tally.fallen)),
        );
    }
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

fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn ramp(names: [&str; 3]) -> Vec<(Colour, String)> {
    palette::RAMP.into_iter().zip(names.map(str::to_owned)).collect()
}

/// For a scale that is red from `top` on.
fn danger_ramp(top: f32, unit: &str) -> Vec<(Colour, String)> {
    ramp([&format!("{top:.3} {unit}").replace(".000", ""), "half", "little"])
}

fn legend(ui: &mut Ui, entries: Vec<(Colour, String)>) {
    ui.horizontal_wrapped(|ui| {
        for (swatch, name) in entries {
            let (spot, _) = ui.allocate_exact_size(egui::Vec2::splat(10.0), egui::Sense::hover());
            ui.painter().circle_filled(spot.center(), 5.0, colour(swatch));
            ui.label(name);
        }
    });
}

fn colourings(ui: &mut Ui, session: &mut Session) {
    let (scenario, fastest) = (&session.world.scenario, palette::FASTEST_SHOWN);
    ui.horizontal(|ui| {
        ui.label("Colour by");
        for &colouring in Colouring::value_variants() {
            if (colouring != Colouring::Load || scenario.has_crush)
                && (colouring != Colouring::Panic || scenario.has_panic)
            {
                ui.selectable_value(&mut session.look.colouring, colouring, name_of(colouring));
            }
        }
    });
    let mut entries = match session.look.colouring {
        _ if session.controls.layer == Some(Layer::Markers) => Vec::new(),
        Colouring::Speed => {
            ramp(["standing", &format!("{} m/s", fastest / 2.0), &format!("{fastest} m/s")])
        }
        Colouring::Panic => ramp(["panic", "uneasy", "calm"]),
        Colouring::Load => danger_ramp(session.controls.parameters.injury_load.round(), "N/m"),
        Colouring::Crowd => palette::CROWDS
            .into_iter()
            .zip(scenario.crowds.iter().map(|crowd| crowd.name.clone()))
            .collect(),
    };
    if scenario.has_crush || !scenario.hazards.is_empty() {
        entries.push((palette::FALLEN, "fallen".to_owned()));
    }
    legend(ui, entries);
}

fn layers(ui: &mut Ui, session: &mut Session) {
    let (world, controls) = (&session.world, &mut session.controls);
    ui.horizontal_wrapped(|ui| {
        ui.label("Floor");
        ui.selectable_value(&mut controls.layer, None, "plain");
        for &layer in
            Layer::value_variants().iter().filter(|layer| layer.missing_from(world).is_none())
        {
            ui.selectable_value(&mut controls.layer, Some(layer), name_of(layer));
        }
    });
    let entry = |swatch, name: &str| (swatch, name.to_owned());
    let mut entries = match controls.layer {
        None => Vec::new(),
        Some(Layer::Field) => {
            vec![entry(palette::EXIT, "at the goal"), entry(palette::FIELD_FAR, "far from it")]
        }
        Some(Layer::Load) => danger_ramp(controls.parameters.injury_load.round(), "N/m"),
        Some(Layer::Turbulence) => danger_ramp(TURBULENT, "/s2"),
        Some(Layer::Markers) => {
            vec![entry(palette::CROWDS[0], "markers have their owner's colour")]
        }
        Some(Layer::Trace) => vec![entry(palette::TRACE, "lately walked")],
    };
    if !world.scenario.hazards.is_empty() {
        entries.extend([entry(palette::FIRE, "fire"), entry(palette::SMOKE, "smoke")]);
    }
    if !entries.is_empty() {
        legend(ui, entries);
    }
}

fn picture(ui: &mut Ui, session: &mut Session) {
    colourings(ui, session);
    layers(ui, session);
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
