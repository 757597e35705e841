//! Exits, doors, counters, events and inflow, on both backends.

use super::*;
use crate::testing::*;

const CORRIDOR: &str = "floor = [{ rect = [0, 0, 12, 2] }]
    exit = [{ name = 'east', line = [[12, 0], [12, 2]] }, { name = 'west', line = [[0, 0], [0, 2]] }]
    door = [{ name = 'inner', line = [[9, 0.1], [9, 1.9]] }]
    counter = [{ name = 'middle', line = [[6, 0], [6, 2]] }]
    crowd = [{ name = 'walkers', rect = [3, 0, 5.5, 2], count = 6, exits = ['east'], speed = 1.3 }]";

#[test]
fn a_step_that_ends_right_on_a_slanting_counter_is_counted() {
    // From rest, ten steps cover 0.1 m x (10 - q / (1 - q)), with q = exp(-dt / reaction_time).
    let text = "floor = [{ rect = [0, 0, 900, 8] }]
        counter = [{ name = 'line', line = [[0, 4], [900, 4]] }]
        crowd = [{ positions = [[2, 3.015652]], repeat = { count = 440, step = [2, 0] }, direction = [0, 1], speed = 1 }]
        model = { sway = 0, reaction_time = 0.05 }
        plan = { turn = 33 }";
    for mut simulation in on_both(text, &["run.dt=0.1"]) {
        agents_at(&mut simulation, 2.0);
        assert_eq!(simulation.summary().unwrap().counters["line"].count, 440);
    }
}

#[test]
fn people_turn_to_another_exit_when_theirs_closes() {
    for mut simulation in on_both(
        CORRIDOR,
        &["crowd.walkers.exits=['east', 'west']", "event=[{ time = 1, close = 'west' }]"],
    ) {
        let exits = finish(&mut simulation).exits;
        assert_eq!((exits["east"].count, exits["west"].count), (6, 0));
    }
}

#[test]
fn people_wait_for_a_door_that_opens_much_later() {
    let settings =
        ["run.dt=0.1", "door.inner.open=false", "event=[{ time = 130, open = 'inner' }]"];
    for mut simulation in on_both(CORRIDOR, &settings) {
        agents_at(&mut simulation, 100.0);
        assert_eq!(simulation.summary().unwrap().remaining_by_cause.trapped, 6);
        let door = finish(&mut simulation).counters["inner"];
        assert!(door.count == 6 && door.first.unwrap() > 130.0);
    }
}

#[test]
fn a_crowd_that_is_shut_in_for_good_stalls_and_says_where() {
    for mut simulation in
        on_both(CORRIDOR, &["run.dt=0.1", "event=[{ time = 1, close = 'inner' }]"])
    {
        assert_eq!(simulation.run().unwrap(), Status::Stalled);
        let summary = simulation.summary().unwrap();
        assert_eq!(
            (summary.remaining, summary.remaining_by_cause.trapped, summary.evacuation_time),
            (6, 6, None)
        );
        assert!(
            summary.remaining_at[0].count == 6 && (3.0..9.0).contains(&summary.remaining_at[0].x)
        );
    }
}

#[test]
fn a_counter_counts_once_those_who_cross_it_three_times() {
    let waypoints = "waypoint=[{ name = 'far', line = [[8, 0], [8, 2]] }, { name = 'near', rect = [1, 0, 2, 2] }]";
    for mut simulation in on_both(CORRIDOR, &[waypoints, "crowd.walkers.via=['far', 'near']"]) {
        let summary = finish(&mut simulation);
        assert_eq!(summary.counters["middle"].count, 6);
        // The one who starts furthest east still walks 2.5, 6 and 10 m.
        assert!(summary.exits["east"].first.unwrap() > 18.5 / 1.3);
    }
}

#[test]
fn a_flow_cap_holds_on_exits_and_doors() {
    let crowd = ["run.dt=0.1", "crowd.walkers.rect=[0, 0, 8, 2]", "crowd.walkers.count=40"];
    for cap in ["exit.east.max_flow=0.8", "door.inner.max_flow=0.8"] {
        for mut simulation in on_both(CORRIDOR, &[&crowd[..], &[cap]].concat()) {
            assert_near(finish(&mut simulation).exits["east"].flow.unwrap(), 0.8, 0.03);
        }
    }
}

#[test]
fn an_inflow_enters_at_its_rate() {
    for mut simulation in on_both(CORRIDOR, &["crowd.walkers.count=30", "crowd.walkers.rate=1.5"]) {
        agents_at(&mut simulation, 10.1);
        let causes = simulation.summary().unwrap().remaining_by_cause;
        assert_eq!(causes.not_arrived, 14);
        assert_near(finish(&mut simulation).exits["east"].flow.unwrap(), 1.5, 0.15);
    }
}

#[test]
fn an_inflow_that_finds_no_room_waits_and_is_counted() {
    for mut simulation in on_both(CORRIDOR, &["crowd.walkers.count=80", "crowd.walkers.rate=50"]) {
        let mut known = std::collections::HashSet::new();
        for _ in 0..60 {
            simulation.advance(1).unwrap();
            let agents = simulation.agents().unwrap();
            for new in agents.iter().filter(|agent| known.insert(agent.id)) {
                assert!(
                    agents
                        .iter()
                        .all(|other| other.id == new.id || xy(other).distance(xy(new)) > 0.34)
                );
            }
        }
        let causes = simulation.summary().unwrap().remaining_by_cause;
        assert!(
            causes.waiting_to_enter > 20 && causes.waiting_to_enter as usize + known.len() == 80,
            "{causes:?}"
        );
        assert_eq!(finish(&mut simulation).evacuated, 80);
    }
}

