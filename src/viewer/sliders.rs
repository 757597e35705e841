//! The model's parameters, live.

use egui::{Slider, Ui};

use super::session::Session;
use crate::scenario::parameters::{Parameter, SWITCH, TABLE};
use crate::scenario::{Model, Scenario};

/// The sliders that are in view from the start.
const FORCES: &[&str] = &[
    "goal",
    "separation",
    "alignment",
    "cohesion",
    "sidestep",
    "wall_avoidance",
    "wander",
    "seek",
    "feeler",
    "brake",
];

/// The groups that act on a scenario, each with its title and section; `FORCES` has none.
fn groups(scenario: &Scenario) -> impl Iterator<Item = (&'static str, &'static str)> {
    let model = scenario.model;
    [
        ("Forces", "", model == Model::Steering),
        ("Walking", "model", model == Model::Steering),
        ("BioCrowds", "biocrowds", model == Model::BioCrowds),
        ("Floor field", "floor_field", model == Model::FloorField),
        ("Routing", "routing", true),
        ("Panic", "panic", scenario.has_panic),
        ("Crush", "crush", scenario.has_crush),
    ]
    .into_iter()
    .filter_map(|(title, section, acts)| acts.then_some((title, section)))
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let (scenario, parameters) = (&session.world.scenario, &mut session.controls.parameters);
    for (index, (title, section)) in groups(scenario).enumerate() {
        egui::CollapsingHeader::new(title).default_open(index == 0).show_unindented(ui, |ui| {
            for (parameter, value) in TABLE.iter().zip(parameters.values_mut()) {
                if section == if FORCES.contains(&parameter.key) { "" } else { parameter.section } {
                    control(ui, parameter, value).on_hover_text(parameter.help);
                }
            }
        });
    }
    if scenario.model == Model::Steering && !scenario.has_panic {
        ui.weak("Panic is off. A [panic] section in the scenario turns it on.");
    }
    if *parameters != scenario.parameters {
        ui.horizontal(|ui| {
            ui.colored_label(ui.visuals().warn_fg_color, "Parameters changed");
            if ui.button("Restore").clicked() {
                *parameters = scenario.parameters;
            }
        });
    }
}

fn control(ui: &mut Ui, parameter: &Parameter, value: &mut f32) -> egui::Response {
    let mut label = parameter.key.replace('_', " ");
    match parameter.choices {
        [] => {
            if !parameter.unit.is_empty() {
                label += &format!(" ({})", parameter.unit);
            }
            let range = *parameter.range.start() as f32..=*parameter.range.end() as f32;
            let is_wide = *range.end() >= 60.0 && parameter.unit != "deg";
            // Only an edit may round a value, or showing a slider would change the run.
            let slider = Slider::new(value, range).clamping(egui::SliderClamping::Edits);
            ui.add(slider.logarithmic(is_wide).smallest_positive(0.1).text(label))
        }
        SWITCH => {
            let mut is_on = *value == 1.0;
            let response = ui.checkbox(&mut is_on, label);
            *value = is_on.into();
            response
        }
        words => {
            let row = |ui: &mut Ui| {
                for (index, word) in (0_u8..).zip(words) {
                    ui.selectable_value(value, index.into(), *word);
                }
                ui.label(label)
            };
            ui.horizontal(row).inner
        }
    }
}
