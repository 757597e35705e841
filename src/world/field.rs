//! Solves a travel-time field by fast marching (Sethian 1996), with a ring of buckets in place of
//! the heap (Yatziv and others 2006), which makes it linear in the number of nodes.

use glam::Vec2;

use super::World;
use super::lattice::{Lattice, NODES_PER_CELL, WALKABLE};
use super::layout::*;
use super::terrain::unit;

/// Metres of cost. Nodes in one bucket come out in any order, which can bend a direction by 2°.
const BUCKET_WIDTH: f32 = NODE_SPACING / 32.0;
const BUCKETS: usize = 4096;
/// Cost of a metre. One step, or a seed's two, must fit within the ring.
const DEAREST: f32 = 60.0;
/// Cost of a metre right at a corner; it falls to 1 where a body is `COMFORT` clear of it.
const CORNER_COST: f32 = 4.0;
/// Metres.
const COMFORT: f32 = 0.1;
/// A link bit that marks a node's time as final.
const SETTLED: u8 = 1 << 7;
/// A link bit that marks a node whose time comes from a seed.
const SEEDED: u8 = 1 << 6;
const UNKNOWN: f32 = f32::MAX;

/// What hazards do to routes.
#[derive(Default)]
pub(crate) struct Perils {
    /// Nodes that no route passes.
    pub barred: Vec<u32>,
    /// By node, the extra metres that a metre is worth. Empty for none.
    pub costs: Vec<f32>,
}

/// What a field depends on, besides the plan.
#[derive(Clone, Copy, Default)]
pub(crate) struct Conditions<'a> {
    pub gate_states: &'a [u32],
    /// By node, the extra metres of free walking that a metre costs in queues. Empty for none.
    pub delays: &'a [f32],
    /// How much of those delays counts.
    pub impatience: f32,
    /// The two parts of `Perils`.
    pub barred: &'a [u32],
    pub peril_costs: &'a [f32],
}

struct Front<'a> {
    lattice: &'a Lattice,
    conditions: &'a Conditions<'a>,
    /// By centimetres of clearance.
    corner_costs: [f32; 256],
    /// By cell.
    ground_costs: &'a [f32],
    links: Vec<u8>,
    /// By node, the time of its earliest settled neighbour along x and along y. The sign says on
    /// which side that neighbour is.
    upwind: Vec<[f32; 2]>,
    buckets: Vec<Vec<u32>>,
    current: usize,
    queued: usize,
}

/// Fills `words` with the field that leads to the goals of `route`.
pub(crate) fn solve(world: &World, route: &Route, conditions: &Conditions, words: &mut [u32]) {
    let (terrain, lattice) = (&world.terrain, &world.lattice);
    let is_solid = |edge: &u32| {
        terrain.is_solid(&terrain.edges[*edge as usize], route, conditions.gate_states)
    };
    let comfortable = route.clearance / 2.0 + COMFORT;
    let mut front = Front {
        corner_costs: std::array::from_fn(|centimetres| {
            1.0 + (CORNER_COST - 1.0) * (1.0 - centimetres as f32 / 100.0 / comfortable).max(0.0)
        }),
        ..Front::new(
            lattice,
            conditions,
            &world.ground_costs,
            lattice.links_without(|edge| is_solid(&edge)),
        )
    };
    words.fill(OFF_FLOOR << 16);
    for &node in conditions.barred {
        // As the earliest possible, no seed replaces it.
        (front.upwind[node as usize][0], words[Lattice::word_of(node)]) = (0.0, NO_ROUTE << 16);
        front.links[node as usize] |= SETTLED;
    }
    for (gate, seeds) in (0..).zip(&world.seeds) {
        if !terrain.is_goal(route, gate) || conditions.gate_states[gate as usize] == GATE_CLOSED {
            continue;
        }
        for seed in seeds.iter().filter(|seed| !seed.barriers.iter().any(is_solid)) {
            let time = seed
                .distance
                .map_or(0.0, |metres| metres / NODE_SPACING * front.step_cost(seed.node));
            if time < front.upwind[seed.node as usize][0] {
                let inside = AT_GOAL << 16 | gate;
                words[Lattice::word_of(seed.node)] =
                    seed.distance.map_or(inside, |_| word(time, seed.direction));
                front.upwind[seed.node as usize][0] = time;
                front.links[seed.node as usize] |= SEEDED;
                front.enqueue(seed.node, time);
            }
        }
    }
    front.march(usize::MAX, |node, time, descent| {
        words[Lattice::word_of(node)] = word(time, descent)
    });
    for (node, links) in (0..).zip(&front.links) {
        if links & (WALKABLE | SETTLED) == WALKABLE {
            words[Lattice::word_of(node)] = NO_ROUTE << 16;
        }
    }
    fill_patch_borders(lattice, words);
}

