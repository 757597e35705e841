//! Notices when nobody gets any nearer to an exit.

use std::collections::HashMap;

use super::backend::Tally;
use crate::error::Result;
use crate::world::World;
use crate::world::layout::{NONE, Person};

/// Seconds between looks.
const LOOK_EVERY: f64 = 20.0;
/// Seconds without progress that make a stall.
const PATIENCE: f64 = 60.0;
/// Metres. Jostling in a queue stays below it.
const PROGRESS: f32 = 0.5;

pub(super) struct StallWatch {
    /// The step before which to look next.
    pub due: u32,
    interval: u32,
    patience: u32,
    /// The last step with progress, or for which something is planned.
    hopeful_until: u32,
    /// People who had entered and who had left at the last look.
    passed: [u32; 2],
    /// By id: the leg, and the least that has remained of it.
    best: HashMap<u32, (u32, f32)>,
}

impl StallWatch {
    pub fn new(world: &World) -> Self {
        let scenario = &world.scenario;
        let starts = world.present.iter().chain(&world.queued).map(|person| person.due_step);
        let events = scenario.events.iter().map(|event| scenario.step_at(event.time));
        // A tight cap that has let several through at once holds the rest for a long time.
        let longest_hold =
            scenario.gates.iter().filter_map(|gate| gate.max_flow).map(|flow| 10.0 / flow);
        let interval = scenario.step_at(LOOK_EVERY);
        Self {
            due: interval,
            interval,
            patience: scenario.step_at(longest_hold.fold(PATIENCE, f64::max)),
            hopeful_until: starts.chain(events).max().unwrap_or(0),
            passed: [world.present.len() as u32, 0],
            best: HashMap::new(),
        }
    }

    /// Whether the run has stalled. People are only read while nobody comes or goes.
    pub fn look(
        &mut self,
        world: &World,
        tally: &Tally,
        people: impl FnOnce() -> Result<Vec<Person>>,
    ) -> Result<bool> {
        let step = self.due;
        self.due += self.interval;
        let passed = [tally.entered, tally.evacuated];
        let mut has_progress = std::mem::replace(&mut self.passed, passed) != passed;
        if has_progress || step <= self.hopeful_until {
            self.best.clear();
        } else {
            for person in people()? {
                let best = self.best.entry(person.id).or_insert((person.route(), person.remaining));
                if person.route() != best.0 || person.remaining < best.1 - PROGRESS {
                    (*best, has_progress) = ((person.route(), person.remaining), true);
                }
                let has_no_goal = world.terrain.routes[person.route() as usize].field == NONE;
                has_progress |= has_no_goal && person.pace > 0.01;
            }
        }
        if has_progress {
            self.hopeful_until = self.hopeful_until.max(step);
        }
        Ok(step >= self.hopeful_until.saturating_add(self.patience))
    }
}
