//! The squares of a run, in the units of the report.

use crate::error::Result;
use crate::sim::Simulation;
use crate::world::layout::Square;
use crate::world::squares::square_of;

pub(super) struct Maps {
    /// Empty if the run kept none.
    pub squares: Vec<Square>,
    /// By square, in newtons a metre; empty unless crush is measured.
    pub peak_loads: Vec<f32>,
    /// Seconds that one survey stands for.
    interval: f32,
    dt: f64,
}

impl Maps {
    pub fn new(simulation: &mut Simulation) -> Result<Self> {
        let squares = if simulation.history.has_maps { simulation.squares()? } else { Vec::new() };
        let mut peak_loads =
            vec![0.0_f32; if simulation.world.scenario.has_crush { squares.len() } else { 0 }];
        if !peak_loads.is_empty() {
            let layout = simulation.world.ledger;
            for (node, bits) in (0..).zip(simulation.ledger(layout.list(0)..layout.list(1))?) {
                peak_loads[square_of(node)] = peak_loads[square_of(node)].max(f32::from_bits(bits));
            }
        }
        let scenario = &simulation.world.scenario;
        Ok(Self {
            squares,
            peak_loads,
            interval: scenario.time_of(simulation.survey_steps()) as f32,
            dt: scenario.dt,
        })
    }

    /// Those that anyone came near, with their indices.
    pub fn used(&self) -> impl Iterator<Item = (usize, &Square)> {
        let is_loaded = |index: usize| self.peak_loads.get(index).is_some_and(|load| *load > 0.0);
        self.squares.iter().enumerate().filter(move |(index, square)| {
            square.area > 0.0 && (square.sum > 0.0 || is_loaded(*index))
        })
    }

    /// Seconds above `CONGESTED`.
    pub fn congested_time(&self, square: &Square) -> f32 {
        square.congested as f32 * self.interval
    }

    /// Person-seconds a square metre, against walking freely.
    pub fn time_lost(&self, square: &Square) -> f32 {
        square.held_up * self.interval
    }

    /// When it was last found occupied.
    pub fn clear_time(&self, square: &Square) -> Option<f32> {
        square.occupied_until.checked_sub(1).map(|step| (f64::from(step) * self.dt) as f32)
    }
}

/// The density that the average person met there. A mean over time would be thinned by the stragglers.
pub(super) fn density_met(square: &Square) -> f32 {
    square.sum_of_squares / square.sum.max(f32::MIN_POSITIVE)
}
