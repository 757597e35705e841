//! Makes the changes of the timetable.

use std::sync::Arc;

use super::history::Switch;
use super::simulation::Simulation;
use super::timetable::{Change, Timetable};
use crate::error::Result;
use crate::model::records::columns::ALARM_STEP;
use crate::model::records::{GATE_CLOSED, GATE_OPEN, PRESENT};
use crate::scenario::Scare;
use crate::world::geometry::scanline::Scanline;

impl Simulation {
    /// Makes the changes that are due, and reroutes everyone at once.
    pub(super) fn keep_timetable(&mut self) -> Result<()> {
        let changes_the_plan = self.set_gates();
        self.scare()?;
        if changes_the_plan { self.reroute() } else { Ok(()) }
    }

    /// Sets the gates as all events so far have left them.
    pub(in crate::sim) fn replay_timetable(&mut self) {
        self.timetable = Timetable::new(&self.world);
        let scenario = &self.world.scenario;
        for (time, name) in &self.operations.fired {
            let event = scenario
                .events
                .iter()
                .position(|event| event.name == *name && event.when.is_some());
            let step = scenario.step_of(*time);
            event.into_iter().for_each(|event| self.timetable.add(step, Change::Event(event)));
        }
        for Switch { time, name, open } in &self.history.switches {
            // An edit may have deleted it.
            for gate in scenario.closable_gates(name).unwrap_or_default() {
                self.timetable.add(scenario.step_of(*time), Change::Switch { gate, open: *open });
            }
        }
        self.set_gates();
        self.close_full_refuges();
    }

    /// Returns whether anything but a scare was due.
    pub(in crate::sim) fn set_gates(&mut self) -> bool {
        let (world, mut changes_the_plan) = (Arc::clone(&self.world), false);
        while self.timetable.due() <= self.step {
            let (step, change) = self.timetable.changes[self.timetable.next];
            match change {
                Change::Event(event) => {
                    let event = &world.scenario.events[event];
                    if event.is_alarm {
                        self.operations.alarm.get_or_insert(world.scenario.time_of(step));
                    }
                    event.gates.iter().for_each(|&gate| self.set_gate(gate, event.open));
                }
                Change::Switch { gate, open } => {
                    self.set_gate(gate, open);
                    self.is_held[gate] = !open;
                }
                Change::Fire | Change::Scare => {}
            }
            changes_the_plan |= !matches!(change, Change::Scare);
            self.timetable.next += 1;
        }
        changes_the_plan
    }

    fn set_gate(&mut self, gate: usize, open: bool) {
        self.gate_states[gate] = if open { GATE_OPEN } else { GATE_CLOSED };
        self.is_held[gate] &= !open;
        self.backend.set_gate_open(gate, open);
    }

    /// Everyone within a scare of this moment panics, and waits no longer.
    pub(in crate::sim) fn scare(&mut self) -> Result<()> {
        let (world, step) = (&self.world, self.step);
        let is_due = |scare: &&Scare| world.scenario.step_at(scare.time) == step;
        let due = world.scenario.scares.iter().filter(is_due);
        let areas: Vec<_> = due
            .map(|scare| (scare.shape.level, Scanline::new(&world.plan.area(&scare.shape))))
            .collect();
        if areas.is_empty() {
            return Ok(());
        }
        let mut state = self.backend.state()?;
        for person in state.people.iter_mut().filter(|person| person.state == PRESENT) {
            let own_level = world.plan.walkable_areas[person.surface() as usize].level;
            if areas.iter().any(|(level, area)| {
                *level == own_level && area.contains(person.position.as_dvec2())
            }) {
                person.panic = 1.0;
                if person.due_step > step {
                    person.due_step = step;
                    state.columns.get_mut(ALARM_STEP)[person.id as usize] = step;
                }
            }
        }
        self.backend.set_state(state)
    }
}
