//! Sends people to other exits and waypoints.

use std::sync::Arc;

use glam::Vec2;

use super::edits::people;
use crate::error::{Error, Result};
use crate::model::records::columns::{COASTS_UNTIL, ENTRY_STEP, PUT_OFF_LEG};
use crate::model::records::{Edge, GATE_KINDS, NONE, PRESENT, Person, RIDING};
use crate::scenario::Goal;
use crate::sim::choice::minds::CHOICES;
use crate::sim::clock::simulation::Simulation;
use crate::world::World;

/// Whether someone in the floor field is on a move through their exit, which cannot be broken off.
fn is_hopping_out(world: &World, person: &Person, step: u32) -> bool {
    let (terrain, seconds) = (&world.terrain, world.rest_of_round(step));
    let (route, end) =
        (&terrain.routes[person.route() as usize], person.position + person.velocity * seconds);
    let is_their_exit = |edge: &Edge| edge.is_in(GATE_KINDS) && terrain.is_goal(route, edge.link);
    seconds > 0.0
        && route.next == NONE
        && !world.venue().is_clear_of(person.surface(), person.position, end, is_their_exit)
}

impl Simulation {
    /// Works out the routes to some goals. [`set_goal`](Self::set_goal) does that for each that is new, which takes
    /// about as long as starting the run. This takes that long for all of them together.
    pub fn prepare_goals(&mut self, goals: &[Goal]) -> Result<()> {
        let scenario = &self.world.scenario;
        let mut unknown: Vec<Goal> = Vec::new();
        for goal in goals.iter().filter(|goal| !scenario.control.goals.contains(goal)) {
            scenario.check_goal(goal)?;
            if !unknown.contains(goal) {
                unknown.push(goal.clone());
            }
        }
        if unknown.is_empty() {
            return Ok(());
        }
        let words = Vec::from_iter(unknown.iter().map(Goal::in_words)).join("; ");
        let mut control = scenario.control.clone();
        control.goals.append(&mut unknown);
        self.recompile(control, &[]).map(|()| self.note_edit(format!("find the ways to {words}")))
    }

    /// Gives people a goal in place of their crowd's `via` and `exits`, and returns for how many that is a change.
    ///
    /// They know its exits, familiar or not, and finish any itinerary first. A group goes as a whole. Those who are
    /// out or have fallen are passed over, but someone who has not yet come in is an error.
    pub fn set_goal(&mut self, ids: &[u32], goal: &Goal) -> Result<usize> {
        self.world.scenario.check_goal(goal)?;
        let mut is_named = self.named(ids)?;
        if ids.is_empty() {
            return Ok(0);
        }
        self.prepare_goals(std::slice::from_ref(goal))?;
        let (world, step) = (Arc::clone(&self.world), self.step);
        let (legs, goals) = (world.legs(), &world.scenario.control.goals);
        let number = goals.iter().position(|known| known == goal).expect("it has been prepared");
        let instead = Vec::from_iter(legs.iter().map(|leg| leg.for_goal(legs, number)));
        for person in if world.has_groups() { self.backend.bodies()? } else { Vec::new() } {
            is_named[person.leader() as usize] |= is_named[person.id as usize];
        }
        let (mut put_off, mut sent) = (self.column(PUT_OFF_LEG)?, 0);
        let mut send = |person: &mut Person| {
            if !is_named[person.leader() as usize] || !matches!(person.state, PRESENT | RIDING) {
                return false;
            }
            let (old, new) = (&legs[person.route() as usize], instead[person.route() as usize]);
            if old.all == legs[new].all || is_hopping_out(&world, person, step) {
                return false;
            }
            if old.is_stand_in() {
                let leg = &mut put_off[person.id as usize];
                *leg = (instead[old.all.start + *leg as usize] - legs[new].all.start) as u32;
            }
            person.set_route(new as u32);
            // A heading is slow to turn right round.
            (person.heading, sent) = (Vec2::ZERO, sent + 1);
            true
        };
        // Whoever coasts would not notice.
        let resets =
            Vec::from_iter(CHOICES.into_iter().chain([COASTS_UNTIL]).map(|column| column.index));
        self.backend.change_bodies(&mut send, &resets)?;
        if sent == 0 {
            return Ok(0);
        }
        if !put_off.is_empty() {
            self.backend.set_column(PUT_OFF_LEG.index, &put_off);
            self.operated_columns = None;
        }
        self.note_edit(format!("send {} to {}", people(sent), goal.in_words()));
        Ok(sent)
    }

    /// By id, whether someone is among `ids`.
    fn named(&mut self, ids: &[u32]) -> Result<Vec<bool>> {
        let count = self.world.head_count();
        let entry_steps =
            if self.world.queued.is_empty() { Vec::new() } else { self.column(ENTRY_STEP)? };
        let mut is_named = vec![false; count];
        for &id in ids {
            if id as usize >= count {
                return Err(Error::input(
                    format!("nobody has the id {id}"),
                    format!("there are {}, counted from 0", people(count)),
                ));
            }
            if entry_steps.get(id as usize) == Some(&NONE) {
                return Err(Error::input(
                    format!("person {id} has not come in yet"),
                    "give them a goal once they have",
                ));
            }
            is_named[id as usize] = true;
        }
        Ok(is_named)
    }
}
