//! What a run remembers beyond the state of its people.

use serde::{Deserialize, Serialize};

use super::replay::Replay;
use crate::model::records::columns::Columns;
use crate::model::records::{GateTally, Person};

/// A change that was made to a run while it was under way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edit {
    /// Simulated seconds.
    pub time: f64,
    /// In words.
    pub what: String,
}

/// A program's opening or closing of the gates with a name.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Switch {
    pub time: f64,
    pub name: String,
    pub open: bool,
}

/// From a time on, so many people more.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Correction {
    pub time: f64,
    pub inside: i32,
    /// With those who are yet to come in.
    pub remaining: i32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub edits: Vec<Edit>,
    pub is_tuned: bool,
    /// Whether the map cells have been sampled from the start.
    pub has_maps: bool,
    /// Exits that were used and then deleted. The column `EXIT` counts them on from the last gate.
    pub former_exits: Vec<(String, GateTally)>,
    /// Those who were taken out, by number, in case that is undone. Their routes count legs.
    #[serde(skip)]
    pub parked: Vec<Person>,
    /// With a row for each of them.
    #[serde(skip)]
    pub parked_columns: Columns,
    /// What they, and whoever else was taken out or put back, add to the counts that follow from the others.
    #[serde(default)]
    pub corrections: Vec<Correction>,
    /// The step, the gate and its count, whenever a sample finds that a counter has gone up.
    #[serde(skip)]
    pub counts: Vec<[u32; 3]>,
    #[serde(default)]
    pub replay: Replay,
    #[serde(default)]
    pub switches: Vec<Switch>,
    /// Whether the routes have yet to follow those of this step. They wait, so that several cost one solve.
    #[serde(default)]
    pub has_new_switches: bool,
    /// Seconds up to which a program has asked the run to go on.
    #[serde(default)]
    pub asked_time: f64,
    /// While the clock catches up with that for people who are to be added, the run does not end.
    #[serde(skip)]
    pub awaits_people: bool,
}
