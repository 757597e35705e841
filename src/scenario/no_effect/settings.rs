//! Keys of `[run]`, `[plan]` and the sections of parameters.

use crate::scenario::checked::Scenario;
use crate::scenario::crowd::{Amount, Crowd};
use crate::scenario::model::{Model, Preset};
use crate::scenario::parameters::{NEIGHBOUR_RANGE, Parameters, STRESS_MARGIN, TABLE};
use crate::scenario::reader::Entry;

/// Whether it applies; the keys that then have no effect; why; and what would give them one.
type Rule = (bool, &'static [&'static str], &'static str, &'static str);

pub(in crate::scenario) fn check(root: &Entry, scenario: &Scenario) {
    let preset = root.peek("model.preset").and_then(|name| name.choice(Preset::NAMES));
    let usual = Parameters::of(scenario.profile);
    let usual = preset.map_or(usual, |preset| preset.applied_to(usual));
    // The window resets a parameter by writing its default, which misleads nobody.
    let is_default = |path: &str| {
        let values = scenario.parameters.values().iter().zip(usual.values());
        TABLE.iter().zip(values).any(|(row, (value, usual))| {
            path.split_once('.') == Some((row.section, row.key)) && value == usual
        })
    };
    let mut rules = [general(scenario), routing(scenario)].concat();
    // The keys of a model that is not in use have their warning already.
    match scenario.model {
        Model::Steering => rules.extend([steering(scenario), panic(scenario, &usual)].concat()),
        Model::FloorField => rules.extend(floor_field(&scenario.parameters)),
        Model::BioCrowds => {}
    }
    let mut warned = Vec::new();
    for (_, paths, reason, remedy) in rules.into_iter().filter(|(applies, ..)| *applies) {
        for path in paths {
            if let Some(entry) = root.peek(path)
                && !is_default(path)
                && !warned.contains(path)
            {
                entry.has_no_effect(reason, &format!("leave it out, or {remedy}"));
                warned.push(path);
            }
        }
    }
}

/// False with no crowd at all: a plan that awaits its people says nothing about them.
fn holds_for_all(scenario: &Scenario, test: impl Fn(&Crowd) -> bool) -> bool {
    !scenario.crowds.is_empty() && scenario.crowds.iter().all(test)
}

fn has_no_routes(scenario: &Scenario) -> bool {
    holds_for_all(scenario, |crowd| crowd.direction.is_some())
}

fn general(scenario: &Scenario) -> Vec<Rule> {
    let mut levels = scenario.floors.iter().map(|floor| floor.shape.level);
    vec![
        (
            scenario.areas.is_empty(),
            &["run.sample_interval"],
            "there is no area to sample",
            "add an `[[area]]`",
        ),
        (
            !levels.any(|level| scenario.elevations.is_extrapolated(level)),
            &["plan.storey_height"],
            "no floor lies above or below both level 0 and the stated levels",
            "check each floor's `level`",
        ),
        (
            scenario.model != Model::FloorField
                && holds_for_all(scenario, |crowd| !crowd.has_groups()),
            &["model.group_cohesion"],
            "nobody is in a group",
            "give a crowd a `group_size`",
        ),
    ]
}

fn routing(scenario: &Scenario) -> Vec<Rule> {
    let (has_no_routes, is_patient) =
        (has_no_routes(scenario), scenario.parameters.patience == 1.0);
    let no_routes =
        ("every crowd has a `direction`, so nobody follows a route", "remove a `direction`");
    vec![
        (
            has_no_routes,
            &[
                "routing.patience",
                "routing.memory",
                "routing.smoke_cost",
                "routing.stair_cost",
                "routing.queues",
                "routing.reluctance",
                "routing.stair_flow",
                "routing.sight_range",
                "routing.assume",
            ],
            no_routes.0,
            no_routes.1,
        ),
        (has_no_routes && !scenario.quickest, &["routing.choice"], no_routes.0, no_routes.1),
        (
            !scenario.quickest,
            &["routing.patience", "routing.memory", "routing.queues", "routing.stair_flow"],
            "the shortest route ignores queues",
            "use `routing.choice = \"quickest\"`",
        ),
        (
            is_patient,
            &["routing.memory", "routing.queues"],
            "at a `patience` of 1 routes ignore queues",
            "lower `routing.patience`",
        ),
        (
            !scenario.has_smoke(),
            &["routing.smoke_cost", "smoke.speed_law"],
            "there is no smoke",
            "give a hazard `smoke`, or add `[fds]`",
        ),
        (
            scenario.fds.is_none(),
            &["smoke.incapacitation", "tenability", "assessment.safety_margin"],
            "there is no fire from FDS",
            "add `[fds]`",
        ),
        (
            !scenario.flights.iter().any(|flight| flight.is_stair),
            &["routing.stair_cost", "routing.stair_flow"],
            "there is no stair",
            "add a `[[stair]]`",
        ),
        (
            !scenario.has_strangers(),
            &["routing.conformity", "routing.search_time"],
            "everyone knows every exit",
            "give a crowd `familiar`",
        ),
        (
            !scenario.has_strangers() && scenario.signs.is_empty(),
            &["routing.unfamiliar_cost"],
            "everyone knows every exit, and there is no sign",
            "give a crowd `familiar`",
        ),
        (
            !scenario.has_strangers()
                && (scenario.parameters.knows_all_queues() || !scenario.quickest),
            &["routing.sight_range"],
            "nobody has to see an exit or a queue to know of it",
            "give a crowd `familiar`, or use `routing.queues = \"visible\"`",
        ),
        (
            scenario.has_random_exits && holds_for_all(scenario, |crowd| crowd.exits.len() < 2),
            &["routing.exits"],
            "no crowd has two exits to draw from",
            "give a crowd more exits",
        ),
    ]
}

