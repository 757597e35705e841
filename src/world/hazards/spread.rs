//! Where and when each fire and its smoke spread, and from where it is seen.
//!
//! All of it follows from the plan, so it is worked out once. A step only compares the clock with
//! the times at a person's node.

use glam::Vec2;
use rayon::prelude::*;

use super::costs::{self, HEAT_COST};
use super::sight::View;
use super::sources::{Source, sources};
use crate::model::records::*;
use crate::scenario::{Hazard, Parameters, Reporter, Scenario};
use crate::world::grid::venue::Venue;
use crate::world::navigation::conditions::HazardCosts;
use crate::world::navigation::cost_grid::CostGrid;
use crate::world::navigation::eikonal::EikonalSolver;

const MOST_HAZARDS: usize = 100;
/// Metres beyond the flames through which no route leads.
const SAFETY_MARGIN: f64 = 0.5;
/// Metres beyond that which people avoid if they can.
const HEAT: f64 = 2.0;
/// Metres from a node within which flames may bar a step of someone nearest to it.
const CLOSE: f64 = 1.0;
/// Metres. Every point has a node this near.
const HALF_DIAGONAL: f64 = 0.18;
/// Radians to either side of the way to the fire, for sight that grazes a corner.
const SIGHT_SPREAD: f32 = 0.06;

/// A node within reach of one hazard.
#[derive(Clone)]
struct Reached {
    node: u32,
    /// Along the floor, from the hazard's shape.
    metres: f32,
}

#[derive(Clone, Default)]
pub(crate) struct Hazards {
    /// By hazard, the nodes that it may come to affect, nearest first.
    reached: Vec<Vec<Reached>>,
}

impl Hazards {
    /// Also returns the dangers by node, which are none without hazards.
    pub fn new(venue: Venue, report: &Reporter) -> (Self, Vec<Danger>) {
        let (scenario, lattice) = (venue.scenario, venue.lattice);
        let mut hazards = Self::default();
        if let Some(hazard) = scenario.hazards.get(MOST_HAZARDS) {
            let help = format!("the limit is {MOST_HAZARDS}");
            report.error(&hazard.shape.place, "there are too many hazards", help);
        }
        if !(1..=MOST_HAZARDS).contains(&scenario.hazards.len()) {
            return (hazards, Vec::new());
        }
        let mut dangers = vec![Danger::NEVER; lattice.node_count()];
        for (index, hazard) in (0..).zip(&scenario.hazards) {
            let is_open = open_gates(venue, hazard);
            let is_shut = |edge: &Edge| edge.kind == GATE_LINE && !is_open[edge.link as usize];
            let sources = sources(venue, hazard, |edge| edge.kind == WALL || is_shut(edge));
            if sources.is_empty() {
                let message = format!("hazard \"{}\" does not touch the floor", hazard.name);
                report.error(&hazard.shape.place, message, "move it, or check its `level`");
            }
            let links = lattice.links_without(|edge| is_shut(&venue.terrain.edges[edge as usize]));
            hazards.add(venue, index, &links, &sources, &mut dangers);
        }
        (hazards, dangers)
    }

