//! As many people as a vector has lanes, and their desired velocities. Most people only need their
//! field read, which is done for all lanes at once; the others go through `desired_velocity` one by one.

use fearless_simd::prelude::*;

use crate::model::lanes::{MOST_LANES, Numbers, Pair, columns, lanes_in};
use crate::model::person::crossing::Crossing;
use crate::model::person::desired_velocity::DesiredVelocity;
use crate::model::person::step::Step;
use crate::model::person::surroundings::Surroundings;
use crate::model::records::columns::{MOTIVATION, QUEUED_DISTANCE, START_DENSITY};
use crate::model::records::*;

/// What is known about the people of a block one by one, by lane.
#[derive(Default)]
pub(super) struct LaneScratch {
    pub arounds: [Surroundings; MOST_LANES],
    pub desired: [DesiredVelocity; MOST_LANES],
}

pub(super) struct Block<S: Simd> {
    pub position: Pair<S>,
    pub velocity: Pair<S>,
    pub heading: Pair<S>,
    pub radius: S::f32s,
    pub panic: S::f32s,
    pub motivation: S::f32s,
    /// `START_DENSITY` and `QUEUED_DISTANCE`, by lane. They are read early and together, as they are seldom in the cache.
    pub queueing: [[f32; MOST_LANES]; 2],
    /// On the level, and calm.
    pub own_speed: S::f32s,
    pub speed_ratio: S::f32s,
    pub id: S::u32s,
    /// As in `DesiredVelocity`.
    pub goal: Pair<S>,
    pub facing: Pair<S>,
    pub wanted_speed: S::f32s,
    pub remaining: S::f32s,
    pub sight: S::f32s,
    pub group_pull: S::f32s,
    /// As in `Surroundings`.
    pub wall_push: Pair<S>,
    pub enclosure: S::f32s,
    pub clearance: S::f32s,
    /// A bit for each lane: those who are in `LaneScratch`, those who look around, and of those
    /// the ones who have started, and who have somewhere to go.
    pub singled_out: u64,
    pub acts: u64,
    pub moves: u64,
    pub is_going: u64,
    /// Likewise, as in the column `SQUEEZING`.
    pub is_squeezing: u64,
}

/// The first or second eight words of a person.
#[inline(always)]
pub(super) fn half(person: &Person, which: usize) -> [f32; 8] {
    bytemuck::cast_ref::<Person, [[f32; 8]; 2]>(person)[which]
}

/// The node at the lower left of each position, and the position within that square of nodes.
#[inline(always)]
fn nodes<S: Simd>(position: Pair<S>) -> (Pair<S>, Pair<S>) {
    let exact = Pair::<S> { x: position.x - NODE_OFFSET, y: position.y - NODE_OFFSET }
        .scaled(1.0 / NODE_SPACING);
    let node = Pair { x: exact.x.floor(), y: exact.y.floor() };
    (node, exact - node)
}

/// The column and row of the cell of each position, counted from the origin.
#[inline(always)]
pub(super) fn cell_squares<S: Simd>(position: Pair<S>) -> Pair<S> {
    let ((node, _), cells_a_node) = (nodes(position), 1.0 / CELL_NODES as f32);
    Pair { x: ((node.x + 0.5) * cells_a_node).floor(), y: ((node.y + 0.5) * cells_a_node).floor() }
}

impl<S: Simd> Block<S> {
    /// Spare lanes repeat the last person, and do not act.
    #[inline(always)]
    pub fn new(simd: S, step: &Step, people: &[Person]) -> Self {
        let mut halves = [[[0.0; 8]; MOST_LANES]; 2];
        let mut queueing = [[0.0; MOST_LANES]; 2];
        for lane in 0..S::f32s::LEN {
            let person = &people[lane.min(people.len() - 1)];
            queueing[0][lane] = step.columns.get(START_DENSITY, person.id);
            queueing[1][lane] = step.columns.get(QUEUED_DISTANCE, person.id);
            (halves[0][lane], halves[1][lane]) = (half(person, 0), half(person, 1));
        }
        let [x, y, velocity_x, velocity_y, heading_x, heading_y, radius, panic] =
            columns(simd, &halves[0]);
        let [own_speed, speed_ratio, remaining, _, id, ..] = columns(simd, &halves[1]);
        let zero = Pair::zero(simd);
        Self {
            position: Pair { x, y },
            velocity: Pair { x: velocity_x, y: velocity_y },
            heading: Pair { x: heading_x, y: heading_y },
            radius,
            panic,
            motivation: match step.has.motivation {
                true => {
                    S::f32s::from_fn(simd, |lane| step.columns.get(MOTIVATION, id[lane].to_bits()))
                }
                false => zero.x,
            },
            queueing,
            own_speed,
            speed_ratio,
            id: id.to_bits(),
            goal: zero,
            facing: zero,
            wanted_speed: own_speed,
            remaining,
            sight: zero.x + SIGHT,
            group_pull: zero.x,
            wall_push: zero,
            enclosure: zero.x,
            clearance: -radius + SIGHT,
            singled_out: 0,
            acts: 0,
            moves: 0,
            is_going: 0,
            is_squeezing: 0,
        }
    }

