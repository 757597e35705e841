//! Where two cannot pass each other, as in a row of seats, people who chose opposite ways would stand
//! face to face for ever. There everyone goes as their route's own field does, whose ways never meet head-on.

use std::collections::HashMap;

use glam::Vec2;

use super::situation::Situation;
use super::squares::{Squares, is_stuck, touches};
use super::traveller::Traveller;
use crate::model::records::*;

/// Metres of width that two people need to pass each other with any ease.
pub(super) const PASSING_WIDTH: f32 = 0.8;
/// Cosine, below which two walls lie to either side of someone.
const EITHER_SIDE: f32 = -0.7;

pub(super) fn is_in_single_file(now: &Situation, person: &Person) -> bool {
    let terrain = &now.world.terrain;
    let walls = terrain
        .edges_near(terrain.cell_at(person.surface(), person.position))
        .filter(|edge| edge.kind == WALL);
    let offsets = walls.map(|wall| wall.closest_point(person.position) - person.position);
    let near = offsets.filter(|offset| offset.length_squared() < PASSING_WIDTH * PASSING_WIDTH);
    let Some(nearest) =
        near.clone().min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
    else {
        return false;
    };
    near.into_iter().any(|other| {
        other.length() + nearest.length() < PASSING_WIDTH
            && other.normalize_or_zero().dot(nearest.normalize_or_zero()) < EITHER_SIDE
    })
}

/// The leaders, in order, of those who are stuck face to face with someone and go against their route's own field.
pub(super) fn having_to_turn(now: &Situation, travellers: &[Traveller]) -> Vec<u32> {
    let stuck = travellers.iter().filter(|traveller| is_stuck(traveller.person));
    let stuck = stuck.filter_map(|traveller| Some((traveller, traveller.field?)));
    let against = stuck.clone().filter(|&(traveller, field)| {
        traveller.agreement(now, field) < 0.0 && is_in_single_file(now, traveller.person)
    });
    let goals: HashMap<u32, (&Person, Vec2)> = against
        .map(|(traveller, field)| {
            (traveller.person.id, (traveller.person, traveller.direction(now, field)))
        })
        .collect();
    let (squares, mut leaders) =
        (Squares::new(goals.values().map(|(person, _)| *person)), Vec::new());
    if !squares.is_empty() {
        for (traveller @ Traveller { person, .. }, field) in stuck {
            let faces = |other: &&Person| {
                let offset = other.position - person.position;
                offset.dot(traveller.direction(now, field)) > 0.0
                    && offset.dot(goals[&other.id].1) < 0.0
                    && touches(now.world, person, other)
            };
            leaders.extend(squares.near(person).filter(faces).map(Person::leader));
        }
    }
    leaders.sort_unstable();
    leaders
}
