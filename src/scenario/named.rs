//! Finds the gates that a program names.

use super::checked::Scenario;
use super::control::Goal;
use super::event::CLOSABLE;
use super::items::{GateKind, find_named, no_such_gate};
use crate::error::{Error, Result};

impl Scenario {
    /// One gate, or all copies of a repeated one.
    fn gates_named(&self, name: &str, kinds: &[GateKind]) -> Result<Vec<usize>> {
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

    pub(crate) fn check_goal(&self, goal: &Goal) -> Result<()> {
        let exits = goal.exits.iter().map(|name| (name, GateKind::Exit));
        for (name, kind) in exits.chain(goal.via.iter().map(|name| (name, GateKind::Waypoint))) {
            self.gates_named(name, &[kind])?;
        }
        match self.exit_count() {
            0 => Err(Error::input("there is no exit to send anyone to", "add an `[[exit]]`")),
            _ => Ok(()),
        }
    }

    /// The gates of each waypoint, and the exits. What an edit has deleted is left out.
    pub(crate) fn gates_of_goal(&self, goal: &Goal) -> (Vec<Vec<usize>>, Vec<usize>) {
        let find = |name: &String, kind| find_named(name, &self.gates, &[kind]);
        let via = goal.via.iter().map(|name| find(name, GateKind::Waypoint));
        let mut exits = Vec::from_iter(goal.exits.iter().flat_map(|it| find(it, GateKind::Exit)));
        exits.sort_unstable();
        exits.dedup();
        (via.filter(|gates| !gates.is_empty()).collect(), exits)
    }
}
