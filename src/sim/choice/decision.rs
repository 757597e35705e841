//! People weigh the ways that they know, each at their own moments and with a reluctance to change, as in
//! FDS+Evac and Pathfinder. The terms are our own.

use super::forecast::Forecast;
use super::knowledge::{self, View};
use super::single_file::{having_to_turn, is_in_single_file};
use super::situation::Situation;
use super::traveller::{Pace, Traveller};
use super::ways::{Way, Ways};
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::random::Purpose;
use crate::world::navigation::field_kind::FieldKind;

/// Seconds after which someone thinks again. It is longer where there is much to weigh: the bottlenecks of
/// all their ways, at so many a second.
const RECONSIDERING: std::ops::RangeInclusive<f32> = 3.0..=20.0;
const WEIGHINGS_A_SECOND: f32 = 4.0;
/// Of the time from setting out to leaving, the share that another way must save on top of `routing.reluctance`.
const RELATIVE_RELUCTANCE: f32 = 0.05;
/// Seconds that another way must save someone who has not set out.
const UNCOMMITTED_RELUCTANCE: f32 = 0.5;
/// Seconds by which a stranger may like one exit better, where nothing else decides.
const WHIM: f32 = 1.0;
/// Cosine between a way and that of the route's own field, below which it is another stream.
const SAME_STREAM: f32 = 0.7;
/// Metres from its exit within which one member commits a whole group.
const ALMOST_OUT: f32 = 5.0;

