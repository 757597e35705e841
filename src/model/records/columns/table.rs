//! The one table of a person's data. The WGSL accessors, the CPU's arrays, the checkpoint's sections
//! and the columns of `agents.csv` follow from it.

use glam::Vec2;

use super::definition::{Per, columns};
use crate::model::records::danger::NOT_EVALUATED;
use crate::model::records::grid::NONE;
use crate::model::records::route::NO_TARGET;
use crate::scenario::{GateKind, Model, Scenario};

// A row of `separate` is `NAME: kind = default, per what, when it exists`, and then perhaps its
// name in `agents.csv` and its decimal places. Times are counted in steps, at their end. A new
// result goes below the others.
columns! {
    /// What every step needs of a person: one cache line, which travels with them through the sort.
    /// Neighbours read the first half.
    packed Person {
        /// Metres from the plan's local origin.
        position: Vec2,
        /// Metres a second, in plan.
        velocity: Vec2,
        /// A unit vector, or zero while standing.
        heading: Vec2,
        /// Metres.
        radius: f32,
        /// From 0, calm, to 1.
        panic: f32,
        /// Metres a second, on the level and when calm.
        desired_speed: f32,
        /// Recent progress along the route, as a share of desired speed.
        speed_ratio: f32,
        /// Cost of the way left, in metres of free walking.
        remaining: f32,
        /// The end of the pre-movement time or, once `LEAVING`, when to vanish.
        due_step: u32,
        id: u32,
        /// `PRESENT`, or another of the states.
        state: u32,
        /// Their indices, in the high and the low half.
        surface_and_route: u32,
        /// The group's first id, over its size in 4 bits; 0 for someone alone.
        group: u32,
    }

    separate {
        ENTRY_STEP: Step = NONE, Per::PERSON, always;
        /// The inlet by which the person came in.
        ENTRY_INLET: Word = NONE, Per::PERSON, with_inflow;
        EXIT_STEP: Step = NONE, Per::PERSON, always, "exit_time";
        EXIT: Gate = NONE, Per::PERSON, always, "exit";
        /// Where the person was, and how fast, at the end of the step by which they left; of the stride, if they ran.
        EXIT_X: Number = 0.0, Per::PERSON, always;
        EXIT_Y: Number = 0.0, Per::PERSON, always;
        EXIT_SPEED: Number = 0.0, Per::PERSON, always;
        EXIT_SURFACE: Word = NONE, Per::PERSON, always;
        /// A bit for each door and counter that has counted the person.
        COUNTED: Word = 0, Per::PERSON_AND_32_COUNTERS, always;
        /// Desired speeds on stairs, in metres a second along the slope.
        STAIR_SPEED_UP: Number = 0.0, Per::PERSON, with_stairs;
        STAIR_SPEED_DOWN: Number = 0.0, Per::PERSON, with_stairs;
        /// From 0, content to queue, to 1, wanting to be first.
        MOTIVATION: Number = 0.0, Per::PERSON, with_motivation;
        /// Persons a square metre ahead at the first step; negative before it.
        START_DENSITY: Number = -1.0, Per::PERSON, in_steering;
        /// Metres walked in queues.
        QUEUED_DISTANCE: Number = 0.0, Per::PERSON, in_steering;
        /// The step before which someone who coasts only keeps their velocity.
        COASTS_UNTIL: Step = 0, Per::PERSON, with_coasting;
        /// From 0 to 1: how much of another stream has lately been ahead.
        IN_COUNTERFLOW: Number = 0.0, Per::PERSON, with_streams;

        /// When a fright cut the pre-movement time short.
        ALARM_STEP: Step = NONE, Per::PERSON, with_falls;
        FALL_STEP: Step = NONE, Per::PERSON, with_falls, "fall_time";
        /// `INJURED`, `CAUGHT`, `OVERCOME` or zero.
        FALL_CAUSE: Word = 0, Per::PERSON, with_falls;
        PEAK_PANIC: Number = 0.0, Per::PERSON, with_panic, "peak_panic" to 3;
        /// Newtons a metre of the body's circumference, averaged over `crush.load_time`.
        LOAD: Number = 0.0, Per::PERSON, with_crush;
        PEAK_LOAD: Number = 0.0, Per::PERSON, with_crush, "peak_load" to 0;
        /// Per square second, averaged alike.
        TURBULENCE: Number = 0.0, Per::PERSON, with_crush;
        PEAK_TURBULENCE: Number = 0.0, Per::PERSON, with_crush, "peak_turbulence" to 4;
        /// Load over time, as a share of what injures.
        CRUSH_DOSE: Number = 0.0, Per::PERSON, with_crush, "crush_dose" to 3;

        /// The first word of the field that the person follows, `SEARCHING`, or `NONE` for their route's own.
        CHOSEN_FIELD: Word = NONE, Per::PERSON, with_choice;
        CHOSEN_EXIT: Gate = NONE, Per::PERSON, with_choice;
        /// The next bottleneck on the chosen way, twice its number and the direction.
        NEXT_BOTTLENECK: Word = NONE, Per::PERSON, with_choice;
        /// For someone whose way departs from that of their route's own field: their exit, with `BOUND_FOR_EXIT`.
        STREAM: Word = NONE, Per::PERSON, with_choice;
        CHANGES_OF_MIND: Word = 0, Per::PERSON, with_choice, "changes_of_mind";
        /// A bit for each exit that the person has learnt of on the way.
        LEARNT_EXITS: Word = 0, Per::PERSON_AND_32_EXITS, with_strangers;
        /// When the person began to search for an exit.
        SEARCH_STEP: Step = NONE, Per::PERSON, with_strangers;
        /// Where the sign leads that the person follows.
        SIGNED_EXIT: Gate = NONE, Per::PERSON, with_signs;
        /// 1 for someone who edges past a late starter, and for that late starter.
        SQUEEZING: Word = 0, Per::PERSON, with_squeezing;

        /// A point in sight that the person makes for, whatever their field says.
        TARGET_X: Number = NO_TARGET, Per::PERSON, with_facilities;
        TARGET_Y: Number = 0.0, Per::PERSON, with_facilities;
        /// The service point that lets the person through, or `ANY_GATE`.
        PASS: Gate = NONE, Per::PERSON, with_services;
        /// As `Activity`.
        ACTIVITY: Word = 0, Per::PERSON, with_operations;
        // Only the host reads these.
        /// The index of the present visit in the itinerary; its length once that is over.
        VISIT: Word = 0, Per::PERSON, with_operations;
        /// When the activity ends.
        UNTIL: Step = 0, Per::PERSON, with_facilities;
        /// Where the person is to stand, and the zone, refuge or service point that it belongs to.
        SPOT_X: Number = 0.0, Per::PERSON, with_facilities;
        SPOT_Y: Number = 0.0, Per::PERSON, with_facilities;
        FACILITY: Gate = NONE, Per::PERSON, with_facilities;
        /// The side of the service point, and the second at which the person would have got to it unhindered.
        QUEUE_SIDE: Word = 0, Per::PERSON, with_services;
        DUE_AT_FRONT: Number = 0.0, Per::PERSON, with_services;
        /// When they got to the back of its queue, and how many were before them.
        JOINED_STEP: Step = NONE, Per::PERSON, with_services;
        JOINED_RANK: Word = 0, Per::PERSON, with_services;
        /// Until when they stand back for another.
        PAUSE_UNTIL: Step = 0, Per::PERSON, with_services;
        /// Seconds lost to a closed one, which count toward the next wait.
        CLOSURE_TIME: Number = 0.0, Per::PERSON, with_services;
        /// Seconds waited at service points.
        QUEUE_TIME: Number = 0.0, Per::PERSON, with_services, "queue_time" to 1;
        /// On the way to a lift or a refuge: the leg that it stands in for, counted from the person's first.
        PUT_OFF_LEG: Word = 0, Per::PERSON, with_facilities;
        /// The landing that the person is bound for, counted from the lift's lowest.
        DESTINATION: Word = 0, Per::PERSON, with_lifts;
        /// Seconds that count from the alarm, and when they are over.
        PRE_MOVEMENT_TIME: Number = 0.0, Per::PERSON, with_alarm;
        RESPONSE_STEP: Step = NONE, Per::PERSON, with_alarm, "response_time";

        /// The toxic dose and the heat dose. Each stops the median person at 1.
        FED: Number = NOT_EVALUATED, Per::PERSON, with_fds, "fed" to 5;
        HEAT_DOSE: Number = NOT_EVALUATED, Per::PERSON, with_fds, "heat_dose" to 5;
        /// Per metre.
        PEAK_EXTINCTION: Number = NOT_EVALUATED, Per::PERSON, with_fds, "peak_extinction" to 3;
        /// Seconds spent where, or when, the fire was not computed.
        UNEVALUATED_TIME: Number = 0.0, Per::PERSON, with_fds, "unevaluated_time" to 1;

        /// Metres that the last try at a move took beyond what the person's speed had earned.
        METRES_OWED: Number = 0.0, Per::PERSON, in_floor_field;
        CLAIMED_SITE: Word = 0, Per::PERSON, in_floor_field;

        // What people leave behind on the floor is kept in the same way.
        NODE_LOAD: Number = 0.0, Per::NODE, with_crush;
        NODE_TURBULENCE: Number = 0.0, Per::NODE, with_crush;
        /// As in `Atmosphere`; the host writes them.
        NODE_EXTINCTION: Number = NOT_EVALUATED, Per::NODE, with_fds;
        NODE_TOXIC_RATE: Number = NOT_EVALUATED, Per::NODE, with_fds;
        NODE_HEAT_RATE: Number = NOT_EVALUATED, Per::NODE, with_fds;
        NODE_IS_COVERED: Word = 0, Per::NODE, with_fds;
        /// The strongest claim in this step.
        MARKER_CLAIM: Word = 0, Per::MARKER, in_biocrowds;
        /// `OCCUPIED`, and a bit for each direction from which the site is claimed.
        SITE_CLAIMS: Word = 0, Per::SITE, in_floor_field;
        /// The dynamic floor field, of even rounds and of odd ones.
        EVEN_TRACE: Number = 0.0, Per::SITE, in_floor_field;
        ODD_TRACE: Number = 0.0, Per::SITE, in_floor_field;
    }
}

