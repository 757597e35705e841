//! Queues count, and a way costs the time that it takes.

use super::*;
use crate::testing::*;
use crate::{KnownExits, KnownQueues};

/// Everyone starts at the first of three gaps of 0.9 m, and the exit is wide.
const GAPS: &str = "floor = [{ rect = [0, 0, 20, 24] }]
    wall = [
        { line = [[10, 0], [10, 2]] }, { line = [[10, 2.9], [10, 11]] },
        { line = [[10, 11.9], [10, 20]] }, { line = [[10, 20.9], [10, 24]] },
    ]
    counter = [{ name = 'gap', line = [[10, 2], [10, 2.9]], repeat = { count = 3, step = [0, 9] } }]
    exit = [{ line = [[20, 0], [20, 4]] }]
    crowd = [{ rect = [0, 0, 10, 8], count = 240, speed = 1.3 }]";

#[test]
fn a_long_queue_sends_people_far_and_few_change_their_mind_twice() {
    for (name, most) in [
        ("capped-exit", 80.0),
        ("far-exit", 110.0),
        ("second-stair", 205.0),
        ("unequal-exits", 120.0),
    ] {
        for mut simulation in on_both(bundled(&format!("validation/{name}")), &[]) {
            let summary = finish(&mut simulation);
            let choice = summary.route_choice.unwrap();
            assert!(
                summary.simulated_time <= most
                    && choice.changed_more_than_once * 50 <= summary.agents,
                "{summary:#?}"
            );
            assert_eq!((choice.exits, choice.queues), (KnownExits::All, KnownQueues::All));
        }
    }
}

#[test]
fn the_other_models_count_queues_too() {
    // The floor field's doors are twice as fast, and it needs twice the crowd for as long a queue.
    for (model, count) in MODELS[1..].iter().zip(["crowd.1.count=300", "crowd.1.count=600"]) {
        let [shortest, quickest] = ["shortest", "quickest"].map(|choice| {
            let settings = [*model, count, &format!("routing.choice={choice}")];
            finish(&mut on_cpu(bundled("validation/far-exit"), &settings)).simulated_time
        });
        assert!(quickest < 0.7 * shortest, "{model}: {quickest} and {shortest}");
    }
}

#[test]
fn gaps_in_an_inner_wall_share_a_crowd() {
    let one_gap = finish(&mut on_cpu(GAPS, &["routing.choice=shortest"]));
    assert_eq!(one_gap.counters["gap-3"].count, 0);
    let flow = one_gap.counters["gap-1"].flow.unwrap();
    for mut simulation in on_both(GAPS, &[]) {
        let summary = finish(&mut simulation);
        // A third of the queue, and the 35 m by the furthest gap.
        assert!(summary.simulated_time < 240.0 / 3.0 / flow + 35.0 / 1.3, "{summary:#?}");
        assert!(summary.counters.values().all(|gap| gap.count > 40), "{summary:#?}");
    }
}

#[test]
fn gaps_are_found_at_any_angle() {
    for turn in (0..180).step_by(7) {
        let all = compile(GAPS, &[&format!("plan.turn={turn}"), "crowd.1.count=1"]).bottlenecks.all;
        let places = all[1..].iter().map(|gap| (gap.width, gap.middle.distance(all[0].middle)));
        for y in [2.45_f32, 11.45, 20.45] {
            let is_there = |(width, distance): (f32, f32)| {
                (width - 0.9).abs() < 0.01 && (distance - (y - 2.0).hypot(10.0)).abs() < 0.1
            };
            assert!(places.clone().any(is_there), "{turn} degrees: {all:?}");
        }
    }
}

#[test]
fn a_plan_with_one_way_out_offers_no_choice() {
    for name in
        ["door", "streets-cross", "t-junction", "two-bottlenecks", "corner", "library-stair"]
    {
        for turn in [0, 10, 30, 45] {
            let settings = [format!("plan.turn={turn}")];
            let world = compile(bundled(&format!("validation/{name}")), &[&settings[0]]);
            assert!(
                !world.scenario.has_choice,
                "{name} at {turn} degrees: {:?}",
                world.bottlenecks.all
            );
        }
    }
}

