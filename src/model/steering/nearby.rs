//! The people around one cell, in one list for all who stand in it.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::block::from_place;
use super::streams::Streams;
use crate::model::lanes::{MOST_LANES, Pair};
use crate::model::person::step::Step;
use crate::model::records::{NONE, SIGHT};

#[derive(Default)]
pub(super) struct Nearby {
    /// Whose they are, in this step.
    pub cell: Option<u32>,
    pub count: usize,
    /// The first `count`, and then a vector of people who are out of everyone's sight.
    xs: Vec<f32>,
    ys: Vec<f32>,
    slots: Vec<u32>,
    /// Whether any two of them may be of different streams, and not converge.
    pub is_mixed: bool,
}

impl Nearby {
    #[inline(always)]
    pub fn turn_to<S: Simd>(&mut self, simd: S, step: &Step, streams: &Streams, cell: u32) {
        if self.cell.replace(cell) == Some(cell) {
            return;
        }
        let (list, lanes) = (step.cell_list, S::f32s::LEN);
        let strips = list.strips(step.terrain, cell);
        let room = strips[0].len() + strips[1].len() + strips[2].len() + MOST_LANES;
        if self.slots.len() < room {
            self.grow(2 * room);
        }
        let (places, mut count) = (S::u32s::from_fn(simd, |lane| lane as u32), 0);
        // Anyone's will do to compare the others with.
        let any = strips.iter().find(|strip| !strip.is_empty()).map_or(0, |strip| strip.start);
        let [mut are_apart, mut diverge] = [S::mask32s::splat(simd, false); 2];
        for strip in &strips {
            for first in strip.clone().step_by(lanes) {
                let to = count + first - strip.start;
                self.xs[to..to + lanes].copy_from_slice(&list.xs[first..first + lanes]);
                self.ys[to..to + lanes].copy_from_slice(&list.ys[first..first + lanes]);
                (places + first as u32).store_slice(&mut self.slots[to..to + lanes]);
                if step.has.streams {
                    let is_there = places.simd_lt((strip.end - first) as u32);
                    let stream: S::u32s = from_place(simd, &streams.streams, first);
                    let bottleneck: S::u32s = from_place(simd, &streams.bottlenecks, first);
                    are_apart |= is_there & stream.simd_ne(streams.streams[any]);
                    diverge |= is_there
                        & (bottleneck.simd_ne(streams.bottlenecks[any]) | bottleneck.simd_eq(NONE));
                }
            }
            count += strip.len();
        }
        self.xs[count..count + lanes].fill(1e18);
        self.count = count;
        self.is_mixed = are_apart.any_true() & (diverge.any_true() | !streams.have_same_goals);
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.xs.resize(room, 0.0);
        self.ys.resize(room, 0.0);
        self.slots.resize(room, 0);
    }

    /// Calls `found` with those who are within sight of `eye`, a vector at a time: which lanes hold
    /// one, their slots and their offsets.
    #[inline(always)]
    pub fn sift<S: Simd>(
        &self,
        simd: S,
        eye: Vec2,
        mut found: impl FnMut(S::mask32s, S::u32s, Pair<S>),
    ) {
        let lanes = S::f32s::LEN;
        let end = self.count.next_multiple_of(lanes);
        let places = self.xs[..end].chunks_exact(lanes).zip(self.ys[..end].chunks_exact(lanes));
        for ((xs, ys), slots) in places.zip(self.slots[..end].chunks_exact(lanes)) {
            let offset = Pair::<S> {
                x: S::f32s::from_slice(simd, xs) - eye.x,
                y: S::f32s::from_slice(simd, ys) - eye.y,
            };
            let squared = offset.dot(offset);
            // No distance at all is the person themselves.
            let is_seen = squared.simd_lt(SIGHT * SIGHT) & squared.simd_gt(1e-12);
            found(is_seen, S::u32s::from_slice(simd, slots), offset);
        }
    }
}
