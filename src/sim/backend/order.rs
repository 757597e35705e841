//! What the clock asks of a backend that works ahead of it.

use glam::Vec2;

use crate::wgsl::shared_record;

shared_record! {
    /// What a measurement area needs of someone.
    struct Walker {
        position: Vec2,
        velocity: Vec2,
        /// That of their route: a unit vector, or zero.
        direction: Vec2,
        id: u32,
        surface: u32,
    }
}

/// What is to come back with a tally. The backend has it at hand until the next step.
#[derive(Clone, Default)]
pub(crate) struct Wanted {
    pub people: bool,
    /// By their indices in the table.
    pub columns: Vec<usize>,
    pub fields: bool,
}

/// Some steps, and what is done after them, in this order.
#[derive(Clone, Default)]
pub(crate) struct Order {
    pub steps: u32,
    pub finds_walkers: bool,
    pub samples_density: bool,
    /// The two parts of `Router::refresh_routes` that cannot be put off. The rest may follow later steps.
    pub publishes_routes: bool,
    pub observes_delays: bool,
    pub takes_frame: bool,
    pub wanted: Wanted,
}

impl Wanted {
    pub fn add(&mut self, other: Self) {
        (self.people, self.fields) = (self.people || other.people, self.fields || other.fields);
        self.columns.extend(other.columns);
        self.columns.sort_unstable();
        self.columns.dedup();
    }
}
