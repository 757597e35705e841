//! Colours the floor by the exits of those who stand on it.

use crate::model::records::{NODE_SPACING, NONE};
use crate::world::grid::lattice::Lattice;

/// Metres from the nearest person, beyond which the floor is nobody's.
const REACH: f32 = 3.0;

/// By node, the exit of whoever is nearest along the floor, or `NONE`. `people` gives their nodes and exits.
pub(crate) fn catchments(
    lattice: &Lattice,
    people: impl IntoIterator<Item = (u32, u32)>,
) -> Vec<u32> {
    let (mut exits, mut front) = (vec![NONE; lattice.node_count()], Vec::from_iter(people));
    for _ in 0..=(REACH / NODE_SPACING) as u32 {
        for (node, exit) in std::mem::take(&mut front) {
            if exits[node as usize] == NONE {
                exits[node as usize] = exit;
                let around = (0..4).filter_map(|step| lattice.neighbour(node, step));
                front.extend(
                    around.filter(|&next| exits[next as usize] == NONE).map(|next| (next, exit)),
                );
            }
        }
    }
    exits
}
