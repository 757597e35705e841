//! Doors that close and open, and fires that break out.

use super::Simulation;
use crate::error::Result;
use crate::world::World;
use crate::world::layout::{GATE_CLOSED, GATE_OPEN, NONE};

/// Each change to the plan, in order: the step before which it happens, and its event if it is no fire.
pub(super) struct Timetable {
    changes: Vec<(u32, Option<usize>)>,
    next: usize,
}

impl Timetable {
    pub fn new(world: &World) -> Self {
        let scenario = &world.scenario;
        let events =
            scenario.events.iter().enumerate().map(|(index, event)| (event.time, Some(index)));
        let fires = scenario.hazards.iter().map(|hazard| (hazard.start, None));
        // In the floor field, nothing may change while people are between two sites.
        let step = |time| scenario.step_at(time).next_multiple_of(world.round_steps);
        let mut changes: Vec<_> =
            events.chain(fires).map(|(time, event)| (step(time), event)).collect();
        changes.sort_by_key(|(step, _)| *step);
        Self { changes, next: 0 }
    }

    /// The step before which the next change is due, or `NONE`.
    pub fn due(&self) -> u32 {
        self.changes.get(self.next).map_or(NONE, |(step, _)| *step)
    }

    pub fn last_step(&self) -> Option<u32> {
        self.changes.last().map(|(step, _)| *step)
    }
}

impl Simulation {
    /// Makes the changes that are due, and reroutes everyone at once.
    pub(super) fn keep_timetable(&mut self) -> Result<()> {
        while self.timetable.due() == self.step {
            if let (_, Some(event)) = self.timetable.changes[self.timetable.next] {
                let event = &self.world.scenario.events[event];
                for &gate in &event.gates {
                    self.gate_states[gate] = if event.open { GATE_OPEN } else { GATE_CLOSED };
                    self.backend.set_gate_open(gate, event.open);
                }
            }
            self.timetable.next += 1;
        }
        self.reroute()
    }
}
