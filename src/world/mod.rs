//! A scenario compiled for stepping: edges, a sparse grid, travel-time fields and placed people.

mod checks;
mod edges;
pub(crate) mod field;
mod gates;
mod goals;
pub(crate) mod grid;
mod hazards;
pub(crate) mod lattice;
pub(crate) mod layout;
mod ledger;
pub(crate) mod markers;
mod occupancy;
mod openings;
mod people;
mod placement;
pub(crate) mod plan;
mod region;
mod room;
mod roster;
mod routes;
pub(crate) mod scanline;
mod scatter;
mod seals;
mod seeds;
mod segment;
mod sheets;
pub(crate) mod sites;
pub(crate) mod squares;
mod standing;
pub(crate) mod terrain;
#[cfg(test)]
mod tests;
mod traits;
pub(crate) mod wgsl;
mod wrapping;

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

pub(crate) use self::roster::{Earlier, Roster};

use self::field::Solver;
use self::field::ways::{Perils, Ways};
use self::hazards::Hazards;
use self::lattice::Lattice;
use self::layout::{Edge, GATE_CLOSED, GATE_OPEN, Inlet, PATCH_WORDS, Person, Route};
use self::ledger::LedgerLayout;
use self::people::Drawn;
use self::plan::Plan;
use self::routes::Routes;
use self::terrain::Terrain;
use crate::error::Result;
use crate::problem::Problems;
use crate::scenario::{Model, Reporter, Scenario};

/// A gate's index must fit the low half of a field word.
const MOST_GATES: usize = 10_000;

#[derive(Clone)]
pub(crate) struct World {
    pub scenario: Scenario,
    pub plan: Plan,
    pub terrain: Terrain,
    pub lattice: Lattice,
    seeds: Vec<Vec<seeds::Seed>>,
    /// By cell, the cost of a metre with nobody in the way.
    ground_costs: Vec<f32>,
    /// For each field, a route that uses it.
    pub field_routes: Vec<Route>,
    /// All fields at the start, before any hazard, one after another.
    pub fields: Arc<Vec<u32>>,
    /// What those were solved on.
    pub first_ways: Arc<Vec<Ways>>,
    /// At the start.
    pub gate_states: Vec<u32>,
    /// Those who are there at the start, by id.
    pub present: Vec<Person>,
    /// Those who flow in later, inlet by inlet.
    pub queued: Vec<Person>,
    pub inlets: Vec<Inlet>,
    /// With those who are absent.
    pub crowd_sizes: Vec<u32>,
    /// Only if anyone is absent: everyone as drawn, and by id the number that each was drawn with.
    full_roster: Option<Roster>,
    numbers: Vec<u32>,
    routes: Routes,
    /// By crowd, what `routes` were made for.
    clearances: Vec<[f32; 2]>,
    pub hazards: Hazards,
    pub ledger: LedgerLayout,
    /// Steps from one choice of the floor field to the next; 1 for the other models.
    pub round_steps: u32,
    /// How many of the terrain's edges each sheet has.
    edge_counts: Vec<usize>,
    pub warnings: Problems,
}

impl World {
    pub fn compile(scenario: &Scenario) -> Result<Self> {
        Self::build(scenario, None)
    }

    /// For a run that is under way, whose people need neither a place to start nor a way out.
    /// `before` is the world that they are in.
    pub fn carry_on(scenario: &Scenario, earlier: Earlier, before: Option<&Self>) -> Result<Self> {
        let mut world = Self::build(scenario, Some(earlier))?;
        world.clear_inlets(before)?;
        Ok(world)
    }

    /// As `compile`, for a scenario that differs from this world's in its seed alone.
    pub fn reseeded(&self, scenario: &Scenario) -> Result<Self> {
        let report = Reporter::after(&scenario.source, &scenario.warnings);
        let drawn = Drawn::new(scenario, &self.plan, None, &report);
        if drawn.clearances != self.clearances {
            return Self::compile(scenario);
        }
        let mut world = Self { scenario: scenario.clone(), ..self.clone() };
        world.populate(drawn, None, &report);
        world.ledger = LedgerLayout::new(&world);
        report.verdict().map(|_| world)
    }

