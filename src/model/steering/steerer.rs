//! What the behaviours work from.

use fearless_simd::prelude::*;

use super::block::{Block, LaneScratch};
use super::counterflow::Counterflow;
use super::flocking::Flock;
use super::neighbours::Neighbourhood;
use crate::model::lanes::Pair;
use crate::model::person::step::Step;

/// A block that has looked around.
pub(super) struct Steerer<'a, S: Simd> {
    pub simd: S,
    pub step: &'a Step<'a>,
    pub block: &'a Block<S>,
    pub scratch: &'a LaneScratch,
    pub seen: Neighbourhood<S>,
    pub flock: Flock<S>,
    pub counterflow: Counterflow<S>,
}

impl<S: Simd> Steerer<'_, S> {
    /// A long step is stable only with softer bodies, but less so for someone who touches only one or two.
    #[inline(always)]
    pub fn contact_gain(&self) -> S::f32s {
        self.seen.contacts.simd_lt(3.0).select(
            S::f32s::splat(self.simd, self.step.settings.sparse_contact_gain),
            S::f32s::splat(self.simd, self.step.settings.contact_gain),
        )
    }

    /// The change of velocity that other bodies make, in metres a second: the body force of
    /// Helbing, Farkas and Vicsek (2000), linear in the overlap.
    #[inline(always)]
    pub fn contact(&self) -> Pair<S> {
        self.seen.contact * self.contact_gain()
            + self.flock.hard_contact.scaled(self.step.settings.hard_gain)
    }
}
