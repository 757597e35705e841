//! Applies an edit to a run that is under way.

use std::sync::Arc;

use crate::error::Result;
use crate::model::records::Person;
use crate::scenario::Control;
use crate::sim::clock::simulation::Simulation;
use crate::world::World;
#[cfg(feature = "viewer")]
use crate::{error::Error, gpu::Gpu, scenario::Scenario, sim::clock::history::Edit};

impl Simulation {
    /// Goes on in a world that is compiled for what a program asks, with the people whom that adds. After an error
    /// the run is as it was.
    pub(in crate::sim) fn recompile(
        &mut self,
        control: Control,
        newcomers: &[Person],
    ) -> Result<()> {
        let mut snapshot = self.snapshot()?;
        snapshot.control = control;
        Arc::make_mut(&mut snapshot.initial_agents.present).extend(newcomers);
        let mut world =
            World::carry_on(&self.world.scenario, snapshot.earlier(), Some(&self.world))?;
        world.warnings = self.world.warnings.joined(&world.warnings);
        let (gpu, threads) = (self.gpu.as_ref(), self.workers.count());
        let next = Self::remapped(
            Arc::new(world),
            snapshot,
            self.parameters,
            Some(&self.world),
            gpu,
            threads,
        )?;
        let before = std::mem::replace(self, next);
        (self.history.replay, self.frames, self.stretch) =
            (before.history.replay, before.frames, before.stretch);
        (self.device_notes, self.setup_time) = (before.device_notes, before.setup_time);
        self.history.has_new_switches = false;
        Ok(())
    }

    /// Goes on under a changed scenario, which may only have added or dropped people at the end of its
    /// last crowds. The run itself is left as it is.
    #[cfg(feature = "viewer")]
    pub(crate) fn amended(
        &mut self,
        scenario: &Scenario,
        what: &str,
        gpu: Option<&Gpu>,
    ) -> Result<Self> {
        let mut snapshot = self.snapshot()?;
        snapshot.rescale(scenario.dt);
        snapshot.history.edits.push(Edit { time: self.time(), what: what.to_owned() });
        let world = Arc::new(World::carry_on(scenario, snapshot.earlier(), Some(&self.world))?);
        // Those who were added are numbered after all crowds, and belong to no place in one.
        let counts = |world: &World| (world.crowd_sizes.clone(), world.head_count());
        if !snapshot.control.additions.is_empty() && counts(&world) != counts(&self.world) {
            return Err(Error::input(
                "a program has added people to this run, so no more can be added or removed here",
                "start the run again first",
            ));
        }
        let mut amended = Self::remapped(
            world,
            snapshot,
            scenario.parameters,
            Some(&self.world),
            gpu,
            self.workers.count(),
        )?;
        amended.scare()?;
        Ok(amended)
    }
}
