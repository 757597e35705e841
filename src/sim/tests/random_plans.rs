//! On random plans nobody is lost, crosses a wall, ends up in one or sticks.

use std::sync::Arc;

use geo::{Distance, Euclidean};
use proptest::prelude::*;

use super::*;
use crate::gpu::Gpu;
use crate::testing::*;
use crate::{Error, Scenario};

const SIDE: f64 = 14.0;
const CALM: &str = "";
/// The longest strides.
const HURRY: &str = "run.dt = 0.1\npanic = { initial_share = 1, haste = 3, pushing = 0 }";
const PUSHING: &str = "panic = { initial_share = 1, haste = 3, pushing = 800 }";
const BIOCROWDS: &str = "model = { kind = 'biocrowds' }";
const FLOOR_FIELD: &str = "model = { kind = 'floor-field' }";

fn manner() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&[CALM, CALM, CALM, HURRY, HURRY, PUSHING, BIOCROWDS, FLOOR_FIELD][..])
}

/// A wall as drawn, which is what the checks go by.
#[derive(Clone, Debug)]
struct Slab {
    centre: DVec2,
    along: DVec2,
    half_size: DVec2,
}

impl Slab {
    fn local(&self, point: DVec2) -> DVec2 {
        DVec2::new(self.along.dot(point - self.centre), self.along.perp_dot(point - self.centre))
    }

    fn distance(&self, point: DVec2) -> f64 {
        (self.local(point).abs() - self.half_size).max(DVec2::ZERO).length()
    }

    fn is_crossed(&self, from: DVec2, to: DVec2) -> bool {
        let (from, to) = (self.local(from), self.local(to));
        from.y * to.y < 0.0 && from.lerp(to, from.y / (from.y - to.y)).x.abs() < self.half_size.x
    }
}

fn slab() -> impl Strategy<Value = Slab> {
    let thickness = prop_oneof![0.005..0.06, 0.1..1.0];
    (1.0..SIDE, 1.0..SIDE, 0.0..3.2, 0.3..6.0, thickness).prop_map(
        |(x, y, angle, length, thickness)| Slab {
            centre: DVec2::new(x, y),
            along: DVec2::from_angle(angle),
            half_size: DVec2::new(length, thickness) / 2.0,
        },
    )
}

fn check(slabs: &[Slab], seed: u32, manner: &str, gpu: Option<&Gpu>) -> Result<(), TestCaseError> {
    // A cell of the floor field holds no larger body, and keeps only its centre out of the walls.
    let (largest, is_body_solid) = if manner == FLOOR_FIELD { (0.2, false) } else { (0.22, true) };
    let mut text = format!(
        "run.seed = {seed}\n{manner}\nfloor = [{{ rect = [0, 0, {SIDE}, {SIDE}] }}]
        exit = [{{ line = [[0, 0.2], [0, 1.2]] }}, {{ circle = [{SIDE}, {SIDE}, 1] }}]
        crowd = [{{ rect = [0, 0, {SIDE}, {SIDE}], count = 90, radius = {{ uniform = [0.15, {largest}] }} }}]\n"
    );
    for slab in slabs {
        let [start, end] =
            [-1.0, 1.0].map(|end| (slab.centre + slab.along * slab.half_size.x * end).to_array());
        text += &format!(
            "[[wall]]\nline = [{start:?}, {end:?}]\nthickness = {}\n",
            2.0 * slab.half_size.y
        );
    }
    let world = match crate::world::World::compile(&Scenario::parse(&text, &[]).unwrap()) {
        Err(Error::Input(problems)) if problems.to_string().contains("cannot reach") => {
            return Err(TestCaseError::reject("shut in"));
        }
        world => Arc::new(world.unwrap()),
    };
    let mut simulation = Simulation::on(world, gpu, 1).unwrap();
    let mut before: Vec<DVec2> = simulation.agents().unwrap().iter().map(xy).collect();
    while simulation.advance(1).unwrap() == Status::Running {
        let agents = simulation.agents().unwrap();
        prop_assert_eq!(agents.len() as u32 + simulation.tally.evacuated, 90);
        for agent in agents {
            let (from, to) =
                (std::mem::replace(&mut before[agent.id as usize], xy(&agent)), xy(&agent));
            prop_assert!(
                to.min_element() >= 0.0 && to.max_element() <= SIDE,
                "{agent:?} is outside\n{text}"
            );
            for slab in slabs {
                // What stands within an exit is open, so there only the centre must keep out.
                let is_at_exit = to.distance(DVec2::splat(SIDE)) < 1.01 + agent.radius;
                prop_assert!(
                    slab.distance(to)
                        > if is_at_exit || !is_body_solid { 0.0 } else { agent.radius - 1e-3 },
                    "{agent:?} is in a wall\n{text}"
                );
                // A long step slides round a wall's end, and its chord may then cut the corner.
                prop_assert!(
                    from.distance(to) > 2.0 * agent.radius || !slab.is_crossed(from, to),
                    "{agent:?} crossed a wall\n{text}"
                );
            }
        }
    }
    let summary = simulation.summary().unwrap();
    prop_assert_eq!(summary.status, Status::Evacuated, "{:?}\n{}", summary.remaining_at, text);
    Ok(())
}

