//! However a gate is drawn, within reason, it does the same job.

use super::*;
use crate::testing::*;

const ROOM: &str = "floor = [{ rect = [0, 0, 10, 10] }]
    exit = [{ name = 'out', line = [[10, 4], [10, 5]] }]
    crowd = [{ rect = [1, 1, 9, 9], count = 100, speed = 1.3 }]";

fn mean_flow(overrides: &[&str]) -> f64 {
    let flow = |seed: u32| {
        let seed = format!("run.seed={seed}");
        finish(&mut on_cpu(ROOM, &[overrides, &[&seed]].concat())).exits["out"].flow.unwrap()
    };
    (1..=4).map(flow).sum::<f64>() / 4.0
}

#[test]
fn a_door_passes_much_the_same_flow_however_it_is_drawn() {
    let usual = mean_flow(&[]);
    let inner_wall =
        |thickness: f64| format!("obstacle=[{{ rect = [10, 0, {}, 10] }}]", 10.0 + thickness);
    for thickness in [0.05, 0.15, 0.2, 0.5] {
        assert_near(
            mean_flow(&["floor.1.rect=[0, 0, 20, 10]", &inner_wall(thickness)]) / usual,
            1.0,
            0.1,
        );
    }
    for (shape, tolerance) in [
        ("line=[[9.65, 4], [10, 5]]", 0.1),
        ("line=[[9.6, 4], [10.1, 5]]", 0.1),
        ("rect=[10, 4, 10.5, 5]", 0.1),
        ("rect=[9.9, 4, 10.1, 5]", 0.15),
        ("rect=[9.5, 4, 10, 5]", 0.25),
    ] {
        let ratio = mean_flow(&[&format!("exit.out.{shape}")]) / usual;
        assert!((ratio - 1.0).abs() < tolerance, "{shape}: {ratio}");
    }
}

#[test]
fn exits_that_are_awkward_to_reach_still_empty_the_room() {
    for shape in ["line=[[9.69, 4], [9.69, 5]]", "line=[[9.2, 4], [10.2, 5]]", "circle=[5, 5, 0.4]"]
    {
        for mut simulation in on_both(ROOM, &[&format!("exit.out.{shape}"), "crowd.1.count=30"]) {
            assert!(finish(&mut simulation).simulated_time < 30.0, "{shape}");
        }
    }
}

#[test]
fn an_exit_on_one_face_of_a_wall_is_none_from_the_other_side() {
    let settings = [
        "wall=[{ line = [[5, 0], [5, 10]] }]",
        "crowd.1.rect=[1, 1, 4, 9]",
        "crowd.1.count=5",
        "exit.out.line=[[5.05, 4], [5.05, 5]]",
    ];
    assert_says(&refusal(ROOM, &settings), &["cannot reach"]);
}

/// Two flights over one footprint.
const STAIRS: &str = "floor = [{ rect = [-4, -2, 9, 3], repeat = { count = 3, rise = 1 } }]
    stair = [{ foot = [[0, 0], [0, 1.2]], head = [[5, 0], [5, 1.2]], repeat = { count = 2, rise = 1 } }]
    exit = [{ name = 'out', line = [[-4, 0], [-4, 2]] }]
    crowd = [{ level = 1, rect = [6, -2, 9, 3], count = 12 }]";

#[test]
fn a_door_anywhere_near_the_end_of_a_flight_counts_caps_and_closes() {
    for (level, x) in
        [(0, -0.03), (0, 0.0), (0, 0.03), (0, 4.98), (0, 5.0), (1, 4.98), (1, 5.0), (1, 5.03)]
    {
        let door = format!(
            "door=[{{ name = 'd', level = {level}, line = [[{x}, -0.1], [{x}, 1.3]], max_flow = 0.4 }}]"
        );
        let passed = finish(&mut on_cpu(STAIRS, &[&door])).counters["d"];
        assert!(passed.count == 12 && passed.flow.unwrap() < 0.5, "{door}: {passed:?}");
        assert_says(
            &refusal(STAIRS, &[&door, "door.d.open=false"]),
            &["cannot reach", "never open: d"],
        );
    }
}

#[test]
fn a_counter_at_the_head_of_a_flight_ignores_the_flight_above() {
    let counter = "counter=[{ name = 'c', level = 1, line = [[5, 0], [5, 1.2]] }]";
    let upstairs = ["crowd.1.level=2", "exit.out.level=1", counter];
    assert_eq!(finish(&mut on_cpu(STAIRS, &upstairs)).counters["c"].count, 0);
}

#[test]
fn an_exit_at_the_foot_of_a_flight_may_overshoot_it() {
    for (x, overshoot) in [(0.0, 0.0), (0.0, 0.05), (0.0, 0.15), (0.0, 0.3), (0.03, 0.0)] {
        let line = format!("exit.out.line=[[{x}, -{overshoot}], [{x}, {}]]", 1.2 + overshoot);
        let floors = "floor=[{ rect = [-4, -2, 0, 3] }, { rect = [5, -2, 9, 3], level = 1 }]";
        for mut simulation in on_both(STAIRS, &[floors, "stair.1.repeat.count=1", &line]) {
            assert!(finish(&mut simulation).simulated_time < 35.0, "{line}");
        }
    }
}

#[test]
fn counters_at_the_join_of_a_floor_that_wraps_count_every_lap() {
    let text = "floor = [{ rect = [0, 0, 10, 2], wrap = 'x' }]
        run = { max_time = 40.3 }
        counter = [{ line = [[0, 0], [0, 2]], repeat = [{ count = 2, step = [0.02, 0] }, { count = 2, step = [9.98, 0] }] }]
        crowd = [{ positions = [[1, 0.5], [4.51, 1.5], [8.03, 1]], direction = [1, 0], speed = 1 }]";
    for direction in ["crowd.1.direction=[1, 0]", "crowd.1.direction=[-1, 0]"] {
        for mut simulation in on_both(text, &[direction]) {
            simulation.run().unwrap();
            assert_eq!(
                simulation
                    .summary()
                    .unwrap()
                    .counters
                    .values()
                    .map(|passage| passage.count)
                    .collect::<Vec<_>>(),
                [12; 4]
            );
        }
    }
}

#[test]
fn a_crowd_that_locks_round_a_tiny_exit_is_warned_of_and_stalls() {
    // The last one circles it, now and then comes a hair nearer than ever, and in few seeds gets in.
    let mut stalls = 0;
    for seed in 1..=5 {
        let settings = ["exit.out.circle=[5, 5, 0.05]", &format!("run.seed={seed}")];
        let mut simulation = on_cpu(ROOM, &settings);
        assert_says(
            &simulation.warnings().to_string(),
            &["exit \"out\" is hardly larger than a body"],
        );
        stalls += u32::from(simulation.run().unwrap() == Status::Stalled);
        let last_exit = simulation.summary().unwrap().exits["out"].last.unwrap_or(0.0);
        assert!(
            simulation.time() <= last_exit + 600.0,
            "{} s after {last_exit} s",
            simulation.time()
        );
    }
    assert!(stalls >= 2, "{stalls}");
}
