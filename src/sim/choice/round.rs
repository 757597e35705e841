//! People weigh the ways that they know, each at their own moments and with a reluctance to change, as in
//! FDS+Evac and Pathfinder. The terms are our own.

use super::candidates::Candidate;
use super::forecast::Forecast;
use super::knowledge::{self, View};
use super::single_file::{having_to_turn, is_in_single_file};
use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::{Way, Ways};
use super::weighing::Weighing;
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::random::Purpose;

/// Seconds after which someone thinks again. It is longer where there is much to weigh: the bottlenecks of
/// all their ways, at so many a second.
const RECONSIDERING: std::ops::RangeInclusive<f32> = 3.0..=20.0;
const WEIGHINGS_A_SECOND: f32 = 4.0;
/// Cosine between a way and that of the route's own field, below which it is another stream.
const SAME_STREAM: f32 = 0.7;
/// Metres from its exit within which one member commits a whole group.
const ALMOST_OUT: f32 = 5.0;

/// One round of choices.
pub(crate) struct Round<'a, 'b> {
    now: &'b Situation<'a>,
    minds: &'b mut Columns,
    ways: &'b mut Ways,
    forecast: Forecast,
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
        let (forecast, view) =
            (Forecast::new(now, ways, &travellers), View::new(now, minds, ways, &travellers));
        let weighings = forecast.stops_a_way * now.world.field_routes.len() as f32
            / now.world.alternatives.len() as f32;
        let turns = ((weighings / WEIGHINGS_A_SECOND)
            .clamp(*RECONSIDERING.start(), *RECONSIDERING.end())
            / seconds)
            .ceil() as u32;
        let is_due = |id: u32| number.is_none_or(|number| id % turns == number % turns);
        let turning = having_to_turn(now, &travellers);
        let (mut choosing, mut leaders) = (Vec::new(), turning.clone());
        let mut round = Self { now, minds, ways, forecast, view, turning, switched: 0 };
        for traveller in
            travellers.iter().filter(|traveller| now.route(traveller.person).next == NONE)
        {
            let person = traveller.person;
            let has_to = round.observe(traveller, is_due(person.leader()));
            leaders.extend(has_to.then_some(person.leader()));
            let may_have_to = person.group != 0 || round.turning.binary_search(&person.id).is_ok();
            choosing.extend((has_to || may_have_to).then_some(*traveller));
        }
        leaders.sort_unstable();
        // Members of a group come together, and all others stay in the order of their cells, in which
        // their ways are much faster to look up.
        choosing.retain(|traveller| leaders.binary_search(&traveller.person.leader()).is_ok());
        choosing.sort_by_key(|Traveller { person, .. }| (person.group != 0).then_some(person.id));
        let parties = choosing.chunk_by(|a, b| a.person.leader() == b.person.leader());
        let mut candidates = Vec::new();
        let mut parties = Vec::from_iter(parties.map(|party| {
            let first = candidates.len();
            Candidate::list(now, round.ways, party, &mut candidates);
            (round.time_left(&party[0]), party, first..candidates.len())
        }));
        // The last in a queue leave it first, which may be relief enough for those before them.
        parties.sort_unstable_by(|a, b| {
            b.0.total_cmp(&a.0).then_with(|| a.1[0].person.id.cmp(&b.1[0].person.id))
        });
        parties.into_iter().for_each(|(_, party, own)| round.decide(party, &candidates[own]));
        Outcome {
            choosers: leaders.len(),
            switched: round.switched,
            longest_waits: round.forecast.longest_waits(),
        }
    }

    /// Notes where someone's way leads, and what they see. Returns whether they choose now.
    fn observe(&mut self, traveller: &Traveller, is_due: bool) -> bool {
        let (now, person) = (self.now, traveller.person);
        let next = traveller.way.and_then(|way| self.ways.first_stop(way)).copied();
        self.minds.get_mut(NEXT_BOTTLENECK)[person.id as usize] =
            next.map_or(NONE, |stop| stop.crossing);
        self.minds.get_mut(STREAM)[person.id as usize] =
            self.stream(traveller, traveller.field, next.map(|stop| stop.goal));
        let is_on_course =
            next.is_some_and(|stop| stop.goal == self.minds.of(CHOSEN_EXIT, person.id));
        let has_read = self.view.read_signs(now, self.minds, self.ways, person);
        let chooses = is_due
            || has_read
            || !is_on_course
            || traveller.field.is_some_and(|field| now.is_idle(field));
        if chooses {
            self.view.look_around(now, self.minds, traveller);
        }
        chooses
    }

    /// For the column `STREAM`.
    fn stream(&self, traveller: &Traveller, field: Option<usize>, exit: Option<u32>) -> u32 {
        let is_apart =
            field.is_some_and(|field| traveller.agreement(self.now, field) < SAME_STREAM);
        exit.filter(|_| is_apart).map_or(NONE, |exit| exit | BOUND_FOR_EXIT)
    }

    fn time_left(&self, traveller: &Traveller) -> f32 {
        traveller.way.map_or(f32::MAX, |way| {
            let estimate = self.forecast.estimate(self.ways, traveller, way, |_, _, _| true);
            traveller.start + estimate.walking + estimate.waiting
        })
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
        all: &[Candidate],
        has_set_out: bool,
    ) -> Vec<Candidate> {
        let (now, first) = (self.now, &party[0]);
        let has_to_turn = self.turning.binary_search(&first.person.leader()).is_ok();
        if has_to_turn && let Some(own) = Candidate::new(now, self.ways, first, None) {
            knowledge::learn(now, self.minds, first.person, own.exit);
            return vec![own];
        }
        let mut known = all.to_vec();
        known.retain(|candidate| knowledge::knows(now, self.minds, first.person, candidate.exit));
        if known.is_empty() {
            known.extend(self.search(party, all));
        }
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

    fn decide(&mut self, party: &[Traveller], candidates: &[Candidate]) {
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
        let weighing =
            Weighing { now, minds: self.minds, ways: self.ways, forecast: &self.forecast };
        if let Some((best, is_change)) =
            weighing.best(party, known.into_iter().zip(preferences), chosen, has_set_out)
        {
            let is_change_of_mind = is_change && chosen != NONE && has_set_out;
            party.iter().for_each(|member| self.take(member, best.number, is_change_of_mind));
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

    fn take(&mut self, member: &Traveller, number: Option<usize>, is_change_of_mind: bool) {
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
            self.forecast.join(self.ways, member, way);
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
