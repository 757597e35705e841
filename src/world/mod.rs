//! A scenario compiled for stepping: edges, a sparse grid, travel-time fields and placed people.

mod adding;
mod build;
mod checks;
mod compiled;
pub(crate) mod facilities;
mod fields;
pub(crate) mod geometry;
pub(crate) mod grid;
mod hazards;
pub(crate) mod navigation;
mod populate;
mod population;
mod reach;
#[cfg(test)]
mod tests;

pub(crate) use self::adding::Entrants;
pub(crate) use self::compiled::World;
pub(crate) use self::hazards::{Aset, Atmosphere, FdsFire, counts_toward, listed, needs};
pub(crate) use self::population::initial_agents::{Earlier, InitialAgents};
