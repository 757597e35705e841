//! Which travel-time fields a world has, and what they are solved on.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::compiled::World;
use super::geometry::surfaces::ground_cost;
use super::grid::lattice::Lattice;
use super::navigation::bottlenecks::Bottlenecks;
use super::navigation::conditions::Conditions;
use super::navigation::cost_grid::{CostGrid, FieldSpec};
use super::navigation::eikonal::EikonalSolver;
use super::navigation::field_kind::FieldKind;
use super::navigation::rooms::Rooms;
use super::navigation::{alternatives, routes, sharing};
use crate::model::records::*;
use crate::scenario::Reporter;

/// Four bytes each.
const MOST_FIELD_WORDS: usize = 1 << 30;

impl World {
    /// Words in one field.
    pub fn field_length(&self) -> usize {
        self.terrain.cells.len() * PATCH_WORDS as usize
    }

    /// Words in the fields that people follow. With panic, as many follow again that hold plain
    /// distances, which no queue or smoke inflates.
    pub fn field_words(&self) -> usize {
        self.field_length() * self.field_routes.len()
    }

    /// Whether each field has a twin without delays. Panic reads its distances, and people among other
    /// streams its directions, which is no reason to outgrow a buffer of WebGPU's default size.
    pub fn has_plain_fields(&self) -> bool {
        const BUFFER_WORDS: usize = 32 << 20;
        let scenario = &self.scenario;
        scenario.has_panic
            || scenario.has_streams() && scenario.quickest && 2 * self.field_words() <= BUFFER_WORDS
    }

    /// Gives each route its field, and adds the alternatives to those that lead out.
    pub(super) fn lay_out_fields(&mut self, report: &Reporter) {
        let (length, own) = (self.field_length(), &self.routes.fields);
        let mut starts = vec![0; own.len()];
        for (kind, numbers) in sharing::share(self.venue(), &self.seeds, own) {
            let (route, field) = (own[numbers[0]], self.field_routes.len() * length);
            if field + length > MOST_FIELD_WORDS {
                return routes::refuse(&self.scenario.crowds[route.crowd as usize], report);
            }
            numbers.iter().for_each(|&number| starts[number] = field as u32);
            self.field_routes.push(Route { field: field as u32, ..route });
            self.field_kinds.push(kind);
        }
        for route in self.terrain.routes.iter_mut().filter(|route| route.field != NONE) {
            route.field = starts[route.field as usize];
        }
        self.bottlenecks = Bottlenecks::of_exits(self.venue(), self.edges_by_surface());
        self.add_alternatives(report);
    }

    fn add_alternatives(&mut self, report: &Reporter) {
        let (scenario, own) = (&self.scenario, self.field_routes.clone());
        let leading_out = own.iter().filter(|route| route.next == NONE).count();
        let allowance = match scenario.weighs_ways() {
            true => alternatives::allowance(scenario, self.field_length(), own.len(), leading_out),
            false => 0,
        };
        self.is_too_large_for_choice = scenario.weighs_ways() && allowance == 0;
        let mut bottlenecks = self.bottlenecks.clone();
        let weighs_lifts = !scenario.lifts.is_empty();
        if leading_out > 0 && (allowance > 0 || scenario.has_strangers() || weighs_lifts) {
            bottlenecks.add_inner(self.venue());
            self.rooms = Rooms::new(self.venue(), &bottlenecks, &self.seeds);
        }
        for route in &own {
            let first = self.field_routes.len();
            if route.next == NONE && allowance > 0 {
                for kind in
                    alternatives::kinds(self.venue(), (&bottlenecks, &self.rooms), route, allowance)
                {
                    self.field_routes.push(Route { field: self.field_words() as u32, ..*route });
                    self.field_kinds.push(kind);
                }
            }
            self.alternatives.push(first..self.field_routes.len());
        }
        self.scenario.has_choice =
            self.field_routes.len() > own.len() || leading_out > 0 && self.scenario.has_strangers();
        if self.scenario.has_choice || weighs_lifts {
            self.bottlenecks = bottlenecks;
        }
        self.check_familiar_exits(report);
    }

    /// Only an exit with a field of its own can be made for from anywhere.
    fn check_familiar_exits(&self, report: &Reporter) {
        let routes = self.terrain.routes.iter().zip(self.legs()).filter(|(_, leg)| !leg.is_told);
        for (route, _) in routes.filter(|(route, _)| route.next == NONE && route.field != NONE) {
            let crowd = &self.scenario.crowds[route.crowd as usize];
            let Some(shares) = crowd
                .familiar
                .as_ref()
                .filter(|_| crowd.exits.len() > 1 && !self.scenario.has_random_exits)
            else {
                continue;
            };
            let kinds =
                &self.field_kinds[self.alternatives[self.field_number(route.field)].clone()];
            let has_own = |exit: usize| kinds.iter().any(|kind| kind.is_only_to(exit));
            if let Some(&exit) =
                crowd.exits.iter().find(|&&exit| shares[exit] > 0.0 && !has_own(exit))
            {
                let (name, exit) = (&crowd.name, &self.scenario.gates[exit].name);
                return report.warn(
                    &crowd.place,
                    format!("crowd \"{name}\" finds its familiar exit \"{exit}\" only from nearby, and otherwise searches"),
                    "name fewer exits in `familiar`, or make the plan or the crowd smaller",
                );
            }
        }
    }

