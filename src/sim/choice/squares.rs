//! Finds who is near among some of the people.

use std::collections::HashMap;

use glam::IVec2;

use crate::model::records::{Person, SIGHT};
use crate::world::World;

/// Metres between two bodies, within which one holds up the other.
const TOUCHING: f32 = 0.4;
/// Share of their desired speed below which someone is held up.
const STUCK_RATIO: f32 = 0.3;

/// People by surface and by square of side `SIGHT`.
pub(super) struct Squares<'a>(HashMap<(u32, IVec2), Vec<&'a Person>>);

fn square(person: &Person) -> IVec2 {
    (person.position / SIGHT).floor().as_ivec2()
}

impl<'a> Squares<'a> {
    pub fn new(people: impl Iterator<Item = &'a Person>) -> Self {
        let mut squares: HashMap<_, Vec<_>> = HashMap::new();
        people.for_each(|person| {
            squares.entry((person.surface(), square(person))).or_default().push(person)
        });
        Self(squares)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those within `SIGHT` of someone, behind a wall or not.
    pub fn near(&self, person: &Person) -> impl Iterator<Item = &'a Person> + Clone {
        let around = (0..9).map(|place| square(person) + IVec2::new(place % 3 - 1, place / 3 - 1));
        let near =
            around.filter_map(|square| self.0.get(&(person.surface(), square))).flatten().copied();
        near.filter(|other| other.position.distance(person.position) < SIGHT)
    }
}

pub(super) fn is_in_view(world: &World, person: &Person, other: &Person) -> bool {
    world.venue().has_clear_line(person.surface(), person.position, other.position)
}

pub(super) fn touches(world: &World, person: &Person, other: &Person) -> bool {
    person.position.distance(other.position) < person.radius + other.radius + TOUCHING
        && is_in_view(world, person, other)
}

pub(super) fn is_stuck(person: &Person) -> bool {
    person.speed_ratio < STUCK_RATIO
}
