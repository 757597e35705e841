//! Doors that close and open, alarms, fires that break out, and scares.

use crate::model::records::NONE;
use crate::world::World;

#[derive(Clone, Copy)]
pub(in crate::sim) enum Change {
    Event(usize),
    /// By a program.
    Switch {
        gate: usize,
        open: bool,
    },
    Fire,
    Scare,
}

/// Each change in order, with the step before which it happens.
pub(crate) struct Timetable {
    pub(super) changes: Vec<(u32, Change)>,
    pub(super) next: usize,
    /// The latest step from which an event with a condition may happen. Or the end of a fire from FDS: until
    /// then it is open whether those who are trapped are overcome.
    last_armed: Option<u32>,
}

impl Timetable {
    pub fn new(world: &World) -> Self {
        let scenario = &world.scenario;
        let events = scenario
            .events
            .iter()
            .enumerate()
            .filter(|(_, event)| event.when.is_none())
            .map(|(index, event)| (event.time, Change::Event(index)));
        let starts = scenario.hazards.iter().map(|hazard| hazard.start);
        let fires =
            starts.chain(scenario.fds.as_ref().map(|_| 0.0)).map(|time| (time, Change::Fire));
        let scares = scenario.scares.iter().map(|scare| (scare.time, Change::Scare));
        // In the floor field, nothing may change while people are between two sites.
        let step = |time| scenario.step_at(time).next_multiple_of(world.round_steps);
        let mut changes: Vec<_> =
            events.chain(fires).chain(scares).map(|(time, change)| (step(time), change)).collect();
        changes.sort_by_key(|(step, _)| *step);
        let conditional = scenario.events.iter().filter(|event| event.when.is_some());
        let fire_ends =
            world.fds_fire.as_ref().map(|fire| fire.times[1].clamp(0.0, scenario.max_time));
        Self {
            changes,
            next: 0,
            last_armed: conditional.map(|event| event.time).chain(fire_ends).map(step).max(),
        }
    }

    /// Adds an event whose condition was met, or a program's change, after all else of its step.
    pub(in crate::sim) fn add(&mut self, step: u32, change: Change) {
        let place = self.changes.partition_point(|(other, _)| *other <= step);
        self.changes.insert(place, (step, change));
    }

    /// What a program has last asked of a gate, if that is yet to be done.
    pub fn pending_switch(&self, of: usize) -> Option<bool> {
        self.changes[self.next..].iter().rev().find_map(|(_, change)| match *change {
            Change::Switch { gate, open } if gate == of => Some(open),
            _ => None,
        })
    }

    /// The step before which the next change is due, or `NONE`.
    pub fn due(&self) -> u32 {
        self.changes.get(self.next).map_or(NONE, |(step, _)| *step)
    }

    pub fn last_step(&self) -> Option<u32> {
        self.changes.last().map(|(step, _)| *step).max(self.last_armed)
    }
}
