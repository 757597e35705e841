//! The two backends against each other, and each against itself.

use std::sync::Arc;

use fearless_simd::Level;

use super::*;
use crate::model::records::Person;
use crate::model::records::columns::{IN_COUNTERFLOW, LOAD, QUEUED_DISTANCE, START_DENSITY};
use crate::random::{Purpose, Stream};
use crate::sim::backend::cpu::CpuBackend;
use crate::sim::backend::workers::Workers;
use crate::testing::*;

#[test]
fn one_step_on_the_gpu_equals_one_on_the_cpu() {
    let two_way = [
        "floor.corridor.rect=[0, 0, 8.3, 6.1]",
        "floor.corridor.wrap=both",
        "crowd.east.density=2",
        "crowd.west.density=2",
    ];
    let far_exits = [
        "exit.west.open=false",
        "exit.corner.max_flow=0.01",
        "crowd.3.count=0",
        "crowd.1.rect=[3, 0, 8, 6]",
        "crowd.1.count=100",
    ];
    let by_priority = [
        &far_exits[..],
        &[
            "model.blending=priority",
            "model.separation_law=inverse",
            "model.brake=0.8",
            "panic.visibility=4",
            "panic.rule=binary",
        ],
    ]
    .concat();
    let (plain, roaming) = (super::models::plain(), ["model.preset=tight-clumps"]);
    let biocrowds =
        [&far_exits[..1], &far_exits[2..], &["model.kind=biocrowds", "exit.corner.max_flow=0.01"]]
            .concat();
    for (text, overrides, seconds) in [
        (EVERYTHING, &by_priority[..], 1.0),
        (bundled("wander"), &roaming, 3.0),
        (bundled("crush"), &[], 8.0),
        (&plain, &biocrowds, 1.0),
        (EVERYTHING, &far_exits[..], 2.0),
        (bundled("validation/corridor"), &two_way, 4.0),
        (bundled("validation/streets-cross"), &["model.fatigue_onset=0"], 15.0),
        (bundled("validation/four-way"), &["crowd.1.motivation={ uniform = [0, 1] }"], 8.0),
        (bundled("stadium"), &["crowd.fans.delay=0", "crowd.fans.count=20000"], 5.0),
    ] {
        // From a crowd that is on the move, and touches.
        let mut warm_up = on_cpu(text, overrides);
        agents_at(&mut warm_up, seconds);
        let mut world = compile(text, overrides);
        world.present = warm_up.people_by_id().unwrap().into();
        assert_eq!(world.present.len(), warm_up.world.head_count());
        for column in [LOAD, START_DENSITY, QUEUED_DISTANCE, IN_COUNTERFLOW] {
            world.drawn.0[column.index] = warm_up.column_words(column.index).unwrap();
        }
        let world = Arc::new(world);
        // With the same fields and choices, which each backend would round in its own way.
        let start = Simulation::on(Arc::clone(&world), None, 1).unwrap().snapshot().unwrap();
        let [(cpu, cpu_loads), (gpu, gpu_loads)] = [None, Some(&*GPU)].map(|gpu| {
            let mut simulation =
                Simulation::restored(Arc::clone(&world), start.clone(), gpu, 1).unwrap();
            simulation.advance(1).unwrap();
            (simulation.people_by_id().unwrap(), simulation.column(LOAD).unwrap())
        });
        let agrees = |(a, b): &(&Person, &Person)| {
            assert_eq!((a.id, a.state, a.surface_and_route), (b.id, b.state, b.surface_and_route));
            assert!(a.position.distance(b.position) < 0.03, "{a:?}\n{b:?}");
            a.velocity.distance(b.velocity) < 1e-3
                && a.heading.distance(b.heading) < 1e-3
                && (a.speed_ratio - b.speed_ratio).abs() < 1e-3
                && (a.panic - b.panic).abs() < 1e-4
                && cpu_loads
                    .get(a.id as usize)
                    .is_none_or(|load| (load - gpu_loads[a.id as usize]).abs() < 0.1)
        };
        // Rounding may put a rare neighbour on the other side of a threshold, such as the lane's edge.
        let agreeing = cpu.iter().zip(&gpu).filter(agrees).count();
        assert!(
            agreeing >= world.present.len() - world.present.len() / 1000,
            "{agreeing} of {}, but not {:#?}",
            world.present.len(),
            cpu.iter().zip(&gpu).find(|pair| !agrees(pair))
        );
    }
}

