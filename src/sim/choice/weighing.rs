//! What a way costs someone: its time, the waits that they know of, and their reluctance to change.

use super::candidates::Candidate;
use super::forecast::Forecast;
use super::knowledge;
use super::situation::Situation;
use super::traveller::{Pace, Traveller};
use super::ways::{Way, Ways};
use crate::model::records::NONE;
use crate::model::records::columns::{CHANGES_OF_MIND, Columns};
use crate::world::navigation::field_kind::FieldKind;

/// Of the time from setting out to leaving, the share that another way must save on top of `routing.reluctance`.
const RELATIVE_RELUCTANCE: f32 = 0.05;
/// Seconds that another way must save someone who has not set out.
const UNCOMMITTED_RELUCTANCE: f32 = 0.5;

/// What is before a party: someone alone, or a group.
pub(super) struct Choice<'a> {
    pub party: &'a [Traveller<'a>],
    /// Those that it knows of, each with the seconds that count against its exit.
    pub candidates: Vec<(Candidate, f32)>,
    /// The exit so far.
    pub chosen: u32,
    pub has_set_out: bool,
}

pub(super) struct Weighing<'a> {
    pub now: &'a Situation<'a>,
    pub minds: &'a Columns,
    pub ways: &'a Ways,
    pub forecast: &'a Forecast,
}

impl Weighing<'_> {
    /// The candidate that costs a party least, and whether it is another way than now.
    pub fn best(&self, choice: &Choice) -> Option<(Candidate, bool)> {
        let &Choice { party, ref candidates, chosen, has_set_out } = choice;
        let (now, leader) = (self.now, &party[0]);
        // A group walks at the pace of its slowest.
        let pace =
            party.iter().map(|member| member.own_pace(now.world)).fold(Pace::ZERO, Pace::max);
        let impatience =
            if now.world.scenario.quickest { now.parameters.impatience() } else { 0.0 };
        let own = leader.way.and_then(|way| self.ways.first_stop(way));
        // Before any choice, people lean to the nearest exit if they know it well.
        let leaning = own
            .map(|stop| stop.goal)
            .filter(|&exit| knowledge::is_familiar(now, leader.person, exit));
        let exit = if chosen == NONE { leaning } else { Some(chosen) };
        let next = own.filter(|stop| Some(stop.goal) == exit).map(|stop| stop.crossing);
        let is_change = |candidate: &Candidate| {
            let crossing = self.ways.first_stop(candidate.way).map(|stop| stop.crossing);
            exit.is_some_and(|exit| exit != candidate.exit) || next.is_some() && crossing != next
        };
        let (fixed, times) = match has_set_out && chosen != NONE {
            true => {
                (now.parameters.reluctance, 1 + self.minds.of(CHANGES_OF_MIND, leader.person.id))
            }
            false => (UNCOMMITTED_RELUCTANCE, 1),
        };
        let spent =
            now.world.scenario.time_of(now.step.saturating_sub(leader.person.due_step)) as f32;
        let own_waiting = leader
            .way
            .filter(|_| impatience > 0.0)
            .map_or(0.0, |way| self.waiting(leader, pace, way));
        // Those that are no change come first, so that most others can be ruled out by their length.
        let that_change = |changes: bool| {
            candidates.iter().filter(move |(candidate, _)| is_change(candidate) == changes)
        };
        let (mut least, mut best) = (f32::MAX, None);
        for &(candidate, preference) in that_change(false).chain(that_change(true)) {
            let Candidate { field, way, .. } = candidate;
            let cost_with = |waiting: f32| {
                let time = way.length.dot(pace) + waiting * impatience;
                let reluctance = if is_change(&candidate) {
                    (fixed + RELATIVE_RELUCTANCE * (spent + time)) * times as f32
                } else {
                    0.0
                };
                time + preference + reluctance + handicap(&now.world.field_kinds[field])
            };
            let cost = cost_with(if impatience == 0.0 || cost_with(0.0) >= least {
                0.0
            } else if Some(field) == leader.field {
                own_waiting
            } else {
                let unseen = if self.can_judge(leader, way) { 0.0 } else { own_waiting };
                self.waiting(leader, pace, way).max(unseen)
            });
            if cost < least {
                (least, best) = (cost, Some((candidate, is_change(&candidate))));
            }
        }
        best
    }

    /// Seconds that someone at this pace expects to wait on a way, at the queues that they know of.
    fn waiting(&self, traveller: &Traveller, pace: Pace, way: Way) -> f32 {
        let Self { now, ways, forecast, .. } = self;
        let estimate = forecast.estimate(ways, traveller, way, |bottleneck, _, wait| {
            now.parameters.knows_all_queues()
                || wait == 0.0
                || traveller.is_queueing() && traveller.is_bound_for(ways, bottleneck)
                || now.sees_bottleneck(traveller.person, bottleneck)
        });
        // The queue moves on while someone slower than their crowd walks up to it.
        (estimate.waiting - (way.length.dot(pace) - estimate.walking).max(0.0)).max(0.0)
    }

    /// Whether someone can tell that a way is any freer than their own.
    fn can_judge(&self, traveller: &Traveller, way: Way) -> bool {
        let is_in_view = |bottleneck: u32| self.now.sees_bottleneck(traveller.person, bottleneck);
        self.now.parameters.knows_all_queues()
            || self.forecast.tightest_new(self.ways, traveller, way).into_iter().all(is_in_view)
    }
}

/// Seconds that decide between fields which lead the same way. That of one exit leads to no other
/// however the delays change, and a detour that nobody follows can be used anew.
fn handicap(kind: &FieldKind) -> f32 {
    match kind {
        FieldKind::Exits(_) => 0.0,
        FieldKind::Nearest | FieldKind::Shared(_) => 1.0,
        FieldKind::Detour | FieldKind::StepFree => 2.0,
    }
}
