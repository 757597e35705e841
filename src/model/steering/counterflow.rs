//! How people treat those of another stream, who cross their way or come against it. These terms are
//! our own. Twin of `shaders/steering/counterflow.wgsl`.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::block::{Block, LaneScratch, from_place};
use super::constants::*;
use super::gathered::corner_words;
use super::sight::{InSight, Other};
use super::streams::Streams;
use crate::model::lanes::{MOST_LANES, Numbers, Pair, lanes_in};
use crate::model::person::step::Step;
use crate::model::records::columns::IN_COUNTERFLOW;
use crate::model::records::{NONE, PRESENT, Person};
use crate::random::{Purpose, hashes};
use crate::scenario::Parameters;

/// Sums over those ahead, with the weights of the density ahead.
pub(super) struct Counterflow<S: Simd> {
    /// As the column `IN_COUNTERFLOW`, after the last step.
    lately: S::f32s,
    /// Of other streams: everyone, their headings, and the part that comes head-on.
    pub density: S::f32s,
    headings: Pair<S>,
    opposing: S::f32s,
    /// How far to the left those opponents are, and those who go one's own way.
    opponents_left: S::f32s,
    leaders_left: S::f32s,
    /// Toward those nearby who go one's own way, and away from other streams.
    to_own_stream: Pair<S>,
    /// Away from those who are close, and whose turn it is.
    retreat: Pair<S>,
}

/// The stream with the greater lot goes first. All of its people agree on that, so a whole file backs
/// off at once; and as the lots are drawn anew, streams take turns.
#[inline(always)]
fn right_of_way<S: Simd>(step: &Step, streams: S::u32s) -> S::u32s {
    let period = S::u32s::splat(streams.token(), step.number / step.settings.right_of_way_steps);
    hashes::<S>(step.settings.key, streams, period, Purpose::RightOfWay)
}

impl<S: Simd> Counterflow<S> {
    #[inline(always)]
    pub fn new(simd: S, block: &Block<S>) -> Self {
        let zero = Pair::zero(simd);
        Self {
            lately: block.in_counterflow,
            density: zero.x,
            headings: zero,
            opposing: zero.x,
            opponents_left: zero.x,
            leaders_left: zero.x,
            to_own_stream: zero,
            retreat: zero,
        }
    }

    /// The lanes who have lately been among another stream.
    #[inline(always)]
    pub fn followers(&self) -> u64 {
        self.lately.simd_gt(0.0).to_bitmask()
    }

    /// The lanes whom no other stream is troubling.
    #[inline(always)]
    pub fn is_absent(&self) -> S::mask32s {
        (self.lately + self.density + self.retreat.dot(self.retreat)).simd_eq(0.0)
    }

    /// Turns the goal of those among other streams toward the plain way. The quickest one leads to
    /// wherever anyone moves, and so into the lanes of those who come the other way. `field_places`
    /// is as in `Gathered`, by lane.
    #[inline(always)]
    pub fn keep_to_plain_way(
        &self,
        step: &Step,
        block: &mut Block<S>,
        (people, field_places): (&[Person], &[u32]),
        scratch: &LaneScratch,
    ) {
        let (simd, offset) = (block.radius.token(), step.settings.plain_fields);
        let mut lanes = self.followers() & block.is_going;
        // Only the quickest way knows of smoke, and of flames that are close.
        if lanes == 0 || offset == 0 || step.has.hazards {
            return;
        }
        let mut corners = [[0; MOST_LANES]; 4];
        for lane in lanes_in(lanes & !block.singled_out) {
            let words = corner_words(step.fields, field_places[lane] + offset);
            corners.iter_mut().zip(words).for_each(|(corner, word)| corner[lane] = word);
        }
        let mut words = [block.id; 4];
        for (word, corner) in words.iter_mut().zip(&corners) {
            *word = from_place(simd, corner, 0);
        }
        let (mut plain, _, is_odd) = block.read_field(words);
        lanes &= block.singled_out | !is_odd;
        for lane in lanes_in(lanes & block.singled_out) {
            let (person, route) = (&people[lane], step.route(&people[lane]));
            let is_lost = step.has.roamers && scratch.desired[lane].is_lost;
            if person.state != PRESENT || route.field == NONE || is_lost {
                lanes &= !(1 << lane);
            } else {
                plain.set_lane(
                    lane,
                    step.guidance(person, route, &scratch.arounds[lane], offset).direction,
                );
            }
        }
        let agreement = (plain.dot(block.goal) - OTHER_WAY) * (1.0 / (SAME_WAY - OTHER_WAY));
        let share = (self.lately * 2.0).saturate() * agreement.saturate();
        let turned = block.goal.plus(plain - block.goal, share).unit();
        block.goal = turned.or_else(S::mask32s::from_bitmask(simd, lanes), block.goal);
    }

