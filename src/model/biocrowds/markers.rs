//! The markers of the `biocrowds` model: one at a random place in each square of a fine grid.
//! Twin of `marker_at` in `shaders/biocrowds/markers.wgsl`.

use fearless_simd::prelude::*;
use glam::{UVec2, Vec2};

use crate::model::lanes::Pair;
use crate::model::records::{SIGHT, marker_side};
use crate::model::terrain::{CellOrigin, node_position};
use crate::random::{Purpose, hash, hashes, key_of_seed};
use crate::scenario::Scenario;
use crate::wgsl::shared_constants;

shared_constants! {
    constants_wgsl;
    /// The low bits of a claim on a marker, which hold those of the claimant's id.
    TAG_MASK: u32 = 0xfff;
    /// Distances that a claim on a marker tells apart; with the tag, they fill 32 bits.
    CLAIM_STEPS: f32 = 1e6;
}

/// The number of a cell's marker, and its offset from the cell's corner.
#[inline(always)]
pub(crate) fn marker_at(key: u32, side: u32, cell: u32, square: UVec2) -> (u32, Vec2) {
    let marker = (cell * side + square.y) * side + square.x;
    let bits = hash(key, marker, 0, Purpose::Marker);
    let jitter = UVec2::new(bits & 0xffff, bits >> 16).as_vec2() / 65536.0;
    (marker, (square.as_vec2() + jitter) * (SIGHT / side as f32))
}

/// For each lane's marker, where it lies in its square, as in `marker_at`.
#[inline(always)]
pub(super) fn jitters<S: Simd>(key: u32, markers: S::u32s) -> Pair<S> {
    let bits = hashes::<S>(key, markers, S::u32s::splat(markers.token(), 0), Purpose::Marker);
    let (x, y) = ((bits & 0xffff).cast_signed().to_float(), (bits >> 16).cast_signed().to_float());
    Pair::<S> { x, y }.scaled(1.0 / 65536.0)
}

/// By marker, its surface and position if it is on the floor.
pub(crate) fn all(
    scenario: &Scenario,
    origins: &[CellOrigin],
    is_on_floor: &impl Fn(u32, Vec2) -> bool,
) -> Vec<Option<(u32, Vec2)>> {
    let (key, side) = (key_of_seed(scenario.seed), marker_side(scenario));
    let cells = (0..).zip(origins);
    let of_cell = cells.flat_map(|(cell, place)| {
        (0..side * side).map(move |index| {
            let (_, offset) = marker_at(key, side, cell, UVec2::new(index % side, index / side));
            let position = node_position(place.first_node) + offset;
            is_on_floor(place.surface, position).then_some((place.surface, position))
        })
    });
    of_cell.collect()
}
