//! What a program has asked of a run that its world has to be compiled for. None of it is in the scenario's text.

use serde::{Deserialize, Serialize};

use super::checked::Scenario;
use super::event::CLOSABLE;
use super::items::{GateKind, find_named, no_such_gate};
use crate::error::{Error, Result};

/// Where to send people: past some waypoints, and out by any of some exits.
///
/// ```
/// let goal = throng::Goal::exits(["north", "east"]).via("cloakroom");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Goal {
    exits: Vec<String>,
    via: Vec<String>,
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

    pub(crate) fn check(&self, scenario: &Scenario) -> Result<()> {
        let exits = self.exits.iter().map(|name| (name, GateKind::Exit));
        for (name, kind) in exits.chain(self.via.iter().map(|name| (name, GateKind::Waypoint))) {
            scenario.gates_named(name, &[kind])?;
        }
        match scenario.exit_count() {
            0 => Err(Error::input("there is no exit to send anyone to", "add an `[[exit]]`")),
            _ => Ok(()),
        }
    }

    /// The gates of each waypoint, and the exits. What an edit has deleted is left out.
    pub(crate) fn gates(&self, scenario: &Scenario) -> (Vec<Vec<usize>>, Vec<usize>) {
        let find = |name: &String, kind| find_named(name, &scenario.gates, &[kind]);
        let via = self.via.iter().map(|name| find(name, GateKind::Waypoint));
        let mut exits = Vec::from_iter(self.exits.iter().flat_map(|it| find(it, GateKind::Exit)));
        exits.sort_unstable();
        exits.dedup();
        (via.filter(|gates| !gates.is_empty()).collect(), exits)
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

impl Scenario {
    pub(crate) fn with_control(&self, control: Control) -> Self {
        Self { control, ..self.clone() }
    }

    /// One gate, or all copies of a repeated one.
    pub(crate) fn gates_named(&self, name: &str, kinds: &[GateKind]) -> Result<Vec<usize>> {
        let found = find_named(name, &self.gates, kinds);
        if found.is_empty() {
            let (message, help) = no_such_gate(name, &self.gates, kinds);
            return Err(Error::input(message, help));
        }
        Ok(found)
    }

    /// The same, of those that can be opened and closed.
    pub(crate) fn closable_gates(&self, name: &str) -> Result<Vec<usize>> {
        self.gates_named(name, CLOSABLE)
    }

    /// Those that a program may open, or else close.
    pub(crate) fn controlled_gates(&self, open: bool) -> impl Iterator<Item = usize> {
        let names = self.control.gates.iter().filter(move |(_, own)| *own == open);
        names.flat_map(|(name, _)| find_named(name, &self.gates, CLOSABLE))
    }
}