#[test]
fn people_who_are_held_up_further_back_are_no_queue_at_the_exit() {
    let text = "floor = [{ rect = [0, 0, 40, 10] }, { rect = [2, 10, 2.7, 11] }, { rect = [0, 11, 10, 19] }]
        exit = [{ name = 'near', line = [[0, 6], [0, 9]] }, { name = 'far', line = [[40, 3], [40, 7]] }]
        crowd = [{ rect = [0, 11, 10, 19], count = 250, exits = 'near' }, { rect = [14, 2, 17, 8], count = 20 }]";
    assert_eq!(finish(&mut on_cpu(text, &[])).exits["far"].count, 0);
}

#[test]
fn those_who_see_no_other_exit_stay_in_their_queue() {
    let hidden = "wall=[{ line = [[34, 2], [34, 10]] }]";
    let far = |settings: &[&str]| {
        let mut simulation =
            on_cpu(bundled("validation/capped-exit"), &[settings, &["crowd.1.count=40"]].concat());
        let summary = finish(&mut simulation);
        (summary.exits["far"].count, summary.route_choice.unwrap().queues)
    };
    assert!(matches!(far(&[hidden]), (20.., KnownQueues::All)));
    assert!(matches!(far(&["routing.queues=visible"]), (20.., KnownQueues::Visible)));
    assert_eq!(far(&[hidden, "routing.queues=visible"]), (0, KnownQueues::Visible));
    assert_eq!(far(&[hidden, "model.profile=design"]), (0, KnownQueues::Visible));
}

#[test]
fn a_sparse_crowd_on_a_large_plan_reacts_as_soon_as_on_a_small_one() {
    let late = ["crowd.1.rate=20", "exit.far.line=[[38, 0], [40, 0]]"];
    let times =
        ["floor=[{ rect = [0, 0, 40, 12] }]", "floor=[{ rect = [0, 0, 300, 300] }]"].map(|floor| {
            finish(&mut on_cpu(bundled("validation/capped-exit"), &[&late[..], &[floor]].concat()))
                .exits["far"]
                .first
                .unwrap()
        });
    assert_near(times[1], times[0], 3.0);
}

#[test]
fn a_change_of_mind_is_counted_once_someone_has_set_out() {
    let changes = |delay: &str| {
        let settings = ["event=[{ time = 2, close = 'first' }]", delay];
        finish(&mut on_cpu(bundled("validation/two-exits"), &settings))
            .route_choice
            .unwrap()
            .changes_of_mind
    };
    assert_eq!(["crowd.person.delay=0", "crowd.person.delay=5"].map(changes), [1.0, 0.0]);
}

#[test]
fn an_edit_leaves_people_on_their_way() {
    let text = bundled("validation/far-exit");
    let mut simulation = on_cpu(text, &[]);
    agents_at(&mut simulation, 3.0);
    let edited = crate::Scenario::parse(text, &["obstacle=[{ circle = [40, 18, 1] }]"]).unwrap();
    let mut amended = simulation.amended(&edited, "a pillar", None).unwrap();
    assert!(amended.summary().unwrap().route_choice.unwrap().changes_of_mind < 0.02);
    assert!(finish(&mut amended).simulated_time < 110.0);
}

#[test]
fn a_group_leaves_by_one_exit() {
    let text = "floor = [{ rect = [0, 0, 20, 12] }]
        exit = [{ line = [[0, 5.5], [0, 6.5]] }, { line = [[20, 5.5], [20, 6.5]] }]
        crowd = [{ rect = [2, 0, 18, 12], count = 240, group_size = 4 }]";
    let others = [
        &["routing.choice=shortest"][..],
        &["crowd.1.familiar={ exit-1 = 0.5, exit-2 = 0.5 }", "crowd.1.delay={ uniform = [0, 9] }"],
        &["model.profile=design", "crowd.1.rect=[2, 0, 11, 12]"],
    ];
    for mut simulation in
        on_both(text, &[]).into_iter().chain(others.map(|settings| on_cpu(text, settings)))
    {
        assert!(finish(&mut simulation).exits.values().all(|exit| exit.count > 40));
        for group in departures(&mut simulation).chunks(4) {
            assert!(group.iter().all(|(exit, _)| *exit == group[0].0), "{group:?}");
        }
    }
}