    /// `fields` are solved with every gate open that ever is.
    pub(super) fn check_signs(&self, fields: &[u32], report: &Reporter) {
        let leading_out = || self.field_routes.iter().filter(|route| route.next == NONE);
        for (sign, stated) in self.signs.iter().zip(&self.scenario.signs) {
            let (reason, help) = if !self.scenario.has_choice {
                ("nobody has a choice of ways", "give a crowd more exits, or `familiar`")
            } else if leading_out()
                .all(|route| sign.agreement(&fields[route.field as usize..]).is_none())
            {
                ("no way to an exit sets out along its arrow", "check its `direction`")
            } else {
                continue;
            };
            let place = &stated.shape.place;
            return report.warn(place, format!("`{}` has no effect: {reason}", place.key), help);
        }
    }

    /// From its first word.
    pub fn field_number(&self, field: u32) -> usize {
        field as usize / self.field_length()
    }

    /// The first words of the fields that several routes to waypoints share.
    pub fn shared_fields(&self) -> Vec<u32> {
        let fields = self.field_routes.iter().zip(&self.field_kinds);
        fields
            .filter(|(_, kind)| matches!(kind, FieldKind::Shared(_)))
            .map(|(route, _)| route.field)
            .collect()
    }

    /// Solves the fields of the start. A flight may be slower in one direction, and which that is for a
    /// field shows only once it has been solved.
    pub(super) fn solve_first_fields(&mut self) {
        self.price_flights(None);
        if self.terrain.surfaces.iter().any(|surface| surface.up_factor != surface.down_factor) {
            let all_open = Conditions::clear(&vec![GATE_OPEN; self.gate_states.len()]);
            self.price_flights(Some(&self.solve_fields(&self.cost_grids(&all_open, true))));
        }
        self.first_cost_grids =
            Arc::new(self.cost_grids(&Conditions::clear(&self.gate_states), true));
        self.fields = Arc::new(self.solve_fields(&self.first_cost_grids));
    }

    fn price_flights(&mut self, solved: Option<&[u32]>) {
        let surfaces = &self.terrain.surfaces;
        let of_field = |route: &Route| {
            let mut directions = vec![Vec2::ZERO; surfaces.len()];
            if let Some(fields) = solved {
                for node in (0..self.lattice.node_count() as u32)
                    .filter(|&node| self.lattice.is_on_floor(node))
                {
                    let word = fields[route.field as usize + Lattice::word_of(node)];
                    directions[self.lattice.surface_of(node) as usize] += direction_in(word);
                }
            }
            let cost = |(surface, direction): (&Surface, Vec2)| {
                ground_cost(
                    &self.scenario,
                    surface,
                    solved.map(|_| surface.slope.dot(direction) > 0.0),
                )
            };
            surfaces.iter().zip(directions).map(cost).collect()
        };
        self.ground_costs = self.field_routes.iter().map(of_field).collect();
    }

    /// One for each field.
    pub fn cost_grids(&self, conditions: &Conditions, in_parallel: bool) -> Vec<Arc<CostGrid>> {
        self.cost_grids_after(None, conditions, in_parallel)
    }

    /// The same, with those of `earlier` conditions that still hold.
    pub fn cost_grids_after(
        &self,
        earlier: Option<(&Conditions, &[Arc<CostGrid>])>,
        conditions: &Conditions,
        in_parallel: bool,
    ) -> Vec<Arc<CostGrid>> {
        let count = self.field_routes.len();
        let earlier = earlier.filter(|(before, _)| before.differs_only_in_detours(conditions));
        let cost_grid = |number: usize| {
            let field = number % count;
            if let Some((before, cost_grids)) = earlier
                && before.diversions.shut_in(field) == conditions.diversions.shut_in(field)
            {
                return Arc::clone(&cost_grids[number]);
            }
            let spec = FieldSpec {
                route: &self.field_routes[field],
                kind: &self.field_kinds[field],
                shut: conditions.diversions.shut_in(field),
                ground_costs: &self.ground_costs[field],
                is_plain: number >= count,
            };
            Arc::new(CostGrid::new(
                self.venue(),
                (&self.seeds, &self.bottlenecks),
                &spec,
                conditions,
            ))
        };
        let fields = 0..if self.has_plain_fields() { 2 * count } else { count };
        if in_parallel {
            fields.into_par_iter().with_max_len(1).map(cost_grid).collect()
        } else {
            fields.map(cost_grid).collect()
        }
    }

    /// The fields with nobody in the way.
    pub fn solve_fields(&self, cost_grids: &[Arc<CostGrid>]) -> Vec<u32> {
        let length = self.field_length();
        let mut words = vec![0; length * cost_grids.len()];
        words.par_chunks_mut(length).zip(cost_grids).for_each_init(
            EikonalSolver::default,
            |solver, (words, cost_grid)| {
                solver.solve(
                    fearless_simd::Level::new(),
                    &self.lattice,
                    cost_grid,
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
        let of_field = |(route, kind): (&Route, &FieldKind)| -> usize {
            let goals = (0..)
                .zip(&self.seeds)
                .filter(|(gate, _)| kind.leads_to(&self.terrain, route, *gate));
            goals.map(|(_, seeds)| seeds.len()).sum()
        };
        let seeds: usize = self.field_routes.iter().zip(&self.field_kinds).map(of_field).sum();
        seeds * self.first_cost_grids.len() / self.field_routes.len().max(1)
    }
}