/// By node up to `furthest` metres from `sources`: the metres along the floor, and the way back.
pub(super) fn spread(
    world: &World,
    links: &[u8],
    sources: &[u32],
    furthest: f32,
) -> Vec<Option<(f32, Vec2)>> {
    let (conditions, level) = (Conditions::default(), vec![1.0; world.ground_costs.len()]);
    let mut front = Front::new(&world.lattice, &conditions, &level, links.to_vec());
    let mut ways = vec![None; links.len()];
    for &node in sources {
        (front.upwind[node as usize][0], ways[node as usize]) = (0.0, Some((0.0, Vec2::ZERO)));
        front.links[node as usize] |= SEEDED;
        front.enqueue(node, 0.0);
    }
    // The outermost sources lie half a node inside the shape, on average.
    front.march((furthest / BUCKET_WIDTH) as usize + 32, |node, metres, back| {
        ways[node as usize] = Some((metres - NODE_SPACING / 2.0, back));
    });
    ways
}

#[inline(always)]
fn word(time: f32, direction: Vec2) -> u32 {
    let units = ((time * (1.0 / REMAINING_UNIT) + 0.5) as u32).clamp(AT_GOAL + 1, NO_ROUTE - 1);
    let byte =
        |component: f32| u32::from((component * 127.0 + 0.5_f32.copysign(component)) as i8 as u8);
    units << 16 | byte(direction.y) << 8 | byte(direction.x)
}

impl<'a> Front<'a> {
    fn new(
        lattice: &'a Lattice,
        conditions: &'a Conditions,
        ground_costs: &'a [f32],
        links: Vec<u8>,
    ) -> Self {
        Self {
            lattice,
            conditions,
            corner_costs: [1.0; 256],
            ground_costs,
            links,
            upwind: vec![[UNKNOWN; 2]; lattice.node_count()],
            buckets: vec![Vec::new(); BUCKETS],
            current: 0,
            queued: 0,
        }
    }

    #[inline(always)]
    fn step_cost(&self, node: u32) -> f32 {
        let node = node as usize;
        let delay = self
            .conditions
            .delays
            .get(node)
            .map_or(0.0, |delay| delay * self.conditions.impatience);
        let corner = self.corner_costs[usize::from(self.lattice.clearance[node])];
        let peril = self.conditions.peril_costs.get(node).copied().unwrap_or(0.0);
        ((1.0 + delay + peril) * corner * self.ground_costs[node / NODES_PER_CELL]).min(DEAREST)
            * NODE_SPACING
    }

    /// The upwind solution of |grad T| = cost at a node.
    #[inline(always)]
    fn arrival(&self, node: u32) -> f32 {
        let [x, y] = self.upwind[node as usize].map(f32::abs);
        let (cost, lag) = (self.step_cost(node), (x - y).abs());
        if lag >= cost {
            x.min(y) + cost
        } else {
            0.5 * (x + y + (2.0 * cost * cost - lag * lag).sqrt())
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, node: u32, time: f32) {
        let bucket = ((time * (1.0 / BUCKET_WIDTH)) as u32 as usize)
            .clamp(self.current, self.current + BUCKETS - 1);
        self.buckets[bucket % BUCKETS].push(node);
        self.queued += 1;
    }

    /// Calls `found` with each node that is no seed, its time and the way down from it.
    fn march(&mut self, last_bucket: usize, mut found: impl FnMut(u32, f32, Vec2)) {
        while self.queued > 0 && self.current <= last_bucket {
            while let Some(node) = self.buckets[self.current % BUCKETS].pop() {
                self.queued -= 1;
                if self.links[node as usize] & SETTLED == 0 {
                    self.settle(node, &mut found);
                }
            }
            self.current += 1;
        }
    }

    #[inline(always)]
    fn settle(&mut self, node: u32, found: &mut impl FnMut(u32, f32, Vec2)) {
        let links = self.links[node as usize];
        self.links[node as usize] |= SETTLED;
        let mut time = self.upwind[node as usize][0];
        if links & SEEDED == 0 {
            time = self.arrival(node);
            let descent = self.upwind[node as usize].map(|t| (time - t.abs()).max(0.0).copysign(t));
            found(node, time, unit(descent.into()));
        }
        for step in 0..4 {
            let Some(next) = self.lattice.follow(node, links, step) else { continue };
            let along_axis = &mut self.upwind[next as usize][step / 2];
            if self.links[next as usize] & (SETTLED | SEEDED) == 0 && *along_axis == UNKNOWN {
                // After a step east or north, the way back is negative.
                *along_axis = if step % 2 == 0 { -time } else { time };
                self.enqueue(next, self.arrival(next));
            }
        }
    }
}

/// Copies into each patch the near column and row of the cells east and north of it.
fn fill_patch_borders(lattice: &Lattice, words: &mut [u32]) {
    let (patch, side, last) = (PATCH_WORDS as usize, PATCH_SIDE as usize, CELL_NODES as usize);
    // Backwards, so that the northern patch already has its eastern border, which is our corner.
    for (cell, &[east, _, north, _]) in lattice.beside.iter().enumerate().rev() {
        if east != NONE {
            for row in 0..=last {
                words[cell * patch + row * side + last] = words[east as usize * patch + row * side];
            }
        }
        if north != NONE {
            let source = north as usize * patch;
            words.copy_within(source..source + side, cell * patch + last * side);
        }
    }
}
