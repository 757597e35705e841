//! People go round whoever does not move.

use super::*;
use crate::model::records::FALLEN;
use crate::model::records::columns::{FALL_CAUSE, FALL_STEP};
use crate::testing::*;

/// Someone stands in a door of 0.8 m, and there is a free opening 5 m away.
const DOOR: &str = "floor = [{ rect = [0, 0, 20, 12] }]
    wall = [{ line = [[10, 0], [10, 4.6]], thickness = 0.2 }, { line = [[10, 5.4], [10, 10.5]], thickness = 0.2 }]
    exit = [{ line = [[20, 3], [20, 7]] }]
    counter = [{ name = 'door', line = [[10, 4.6], [10, 5.4]] }]
    crowd = [{ rect = [4, 2, 9, 8], count = 30 }, { positions = [[10, 5]], delay = 300 }]";

/// The one nearest to the left end of a row stays seated.
const ROW: &str = "floor = [{ rect = [0, 0, 1.2, 5] }, { rect = [1.2, 4, 15.2, 4.45] }, { rect = [15.2, 0, 16.4, 5] }]
    exit = [{ name = 'left', line = [[0, 0], [1.2, 0]] }, { name = 'right', line = [[15.2, 0], [16.4, 0]] }]
    crowd = [{ line = [[1.95, 4.225], [14.95, 4.225]], count = 27 }, { positions = [[1.45, 4.225]], delay = 300 }]";

fn after_a_minute(simulation: &mut Simulation) -> Summary {
    agents_at(simulation, 60.0);
    simulation.summary().unwrap()
}

#[test]
fn people_go_round_a_late_starter() {
    for choice in ["routing.choice=quickest", "routing.choice=shortest"] {
        for mut simulation in on_both(DOOR, &[choice]) {
            let summary = after_a_minute(&mut simulation);
            assert!(summary.evacuated == 30 && summary.counters["door"].count <= 3, "{summary:#?}");
        }
        for mut simulation in on_both(ROW, &[choice]) {
            let summary = after_a_minute(&mut simulation);
            assert!(summary.evacuated == 27 && summary.exits["left"].count <= 3, "{summary:#?}");
        }
    }
    for model in &MODELS[1..] {
        assert_eq!(after_a_minute(&mut on_cpu(DOOR, &[model])).evacuated, 30, "{model}");
    }
}

#[test]
fn with_no_other_way_people_edge_past_slowly_and_hurt_nobody() {
    let dead_end = [
        "run.closed='right'",
        "crowd.1.count=8",
        "crowd.1.line=[[2, 4.225], [6, 4.225]]",
        "crush={}",
    ];
    let free =
        finish(&mut on_cpu(ROW, &[&dead_end[..], &["crowd.2.delay=0"]].concat())).simulated_time;
    for mut simulation in on_both(ROW, &dead_end) {
        let seat = xy(&simulation.agents().unwrap()[8]);
        let summary = after_a_minute(&mut simulation);
        assert!(
            summary.evacuated == 8 && summary.last_exit_time.unwrap() > free + 3.0,
            "{summary:#?}"
        );
        assert_eq!(summary.crush.unwrap().load.people_over, 0);
        assert_eq!(xy(&simulation.agents().unwrap()[0]), seat);
    }
}

#[test]
fn how_a_run_with_falls_is_divided_into_calls_changes_nothing() {
    let text = "panic = { initial_share = 1, fade_time = 100000, herding = 0 }
        crush = { injury = true, injury_load = 1200 }
        run = { max_time = 15 }
        floor = [{ rect = [0, 0, 20, 4] }]
        exit = [{ line = [[20, 1.6], [20, 2.4]] }]
        crowd = [{ rect = [4, 0, 19.9, 4], count = 250, radius = { uniform = [0.18, 0.22] } }]";
    let [whole, in_pieces] = [u32::MAX, 7].map(|steps| {
        let mut simulation = on_cpu(text, &[]);
        while simulation.advance(steps).unwrap() == Status::Running {}
        assert!(!simulation.diversions.obstructions.is_empty());
        simulation.summary().unwrap().state_hash
    });
    assert_eq!(whole, in_pieces);
}

#[test]
fn people_go_far_round_someone_who_has_fallen() {
    let far = [
        "floor.1.rect=[0, 0, 20, 32]",
        "wall.2.line=[[10, 5.4], [10, 30.5]]",
        "crowd.1.speed=1.3",
        "crowd.2.delay=0",
        "crush={}",
    ];
    for mut simulation in on_both(DOOR, &far) {
        let mut state = simulation.backend.state().unwrap();
        state.people.iter_mut().find(|person| person.id == 30).unwrap().state = FALLEN;
        state.columns.get_mut(FALL_CAUSE)[30] = crate::model::records::INJURED;
        (state.columns.get_mut(FALL_STEP)[30], state.tally.fallen) = (0, 1);
        simulation.backend.set_state(state).unwrap();
        simulation.run().unwrap();
        let summary = simulation.summary().unwrap();
        assert!(summary.evacuated == 30 && summary.last_exit_time.unwrap() < 90.0, "{summary:#?}");
    }
}
