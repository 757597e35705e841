//! What the behaviours work from.

use fearless_simd::prelude::*;

use super::block::{Block, LaneScratch};
use super::counterflow::Counterflow;
use super::flocking::Flock;
use super::neighbours::Neighbourhood;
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
