//! What a run records for its report, once a second: the maps, and how the counters rise.

use super::simulation::Simulation;
use crate::error::Result;
use crate::model::records::MapCell;
use crate::scenario::GateKind;

/// Seconds between density samples, as nearly as whole steps allow.
const MAP_INTERVAL: f64 = 1.0;

/// People a square metre at which Fruin's levels of service A to E end, for walkways.
pub(crate) const SERVICE_LIMITS: [f32; 5] = [0.31, 0.43, 0.72, 1.08, 2.17];
/// ColorBrewer's red-yellow-blue, which the colour-blind tell apart.
pub(crate) const SERVICE_COLOURS: [[u8; 3]; 6] = [
    [69, 117, 180],
    [145, 191, 219],
    [224, 243, 248],
    [254, 224, 144],
    [252, 141, 89],
    [215, 48, 39],
];

/// Counted from 0 for A.
pub(crate) fn service_letter(level: usize) -> char {
    char::from(b'A' + level as u8)
}

pub(crate) fn service_label(level: usize) -> String {
    match SERVICE_LIMITS.get(level) {
        Some(limit) => format!("{}, to {limit}", service_letter(level)),
        None => format!("F, over {}/m²", SERVICE_LIMITS[4]),
    }
}

impl Simulation {
    /// Before the first step.
    pub(crate) fn start_maps(&mut self) -> Result<()> {
        self.backend.set_map_cells(self.world.venue().map_cells())?;
        (self.history.has_maps, self.has_map_cells) = (true, true);
        self.record_counts();
        self.backend.sample_density(true)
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
