//! Feeds the delays that people meet, and the spread of hazards, back into the travel-time fields. This one mechanism gives
//! exit choice, detours and wide cornering.
//!
//! A refresh is solved in the background from one moment's crowd, and takes effect at the next
//! refresh, a fixed number of steps later. So it overlaps with stepping, and runs still repeat.

use std::sync::Arc;
use std::sync::mpsc::Receiver;

use super::workers::Workers;
use crate::error::{Error, Result};
use crate::scenario::{Hazard, Parameters};
use crate::world::World;
use crate::world::field::Conditions;
use crate::world::layout::{NONE, Person};

/// Seconds between refreshes.
const INTERVALS: std::ops::RangeInclusive<f64> = 1.0..=30.0;
/// Routes shun all that a fire reaches before they are replaced, so with more they would shun too much.
const LONGEST_WITH_FIRE: f64 = 2.0;
/// A refresh every second costs about a fifth of the stepping at this many nodes a person.
const NODES_A_PERSON: f64 = 12.0;
/// Plans that this many people would pay for are cheap enough to refresh for anyone.
const FEWEST_PAYING: usize = 5000;
/// Delay up to this is that of a crowd on the move, and counts as it is now: an average would
/// trail behind the crowd and herd it aside. Only what is beyond it, a queue, is averaged. It
/// holds for a refresh every second; rarer ones are stale anyway, and average more.
const MOVING_DELAY: f32 = 1.5;
/// The most that one moment counts in the average. With more, crowds swing from exit to exit.
const LARGEST_SHARE: f32 = 0.25;
/// Whoever gets on faster than this share of their free speed is not held up.
const UNHINDERED_PACE: f32 = 0.95;
/// Caps the delay of a metre. The field cannot know who is already on their way to another exit, so
/// at a queue's true delay too many would leave it, and then swing back.
const SLOWEST_PACE: f32 = 0.22;
/// How a person's delay is spread over the nodes around them, along each axis.
const SPREAD: [f32; 3] = [1.0, 0.7, 0.3];

/// By node: the extra metres of free walking that a metre has lately cost.
#[derive(Default)]
struct Delays {
    total: Vec<f32>,
    /// The part of `total` that is due to queues.
    averaged: Vec<f32>,
    /// Weighted sum and weight of the current moment; kept to save allocating it.
    moment: Vec<[f32; 2]>,
    /// Whether the fields in use hold any delay.
    in_use: bool,
}

type Refresh = (Delays, Option<Vec<u32>>);

pub(super) struct Congestion {
    delays: Delays,
    pending: Option<Receiver<Refresh>>,
    /// The step before which the next refresh is due, or `NONE`.
    pub due: u32,
}

/// What fields are solved for, besides the delays.
pub(super) struct Moment {
    pub step: u32,
    pub gate_states: Vec<u32>,
    pub parameters: Parameters,
}

impl Moment {
    fn impatience(&self, world: &World) -> f32 {
        if world.scenario.quickest { self.parameters.impatience() } else { 0.0 }
    }

    fn solve(&self, world: &World, delays: &[f32], in_parallel: bool) -> Vec<u32> {
        // They have to hold until those of the refresh after next take effect.
        let until = self.step + 2 * interval(world, 0);
        let perils = world.hazards.perils(world, self.step, until, self.parameters.smoke_cost);
        let conditions = Conditions {
            gate_states: &self.gate_states,
            delays,
            impatience: self.impatience(world),
            barred: &perils.barred,
            peril_costs: &perils.costs,
        };
        world.solve_fields(&conditions, in_parallel)
    }
}

impl Congestion {
    pub fn new(world: &World) -> Self {
        let changes = world.scenario.quickest || world.scenario.hazards.iter().any(Hazard::spreads);
        let reacts = changes && !world.field_routes.is_empty();
        let due = if reacts { interval(world, world.present.len()) } else { NONE };
        Self { delays: Delays::default(), pending: None, due }
    }

    /// Waits for the refresh under way, and returns its fields if they changed.
    pub fn collect(&mut self) -> Result<Option<Vec<u32>>> {
        let Some(pending) = self.pending.take() else { return Ok(None) };
        let lost = |_| Error::Simulation("the route refresh failed".to_owned());
        let (delays, fields) = pending.recv().map_err(lost)?;
        self.delays = delays;
        Ok(fields)
    }

