//! Has people choose their way as the run goes on.

use std::time::Instant;

use super::simulation::Simulation;
use crate::error::Result;
use crate::model::records::columns::{CHOSEN_FIELD, Columns, SQUEEZING};
use crate::model::records::{NONE, Person, SEARCHING};
use crate::sim::choice::detours::{self, Demand};
use crate::sim::choice::minds::MINDS;
use crate::sim::choice::obstructions;
use crate::sim::choice::round::{Outcome, Round};
use crate::sim::choice::situation::Situation;
use crate::sim::choice::traveller::Traveller;
use crate::world::navigation::conditions::Diversions;

/// Seconds between rounds of choices. They follow the head count alone, not the size of the plan.
const INTERVALS: std::ops::RangeInclusive<f64> = 1.0..=4.0;
/// People for each of those seconds. A round reads the whole crowd.
const PEOPLE_A_SECOND: f64 = 10_000.0;
/// Rounds at the start, in which people choose until hardly anyone would choose otherwise.
const FIRST_ROUNDS: u32 = 12;
/// Share of people who still switch in a round that counts as settled.
const SETTLED: f64 = 0.005;
/// Times that the detours are revised at the start.
const FIRST_REVISIONS: usize = 3;
/// Rounds from one change of the diversions to the next. Each has all fields solved at once.
const ROUNDS_A_REVISION: u32 = 5;
/// Seconds without such a change, after which a detour may be taken from those who follow it.
const DETOUR_LIFE: f64 = 30.0;
/// People; for fewer, waking other threads costs more than it saves.
const FEWEST_IN_PARALLEL: usize = 2000;

impl Simulation {
    fn round_steps(&self) -> u32 {
        let seconds = (self.world.head_count() as f64 / PEOPLE_A_SECOND).ceil();
        self.world.scenario.step_at(seconds.clamp(*INTERVALS.start(), *INTERVALS.end()))
    }

    /// Whether it costs too much to have everyone choose again and again.
    fn is_large_crowd(&self) -> bool {
        self.world.head_count() as f64 > PEOPLE_A_SECOND
    }

    /// The first step from `step` on before which a round may be due, or `NONE`. It does not go by who has
    /// fallen, since when that becomes known depends on how a run is divided into calls.
    pub(super) fn next_round(&self, step: u32) -> u32 {
        let may_be_due = self.world.scenario.has_choice
            || self.may_be_obstructed(self.world.scenario.has_falls());
        if may_be_due { step.next_multiple_of(self.round_steps()) } else { NONE }
    }

    pub(super) fn is_round_due(&self) -> bool {
        self.step.is_multiple_of(self.round_steps())
            && (self.world.scenario.has_choice || self.may_be_obstructed(self.tally.fallen > 0))
    }

    fn may_be_obstructed(&self, has_fallen: bool) -> bool {
        let last_response =
            self.operations.last_response.map_or(0, |time| self.world.scenario.step_of(time));
        let has_late_starters = self.step <= self.last_start.max(last_response)
            && self.world.scenario.has_late_starters();
        !self.world.field_routes.is_empty()
            && (has_late_starters || has_fallen || !self.diversions.obstructions.is_empty())
    }

    /// With `is_for_all`, everyone chooses and not only those whose turn it is.
    pub(in crate::sim) fn choose_ways(&mut self, is_for_all: bool) -> Result<()> {
        let (started, solving) = (Instant::now(), self.backend.routing_time());
        let (people, step) = (self.backend.people()?, self.step);
        let mut minds = self.columns_of(&MINDS)?;
        let before = minds.clone();
        let is_due = self
            .diversions
            .revised
            .is_none_or(|revised| step >= revised + ROUNDS_A_REVISION * self.round_steps());
        let mut outcome = self.hold_rounds(&people, &mut minds, is_for_all)?;
        let is_first = step == 0 && !self.is_large_crowd();
        for _ in 0..if is_first { FIRST_REVISIONS } else { usize::from(is_due) } {
            let diversions = self.revised_diversions(&people, &minds, outcome.as_ref());
            if diversions == self.diversions {
                break;
            }
            if self.diversions.withdraw_changed(&diversions) {
                // Their followers choose another way, while the fields still show the old one.
                self.hold_rounds(&people, &mut minds, false)?;
            }
            self.diversions = Diversions { revised: Some(step), ..diversions };
            self.reroute()?;
            outcome = self.hold_rounds(&people, &mut minds, !self.is_large_crowd())?;
        }
        for index in MINDS.into_iter().filter(|&index| minds.0[index] != before.0[index]) {
            self.backend.set_column(index, &minds.0[index]);
        }
        // With facilities, operations see to that.
        let sets_squeezing =
            self.world.column_length(SQUEEZING.index) > 0 && !self.world.scenario.has_facilities();
        if sets_squeezing && self.diversions.revised.is_some() {
            let squeezing =
                obstructions::squeezing(&self.world, &people, step, &self.diversions.obstructions);
            self.backend.set_column(SQUEEZING.index, &squeezing);
        }
        self.choosing_time +=
            started.elapsed().saturating_sub(self.backend.routing_time() - solving);
        Ok(())
    }

