use std::sync::Arc;

use super::*;
use crate::model::records::Person;
use crate::scenario::parameters::TABLE;
use crate::testing::*;

/// Everyone is accounted for, finite and on the floor.
#[track_caller]
fn assert_sound(simulation: &mut Simulation, case: &str) {
    simulation.summary().unwrap_or_else(|error| panic!("{case}: {error}"));
    for person in simulation.people().unwrap() {
        let numbers: [f32; 12] =
            bytemuck::cast::<Person, [f32; 16]>(person)[..12].try_into().unwrap();
        assert!(
            numbers.iter().all(|number| number.is_finite())
                && simulation.world.venue().is_on_floor(person.surface(), person.position),
            "{case} on {}: {person:?}",
            simulation.device()
        );
    }
}

const HALL: &str = "floor = [{ rect = [0, 0, 12, 12] }]
    exit = [{ name = 'door', line = [[12, 5], [12, 7]] }]
    crowd = [{ name = 'all', rect = [0, 0, 12, 12], count = 150 }]";

#[test]
fn everyone_at_one_point_is_refused_and_if_it_comes_to_that_they_part_and_leave() {
    assert_says(
        &refusal(HALL, &["crowd.all.positions=[[6,6]]", "crowd.all.repeat={count=150,step=[0,0]}"]),
        &["overlap at (6.0, 6.0)"],
    );
    for setting in ["run.dt=0.05", "panic.initial_share=1", "model.kind=biocrowds"] {
        let mut world = compile(HALL, &[setting]);
        Arc::make_mut(&mut world.present)
            .iter_mut()
            .for_each(|person| (person.position, person.desired_speed) = (glam::Vec2::ZERO, 1.3));
        let world = Arc::new(world);
        for gpu in [None, Some(&*GPU)] {
            let mut simulation = Simulation::on(Arc::clone(&world), gpu, 1).unwrap();
            agents_at(&mut simulation, 2.0);
            assert_sound(&mut simulation, setting);
            // A heap that stayed one would pass the door all at once.
            let flow = finish(&mut simulation).exits["door"].flow;
            assert!(flow.is_some_and(|flow| flow < 15.0), "{setting}: {flow:?}");
        }
    }
}

#[test]
fn ten_people_a_square_metre_get_out_whatever_the_step() {
    let rows = "crowd.all.repeat=[{count=19,step=[0.316,0]},{count=19,step=[0,0.316]}]";
    for setting in ["run.dt=0.05", "run.dt=0.1", "panic.initial_share=1"] {
        for mut simulation in on_both(
            HALL,
            &[
                "floor.1.rect=[5.95,3,12,9.05]",
                "crowd.all.positions=[[6.13,3.18]]",
                "crowd.all.count=361",
                rows,
                setting,
            ],
        ) {
            agents_at(&mut simulation, 3.0);
            assert_sound(&mut simulation, setting);
            finish(&mut simulation);
        }
    }
}

#[test]
fn a_loop_that_the_driver_cuts_short_is_an_error_and_never_a_result() {
    let mut world = compile(
        HALL,
        &[
            "floor.1.rect=[-150,-150,12,12]",
            "crowd.all.rect=[-150,-150,12,12]",
            "crowd.all.count=40000",
            "routing.choice=shortest",
        ],
    );
    // All in three cells, and all but a few out of each other's sight.
    for person in Arc::make_mut(&mut world.present) {
        person.position =
            glam::Vec2::new(if person.id < 8 { 0.2 } else { 3.0 }, 0.2 + person.id as f32 * 1e-5);
    }
    let mut simulation = Simulation::on(Arc::new(world), Some(&GPU), 1).unwrap();
    match simulation.advance(1) {
        Ok(_) => assert!(simulation.is_on_hardware()),
        Err(error) => assert_says(&error.to_string(), &["cut a loop short", "--backend cpu"]),
    }
}