    /// Marks those of `others` who are of another stream, and narrows their bodies. They are the
    /// neighbours of `in_sight` from number `first` on, and `slots` are those of the block.
    #[inline(always)]
    pub fn weigh(
        &mut self,
        (step, streams): (&Step, &Streams),
        (block, slots): (&Block<S>, &[u32]),
        (in_sight, first): (&InSight, usize),
        others: &mut [Other<S>],
    ) {
        let (simd, has_followers) = (block.radius.token(), self.followers() != 0);
        let may_meet = S::mask32s::from_bitmask(simd, in_sight.may_meet & block.is_going);
        let slot = |lane: usize| slots[lane.min(slots.len() - 1)] as usize;
        let own = S::u32s::from_fn(simd, |lane| streams.streams[slot(lane)]);
        let own_bottleneck = S::u32s::from_fn(simd, |lane| streams.bottlenecks[slot(lane)]);
        for (number, other) in (first..).zip(others) {
            let along = other.heading.dot(block.goal);
            let mut is_apart = may_meet
                & along.simd_lt(CROSSING_ONSET)
                & other.heading.dot(other.heading).simd_gt(0.0)
                & other.nearness.simd_gt(0.0);
            let mut goes_first = is_apart;
            // People who converge on one door are at an angle too. Only their route tells them apart.
            if is_apart.any_true() {
                let theirs = in_sight.words(simd, &streams.streams, number);
                let bottleneck = in_sight.words(simd, &streams.bottlenecks, number);
                let mut converges = bottleneck.simd_eq(own_bottleneck) & bottleneck.simd_ne(NONE);
                is_apart &= theirs.simd_ne(own);
                if !streams.have_same_goals {
                    let goals = |slot: usize| step.route(&step.cell_list.people[slot]).stream();
                    for lane in lanes_in((converges & is_apart).to_bitmask()) {
                        converges
                            .set(lane, goals(slot(lane)) == goals(in_sight.slot(lane, number)));
                    }
                }
                is_apart &= !converges;
                // The lots count only for those who are close enough to give way.
                goes_first = is_apart & other.gap.simd_lt(GIVING_WAY_GAP);
                if goes_first.any_true() {
                    goes_first &=
                        right_of_way::<S>(step, theirs).simd_gt(right_of_way::<S>(step, own));
                }
            }
            let conflict = (along - CROSSING_ONSET) * (1.0 / (CROSSING - CROSSING_ONSET));
            other.conflict = conflict.min(1.0).or_zero(is_apart);
            other.relief = other.conflict;
            if has_followers || is_apart.any_true() {
                self.meet(step.parameters, block, other, goes_first);
            }
        }
    }

    #[inline(always)]
    fn meet(
        &mut self,
        p: &Parameters,
        block: &Block<S>,
        other: &mut Other<S>,
        goes_first: S::mask32s,
    ) {
        let along = other.heading.dot(block.goal);
        let head_on = (along * (1.0 / HEAD_ON)).saturate();
        let crossing_more = p.crossing_separation - p.opposing_separation;
        other.relief = other.conflict * head_on.mul_add(crossing_more, 1.0 - p.crossing_separation);
        // Those who push meet squarely. A body that changed its size among hard ones would jolt them.
        let turns = other.conflict * head_on * other.panic.max(block.panic).off_one(1.0);
        other.bodies *= turns.off_one(p.shoulder_turn);
        other.gap = other.distance - other.bodies;

        // A lane that has met no other stream must not depend on the lanes beside it.
        let nearness = other.nearness.or_zero((other.conflict + self.lately).simd_gt(0.0));
        let weight = nearness * other.toward.dot(block.goal).max(0.0);
        let aside = block.goal.perp_dot(other.offset);
        let left = (aside * (1.0 / OUT_OF_LINE)).max(-1.0).min(1.0)
            * aside.abs().off_one(1.0 / FILE_REACH).max(0.0);
        let (apart, opposes) = (weight * other.conflict, (-along).max(0.0));
        self.density += apart;
        self.headings = self.headings.plus(other.heading, apart);
        self.opposing += apart * opposes;
        self.opponents_left += apart * opposes * left;
        self.leaders_left += weight * along.max(0.0) * left;
        let cubed = nearness * nearness * nearness;
        let kinship =
            along.max(0.0) * other.conflict.off_one(1.0) * OWN_STREAM_PULL - other.conflict;
        self.to_own_stream = self.to_own_stream.plus(other.offset, cubed * cubed * kinship);
        let comes_at_one = (-other.heading.dot(other.toward)).max(0.0);
        let urge =
            other.conflict * comes_at_one * other.gap.off_one(1.0 / GIVING_WAY_GAP).saturate();
        self.retreat = self.retreat.plus(other.toward, -urge.or_zero(goes_first));
    }

