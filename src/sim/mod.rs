//! Runs a world: the backends that step it, its clock, its results and its checkpoints.

pub(crate) mod backend;
pub(crate) mod checkpoint;
pub(crate) mod choice;
pub(crate) mod clock;
mod control;
pub(crate) mod operations;
pub(crate) mod readings;
pub(crate) mod results;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::backend::auto::Work;
#[cfg(any(feature = "viewer", test))]
pub(crate) use self::backend::gpu::check_crowd;
#[cfg(feature = "viewer")]
pub(crate) use self::backend::interface::Tally;
pub(crate) use self::backend::interface::Timer;
pub use self::backend::options::{BackendChoice, Options};
pub(crate) use self::backend::order::Wanted;
pub(crate) use self::backend::placement::Placement;
pub(crate) use self::backend::workers::{cpu_name, simd_name};
pub(crate) use self::checkpoint::Snapshot;
pub(crate) use self::clock::frames::{Frame, Frames};
pub use self::clock::history::Edit;
pub use self::clock::simulation::Simulation;
pub use self::clock::status::Status;
pub use self::control::Newcomers;
pub use self::results::agents::{Agent, CrowdState};
pub(crate) use self::results::outcome::EntryAndExit;
pub use self::results::outcome::Outcome as AgentState;
#[cfg(feature = "viewer")]
pub(crate) use self::results::probe::Probe;
pub use self::results::summary::Summary;