#[test]
fn no_slider_at_either_end_loses_anyone() {
    for (setting, sections) in [
        ("panic.initial_share=0.3", &["model", "routing", "panic", "crush"][..]),
        ("model.kind=biocrowds", &["biocrowds"]),
        ("model.kind=floor-field", &["floor_field"]),
    ] {
        let world = Arc::new(compile(
            HALL,
            &[
                setting,
                "obstacle=[{circle=[9,6,0.5]}]",
                "crowd.all.rect=[6,3,12,9]",
                "crowd.all.count=100",
            ],
        ));
        let rows: Vec<usize> =
            (0..TABLE.len()).filter(|&row| sections.contains(&TABLE[row].section)).collect();
        let with = |ends: &[(usize, bool)], gpu| {
            let (mut simulation, mut parameters) =
                (Simulation::on(Arc::clone(&world), gpu, 1).unwrap(), world.scenario.parameters);
            for &(row, is_top) in ends {
                parameters.values_mut()[row] =
                    *if is_top { TABLE[row].range.end() } else { TABLE[row].range.start() } as f32;
            }
            simulation.move_sliders(parameters);
            let case = format!("{:?}", parameters.settings_from(&world.scenario.parameters));
            simulation.advance(150).unwrap_or_else(|error| panic!("{case}: {error}"));
            assert_sound(&mut simulation, &case);
        };
        for is_top in [false, true] {
            rows.iter().for_each(|&row| with(&[(row, is_top)], None));
            // Each set of features compiles anew, so the device takes the ends together.
            for gpu in [None, Some(&*GPU)] {
                with(&rows.iter().map(|&row| (row, is_top)).collect::<Vec<_>>(), gpu);
                with(
                    &rows.iter().map(|&row| (row, is_top == (row % 2 == 0))).collect::<Vec<_>>(),
                    gpu,
                );
            }
        }
    }
}

#[test]
fn nobody_and_no_exit_and_a_long_step_each_have_a_clear_answer() {
    let folder = tempfile::tempdir().unwrap();
    for overrides in [&["crowd.all.count=0"][..], &["crowd=[]", "exit=[]"]] {
        for mut simulation in on_both(HALL, overrides) {
            simulation.start_maps().unwrap();
            simulation.save_checkpoint(folder.path().join("state")).unwrap();
            assert_eq!(simulation.write_results(folder.path()).unwrap().evacuation_time, Some(0.0));
        }
    }
    assert_says(&refusal(HALL, &["exit=[]"]), &["has no exit"]);
    assert_says(&refusal(HALL, &["run.closed=door"]), &["cannot reach", "never open: door"]);
    assert_says(&refusal(HALL, &["run.dt=5"]), &["run.dt", "0.001 to 0.1"]);
}

#[test]
fn an_hour_of_inflow_holds_no_more_memory_and_takes_no_more_work_than_its_first_minutes() {
    let inflow = [
        "crowd.all.rect=[0,4,1,8]",
        "crowd.all.count=7500",
        "crowd.all.rate=2",
        "run.max_time=4000",
    ];
    let mut simulation = on_cpu(HALL, &inflow);
    simulation.start_maps().unwrap();
    let early = agents_at(&mut simulation, 300.0).len();
    let growth = allocation_counter::measure(|| {
        assert!(agents_at(&mut simulation, 3600.0).len() < 2 * early)
    });
    assert!(growth.bytes_current < 50_000, "{growth:?}");

    // On a device, a step's work is its slots.
    let mut simulation = Simulation::on(Arc::clone(&simulation.world), Some(&GPU), 1).unwrap();
    let [early, late] = [30.0, 120.0].map(|time| {
        agents_at(&mut simulation, time);
        simulation.device_buffers().unwrap()
    });
    assert!(late.slots < early.slots + 15 && late.bytes == early.bytes);
}

#[test]
fn a_crowd_too_large_for_the_device_is_refused_with_the_number_that_fits() {
    let most = GPU.largest_buffer() as usize / size_of::<Person>();
    assert!(crate::sim::check_crowd(&GPU, most).is_ok());
    assert_says(
        &crate::sim::check_crowd(&GPU, most + 1).unwrap_err().to_string(),
        &[&format!("At most {most} people"), "--backend cpu"],
    );
}

#[test]
fn a_failed_allocation_is_an_error_that_says_how_to_go_on() {
    let gpu = crate::gpu::Gpu::open_any().unwrap();
    let mut simulation = Simulation::on(Arc::new(compile(HALL, &[])), Some(&gpu), 1).unwrap();
    gpu.buffer("too much", 1 << 60, wgpu::BufferUsages::STORAGE);
    assert_says(&simulation.run().unwrap_err().to_string(), &["failed", "--backend cpu"]);
}
