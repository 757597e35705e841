//! Which gate a field leads to from each place, for colouring people by their exit.

use super::seeds::Seed;
use crate::model::records::*;
use crate::world::grid::lattice::Lattice;
use crate::world::grid::venue::Venue;

impl Venue<'_> {
    /// By field and then by map cell; `NONE` where there is no way.
    pub fn goals_by_map_cell(
        &self,
        field_routes: &[Route],
        seeds: &[Vec<Seed>],
        fields: &[u32],
        gate_states: &[u32],
    ) -> Vec<u32> {
        const UNKNOWN: u32 = NONE - 1;
        let (lattice, map_cells) =
            (self.lattice, self.terrain.cells.len() * MAP_CELLS_PER_CELL as usize);
        let mut all = vec![NONE; map_cells * field_routes.len()];
        for (route, by_map_cell) in field_routes.iter().zip(all.chunks_mut(map_cells)) {
            let mut goals = vec![UNKNOWN; lattice.node_count()];
            for (gate, seeds) in (0..).zip(seeds).filter(|(gate, _)| {
                self.terrain.is_goal(route, *gate) && gate_states[*gate as usize] != GATE_CLOSED
            }) {
                seeds.iter().for_each(|seed| goals[seed.node as usize] = gate);
            }
            let onward = |node: u32| {
                let word = fields[route.field as usize + Lattice::word_of(node)];
                lattice.neighbour(node, downhill(word)).filter(|_| word >> 16 < NO_ROUTE)
            };
            let mut path = Vec::new();
            for start in (0..lattice.node_count() as u32).filter(|&node| lattice.is_walkable(node))
            {
                let mut next = Some(start);
                // Marked on the way, so that a loop ends too.
                while let Some(node) = next.filter(|&node| goals[node as usize] == UNKNOWN) {
                    (goals[node as usize], next) = (NONE, onward(node));
                    path.push(node);
                }
                let goal = next.map_or(NONE, |node| goals[node as usize]);
                path.drain(..).for_each(|node| goals[node as usize] = goal);
                by_map_cell[map_cell_of(start)] = by_map_cell[map_cell_of(start)].min(goal);
            }
        }
        all
    }
}
