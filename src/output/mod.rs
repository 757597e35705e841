//! Results on disk.

mod agents;
pub(crate) mod bottlenecks;
pub(crate) mod checkpointer;
mod floor_plan;
pub(crate) mod folder;
mod gis;
pub(crate) mod import_account;
pub(crate) mod page;
pub(crate) mod plot;
pub(crate) mod report;
mod results;
pub(crate) mod table;
mod tables;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod timeline;
pub(crate) mod trajectory;
mod venue;
pub(crate) mod verdict;
pub(crate) mod words;

pub use self::floor_plan::{Marking, Storey};
pub use self::results::Results;
pub(crate) use self::results::{RESULTS, json};
pub use self::table::{Table, Values};
pub use self::trajectory::Trajectories;
