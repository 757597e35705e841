//! Compiles a scenario.

use std::sync::Arc;

use super::checks;
use super::compiled::{World, surface_of_each};
use super::facilities::Facilities;
use super::geometry::plan::Plan;
use super::geometry::{edges, gap_blockers, gates, surfaces};
use super::grid::lattice::Lattice;
use super::grid::{cells, clearways};
use super::hazards::{FdsFire, Hazards, fires};
use super::navigation::routes::Routes;
use super::navigation::{seeds, signs};
use super::population::draw::Drawn;
use super::population::initial_agents::Earlier;
use super::reach;
use crate::error::Result;
use crate::model::floor_field::sites;
use crate::model::records::columns::Columns;
use crate::model::records::{GATE_CLOSED, GATE_OPEN};
use crate::problem::{Problem, Problems};
use crate::scenario::time_step::SHORT_STEP;
use crate::scenario::{Control, Model, Reporter, Scenario};

/// A gate's index must fit the low half of a field word.
const MOST_GATES: usize = 10_000;

impl World {
    pub fn compile(scenario: &Scenario) -> Result<Self> {
        Self::build(&scenario.with_control(Control::default()), None)
    }

    /// For a run that is under way, whose people need neither a place to start nor a way out.
    /// `before` is the world that they are in.
    pub fn carry_on(scenario: &Scenario, earlier: Earlier, before: Option<&Self>) -> Result<Self> {
        let scenario = scenario.with_control(earlier.control.clone());
        let mut world = Self::build(&scenario, Some(earlier))?;
        world.clear_inlets(before)?;
        if scenario.dt > SHORT_STEP && scenario.has_streams() && !scenario.control.goals.is_empty()
        {
            world.warnings.push(Problem::warning(
                format!("people with different goals may meet head-on, which is validated only at a time step of {SHORT_STEP} s"),
                format!("set `run.dt = {SHORT_STEP}` in the scenario"),
            ));
        }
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
        world.scenario.has_choice = self.scenario.has_choice;
        world.populate(drawn, None, &report);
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

        let mut surface_edges = edges::build(scenario, &plan, &report);
        let (mut terrain, origins) = cells::lay_out(&plan, &surface_edges);
        // Gap blockers are found through the cells' edge lists, and then belong in them.
        terrain.tile_words = terrain.lookup.len();
        cells::list_edges(&mut terrain, &origins, &surface_edges);
        let widest = clearances
            .iter()
            .fold(gap_blockers::clearance_for(0.0), |widest, range| range[1].max(widest));
        for (surface, edges) in (0..).zip(&mut surface_edges) {
            edges.extend(gap_blockers::find(&terrain, surface, edges, widest));
            gates::add_restrictions(scenario, &plan, edges);
        }
        terrain.lookup.truncate(terrain.tile_words);
        cells::list_edges(&mut terrain, &origins, &surface_edges);
        surfaces::describe(scenario, &plan, &mut terrain);
        terrain.has_restrictions = scenario.has_restrictions();
        if !scenario.seating.is_empty() {
            terrain.paces = terrain.append(&clearways::paces(scenario, &plan, &terrain, &origins));
        }
        let edge_counts: Vec<usize> = surface_edges.iter().map(Vec::len).collect();
        let routes = Routes::new(
            scenario,
            &clearances,
            surface_of_each(&edge_counts),
            &mut terrain,
            &report,
        );
        let lattice = Lattice::new(&plan, &terrain, origins);
        let seeds = seeds::find(scenario, &plan, &terrain, &lattice);
        checks::gates_and_areas(scenario, &plan, &seeds, &report);
        // The floor field has no bodies, and a run that is under way must open whatever becomes of it.
        if scenario.model != Model::FloorField && earlier.is_none() {
            reach::check_waypoints((scenario, &drawn), (&terrain, &lattice), &seeds, &report);
        }
        report.verdict()?;
        let state = |open: bool| if open { GATE_OPEN } else { GATE_CLOSED };
        let mut world = Self {
            scenario: scenario.clone(),
            bottlenecks: Default::default(),
            rooms: Default::default(),
            field_routes: Vec::new(),
            field_kinds: Vec::new(),
            alternatives: Vec::new(),
            is_too_large_for_choice: false,
            ground_costs: Vec::new(),
            signs: Vec::new(),
            facilities: Facilities::default(),
            fields: Arc::default(),
            first_cost_grids: Arc::default(),
            gate_states: scenario.gates.iter().map(|gate| state(gate.open)).collect(),
            present: Arc::default(),
            queued: Vec::new(),
            inlets: Vec::new(),
            crowd_sizes: Vec::new(),
            full_initial_agents: None,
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
            fds_fire: None,
            asets: Arc::default(),
            drawn: Columns::default(),
            round_steps: 1,
        };
        world.signs = signs::place(world.venue(), &report);
        world.facilities = Facilities::new(world.venue(), &world.seeds, &report);
        world.fds_fire = FdsFire::new(world.venue(), &report).map(Arc::new);
        if let Some((fire, fds)) = world.fds_fire.as_ref().zip(scenario.fds.as_ref()) {
            fire.shortfalls(scenario)
                .into_iter()
                .for_each(|(what, help)| report.warn(&fds.place, what, help));
        }
        world.lay_out_fields(&report);
        report.verdict()?;
        world.solve_first_fields();

        let (hazards, dangers) = Hazards::new(world.venue(), &report);
        let first = world.terrain.append(bytemuck::cast_slice(&dangers));
        (world.hazards, world.terrain.dangers) =
            (hazards, first..world.terrain.lookup.len() as u32);
        world.terrain.fires = world.terrain.append(bytemuck::cast_slice(&fires(scenario)));
        world.populate(drawn, earlier, &report);
        if scenario.model == Model::FloorField {
            sites::check_wrapping(scenario, &world.terrain, &report);
            let adjoining = sites::adjoining(&world.terrain, &world.venue().sites());
            world.terrain.adjoining_sites = world.terrain.append(&adjoining);
        }
        world.warnings = report.verdict()?;
        Ok(world)
    }
}
