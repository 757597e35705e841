//! What each route is for. The routes of one person lie together, in the order of `LegKind`.

use std::ops::Range;

use crate::model::records::{NO_ROUTE, REMAINING_UNIT};
use crate::world::grid::lattice::Lattice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LegKind {
    /// To a place of the itinerary, by its index. Only the host ends it, as it does the last two.
    Visit(usize),
    Via,
    Exit,
    /// To a lift, by its index.
    Lift(usize),
    Refuge,
}

#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub kind: LegKind,
    /// All routes of whoever follows this one.
    pub all: Range<usize>,
    /// The first of them that is on the way out.
    pub way_out: usize,
    /// The first of the crowd's own routes. Those for each of `Control::goals` follow them.
    pub own: usize,
    /// Whether a program has named its exits, so that its people know them.
    pub is_told: bool,
}

impl Leg {
    /// The lifts that its people may take, each with the route to it.
    pub fn lifts(&self, legs: &[Self]) -> impl Iterator<Item = (usize, usize)> {
        self.all.clone().filter_map(|leg| match legs[leg].kind {
            LegKind::Lift(lift) => Some((lift, leg)),
            _ => None,
        })
    }

    /// The route to the refuges, if its people may wait in one.
    pub fn refuge(&self, legs: &[Self]) -> Option<usize> {
        Some(self.all.end - 1).filter(|&leg| legs[leg].kind == LegKind::Refuge)
    }

    /// The leg that takes the place of this one, for someone who is given the goal with this index.
    pub fn for_goal(&self, legs: &[Self], goal: usize) -> usize {
        let first = (0..=goal).fold(self.own, |first, _| legs[first].all.end);
        let same = legs[first].all.clone().find(|&leg| legs[leg].kind == self.kind);
        same.filter(|_| !matches!(self.kind, LegKind::Via | LegKind::Exit))
            .unwrap_or(legs[first].way_out)
    }

    /// Whether it is taken in place of another leg.
    pub fn is_stand_in(&self) -> bool {
        matches!(self.kind, LegKind::Lift(_) | LegKind::Refuge)
    }
}

/// The cost of the way from a node, in the field that starts at a word; `None` if there is no way.
pub(crate) fn metres_left(fields: &[u32], field: u32, node: u32) -> Option<f32> {
    let units = fields[field as usize + Lattice::word_of(node)] >> 16;
    (units < NO_ROUTE).then_some(units as f32 * REMAINING_UNIT)
}