    fn add(
        &mut self,
        venue: Venue,
        index: u32,
        links: &[u8],
        sources: &[Source],
        dangers: &mut [Danger],
    ) {
        let (scenario, lattice) = (venue.scenario, venue.lattice);
        let hazard = &scenario.hazards[index as usize];
        // A route refresh looks a little beyond the end of the run.
        let end = scenario.max_time + 60.0;
        let sight = if hazard.frightens { hazard.sight } else { 0.0 };
        let furthest = hazard.fire_extent(end) + sight.max(SAFETY_MARGIN + HEAT);
        let known = sources.iter().map(|source| (source.node, source.metres));
        let mut paths = EikonalSolver::spread(
            lattice,
            &CostGrid::from_sources(lattice, links, known),
            furthest.max(hazard.smoke_extent(end)) as f32,
        );
        for &Source { node, metres, away } in sources {
            paths[node as usize] = Some((metres, -away));
        }
        let middle = sources.iter().map(|source| lattice.position(source.node)).sum::<Vec2>()
            / sources.len().max(1) as f32;
        let view = View { lattice, links, paths: &paths, range: sight as f32 };
        let step = |time: Option<f64>| time.map_or(NONE, |time| scenario.step_at(time));
        // When the flames come within so many metres of a node.
        let within = |front: &Front, metres: f64| {
            step(
                scenario.hazards[front.word as usize >> 16]
                    .fire_time(f64::from(front.distance) - metres),
            )
        };
        let soonest = |front: &Front| {
            (within(front, CLOSE), within(front, SAFETY_MARGIN + HEAT), front.distance)
        };
        let nearest = |front: &Front| {
            let spread = scenario.hazards[front.word as usize >> 16].fire_extent(end) as f32;
            (within(front, HALF_DIAGONAL), front.distance - spread)
        };
        dangers.par_iter_mut().enumerate().for_each(|(node, danger)| {
            let Some((distance, toward)) = paths[node] else { return };
            let front = Front { distance, word: index << 16 | direction_word(-toward) };
            if soonest(&front) < soonest(&danger.fronts[0]) {
                danger.fronts[0] = front;
            }
            if nearest(&front) < nearest(&danger.fronts[1]) {
                danger.fronts[1] = front;
            }
            danger.burn_step = danger.burn_step.min(within(&front, 0.0));
            danger.near_step = danger.near_step.min(within(&front, SAFETY_MARGIN + HEAT));
            let smoke_step =
                step(hazard.smoke_time((f64::from(distance) - HALF_DIAGONAL).max(0.0)));
            if smoke_step != NONE {
                danger.add_smoke(smoke_step, hazard.extinction as f32);
            }
            if hazard.frightens {
                let node = node as u32;
                let aims = [0.0, SIGHT_SPREAD, -SIGHT_SPREAD]
                    .map(|turn| Vec2::from_angle(turn).rotate(toward));
                let in_view = Front {
                    distance: view.nearest(node, aims, middle - lattice.position(node)),
                    ..front
                };
                danger.seen_step =
                    danger.seen_step.min(within(&in_view, NODE_SPACING.into())).min(smoke_step);
            }
        });
        let reached = (0..)
            .zip(&paths)
            .filter_map(|(node, path)| Some(Reached { node, metres: path.as_ref()?.0 }));
        let mut reached: Vec<Reached> = reached.collect();
        reached.sort_by(|a, b| a.metres.total_cmp(&b.metres));
        self.reached.push(reached);
    }

    /// What routes must shun from step `now` to step `until`. A fire counts only once it has begun.
    pub fn hazard_costs(
        &self,
        venue: Venue,
        now: u32,
        until: u32,
        parameters: &Parameters,
    ) -> HazardCosts {
        let scenario = venue.scenario;
        let mut hazard_costs = HazardCosts::default();
        for (hazard, reached) in scenario.hazards.iter().zip(&self.reached) {
            if scenario.step_at(hazard.start) > now {
                continue;
            }
            hazard_costs.costs.resize(venue.lattice.node_count(), 0.0);
            let time = scenario.time_of(until);
            let burning = hazard.fire_extent(time) as f32;
            let shunned = burning + SAFETY_MARGIN as f32;
            let smoky = if hazard.has_smoke() { hazard.smoke_extent(time) as f32 } else { -1.0 };
            let in_smoke = costs::of_smoke(hazard.extinction as f32, parameters);
            let furthest = smoky.max(shunned + HEAT as f32);
            for &Reached { node, metres } in reached.iter().take_while(|at| at.metres <= furthest) {
                let heat = (1.0 - (metres - shunned) / HEAT as f32).clamp(0.0, 1.0);
                let smoke = if metres <= smoky { in_smoke } else { 0.0 };
                let cost = &mut hazard_costs.costs[node as usize];
                *cost = cost.max(smoke + heat * heat * HEAT_COST);
                if metres <= burning + HALF_DIAGONAL as f32 {
                    hazard_costs.barred.push(node);
                } else if metres <= shunned {
                    hazard_costs.margin.push(node);
                }
            }
        }
        hazard_costs.margin.sort_unstable();
        hazard_costs
    }
}

/// The gates that are open at some time while a hazard burns.
fn open_gates(venue: Venue, hazard: &Hazard) -> Vec<bool> {
    let scenario = venue.scenario;
    let mut is_open: Vec<bool> = scenario.gates.iter().map(|gate| gate.open).collect();
    for event in scenario.events.iter().filter(|event| event.time < scenario.max_time) {
        if event.open || event.time <= hazard.start && event.when.is_none() {
            event.gates.iter().for_each(|&gate| is_open[gate] = event.open);
        }
    }
    scenario.controlled_gates(true).for_each(|gate| is_open[gate] = true);
    is_open
}

/// For each hazard.
pub(crate) fn fires(scenario: &Scenario) -> Vec<Fire> {
    let fire = |hazard: &Hazard| Fire {
        start_step: scenario.step_at(hazard.start),
        growth: (hazard.growth * scenario.dt) as f32,
        reach: hazard.reach as f32,
    };
    scenario.hazards.iter().map(fire).collect()
}
