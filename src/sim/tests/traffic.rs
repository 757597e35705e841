//! What passes between the host and a device, and what comes of work that the device drops.

use std::sync::Arc;

use super::*;
use crate::Error;
use crate::gpu::testing::{Loss, Traffic, call_off, plan, traffic_of};
use crate::model::records::Person;
use crate::sim::Frames;
use crate::sim::backend::gpu::TESTS_HOST_ROUTING;
use crate::sim::backend::order::Walker;
use crate::testing::*;

/// A queue that lasts beyond 1,000 steps. Its routes are refreshed every 20.
const HALL: &str = "floor = [{ rect = [0, 0, 12, 6] }]
    exit = [{ name = 'out', line = [[0, 2.5], [0, 3.3]], max_flow = 0.5 }]
    crowd = [{ rect = [1, 0, 8, 6], count = 60 }]
    run = { dt = 0.05 }";
const TWO_EXITS: &str = "exit=[{ name = 'west', line = [[0, 2.5], [0, 3.3]], max_flow = 0.3 },
    { line = [[12, 2.5], [12, 3.3]], max_flow = 0.3 }]";
const AREA: &str = "area=[{ rect = [0, 2, 1, 4] }]";
/// Bytes of the tallies and counters of 1,000 steps, if each step is a submit.
const TALLIES: u64 = 64_000;

fn on_gpu(overrides: &[&str]) -> Simulation {
    let mut simulation = Simulation::on(Arc::new(compile(HALL, overrides)), Some(&GPU), 1).unwrap();
    simulation.start_maps().unwrap();
    simulation
}

/// After the first solves, which show how many turns one takes.
fn traffic_of_1000_steps(simulation: &mut Simulation) -> Traffic {
    simulation.advance(100).unwrap();
    let before = simulation.fields().unwrap();
    let traffic = traffic_of(|| assert_eq!(simulation.advance(1000).unwrap(), Status::Running));
    assert!(simulation.fields().unwrap() != before, "no route was refreshed");
    println!("{traffic:?}");
    traffic
}

#[test]
fn a_thousand_steps_with_maps_and_route_refreshes_need_one_round_trip() {
    let traffic = traffic_of_1000_steps(&mut on_gpu(&[]));
    assert!(traffic.round_trips == 1 && traffic.bytes < TALLIES, "{traffic:?}");
}

#[test]
fn an_area_adds_no_round_trip_and_brings_back_only_those_in_it() {
    let mut simulation = on_gpu(&[AREA, "crowd.1.count=150"]);
    let traffic = traffic_of_1000_steps(&mut simulation);
    let samples = &simulation.series[0].samples[6..];
    assert!(samples.len() == 50 && samples.iter().all(|sample| (1..20).contains(&sample.people)));
    let walkers = 50 * 90 * size_of::<Walker>() as u64;
    assert!(traffic.round_trips == 1 && traffic.bytes < TALLIES + walkers, "{traffic:?}");
}

#[test]
fn frames_add_no_round_trip() {
    let mut simulation = on_gpu(&[]);
    simulation.frames = Some(Frames { interval: 2, taken: Vec::new() });
    let traffic = traffic_of_1000_steps(&mut simulation);
    assert_eq!(simulation.frames.unwrap().taken.len(), 550);
    let frames = 500 * 60 * size_of::<Person>() as u64;
    assert!(traffic.round_trips == 1 && traffic.bytes < 2 * TALLIES + frames, "{traffic:?}");
}

#[test]
fn a_round_of_choices_needs_one_round_trip() {
    let mut simulation = on_gpu(&[TWO_EXITS]);
    assert!(simulation.world.scenario.has_choice);
    assert_eq!(traffic_of_1000_steps(&mut simulation).round_trips, 50);
}

#[test]
fn fields_solved_on_the_host_reach_the_device_with_no_further_round_trip() {
    TESTS_HOST_ROUTING.set(true);
    assert!(!on_gpu(&[]).backend.refreshes_on_host());
    let mut simulation = on_gpu(&[TWO_EXITS]);
    let traffic = traffic_of(|| assert_eq!(simulation.advance(100).unwrap(), Status::Running));
    let fields = simulation.fields().unwrap();
    assert!(traffic.round_trips == 5 && traffic.bytes < 4 * fields.len() as u64, "{traffic:?}");
    let on_device = GPU.read::<u32>(&simulation.device_buffers().unwrap().fields, 0, fields.len());
    assert!(on_device.unwrap() == *fields && fields != simulation.world.fields);
}

#[test]
fn with_fields_solved_on_the_host_a_run_repeats_across_calls_threads_and_checkpoints() {
    TESTS_HOST_ROUTING.set(true);
    let event = "event=[{ time = 3, close = 'west' }]";
    let mut unbroken = on_gpu(&[TWO_EXITS, event, "run.max_time=5.5"]);
    let mut broken = on_gpu(&[TWO_EXITS, event, "run.max_time=5.5"]);
    unbroken.run().unwrap();
    while broken.advance(20).and_then(|_| broken.advance(7)).unwrap() == Status::Running {
        let snapshot = broken.snapshot().unwrap();
        broken = Simulation::restored(Arc::clone(&broken.world), snapshot, Some(&GPU), 2).unwrap();
    }
    assert!(broken.backend.refreshes_on_host());
    assert!(broken.people_by_id().unwrap() == unbroken.people_by_id().unwrap());
    assert!(broken.fields().unwrap() == unbroken.fields().unwrap());
}

#[test]
fn running_ahead_of_the_clock_and_past_the_end_changes_nothing() {
    let outcome = |stretch: u32| {
        let mut simulation = on_gpu(&[AREA, "exit.out.max_flow=5", "crowd.1.count=14"]);
        simulation.frames = Some(Frames { interval: 30, taken: Vec::new() });
        while simulation.advance(stretch).unwrap() == Status::Running {}
        let summary = Summary { step_seconds: 0.0, ..finish(&mut simulation) };
        let frames = simulation.frames.take().unwrap().taken.into_iter();
        let frames: Vec<_> = frames.map(|frame| (frame.step, frame.people)).collect();
        (summary, simulation.map_cells().unwrap(), simulation.series[0].samples.clone(), frames)
    };
    assert!(outcome(1) == outcome(u32::MAX));
}

#[test]
fn whichever_submit_is_dropped_the_run_fails_and_gives_no_state() {
    let world = Arc::new(compile(HALL, &[AREA, TWO_EXITS, "run.dt=0.1", "crowd.1.count=30"]));
    for loss in [Loss::Submit, Loss::Dispatches, Loss::Uploads] {
        for spared in 0.. {
            let mut simulation = Simulation::on(Arc::clone(&world), Some(&GPU), 1).unwrap();
            simulation.start_maps().unwrap();
            plan(loss, spared);
            let outcome = simulation.advance(21).and_then(|_| simulation.snapshot().map(drop));
            if call_off() {
                assert!(outcome.is_ok() && spared > 3, "{loss:?} had {spared} chances");
                break;
            }
            let Err(Error::Device(message)) = outcome else { panic!("{loss:?} after {spared}") };
            assert_says(&message, &["dropped some of its work"]);
            assert!(simulation.snapshot().is_err() && simulation.summary().is_err());
            assert!(simulation.advance(1).is_err());
        }
    }
}
