//! Where a field leads from a node: by which bottlenecks, how far, and to which exit.
//!
//! Ways are traced downhill when they are asked for, and kept until the fields change. So the work
//! follows the crowd and not the plan.

use std::ops::Range;

use glam::Vec3;

use super::situation::Situation;
use crate::model::records::*;
use crate::world::grid::lattice::Lattice;
use crate::world::navigation::bottlenecks::BottleneckKind;
use crate::world::navigation::cost_grid::costs_in;

const UNTRACED: u32 = NONE - 1;
/// Gaps within so many metres, and with this ratio of widths, are one passage: both faces of a wall,
/// or an aisle between rows.
const ONE_PASSAGE: f32 = 4.0;
const ALIKE: std::ops::Range<f32> = 0.9..1.1;

/// Metres on the level, up stairs and down stairs, each stretched by all that slows or deters everyone alike.
pub(crate) type Length = Vec3;

#[derive(Clone, Copy)]
pub(crate) struct Way {
    pub length: Length,
    /// The number of its first stop, or `NONE` if it leads nowhere.
    first: u32,
}

/// A bottleneck on a way, or its end.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    /// As `Passage::crossing`; `NONE` at a waypoint.
    pub crossing: u32,
    /// What is left from here.
    pub onward: Way,
    /// The gate at which the way ends.
    pub goal: u32,
    /// Of the stops from this one on.
    pub count: u32,
}

impl Way {
    const NOWHERE: Self = Self { length: Vec3::ZERO, first: NONE };
}

impl Stop {
    pub fn bottleneck(&self) -> Option<u32> {
        (self.crossing != NONE).then_some(self.crossing / 2)
    }
}

#[derive(Default)]
pub(crate) struct Ways {
    /// Of the fields that these are of.
    version: Option<u64>,
    /// By field and cell, its place in `traced`.
    places: Vec<u32>,
    /// By node of a cell.
    traced: Vec<Way>,
    stops: Vec<Stop>,
    /// Of the trace under way: the place in `traced`, the length of the step, and its passages.
    path: Vec<(usize, Length, Range<usize>)>,
}

impl Ways {
    pub fn keep_up(&mut self, now: &Situation, version: u64) {
        if self.version.replace(version) != Some(version) {
            self.places.clear();
            self.places.resize(now.world.field_routes.len() * now.world.terrain.cells.len(), NONE);
            self.traced.clear();
            self.stops.clear();
        }
    }

    pub fn first_stop(&self, way: Way) -> Option<&Stop> {
        self.stops.get(way.first as usize)
    }

    pub fn stops(&self, way: Way) -> impl Iterator<Item = &Stop> + Clone {
        std::iter::successors(self.first_stop(way), |stop| self.first_stop(stop.onward))
    }

    /// For a way that leads somewhere.
    pub fn goal(&self, way: Way) -> u32 {
        self.stops[way.first as usize].goal
    }

    /// By the field with this number.
    pub fn trace(&mut self, now: &Situation, field: usize, start: u32) -> Option<Way> {
        let (world, cost_grid) = (now.world, &now.cost_grids[field]);
        let words = &now.fields[field * world.field_length()..];
        let mut node = start;
        let mut way = loop {
            let place = self.place(field * world.terrain.cells.len(), node);
            if self.traced[place].first != UNTRACED {
                break self.traced[place];
            }
            // Marked on the way, so that a loop ends too.
            self.traced[place] = Way::NOWHERE;
            let (word, cost_word) = (words[Lattice::word_of(node)], cost_grid.words[node as usize]);
            if word >> 16 >= NO_ROUTE {
                break Way::NOWHERE;
            }
            if cost_word & KIND == SEEDED {
                let seed = cost_word as usize >> 6;
                let goal = cost_grid.gates[seed];
                let crossing =
                    if (goal as usize) < world.scenario.exit_count() { 2 * goal } else { NONE };
                let first = self.add(Stop { crossing, onward: Way::NOWHERE, goal, count: 1 });
                self.traced[place] =
                    Way { length: Vec3::X * cost_grid.seeds[seed].distance.max(0.0), first };
                break self.traced[place];
            }
            let step = downhill(word);
            let Some(next) = world.lattice.neighbour(node, step) else { break Way::NOWHERE };
            let length = step_length(now, field, node, word, cost_word);
            self.path.push((place, length, world.bottlenecks.passages_of(node, step)));
            node = next;
        };
        while let Some((place, length, passages)) = self.path.pop() {
            if way.first != NONE {
                for passage in &world.bottlenecks.passages[passages] {
                    way.first = self.first_after_crossing(now, passage.crossing, way);
                }
                way.length += length;
                self.traced[place] = way;
            }
        }
        (way.first != NONE).then_some(way)
    }