#[test]
fn whole_runs_agree_between_the_backends() {
    let mut totals = [0.0; 2];
    for seed in 1..=3 {
        for (total, mut simulation) in
            totals.iter_mut().zip(on_both(EVERYTHING, &[&format!("run.seed={seed}")]))
        {
            let summary = finish(&mut simulation);
            assert_eq!((summary.evacuated, summary.counters["stair"].count >= 90), (280, true));
            *total += summary.agent_steps as f64;
        }
    }
    assert_near(totals[1] / totals[0], 1.0, 0.04);
}

#[test]
fn the_cpu_repeats_to_the_bit_whatever_the_input_order_threads_and_stretches() {
    let hash = |setting: &str, seed: u32, is_shuffled: bool, threads: usize, stretch: u32| {
        let mut world = compile(
            bundled("plaza"),
            &["crowd.people.count=9000", setting, &format!("run.seed={seed}")],
        );
        if is_shuffled {
            Stream::new(1, 0, Purpose::Placement)
                .shuffle(Arc::make_mut(&mut world.present).as_mut_slice());
        }
        let mut simulation = Simulation::on(Arc::new(world), None, threads).unwrap();
        for _ in 0..210 / stretch {
            simulation.advance(stretch).unwrap();
        }
        simulation.summary().unwrap().state_hash
    };
    for setting in [
        "model.kind=steering",
        "panic.initial_share=0.2",
        "model.kind=biocrowds",
        "model.kind=floor-field",
    ] {
        let usual = hash(setting, 1, false, 1, 210);
        assert_eq!(hash(setting, 1, true, 3, 7), usual);
        assert_ne!(hash(setting, 2, false, 1, 210), usual);
    }
}

#[test]
fn the_end_of_a_run_does_not_depend_on_when_it_is_noticed() {
    let few = ["crowd.visitors.count=12"];
    for (mut at_once, mut stepwise) in
        on_both(bundled("room"), &few).into_iter().zip(on_both(bundled("room"), &few))
    {
        let mut present = 0;
        while stepwise.status() == Status::Running {
            present += stepwise.agents().unwrap().len() as u64;
            stepwise.advance(1).unwrap();
        }
        let (whole, parts) = (finish(&mut at_once), stepwise.summary().unwrap());
        assert_eq!(
            (whole.steps, &whole.state_hash, whole.agent_steps),
            (parts.steps, &parts.state_hash, present)
        );
    }
}

#[test]
fn an_empty_plan_is_evacuated_at_once() {
    for mut simulation in on_both(bundled("room"), &["crowd.visitors.count=0"]) {
        assert_eq!(finish(&mut simulation).evacuation_time, Some(0.0));
    }
}

#[test]
fn every_slider_at_either_end_leaves_everyone_finite_and_on_the_floor() {
    let plain = super::models::plain();
    let setups = [
        (EVERYTHING, "run.dt=0.1"),
        (&plain, "model.kind=biocrowds"),
        (&plain, "model.kind=floor-field"),
    ];
    for mut simulation in setups.into_iter().flat_map(|(text, setting)| on_both(text, &[setting])) {
        let (usual, model) = (simulation.parameters, simulation.world.scenario.model);
        let table = crate::scenario::parameters::TABLE.iter().enumerate();
        for (index, parameter) in table.filter(|(_, parameter)| model.reads(parameter.section)) {
            for value in [parameter.range.start(), parameter.range.end()] {
                let mut parameters = usual;
                parameters.values_mut()[index] = *value as f32;
                simulation.move_sliders(parameters);
                simulation.advance(4).unwrap();
                for agent in simulation.agents().unwrap() {
                    let is_inside = xy(&agent).cmpgt(DVec2::ZERO).all()
                        && xy(&agent).cmplt(DVec2::new(16.0, 10.0)).all();
                    assert!(
                        is_inside && DVec2::from(agent.velocity).is_finite(),
                        "{} = {value}: {agent:?}",
                        parameter.key
                    );
                }
            }
        }
        assert_eq!(simulation.status(), Status::Running);
    }
}

