//! Finds those who do not move and hold others up. Routes then lead round them, and where there is no
//! other way people edge past a late starter.

use std::collections::HashMap;

use glam::{IVec2, Vec2};

use crate::model::records::*;
use crate::scenario::LONG_WAIT;
use crate::world::World;
use crate::world::navigation::conditions::Obstruction;

/// Share of their desired speed below which someone is held up.
const STUCK_RATIO: f32 = 0.3;
/// Metres between two bodies, within which one holds up the other.
const TOUCHING: f32 = 0.4;
/// Cosine, above which someone is in one's way.
const AHEAD: f32 = 0.3;

/// People by surface and by square of side `SIGHT`.
struct Squares<'a>(HashMap<(u32, IVec2), Vec<&'a Person>>);

fn square(person: &Person) -> IVec2 {
    (person.position / SIGHT).floor().as_ivec2()
}

impl<'a> Squares<'a> {
    fn new(people: impl Iterator<Item = &'a Person>) -> Self {
        let mut squares: HashMap<_, Vec<_>> = HashMap::new();
        people.for_each(|person| {
            squares.entry((person.surface(), square(person))).or_default().push(person)
        });
        Self(squares)
    }

    fn in_sight(&self, world: &World, person: &Person) -> impl Iterator<Item = &'a Person> + Clone {
        let around = (0..9).map(|place| square(person) + IVec2::new(place % 3 - 1, place / 3 - 1));
        let near =
            around.filter_map(|square| self.0.get(&(person.surface(), square))).flatten().copied();
        near.filter(|other| {
            other.position.distance(person.position) < SIGHT
                && world.venue().has_clear_line(person.surface(), person.position, other.position)
        })
    }
}

fn is_walking(person: &Person, step: u32) -> bool {
    person.state == PRESENT && person.due_step <= step
}

fn touches(person: &Person, other: &Person) -> bool {
    person.position.distance(other.position) < person.radius + other.radius + TOUCHING
}

fn is_among(obstructions: &[Obstruction], person: &Person) -> bool {
    obstructions.binary_search_by_key(&person.id, |body| body.id).is_ok()
}

/// Those of `known` who still do not move, and all such in sight of someone whom one of them holds up.
pub(crate) fn find(
    world: &World,
    people: &[Person],
    step: u32,
    known: &[Obstruction],
) -> Vec<Obstruction> {
    let late = step.saturating_add(world.scenario.step_at(LONG_WAIT));
    let unmoving = people.iter().filter(|person| !is_walking(person, step));
    let new = Squares::new(unmoving.clone().filter(|person| {
        (person.state == FALLEN || person.due_step > late) && !is_among(known, person)
    }));
    let mut found: Vec<&Person> = unmoving.filter(|person| is_among(known, person)).collect();
    if !new.0.is_empty() {
        for person in people
            .iter()
            .filter(|person| is_walking(person, step) && person.speed_ratio < STUCK_RATIO)
        {
            let near = new.in_sight(world, person);
            let is_ahead = |other: &Person| {
                (other.position - person.position).normalize_or(Vec2::ZERO).dot(person.heading)
                    > AHEAD
            };
            if near.clone().any(|other| touches(person, other) && is_ahead(other)) {
                found.extend(near);
            }
        }
    }
    found.sort_unstable_by_key(|person| person.id);
    found.dedup_by_key(|person| person.id);
    let obstruction = |person: &Person| Obstruction {
        id: person.id,
        surface: person.surface(),
        position: person.position.into(),
        radius: person.radius,
        has_fallen: person.state == FALLEN,
    };
    found.into_iter().map(obstruction).collect()
}

/// The column `SQUEEZING`.
pub(crate) fn squeezing(
    world: &World,
    people: &[Person],
    step: u32,
    obstructions: &[Obstruction],
) -> Vec<u32> {
    let mut column = vec![0; world.head_count()];
    let seated = Squares::new(people.iter().filter(|person| {
        person.state == PRESENT && person.due_step > step && is_among(obstructions, person)
    }));
    if !seated.0.is_empty() {
        for person in people.iter().filter(|person| is_walking(person, step)) {
            for other in seated.in_sight(world, person).filter(|other| touches(person, other)) {
                (column[person.id as usize], column[other.id as usize]) = (1, 1);
            }
        }
    }
    column
}