fn steering(scenario: &Scenario) -> Vec<Rule> {
    let (p, is_calm) = (&scenario.parameters, !scenario.has_panic);
    vec![
        (
            p.separation == 0.0,
            &[
                "model.separation_range",
                "model.separation_law",
                "model.separation_radius",
                "model.backward_limit",
                "model.motivated_separation",
                "model.opposing_separation",
                "model.crossing_separation",
                "model.rear_weight",
            ],
            "`model.separation` is 0",
            "raise that",
        ),
        (
            p.separation_law == 1.0,
            &["model.separation_range"],
            "the inverse law has no range",
            "use `model.separation_law = \"exponential\"`",
        ),
        (
            p.sidestep == 0.0,
            &[
                "model.sidestep_range",
                "model.passing_room",
                "model.anticipation",
                "model.overtaking",
            ],
            "`model.sidestep` is 0",
            "raise that",
        ),
        (
            p.sidestep == 0.0 && (p.side_keeping == 0.0 || !scenario.may_have_streams()),
            &["model.keep_right"],
            "`model.sidestep` is 0, and no streams keep to a side",
            "raise that",
        ),
        (p.keep_right == 0.0, &["model.side_keeping"], "`model.keep_right` is 0", "choose a side"),
        (
            !scenario.crowds.is_empty() && !scenario.may_have_streams(),
            &[
                "model.side_keeping",
                "model.lane_forming",
                "model.leader_following",
                "model.passing_behind",
                "model.stripe_forming",
                "model.stripe_waiting",
                "model.giving_way",
                "model.shoulder_turn",
                "model.opposing_separation",
                "model.crossing_separation",
                "model.opposing_crowding",
                "model.crossing_crowding",
                "model.disorder_crowding",
                "model.opposing_creep",
            ],
            "everyone is bound for the same place, so no streams meet",
            "give crowds different `exits`",
        ),
        (
            holds_for_all(scenario, |crowd| !crowd.is_motivated()),
            &[
                "model.motivated_density",
                "model.motivated_separation",
                "model.motivated_wall_avoidance",
                "model.motivated_lane_width",
            ],
            "no crowd is motivated",
            "give a crowd a `motivation`",
        ),
        (
            scenario.has_panic || scenario.has_fire(),
            &["model.coasting_time"],
            "with hazards or panic everyone steers in every step",
            "leave those out",
        ),
        (
            p.fatigue == 0.0,
            &["model.fatigue_onset", "model.fatigue_distance"],
            "`model.fatigue` is 0",
            "raise that",
        ),
        // In panic people compare speeds with their neighbours, and herd.
        (
            p.alignment == 0.0 && is_calm,
            &["model.alignment_radius"],
            "`model.alignment` is 0",
            "raise that",
        ),
        (
            p.cohesion == 0.0 && (is_calm || p.herding == 0.0),
            &["model.cohesion_radius"],
            "`model.cohesion` is 0",
            "raise that",
        ),
        (
            p.separation + p.alignment + p.cohesion == 0.0 && is_calm,
            &["model.view_angle"],
            "separation, alignment and cohesion are all 0",
            "raise one of them",
        ),
        (
            p.wander == 0.0,
            &["model.wander_circle", "model.wander_time"],
            "`model.wander` is 0",
            "raise that",
        ),
        (
            p.wander_circle == 0.0,
            &["model.wander_time"],
            "`model.wander_circle` is 0",
            "raise that",
        ),
        (
            holds_for_all(scenario, |crowd| {
                crowd.exits.is_empty() && crowd.via.is_empty() && !crowd.has_itinerary()
            }),
            &["model.seek"],
            "nobody has an exit to seek",
            "add an `[[exit]]`",
        ),
        (p.feeler == 0.0, &["model.agility"], "`model.feeler` is 0", "raise that"),
        (
            p.wall_avoidance == 0.0,
            &["model.wall_range", "model.motivated_wall_avoidance"],
            "`model.wall_avoidance` is 0",
            "raise that",
        ),
        (
            p.blending == 0.0,
            &["model.budget"],
            "weighted behaviours draw on no budget",
            "use `model.blending = \"priority\"`",
        ),
        (
            !p.limits_force() && !scenario.has_crush,
            &["model.mass"],
            "no force is limited or measured",
            "add `model.max_force` or `[crush]`",
        ),
        (
            p.brake == 0.0,
            &[
                "model.time_gap",
                "model.time_gap_spread",
                "model.standing_gap",
                "model.lead_trust",
                "model.oncoming_trust",
                "model.lane_width",
                "model.motivated_lane_width",
                "model.shoulder_room",
                "model.crowding",
                "model.crowding_onset",
                "model.wall_crowding",
                "model.creep_speed",
                "model.squeeze",
                "model.stripe_waiting",
                "model.queue_density",
                "model.motivated_density",
                "model.fatigue",
                "model.fatigue_onset",
                "model.fatigue_distance",
                "model.opposing_crowding",
                "model.crossing_crowding",
                "model.disorder_crowding",
                "model.opposing_creep",
            ],
            "`model.brake` is 0, so nobody slows for those ahead",
            "raise that",
        ),
        (
            p.crowding == 0.0,
            &[
                "model.crowding_onset",
                "model.opposing_crowding",
                "model.crossing_crowding",
                "model.disorder_crowding",
            ],
            "`model.crowding` is 0",
            "raise that",
        ),
        (
            p.creep_speed == 0.0 && (p.opposing_creep == 0.0 || !scenario.may_have_streams()),
            &["model.squeeze"],
            "`model.creep_speed` is 0",
            "raise that",
        ),
    ]
}

