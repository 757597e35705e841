//! Many runs: seeds, sweeps, layouts side by side, and tuning.

mod assessing;
mod builder;
mod comparison;
mod design;
mod findings;
mod lock;
mod record;
mod report;
mod results;
mod runner;
mod search;
pub(crate) mod slurm;
mod statistics;
mod store;
mod tables;
mod tuning;

pub use self::builder::Study;
pub(crate) use self::design::{Design, Precision, Shard, Sweep};
pub(crate) use self::lock::Lock;
pub use self::results::StudyResults;
pub(crate) use self::runner::{Runner, Watcher};
pub(crate) use self::search::{Aim, Range};
pub(crate) use self::store::Store;
