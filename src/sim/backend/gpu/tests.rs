use std::mem::offset_of;

use super::bindings::{INDEX_HEADER, WALKERS_HEADER, WorklistHeader};
use super::*;
use crate::gpu::adapter;
use crate::model::records::{GONE, SIGHT};
use crate::random::{Purpose, Stream};
use crate::sim::Simulation;
use crate::testing::*;
use crate::world::World;

#[test]
fn every_pass_is_valid_on_every_backend_within_default_limits() {
    let moving = crate::scenario::Model::ALL.into_iter().flat_map(|model| {
        let coasting = model == crate::scenario::Model::Steering;
        passes::moving(model, Features { coasting, ..Features::default() })
    });
    for pass in passes::SORT
        .iter()
        .chain(passes::INFLOW)
        .chain(passes::DENSITY)
        .chain(passes::ROUTING)
        .chain([passes::FIND_WALKERS, passes::COUNT_SUBMIT])
        .copied()
        .chain(moving)
    {
        for features in [Features::default(), Features::ALL] {
            assert_portable(&source::of_pass(&pass, WORKGROUP_SIZE, features));
            assert!(
                pass.reads
                    .iter()
                    .chain(pass.writes)
                    .filter(|binding| !binding.is_texture())
                    .count()
                    <= wgpu::Limits::default().max_storage_buffers_per_shader_stage as usize
            );
        }
    }
}

#[test]
fn shared_structs_have_the_same_layout_in_wgsl_and_rust() {
    let module = assert_portable(&source::of_pass(&passes::SORT[0], WORKGROUP_SIZE, Features::ALL));
    for record in source::records() {
        assert_same_layout(&module, &record);
    }
    let tally = [
        ("failures", offset_of!(TallyHeader, failures)),
        ("steps", offset_of!(TallyHeader, steps)),
        ("filled", offset_of!(TallyHeader, filled)),
        ("entered", offset_of!(TallyHeader, entered)),
        ("evacuated", offset_of!(TallyHeader, evacuated)),
        ("gone", offset_of!(TallyHeader, gone)),
        ("fallen", offset_of!(TallyHeader, fallen)),
        ("last_fall_step", offset_of!(TallyHeader, last_fall_step)),
        ("submits", offset_of!(TallyHeader, submits)),
        ("uploads", offset_of!(TallyHeader, uploads)),
        ("words", tally_offset(0) as usize),
    ];
    assert_eq!(
        wgsl_layout(&module, "Tally").1,
        tally.map(|(name, offset)| (name.to_owned(), offset))
    );
    assert_eq!(wgsl_layout(&module, "Index").1.last().unwrap().1 as u64, INDEX_HEADER);
    assert_eq!(wgsl_layout(&module, "Walkers").1.last().unwrap().1, WALKERS_HEADER);
    let worklist = [
        ("lengths", offset_of!(WorklistHeader, lengths)),
        ("largest_delay", offset_of!(WorklistHeader, largest_delay)),
        ("delay_worth_solving", offset_of!(WorklistHeader, delay_worth_solving)),
        ("busy_turns", offset_of!(WorklistHeader, busy_turns)),
        ("words", size_of::<WorklistHeader>()),
    ];
    assert_eq!(
        wgsl_layout(&module, "Worklist").1,
        worklist.map(|(name, offset)| (name.to_owned(), offset))
    );
}

fn shuffled(mut world: World) -> Arc<World> {
    Stream::new(7, 0, Purpose::Placement).shuffle(Arc::make_mut(&mut world.present).as_mut_slice());
    Arc::new(world)
}

fn walkers(width: f64, height: f64, count: u32) -> Arc<World> {
    let rect = format!("rect = [0, 0, {width}, {height}]");
    shuffled(compile(
        &format!(
            "floor = [{{ {rect} }}]\ncrowd = [{{ {rect}, count = {count}, direction = [1, 0] }}]"
        ),
        &[],
    ))
}