const FLIGHTS: &str = "floor = [{ rect = [-10, 0, 0, 10] }, { rect = [6, 0, 10, 10], level = 1 }]
    stair = [{ foot = [[0, 4], [0, 5.2]], head = [[6, 4], [6, 5.2]] }, { foot = [[0, 6], [0, 7.2]], head = [[6, 6], [6, 7.2]] }]
    counter = [{ name = 'near', line = [[3, 4], [3, 5.2]] }]
    exit = [{ line = [[10, 0], [10, 10]], level = 1 }]
    crowd = [{ positions = [[-5, 4.6]], speed = 1.3 }]";

#[test]
fn a_flight_costs_what_it_takes_in_the_direction_of_travel() {
    for (slow, takes_it) in [("stair.1.up_factor=0.3", 0), ("stair.1.down_factor=0.3", 1)] {
        for choice in ["routing.choice=quickest", "routing.choice=shortest"] {
            for mut simulation in on_both(FLIGHTS, &[slow, choice]) {
                let summary = finish(&mut simulation);
                assert_eq!(summary.counters["near"].count, takes_it);
                assert_near(summary.simulated_time, 17.0, 1.0);
            }
        }
    }
}

#[test]
fn someone_who_is_slow_on_stairs_takes_the_ramp() {
    let with_ramp = [
        "floor=[{ rect = [-10, 0, 0, 20] }, { rect = [6, 0, 10, 20], level = 1 }]",
        "stair=[{ foot = [[0, 4], [0, 5.2]], head = [[6, 4], [6, 5.2]] }]",
        "ramp=[{ foot = [[0, 18], [0, 20]], head = [[6, 18], [6, 20]] }]",
    ];
    let on_the_stair = |speed: &str| {
        finish(&mut on_cpu(FLIGHTS, &[&with_ramp[..], &[speed]].concat())).counters["near"].count
    };
    assert_eq!(["crowd.1.speed_up=0.7", "crowd.1.speed_up=0.2"].map(on_the_stair), [1, 0]);
}

#[test]
fn smoke_costs_more_the_denser_it_is() {
    let text = "floor = [{ rect = [0, 0, 70, 2] }, { rect = [4, 2, 6, 8] }]
        exit = [{ name = 'smoky', line = [[0, 0], [0, 2]] }, { name = 'clear', line = [[70, 0], [70, 2]] }]
        hazard = [{ circle = [5, 7.5, 0.2], smoke = 12, smoke_speed = 10, frightens = false }]
        crowd = [{ positions = [[12, 1]], speed = 1, delay = 5 }]";
    for (extinction, exit, time) in [(12.0, "clear", 63.0), (0.3, "smoky", 17.0)] {
        for mut simulation in on_both(text, &[&format!("hazard.1.extinction={extinction}")]) {
            let summary = finish(&mut simulation);
            assert_eq!(summary.exits[exit].count, 1);
            assert_near(summary.simulated_time, time, 3.0);
        }
    }
}

#[test]
fn nobody_stays_face_to_face_in_a_row_of_seats() {
    let text = "floor = [{ rect = [0, 0, 15.1, 12] }]
        obstacle = [{ rect = [1.5, 3.45, 13.6, 3.9], repeat = { count = 8, step = [0, 0.9] } }]
        exit = [{ name = 'left', line = [[0, 1], [0, 2.2]] }, { name = 'right', line = [[15.1, 1], [15.1, 2.2]] }]
        crowd = [{ line = [[1.775, 3.225], [13.325, 3.225]], repeat = { count = 8, step = [0, 0.9] }, count = 176, delay = { uniform = [0, 30] } }]
        run = { max_time = 200 }";
    for setting in [
        "run.seed=1",
        "run.seed=2",
        "exit.left.max_flow=0.5",
        "crowd.1.familiar={ left = 0.5, right = 0.5 }",
    ] {
        finish(&mut on_cpu(text, &[setting]));
    }
}