/// Every set of vector instructions that this processor can run, the portable one included.
fn simd_levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![best, Level::fallback(), Level::baseline()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(
        best.as_avx2().map(Level::Avx2).into_iter().chain(best.as_sse4_2().map(Level::Sse4_2)),
    );
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}

#[test]
fn every_width_of_vector_computes_the_same_crowd() {
    for (text, setting) in [
        (EVERYTHING, "run.seed=1"),
        (bundled("room"), "crowd.visitors.delay=0"),
        (bundled("flock"), "run.seed=1"),
    ] {
        let world = Arc::new(compile(text, &[setting]));
        let after = |simd: Level, seconds: f64| {
            let (mut simulation, mut workers) =
                (Simulation::on(Arc::clone(&world), None, 1).unwrap(), Workers::new(1).unwrap());
            workers.simd = simd;
            simulation.backend = Box::new(CpuBackend::new(&world, workers));
            agents_at(&mut simulation, seconds)
        };
        for simd in simd_levels() {
            // Past a refresh of the routes. Without fused multiplication, rounding differs.
            let (usual, other) = (after(Level::new(), 2.5), after(simd, 2.5));
            let agreeing = usual
                .iter()
                .filter(|a| other.iter().any(|b| a.id == b.id && xy(a).distance(xy(b)) < 0.01));
            assert!(agreeing.count() as f64 > 0.9 * usual.len() as f64, "{simd:?}");
        }
    }
}

#[test]
fn a_step_on_the_cpu_allocates_nothing() {
    let text = "floor = [{ rect = [0, 0, 80, 80], wrap = 'both' }]
        obstacle = [{ circle = [10, 10, 2], repeat = [{ count = 4, step = [20, 0] }, { count = 4, step = [0, 20] }] }]
        crowd = [{ rect = [0, 0, 80, 80], density = 1.5, direction = [1, 0.3] }]";
    let mut simulation = on_cpu(text, &[]);
    simulation.advance(300).unwrap();
    // The tally is copied once for a whole stretch, and a list may still outgrow its longest so far.
    let allocations =
        allocation_counter::measure(|| drop(simulation.backend.advance(100).unwrap()));
    assert!(allocations.count_total < 25, "{allocations:?}");
}

#[test]
fn the_device_refreshes_the_fields_as_the_cpu_does() {
    for (text, settings) in
        [(EVERYTHING, &["crowd.3.count=0"][..]), (bundled("tower"), &["crowd.staff.delay=0"])]
    {
        let mut warm_up = on_cpu(text, settings);
        agents_at(&mut warm_up, 8.0);
        let mut world = compile(text, settings);
        for person in warm_up.people().unwrap() {
            Arc::make_mut(&mut world.present)[person.id as usize] = person;
        }
        let world = Arc::new(world);
        let [cpu, gpu] = [None, Some(&*GPU)].map(|gpu| {
            let mut simulation = Simulation::on(Arc::clone(&world), gpu, 1).unwrap();
            (0..3).for_each(|_| simulation.refresh_routes().unwrap());
            simulation.fields().unwrap()
        });
        let differing = |a: &[u32], b: &[u32]| {
            let differs = |(a, b): &(&u32, &u32)| {
                let turn = [0, 8].map(|shift| {
                    (i32::from((**a >> shift) as i8) - i32::from((**b >> shift) as i8)).abs()
                });
                (**a >> 16).abs_diff(**b >> 16) > 1 || turn[0].max(turn[1]) > 3
            };
            a.iter().zip(b).filter(differs).count()
        };
        // On a ridge, rounding decides which way is down.
        let (between, from_start) = (differing(&cpu, &gpu), differing(&cpu, &world.fields));
        assert!(
            between * 200 < from_start && from_start > 2000,
            "{between} and {from_start} of {}",
            cpu.len()
        );
    }
}
