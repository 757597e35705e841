//! What a run records for its report, once a second: the maps, and how the counters rise.

use super::replay::Replay;
use super::simulation::Simulation;
use crate::error::Result;
use crate::model::records::MapCell;
use crate::scenario::GateKind;

/// Seconds between density samples, as nearly as whole steps allow.
const MAP_INTERVAL: f64 = 1.0;

impl Simulation {
    /// Before the first step.
    pub(crate) fn start_maps(&mut self) -> Result<()> {
        if self.history.has_maps {
            return Ok(());
        }
        self.backend.set_map_cells(self.world.venue().map_cells())?;
        (self.history.has_maps, self.has_map_cells) = (true, true);
        self.record_counts();
        self.backend.sample_density(true)
    }

    /// Before the first step.
    pub(crate) fn start_replay(&mut self) -> Result<()> {
        let mut replay = Replay::new(&self.world, self.map_steps());
        replay.record(&self.world, &self.backend.people()?, self.step);
        self.history.replay = replay;
        Ok(())
    }

    pub(crate) fn map_steps(&self) -> u32 {
        self.world.scenario.step_at(MAP_INTERVAL)
    }

    pub(super) fn record_counts(&mut self) {
        let gates = (0..).zip(&self.world.scenario.gates).zip(&self.tally.gates);
        let since = self.step.saturating_sub(self.map_steps());
        let risen = gates
            .filter(|((_, gate), tally)| gate.kind != GateKind::Exit && tally.last_step > since);
        self.history
            .counts
            .extend(risen.map(|((index, _), tally)| [self.step, index, tally.count]));
    }

    /// Brings the map cells' present density up to date, and records nothing.
    pub(crate) fn measure_present_density(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.has_map_cells, true) {
            self.backend.set_map_cells(self.world.venue().map_cells())?;
        }
        self.backend.sample_density(false)
    }

    /// Empty if the run keeps no maps.
    pub(crate) fn map_cells(&mut self) -> Result<Vec<MapCell>> {
        self.backend.map_cells()
    }
}
