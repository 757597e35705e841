//! Gives each crowd its routes, and lets routes with the same goals and body size share a field.

use std::collections::HashMap;

use super::legs::{Leg, LegKind};
use crate::model::records::*;
use crate::model::terrain::Terrain;
use crate::random::{Purpose, WayfindingDraw, hash};
use crate::scenario::{Avoided, Crowd, GateKind, Reporter, Scenario};
use crate::world::geometry::gap_blockers::clearance_for;
use crate::world::geometry::scanline::point;

/// Metres. Bodies that differ by less may share the stricter of their clearances.
const SIZE_CLASS: f32 = 0.04;

#[derive(Clone)]
pub(crate) struct Routes {
    /// By crowd and by the exits drawn for a person: the first leg for each body size, from the
    /// smallest up.
    first_legs: Vec<Vec<Vec<u32>>>,
    /// For each field, a route that uses it. Until the fields are laid out, a route has its field's number.
    pub fields: Vec<Route>,
    /// By route.
    pub legs: Vec<Leg>,
}

/// How people go on after their itinerary.
struct Way<'a> {
    via: &'a [Vec<usize>],
    exits: &'a [usize],
    direction: Option<geo::Coord>,
    /// As in `Leg`.
    is_told: bool,
}

/// What routes share.
struct Shared<'a> {
    scenario: &'a Scenario,
    /// By gate, the surface and index of each of its edges.
    gate_edges: Vec<Vec<u32>>,
    goal_sets: HashMap<(Vec<usize>, &'a Avoided), u32>,
    legs: Vec<Leg>,
    /// By goals and by the number of gaps blocked.
    field_starts: HashMap<(u32, usize), u32>,
    fields: Vec<Route>,
}

impl Routes {
    /// `clearances` holds each crowd's smallest and largest.
    pub fn new(
        scenario: &Scenario,
        clearances: &[[f32; 2]],
        edge_surfaces: impl Iterator<Item = u32>,
        terrain: &mut Terrain,
        report: &Reporter,
    ) -> Self {
        let gap_blockers = terrain.edges.iter().filter(|edge| edge.kind == GAP_BLOCKER);
        let gaps: Vec<f32> = gap_blockers.map(|gap_blocker| gap_blocker.shift.x).collect();
        let mut gate_edges = vec![Vec::new(); scenario.gates.len()];
        for ((index, edge), surface) in (0..).zip(&terrain.edges).zip(edge_surfaces) {
            if edge.is_in(GATE_KINDS) {
                gate_edges[edge.link as usize].extend([surface, index]);
            }
        }
        let (goal_sets, legs, field_starts, fields) = Default::default();
        let mut shared = Shared { scenario, gate_edges, goal_sets, legs, field_starts, fields };
        let goals =
            Vec::from_iter(scenario.control.goals.iter().map(|goal| scenario.gates_of_goal(goal)));
        let mut first_legs = Vec::new();
        for (index, (crowd, clearances)) in scenario.crowds.iter().zip(clearances).enumerate() {
            let classes = size_classes(*clearances, &gaps);
            let exit_sets: Vec<&[usize]> = match scenario.has_random_exits && crowd.exits.len() > 1
            {
                true => crowd.exits.chunks(1).collect(),
                false => vec![&crowd.exits],
            };
            let mut first_legs_to = |exits: &[usize]| {
                let of_class = |&class| {
                    let own = terrain.routes.len();
                    let way =
                        Way { via: &crowd.via, exits, direction: crowd.direction, is_told: false };
                    shared.add_legs(terrain, (index, own), &way, class);
                    for (via, named) in &goals {
                        let is_told = !named.is_empty();
                        let exits = if is_told { named } else { exits };
                        shared.add_legs(
                            terrain,
                            (index, own),
                            &Way { via, exits, direction: None, is_told },
                            class,
                        );
                    }
                    own as u32
                };
                classes.iter().map(of_class).collect()
            };
            first_legs.push(
                exit_sets
                    .into_iter()
                    .take(MOST_ROUTES as usize + 1)
                    .map(&mut first_legs_to)
                    .collect(),
            );
            if terrain.routes.len() > MOST_ROUTES as usize {
                refuse(crowd, report);
                break;
            }
        }
        Self { first_legs, fields: shared.fields, legs: shared.legs }
    }

    pub fn first_leg(&self, terrain: &Terrain, key: u32, crowd: usize, person: &Person) -> u32 {
        // A group goes where its first member does.
        let (choices, lot) = (
            &self.first_legs[crowd],
            hash(key, person.leader(), WayfindingDraw::Exit as u32, Purpose::Wayfinding),
        );
        let legs = &choices[lot as usize % choices.len()];
        let needed = clearance_for(person.radius);
        let fits = |leg: &&u32| terrain.routes[**leg as usize].clearance >= needed;
        *legs.iter().find(fits).unwrap_or(&legs[legs.len() - 1])
    }
}