    fn build(scenario: &Scenario, earlier: Option<Earlier>) -> Result<Self> {
        let report = Reporter::after(&scenario.source, &scenario.warnings);
        if let Some(gate) = scenario.gates.get(MOST_GATES) {
            let message = "there are too many exits, doors, counters and waypoints";
            report.error(&gate.shape.place, message, format!("the limit is {MOST_GATES}"));
        }
        let plan = Plan::new(scenario, &report)?;
        let drawn = Drawn::new(scenario, &plan, earlier, &report);
        let clearances = drawn.clearances.clone();

        let mut sheet_edges = edges::build(scenario, &plan, &report);
        let (mut terrain, sites) = grid::lay_out(&plan, &sheet_edges);
        // Seals are found through the cells' edge lists, and then belong in them.
        terrain.tile_words = terrain.lookup.len();
        grid::list_edges(&mut terrain, &sites, &sheet_edges);
        let widest =
            clearances.iter().fold(seals::clearance_for(0.0), |widest, range| range[1].max(widest));
        for (sheet, edges) in (0..).zip(&mut sheet_edges) {
            edges.extend(seals::find(&terrain, sheet, edges, widest));
        }
        terrain.lookup.truncate(terrain.tile_words);
        grid::list_edges(&mut terrain, &sites, &sheet_edges);
        sheets::describe(scenario, &plan, &mut terrain.sheets);
        let edge_counts: Vec<usize> = sheet_edges.iter().map(Vec::len).collect();
        let routes =
            Routes::new(scenario, &clearances, sheet_of_each(&edge_counts), &mut terrain, &report);
        terrain.stair_speeds = terrain.append(&drawn.stair_speeds);
        let lattice = Lattice::new(&plan, &terrain, sites);
        let seeds = seeds::find(scenario, &plan, &terrain, &lattice);
        checks::gates_and_areas(scenario, &plan, &seeds, &report);
        report.verdict()?;
        let state = |open: bool| if open { GATE_OPEN } else { GATE_CLOSED };
        let cost = |site: &grid::CellSite| {
            sheets::ground_cost(scenario, &terrain.sheets[site.sheet as usize])
        };
        let mut world = Self {
            scenario: scenario.clone(),
            ground_costs: lattice.sites.iter().map(cost).collect(),
            field_routes: routes.fields.clone(),
            fields: Arc::default(),
            first_ways: Arc::default(),
            gate_states: scenario.gates.iter().map(|gate| state(gate.open)).collect(),
            present: Vec::new(),
            queued: Vec::new(),
            inlets: Vec::new(),
            crowd_sizes: Vec::new(),
            full_roster: None,
            numbers: Vec::new(),
            routes,
            clearances,
            warnings: Problems::default(),
            plan,
            terrain,
            lattice,
            seeds,
            edge_counts,
            hazards: Hazards::default(),
            ledger: LedgerLayout::default(),
            round_steps: 1,
        };
        world.first_ways = Arc::new(world.ways(&world.gate_states, &Perils::default(), true));
        world.fields = Arc::new(world.solve_fields(&world.first_ways));
        world.populate(drawn, earlier, &report);
        let (hazards, dangers) = Hazards::new(&world, &report);
        let first = world.terrain.append(bytemuck::cast_slice(&dangers));
        (world.hazards, world.terrain.dangers) =
            (hazards, first..world.terrain.lookup.len() as u32);
        if scenario.model == Model::FloorField {
            sites::check_wrapping(&world, &report);
            let adjoining = sites::adjoining(&world);
            world.terrain.adjoining_sites = world.terrain.append(&adjoining);
        }
        world.ledger = LedgerLayout::new(&world);
        world.warnings = report.verdict()?;
        Ok(world)
    }

    /// Words in the fields that people follow. With panic, as many follow again that hold plain
    /// distances, which no queue or smoke inflates.
    pub fn field_words(&self) -> usize {
        self.terrain.cells.len() * PATCH_WORDS as usize * self.field_routes.len()
    }

