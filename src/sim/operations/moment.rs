//! The crowd between two steps, and what the host can do to someone.

use std::sync::Arc;

use glam::Vec2;

use super::activity::Activity;
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::random::{Purpose, Stream, hash, key_of_seed};
use crate::scenario::Crowd;
use crate::world::World;
use crate::world::grid::lattice::Lattice;
use crate::world::navigation::cost_grid::CostGrid;
use crate::world::navigation::legs::{Leg, metres_left};

pub(crate) struct Moment<'a> {
    pub world: &'a World,
    /// Those in effect.
    pub fields: &'a [u32],
    pub cost_grids: &'a [Arc<CostGrid>],
    pub gate_states: &'a [u32],
    /// By gate, whether a program keeps it closed.
    pub is_held: &'a [bool],
    pub step: u32,
    /// Steps until the next moment, at most.
    pub tick_steps: u32,
    /// In any order, so nothing may depend on that.
    pub bodies: Vec<Person>,
    /// By id, the index into `bodies`, or `NONE`.
    pub slots: Vec<u32>,
    /// Those that the host writes, and those of `READ`.
    pub columns: &'a mut Columns,
    /// Who has been given another route.
    pub rerouted: Vec<u32>,
    /// Who has reached a refuge, and which.
    pub sheltered: Vec<(u32, usize)>,
    /// The last step for which something is planned.
    pub busy_until: u32,
}

/// The columns that steps and rounds of choices write, and operations read.
pub(crate) const READ: [usize; 2] = [CHOSEN_FIELD.index, ALARM_STEP.index];

/// Those that nothing else writes.
pub(crate) const WRITTEN: [usize; 19] = [
    TARGET_X.index,
    TARGET_Y.index,
    PASS.index,
    ACTIVITY.index,
    VISIT.index,
    UNTIL.index,
    SPOT_X.index,
    SPOT_Y.index,
    FACILITY.index,
    QUEUE_SIDE.index,
    JOINED_STEP.index,
    JOINED_RANK.index,
    PAUSE_UNTIL.index,
    DUE_AT_FRONT.index,
    CLOSURE_TIME.index,
    QUEUE_TIME.index,
    PUT_OFF_LEG.index,
    DESTINATION.index,
    RESPONSE_STEP.index,
];

impl<'a> Moment<'a> {
    pub fn slots_of(bodies: &[Person], head_count: usize) -> Vec<u32> {
        let mut slots = vec![NONE; head_count];
        (0..).zip(bodies).for_each(|(slot, person)| slots[person.id as usize] = slot);
        slots
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.world.scenario.time_of(self.step)
    }

    /// Whether a period of about so many seconds starts now.
    pub fn is_every(&self, seconds: f64) -> bool {
        self.step
            .is_multiple_of(self.world.scenario.step_at(seconds).next_multiple_of(self.tick_steps))
    }

    /// By id, those on a floor whose activity is among some.
    pub(super) fn doing(&self, activities: &[Activity]) -> Vec<Person> {
        let wanted: u32 = activities.iter().map(|&activity| 1 << activity as u32).sum();
        let slots = self.slots.iter().zip(self.columns.get(ACTIVITY));
        let slots =
            slots.filter(|(slot, activity)| wanted >> (*activity % 32) & 1 == 1 && **slot != NONE);
        slots
            .map(|(&slot, _)| self.bodies[slot as usize])
            .filter(|person| person.state == PRESENT)
            .collect()
    }

    /// Those who follow their route, and have set off.
    pub(super) fn walking(&self) -> Vec<Person> {
        let mut people = self.doing(&[Activity::Walking]);
        people.retain(|person| person.due_step <= self.step);
        people
    }

    pub(super) fn body(&mut self, id: u32) -> &mut Person {
        &mut self.bodies[self.slots[id as usize] as usize]
    }

    pub(super) fn activity(&self, id: u32) -> Activity {
        Activity::of(self.columns, id)
    }

    pub(super) fn set_activity(&mut self, id: u32, activity: Activity) {
        self.columns.set(ACTIVITY, id, activity as u32);
    }

