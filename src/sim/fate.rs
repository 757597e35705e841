//! What became of each person.

use super::Simulation;
use super::backend::Journey;
use crate::error::{Error, Result};
use crate::world::layout::{CAUGHT, INJURED, NONE, Ordeal, Person, UNREACHABLE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Out,
    NotArrived,
    WaitingToEnter,
    NotStarted,
    OnTheWay,
    Trapped,
    Injured,
    Caught,
}

impl Fate {
    pub fn name(self) -> &'static str {
        match self {
            Self::Out => "out",
            Self::NotArrived => "not_arrived",
            Self::WaitingToEnter => "waiting_to_enter",
            Self::NotStarted => "not_started",
            Self::OnTheWay => "on_the_way",
            Self::Trapped => "trapped",
            Self::Injured => "injured",
            Self::Caught => "caught",
        }
    }
}

/// Everyone the scenario asks for, at one moment.
pub(crate) struct Roll {
    /// Those who are inside, in order of id.
    pub people: Vec<Person>,
    /// By id, as are the rest.
    pub journeys: Vec<Journey>,
    /// Empty if nothing can befall anyone.
    pub ordeals: Vec<Ordeal>,
    pub fates: Vec<Fate>,
}

impl Simulation {
    pub(crate) fn ordeals(&mut self) -> Result<Vec<Ordeal>> {
        Ok(bytemuck::pod_collect_to_vec(&self.backend.ledger(0..self.world.ledger.ground)?))
    }

    /// Accounts for everyone, or fails.
    pub(crate) fn roll_call(&mut self) -> Result<Roll> {
        let (people, journeys, ordeals) = (self.people_by_id()?, self.journeys()?, self.ordeals()?);
        let mut fates = vec![Fate::Out; journeys.len()];
        let is_outside = |person: &&Person| journeys[person.id as usize].entry_step == NONE;
        for person in self.world.queued.iter().filter(is_outside) {
            let is_due = person.due_step < self.step;
            fates[person.id as usize] =
                if is_due { Fate::WaitingToEnter } else { Fate::NotArrived };
        }
        for person in &people {
            fates[person.id as usize] =
                match ordeals.get(person.id as usize).map(|ordeal| ordeal.cause) {
                    Some(INJURED) => Fate::Injured,
                    Some(CAUGHT) => Fate::Caught,
                    _ if person.due_step >= self.step => Fate::NotStarted,
                    _ if person.remaining >= UNREACHABLE => Fate::Trapped,
                    _ => Fate::OnTheWay,
                };
        }
        let count =
            |wanted: &[Fate]| fates.iter().filter(|fate| wanted.contains(fate)).count() as u32;
        let agrees =
            |(fate, journey): (&Fate, &Journey)| (*fate == Fate::Out) == (journey.exit != NONE);
        if !fates.iter().zip(&journeys).all(agrees)
            || people.len() as u32 + self.tally.evacuated != self.tally.entered
            || count(&[Fate::Out]) != self.tally.evacuated
            || count(&[Fate::Injured, Fate::Caught]) != self.tally.fallen
        {
            return Err(Error::Simulation(
                "the people present do not match the record of who came and went".to_owned(),
            ));
        }
        Ok(Roll { people, journeys, ordeals, fates })
    }
}
