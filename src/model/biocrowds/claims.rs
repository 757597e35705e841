//! Gives each marker to the nearest person who sees it, cell by cell and a vector of markers at a time.
//! `claim` in `shaders/biocrowds/markers.wgsl` comes to the same, person by person.

use std::ops::Range;

use fearless_simd::prelude::*;
use glam::Vec2;

use super::markers::{CLAIM_STEPS, TAG_MASK, jitters};
use crate::model::lanes::{MOST_LANES, Numbers, Pair, crosses};
use crate::model::person::step::Step;
use crate::model::records::columns::MARKER_CLAIM;
use crate::model::records::*;
use crate::model::terrain::{CellOrigin, node_position};

/// Greater for the nearer person.
#[inline(always)]
pub(super) fn claim_on(person: &Person, offset: Vec2) -> u32 {
    let nearness = 1.0 - offset.length_squared() / (SIGHT * SIGHT);
    ((nearness * CLAIM_STEPS) as u32 + 1) * (TAG_MASK + 1) + (person.id & TAG_MASK)
}

/// Whether a marker is held by this claim. The two passes may round a distance differently.
#[inline(always)]
pub(super) fn is_held_by(held: u32, claim: u32) -> bool {
    (held ^ claim) & TAG_MASK == 0 && held.abs_diff(claim) <= 2 * (TAG_MASK + 1)
}

/// Someone within perception of a cell.
struct Claimant {
    position: Vec2,
    tag: u32,
    /// Where `blockers` has the edges that may hide a marker from them.
    blockers: Range<usize>,
}

impl Step<'_> {
    /// Sets the claims on the markers of some cells, by those on the same surface.
    #[inline(always)]
    pub(super) fn claim_cells<S: Simd>(&self, simd: S, first_cell: u32, origins: &[CellOrigin]) {
        let (side, reach) = (self.settings.marker_side, self.parameters.perception);
        let (mut claimants, mut blockers) = (Vec::new(), Vec::new());
        let places = S::u32s::from_fn(simd, |lane| lane as u32);
        for (cell, origin) in (first_cell..).zip(origins) {
            let corner = node_position(origin.first_node);
            self.list_claimants(cell, corner, &mut claimants, &mut blockers);
            let markers = cell * side * side..(cell + 1) * side * side;
            if claimants.is_empty() {
                markers.for_each(|marker| self.columns.set(MARKER_CLAIM, marker, 0));
                continue;
            }
            for first in markers.clone().step_by(S::u32s::LEN) {
                let index: S::f32s = (places + (first - markers.start)).cast_signed().to_float();
                let row = ((index + 0.5) / side as f32).floor();
                let square = Pair::<S> { x: index - row * side as f32, y: row };
                let place = (square + jitters(self.settings.key, places + first))
                    .scaled(SIGHT / side as f32);
                let mut strongest = S::u32s::splat(simd, 0);
                for Claimant { position, tag, blockers: own } in &claimants {
                    let offset = place + Pair::splat(simd, corner - *position);
                    let squared = offset.dot(offset);
                    let mut is_seen = squared.simd_lt(reach * reach);
                    for edge in &blockers[own.clone()] {
                        is_seen &= !crosses(edge, *position, offset);
                    }
                    // As `claim_on`.
                    let steps: S::i32s =
                        (squared.off_one(1.0 / (SIGHT * SIGHT)) * CLAIM_STEPS).to_int();
                    let claim =
                        (steps.cast_unsigned() << TAG_MASK.count_ones()) + (TAG_MASK + 1 + tag);
                    strongest = is_seen.select(strongest.max(claim), strongest);
                }
                let mut claims = [0; MOST_LANES];
                strongest.store_slice(&mut claims[..S::u32s::LEN]);
                for (marker, &claim) in (first..markers.end).zip(&claims[..S::u32s::LEN]) {
                    self.columns.set(MARKER_CLAIM, marker, claim);
                }
            }
        }
    }

    /// An edge between a person and a marker is within sight of the marker, so the cell lists it.
    fn list_claimants(
        &self,
        cell: u32,
        corner: Vec2,
        claimants: &mut Vec<Claimant>,
        blockers: &mut Vec<Edge>,
    ) {
        let (list, reach) = (self.cell_list, self.parameters.perception);
        claimants.clear();
        blockers.clear();
        for person in
            list.strips(self.terrain, cell).into_iter().flat_map(|slots| &list.people[slots])
        {
            let position = person.position;
            if position.clamp(corner, corner + SIGHT).distance_squared(position) >= reach * reach {
                continue;
            }
            let first = blockers.len();
            blockers.extend(self.terrain.edges_near(cell).filter(|edge| {
                (edge.kind != WALL || edge.side(position) >= 0.0)
                    && edge.closest_point(position).distance_squared(position) < reach * reach
                    && (edge.kind == PORTAL || self.is_solid(edge, person, self.route(person)))
            }));
            claimants.push(Claimant {
                position,
                tag: person.id & TAG_MASK,
                blockers: first..blockers.len(),
            });
        }
    }
}
