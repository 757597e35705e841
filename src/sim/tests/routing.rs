//! Which way people choose.

use std::sync::Arc;

use super::*;
use crate::testing::*;
use crate::world::navigation::conditions::Conditions;
use crate::world::navigation::field_kind::FieldKind;

const TWO_EXITS: &str = "floor = [{ rect = [0, 0, 24, 12] }]
    exit = [{ name = 'near', line = [[0, 5.5], [0, 6.5]] }, { name = 'far', line = [[24, 5.5], [24, 6.5]] }]
    crowd = [{ rect = [1, 1, 10, 11], count = 240 }]";

#[test]
fn a_queue_sends_people_to_the_further_exit_only_if_they_seek_the_quickest_way() {
    let shortest = finish(&mut on_cpu(TWO_EXITS, &["routing.choice=shortest"]));
    assert_eq!(shortest.exits["far"].count, 0);
    assert_eq!(finish(&mut on_cpu(TWO_EXITS, &["routing.patience=1"])).exits["far"].count, 0);
    for mut simulation in on_both(TWO_EXITS, &[]) {
        let quickest = finish(&mut simulation);
        assert!(
            quickest.exits["far"].count > 60
                && quickest.simulated_time < 0.75 * shortest.simulated_time,
            "{quickest:#?}"
        );
    }
}

#[test]
fn crowds_do_not_swing_from_exit_to_exit() {
    for crowd in ["crowd.1.rect=[1, 1, 10, 11]", "crowd.1.rect=[1, 1, 23, 11]"] {
        let mut simulation = on_cpu(TWO_EXITS, &[crowd, "crowd.1.count=400"]);
        // By person: the furthest they got along x, in which direction, and their changes of mind.
        let mut tracks: Vec<(f64, f64, u32)> =
            simulation.agents().unwrap().iter().map(|agent| (xy(agent).x, 0.0, 0)).collect();
        while simulation.advance(10).unwrap() == Status::Running {
            for agent in simulation.agents().unwrap() {
                let (furthest, direction, turns) = &mut tracks[agent.id as usize];
                let moved = xy(&agent).x - *furthest;
                if moved * *direction > 0.0 || moved.abs() > 3.0 {
                    *turns += u32::from(moved * *direction < 0.0);
                    (*furthest, *direction) = (xy(&agent).x, moved.signum());
                }
            }
        }
        let swingers = tracks.iter().filter(|(.., turns)| *turns >= 2).count();
        assert!(
            simulation.status() == Status::Evacuated && swingers <= 8,
            "{swingers} of 400 turned back twice"
        );
    }
}

#[test]
fn each_body_takes_the_nearest_gap_that_it_fits_through() {
    let text = "floor = [{ rect = [0, 0, 10, 12] }]
        wall = [{ line = [[5, 0], [5, 2]] }, { line = [[5, 2.5], [5, 10.5]] }]
        exit = [{ line = [[10, 1], [10, 3]] }]
        counter = [{ name = 'narrow', line = [[5, 2], [5, 2.5]] }]
        crowd = [{ rect = [0, 0, 3, 5], count = 16, radius = { uniform = [0.15, 0.35] }, delay = { uniform = [0, 20] } }]
        routing = { choice = 'shortest' }";
    for mut simulation in on_both(text, &[]) {
        let fitting = simulation
            .world
            .present
            .iter()
            .filter(|person| 2.0 * person.radius + 0.02 <= 0.5)
            .count();
        assert!((3..14).contains(&fitting));
        assert_eq!(finish(&mut simulation).counters["narrow"].count as usize, fitting);
    }
}

#[test]
fn fields_that_are_kept_through_a_change_of_detours_equal_those_solved_anew() {
    let text = "floor = [{ rect = [0, 0, 16, 12] }]
        wall = [{ line = [[8, 0], [8, 2]] }, { line = [[8, 3], [8, 9]] }, { line = [[8, 10], [8, 12]] }]
        exit = [{ line = [[16, 1], [16, 4]] }, { line = [[16, 8], [16, 11]] }]
        crowd = [{ rect = [1, 1, 7, 7], count = 90 }]";
    for (mut simulation, gpu) in on_both(text, &[]).into_iter().zip([None, Some(&*GPU)]) {
        agents_at(&mut simulation, 4.5);
        simulation.reroute().unwrap();
        let (world, before) = (Arc::clone(&simulation.world), simulation.fields().unwrap());
        let detour = world.field_kinds.iter().rposition(|kind| matches!(kind, FieldKind::Detour));
        let (detour, count) = (detour.unwrap(), world.field_routes.len());
        // A resumed run does not know what its fields were solved for.
        let snapshot = simulation.snapshot().unwrap();
        let resumed = Simulation::restored(Arc::clone(&world), snapshot, gpu, 1).unwrap();
        let [kept, anew] = [simulation, resumed].map(|mut simulation| {
            simulation.diversions.shut.resize(count, Vec::new());
            simulation.diversions.shut[detour] = vec![0];
            simulation.reroute().unwrap();
            let conditions = Conditions {
                diversions: simulation.diversions.clone(),
                ..Conditions::clear(&simulation.gate_states)
            };
            let fresh = world.cost_grids(&conditions, false);
            assert!(fresh.iter().zip(&*simulation.cost_grids).all(|(a, b)| a.words == b.words));
            simulation.fields().unwrap()
        });
        assert!(kept == anew);
        let pairs = kept.chunks(world.field_length()).zip(before.chunks(world.field_length()));
        let changed = pairs.enumerate().filter(|(_, (now, then))| now != then);
        assert_eq!(Vec::from_iter(changed.map(|(field, _)| field)), [detour, count + detour]);
    }
}

#[test]
fn the_tower_empties_by_both_stairwells() {
    let summary = finish(&mut on_cpu(bundled("tower"), &["crowd.staff.count=400"]));
    let [west, east] = ["west-stair", "east-stair"].map(|stair| summary.counters[stair].count);
    assert!(west + east == 400 && west.abs_diff(east) < 100, "{west} and {east}");
}

#[test]
fn nobody_shies_from_the_narrowest_gap_that_is_a_route() {
    let text = "floor = [{ rect = [0, 0, 8, 6] }]
        wall = [{ line = [[4, 0], [4, 3]] }, { line = [[4, 3.365], [4, 6]] }]
        exit = [{ line = [[8, 0], [8, 6]] }]
        crowd = [{ rect = [0, 0, 3, 6], count = 5 }]";
    for setting in ["model.profile=measured", "model.profile=design", "model.wall_range=0.5"] {
        for mut simulation in on_both(text, &[setting, "plan.turn=30"]) {
            finish(&mut simulation);
        }
    }
}
