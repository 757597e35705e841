use std::sync::Arc;

use super::*;
use crate::scenario::Scenario;
use crate::sim::Snapshot;
use crate::testing::*;
use crate::world::World;

/// All that a run leaves, but for the wall clock.
fn outcome(simulation: &mut Simulation) -> impl PartialEq + use<> {
    let summary =
        Summary { setup_seconds: 0.0, step_seconds: 0.0, ..simulation.summary().unwrap() };
    let samples: Vec<_> = simulation.series.iter().map(|series| series.samples.clone()).collect();
    (summary, simulation.map_cells().unwrap(), simulation.history.counts.clone(), samples)
}

#[test]
fn a_run_that_is_broken_again_and_again_ends_with_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    let portable: String = EVERYTHING
        .lines()
        .filter(|line| !line.ends_with(STEERING_ONLY))
        .collect::<Vec<_>>()
        .join("\n");
    let plain = portable.replace(", max_flow = 1.5", "").replace(", group_size = 3", "");
    let strangers = portable.replace(
        "count = 150,",
        "count = 150, familiar = { west = 0.5 }, delay = { uniform = [0, 30] },",
    );
    let more = ["run.max_time=11", "area=[{rect=[3,0,9,6]}]"];
    for (text, setting) in [
        (EVERYTHING, "scare=[{circle=[8,3,3],time=4}]"),
        (&portable, "crowd.1.motivation={ uniform = [0, 1] }"),
        (&strangers, "sign=[{ position = [5, 2], direction = [1, 0], share = 0.5 }]"),
        (&portable, "model.kind=biocrowds"),
        (&plain, "model.kind=floor-field"),
    ] {
        let world = Arc::new(compile(text, &[&more[..], &[setting]].concat()));
        for gpu in [None, Some(&*GPU)] {
            let [mut unbroken, mut broken] =
                [(); 2].map(|()| Simulation::on(Arc::clone(&world), gpu, 1).unwrap());
            unbroken.start_maps().and(broken.start_maps()).unwrap();
            // At the start, at a refresh and between two, at a scare, while a door is shut, and at the end.
            for time in [0.0, 2.0, 2.35, 4.0, 7.15, 11.0] {
                agents_at(&mut broken, time);
                broken.save_checkpoint(&file).unwrap();
                broken = Simulation::resumed(
                    &world.scenario,
                    Snapshot::read(&file).unwrap(),
                    gpu,
                    2 - usize::from(gpu.is_some()),
                )
                .unwrap();
                assert_eq!(broken.warnings().len(), world.warnings.len());
            }
            unbroken.run().unwrap();
            broken.workers = unbroken.workers.clone();
            assert!(
                outcome(&mut broken) == outcome(&mut unbroken),
                "{setting} on {}",
                broken.device()
            );
        }
    }
}

#[test]
fn a_stall_is_found_at_the_same_step_after_a_checkpoint() {
    let world = Arc::new(compile(bundled("room"), &["event=[{time=5,close=['north','east']}]"]));
    let mut unbroken = Simulation::on(Arc::clone(&world), None, 1).unwrap();
    agents_at(&mut unbroken, 45.0);
    let mut resumed =
        Simulation::resumed(&world.scenario, unbroken.snapshot().unwrap(), None, 1).unwrap();
    assert_eq!(
        (unbroken.run().unwrap(), resumed.run().unwrap()),
        (Status::Stalled, Status::Stalled)
    );
    assert!(outcome(&mut resumed) == outcome(&mut unbroken));
    assert_eq!(
        Simulation::resumed(&world.scenario, unbroken.snapshot().unwrap(), None, 1)
            .unwrap()
            .status(),
        Status::Stalled
    );
}