#[test]
fn the_number_of_fields_does_not_follow_that_of_the_exits() {
    let text = "floor = [{ rect = [0, 0, 200, 100] }]
        exit = [{ line = [[1, 0], [2, 0]], repeat = { count = 24, step = [2, 0] } }]
        crowd = [{ rect = [0, 0, 10, 10], count = 10 }]";
    let fields =
        |count: u32| compile(text, &[&format!("exit.1.repeat.count={count}")]).field_routes.len();
    assert_eq!(fields(24), fields(96));
    assert!(fields(96) <= 8);
}

/// A waypoint on every storey, far from the one stair.
fn tower(storeys: u32, crowds: &str) -> String {
    let floors = storeys + 1;
    format!(
        "floor = [
            {{ rect = [0, 0, 8, 4], repeat = {{ count = {floors}, rise = 1 }} }},
            {{ rect = [-4, 0, -2.5, 3], level = 0.5, repeat = {{ count = {storeys}, rise = 1 }} }},
        ]
        stair = [
            {{ foot = [[0, 0], [0, 1.4]], head = [[-2.5, 0], [-2.5, 1.4]], to_level = 0.5, repeat = {{ count = {storeys}, rise = 1 }} }},
            {{ foot = [[-2.5, 1.6], [-2.5, 3]], head = [[0, 1.6], [0, 3]], level = 0.5, to_level = 1, repeat = {{ count = {storeys}, rise = 1 }} }},
        ]
        waypoint = [{{ name = 'desk', circle = [7, 3, 0.5], level = 1, repeat = {{ count = {storeys}, rise = 1 }} }}]
        counter = [{{ name = 'far', line = [[6, 0], [6, 4]], level = 1, repeat = {{ count = {storeys}, rise = 1 }} }}]
        exit = [{{ line = [[2, 0], [4, 0]] }}]
        crowd = [{crowds}]"
    )
}

#[test]
fn waypoints_on_every_storey_share_a_few_fields() {
    let each = |storeys: u32| {
        let crowd = |level| {
            format!("{{ rect = [1, 0, 3, 4], level = {level}, count = 2, via = 'desk-{level}' }},")
        };
        tower(storeys, &(1..=storeys).map(crowd).collect::<String>())
    };
    let round = |storeys: u32| {
        let via: String = (1..=storeys).rev().map(|level| format!("'desk-{level}',")).collect();
        tower(
            storeys,
            &format!("{{ rect = [1, 0, 3, 4], level = {storeys}, count = 2, via = [{via}] }}"),
        )
    };
    for plan in [&each as &dyn Fn(u32) -> String, &round] {
        assert_eq!(
            compile(&plan(8), &[]).field_routes.len(),
            compile(&plan(32), &[]).field_routes.len()
        );
        for mut simulation in on_both(&plan(8), &[]) {
            assert!(finish(&mut simulation).counters.values().all(|counter| counter.count == 2));
        }
    }
}

#[test]
fn a_way_to_a_waypoint_may_lead_through_far_storeys() {
    // A wall splits storey 6, and the halves meet only on storey 3, by a flight of their own.
    let crowds: String = (1..=8)
        .map(|level| format!("{{ positions = [[2, 2]], level = {level}, via = 'desk-{level}' }},"))
        .collect();
    let split = [
        "wall=[{ line = [[4, 0], [4, 4]], level = 6 }]",
        "ramp=[{ foot = [[8, 0], [8, 1.4]], head = [[16, 0], [16, 1.4]], level = 3, to_level = 4.25 },
               { foot = [[16, 1.6], [16, 3]], head = [[8, 1.6], [8, 3]], level = 4.25, to_level = 6 }]",
    ];
    let text =
        tower(8, &crowds).replace("floor = [", "floor = [{ rect = [16, 0, 18, 3], level = 4.25 },");
    // Storey 3 has its own person, and the one who passes.
    assert_eq!(finish(&mut on_cpu(&text, &split)).counters["far-3"].count, 2);
}
