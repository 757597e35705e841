//! Refreshes the fields of a small plan with the CPU backend's solver, and uploads them.
//!
//! On a device a solve is some fifty dispatches, one after another, with a few cells in each. On the
//! software driver that costs more than the steps of a small crowd. Where people choose among exits, the
//! crowd comes back every second anyway and the host needs the fields, so solving there adds no round trip.

use std::sync::Arc;

use super::bindings::Binding;
use super::dispatcher::Dispatcher;
use crate::error::Result;
use crate::sim::backend::cpu::Routing;
use crate::sim::backend::routing::ever_reroutes;
use crate::sim::backend::workers::Workers;
use crate::world::World;

/// Of all fields together: ten of them over about 1,000 square metres.
const MOST_FIELD_WORDS: usize = 1 << 18;
/// A larger crowd chooses less often than once a second.
const MOST_PEOPLE: usize = 10_000;

#[cfg(test)]
thread_local! {
    /// Tests have small plans, and would hardly ever run the shaders that solve large ones.
    pub(crate) static TESTS_HOST_ROUTING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// It goes by the world alone, so a run has the same bits by itself, in a study and after a checkpoint.
pub(super) fn suits(world: &World) -> bool {
    #[cfg(test)]
    if !TESTS_HOST_ROUTING.get() {
        return false;
    }
    ever_reroutes(world)
        && world.scenario.has_choice
        && world.fields.len() <= MOST_FIELD_WORDS
        && world.head_count() <= MOST_PEOPLE
}

pub(super) struct HostRouting {
    pub routing: Routing,
    workers: Workers,
}

impl HostRouting {
    pub fn new(world: &World, workers: Workers) -> Self {
        Self { routing: Routing::new(world), workers }
    }

    /// Uploads whatever fields `work` puts into effect.
    pub fn change(
        &mut self,
        device: &mut Dispatcher,
        work: impl FnOnce(&mut Routing, &Arc<World>, &Workers) -> Result<()>,
    ) -> Result<()> {
        let before = Arc::downgrade(self.routing.fields());
        work(&mut self.routing, &device.world, &self.workers)?;
        if !before.ptr_eq(&Arc::downgrade(self.routing.fields())) {
            device.write(Binding::Fields, 0, self.routing.fields());
        }
        Ok(())
    }
}