    pub(super) fn route(&self, person: &Person) -> &'a Route {
        &self.world.terrain.routes[person.route() as usize]
    }

    pub(super) fn leg(&self, person: &Person) -> &'a Leg {
        &self.world.legs()[person.route() as usize]
    }

    /// The leg that someone is on or, on the way to a lift or a refuge, has put off.
    pub(super) fn purpose(&self, person: &Person) -> usize {
        purpose(self.world, self.columns, person)
    }

    pub(super) fn crowd(&self, person: &Person) -> &'a Crowd {
        &self.world.scenario.crowds[self.route(person).crowd as usize]
    }

    pub(super) fn set_leg(&mut self, id: u32, leg: usize) {
        if self.body(id).route() != leg as u32 {
            self.body(id).set_route(leg as u32);
            self.columns.reset(CHOSEN_FIELD, id);
            self.rerouted.push(id);
        }
    }

    /// Random numbers for one person or group, and one occasion.
    pub(super) fn lots(&self, subject: u32, occasion: u32, purpose: Purpose) -> Stream {
        Stream::new(
            hash(key_of_seed(self.world.scenario.seed), subject, occasion, purpose),
            subject,
            purpose,
        )
    }

    pub(super) fn spot(&self, id: u32) -> Vec2 {
        Vec2::new(self.columns.of(SPOT_X, id), self.columns.of(SPOT_Y, id))
    }

    pub(super) fn set_spot(&mut self, id: u32, spot: Vec2) {
        self.columns.set(SPOT_X, id, spot.x);
        self.columns.set(SPOT_Y, id, spot.y);
    }

    /// Has someone stand until a step.
    pub(super) fn stand_until(&mut self, id: u32, step: u32) {
        let person = self.body(id);
        (person.velocity, person.heading) = (Vec2::ZERO, Vec2::ZERO);
        (person.speed_ratio, person.due_step) = (1.0, step);
        self.columns.reset(TARGET_X, id);
    }

    /// The same, until the next moment says more. So nobody takes them for a late starter.
    pub(super) fn stand(&mut self, id: u32) {
        self.stand_until(id, self.step + self.tick_steps + 1);
    }

    /// Has someone follow their route again, from now on.
    pub(super) fn release(&mut self, id: u32) {
        self.set_activity(id, Activity::Walking);
        self.columns.reset(TARGET_X, id);
        self.columns.reset(FACILITY, id);
        self.columns.reset(PASS, id);
        self.set_off(id);
    }

    pub(super) fn set_off(&mut self, id: u32) {
        let step = self.step;
        let person = self.body(id);
        person.due_step = person.due_step.min(step);
    }

    pub(super) fn node(&self, person: &Person) -> Option<u32> {
        self.world.venue().node_at(person.surface(), person.position)
    }

    /// The cost of a leg from a node; `None` if there is no way.
    pub(super) fn metres(&self, leg: usize, node: u32) -> Option<f32> {
        let field = self.world.terrain.routes[leg].field;
        (field != NONE).then(|| metres_left(self.fields, field, node)).flatten()
    }

    /// The first word of the field that someone follows, or `NONE`.
    pub(super) fn field(&self, person: &Person) -> u32 {
        let chosen = self.columns.of(CHOSEN_FIELD, person.id);
        if chosen < SEARCHING { chosen } else { self.route(person).field }
    }

    pub(super) fn cost_grid(&self, field: u32) -> &'a CostGrid {
        &self.cost_grids[self.world.field_number(field)]
    }

    /// The nodes by which a field leads from one, up to its goal.
    pub(super) fn trace(&self, field: u32, start: u32) -> impl Iterator<Item = u32> + use<'a> {
        let (words, cost_grid, lattice) =
            (&self.fields[field as usize..], self.cost_grid(field), &self.world.lattice);
        let next = move |&node: &u32| {
            let word = words[Lattice::word_of(node)];
            let goes_on = word >> 16 < NO_ROUTE && cost_grid.words[node as usize] & KIND != SEEDED;
            goes_on.then(|| lattice.neighbour(node, downhill(word))).flatten()
        };
        std::iter::successors(Some(start), next).take(lattice.node_count())
    }

    /// The gate to which a leg leads from a node.
    pub(super) fn goal(&self, leg: usize, node: u32) -> Option<usize> {
        let field = self.world.terrain.routes[leg].field;
        let (cost_grid, end) = (self.cost_grid(field), self.trace(field, node).last()?);
        let word = cost_grid.words[end as usize];
        (word & KIND == SEEDED).then(|| cost_grid.gates[word as usize >> 6] as usize)
    }
}

/// As `Moment::purpose`.
pub(crate) fn purpose(world: &World, columns: &Columns, person: &Person) -> usize {
    match &world.legs()[person.route() as usize] {
        leg if leg.is_stand_in() => leg.all.start + columns.of(PUT_OFF_LEG, person.id) as usize,
        _ => person.route() as usize,
    }
}
