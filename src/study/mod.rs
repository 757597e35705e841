//! Many runs: seeds, sweeps, layouts side by side, and tuning.

mod design;
mod findings;
mod record;
mod report;
mod runner;
pub(crate) mod slurm;
mod statistics;
mod store;
mod tables;
pub(crate) mod tuning;

pub(crate) use self::design::{Design, Precision, Shard, Sweep};
pub(crate) use self::findings::Findings;
pub(crate) use self::runner::{Runner, Watcher};
pub(crate) use self::store::Store;

/// The version of a study's files.
const FORMAT: u32 = 1;
