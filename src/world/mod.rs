//! A scenario compiled for stepping: edges, a sparse grid, travel-time fields and placed people.

mod checks;
mod edges;
pub(crate) mod field;
mod gates;
pub(crate) mod grid;
mod hazards;
pub(crate) mod lattice;
pub(crate) mod layout;
mod ledger;
pub(crate) mod markers;
mod occupancy;
mod openings;
mod placement;
pub(crate) mod plan;
mod region;
mod routes;
pub(crate) mod scanline;
mod scatter;
mod seals;
mod seeds;
mod segment;
mod sheets;
pub(crate) mod sites;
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

use self::field::Solver;
use self::field::ways::{Perils, Ways};
use self::hazards::Hazards;
use self::lattice::Lattice;
use self::layout::{Edge, GATE_CLOSED, GATE_OPEN, Inlet, PATCH_WORDS, Person, Route, SITE_SIDE};
use self::ledger::LedgerLayout;
use self::placement::Arrivals;
use self::plan::Plan;
use self::routes::Routes;
use self::standing::Standing;
use self::terrain::Terrain;
use crate::error::Result;
use crate::problem::Problems;
use crate::random::key_of_seed;
use crate::scenario::{Amount, Crowd, Figure, Model, Reporter, Scenario};

/// A gate's index must fit the low half of a field word.
const MOST_GATES: usize = 10_000;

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
        let report = Reporter::after(&scenario.source, &scenario.warnings);
        if let Some(gate) = scenario.gates.get(MOST_GATES) {
            let message = "there are too many exits, doors, counters and waypoints";
            report.error(&gate.shape.place, message, format!("the limit is {MOST_GATES}"));
        }
        let plan = Plan::new(scenario, &report)?;
        let (mut crowds, stair_speeds) = draw_crowds(scenario, &plan, &report);
        let clearances: Vec<[f32; 2]> =
            crowds.iter().map(|crowd| clearance_range(scenario, crowd, &report)).collect();

        let mut sheet_edges = edges::build(scenario, &plan, &report);
        let (mut terrain, sites) = grid::lay_out(&plan, &sheet_edges);
        // Seals are found through the cells' edge lists, and then belong in them.
        let tile_words = terrain.lookup.len();
        grid::list_edges(&mut terrain, &sites, &sheet_edges);
        let widest =
            clearances.iter().fold(seals::clearance_for(0.0), |widest, range| range[1].max(widest));
        for (sheet, edges) in (0..).zip(&mut sheet_edges) {
            edges.extend(seals::find(&terrain, sheet, edges, widest));
        }
        terrain.lookup.truncate(tile_words);
        grid::list_edges(&mut terrain, &sites, &sheet_edges);
        sheets::describe(scenario, &plan, &mut terrain.sheets);
        let edge_counts: Vec<usize> = sheet_edges.iter().map(Vec::len).collect();
        let routes =
            Routes::new(scenario, &clearances, sheet_of_each(&edge_counts), &mut terrain, &report);
        terrain.stair_speeds = terrain.append(&stair_speeds);
        let lattice = Lattice::new(&plan, &terrain, sites);
        let seeds = seeds::find(scenario, &plan, &terrain, &lattice);
        checks::gates_and_areas(scenario, &plan, &seeds, &report);
        report.verdict()?;
        for (index, crowd) in crowds.iter_mut().enumerate() {
            for person in &mut crowd.people {
                let leg = routes.first_leg(&terrain, key_of_seed(scenario.seed), index, person);
                person.set_whereabouts(0, 0, leg);
            }
        }

        let state = |open: bool| if open { GATE_OPEN } else { GATE_CLOSED };
        let cost = |site: &grid::CellSite| {
            sheets::ground_cost(scenario, &terrain.sheets[site.sheet as usize])
        };
        let mut world = Self {
            scenario: scenario.clone(),
            ground_costs: lattice.sites.iter().map(cost).collect(),
            field_routes: routes.fields,
            fields: Arc::default(),
            first_ways: Arc::default(),
            gate_states: scenario.gates.iter().map(|gate| state(gate.open)).collect(),
            present: Vec::new(),
            queued: Vec::new(),
            inlets: Vec::new(),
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
        world.populate(crowds, &report);
        let (hazards, dangers) = Hazards::new(&world, &report);
        let first = world.terrain.append(bytemuck::cast_slice(&dangers));
        (world.hazards, world.terrain.dangers) =
            (hazards, first..world.terrain.lookup.len() as u32);
        if scenario.model == Model::FloorField {
            world.lay_out_sites(&report);
        }
        world.ledger = LedgerLayout::new(&world);
        world.warnings = report.verdict()?;
        Ok(world)
    }

    /// The gates' states with every one open that ever is.
    fn ever_open(&self) -> Vec<u32> {
        let mut states = self.gate_states.clone();
        for event in self.scenario.events.iter().filter(|event| event.open) {
            event.gates.iter().for_each(|&gate| states[gate] = GATE_OPEN);
        }
        states
    }

    fn populate(&mut self, crowds: Vec<Arrivals>, report: &Reporter) {
        let ways = |gate_states: &[u32]| self.ways(gate_states, &Perils::default(), true);
        // A way that opens later is a way out.
        let (ever_open, first_ways) = (self.ever_open(), ways(&self.gate_states));
        let at_first = self.solve_fields(&first_ways);
        let at_best = (ever_open != self.gate_states).then(|| self.solve_fields(&ways(&ever_open)));
        let fields = at_best.as_ref().unwrap_or(&at_first);
        let placed = placement::place(
            &Standing { world: self, fields, gate_states: &ever_open },
            crowds,
            report,
        );
        routes::measure(&mut self.terrain, fields);
        (self.fields, self.first_ways) = (Arc::new(at_first), Arc::new(first_ways));
        (self.present, self.queued, self.inlets) = (placed.present, placed.queued, placed.inlets);
    }

    fn lay_out_sites(&mut self, report: &Reporter) {
        let everyone = self.present.iter().chain(&self.queued);
        let fastest = everyone.fold(0.0, |fastest, person| person.free_speed.max(fastest));
        self.round_steps = sites::round_steps(&self.scenario, fastest, report);
        sites::check_wrapping(self, report);
        let adjoining = sites::adjoining(self);
        self.terrain.adjoining_sites = self.terrain.append(&adjoining);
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

/// The crowds, and everyone's speeds on stairs.
fn draw_crowds<'a>(
    scenario: &'a Scenario,
    plan: &Plan,
    report: &Reporter,
) -> (Vec<Arrivals<'a>>, Vec<u32>) {
    let (mut crowds, mut stair_speeds) = (Vec::new(), Vec::new());
    for crowd in &scenario.crowds {
        let regions = region::of_crowd(scenario, plan, crowd);
        let area: f64 = regions.iter().map(|region| region.area).sum();
        let count = match crowd.amount {
            Amount::Count(count) => count,
            Amount::Density(density) => (density * area).round() as usize,
        };
        let is_area = matches!(crowd.shapes[0].figure, Figure::Area(_));
        let name = &crowd.name;
        let fault = if stair_speeds.len() + count > Crowd::MOST_PEOPLE {
            Some((
                format!("crowd \"{name}\" brings too many people"),
                format!("the limit is {} in all", Crowd::MOST_PEOPLE),
            ))
        } else if is_area && regions.is_empty() {
            Some((
                format!("crowd \"{name}\" has no floor to stand on"),
                "move it onto a floor of its level, clear of obstacles and exits".to_owned(),
            ))
        } else if crowd.exits.is_empty() && crowd.direction.is_none() && count > 0 {
            Some((
                format!("crowd \"{name}\" has no exit"),
                "add an `[[exit]]`, or give the crowd a `direction`".to_owned(),
            ))
        } else {
            None
        };
        let count = if fault.is_some() { 0 } else { count };
        if let Some((message, help)) = fault {
            report.error(&crowd.shapes[0].place, message, help);
        }
        crowds.push(Arrivals {
            crowd,
            regions,
            people: traits::draw(scenario, crowd, count, &mut stair_speeds),
        });
    }
    (crowds, stair_speeds)
}

/// The narrowest gaps that a crowd's smallest and largest bodies are routed through.
fn clearance_range(scenario: &Scenario, arrivals: &Arrivals, report: &Reporter) -> [f32; 2] {
    let radii = arrivals.people.iter().map(|person| [person.radius; 2]);
    let range = radii
        .reduce(|[low, high], [radius, _]| [low.min(radius), high.max(radius)])
        .unwrap_or_default();
    if scenario.model != Model::FloorField {
        return range.map(seals::clearance_for);
    }
    if range[1] > SITE_SIDE / 2.0 {
        let Crowd { name, place, .. } = arrivals.crowd;
        let message =
            format!("the floor-field model cannot honour the `radius` of crowd \"{name}\"");
        report.error(place, message, format!("its cells hold bodies up to {} m", SITE_SIDE / 2.0));
    }
    [sites::NARROWEST_WAY; 2]
}
