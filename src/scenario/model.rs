//! The movement models, the presets of `steering`, and what each model cannot honour.

use super::parameters::{Parameters, Profile, TABLE};
use super::reader::Table;
use super::source::{Place, Reporter};
use super::{Crowd, Scenario};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Steering,
    BioCrowds,
    FloorField,
}

impl Model {
    pub const ALL: [Self; 3] = [Self::Steering, Self::BioCrowds, Self::FloorField];

    pub fn name(self) -> &'static str {
        match self {
            Self::Steering => "steering",
            Self::BioCrowds => "biocrowds",
            Self::FloorField => "floor-field",
        }
    }

    /// Whether it reads the parameters of a section.
    pub fn reads(self, section: &str) -> bool {
        match section {
            "routing" => true,
            "biocrowds" => self == Self::BioCrowds,
            "floor_field" => self == Self::FloorField,
            _ => self == Self::Steering,
        }
    }
}

/// Ways of moving as a group, for crowds with `direction = "random"`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Preset {
    LooseSwarm,
    AlignedFlock,
    TightClumps,
}

impl Preset {
    pub const NAMES: &[(&str, Self)] = &[
        ("loose-swarm", Self::LooseSwarm),
        ("aligned-flock", Self::AlignedFlock),
        ("tight-clumps", Self::TightClumps),
    ];

    pub fn applied_to(self, base: Parameters) -> Parameters {
        let boids = Parameters { brake: 0.0, sidestep: 0.0, rear_weight: 1.0, wander: 0.4, ..base };
        match self {
            Self::LooseSwarm => Parameters { separation: 2.5, wander: 1.0, ..boids },
            Self::AlignedFlock => Parameters { alignment: 2.5, cohesion: 0.3, ..boids },
            Self::TightClumps => Parameters {
                cohesion: 8.0,
                separation: 6.0,
                separation_range: 0.15,
                turn_time: 0.1,
                ..boids
            },
        }
    }
}

/// Behaviours of `steering` that are off unless asked for, so that whoever asks counts on them.
const OPTIONAL_BEHAVIOURS: &[&str] = &["alignment", "cohesion", "wander", "seek", "feeler"];

/// Refuses what the scenario's model would leave out, and warns of keys that it does not read.
pub(super) fn check(scenario: &Scenario, sections: &[(&str, Option<Table>)], report: &Reporter) {
    let model = scenario.model;
    let refuse = |place: &Place, feature: &str, or_else: &str| {
        report.error(
            place,
            format!("the {} model cannot honour {feature}", model.name()),
            format!("{or_else}, or use `model.kind = \"steering\"`"),
        );
    };
    for (name, table) in sections.iter().filter(|(name, _)| !model.reads(name)) {
        let Some(table) = table else { continue };
        if matches!(*name, "panic" | "crush") {
            refuse(&table.place, &format!("`[{name}]`"), "leave the section out");
            continue;
        }
        if let Some(entry) = table.peek("preset") {
            refuse(&entry.place, "`model.preset`", "leave it out");
        }
        if let Some(entry) = table.peek("profile").filter(|_| scenario.profile == Profile::Design) {
            refuse(&entry.place, "the `design` profile", "leave it out");
        }
        let keys = TABLE.iter().map(|parameter| parameter.key).zip(scenario.parameters.values());
        for (name, value) in keys.chain([("markers", &0.0)]) {
            let Some(entry) = table.peek(name) else { continue };
            let key = format!("`{}`", entry.place.key);
            if *value > 0.0 && OPTIONAL_BEHAVIOURS.contains(&name) {
                refuse(&entry.place, &key, "set it to 0");
            } else {
                let message = format!("the {} model does not read {key}", model.name());
                report.warn(&entry.place, message, "leave it out, or choose another `model.kind`");
            }
        }
    }
    if model != Model::Steering {
        for scare in &scenario.scares {
            refuse(&scare.shape.place, "a scare", "leave it out");
        }
        for hazard in scenario.hazards.iter().filter(|hazard| hazard.frightens) {
            let feature = format!("the fright of hazard \"{}\"", hazard.name);
            refuse(&hazard.shape.place, &feature, "add `frightens = false`");
        }
    }
    if model == Model::FloorField {
        for gate in scenario.gates.iter().filter(|gate| gate.max_flow.is_some()) {
            let feature = format!("`max_flow` of {} \"{}\"", gate.kind.key(), gate.family);
            refuse(&gate.shape.place, &feature, "leave it out");
        }
        let has_groups = |crowd: &&Crowd| crowd.group_size.is_some();
        for crowd in scenario.crowds.iter().filter(has_groups) {
            let feature = format!("`group_size` of crowd \"{}\"", crowd.name);
            refuse(&crowd.place, &feature, "leave it out");
        }
    }
}
