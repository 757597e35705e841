//! `World`, and what can be read from it.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::geometry::plan::Plan;
use super::geometry::{scanline, surfaces};
use super::grid::lattice::Lattice;
use super::grid::venue::Venue;
use super::hazards::Hazards;
use super::navigation::cost_grid::{CostGrid, HazardCosts};
use super::navigation::eikonal::EikonalSolver;
use super::navigation::routes::Routes;
use super::navigation::seeds::Seed;
use super::population::initial_agents::InitialAgents;
use crate::model::records::columns::{
    Columns, ENTRY_STEP, MARKER_CLAIM, SITE_CLAIMS, START_DENSITY,
};
use crate::model::records::*;
use crate::model::terrain::Terrain;
use crate::problem::Problems;
use crate::scenario::Scenario;

#[derive(Clone)]
pub(crate) struct World {
    pub scenario: Scenario,
    pub plan: Plan,
    pub terrain: Terrain,
    pub lattice: Lattice,
    pub seeds: Vec<Vec<Seed>>,
    /// For each field, a route that uses it.
    pub field_routes: Vec<Route>,
    /// All fields at the start, before any hazard, one after another.
    pub fields: Arc<Vec<u32>>,
    /// What those were solved on.
    pub first_cost_grids: Arc<Vec<CostGrid>>,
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
    pub(super) full_initial_agents: Option<InitialAgents>,
    pub(super) numbers: Vec<u32>,
    pub(super) routes: Routes,
    /// By crowd, what `routes` were made for.
    pub(super) clearances: Vec<[f32; 2]>,
    pub hazards: Hazards,
    /// The columns whose values are drawn for each person, by id.
    pub drawn: Columns,
    /// Steps from one choice of the floor field to the next; 1 for the other models.
    pub round_steps: u32,
    /// How many of the terrain's edges each surface has.
    pub(super) edge_counts: Vec<usize>,
    pub warnings: Problems,
}

impl World {
    pub fn venue(&self) -> Venue<'_> {
        let Self { scenario, plan, terrain, lattice, gate_states, .. } = self;
        Venue { scenario, plan, terrain, lattice, gate_states }
    }

    /// Words in the fields that people follow. With panic, as many follow again that hold plain
    /// distances, which no queue or smoke inflates.
    pub fn field_words(&self) -> usize {
        self.terrain.cells.len() * PATCH_WORDS as usize * self.field_routes.len()
    }

    /// Whether each field has a twin without delays. Panic reads its distances, and people among other
    /// streams its directions, which is no reason to outgrow a buffer of WebGPU's default size.
    pub fn has_plain_fields(&self) -> bool {
        const BUFFER_WORDS: usize = 32 << 20;
        let scenario = &self.scenario;
        scenario.has_panic
            || scenario.has_streams() && scenario.quickest && 2 * self.field_words() <= BUFFER_WORDS
    }

    /// One for each field.
    pub fn cost_grids(
        &self,
        gate_states: &[u32],
        hazard_costs: &HazardCosts,
        in_parallel: bool,
    ) -> Vec<CostGrid> {
        let routes = self.field_routes.len();
        let cost_grids = |field: usize| {
            CostGrid::of_route(
                self.venue(),
                &self.seeds,
                &self.field_routes[field % routes],
                gate_states,
                hazard_costs,
                field >= routes,
            )
        };
        let fields = 0..if self.has_plain_fields() { 2 * routes } else { routes };
        if in_parallel {
            fields.into_par_iter().map(cost_grids).collect()
        } else {
            fields.map(cost_grids).collect()
        }
    }

    /// The fields with nobody in the way.
    pub fn solve_fields(&self, cost_grids: &[CostGrid]) -> Vec<u32> {
        let length = self.terrain.cells.len() * PATCH_WORDS as usize;
        let mut words = vec![0; length * cost_grids.len()];
        words.par_chunks_mut(length).zip(cost_grids).for_each_init(
            EikonalSolver::default,
            |solver, (words, cost_grids)| {
                solver.solve(
                    fearless_simd::Level::new(),
                    &self.lattice,
                    cost_grids,
                    &[],
                    0.0,
                    words,
                );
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
        seeds * self.first_cost_grids.len() / self.field_routes.len().max(1)
    }

    /// The separate columns at the start.
    pub fn columns(&self) -> Columns {
        let mut columns = Columns::new(&self.scenario, self.head_count(), self.terrain.cells.len());
        columns.overlay(&self.drawn);
        let entry_steps = columns.get_mut(ENTRY_STEP);
        self.present.iter().for_each(|person| entry_steps[person.id as usize] = 0);
        // Whoever flows into a queue has not started in it, or each newcomer would accept a denser one.
        if let densities @ [_, ..] = columns.get_mut(START_DENSITY) {
            self.queued.iter().for_each(|person| densities[person.id as usize] = 0.0);
        }
        columns
    }

    /// Words in the column with this index.
    pub fn column_length(&self, index: usize) -> usize {
        columns::TABLE[index].length(&self.scenario, self.head_count(), self.terrain.cells.len())
    }

    /// How many markers or sites the model has.
    pub fn places(&self) -> u32 {
        self.column_length(MARKER_CLAIM.index).max(self.column_length(SITE_CLAIMS.index)) as u32
    }

    /// Everyone the scenario asks for.
    pub fn head_count(&self) -> usize {
        self.present.len() + self.queued.len()
    }

    /// The whole storeys that are drawn, from the lowest up.
    pub fn storeys(&self) -> Vec<i32> {
        surfaces::storeys(&self.scenario, &self.plan)
    }

    /// With its landings and flights. `panel` is the storey's place in `storeys`.
    pub fn floor_of_storey(&self, panel: u32) -> geo::MultiPolygon {
        let own = self
            .plan
            .walkable_areas
            .iter()
            .zip(&self.terrain.surfaces)
            .filter(|(_, surface)| surface.panel == panel);
        crate::geometry::union(own.flat_map(|(walkable, _)| walkable.polygons.clone()).collect())
    }

    /// Each exit's index, surface and middle.
    pub fn exit_places(&self) -> impl Iterator<Item = (usize, u32, Vec2)> {
        let exits = self
            .scenario
            .gates
            .iter()
            .enumerate()
            .filter(|(_, gate)| gate.kind == crate::scenario::GateKind::Exit);
        exits.filter_map(|(index, gate)| {
            let middle = scanline::point(gate.shape.figure.bounds()?.center()) - self.plan.origin;
            Some((index, self.plan.surface_of(gate.shape.level)? as u32, middle.as_vec2()))
        })
    }

    /// In the scenario's coordinates: x, y and elevation.
    pub fn place_of(&self, person: &Person) -> [f64; 3] {
        (self.plan.origin + person.position.as_dvec2())
            .extend(self.terrain.elevation(person).into())
            .to_array()
    }

    pub fn edges_by_surface(&self) -> impl Iterator<Item = (u32, &Edge)> {
        surface_of_each(&self.edge_counts).zip(&self.terrain.edges)
    }

    pub fn has_groups(&self) -> bool {
        self.scenario.crowds.iter().any(|crowd| crowd.group_size.is_some())
    }
}

pub(super) fn surface_of_each(edge_counts: &[usize]) -> impl Iterator<Item = u32> {
    (0..).zip(edge_counts).flat_map(|(surface, &count)| std::iter::repeat_n(surface, count))
}