#[test]
fn a_checkpoint_of_another_layout_goes_on_with_everyone_in_place_and_a_warning() {
    let mut first = on_cpu(EVERYTHING, &[]);
    let before = agents_at(&mut first, 7.0);
    let mut snapshot = first.snapshot().unwrap();
    snapshot.index_map.fingerprint += 1;
    let mut resumed = Simulation::resumed(&first.world.scenario, snapshot, Some(&GPU), 1).unwrap();
    assert_says(&resumed.warnings().to_string(), &["not to the same bits"]);
    assert_eq!(resumed.agents().unwrap(), before);
    let [then, now] = [&mut first, &mut resumed].map(|simulation| simulation.summary().unwrap());
    assert_eq!(
        (then.exits, then.counters, then.remaining_by_cause),
        (now.exits, now.counters, now.remaining_by_cause)
    );
    agents_at(&mut resumed, 10.0);
    assert!(resumed.summary().unwrap().evacuated > now.evacuated);
}

#[test]
fn no_cut_and_no_flipped_bit_of_a_checkpoint_goes_unnoticed() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    on_cpu(bundled("validation/walk"), &[]).save_checkpoint(&file).unwrap();
    let whole = std::fs::read(&file).unwrap();
    let complaint = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        Snapshot::read(&file).err().unwrap().to_string()
    };
    for at in 0..whole.len() {
        assert_says(&complaint(&whole[..at]), &["cut short"]);
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        assert_says(
            &complaint(&flipped),
            &[if (8..12).contains(&at) { "newer Throng" } else { "another copy" }],
        );
    }
}

#[test]
fn another_seed_on_a_known_world_is_the_world_that_it_would_compile_to() {
    for (text, setting) in [
        (EVERYTHING, "crowd.2.absent=[4, 50]"),
        (bundled("room"), "routing.exits=random"),
        (bundled("trails"), "run.dt=0.05"),
        (bundled("tower"), "run.dt=0.05"),
    ] {
        let scenario =
            |seed: &str| Scenario::parse(text, &[setting, "run.max_time=3", seed]).unwrap();
        let worlds = [
            World::compile(&scenario("run.seed=1")).unwrap().reseeded(&scenario("run.seed=2")),
            World::compile(&scenario("run.seed=2")),
        ];
        let [reused, fresh] =
            worlds.map(|world| Simulation::on(Arc::new(world.unwrap()), None, 1).unwrap());
        assert!(reused.world.terrain.lookup == fresh.world.terrain.lookup);
        assert!(reused.world.drawn == fresh.world.drawn);
        let [reused, fresh] = [reused, fresh]
            .map(|mut simulation| simulation.run().map(|_| outcome(&mut simulation)).unwrap());
        assert!(reused == fresh, "{setting}");
    }
}

#[test]
fn the_floor_field_of_format_1_keeps_its_trace_and_its_claims() {
    use crate::model::floor_field::sites::{OCCUPIED, site_at};
    use crate::model::records::columns::*;
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/format-1/floor-field");
    let scenario = Scenario::load(folder.join("scenario.toml"), &[]).unwrap();
    let snapshot = Snapshot::read(&folder.join("state.throng")).unwrap();
    let mut simulation = Simulation::resumed(&scenario, snapshot, None, 1).unwrap();
    let (world, claims) = (simulation.world.clone(), simulation.column(SITE_CLAIMS).unwrap());
    let claimed = simulation.column(CLAIMED_SITE).unwrap();
    let (moving, standing): (Vec<_>, Vec<_>) = simulation
        .people()
        .unwrap()
        .into_iter()
        .partition(|person| person.velocity != glam::Vec2::ZERO);
    assert!(!moving.is_empty() && !standing.is_empty());
    assert!(
        moving
            .iter()
            .all(|person| claims[claimed[person.id as usize] as usize] & (OCCUPIED - 1) != 0)
    );
    assert!(
        standing
            .iter()
            .all(|person| claims[site_at(&world.terrain, 0, person.position) as usize] & OCCUPIED
                != 0)
    );
    for trace in [EVEN_TRACE, ODD_TRACE] {
        // Each move leaves 1, and a third of that is lost in a round.
        assert!((10.0..90.0).contains(&simulation.column(trace).unwrap().iter().sum::<f32>()));
    }
}
