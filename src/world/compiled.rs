//! `World`, and what can be read from it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::Vec2;

use super::facilities::Facilities;
use super::geometry::plan::Plan;
use super::geometry::{scanline, surfaces};
use super::grid::lattice::Lattice;
use super::grid::venue::Venue;
use super::hazards::{Aset, FdsFire, Hazards};
use super::navigation::bottlenecks::{Bottlenecks, of_gate};
use super::navigation::cost_grid::CostGrids;
use super::navigation::field_kind::FieldKind;
use super::navigation::legs::Leg;
use super::navigation::rooms::Rooms;
use super::navigation::routes::Routes;
use super::navigation::seeds::Seed;
use super::navigation::signs::Sign;
use super::population::initial_agents::InitialAgents;
use crate::model::records::columns::{
    Columns, ENTRY_STEP, MARKER_CLAIM, SITE_CLAIMS, START_DENSITY,
};
use crate::model::records::*;
use crate::model::terrain::Terrain;
use crate::problem::Problems;
use crate::scenario::{Level, Scenario};

#[derive(Clone)]
pub(crate) struct World {
    pub scenario: Scenario,
    pub plan: Plan,
    pub terrain: Terrain,
    pub lattice: Lattice,
    pub seeds: Vec<Vec<Seed>>,
    /// Only the exits, unless the scenario `has_choice`.
    pub bottlenecks: Bottlenecks,
    pub rooms: Rooms,
    /// For each field, a route that uses it. The routes' own fields come first.
    pub field_routes: Vec<Route>,
    pub field_kinds: Vec<FieldKind>,
    /// For each of the routes' own fields, those that people may follow in its place.
    pub alternatives: Vec<Range<usize>>,
    /// Whether there is no memory for the alternatives.
    pub is_too_large_for_choice: bool,
    /// By field and surface; see `ground_cost`.
    pub ground_costs: Vec<Vec<f32>>,
    pub signs: Vec<Sign>,
    pub facilities: Facilities,
    /// All fields at the start, before any hazard, one after another.
    pub fields: Arc<Vec<u32>>,
    /// What those were solved on.
    pub first_cost_grids: CostGrids,
    /// At the start.
    pub gate_states: Vec<u32>,
    /// Those who are there at the start, by id.
    pub present: Arc<Vec<Person>>,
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
    pub fds_fire: Option<Arc<FdsFire>>,
    /// By map cell, or why the fire could not be read; once they have been asked for.
    pub asets: Arc<OnceLock<Result<Arc<Vec<Aset>>, String>>>,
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

    /// By route.
    pub fn legs(&self) -> &[Leg] {
        &self.routes.legs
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

    /// Seconds from a step until the floor field's next round; zero in the other models.
    pub fn rest_of_round(&self, step: u32) -> f32 {
        self.scenario.time_of(step.next_multiple_of(self.round_steps) - step) as f32
    }

    /// Everyone the scenario asks for.
    pub fn head_count(&self) -> usize {
        self.present.len() + self.queued.len()
    }

    /// The whole storeys that are drawn, from the lowest up.
    pub fn storeys(&self) -> Vec<i32> {
        surfaces::storeys(&self.scenario, &self.plan)
    }

    /// The place in `storeys` of the one that a level is drawn with; `None` if it has no floor.
    pub fn panel_of(&self, level: Level) -> Option<u32> {
        self.plan.surface_of(level).map(|surface| self.terrain.surfaces[surface].panel)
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

    /// Metres, of a gate. An exit has as much as opens in the floor's edge.
    pub fn clear_width(&self, gate: usize) -> f32 {
        match gate < self.scenario.exit_count() {
            true => self.bottlenecks.all[gate].width,
            false => of_gate(self.venue(), gate).width,
        }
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