    /// `None` if nobody has a choice.
    fn hold_rounds(
        &mut self,
        people: &[Person],
        minds: &mut Columns,
        is_for_all: bool,
    ) -> Result<Option<Outcome>> {
        if !self.world.scenario.has_choice {
            return Ok(None);
        }
        let (fields, round_steps) = (self.fields()?, self.round_steps());
        let mut ways = std::mem::take(&mut self.ways);
        let now = self.situation(people, &fields);
        ways.keep_up(&now, self.fields_version);
        let (number, seconds) =
            (now.step / round_steps, now.world.scenario.time_of(round_steps) as f32);
        let is_large_crowd = self.is_large_crowd();
        let outcome = self.workers.run(|may_fork| {
            let now =
                Situation { in_parallel: may_fork && people.len() >= FEWEST_IN_PARALLEL, ..now };
            let mut hold = |turn: Option<u32>| Round::hold(&now, minds, &mut ways, (turn, seconds));
            let mut outcome = hold((!is_for_all).then_some(number));
            for number in 1..if now.step == 0 { FIRST_ROUNDS } else { 1 } {
                if outcome.switched as f64 <= SETTLED * outcome.choosers as f64 {
                    break;
                }
                outcome = hold(is_large_crowd.then_some(number));
            }
            outcome
        });
        self.ways = ways;
        Ok(Some(outcome))
    }

    fn situation<'a>(&'a self, people: &'a [Person], fields: &'a [u32]) -> Situation<'a> {
        let Self { world, parameters, cost_grids, gate_states, diversions, paces, step, .. } = self;
        Situation {
            world,
            parameters,
            people,
            fields,
            cost_grids,
            gate_states,
            diversions,
            paces,
            extinctions: &self.atmosphere.1.extinctions,
            step: *step,
            in_parallel: false,
        }
    }

    /// For everyone who is on their way to an exit: their id, their node, and that exit.
    pub(crate) fn bound_for(&mut self) -> Result<Vec<[u32; 3]>> {
        let (people, fields, mut minds) =
            (self.backend.people()?, self.fields()?, Columns::default());
        minds.0[CHOSEN_FIELD.index] = self.backend.column(CHOSEN_FIELD.index)?;
        let mut ways = std::mem::take(&mut self.ways);
        let now = self.situation(&people, &fields);
        ways.keep_up(&now, self.fields_version);
        let travellers = Traveller::all(&now, &minds, &mut ways);
        let leaving =
            travellers.iter().filter(|traveller| now.route(traveller.person).next == NONE);
        let bound = leaving
            .filter_map(|traveller| {
                Some([traveller.person.id, traveller.node, ways.goal(traveller.way?)])
            })
            .collect();
        self.ways = ways;
        Ok(bound)
    }

    fn revised_diversions(
        &self,
        people: &[Person],
        minds: &Columns,
        outcome: Option<&Outcome>,
    ) -> Diversions {
        let (world, mut diversions) = (&self.world, self.diversions.clone());
        if self.may_be_obstructed(self.tally.fallen > 0) {
            diversions.obstructions =
                obstructions::find(world, people, self.step, &diversions.obstructions);
        }
        if let Some(outcome) = outcome {
            let mut followers = vec![0; world.field_routes.len()];
            let chosen = people.iter().map(|person| minds.of(CHOSEN_FIELD, person.id));
            chosen
                .filter(|&field| field < SEARCHING)
                .for_each(|field| followers[world.field_number(field)] += 1);
            let age = self.step - diversions.revised.unwrap_or(0);
            let may_withdraw = age >= world.scenario.step_at(DETOUR_LIFE);
            let demand = Demand {
                gate_states: &self.gate_states,
                waits: &outcome.longest_waits,
                followers: &followers,
                may_withdraw,
            };
            detours::revise(world, &demand, &mut diversions);
        }
        diversions
    }
}