/// The cells' first slots and the sorted people, as one step leaves them.
fn sort_on_gpu(world: &Arc<World>, workgroup_size: u32) -> (Vec<u32>, Vec<Person>) {
    let mut backend = GpuBackend::new(&GPU, world, workgroup_size).unwrap();
    backend.advance(1).unwrap();
    let starts = GPU.read(
        &backend.device.buffers[Binding::Index],
        INDEX_HEADER,
        world.terrain.cells.len() + 1,
    );
    let sorted = backend.device.buffers.textures.read_sorted(&GPU, world.present.len());
    (starts.unwrap(), sorted.unwrap())
}

#[test]
fn the_scan_and_sort_equal_a_plain_sort() {
    // A block is 8 cells a thread: with 4 threads, these have one block, just over one, and more
    // blocks than threads. The last has over 65,535 workgroups of people, and two rows of blocks.
    for (width, height, count, workgroup_size) in [
        (1.0, 1.0, 1, 4),
        (4.0, 7.0, 0, 4),
        (43.0, 1.0, 127, 4),
        (46.0, 1.0, 128, 4),
        (47.5, 1.0, 129, 4),
        (2.2, 31.7, 400, 4),
        (50.0, 47.3, 5000, WORKGROUP_SIZE),
        (1100.0, 1100.0, 140_000, 2),
    ] {
        let world = walkers(width, height, count);
        let cell = |person: &Person| world.terrain.cell_at(0, person.position);
        let mut expected = world.present.to_vec();
        expected.sort_by_key(|person| (cell(person), person.id));
        let cells: Vec<u32> = expected.iter().map(cell).collect();
        let starts = (0..=world.terrain.cells.len() as u32)
            .map(|cell| cells.partition_point(|&other| other < cell) as u32);
        assert!(
            sort_on_gpu(&world, workgroup_size) == (starts.collect(), expected),
            "{width} x {height}"
        );
    }
}

#[test]
fn three_strips_hold_every_neighbour_exactly_once() {
    for (width, height) in [(1.0, 20.0), (20.0, 1.0), (2.9, 2.9), (4.4, 13.1), (14.2, 12.5)] {
        let world = walkers(width, height, (3.0 * width * height) as u32);
        let (starts, sorted) = sort_on_gpu(&world, 32);
        for person in &sorted {
            let near = |others: &[Person]| -> Vec<u32> {
                others
                    .iter()
                    .filter(|other| other.position.distance(person.position) < SIGHT)
                    .map(|other| other.id)
                    .collect()
            };
            let strips =
                world.terrain.cells[world.terrain.cell_at(0, person.position) as usize].strips;
            let slots = |strip: u32| {
                starts[strip as usize >> 2] as usize
                    ..starts[((strip >> 2) + (strip & 3)) as usize] as usize
            };
            assert_eq!(strips.map(|strip| near(&sorted[slots(strip)])).concat(), near(&sorted));
        }
    }
}

#[test]
fn a_run_repeats_to_the_bit_whatever_the_input_order_workgroup_size_and_submit_length() {
    let hash = |world: Arc<World>, workgroup_size, stretch: u32| {
        let mut simulation = Simulation::on(Arc::clone(&world), Some(&GPU), 1).unwrap();
        simulation.backend = Box::new(GpuBackend::new(&GPU, &world, workgroup_size).unwrap());
        for _ in 0..300 / stretch {
            simulation.advance(stretch).unwrap();
        }
        let summary = simulation.summary().unwrap();
        assert!(summary.evacuated > 0 && summary.remaining > 0);
        (summary.state_hash, summary.exits, summary.counters)
    };
    let plain = crate::sim::tests::models::plain();
    for (text, model) in [
        (crate::sim::tests::EVERYTHING, "steering"),
        (&plain, "biocrowds"),
        (&plain, "floor-field"),
    ] {
        let world = || compile(text, &[&format!("model.kind={model}")]);
        assert_eq!(hash(shuffled(world()), 32, 3), hash(Arc::new(world()), WORKGROUP_SIZE, 300));
    }
}