    /// One for each field.
    pub fn ways(&self, gate_states: &[u32], perils: &Perils, in_parallel: bool) -> Vec<Ways> {
        let routes = self.field_routes.len();
        let ways = |field: usize| {
            Ways::of_route(
                self,
                &self.field_routes[field % routes],
                gate_states,
                perils,
                field >= routes,
            )
        };
        let fields = 0..if self.scenario.has_panic { 2 * routes } else { routes };
        if in_parallel {
            fields.into_par_iter().map(ways).collect()
        } else {
            fields.map(ways).collect()
        }
    }

    /// The fields with nobody in the way.
    pub fn solve_fields(&self, ways: &[Ways]) -> Vec<u32> {
        let length = self.terrain.cells.len() * PATCH_WORDS as usize;
        let mut words = vec![0; length * ways.len()];
        words.par_chunks_mut(length).zip(ways).for_each_init(
            Solver::default,
            |solver, (words, ways)| {
                solver.solve(fearless_simd::Level::new(), &self.lattice, ways, &[], 0.0, words);
            },
        );
        words
    }

    /// No state of the gates has more, over all fields.
    pub fn most_seeds(&self) -> usize {
        let of_route = |route| {
            (0..).zip(&self.seeds).filter(move |(gate, _)| self.terrain.is_goal(route, *gate))
        };
        let seeds: usize =
            self.field_routes.iter().flat_map(of_route).map(|(_, seeds)| seeds.len()).sum();
        seeds * self.first_ways.len() / self.field_routes.len().max(1)
    }

    /// Everyone the scenario asks for.
    pub fn head_count(&self) -> usize {
        self.present.len() + self.queued.len()
    }

    /// The whole storeys that are drawn, from the lowest up.
    pub fn storeys(&self) -> Vec<i32> {
        sheets::storeys(&self.scenario, &self.plan)
    }

    /// With its landings and flights. `panel` is the storey's place in `storeys`.
    pub fn floor_of_storey(&self, panel: u32) -> geo::MultiPolygon {
        let own = self
            .plan
            .surfaces
            .iter()
            .zip(&self.terrain.sheets)
            .filter(|(_, sheet)| sheet.panel == panel);
        crate::geometry::union(own.flat_map(|(surface, _)| surface.walkable.clone()).collect())
    }

    /// Each exit's index, sheet and middle.
    pub fn exit_places(&self) -> impl Iterator<Item = (usize, u32, Vec2)> {
        let exits = self
            .scenario
            .gates
            .iter()
            .enumerate()
            .filter(|(_, gate)| gate.kind == crate::scenario::GateKind::Exit);
        exits.filter_map(|(index, gate)| {
            let middle = scanline::point(gate.shape.figure.bounds()?.center()) - self.plan.origin;
            Some((index, self.plan.sheet_of(gate.shape.level)? as u32, middle.as_vec2()))
        })
    }

    /// In the scenario's coordinates: x, y and elevation.
    pub fn place_of(&self, person: &Person) -> [f64; 3] {
        (self.plan.origin + person.position.as_dvec2())
            .extend(self.terrain.elevation(person).into())
            .to_array()
    }

    pub fn edges_by_sheet(&self) -> impl Iterator<Item = (u32, &Edge)> {
        sheet_of_each(&self.edge_counts).zip(&self.terrain.edges)
    }

    pub fn is_on_floor(&self, sheet: u32, position: Vec2) -> bool {
        self.plan.surfaces[sheet as usize].scanline.contains(position.as_dvec2())
    }

    pub fn has_groups(&self) -> bool {
        self.scenario.crowds.iter().any(|crowd| crowd.group_size.is_some())
    }
}

fn sheet_of_each(edge_counts: &[usize]) -> impl Iterator<Item = u32> {
    (0..).zip(edge_counts).flat_map(|(sheet, &count)| std::iter::repeat_n(sheet, count))
}
