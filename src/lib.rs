//! Throng simulates crowds leaving buildings and sites, on the GPU or the CPU.
//!
//! ```
//! use throng::{BackendChoice, Options, Scenario, Simulation, Status};
//!
//! let scenario = Scenario::load("room", &["crowd.visitors.count=40"])?;
//! let options = Options::default().with_backend(BackendChoice::Cpu);
//! let mut simulation = Simulation::new(&scenario, options)?;
//! assert_eq!(simulation.run()?, Status::Evacuated);
//! assert_eq!(simulation.summary()?.evacuated, 40);
//! # Ok::<(), throng::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Describe a venue in code | [`Scenario::builder`], [`Scenario::from_value`] |
//! | Read a run between steps | [`Simulation::advance_by`], [`Simulation::crowd_state`] |
//! | Change it | [`Simulation::close_gate`], [`Simulation::add_people`], [`Simulation::set_goal`], [`Simulation::set_parameter`] |
//! | Save it, and go on | [`Simulation::save_checkpoint`], [`Simulation::resume`] |
//! | Have its tables and report | [`Simulation::results`], [`Simulation::keep_trajectories`] |
//! | Make many runs | [`Study`] |

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod bench;
mod cli;
mod error;
mod fds;
mod files;
mod geometry;
mod gpu;
mod import;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod model;
mod output;
mod problem;
mod random;
mod render;
mod scenario;
mod sim;
mod study;
mod svg;
#[cfg(test)]
mod testing;
mod validate;
#[cfg(feature = "viewer")]
mod viewer;
mod wgsl;
mod world;

pub use cli::{main as run_command_line, main_with as run_command_line_with};
pub use error::Error;
pub use output::{Marking, Results, Storey, Table, Trajectories, Values};
pub use problem::Problems;
pub use scenario::{Goal, Item, Scenario, ScenarioBuilder, setting};
pub use serde_json::json;
pub use sim::readings::Measure;
pub use sim::results::assessment::{Assessment, Criterion, Finding, Verdict};
pub use sim::results::facilities::{CrowdResult, LiftResult, ServiceResult, ZoneResult};
pub use sim::results::fire::{FireResult, WorstPlace};
pub use sim::results::location::Location;
pub use sim::results::route_choice::{KnownExits, KnownQueues, RouteChoice};
pub use sim::results::stall_cause::{Stall, StallCause};
pub use sim::results::summary::{Alarm, Causes, Cluster, Crush, Milestones, Passage, Peak};
pub use sim::{
    Agent, AgentState, BackendChoice, CrowdState, Edit, Newcomers, Options, Simulation, Status,
    Summary,
};
pub use study::{Study, StudyResults};
