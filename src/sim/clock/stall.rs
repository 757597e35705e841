//! Notices when nobody gets any nearer to an exit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::model::records::{FLAME_DEPTH, GATE_LINE, NONE, PRESENT, Person, UNREACHABLE, WALL};
use crate::sim::backend::interface::Tally;
use crate::world::World;

/// Seconds between looks.
const LOOK_EVERY: f64 = 20.0;
/// Seconds without progress that make a stall, where nobody has a way out.
const PATIENCE: f64 = 60.0;
/// And where someone has: a jam can stand for minutes, and then break.
const PATIENCE_WITH_A_JAM: f64 = 300.0;
/// Metres of creeping that count as progress, however long they take.
const CREEP: f32 = 0.1;
/// Metres. Jostling in a queue stays below it.
const STRIDE: f32 = 3.0;
/// Share of their desired speed from which someone walks, however slow that is.
const WALKING_RATIO: f32 = 0.5;

/// How far someone had got at their last progress.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub surface: u32,
    pub route: u32,
    pub position: [f32; 2],
    /// The least that has remained of this leg.
    pub least_remaining: f32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StallWatch {
    /// The step before which to look next.
    pub due: u32,
    pub interval: u32,
    pub patience: u32,
    /// The last step with progress, or for which something is planned.
    pub progress_until: u32,
    /// People who had entered and who had left at the last look.
    pub passed: [u32; 2],
    /// By id.
    pub marks: BTreeMap<u32, Mark>,
}

impl StallWatch {
    pub fn new(world: &World, last_change: Option<u32>, now: u32) -> Self {
        let scenario = &world.scenario;
        let starts = world.present.iter().chain(&world.queued).map(|person| person.due_step);
        // A tight cap that has let several through at once holds the rest for a long time.
        let longest_hold =
            scenario.gates.iter().filter_map(|gate| gate.max_flow).map(|flow| 10.0 / flow);
        let interval = scenario.step_at(LOOK_EVERY);
        Self {
            due: now + interval,
            interval,
            patience: scenario.step_at(longest_hold.fold(PATIENCE, f64::max)),
            progress_until: starts.chain(last_change).fold(now, u32::max),
            passed: [world.present.len() as u32, 0],
            marks: BTreeMap::new(),
        }
    }

    /// Whether the next look will find progress, given the tally of any step since the last.
    pub fn is_sure_of_progress(&self, tally: &Tally) -> bool {
        self.passed != [tally.entered, tally.evacuated] || self.due <= self.progress_until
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
        let mut patience = self.patience;
        if has_progress || step <= self.progress_until {
            self.marks.clear();
        } else {
            let last_step = world.scenario.step_at(world.scenario.max_time);
            for person in people()?.iter().filter(|person| person.state == PRESENT) {
                if person.remaining < UNREACHABLE {
                    patience = patience.max(world.scenario.step_at(PATIENCE_WITH_A_JAM));
                }
                has_progress |=
                    self.marks.entry(person.id).or_insert(Mark::of(person)).advance(world, person);
                let has_no_goal = world.terrain.routes[person.route() as usize].field == NONE;
                has_progress |= has_no_goal && person.speed_ratio > 0.01;
                // Until the fire has come, it is open whether they are trapped or caught.
                has_progress |= would_be_caught(world, person, last_step.saturating_sub(1));
            }
        }
        if has_progress {
            self.progress_until = self.progress_until.max(step);
        }
        Ok(step >= self.progress_until.saturating_add(patience))
    }
}

/// Whether flames reach someone by a step, if they stay where they are.
fn would_be_caught(world: &World, person: &Person, step: u32) -> bool {
    let (terrain, surface, at) = (&world.terrain, person.surface(), person.position);
    let is_hidden = |node| {
        let mut near = terrain.edges_near(terrain.cell_at(surface, at));
        near.any(|edge| matches!(edge.kind, WALL | GATE_LINE) && edge.is_crossed(at, node))
    };
    !world.scenario.hazards.is_empty()
        && terrain.flames_at(surface, at, step, is_hidden).distance < person.radius - FLAME_DEPTH
}

impl Mark {
    fn of(person: &Person) -> Self {
        Self {
            surface: person.surface(),
            route: person.route(),
            position: person.position.into(),
            least_remaining: person.remaining,
        }
    }

    /// Whether the person has begun a new leg, or has moved and is nearer the goal than ever. The way
    /// left alone would not tell, as it holds the delays of queues. A stranger who searches may yet
    /// find an exit, whichever way they move.
    fn advance(&mut self, world: &World, person: &Person) -> bool {
        let moved = match self.surface == person.surface() {
            true => person.position.distance(self.position.into()),
            false => CREEP,
        };
        let has_moved = moved >= CREEP || person.speed_ratio > WALKING_RATIO;
        let may_search =
            world.scenario.parameters.strangers > 0.0 && person.remaining < UNREACHABLE;
        let has_progress = self.route != person.route()
            || has_moved && person.remaining < self.least_remaining - CREEP
            || may_search && moved > STRIDE;
        // A way that has grown longer, as round a fire, is measured anew.
        if has_progress || person.remaining > self.least_remaining + STRIDE {
            *self = Self::of(person);
        }
        has_progress
    }
}
