//! People weigh the ways that they know, each at their own moments and with a reluctance to change, as in
//! FDS+Evac and Pathfinder. The terms are our own.

use super::candidates::Candidate;
use super::forecast::Forecast;
use super::knowledge::{self, View};
use super::single_file::{having_to_turn, is_in_single_file};
use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::{Way, Ways};
use super::weighing::{Choice, Weighing};
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::random::Purpose;

/// Seconds after which someone thinks again. It is longer where there is much to weigh: the bottlenecks of
/// all their ways, at so many a second.
const RECONSIDERING: std::ops::RangeInclusive<f32> = 3.0..=20.0;
const WEIGHINGS_A_SECOND: f32 = 4.0;
/// It is longer in a large crowd too, of which so many think again in a second.
const CHOOSERS_A_SECOND: f32 = 5000.0;
/// Cosine between a way and that of the route's own field, below which it is another stream.
const SAME_STREAM: f32 = 0.7;
/// Metres from its exit within which one member commits a whole group.
const ALMOST_OUT: f32 = 5.0;

/// One round of choices.
pub(crate) struct Round<'a, 'b> {
    now: &'b Situation<'a>,
    minds: &'b mut Columns,
    ways: &'b mut Ways,
    view: View<'a>,
    /// See `having_to_turn`.
    turning: Vec<u32>,
    /// People who have taken another way.
    switched: usize,
}

pub(crate) struct Outcome {
    /// People who had their turn, and those of them who took another way.
    pub choosers: usize,
    pub switched: usize,
    /// By bottleneck, in seconds, before anyone switched.
    pub longest_waits: Vec<f32>,
}

impl<'a, 'b> Round<'a, 'b> {
    /// Those choose whose turn it is, and all who have to. `number` counts the rounds, which come every
    /// so many `seconds`. With no number, it is everyone's turn.
    pub fn hold(
        now: &'b Situation<'a>,
        minds: &'b mut Columns,
        ways: &'b mut Ways,
        (number, seconds): (Option<u32>, f32),
    ) -> Outcome {
        let travellers = Traveller::all(now, minds, ways);
        let turns = (reconsidering(now, ways, &travellers) / seconds).ceil() as u32;
        let (view, turning) = now
            .join(|| View::new(now, minds, ways, &travellers), || having_to_turn(now, &travellers));
        let mut round = Self { now, minds, ways, view, turning, switched: 0 };
        let is_due = |id: u32| number.is_none_or(|number| id % turns == number % turns);
        let (choosing, choosers) = round.choosing(&travellers, is_due);
        Candidate::trace(now, round.ways, &choosing);
        let parties =
            Vec::from_iter(choosing.chunk_by(|a, b| a.person.leader() == b.person.leader()));
        let ways = &*round.ways;
        let (mut forecast, candidates) = now.join(
            || Forecast::new(now, ways, &travellers),
            || now.map(&parties, |party| Candidate::list(now, ways, party)),
        );
        let choices = parties.into_iter().zip(candidates);
        let choices = Vec::from_iter(choices.map(|(party, all)| round.choice(party, all)));
        round.decide(&choices, &mut forecast);
        Outcome { choosers, switched: round.switched, longest_waits: forecast.longest_waits() }
    }

