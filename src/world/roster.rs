//! Everyone of a run as they started, and how a changed plan takes them over.
//!
//! People are drawn crowd by crowd, and numbered as they are drawn. That number follows them through
//! edits. Their ids are the same numbers, closed up where someone is `absent`.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::World;
use super::layout::{Inlet, PRESENT, Person};
use super::placement::Arrivals;
use crate::plain_data;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Roster {
    /// By crowd.
    pub sizes: Vec<u32>,
    /// As in `World`.
    #[serde(with = "plain_data")]
    pub present: Vec<Person>,
    #[serde(with = "plain_data")]
    pub queued: Vec<Person>,
    #[serde(with = "plain_data")]
    pub inlets: Vec<Inlet>,
}

/// A run that is under way.
#[derive(Clone, Copy)]
pub(crate) struct Earlier<'a> {
    pub roster: &'a Roster,
    pub step: u32,
}

impl Person {
    /// Takes a new id. Their group's members have to be moved by the same amount.
    pub fn renumber(&mut self, id: u32) {
        if self.group != 0 {
            self.group = self.group.wrapping_add(id.wrapping_sub(self.id) << 4);
        }
        self.id = id;
    }
}

impl Roster {
    /// Gives each person what `change` makes of them, and drops those for whom it has nothing.
    fn filter_map(&self, change: impl Fn(&Person) -> Option<Person>) -> Self {
        let mut queued = Vec::new();
        let mut requeue = |inlet: &Inlet| {
            let first = queued.len() as u32;
            queued.extend(
                self.queued[inlet.first as usize..inlet.end as usize].iter().filter_map(&change),
            );
            Inlet { first, end: queued.len() as u32, ..*inlet }
        };
        let inlets = self.inlets.iter().map(&mut requeue).collect();
        Self {
            sizes: self.sizes.clone(),
            present: self.present.iter().filter_map(&change).collect(),
            queued,
            inlets,
        }
    }

    /// By number.
    pub fn everyone(&self) -> Vec<Person> {
        let mut everyone = [&self.present[..], &self.queued].concat();
        everyone.sort_unstable_by_key(|person| person.id);
        everyone
    }
}

impl World {
    /// With those who are absent, and with numbers for ids.
    pub fn roster(&self) -> Roster {
        self.full_roster.clone().unwrap_or_else(|| Roster {
            sizes: self.crowd_sizes.clone(),
            present: self.present.clone(),
            queued: self.queued.clone(),
            inlets: self.inlets.clone(),
        })
    }

    /// By id.
    pub fn numbers(&self) -> Vec<u32> {
        if self.full_roster.is_some() {
            self.numbers.clone()
        } else {
            (0..self.head_count() as u32).collect()
        }
    }

    /// The people of an earlier run where they started, on this plan's routes. Any whom it did not
    /// have start now, at their stated positions.
    pub(super) fn take_over(&self, crowds: &[Arrivals], earlier: Earlier) -> Roster {
        let drawn: Vec<&Person> = crowds.iter().flat_map(|crowd| &crowd.people).collect();
        let mut roster = earlier.roster.filter_map(|person| {
            let mut person = *person;
            person.set_whereabouts(PRESENT, person.sheet(), drawn.get(person.id as usize)?.route());
            Some(person)
        });
        let known = (earlier.roster.present.len() + earlier.roster.queued.len()) as u32;
        for Arrivals { crowd, people, .. } in crowds {
            let places = crowd.shapes.iter().flat_map(|shape| {
                let sheet = self.plan.sheet_of(shape.level).unwrap_or_default() as u32;
                self.plan.points(shape).into_iter().map(move |point| (sheet, point.as_vec2()))
            });
            for (person, (sheet, position)) in
                people.iter().zip(places).filter(|(person, _)| person.id >= known)
            {
                let mut person =
                    Person { position, due_step: person.due_step + earlier.step, ..*person };
                person.set_whereabouts(PRESENT, sheet, person.route());
                roster.present.push(person);
            }
        }
        roster
    }

    /// Makes a roster this world's, less those who are absent.
    pub(super) fn enrol(&mut self, mut roster: Roster, sizes: Vec<u32>) {
        let firsts =
            sizes.iter().scan(0, |next, size| Some(std::mem::replace(next, *next + size)..*next));
        let listed = self.scenario.crowds.iter().zip(firsts).flat_map(|(crowd, numbers)| {
            crowd
                .absent
                .iter()
                .map(move |member| (numbers.start + member, numbers.end))
                .filter(|(number, end)| number < end)
        });
        let absent: HashSet<u32> = listed.map(|(number, _)| number).collect();
        (roster.sizes, self.full_roster) = (sizes, None);
        if !absent.is_empty() {
            let everyone = roster.everyone();
            let groups: HashSet<u32> = everyone
                .iter()
                .filter(|p| p.group != 0 && absent.contains(&p.id))
                .map(|p| p.group)
                .collect();
            let attending =
                everyone.iter().filter(|p| !absent.contains(&p.id) && !groups.contains(&p.group));
            self.numbers = attending.map(|person| person.id).collect();
            let speeds = &mut self.terrain.lookup[self.terrain.stair_speeds as usize..];
            self.numbers
                .iter()
                .enumerate()
                .for_each(|(id, &number)| speeds[id] = speeds[number as usize]);
            let closed_up = roster.filter_map(|person| {
                let mut person = *person;
                person.renumber(self.numbers.binary_search(&person.id).ok()? as u32);
                Some(person)
            });
            self.full_roster = Some(std::mem::replace(&mut roster, closed_up));
        }
        Roster {
            sizes: self.crowd_sizes,
            present: self.present,
            queued: self.queued,
            inlets: self.inlets,
        } = roster;
    }
}
