//! Who is there, and where they start.

pub(crate) mod displacement;
pub(crate) mod draw;
pub(crate) mod initial_agents;
mod occupancy;
pub(crate) mod placement;
mod region;
mod scatter;
mod seating;
pub(crate) mod start_area;
pub(crate) mod traits;