    /// Those who choose now, with the members of each group together, and how many have to. Notes where
    /// everyone's way leads.
    fn choosing(
        &mut self,
        travellers: &[Traveller<'a>],
        is_due: impl Fn(u32) -> bool + Sync,
    ) -> (Vec<Traveller<'a>>, usize) {
        let now = self.now;
        let courses = now.map(travellers, |traveller| {
            let next = traveller.way.and_then(|way| self.ways.first_stop(way));
            let exit = next.map(|stop| stop.goal);
            let has_to = is_due(traveller.person.leader())
                || exit != Some(self.minds.of(CHOSEN_EXIT, traveller.person.id))
                || traveller.field.is_some_and(|field| now.is_idle(field));
            let crossing = next.map_or(NONE, |stop| stop.crossing);
            (crossing, self.stream(traveller, traveller.field, exit), has_to)
        });
        let (mut choosing, mut leaders) = (Vec::new(), self.turning.clone());
        for (traveller, (crossing, stream, has_to)) in travellers.iter().zip(courses) {
            let person = traveller.person;
            if now.route(person).next != NONE {
                continue;
            }
            self.minds.get_mut(NEXT_BOTTLENECK)[person.id as usize] = crossing;
            self.minds.get_mut(STREAM)[person.id as usize] = stream;
            let has_to = self.view.read_signs(now, self.minds, self.ways, person) || has_to;
            if has_to {
                self.view.look_around(now, self.minds, traveller);
                leaders.push(person.leader());
            }
            if has_to || person.group != 0 || self.turning.binary_search(&person.id).is_ok() {
                choosing.push(*traveller);
            }
        }
        leaders.sort_unstable();
        choosing.retain(|Traveller { person, .. }| {
            person.group == 0 || leaders.binary_search(&person.leader()).is_ok()
        });
        // All others stay in the order of their cells, in which their ways are much faster to look up.
        choosing.sort_by_key(|Traveller { person, .. }| (person.group != 0).then_some(person.id));
        (choosing, leaders.len())
    }

    /// For the column `STREAM`.
    fn stream(&self, traveller: &Traveller, field: Option<usize>, exit: Option<u32>) -> u32 {
        let is_apart =
            field.is_some_and(|field| traveller.agreement(self.now, field) < SAME_STREAM);
        exit.filter(|_| is_apart).map_or(NONE, |exit| exit | BOUND_FOR_EXIT)
    }

    /// The exit that a party has chosen, and whether it has to keep to it so as not to part.
    fn commitment(&self, party: &[Traveller]) -> (u32, bool) {
        let (first, size) = (party[0].person.leader(), (party[0].person.group & 15).max(1));
        let exits = (first..first + size).map(|id| self.minds.of(CHOSEN_EXIT, id));
        let is_almost_out = |member: &Traveller| {
            member.way.is_some_and(|way| way.length.element_sum() < ALMOST_OUT)
        };
        let is_bound = party.len() < size as usize
            || size > 1 && self.now.step > 0 && party.iter().any(is_almost_out);
        let own = party.iter().map(|member| self.minds.of(CHOSEN_EXIT, member.person.id));
        (own.chain(exits).find(|&exit| exit != NONE).unwrap_or(NONE), is_bound)
    }

    /// Those of the candidates that a party knows of, and has room to set out on.
    fn known_candidates(
        &mut self,
        party: &[Traveller],
        all: Vec<Candidate>,
        has_set_out: bool,
    ) -> Vec<Candidate> {
        let (now, first) = (self.now, &party[0]);
        let has_to_turn = self.turning.binary_search(&first.person.leader()).is_ok();
        if has_to_turn && let Some(own) = Candidate::new(now, self.ways, first, None) {
            knowledge::learn(now, self.minds, first.person, own.exit);
            return vec![own];
        }
        let knows = |it: &Candidate| knowledge::knows(now, self.minds, first.person, it.exit);
        if !all.iter().any(knows) {
            return Vec::from_iter(self.search(party, &all));
        }
        let mut known = all;
        known.retain(knows);
        let is_against = |field: usize| first.agreement(now, field) < 0.0;
        // Whoever has set out against the others may go on, as the way may be free.
        let may_go_on = has_set_out && first.field.is_some_and(is_against);
        let against = known.iter().filter(|candidate| is_against(candidate.field)).count();
        if (1..known.len()).contains(&against) && !may_go_on && is_in_single_file(now, first.person)
        {
            known.retain(|candidate| !is_against(candidate.field));
        }
        known
    }

    fn choice<'c>(&mut self, party: &'c [Traveller], candidates: Vec<Candidate>) -> Choice<'c> {
        let (now, person) = (self.now, party[0].person);
        let (chosen, is_bound) = self.commitment(party);
        let has_set_out = now.step > 0 && party.iter().any(|member| member.start == 0.0);
        let mut known = self.known_candidates(party, candidates, has_set_out);
        if is_bound && known.iter().any(|candidate| candidate.exit == chosen) {
            known.retain(|candidate| candidate.exit == chosen);
        }
        let preferences = self.view.preferences(
            now,
            self.minds,
            person,
            known.iter().map(|candidate| candidate.exit),
        );
        Choice {
            party,
            candidates: known.into_iter().zip(preferences).collect(),
            chosen,
            has_set_out,
        }
    }

    fn weighing<'c>(&'c self, forecast: &'c Forecast) -> Weighing<'c> {
        Weighing { now: self.now, minds: self.minds, ways: self.ways, forecast }
    }

    /// Whoever sees no better way than their own keeps to it. The others decide one after another, as each
    /// changes the forecast for the next.
    fn decide(&mut self, choices: &[Choice], forecast: &mut Forecast) {
        let restless = self.now.map(choices, |choice| {
            let (best, _) = self.weighing(forecast).best(choice)?;
            let is_on_it = |member: &Traveller| {
                member.field == Some(best.field)
                    && self.minds.of(CHOSEN_FIELD, member.person.id) != NONE
                    && self.minds.of(CHOSEN_EXIT, member.person.id) == best.exit
                    && member.way.is_some_and(|way| self.ways.goal(way) == best.exit)
            };
            let first = &choice.party[0];
            (!choice.party.iter().all(is_on_it))
                .then(|| (forecast.time_left(self.ways, first), first.person.id, choice))
        });
        let mut restless = Vec::from_iter(restless.into_iter().flatten());
        // The last in a queue leave it first, which may be relief enough for those before them.
        restless.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        for (.., choice) in restless {
            let Some((best, is_change)) = self.weighing(forecast).best(choice) else { continue };
            let is_change_of_mind = is_change && choice.chosen != NONE && choice.has_set_out;
            for member in choice.party {
                self.take(member, (best.number, is_change_of_mind), forecast);
            }
        }
    }

    /// For a party that knows none of the ways out. It wanders until its time is up, and then comes
    /// upon any one of them.
    fn search(&mut self, party: &[Traveller], all: &[Candidate]) -> Option<Candidate> {
        let (now, person) = (self.now, party[0].person);
        if !all.is_empty() {
            let since = &mut self.minds.get_mut(SEARCH_STEP)[person.leader() as usize];
            *since = (*since).min(if party[0].start > 0.0 { NONE } else { now.step });
            if now.world.scenario.time_of(now.step.saturating_sub(*since))
                >= now.parameters.search_time.into()
            {
                let lot = |exit: u32| now.lot(person, exit, Purpose::Preference);
                let found = *all.iter().min_by(|a, b| lot(a.exit).total_cmp(&lot(b.exit)))?;
                knowledge::learn(now, self.minds, person, found.exit);
                return Some(found);
            }
        }
        for id in party.iter().map(|member| member.person.id) {
            self.minds.get_mut(CHOSEN_FIELD)[id as usize] =
                if all.is_empty() { NONE } else { SEARCHING };
            self.minds.reset(CHOSEN_EXIT, id);
            self.minds.reset(NEXT_BOTTLENECK, id);
        }
        None
    }

    fn take(
        &mut self,
        member: &Traveller,
        (number, is_change_of_mind): (Option<usize>, bool),
        forecast: &mut Forecast,
    ) {
        let id = member.person.id as usize;
        // Whoever cannot go with their group goes as they can.
        let found = [number, None]
            .into_iter()
            .find_map(|number| Candidate::new(self.now, self.ways, member, number));
        let Some(Candidate { field, way, exit, .. }) = found else { return };
        let stops = |way: Option<Way>| {
            way.into_iter().flat_map(|way| self.ways.stops(way)).map(|stop| stop.crossing)
        };
        if !stops(member.way).eq(stops(Some(way))) {
            forecast.join(self.ways, member, way);
            self.switched += 1;
        }
        self.minds.get_mut(CHOSEN_FIELD)[id] = self.now.world.field_routes[field].field;
        self.minds.get_mut(CHOSEN_EXIT)[id] = exit;
        self.minds.get_mut(STREAM)[id] = self.stream(member, Some(field), Some(exit));
        self.minds.get_mut(NEXT_BOTTLENECK)[id] =
            self.ways.first_stop(way).map_or(NONE, |stop| stop.crossing);
        self.minds.get_mut(CHANGES_OF_MIND)[id] += u32::from(is_change_of_mind);
        self.minds.reset(SEARCH_STEP, id as u32);
    }
}

/// Seconds after which everyone has thought again.
fn reconsidering(now: &Situation, ways: &Ways, travellers: &[Traveller]) -> f32 {
    let stops = travellers.iter().filter_map(|traveller| ways.first_stop(traveller.way?));
    let (count, stops) =
        stops.fold((0, 0), |(count, sum), stop| (count + 1, sum + u64::from(stop.count)));
    let ways_on_offer = now.world.field_routes.len() as f32 / now.world.alternatives.len() as f32;
    let weighings = stops as f32 / count.max(1) as f32 * ways_on_offer;
    let seconds = (weighings / WEIGHINGS_A_SECOND).max(travellers.len() as f32 / CHOOSERS_A_SECOND);
    seconds.clamp(*RECONSIDERING.start(), *RECONSIDERING.end())
}