fn always(_: &Scenario) -> bool {
    true
}

fn with_inflow(scenario: &Scenario) -> bool {
    scenario.crowds.iter().any(|crowd| crowd.is_inflow())
}

fn with_stairs(scenario: &Scenario) -> bool {
    scenario.flights.iter().any(|flight| flight.is_stair)
}

fn with_falls(scenario: &Scenario) -> bool {
    scenario.has_falls()
}

fn with_fds(scenario: &Scenario) -> bool {
    scenario.fds.is_some()
}

fn with_panic(scenario: &Scenario) -> bool {
    scenario.has_panic
}

fn with_crush(scenario: &Scenario) -> bool {
    scenario.has_crush
}

fn with_motivation(scenario: &Scenario) -> bool {
    scenario.has_motivation()
}

fn in_steering(scenario: &Scenario) -> bool {
    scenario.model == Model::Steering
}

/// Hazards and panic have to be felt in every step.
fn with_coasting(scenario: &Scenario) -> bool {
    in_steering(scenario) && !scenario.has_fire() && !scenario.has_panic
}

fn with_streams(scenario: &Scenario) -> bool {
    scenario.has_streams()
}

fn with_choice(scenario: &Scenario) -> bool {
    scenario.has_choice
}

fn with_strangers(scenario: &Scenario) -> bool {
    scenario.has_choice && scenario.has_strangers()
}

fn with_signs(scenario: &Scenario) -> bool {
    scenario.has_choice && !scenario.signs.is_empty()
}

fn with_squeezing(scenario: &Scenario) -> bool {
    in_steering(scenario) && (scenario.has_late_starters() || scenario.has_facilities())
}

fn with_operations(scenario: &Scenario) -> bool {
    scenario.has_operations()
}

fn with_facilities(scenario: &Scenario) -> bool {
    scenario.has_facilities()
}

fn with_services(scenario: &Scenario) -> bool {
    scenario.has(GateKind::Service)
}

fn with_lifts(scenario: &Scenario) -> bool {
    scenario.has(GateKind::Lift)
}

fn with_alarm(scenario: &Scenario) -> bool {
    scenario.has_alarm()
}

fn in_biocrowds(scenario: &Scenario) -> bool {
    scenario.model == Model::BioCrowds
}

fn in_floor_field(scenario: &Scenario) -> bool {
    scenario.model == Model::FloorField
}