impl<'a> Shared<'a> {
    /// Adds all legs of one way of the crowd with this index, whose own legs start at `own`.
    fn add_legs(
        &mut self,
        terrain: &mut Terrain,
        (index, own): (usize, usize),
        way: &Way,
        (clearance, blocked): (f32, usize),
    ) {
        let (crowd, first) = (&self.scenario.crowds[index], terrain.routes.len());
        let direction = way.direction.map(point).unwrap_or_default().normalize_or_zero().as_vec2();
        let legs = legs_of(self.scenario, crowd, way);
        let all = first..first + legs.len();
        let way_out = all.start + crowd.itinerary.places.len();
        for (kind, gates) in legs {
            let goals = *self.goal_sets.entry((gates, &crowd.avoided)).or_insert_with_key(
                |(gates, avoided)| {
                    add_avoided(terrain, self.scenario, avoided);
                    add_goals(terrain, gates, &self.gate_edges)
                },
            );
            let next = match kind {
                LegKind::Exit => NONE,
                LegKind::Via => terrain.routes.len() as u32 + 1,
                _ => terrain.routes.len() as u32,
            };
            self.legs.push(Leg { kind, all: all.clone(), way_out, own, is_told: way.is_told });
            let crowd_index = index as u32;
            let mut route = Route {
                direction,
                field: NONE,
                goals,
                next,
                clearance,
                crowd: crowd_index,
                longest: 0.0,
            };
            if way.direction.is_none() {
                route.field = *self.field_starts.entry((goals, blocked)).or_insert_with(|| {
                    let field = self.fields.len() as u32;
                    self.fields.push(Route { field, ..route });
                    field
                });
            }
            terrain.routes.push(route);
        }
    }
}

/// Each with its goals.
fn legs_of(scenario: &Scenario, crowd: &Crowd, way: &Way) -> Vec<(LegKind, Vec<usize>)> {
    let visits = crowd
        .itinerary
        .places
        .iter()
        .enumerate()
        .map(|(place, gates)| (LegKind::Visit(place), gates.clone()));
    let via = way.via.iter().map(|gates| (LegKind::Via, gates.clone()));
    let mut legs = Vec::from_iter(visits.chain(via).chain([(LegKind::Exit, way.exits.to_vec())]));
    if way.direction.is_none() {
        let lifts = scenario
            .lifts
            .iter()
            .enumerate()
            .filter(|(_, lift)| !crowd.avoided.gates.contains(&lift.doors.start));
        legs.extend(
            lifts.map(|(index, lift)| (LegKind::Lift(index), lift.doors.clone().collect())),
        );
        let may_wait = crowd.avoided.has_stairs && scenario.has(GateKind::Refuge);
        legs.extend(
            may_wait.then(|| (LegKind::Refuge, scenario.gates_of(GateKind::Refuge).collect())),
        );
    }
    legs
}

/// See `Route::goals`.
fn add_avoided(terrain: &mut Terrain, scenario: &Scenario, avoided: &Avoided) {
    if terrain.has_restrictions {
        let mut words = vec![0; (MOST_SURFACES as usize + scenario.gates.len()).div_ceil(32)];
        let first_flight = terrain.surfaces.len() - scenario.flights.len();
        let surfaces = avoided.flights.iter().map(|flight| first_flight + flight);
        for way in surfaces.chain(avoided.gates.iter().map(|gate| MOST_SURFACES as usize + gate)) {
            words[way / 32] |= 1 << (way % 32);
        }
        terrain.lookup.extend(words.into_iter().rev());
    }
}

pub(crate) fn refuse(crowd: &Crowd, report: &Reporter) {
    let help = "merge crowds, or give more of them the same exits and waypoints";
    report.error(&crowd.place, "there are too many different routes for this plan", help);
}

fn add_goals(terrain: &mut Terrain, gates: &[usize], gate_edges: &[Vec<u32>]) -> u32 {
    let first = terrain.lookup.len();
    terrain.lookup.resize(first + gate_edges.len().div_ceil(32), 0);
    for gate in gates {
        terrain.lookup[first + gate / 32] |= 1 << (gate % 32);
    }
    let edges = || gates.iter().flat_map(|&gate| &gate_edges[gate]);
    terrain.lookup.push(edges().count() as u32 / 2);
    terrain.lookup.extend(edges());
    first as u32
}

/// Notes in each route the longest way that its field holds.
pub(crate) fn measure(terrain: &mut Terrain, fields: &[u32]) {
    let length = terrain.cells.len() * PATCH_WORDS as usize;
    let longest =
        |field: &[u32]| field.iter().map(|word| word >> 16).filter(|&units| units < NO_ROUTE).max();
    let longest: Vec<Option<u32>> = fields.chunks(length).map(longest).collect();
    for route in terrain.routes.iter_mut().filter(|route| route.field != NONE) {
        route.longest =
            longest[route.field as usize / length].unwrap_or(0).max(1) as f32 * REMAINING_UNIT;
    }
}

/// Clearances that tell a crowd's bodies apart on this plan, each with the number of gaps it blocks.
fn size_classes([lowest, highest]: [f32; 2], gaps: &[f32]) -> Vec<(f32, usize)> {
    let blocked = |clearance: f32| gaps.iter().filter(|&&gap| gap < clearance).count();
    let mut classes = vec![(highest, blocked(highest))];
    let mut passable: Vec<f32> =
        gaps.iter().copied().filter(|gap| (lowest..highest).contains(gap)).collect();
    passable.sort_by(f32::total_cmp);
    for gap in passable.into_iter().rev() {
        if classes.len() == 1 || gap < classes[0].0 - SIZE_CLASS {
            classes.insert(0, (gap, blocked(gap)));
        }
    }
    classes
}