fn panic(scenario: &Scenario, usual: &Parameters) -> Vec<Rule> {
    let (p, is_binary) = (&scenario.parameters, scenario.parameters.rule == 1.0);
    // With the default weights too, or it may be a lowered one that keeps people calm.
    let most_stress =
        (p.far.max(usual.far) + p.slower.max(usual.slower) + p.lagging.max(usual.lagging)) / 3.0;
    let onset = p.threshold - if is_binary { 0.0 } else { STRESS_MARGIN };
    let picks_nobody = |crowd: &Crowd| matches!(crowd.amount, Amount::Count(count) if scenario.initial_panic * (count as f64) < 0.5);
    let frightens = scenario.hazards.iter().any(|hazard| hazard.frightens);
    vec![
        (
            !scenario.has_panic,
            &[
                "crush.stifling_load",
                "crush.pinning_load",
                "crush.give",
                "crush.hardness",
                "crush.sliding_friction",
            ],
            "it acts only where there is panic",
            "add `[panic]`",
        ),
        (p.pushing == 0.0, &["crush.pinning_load"], "`panic.pushing` is 0", "raise that"),
        (
            p.hardness <= p.stiffness,
            &["crush.give"],
            "`crush.hardness` is no more than `model.stiffness`",
            "raise `crush.hardness`",
        ),
        (
            is_binary,
            &["panic.rise_time"],
            "binary panic comes at once",
            "use `panic.rule = \"graded\"`",
        ),
        (
            most_stress < onset,
            &["panic.far", "panic.slower", "panic.lagging", "panic.comfortable_speed"],
            "no stress comes near `panic.threshold`",
            "lower that",
        ),
        (p.lagging == 0.0, &["panic.comfortable_speed"], "`panic.lagging` is 0", "raise that"),
        (
            has_no_routes(scenario),
            &["panic.far", "panic.strangers", "panic.following"],
            "every crowd has a `direction`, so nobody looks for an exit",
            "remove a `direction`",
        ),
        (
            p.strangers == 0.0,
            &["panic.following"],
            "everyone knows the way",
            "raise `panic.strangers`",
        ),
        (
            (p.strangers == 0.0 || has_no_routes(scenario))
                && p.visibility >= NEIGHBOUR_RANGE
                && !frightens,
            &["panic.visibility"],
            "nobody has to look for an exit, and no hazard frightens",
            "give crowds with routes some `panic.strangers`",
        ),
        (
            scenario.initial_panic > 0.0 && holds_for_all(scenario, picks_nobody),
            &["panic.initial_share"],
            "it comes to nobody in every crowd",
            "raise it",
        ),
    ]
}

fn floor_field(p: &Parameters) -> Vec<Rule> {
    vec![
        (
            p.trace_weight == 0.0,
            &["floor_field.decay", "floor_field.diffusion"],
            "`floor_field.trace_weight` is 0, so the trace shows in pictures and moves nobody",
            "raise that",
        ),
        (
            p.decay == 1.0,
            &["floor_field.diffusion"],
            "at a `decay` of 1 no trace is left to spread",
            "lower that",
        ),
    ]
}
