//! The clock of a run, and all that happens between steps.

mod choosing;
mod driving;
mod events;
pub(crate) mod fire;
pub(crate) mod frames;
pub(crate) mod history;
pub(crate) mod maps;
pub(crate) mod measurement;
mod operating;
mod planning;
pub(crate) mod replay;
mod rerouting;
pub(crate) mod simulation;
pub(crate) mod stall;
pub(crate) mod status;
mod stepping;
pub(crate) mod timetable;