/// Two storeys of dog-leg stairs, the flights `well` apart, with people going both ways.
fn check_stairs(
    width: f64,
    well: f64,
    turn: f64,
    manner: &str,
    gpu: Option<&Gpu>,
) -> Result<(), TestCaseError> {
    let (near, far) = (width + well, 2.0 * width + well);
    let text = format!(
        "plan.turn = {turn}\n{}
        floor = [
            {{ rect = [0, -2, 5, 7], repeat = {{ count = 3, rise = 1 }} }},
            {{ rect = [-4.5, 0, -2.6, {far}], level = 0.5, repeat = {{ count = 2, rise = 1 }} }},
        ]
        stair = [
            {{ foot = [[0, 0], [0, {width}]], head = [[-2.6, 0], [-2.6, {width}]], to_level = 0.5, repeat = {{ count = 2, rise = 1 }} }},
            {{ foot = [[-2.6, {near}], [-2.6, {far}]], head = [[0, {near}], [0, {far}]], level = 0.5, to_level = 1, repeat = {{ count = 2, rise = 1 }} }},
        ]
        exit = [{{ name = 'street', line = [[5, 0], [5, 2]] }}, {{ name = 'roof', line = [[5, 0], [5, 2]], level = 2 }}]
        crowd = [
            {{ rect = [0, -2, 5, 7], level = 1, repeat = {{ count = 2, rise = 1 }}, count = 90, exits = 'street' }},
            {{ positions = [[3, 5]], exits = 'roof' }},
        ]",
        manner
    );
    let mut simulation = Simulation::on(Arc::new(compile(&text, &[])), gpu, 1).unwrap();
    while simulation.advance(2).unwrap() == Status::Running {
        for person in simulation.people().unwrap() {
            let walkable = &simulation.world.plan.walkable_areas[person.surface() as usize];
            let point = geo::Point::from(person.position.as_dvec2().to_array());
            prop_assert!(
                Euclidean.distance(&point, &walkable.polygons) < 1e-3,
                "{person:?} is off its surface\n{text}"
            );
        }
    }
    prop_assert_eq!(simulation.status(), Status::Evacuated, "{}", text);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn stairs_on_the_cpu(width in 1.0..2.0, well in prop_oneof![Just(0.0), 0.0..0.4], turn in prop_oneof![Just(0.0), 0.0..360.0], manner in manner()) {
        check_stairs(width, well, turn, manner, None)?;
    }
}

#[test]
fn whoever_is_left_alone_does_not_push_themselves_against_the_end_of_a_banister() {
    for seed in 1..=20 {
        check_stairs(1.5888796, 0.0, 0.0, &format!("run.seed = {seed}\n{PUSHING}"), None).unwrap();
    }
}

#[test]
fn stairs_on_the_gpu() {
    for manner in [HURRY, BIOCROWDS, FLOOR_FIELD] {
        check_stairs(1.5, 0.0, 45.0, manner, Some(&GPU)).unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(280))]

    #[test]
    fn on_the_cpu(slabs in prop::collection::vec(slab(), 0..22), seed in 0..1000_u32, manner in manner()) {
        check(&slabs, seed, manner, None)?;
    }
}

proptest! {
    #![proptest_config(seeded(14))]

    #[test]
    fn on_the_gpu(slabs in prop::collection::vec(slab(), 8..22), seed in 0..1000_u32, manner in manner()) {
        check(&slabs, seed, manner, Some(&GPU))?;
    }
}
