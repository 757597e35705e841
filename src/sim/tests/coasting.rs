//! Those who creep in a queue or walk steadily in the open steer less often, and nothing but the cost may show it.

use std::sync::Arc;

use super::*;
use crate::model::records::columns::COASTS_UNTIL;
use crate::testing::*;

/// A long queue along walls and round a post, with a counter every half metre.
const QUEUE: &str = "floor = [{ rect = [0, 0, 20, 5] }]
    obstacle = [{ circle = [15.2, 2, 0.3] }]
    exit = [{ line = [[20, 2], [20, 3]] }]
    counter = [{ line = [[16, 0], [16, 5]], repeat = { count = 6, step = [0.5, 0] } }]
    crowd = [{ rect = [0, 0, 15, 5], count = 170 }]";

/// The ids of those who do not steer in the next step.
fn coasting(simulation: &mut Simulation) -> Vec<usize> {
    let until = simulation.column(COASTS_UNTIL).unwrap();
    (0..until.len()).filter(|&id| until[id] > simulation.steps()).collect()
}

#[test]
fn those_who_coast_keep_their_velocity_and_are_counted_and_kept_out_of_walls() {
    for mut simulation in on_both(QUEUE, &[]) {
        let [mut creeping, mut leaning, mut walking] = [0; 3];
        while simulation.time() < 30.0 {
            let (ids, before) = (coasting(&mut simulation), simulation.people_by_id().unwrap());
            simulation.advance(1).unwrap();
            let after = simulation.people_by_id().unwrap();
            for person in before.iter().filter(|person| ids.contains(&(person.id as usize))) {
                let moved = after.iter().find(|other| other.id == person.id).unwrap();
                assert!(moved.velocity == person.velocity);
                assert!(moved.position.distance(person.position + person.velocity * 0.1) < 1e-5);
                let [x, y, _] = simulation.world.place_of(moved);
                // The post is a polygon within its circle.
                let gap = y.min(5.0 - y).min((x - 15.2).hypot(y - 2.0) - 0.28) - 0.17;
                let creeps = moved.velocity.length() < 0.2;
                assert!(gap > if creeps { -0.0005 } else { 0.3 }, "{moved:?}");
                *match (creeps, gap < 0.002) {
                    (true, true) => &mut leaning,
                    (true, false) => &mut creeping,
                    (false, _) => &mut walking,
                } += 1;
            }
        }
        assert!(creeping > 1000 && leaning > 20 && walking > 100, "{creeping} {leaning} {walking}");
        let summary = finish(&mut simulation);
        assert_eq!(Vec::from_iter(summary.counters.values().map(|line| line.count)), [170; 6]);
    }
}

#[test]
fn a_queue_and_an_open_square_take_as_long_as_if_everyone_steered_in_every_step() {
    for (text, count, seeds) in [(QUEUE, 170, 12), (bundled("plaza"), 2500, 2)] {
        let [usual, every_step] = ["0.3", "0"].map(|time| {
            let run = |seed| {
                let settings = [
                    format!("crowd.1.count={count}"),
                    format!("model.coasting_time={time}"),
                    format!("run.seed={seed}"),
                ];
                finish(&mut on_cpu(text, &settings.each_ref().map(String::as_str))).agent_steps
            };
            (1..=seeds).map(run).sum::<u64>() as f64
        });
        assert_ne!(usual, every_step);
        assert_near(usual / every_step, 1.0, 0.03);
    }
}

#[test]
fn the_same_people_coast_on_the_gpu_as_on_the_cpu() {
    let mut warm_up = on_cpu(QUEUE, &[]);
    agents_at(&mut warm_up, 24.0);
    let start = warm_up.snapshot().unwrap();
    let [(on_cpu, cpu), (on_gpu, gpu)] = [None, Some(&*GPU)].map(|gpu| {
        let world = Arc::clone(&warm_up.world);
        let mut simulation = Simulation::restored(world, start.clone(), gpu, 1).unwrap();
        simulation.advance(1).unwrap();
        let ids = coasting(&mut simulation);
        simulation.advance(2).unwrap();
        (ids, simulation.people_by_id().unwrap())
    });
    assert!(on_cpu == on_gpu && on_cpu.len() > 30, "{on_cpu:?}\n{on_gpu:?}");
    for (a, b) in cpu.iter().zip(&gpu) {
        let differs = a.position.distance(b.position).max((a.speed_ratio - b.speed_ratio).abs());
        assert!(differs < 2e-3, "{a:?}\n{b:?}");
    }
}

#[test]
fn nobody_coasts_through_a_change_of_the_plan() {
    let mut simulation = on_cpu(QUEUE, &[]);
    agents_at(&mut simulation, 24.1);
    assert!(!coasting(&mut simulation).is_empty());
    let edited = crate::Scenario::parse(QUEUE, &["obstacle.1.circle=[17, 4, 0.3]"]).unwrap();
    assert!(coasting(&mut simulation.amended(&edited, "a post", None).unwrap()).is_empty());
}

#[test]
fn those_who_stand_come_to_rest_without_subnormal_numbers() {
    let mut simulation = on_cpu(QUEUE, &["exit.1.max_flow=0.01"]);
    agents_at(&mut simulation, 130.0);
    let people = simulation.people().unwrap();
    assert!(people.iter().any(|person| person.speed_ratio == 0.0));
    for person in people {
        let numbers = [person.velocity.length_squared(), person.speed_ratio.powi(4)];
        assert!(!numbers.into_iter().any(f32::is_subnormal), "{person:?}");
    }
}