#[test]
fn an_exit_area_takes_those_in_it_and_those_who_can_only_touch_it() {
    for area in ["[2, 0, 7, 2]", "[11.95, 0, 12, 2]", "[12, 0, 13, 2]"] {
        let settings = [
            &format!("exit.east.rect={area}"),
            "crowd.walkers.positions=[[4, 1]]",
            "crowd.walkers.count=1",
        ];
        for mut simulation in on_both(CORRIDOR, &settings) {
            let expected = if area.starts_with("[2,") { 0.05 } else { 8.0 / 1.3 };
            assert_near(finish(&mut simulation).simulated_time, expected, 0.2);
        }
    }
}

#[test]
fn a_queue_gets_the_whole_of_a_flow_cap_and_no_more() {
    let text = "floor = [{ rect = [0, 0, 15, 15] }]
        exit = [{ line = [[15, 6.9], [15, 8.1]], max_flow = 1.33 }]
        crowd = [{ rect = [0, 0, 15, 15], count = 300 }]";
    let inner_door = [
        "wall=[{ line = [[10, 0], [10, 15]], gap = { width = 1.5 } }]",
        "door=[{ line = [[10, 6.75], [10, 8.25]], max_flow = 1.7 }]",
        "exit=[{ line = [[15, 0], [15, 15]] }]",
        "crowd.1.rect=[0, 0, 10, 15]",
    ];
    for (settings, cap) in [
        (&[][..], 1.33),
        (&["model.kind=biocrowds", "crowd.1.count=150"], 1.33),
        (&["exit.1.max_flow=0.4", "crowd.1.count=40", "run.dt=0.1"], 0.4),
        (&["exit.1.max_flow=6", "exit.1.width=6", "crowd.1.count=600"], 6.0),
        (&["exit.1.max_flow=6", "exit.1.width=8", "crowd.1.count=600", "run.dt=0.1"], 6.0),
        (&inner_door, 1.7),
    ] {
        for mut simulation in on_both(text, settings) {
            let summary = finish(&mut simulation);
            let capped = summary.counters.values().chain(summary.exits.values()).next().unwrap();
            assert_near(capped.flow.unwrap() / cap, 1.0, 0.01);
        }
    }
}

#[test]
fn a_cap_saves_nothing_up_in_a_lull() {
    let text = "floor = [{ rect = [0, 0, 6, 6] }]
        exit = [{ line = [[6, 2], [6, 4]], max_flow = 1 }]
        crowd = [{ rect = [3, 0, 6, 3], count = 8 }, { rect = [3, 3.5, 6, 6], count = 12, delay = 30 }]";
    for mut simulation in on_both(text, &[]) {
        let end = finish(&mut simulation).evacuation_time.unwrap();
        assert!(end > 30.0 + 11.0, "{end}");
    }
}

/// One line, written both ways.
const TWO_COUNTERS: &str = "floor = [{ rect = [0, 0, 10, 2] }]
    exit = [{ line = [[10, 0], [10, 2]] }]
    counter = [{ name = 'up', line = [[5, 0], [5, 2]] }, { name = 'down', line = [[5, 2], [5, 0]] }]
    crowd = [{ line = [[5, 0], [5, 2]], count = 30, rate = 1 }]";

#[test]
fn a_counter_counts_all_who_start_on_its_line_however_it_is_drawn() {
    let standing = "crowd=[{ positions = [[5, 0.5], [5, 1], [5, 1.5]], delay = 2 }]";
    for model in MODELS {
        for (settings, count) in [
            (["plan.turn=0", "crowd.1.count=30"], 30),
            (["plan={ turn = 33, shift = [0.37, 0.11] }", "crowd.1.count=9"], 9),
            (["plan={ turn = 180, shift = [0.2, 0] }", standing], 3),
        ] {
            for mut simulation in on_both(TWO_COUNTERS, &[&settings[..], &[model]].concat()) {
                let counters = finish(&mut simulation).counters;
                assert_eq!(counters["up"], counters["down"], "{model} {settings:?}");
                assert_eq!(counters["up"].count, count, "{model} {settings:?}");
            }
        }
    }
}

#[test]
fn a_counter_that_a_wall_puts_people_past_is_warned_of() {
    let at = |x: f64| {
        let line = format!("line=[[{x}, 0], [{x}, 2]]");
        compile(TWO_COUNTERS, &[&format!("counter.up.{line}"), &format!("crowd.1.{line}")]).warnings
    };
    assert_says(&at(0.1).to_string(), &["counter \"up\" misses people"]);
    assert_eq!((at(0.1).len(), at(0.2).len()), (1, 0));
}

#[test]
fn a_wide_gate_with_a_high_cap_lets_no_whole_row_through_at_once() {
    let text = "floor = [{ rect = [0, 0, 8, 12] }]
        exit = [{ line = [[8, 0], [8, 12]], max_flow = 6 }]
        crowd = [{ rect = [0, 0, 8, 12], count = 250 }]";
    for mut simulation in on_both(text, &[]) {
        finish(&mut simulation);
        let mut steps: Vec<u32> =
            simulation.entries_and_exits().unwrap().iter().map(|own| own.exit_step).collect();
        steps.sort_unstable();
        // Thirty stand abreast. No second passes twice the cap.
        let second = simulation.world.scenario.step_at(1.0);
        assert!(steps.windows(13).all(|run| run[12] - run[0] >= second), "{steps:?}");
    }
}