#[test]
fn a_lost_person_stops_the_run() {
    let world = walkers(10.0, 10.0, 20);
    let mut backend = GpuBackend::new(&GPU, &world, WORKGROUP_SIZE).unwrap();
    GPU.write(&backend.device.buffers[Binding::People], offset_of!(Person, state) as u64, &[GONE]);
    assert_says(&backend.advance(1).unwrap_err().to_string(), &["head count"]);
}

#[test]
fn a_loop_that_the_driver_cuts_short_stops_the_run() {
    // 30,000 people on one spot need more trips than Mesa's software driver allows. A driver with no
    // such limit has to get the step right.
    let mut world = Arc::into_inner(walkers(200.0, 200.0, 30_000)).unwrap();
    Arc::make_mut(&mut world.present)
        .iter_mut()
        .for_each(|person| person.position = glam::Vec2::splat(0.5 + person.id as f32 * 1e-5));
    let mut backend = GpuBackend::new(&GPU, &Arc::new(world), WORKGROUP_SIZE).unwrap();
    match backend.advance(1) {
        Err(error) => assert_says(&error.to_string(), &["cut a loop short"]),
        Ok(_) => assert!(
            adapter::is_hardware(&GPU.adapter.get_info())
                && backend.people().unwrap().len() == 30_000
        ),
    }
}

#[test]
fn steps_that_were_not_taken_stop_the_run() {
    let mut backend = GpuBackend::new(&GPU, &walkers(10.0, 10.0, 20), WORKGROUP_SIZE).unwrap();
    backend.device.submit(Job { steps: 1, ..Job::default() }).unwrap();
    assert_says(&backend.advance(1).unwrap_err().to_string(), &["dropped", "step 1,"]);
    assert!(backend.state().is_err());
}

#[test]
fn fields_are_the_same_whether_too_few_turns_were_queued_or_too_many() {
    let world = Arc::new(compile(crate::sim::tests::EVERYTHING, &["run.dt=0.025"]));
    let refresh = Refresh { impatience: 1.0, share: 0.25, moving_delay: 1.5 };
    let [few, many] = [0, 150].map(|turns| {
        let mut backend = GpuBackend::new(&GPU, &world, WORKGROUP_SIZE).unwrap();
        let traffic = crate::gpu::testing::traffic_of(|| {
            for _ in 0..3 {
                backend.advance(5).unwrap();
                backend.routing.as_mut().unwrap().publish(&mut backend.device).unwrap();
                backend.routing.as_mut().unwrap().busy_turns = Some(turns);
                backend.refresh_routes(refresh).unwrap();
            }
        });
        let routing = backend.state().unwrap().routing;
        ((routing.fields, routing.next_fields), traffic.round_trips)
    });
    assert!(few.0 == many.0 && few.0.0 != world.fields && few.0.0 != few.0.1);
    assert!(few.1 > many.1, "the few were not too few");
}

#[test]
fn passes_are_timed_by_timestamps_or_else_by_the_wall_clock_and_the_step_is_the_same() {
    let world = walkers(10.0, 10.0, 20);
    let [mut untimed, mut stamped, mut clocked] =
        [(); 3].map(|()| GpuBackend::new(&GPU, &world, WORKGROUP_SIZE).unwrap());
    clocked.device.timer = Timer::WallClock;
    untimed.advance(1).unwrap();
    for backend in [&mut stamped, &mut clocked] {
        let passes = backend.time_passes().unwrap();
        assert!(passes.len() == 7 && passes.iter().all(|(_, time)| !time.is_zero()));
        assert_eq!(backend.bodies().unwrap(), untimed.bodies().unwrap());
        assert!(backend.routing_time().is_zero());
    }
    assert_eq!(clocked.timer(), Timer::WallClock);
    // Mesa's software driver has timestamps that work.
    if GPU.describe().contains("llvmpipe") {
        assert_eq!(stamped.timer(), Timer::Timestamps);
    }
}