    /// The first stop of someone who makes a crossing, and then takes a way that leads somewhere.
    fn first_after_crossing(&mut self, now: &Situation, crossing: u32, way: Way) -> u32 {
        let next = self.stops[way.first as usize];
        // To and fro along a bottleneck's line is no passage.
        if crossing ^ 1 == next.crossing {
            next.onward.first
        } else if adds_to(now, crossing, &next, way) {
            self.add(Stop { crossing, onward: way, goal: next.goal, count: next.count + 1 })
        } else {
            way.first
        }
    }

    fn add(&mut self, stop: Stop) -> u32 {
        self.stops.push(stop);
        self.stops.len() as u32 - 1
    }

    #[inline]
    fn place(&mut self, first_cell: usize, node: u32) -> usize {
        let first = &mut self.places[first_cell + node as usize / NODES_PER_CELL];
        if *first == NONE {
            *first = self.traced.len() as u32;
            self.traced.extend([Way { first: UNTRACED, ..Way::NOWHERE }; NODES_PER_CELL]);
        }
        *first as usize + node as usize % NODES_PER_CELL
    }
}

/// Whether a crossing may hold people up, beyond what the `next` stop of the `way` from there does.
fn adds_to(now: &Situation, crossing: u32, next: &Stop, way: Way) -> bool {
    let bottleneck = |number: u32| &now.world.bottlenecks.all[number as usize];
    let (own, following) = (bottleneck(crossing / 2), next.bottleneck().map(bottleneck));
    match own.kind {
        _ if crossing == next.crossing => false,
        // The queue is before a flight.
        BottleneckKind::Flight(_) => crossing & 1 == 1,
        BottleneckKind::Gate(_) => true,
        BottleneckKind::Gap => !following.is_some_and(|following| {
            following.kind == BottleneckKind::Gap
                && ALIKE.contains(&(following.width / own.width))
                && (way.length - next.onward.length).element_sum() < ONE_PASSAGE
        }),
    }
}

/// A step along an axis counts for its part along the field's direction.
#[inline]
fn step_length(now: &Situation, field: usize, node: u32, word: u32, cost_word: u32) -> Length {
    let (world, direction) = (now.world, direction_in(word) / 127.0);
    let (factor, hazard_cost) =
        if cost_word & KIND == FREE { costs_in(cost_word) } else { (1.0, 0.0) };
    let metres = NODE_SPACING * direction.abs().max_element() * factor * (1.0 + hazard_cost);
    let number = world.lattice.surface_of(node) as usize;
    let surface = &world.terrain.surfaces[number];
    if surface.up_factor == 0.0 {
        return Vec3::X * metres;
    }
    let rise = surface.slope.dot(direction);
    let (on_stairs, speed_factor) =
        if rise > 0.0 { (Vec3::Y, surface.up_factor) } else { (Vec3::Z, surface.down_factor) };
    let along_slope = metres / world.ground_costs[field][number] * (1.0 + rise * rise).sqrt();
    along_slope / speed_factor * if surface.is_stair == 1 { on_stairs } else { Vec3::X }
}
