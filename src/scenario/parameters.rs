//! The one table of model parameters. It feeds parsing, `--set`, the shaders, the sliders, the
//! calibration and the reference page.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    /// Fitted to laboratory crowds.
    Measured,
    /// Conservative, with flows near those of design codes.
    Design,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Design => "design",
        }
    }
}

pub(crate) struct Parameter {
    pub section: &'static str,
    pub key: &'static str,
    pub unit: &'static str,
    pub range: RangeInclusive<f64>,
    pub help: &'static str,
}

macro_rules! parameters {
    (@design $measured:literal) => { $measured };
    (@design $measured:literal $design:literal) => { $design };
    ($($section:ident.$key:ident = $measured:literal $(or $design:literal)?,
        $range:expr, $unit:literal, $help:literal;)*) => {
        #[repr(C)]
        #[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
        pub(crate) struct Parameters { $(#[doc = $help] pub $key: f32,)* }

        /// In the order of `Parameters::values`.
        pub(crate) const TABLE: &[Parameter] = &[$(Parameter {
            section: stringify!($section), key: stringify!($key), unit: $unit, range: $range, help: $help,
        },)*];

        impl Parameters {
            pub fn of(profile: Profile) -> Self {
                match profile {
                    Profile::Measured => Self { $($key: $measured,)* },
                    Profile::Design => Self { $($key: parameters!(@design $measured $($design)?),)* },
                }
            }
        }
    };
}

// `or` gives the `design` profile's value where it differs from the `measured` one.
parameters! {
    model.goal = 1.0, 0.0..=5.0, "", "Pull along the route";
    model.separation = 1.1, 0.0..=10.0, "", "Steering away from a neighbour who touches";
    model.separation_range = 0.655, 0.02..=1.0, "m", "Gap over which separation fades";
    model.rear_weight = 0.64, 0.0..=1.0, "", "Separation from someone behind, against someone ahead";
    model.sidestep = 0.8, 0.0..=10.0, "", "Steering round people who come the other way or stand";
    model.sidestep_range = 0.7, 0.05..=2.0, "m", "Gap over which sidestepping fades";
    model.passing_room = 0.3, 0.0..=3.0, "m", "Gap at the side beyond which someone needs no sidestep";
    model.keep_right = 0.05, -1.0..=1.0, "m", "Bias toward passing oncoming people on the right; negative for the left";
    model.anticipation = 0.254, 0.0..=2.0, "s", "How far ahead a neighbour's motion is foreseen";
    model.overtaking = 0.3, 0.0..=5.0, "", "Sidestepping for slower people, against oncoming ones";
    model.alignment = 0.0, 0.0..=10.0, "", "Steering with the neighbours' mean velocity";
    model.cohesion = 0.0, 0.0..=10.0, "", "Steering toward the neighbours' mean position";
    model.group_cohesion = 0.6, 0.0..=5.0, "", "Steering toward the rest of one's group";
    model.wall_avoidance = 1.25 or 1.8, 0.0..=10.0, "", "Steering away from a wall that touches";
    model.wall_range = 0.13 or 0.22, 0.005..=0.5, "m", "Gap over which wall avoidance fades";
    model.sway = 0.09, 0.0..=2.0, "", "Random steering of people who are held up";
    model.turn_time = 0.26, 0.05..=2.0, "s", "Time to take up a new heading";
    model.reaction_time = 0.0904, 0.05..=2.0, "s", "Time to take up a new velocity";
    model.time_gap = 0.63 or 0.9, 0.1..=3.0, "s", "Time kept to the person ahead";
    model.time_gap_spread = 0.2, 0.0..=0.9, "", "How far people's time gaps differ, either way";
    model.standing_gap = 0.072, 0.0..=0.5, "m", "Gap ahead at which walking turns into creeping";
    model.lead_trust = 0.2, 0.0..=1.5, "s", "How far ahead one counts on someone who is pulling away";
    model.oncoming_trust = 0.809, 0.0..=0.9, "", "Share of the time gap given up for oncoming people";
    model.lane_width = 0.923, 0.3..=2.0, "", "Width that must be clear ahead, in body widths";
    model.shoulder_room = 0.45 or 0.3, 0.0..=3.0, "m", "Extra gap credited to someone at the lane's edge";
    model.crowding = 0.54 or 0.7, 0.0..=5.0, "m2", "How much the density ahead slows people";
    model.crowding_onset = 1.94 or 0.5, 0.0..=6.0, "/m2", "Density ahead at which that slowing starts";
    model.wall_crowding = 0.772, 0.0..=3.0, "", "How much a wall at one's shoulder adds to the density ahead";
    model.creep_speed = 0.15, 0.0..=1.0, "m/s", "Speed at which people edge forward in a jam";
    model.squeeze = 0.035, 0.005..=0.3, "m", "Overlap with the person ahead at which creeping stops";
    model.stiffness = 100.0, 10.0..=400.0, "/s2", "Acceleration apart for each metre of overlap";
    routing.patience = 0.5, 0.1..=1.0, "", "At 0.5 a second of delay weighs as much as one of walking; at 1, nothing";
    routing.memory = 10.0, 1.0..=120.0, "s", "Time over which the delay of a queue is averaged; at least four refreshes";
    panic.haste = 0.6, 0.0..=3.0, "", "Rise of free speed in full panic";
    panic.urgency = 0.5, 0.0..=0.9, "", "Share of time gap and separation lost in full panic";
    panic.pushing = 0.5, 0.0..=2.0, "m/s", "Speed at which people in full panic push on, however tight";
    panic.herding = 0.2, 0.0..=1.0, "", "Share of steering traded for cohesion in full panic";
}

impl Parameters {
    /// How much a second of delay weighs against a second of walking.
    pub fn impatience(&self) -> f32 {
        (1.0 - self.patience) / self.patience
    }

    #[cfg(test)]
    pub fn values(&self) -> &[f32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    pub fn values_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }
}