    #[inline(always)]
    pub fn desired_velocity(
        &mut self,
        simd: S,
        step: &Step,
        people: &mut [Person],
        cells: &[u32],
        scratch: &mut LaneScratch,
        crossings: &mut Vec<Crossing>,
    ) {
        let has = step.has;
        let mut alone = 0;
        for (lane, (person, around)) in people.iter().zip(&mut scratch.arounds).enumerate() {
            self.acts |= u64::from(step.acts(person)) << lane;
            alone |= u64::from(
                person.state != PRESENT || step.is_waiting(person) || has.roamers || has.hazards,
            ) << lane;
            self.is_squeezing |= u64::from(step.is_squeezing(person)) << lane;
            around.clear(person);
        }
        self.scan_edges(simd, step, people, cells, alone & self.acts, &mut scratch.arounds);
        let (node, fraction) = nodes(self.position);
        let within = node - cell_squares(self.position).scaled(CELL_NODES as f32);
        let in_patch: S::u32s = (within.y * PATCH_SIDE as f32 + within.x).to_int();
        let mut words = [S::u32s::splat(simd, 1 << 16); 4];
        self.singled_out =
            self.acts & if has.hazards || has.panic { !0 } else { alone | self.is_squeezing };
        for lane in lanes_in(self.acts & !self.singled_out) {
            let (person, cell) = (&people[lane], cells[lane]);
            let is_usual = person.group == 0 && scratch.arounds[lane].occluders.is_empty();
            let field = step.field(person);
            if is_usual
                && field != NONE
                && (!has.portals
                    || step.terrain.surfaces[person.surface() as usize].up_factor == 0.0)
            {
                let patch = &step.fields[(field + cell * PATCH_WORDS + in_patch[lane]) as usize..]
                    [..PATCH_SIDE as usize + 2];
                (words[0][lane], words[1][lane]) = (patch[0], patch[1]);
                (words[2][lane], words[3][lane]) =
                    (patch[PATCH_SIDE as usize], patch[PATCH_SIDE as usize + 1]);
            } else {
                self.singled_out |= 1 << lane;
            }
        }
        self.singled_out |= self.read_field(simd, words, fraction) & self.acts;
        (self.moves, self.is_going) =
            (self.acts & !self.singled_out, self.acts & !self.singled_out);
        for lane in lanes_in(self.singled_out) {
            let Some(desired) =
                step.desired_velocity(&mut people[lane], &scratch.arounds[lane], crossings)
            else {
                self.acts &= !(1 << lane);
                continue;
            };
            self.goal.set_lane(lane, desired.goal);
            (self.wanted_speed[lane], self.remaining[lane]) =
                (desired.wanted_speed(), desired.remaining);
            (self.sight[lane], self.group_pull[lane]) = (desired.sight, desired.group_pull);
            self.moves |= u64::from(!step.is_waiting(&people[lane])) << lane;
            self.is_going |= u64::from(desired.is_going) << lane;
            scratch.desired[lane] = desired;
        }
        self.facing = self.goal.or_else(self.heading.dot(self.heading).simd_eq(0.0), self.heading);
    }

    /// `Terrain::read_field` for four nodes that all lead somewhere. Returns the lanes where they do not.
    #[inline(always)]
    fn read_field(&mut self, simd: S, words: [S::u32s; 4], fraction: Pair<S>) -> u64 {
        let (mut direction, mut remaining, mut is_odd) =
            (Pair::zero(simd), S::f32s::splat(simd, 0.0), S::mask32s::splat(simd, false));
        for (corner, word) in words.into_iter().enumerate() {
            let across = if corner & 1 == 1 { fraction.x } else { fraction.x.off_one(1.0) };
            let up = if corner & 2 == 2 { fraction.y } else { fraction.y.off_one(1.0) };
            let weight = across.mul_add(up, 1e-4);
            let x: S::f32s = ((word << 24).cast_signed() >> 24).to_float();
            let y: S::f32s = ((word << 16).cast_signed() >> 24).to_float();
            direction = direction.plus(Pair { x, y }, weight);
            remaining = (word >> 16).cast_signed().to_float::<S::f32s>().mul_add(weight, remaining);
            is_odd |= (word >> 16).simd_eq(AT_GOAL) | (word >> 16).simd_ge(NO_ROUTE);
        }
        (self.goal, self.remaining) =
            (direction.unit(), remaining * (REMAINING_UNIT / (1.0 + 4e-4)));
        is_odd.to_bitmask()
    }

    /// The share of steering that panic has not traded for cohesion.
    #[inline(always)]
    pub fn calm(&self, step: &Step) -> S::f32s {
        self.panic.off_one(step.parameters.herding)
    }
}