/// A way that someone could take.
#[derive(Clone, Copy)]
struct Candidate {
    field: usize,
    way: Way,
    exit: u32,
}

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
            (Forecast::new(now, ways, &travellers), View::new(now, ways, &travellers));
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
        choosing.sort_unstable_by_key(|traveller| traveller.person.id);
        let parties = choosing.chunk_by(|a, b| a.person.leader() == b.person.leader());
        let parties =
            parties.filter(|party| leaders.binary_search(&party[0].person.leader()).is_ok());
        // The last in a queue leave it first, which may be relief enough for those before them.
        let mut parties: Vec<(f32, &[Traveller])> =
            parties.map(|party| (round.time_left(&party[0]), party)).collect();
        parties.sort_by(|a, b| b.0.total_cmp(&a.0));
        parties.into_iter().for_each(|(_, party)| round.decide(party));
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

    /// The fields of someone's route, the alternatives first.
    fn fields(&self, person: &Person) -> impl Iterator<Item = usize> + use<> {
        let own = self.now.world.field_number(self.now.route(person).field);
        self.now.world.alternatives[own].clone().chain([own])
    }

    /// The ways by which all of a party would get to one exit, as seen from its first member.
    fn candidates(&mut self, party: &[Traveller]) -> Vec<(usize, Candidate)> {
        let (now, mut found, mut parting) = (self.now, Vec::new(), Vec::new());
        for (number, field) in self.fields(party[0].person).enumerate() {
            let Some(first) =
                (!now.is_idle(field)).then(|| self.candidate(&party[0], number)).flatten()
            else {
                continue;
            };
            let is_common = party[1..].iter().all(|member| {
                self.candidate(member, number).is_some_and(|own| own.exit == first.exit)
            });
            if is_common { &mut found } else { &mut parting }.push((number, first));
        }
        if found.is_empty() { parting } else { found }
    }

    /// Members of a group may differ in size, and so in their fields. `number` counts among a person's own.
    fn candidate(&mut self, traveller: &Traveller, number: usize) -> Option<Candidate> {
        let field = self.fields(traveller.person).nth(number)?;
        let way = self.ways.trace(self.now, field, traveller.node)?;
        Some(Candidate { field, way, exit: self.ways.goal(way) })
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
        has_set_out: bool,
    ) -> Vec<(usize, Candidate)> {
        let (now, first) = (self.now, &party[0]);
        let has_to_turn = self.turning.binary_search(&first.person.leader()).is_ok();
        let all = self.candidates(party);
        if has_to_turn {
            let own = self.fields(first.person).count() - 1;
            if let Some(candidate) = self.candidate(first, own) {
                knowledge::learn(now, self.minds, first.person, candidate.exit);
                return vec![(own, candidate)];
            }
        }
        let mut known = all.clone();
        known.retain(|(_, candidate)| {
            knowledge::knows(now, self.minds, first.person, candidate.exit)
        });
        if known.is_empty() {
            known.extend(self.search(party, &all));
        }
        let is_against = |field: usize| first.agreement(now, field) < 0.0;
        // Whoever has set out against the others may go on, as the way may be free.
        let may_go_on = has_set_out && first.field.is_some_and(is_against);
        let against = known.iter().filter(|(_, candidate)| is_against(candidate.field)).count();
        if (1..known.len()).contains(&against) && !may_go_on && is_in_single_file(now, first.person)
        {
            known.retain(|(_, candidate)| !is_against(candidate.field));
        }
        known
    }

    fn decide(&mut self, party: &[Traveller]) {
        let (now, person) = (self.now, party[0].person);
        let (chosen, is_bound) = self.commitment(party);
        let has_set_out = now.step > 0 && party.iter().any(|member| member.start == 0.0);
        let mut known = self.known_candidates(party, has_set_out);
        if is_bound && known.iter().any(|(_, candidate)| candidate.exit == chosen) {
            known.retain(|(_, candidate)| candidate.exit == chosen);
        }
        let preferences = self.preferences(person, &known);
        if let Some((number, is_change)) =
            self.best(party, known.into_iter().zip(preferences), chosen, has_set_out)
        {
            party.iter().for_each(|member| {
                self.take(member, number, is_change && chosen != NONE && has_set_out)
            });
        }
    }

    /// The number of the candidate that costs a party least, and whether it is another way than now.
    /// Each comes with the seconds that count against its exit.
    fn best(
        &self,
        party: &[Traveller],
        candidates: impl Iterator<Item = ((usize, Candidate), f32)>,
        chosen: u32,
        has_set_out: bool,
    ) -> Option<(usize, bool)> {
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
        let mut candidates = Vec::from_iter(candidates);
        candidates.sort_by_key(|((_, candidate), _)| is_change(candidate));
        let (mut least, mut best) = (f32::MAX, None);
        for ((number, candidate), preference) in candidates {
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
                (least, best) = (cost, Some((number, is_change(&candidate))));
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

    /// For each candidate, the seconds that count against its exit.
    fn preferences(&mut self, person: &Person, known: &[(usize, Candidate)]) -> Vec<f32> {
        let (now, exits) = (self.now, known.iter().map(|(_, candidate)| candidate.exit));
        let signed = self.minds.of(SIGNED_EXIT, person.leader());
        if exits.clone().any(|exit| exit == signed) {
            return exits
                .map(|exit| f32::from(exit != signed) * now.parameters.unfamiliar_cost)
                .collect();
        }
        if signed != NONE {
            self.minds.reset(SIGNED_EXIT, person.leader());
        }
        if exits.clone().any(|exit| knowledge::is_familiar(now, person, exit)) {
            let cost = |exit| {
                if knowledge::is_familiar(now, person, exit) {
                    0.0
                } else {
                    knowledge::unfamiliar_cost(now, person)
                }
            };
            return exits.map(cost).collect();
        }
        let others: Vec<u32> = self.view.walkers(now, person).map(|(_, exit)| exit).collect();
        let cost = |exit: u32| {
            let elsewhere = others.iter().filter(|&&theirs| theirs != exit).count() as f32
                / others.len().max(1) as f32;
            elsewhere * now.parameters.conformity
                + now.lot(person, exit, Purpose::Preference) * WHIM
        };
        exits.map(cost).collect()
    }

    /// For a party that knows none of the ways out. It wanders until its time is up, and then comes
    /// upon any one of them.
    fn search(
        &mut self,
        party: &[Traveller],
        all: &[(usize, Candidate)],
    ) -> Option<(usize, Candidate)> {
        let (now, person) = (self.now, party[0].person);
        if !all.is_empty() {
            let since = &mut self.minds.get_mut(SEARCH_STEP)[person.leader() as usize];
            *since = (*since).min(if party[0].start > 0.0 { NONE } else { now.step });
            if now.world.scenario.time_of(now.step.saturating_sub(*since))
                >= now.parameters.search_time.into()
            {
                let lot = |exit: u32| now.lot(person, exit, Purpose::Preference);
                let found = *all.iter().min_by(|a, b| lot(a.1.exit).total_cmp(&lot(b.1.exit)))?;
                knowledge::learn(now, self.minds, person, found.1.exit);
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

    fn take(&mut self, member: &Traveller, number: usize, is_change_of_mind: bool) {
        let id = member.person.id as usize;
        // Whoever cannot go with their group goes as they can.
        let own = self.fields(member.person).count() - 1;
        let Some(Candidate { field, way, exit }) =
            self.candidate(member, number).or_else(|| self.candidate(member, own))
        else {
            return;
        };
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

/// Seconds that decide between fields which lead the same way. That of one exit leads to no other
/// however the delays change, and a detour that nobody follows can be used anew.
fn handicap(kind: &FieldKind) -> f32 {
    match kind {
        FieldKind::Exits(_) => 0.0,
        FieldKind::Nearest | FieldKind::Shared(_) => 1.0,
        FieldKind::Detour | FieldKind::StepFree => 2.0,
    }
}