    pub fn start(
        &mut self,
        world: &Arc<World>,
        workers: &Workers,
        people: Vec<Person>,
        moment: Moment,
    ) {
        let steps = interval(world, people.len());
        self.due = self.due.saturating_add(steps);
        let seconds = world.scenario.time_of(steps) as f32;
        let (share, moving_delay) =
            ((seconds / moment.parameters.memory).min(LARGEST_SHARE), MOVING_DELAY / seconds);
        let (world, mut delays) = (Arc::clone(world), std::mem::take(&mut self.delays));
        self.pending = Some(workers.spawn(move |in_parallel| {
            let largest = delays.observe(&world, &people, share, moving_delay);
            let spreads = |hazard: &Hazard| {
                hazard.spreads() && world.scenario.step_at(hazard.start) <= moment.step
            };
            let matters = largest * moment.impatience(&world) > 0.05
                || world.scenario.hazards.iter().any(spreads);
            let was_in_use = std::mem::replace(&mut delays.in_use, matters);
            let fields =
                (matters || was_in_use).then(|| moment.solve(&world, &delays.total, in_parallel));
            (delays, fields)
        }));
    }

    /// For a plan that has changed. The refresh under way, which is for the old one, is dropped.
    pub fn solve_now(
        &mut self,
        world: &World,
        workers: &Workers,
        moment: &Moment,
    ) -> Result<Vec<u32>> {
        self.collect()?;
        self.delays.in_use = true;
        Ok(workers.run(|in_parallel| moment.solve(world, &self.delays.total, in_parallel)))
    }
}

/// In steps. It follows sizes, never the clock, so that runs repeat.
fn interval(world: &World, people: usize) -> u32 {
    let nodes = (world.lattice.node_count() * world.field_routes.len()) as f64;
    let seconds = nodes / people.max(FEWEST_PAYING) as f64 / NODES_A_PERSON;
    let spreads = world.scenario.hazards.iter().any(Hazard::spreads);
    let longest = if spreads { LONGEST_WITH_FIRE } else { *INTERVALS.end() };
    world.scenario.step_at(seconds.round().clamp(*INTERVALS.start(), longest))
}

impl Delays {
    /// Blends in the present moment, and returns the largest delay.
    fn observe(&mut self, world: &World, people: &[Person], share: f32, moving_delay: f32) -> f32 {
        let lattice = &world.lattice;
        self.total.resize(lattice.node_count(), 0.0);
        self.averaged.resize(lattice.node_count(), 0.0);
        self.moment.resize(lattice.node_count(), [0.0; 2]);
        // Walking the links keeps a queue's delay on its own side of a wall.
        let along = |from: u32, axis: usize, visit: &mut dyn FnMut(u32, f32)| {
            visit(from, SPREAD[0]);
            for step in [2 * axis, 2 * axis + 1] {
                let nodes = std::iter::successors(lattice.neighbour(from, step), |&node| {
                    lattice.neighbour(node, step)
                });
                SPREAD[1..].iter().zip(nodes).for_each(|(&weight, node)| visit(node, weight));
            }
        };
        for person in people.iter().filter(|person| person.pace < UNHINDERED_PACE) {
            let Some(centre) = lattice.node_under(&world.terrain, person.sheet(), person.position)
            else {
                continue;
            };
            let delay = UNHINDERED_PACE / person.pace.max(SLOWEST_PACE) - 1.0;
            along(centre, 0, &mut |column, across| {
                along(column, 1, &mut |node, up| {
                    let [sum, weight] = &mut self.moment[node as usize];
                    (*sum, *weight) = (*sum + across * up * delay, *weight + across * up);
                });
            });
        }
        let mut largest = 0.0_f32;
        for ((total, averaged), moment) in
            self.total.iter_mut().zip(&mut self.averaged).zip(&mut self.moment)
        {
            let [sum, weight] = std::mem::take(moment);
            let delay = sum / weight.max(1.0);
            let moving = delay.min(moving_delay);
            let blended = *averaged + (delay - moving - *averaged) * share;
            // Left to decay, it would become subnormal and slow.
            *averaged = if blended < 1e-6 { 0.0 } else { blended };
            *total = moving + *averaged;
            largest = if *total > largest { *total } else { largest };
        }
        largest
    }
}
