//! What a program has asked of a run that its world has to be compiled for. None of it is in the scenario's text.

use serde::{Deserialize, Serialize};

/// Where to send people: past some waypoints, and out by any of some exits.
///
/// ```
/// let goal = throng::Goal::exits(["north", "east"]).via("cloakroom");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Goal {
    pub(super) exits: Vec<String>,
    pub(super) via: Vec<String>,
}

impl Goal {
    /// One exit, or all copies of a repeated one.
    pub fn exit(name: impl Into<String>) -> Self {
        Self::exits([name])
    }

    /// People choose among these. With none, as by default, they keep those of their crowd.
    pub fn exits(names: impl IntoIterator<Item: Into<String>>) -> Self {
        let mut exits: Vec<String> = names.into_iter().map(Into::into).collect();
        exits.sort_unstable();
        exits.dedup();
        Self { exits, via: Vec::new() }
    }

    /// With one more waypoint, after any that it has.
    #[must_use]
    pub fn via(mut self, waypoint: impl Into<String>) -> Self {
        self.via.push(waypoint.into());
        self
    }

    pub(crate) fn in_words(&self) -> String {
        let exits = if self.exits.is_empty() {
            "their own exits".to_owned()
        } else {
            self.exits.join(" or ")
        };
        if self.via.is_empty() { exits } else { format!("{exits} via {}", self.via.join(", ")) }
    }
}

/// People who were added to a crowd at one time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Addition {
    pub crowd: usize,
    pub count: u32,
}

/// Its lists only grow, so that routes and people keep their numbers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Control {
    /// Every crowd has routes for each.
    pub goals: Vec<Goal>,
    /// Their people are numbered after those of all crowds.
    pub additions: Vec<Addition>,
    /// Names of gates, each with whether it may be opened or else closed.
    pub gates: Vec<(String, bool)>,
}