    #[inline(always)]
    pub fn remember(&self, step: &Step, block: &Block<S>) {
        let fading = self.lately - step.settings.dt / COUNTERFLOW_MEMORY;
        let now = self.density.min(1.0).max(fading);
        for lane in lanes_in((now + self.lately).simd_gt(0.0).to_bitmask() & block.moves) {
            step.columns.set(IN_COUNTERFLOW, block.id[lane], now[lane]);
        }
    }

    /// What other streams add to the density ahead. Where their headings cancel there is no one
    /// stream to pass behind, and they count for more.
    #[inline(always)]
    pub fn crowding(&self, p: &Parameters) -> S::f32s {
        self.opposing * p.opposing_crowding
            + (self.density - self.opposing) * p.crossing_crowding
            + (self.density - self.headings.length()) * p.disorder_crowding
    }

    /// Steering to the left of the goal. `own` is the crowding by everyone else. The majority makes
    /// way, or a thin lane would be pressed against the wall.
    #[inline(always)]
    pub fn aside(&self, step: &Step, block: &Block<S>, own: S::f32s) -> S::f32s {
        let p = step.parameters;
        let majority =
            (own + OWN_WEIGHT) / self.opposing.mul_add(OPPONENT_WEIGHT, own + OWN_WEIGHT);
        let making_way = self.opposing * (p.side_keeping * step.settings.side)
            + self.opponents_left * p.lane_forming;
        // Opponents who only weave are no crossing stream. To pass behind them would break up the lanes.
        let (across, weaving) = (block.goal.perp_dot(self.headings), self.opposing * WEAVING);
        let crossing = across - across.max(-weaving).min(weaving);
        let sum = self.leaders_left * (self.opposing * 2.0).min(1.0) * p.leader_following
            - making_way * majority
            - crossing * p.passing_behind;
        sum / self.density.max(CROWDING_AREA)
            + block.goal.perp_dot(self.to_stripe(block)) * p.stripe_forming
    }

    /// Toward the middle of one's own stripe. Stripes lie square to the bisector of two streams, which
    /// vanishes where they come head-on. In a door or on a landing there is no room for them.
    #[inline(always)]
    fn to_stripe(&self, block: &Block<S>) -> Pair<S> {
        let bisector = (block.goal + self.headings.unit()).scaled(FRAC_1_SQRT_2);
        let off =
            bisector.dot(self.to_own_stream) * (self.density * 2.0).min(1.0) * (1.0 / OUT_OF_LINE);
        bisector * (off.max(-1.0).min(1.0) * block.enclosure.off_one(1.0 / TOO_ENCLOSED).max(0.0))
    }

    /// The share of their speed that people keep while their stripe is behind them.
    #[inline(always)]
    pub fn waiting(&self, p: &Parameters, block: &Block<S>) -> S::f32s {
        self.to_stripe(block)
            .dot(block.goal)
            .mul_add(p.stripe_waiting, 1.0)
            .min(1.0)
            .max(SLOWEST_WAITING)
    }

    /// Metres a second, on top of `creep_speed`.
    #[inline(always)]
    pub fn creep(&self, p: &Parameters) -> S::f32s {
        (self.opposing * (1.0 / CROWDING_AREA)).min(1.0) * p.opposing_creep
    }

    /// The velocity with which people back off, without turning round.
    #[inline(always)]
    pub fn giving_way(&self, p: &Parameters, block: &Block<S>) -> Pair<S> {
        self.retreat.at_most(1.0)
            * (block.speed_ratio.off_one(1.0 / STUCK_RATIO).max(0.0) * p.giving_way)
    }
}
