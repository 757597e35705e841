//! What every change has in common.

use crate::sim::clock::history::Edit;
use crate::sim::clock::simulation::Simulation;

impl Simulation {
    /// Puts a change on record. It may get a stalled crowd going again.
    pub(super) fn note_edit(&mut self, what: String) {
        self.history.edits.push(Edit { time: self.now(), what });
        self.stall_watch.progress_until = self.stall_watch.progress_until.max(self.step);
        (self.looks_stalled, self.other_profile) = (false, None);
        self.lift_stall();
    }
}

/// In words.
pub(super) fn people(count: usize) -> String {
    format!("{count} {}", if count == 1 { "person" } else { "people" })
}
