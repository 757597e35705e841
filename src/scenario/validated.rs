//! Whether a scenario steers people as `throng validate` does.
//!
//! The patterns here name every field, so that a new one does not compile until it has been judged.

use geo::Coord;

use super::checked::Scenario;
use super::crowd::{Crowd, DEFAULT_RADIUS, WHEELCHAIR_RADIUS};
use super::model::Model;
use super::parameters::{Parameters, Profile, TABLE};
use super::time_step::{SHORT_STEP, TIME_STEP};

/// Seconds: those of the `invariance` case.
const SHORT_STEPS: [f64; 2] = [SHORT_STEP, 0.025];
/// The default, and that of RiMEA 14.
const STAIR_COSTS: [f64; 2] = [1.8, 4.0];
/// Parameters that move nobody while `crush.injury` is off and there is no panic. All others count.
const ONLY_MEASURING: [&str; 4] = ["injury_load", "injury_time", "load_time", "dense"];

impl Scenario {
    /// Whether all that steers people has a value that `throng validate` runs with.
    pub(crate) fn is_validated(&self) -> bool {
        let Self {
            model,
            parameters,
            dt,
            stair_cost,
            has_random_exits,
            has_panic,
            initial_panic,
            hazards,
            fds,
            scares,
            signs,
            crowds,
            // Validated either way, or judged by what they set.
            has_choice: _,
            quickest: _,
            profile: _,
            stated_dt: _,
            states_dt: _,
            // Of another model.
            marker_density: _,
            // The building and its timetable are the user's input.
            transform: _,
            credit: _,
            source_ids: _,
            georeference: _,
            elevations: _,
            floors: _,
            obstacles: _,
            walls: _,
            flights: _,
            seating,
            lifts: _,
            gates: _,
            closed: _,
            control: _,
            events: _,
            // These measure, or say which run it is.
            has_crush: _,
            tenability: _,
            targets: _,
            details: _,
            presentation: _,
            areas: _,
            sample_interval: _,
            seed: _,
            max_time: _,
            source: _,
            as_run: _,
            as_written: _,
            files: _,
            name: _,
            description: _,
            warnings: _,
        } = self;
        *model == Model::Steering
            && Profile::ALL.into_iter().any(|profile| steers_as(parameters, profile))
            && (SHORT_STEPS.contains(dt) || *dt == TIME_STEP && !self.needs_short_step())
            && STAIR_COSTS.contains(stair_cost)
            && !has_random_exits
            && !has_panic
            && *initial_panic == 0.0
            && hazards.is_empty()
            && fds.is_none()
            && scares.is_empty()
            && signs.is_empty()
            && seating.is_empty()
            && crowds.iter().all(is_validated_crowd)
    }
}

fn steers_as(parameters: &Parameters, profile: Profile) -> bool {
    let usual = Parameters::of(profile);
    TABLE.iter().zip(parameters.values().iter().zip(usual.values())).all(|(row, (value, usual))| {
        value == usual || !Model::Steering.reads(row.section) || ONLY_MEASURING.contains(&row.key)
    })
}

fn is_validated_crowd(crowd: &Crowd) -> bool {
    let Crowd {
        radius,
        direction,
        motivation,
        // Judged by `has_groups`.
        group_size: _,
        // Who starts where and when, how fast and for which goal is the user's input.
        name: _,
        place: _,
        kind: _,
        item: _,
        shapes: _,
        amount: _,
        amount_place: _,
        absent: _,
        rate: _,
        arrivals: _,
        itinerary: _,
        avoided: _,
        delay: _,
        population: _,
        speeds: _,
        exits: _,
        familiar: _,
        via: _,
    } = crowd;
    let roams = *direction == Some(Coord::zero());
    let usual = if crowd.has_wheelchairs() { WHEELCHAIR_RADIUS } else { DEFAULT_RADIUS };
    radius.only_value() == Some(usual)
        && matches!(motivation.only_value(), Some(0.0 | 1.0))
        && !crowd.has_groups()
        && !roams
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::bundled;

    fn is_validated(settings: &[&str]) -> bool {
        Scenario::parse(bundled("validation/two-floors"), settings).unwrap().is_validated()
    }

    #[test]
    fn every_parameter_counts_unless_it_only_measures_or_belongs_to_another_model() {
        for profile in Profile::ALL {
            let chosen = format!("model.profile={}", profile.name());
            for (row, &usual) in TABLE.iter().zip(Parameters::of(profile).values()) {
                let [low, high] = [row.range.start(), row.range.end()].map(|end| *end as f32);
                let setting = row.setting(if usual == low { high } else { low });
                let is_exempt = ["biocrowds.", "floor_field."]
                    .into_iter()
                    .chain([
                        "crush.injury_load=",
                        "crush.injury_time=",
                        "crush.load_time=",
                        "crush.dense=",
                    ])
                    .any(|start| setting.starts_with(start));
                assert_eq!(is_validated(&[&chosen, &setting]), is_exempt, "{setting}");
                // Any key of `[panic]` turns panic on.
                let restated = row.setting(usual);
                assert_eq!(
                    is_validated(&[&chosen, &restated]),
                    row.section != "panic",
                    "{restated}"
                );
            }
        }
    }

    #[test]
    fn what_steers_people_in_a_way_that_validate_never_runs_is_not_validated() {
        for setting in [
            "routing.patience=0.1",
            "routing.exits=random",
            "routing.stair_cost=1",
            "run.dt=0.08",
            "run.dt=0.01",
            "model.kind=biocrowds",
            "model.kind=floor-field",
            "model.preset=loose-swarm",
            "model.time_gap=0.9",
            "panic={}",
            "crush.injury=true",
            "scare=[{ circle = [1, 1, 1] }]",
            "hazard=[{ circle = [1, 1, 1], frightens = false }]",
            "crowd.1.radius=0.2",
            "crowd.1.radius={ uniform = [0.16, 0.18] }",
            "crowd.1.group_size=2",
            "crowd.1.group_size={ uniform = [1, 2] }",
            "crowd.1.direction=random",
            "crowd.1.motivation=0.5",
        ] {
            assert!(!is_validated(&[setting]), "{setting}");
        }
    }

    #[test]
    fn input_measurements_and_values_that_validate_runs_are_validated() {
        for setting in [
            "model.profile=design",
            "routing.choice=shortest",
            "routing.stair_cost=4",
            "run.dt=0.05",
            "run.dt=0.025",
            "run.seed=9",
            "run.max_time=5",
            "run.sample_interval=5",
            "crush={}",
            "biocrowds.markers=9",
            "plan.turn=30",
            "plan.storey_height=4",
            "stair.1.up_factor=0.8",
            "exit.1.max_flow=1",
            "exit.1.open=false",
            "crowd.1.count=3",
            "crowd.1.rate=2",
            "crowd.1.speed=0.8",
            "crowd.1.population=imo-passengers",
            "crowd.1.delay={ uniform = [0, 60] }",
            "crowd.1.radius={ constant = 0.17 }",
            "crowd.1.group_size=1",
            "crowd.1.motivation=1",
            "crowd.1.direction=[1, 0]",
        ] {
            assert!(is_validated(&[setting]), "{setting}");
        }
    }

    #[test]
    fn the_scenarios_of_validate_are_validated() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/validation");
        for file in std::fs::read_dir(folder).unwrap() {
            let path = file.unwrap().path();
            // The speed along a row is an estimate, which no case checks.
            let scenario = Scenario::load(&path, &[]).unwrap();
            assert_eq!(scenario.is_validated(), scenario.seating.is_empty(), "{}", path.display());
        }
    }
}
