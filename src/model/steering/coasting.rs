//! Little changes from step to step for someone who creeps in a queue, or walks steadily in the open. They
//! steer once for `model.coasting_time`, and keep their velocity in between. All steer in the same step, so
//! that the others have little to do. Twin of `shaders/steering/coasting.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::{
    BARELY_TOUCHING, COASTING_SPEED, FULL_STEERING, IN_THE_OPEN, NOT_FOREMOST, QUEUEING_RATIO,
    STEADY,
};
use super::steerer::Steerer;
use crate::model::cell_list::Ticket;
use crate::model::lanes::{Pair, lanes_in};
use crate::model::person::crossing::Crossing;
use crate::model::person::step::Step;
use crate::model::records::columns::COASTS_UNTIL;
use crate::model::records::{NODE_OFFSET, Person, SIGHT};

/// What each lane's steering has to last for. The shares are as in `Settings`.
pub(super) struct Span<S: Simd> {
    /// A bit for each lane that may coast.
    coasts: u64,
    pub seconds: S::f32s,
    pub turn_share: S::f32s,
    pub reaction_share: S::f32s,
    pub speed_ratio_share: S::f32s,
    pub load_share: S::f32s,
}

impl Step<'_> {
    /// Whether anyone may be coasting in this step.
    #[inline(always)]
    fn is_between_steerings(&self) -> bool {
        self.has.coasting && !self.number.is_multiple_of(self.settings.coasting_steps)
    }

    /// Steps those of a chunk who need not steer, and lists the slots of the others.
    #[inline(always)]
    pub(super) fn coast(
        &self,
        (first_slot, moved, tickets): (usize, &mut [Person], &mut [Ticket]),
        slots: &mut Vec<u32>,
        crossings: &mut Vec<Crossing>,
    ) {
        let (list, may_coast) = (self.cell_list, self.is_between_steerings());
        let people = &list.people[first_slot..][..moved.len()];
        let until =
            |person: &Person| if may_coast { self.columns.get(COASTS_UNTIL, person.id) } else { 0 };
        // The list holds that column first, read in a loop of its own as in `Gathered`.
        slots.clear();
        slots.extend(people.iter().map(until));
        let mut count = 0;
        for (place, ((before, person), ticket)) in people.iter().zip(moved).zip(tickets).enumerate()
        {
            *ticket = Ticket { cell: list.cells[first_slot + place], id: before.id };
            let coasts = self.number < slots[place];
            if !coasts && self.acts(before) {
                (slots[count], count) = ((first_slot + place) as u32, count + 1);
                continue;
            }
            *person = *before;
            if coasts {
                person.position += person.velocity * self.settings.dt;
                if may_change_cell(before.position, person.position) {
                    self.file(person, ticket, crossings);
                }
            }
        }
        slots.truncate(count);
    }
}

/// False only if both lie well within one cell.
#[inline(always)]
fn may_change_cell(from: Vec2, to: Vec2) -> bool {
    let square = |position: Vec2| ((position - NODE_OFFSET) * (1.0 / SIGHT)).floor();
    // Metres; more than any rounding on a plan of the largest size.
    const MARGIN: f32 = 0.01;
    square(from.min(to) - MARGIN) != square(from.max(to) + MARGIN)
}

impl<S: Simd> Steerer<'_, S> {
    /// Finds who may coast from this step on. `allowed` is the speed that the people ahead leave them.
    #[inline(always)]
    pub(super) fn span(&self, steering: Pair<S>, allowed: S::f32s) -> Span<S> {
        let (step, settings, block) = (self.step, self.step.settings, self.block);
        let seconds = settings.coasting_steps as f32 * settings.dt;
        let mut coasts = S::mask32s::splat(self.simd, false);
        if step.has.coasting && !step.is_between_steerings() {
            // The new velocity lies between the old one and one of this speed, before any push.
            let speed = allowed.min(block.wanted_speed);
            let fastest = speed.max(block.velocity.length()) + self.contact().length();
            let is_queueing = block.speed_ratio.simd_lt(QUEUEING_RATIO);
            let creeps = is_queueing & fastest.simd_lt(COASTING_SPEED);
            let wanted = steering * (speed / steering.length().max(FULL_STEERING));
            let is_steady = (wanted - block.velocity).length().simd_lt(STEADY)
                & self.seen.foreseen_gap.simd_gt(0.0)
                & block.clearance.simd_gt(IN_THE_OPEN);
            coasts = S::mask32s::from_bitmask(self.simd, block.is_going & block.is_present)
                & (creeps | is_steady)
                & (!is_queueing | self.seen.queue.simd_gt(NOT_FOREMOST))
                & self.seen.contact.length().simd_lt(BARELY_TOUCHING)
                & self.counterflow.is_absent()
                & ((fastest * seconds).simd_lt(block.clearance) | fastest.simd_eq(0.0));
        }
        Span {
            coasts: coasts.to_bitmask(),
            load_share: either::<S>(coasts, settings.coasting_load_share, settings.load_share),
            seconds: either::<S>(coasts, seconds, settings.dt),
            turn_share: either::<S>(coasts, settings.coasting_turn_share, settings.turn_share),
            reaction_share: either::<S>(
                coasts,
                settings.coasting_reaction_share,
                settings.reaction_share,
            ),
            speed_ratio_share: either::<S>(
                coasts,
                settings.coasting_speed_ratio_share,
                settings.speed_ratio_share,
            ),
        }
    }

    /// Once people have moved. A wall that has pushed someone has given them a velocity that nobody has checked.
    #[inline(always)]
    pub(super) fn start_coasting(&self, span: &Span<S>, is_pushed: u64) {
        let until = self.step.number + self.step.settings.coasting_steps;
        for lane in lanes_in(span.coasts & !is_pushed) {
            self.step.columns.set(COASTS_UNTIL, self.block.id[lane], until);
        }
    }
}

#[inline(always)]
fn either<S: Simd>(coasts: S::mask32s, long: f32, short: f32) -> S::f32s {
    coasts.select(S::f32s::splat(coasts.token(), long), S::f32s::splat(coasts.token(), short))
}
