//! What a field is solved on, apart from the current delays: where one may go, at what cost,
//! and where the goals are. It changes only with the gates and the hazards.

use super::seeds::Seed;
use crate::model::records::*;
use crate::world::geometry::surfaces::ground_cost;
use crate::world::grid::lattice::Lattice;
use crate::world::grid::venue::Venue;

/// Cost of a metre right at a corner; it falls to 1 where a body is `COMFORT` clear of it.
const CORNER_COST: f32 = 2.0;
/// Metres.
const COMFORT: f32 = 0.1;

/// What hazards do to routes.
#[derive(Default)]
pub(crate) struct HazardCosts {
    /// Nodes that burn, or soon will.
    pub barred: Vec<u32>,
    /// Nodes so near those that no route leads in. Whoever is pushed there finds a way out.
    pub margin: Vec<u32>,
    /// By node, the extra metres that a metre is worth. Empty for none.
    pub costs: Vec<f32>,
}

/// A node whose time is given.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct FieldSeed {
    pub node: u32,
    /// The node's word if it were `FREE`.
    pub cost_word: u32,
    /// Metres to the goal; negative inside it.
    pub distance: f32,
    /// The low half of its word in the field: a direction or, inside, the gate.
    pub word: u32,
}

pub(crate) struct CostGrid {
    /// By node; see `KIND`.
    pub words: Vec<u32>,
    pub seeds: Vec<FieldSeed>,
    /// False for a field of plain distances.
    pub counts_delays: bool,
}

impl CostGrid {
    /// `cost` gives a walkable node's factor and hazard cost.
    fn without_seeds(lattice: &Lattice, links: &[u8], cost: impl Fn(usize) -> (f32, f32)) -> Self {
        let word = |(node, &links): (usize, &u8)| {
            if !lattice.is_walkable(node as u32) {
                return OUTSIDE;
            }
            let (factor, hazard_cost) = cost(node);
            let (factor, hazard_cost) = (
                factor.min(HIGHEST_COST) / FACTOR_UNIT + 0.5,
                hazard_cost / HAZARD_COST_UNIT + 0.5,
            );
            (hazard_cost as u32).min(0x3ff) << 22
                | (factor as u32) << 6
                | u32::from(links) & LINKS
                | FREE
        };
        let mut words: Vec<u32> = links.iter().enumerate().map(word).collect();
        for (index, join) in (1..).zip(&lattice.joins) {
            words[join.ghost as usize] = index << 6 | OUTSIDE;
        }
        Self { words, seeds: Vec::new(), counts_delays: false }
    }

    /// Of two seeds on one node, the nearer to its goal stays.
    fn plant(&mut self, node: u32, distance: f32, word: u32) {
        let cost_word = self.words[node as usize];
        match cost_word & KIND {
            FREE => {
                self.words[node as usize] =
                    (self.seeds.len() as u32) << 6 | cost_word & LINKS | SEEDED;
                self.seeds.push(FieldSeed { node, cost_word, distance, word });
            }
            SEEDED => {
                let seed = &mut self.seeds[cost_word as usize >> 6];
                if distance < seed.distance {
                    (seed.distance, seed.word) = (distance, word);
                }
            }
            _ => {}
        }
    }

    /// Toward the goals of a route. A `plain` field counts where the flames are, and no other cost.
    pub fn of_route(
        venue: Venue,
        seeds: &[Vec<Seed>],
        route: &Route,
        gate_states: &[u32],
        hazard_costs: &HazardCosts,
        is_plain: bool,
    ) -> Self {
        let (terrain, lattice) = (venue.terrain, venue.lattice);
        let is_solid =
            |edge: u32| terrain.is_solid(&terrain.edges[edge as usize], route, gate_states);
        let comfortable = route.clearance / 2.0 + COMFORT;
        let corner_costs: [f32; 256] = std::array::from_fn(|centimetres| {
            1.0 + (CORNER_COST - 1.0) * (1.0 - centimetres as f32 / 100.0 / comfortable).max(0.0)
        });
        let ground_costs: Vec<f32> =
            terrain.surfaces.iter().map(|surface| ground_cost(venue.scenario, surface)).collect();
        // A borrowed node lies over another surface, and must be no short cut across it.
        let highest = ground_costs.iter().copied().fold(1.0, f32::max);
        let ground_cost_at = |node: u32| match lattice.is_on_floor(node) {
            true => ground_costs[lattice.surface_of(node) as usize],
            false => highest,
        };
        let extra_costs = if is_plain { &[] } else { &hazard_costs.costs[..] };
        let mut links = lattice.links_without(is_solid);
        lattice.cut_links_into(&hazard_costs.margin, &mut links);
        let mut cost_grid = Self::without_seeds(lattice, &links, |node| {
            let corner = corner_costs[usize::from(lattice.clearance[node])];
            (corner * ground_cost_at(node as u32), extra_costs.get(node).copied().unwrap_or(0.0))
        });
        cost_grid.counts_delays = !is_plain;
        for &node in &hazard_costs.barred {
            cost_grid.words[node as usize] = cost_grid.words[node as usize] & LINKS | BARRED;
        }
        for (gate, seeds) in (0..).zip(seeds) {
            if !terrain.is_goal(route, gate) || gate_states[gate as usize] == GATE_CLOSED {
                continue;
            }
            for seed in
                seeds.iter().filter(|seed| !seed.barriers.iter().any(|&edge| is_solid(edge)))
            {
                match seed.distance {
                    Some(metres) => {
                        cost_grid.plant(seed.node, metres, direction_word(seed.direction))
                    }
                    None => cost_grid.plant(seed.node, -1.0, AT_GOAL << 16 | gate),
                }
            }
        }
        cost_grid
    }

    /// For plain metres along `links`, from some nodes whose metres are known.
    pub fn from_sources(
        lattice: &Lattice,
        links: &[u8],
        sources: impl Iterator<Item = (u32, f32)>,
    ) -> Self {
        let mut cost_grid = Self::without_seeds(lattice, links, |_| (1.0, 0.0));
        sources.for_each(|(node, metres)| cost_grid.plant(node, metres.max(0.0), 0));
        cost_grid
    }
}
