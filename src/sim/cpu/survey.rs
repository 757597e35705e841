//! Measures the density at each square of the maps. Twin of `shaders/maps/survey.wgsl`.

use rayon::prelude::*;

use super::CpuBackend;
use crate::world::layout::*;
use crate::world::squares::bounds_the_view;

/// Cells in one parallel task.
const RUN: usize = 256;

impl CpuBackend {
    pub(super) fn measure_squares(&mut self, is_recorded: bool, in_parallel: bool) {
        self.grid.sort(&self.people, &self.tickets, in_parallel);
        let (grid, terrain, end_door, step) =
            (&self.grid, &self.world.terrain, self.settings.end_door, self.step);
        let measure = |square: &mut Square,
                       strips: &[std::ops::Range<usize>; 3],
                       bounds: &[&Edge]| {
            let (eye, mut people, mut held_up, mut is_occupied) =
                (square.position, 0.0, 0.0, false);
            for person in strips.iter().flat_map(|slots| &grid.people[slots.clone()]) {
                let squared = person.position.distance_squared(eye);
                let is_hidden = !bounds.is_empty()
                    && squared < SIGHT * SIGHT
                    && bounds.iter().any(|edge| edge.is_crossed(eye, person.position));
                let counts = f32::from((person.state() != LEAVING) & !is_hidden);
                let weight = (1.0 - squared * (1.0 / (SIGHT * SIGHT))).max(0.0).powi(2) * counts;
                people += weight;
                held_up += weight * (1.0 - person.pace) * f32::from(person.state() == PRESENT);
                is_occupied |= (squared < SQUARE_SIDE * SQUARE_SIDE) & (counts > 0.0);
            }
            square.density = people * square.per_area;
            if is_recorded && people > 0.0 {
                square.peak = square.peak.max(square.density);
                square.sum += square.density;
                square.sum_of_squares += square.density * square.density;
                square.held_up += held_up * square.per_area;
                square.congested += u32::from(square.density > CONGESTED);
                square.occupied_until = if is_occupied { step + 1 } else { square.occupied_until };
            }
        };
        let each = SQUARES_PER_CELL as usize;
        let measure_run = |(run, squares): (usize, &mut [Square])| {
            let [mut edges, mut bounds]: [Vec<&Edge>; 2] = Default::default();
            for (cell, squares) in ((run * RUN) as u32..).zip(squares.chunks_mut(each)) {
                let strips = grid.strips(terrain, cell);
                edges.clear();
                if strips.iter().any(|slots| !slots.is_empty()) {
                    edges.extend(
                        terrain.edges_near(cell).filter(|edge| bounds_the_view(edge, end_door)),
                    );
                }
                for square in squares.iter_mut().filter(|square| square.area > 0.0) {
                    bounds.clear();
                    bounds
                        .extend(edges.iter().filter(|edge| edge.distance(square.position) < SIGHT));
                    measure(square, &strips, &bounds);
                }
            }
        };
        match in_parallel {
            true => self.squares.par_chunks_mut(RUN * each).enumerate().for_each(measure_run),
            false => self.squares.chunks_mut(RUN * each).enumerate().for_each(measure_run),
        }
    }
}
