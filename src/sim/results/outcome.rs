//! What became of each person.

use crate::error::{Error, Result};
use crate::model::records::columns::{Columns, ENTRY_STEP, EXIT, EXIT_STEP, FALL_CAUSE};
use crate::model::records::{
    CAUGHT, INJURED, NONE, OVERCOME, Person, RIDING, SHELTERED, UNREACHABLE,
};
use crate::sim::clock::simulation::Simulation;
use crate::sim::operations::activity::Activity;

/// How someone stands: the column `fate` of `agents.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Has left by an exit.
    Out,
    /// Is safe in a refuge.
    InRefuge,
    /// Of an inflow, and still outside at the alarm.
    TurnedAway,
    /// In a zone of their itinerary.
    Staying,
    /// Of an inflow, and not due yet.
    NotArrived,
    /// Of an inflow and due, but with no room to enter.
    WaitingToEnter,
    /// Still within their pre-movement time.
    NotStarted,
    /// Walking or queueing.
    OnTheWay,
    /// Cut off by hazards, or by closed doors or exits.
    Trapped,
    /// Fallen under the load of the crowd.
    Injured,
    /// Reached by a hazard.
    Caught,
    /// Stopped by a toxic dose or a heat dose.
    Overcome,
}

impl Outcome {
    /// Of someone who is inside before a step. It reads the columns `FALL_CAUSE` and `ACTIVITY`.
    pub(super) fn of(person: &Person, columns: &Columns, step: u32) -> Self {
        let activity = Activity::of(columns, person.id);
        match columns.of(FALL_CAUSE, person.id) {
            INJURED => Self::Injured,
            CAUGHT => Self::Caught,
            OVERCOME => Self::Overcome,
            _ if activity == Activity::Staying => Self::Staying,
            _ if person.state == RIDING
                || matches!(activity, Activity::Queueing | Activity::BeingServed) =>
            {
                Self::OnTheWay
            }
            // With operations, whoever has just been let go is due in this very step.
            _ if activity == Activity::Walking && person.due_step == step => Self::OnTheWay,
            _ if person.due_step >= step => Self::NotStarted,
            _ if person.remaining >= UNREACHABLE => Self::Trapped,
            _ => Self::OnTheWay,
        }
    }

    /// As results have it, such as `on_the_way`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Out => "out",
            Self::InRefuge => "in_refuge",
            Self::TurnedAway => "turned_away",
            Self::Staying => "staying",
            Self::NotArrived => "not_arrived",
            Self::WaitingToEnter => "waiting_to_enter",
            Self::NotStarted => "not_started",
            Self::OnTheWay => "on_the_way",
            Self::Trapped => "trapped",
            Self::Injured => "injured",
            Self::Caught => "caught",
            Self::Overcome => "overcome",
        }
    }
}

/// One person's coming and going, in steps since the start; `NONE` for not yet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct EntryAndExit {
    pub entry_step: u32,
    pub exit_step: u32,
    pub exit: u32,
}

impl EntryAndExit {
    /// By id.
    pub fn all(columns: &Columns) -> impl Iterator<Item = Self> {
        let steps = columns.get(ENTRY_STEP).iter().zip(columns.get(EXIT_STEP));
        steps.zip(columns.get(EXIT)).map(|((&entry_step, &exit_step), &exit)| Self {
            entry_step,
            exit_step,
            exit,
        })
    }
}

/// Everyone the scenario asks for, at one moment.
pub(crate) struct Outcomes {
    /// Those who are still to get out, in order of id.
    pub people: Vec<Person>,
    /// By id, as are the rest.
    pub entries_and_exits: Vec<EntryAndExit>,
    /// Those that have a row for each person.
    pub columns: Columns,
    pub outcomes: Vec<Outcome>,
}

impl Simulation {
    /// By id.
    pub(crate) fn entries_and_exits(&mut self) -> Result<Vec<EntryAndExit>> {
        let columns = self.columns_of(&[ENTRY_STEP.index, EXIT_STEP.index, EXIT.index])?;
        Ok(EntryAndExit::all(&columns).collect())
    }

    /// Accounts for everyone, or fails.
    pub(crate) fn outcomes(&mut self) -> Result<Outcomes> {
        let (mut people, columns) =
            (self.backend.bodies()?, self.backend.columns(|column| column.per.is_person)?);
        let sheltered = Vec::from_iter(
            people.iter().filter(|person| person.state == SHELTERED).map(|person| person.id),
        );
        people.retain(|person| person.is_inside() || person.state == RIDING);
        people.sort_unstable_by_key(|person| person.id);
        let entries_and_exits: Vec<_> = EntryAndExit::all(&columns).collect();
        let mut outcomes = vec![Outcome::Out; entries_and_exits.len()];
        let is_outside =
            |person: &&Person| entries_and_exits[person.id as usize].entry_step == NONE;
        for person in self.world.queued.iter().filter(is_outside) {
            outcomes[person.id as usize] = match person.due_step < self.step {
                _ if self.operations.alarm.is_some() => Outcome::TurnedAway,
                true => Outcome::WaitingToEnter,
                false => Outcome::NotArrived,
            };
        }
        sheltered.into_iter().for_each(|id| outcomes[id as usize] = Outcome::InRefuge);
        for person in &people {
            outcomes[person.id as usize] = Outcome::of(person, &columns, self.step);
        }
        let count = |wanted: &[Outcome]| {
            outcomes.iter().filter(|outcome| wanted.contains(outcome)).count() as u32
        };
        let agrees = |(outcome, entry_and_exit): (&Outcome, &EntryAndExit)| {
            matches!(outcome, Outcome::Out | Outcome::InRefuge) == (entry_and_exit.exit != NONE)
        };
        if !outcomes.iter().zip(&entries_and_exits).all(agrees)
            || people.len() as u32 + self.tally.evacuated != self.tally.entered
            || count(&[Outcome::Out, Outcome::InRefuge]) != self.tally.evacuated
            || count(&[Outcome::Injured, Outcome::Caught, Outcome::Overcome]) != self.tally.fallen
        {
            return Err(Error::Simulation(
                "the people present do not match the record of who came and went".to_owned(),
            ));
        }
        Ok(Outcomes { people, entries_and_exits, columns, outcomes })
    }
}
