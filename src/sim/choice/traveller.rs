//! Someone on their way, and the time that a way takes them.

use glam::Vec3;

use super::situation::Situation;
use super::ways::{Length, Way, Ways};
use crate::model::records::columns::{CHOSEN_FIELD, Columns, STAIR_SPEED_DOWN, STAIR_SPEED_UP};
use crate::model::records::*;
use crate::scenario::USUAL_STAIR_COST;

/// Share of their desired speed below which someone is in a queue.
const QUEUEING_RATIO: f32 = 0.5;
/// Seconds a metre on the level, up and down, that order those in a queue. Their place decides who is
/// next, and no longer their speed.
const QUEUE_PACE: Vec3 = Vec3::new(0.7, 1.4, 1.4);

#[derive(Clone, Copy)]
pub(crate) struct Traveller<'a> {
    pub person: &'a Person,
    pub node: u32,
    /// The number of the field that they follow; `None` while they search.
    pub field: Option<usize>,
    /// Where that leads, if anywhere.
    pub way: Option<Way>,
    /// Seconds until they start.
    pub start: f32,
    /// Seconds for a metre of each part of a `Length`.
    pub pace: Vec3,
}

impl<'a> Traveller<'a> {
    /// Everyone who has a route and a node to set out from.
    pub fn all(now: &Situation<'a>, minds: &Columns, ways: &mut Ways) -> Vec<Self> {
        let (world, venue) = (now.world, now.world.venue());
        let on_stairs = (world.scenario.stair_cost / USUAL_STAIR_COST) as f32;
        let of = |person: &'a Person| {
            let own = now.route(person).field;
            let node = venue.node_at(person.surface(), person.position).filter(|_| own != NONE)?;
            let field = match minds.of(CHOSEN_FIELD, person.id) {
                SEARCHING => None,
                chosen => Some(world.field_number(if chosen == NONE { own } else { chosen })),
            };
            let way = field.and_then(|field| ways.trace(now, field, node));
            let [up, down] = [STAIR_SPEED_UP, STAIR_SPEED_DOWN]
                .map(|column| on_stairs / world.drawn.of(column, person.id).max(0.01));
            let start = person.due_step.saturating_sub(now.step) as f32 * world.scenario.dt as f32;
            Some(Self {
                person,
                node,
                field,
                way,
                start,
                pace: Vec3::new(1.0 / person.desired_speed, up, down),
            })
        };
        now.people.iter().filter(|person| person.state == PRESENT).filter_map(of).collect()
    }

    pub fn is_queueing(&self) -> bool {
        self.person.speed_ratio < QUEUEING_RATIO
    }

    pub fn seconds_for(&self, length: Length) -> f32 {
        length.dot(self.pace)
    }

    /// When they would get to the first stop of a way. In their own queue they keep their place.
    pub fn first_arrival(&self, ways: &Ways, way: Way) -> f32 {
        let crossing = |way: Way| ways.first_stop(way).map(|stop| stop.crossing);
        let own = self.way.filter(|&own| crossing(own) == crossing(way));
        let way = own.unwrap_or(way);
        let length =
            way.length - ways.first_stop(way).map_or(Length::ZERO, |stop| stop.onward.length);
        self.start
            + length.dot(if own.is_some() && self.is_queueing() { QUEUE_PACE } else { self.pace })
    }
}
