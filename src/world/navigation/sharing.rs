//! Lets routes to waypoints on different storeys share a field. A tower with a waypoint on every
//! storey would otherwise cost the square of its height.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::field_kind::{FieldKind, Leg};
use super::rooms::pieces;
use super::seeds::Seed;
use crate::model::records::*;
use crate::scenario::Level;
use crate::world::grid::venue::Venue;

/// Storeys above and below a leg's ends that its way may use.
const MARGIN: f64 = 1.0;

/// Whether a surface lies wholly within some levels.
pub(super) fn is_within(venue: Venue, surface: u32, levels: &RangeInclusive<Level>) -> bool {
    let area = &venue.plan.walkable_areas[surface as usize];
    let top = area.flight.map_or(area.level, |flight| venue.scenario.flights[flight].upper);
    levels.contains(&area.level) && levels.contains(&top)
}

/// Where the legs of one field begin.
#[derive(Default)]
struct Starts {
    levels: HashSet<Level>,
    waypoints: Vec<u32>,
}

/// The fields that are left, each with the numbers of those of `fields` that it stands for.
pub(crate) fn share(
    venue: Venue,
    seeds: &[Vec<Seed>],
    fields: &[Route],
) -> Vec<(FieldKind, Vec<usize>)> {
    let mut shared: Vec<(Vec<Leg>, Vec<usize>)> = Vec::new();
    let mut checker = Checker { venue, seeds, by_clearance: HashMap::new() };
    let starts = starts(venue);
    for (number, route) in fields.iter().enumerate() {
        let Some(levels) =
            starts.get(&route.field).and_then(|starts| checker.levels(route, starts))
        else {
            shared.push((Vec::new(), vec![number]));
            continue;
        };
        let is_apart = |(other, its): &Leg| {
            other.clearance == route.clearance
                && (its.end() < levels.start() || levels.end() < its.start())
        };
        match shared.iter_mut().find(|(parts, _)| !parts.is_empty() && parts.iter().all(is_apart)) {
            Some((parts, numbers)) => {
                parts.push((*route, levels));
                numbers.push(number);
            }
            None => shared.push((vec![(*route, levels)], vec![number])),
        }
    }
    let kind =
        |parts: Vec<_>| if parts.len() > 1 { FieldKind::Shared(parts) } else { FieldKind::Nearest };
    shared.into_iter().map(|(parts, numbers)| (kind(parts), numbers)).collect()
}

fn goals(venue: Venue, route: Route) -> impl Iterator<Item = u32> {
    (0..venue.scenario.gates.len() as u32).filter(move |&gate| venue.terrain.is_goal(&route, gate))
}

/// By field, for those to waypoints. None with a hazard, a restriction, a facility or a program's goals, which may force
/// a way by any storey.
fn starts(venue: Venue) -> HashMap<u32, Starts> {
    let (scenario, routes) = (venue.scenario, &venue.terrain.routes);
    let mut all: HashMap<u32, Starts> = HashMap::new();
    let may_go_round = scenario.has_fire()
        || scenario.has_restrictions()
        || scenario.has_facilities()
        || !scenario.control.goals.is_empty();
    if may_go_round || scenario.flights.is_empty() {
        return all;
    }
    for (index, route) in routes.iter().enumerate().filter(|(_, route)| route.next != NONE) {
        let starts = all.entry(route.field).or_default();
        match routes[..index].last().filter(|before| before.next == index as u32) {
            Some(before) => starts.waypoints.extend(goals(venue, *before)),
            None => starts.levels.extend(
                scenario.crowds[route.crowd as usize].shapes.iter().map(|shape| shape.level),
            ),
        }
    }
    all
}

struct Checker<'a> {
    venue: Venue<'a>,
    seeds: &'a [Vec<Seed>],
    /// The pieces of the whole plan with all doors open, and its links with those shut that ever are.
    by_clearance: HashMap<u32, (Vec<u32>, Vec<u8>)>,
}

impl Checker<'_> {
    /// The levels that the legs of a field can keep to, if that costs nobody their way.
    fn levels(&mut self, route: &Route, starts: &Starts) -> Option<RangeInclusive<Level>> {
        let (venue, seeds) = (self.venue, self.seeds);
        let Venue { scenario, terrain, lattice, .. } = venue;
        let gates = goals(venue, *route).chain(starts.waypoints.iter().copied());
        let ends: Vec<Level> = gates
            .map(|gate| scenario.gates[gate as usize].shape.level)
            .chain(starts.levels.iter().copied())
            .collect();
        let levels = ends.iter().min()?.raised(-MARGIN)..=ends.iter().max()?.raised(MARGIN);
        let is_allowed: Vec<bool> = (0..terrain.surfaces.len() as u32)
            .map(|surface| is_within(venue, surface, &levels))
            .collect();
        if is_allowed.iter().all(|&is_allowed| is_allowed) {
            return None;
        }
        let (whole, links) =
            self.by_clearance.entry(route.clearance.to_bits()).or_insert_with(|| {
                let links = |states: &[u32]| {
                    lattice.links_without(|edge| {
                        terrain.is_solid(&terrain.edges[edge as usize], route, states)
                    })
                };
                let mut at_worst = venue.gate_states.to_vec();
                scenario
                    .events
                    .iter()
                    .flat_map(|event| event.gates.iter().copied())
                    .chain(scenario.controlled_gates(false))
                    .for_each(|gate| at_worst[gate] = GATE_CLOSED);
                (pieces(lattice, &links(&vec![GATE_OPEN; at_worst.len()])).0, links(&at_worst))
            });
        let nodes_of = |gate: u32| seeds[gate as usize].iter().map(|seed| seed.node);
        let mut open: Vec<u32> = goals(venue, *route).flat_map(nodes_of).collect();
        let with_a_goal: HashSet<u32> = open.iter().map(|&node| whole[node as usize]).collect();
        let mut is_reached = vec![false; lattice.node_count()];
        while let Some(node) = open.pop() {
            if is_allowed[lattice.surface_of(node) as usize]
                && !std::mem::replace(&mut is_reached[node as usize], true)
            {
                open.extend(
                    (0..4).filter_map(|step| lattice.follow(node, links[node as usize], step)),
                );
            }
        }
        let is_a_start = |cell: &usize| {
            let area = &venue.plan.walkable_areas[lattice.origins[*cell].surface as usize];
            area.flight.is_none() && starts.levels.contains(&area.level)
        };
        let mut nodes = (0..terrain.cells.len())
            .filter(is_a_start)
            .flat_map(|cell| (cell * NODES_PER_CELL..).take(NODES_PER_CELL));
        let serves_all = nodes.all(|node| is_reached[node] || !with_a_goal.contains(&whole[node]))
            && starts
                .waypoints
                .iter()
                .flat_map(|&gate| nodes_of(gate))
                .all(|node| is_reached[node as usize]);
        serves_all.then_some(levels)
    }
}
