use super::*;

fn turnstile() -> &'static str {
    bundled("validation/turnstile")
}

const THREE: [&str; 2] = [
    "floor.lanes.repeat={ count = 3, step = [0, 1.3], centred = true }",
    "service.gate.repeat={ count = 3, step = [0, 1.3], centred = true }",
];

fn span(summary: &Summary) -> f64 {
    summary.exits["exit-1"].last.unwrap() - summary.exits["exit-1"].first.unwrap()
}

#[test]
fn a_standing_queue_takes_its_head_count_times_the_service_time_over_the_lanes() {
    for mut simulation in
        on_both(turnstile(), &[THREE[0], THREE[1], "service.gate.time=3", "crowd.people.count=45"])
    {
        let summary = finish(&mut simulation);
        assert_near(span(&summary) + 3.0, 45.0, 4.5);
        assert!(
            summary.services.values().all(|lane| lane.count.abs_diff(15) <= 1),
            "{:?}",
            summary.services
        );
    }
}

#[test]
fn people_stand_in_a_line_and_are_served_in_the_order_in_which_they_came() {
    let mut simulation = on_cpu(
        turnstile(),
        &["crowd.people.rect=[0, 5, 2, 7]", "crowd.people.count=20", "crowd.people.rate=0.4"],
    );
    let agents = agents_at(&mut simulation, 75.0);
    let queue: Vec<_> = agents.iter().filter(|agent| xy(agent).x < 30.2).collect();
    assert!(
        queue.len() > 12 && queue.iter().all(|agent| (xy(agent).y - 6.0).abs() < 0.4),
        "{queue:?}"
    );
    assert!(queue.is_sorted_by(|a, b| xy(a).x > xy(b).x + 0.25));
    let lane = finish(&mut simulation).services["gate"];
    assert!(departures(&mut simulation).is_sorted_by(|a, b| a.1 < b.1));
    // The n-th comes 2.5 s after the one before, and is served 10 s after them.
    assert_near(lane.mean_wait.unwrap(), 9.5 * 7.5, 2.0);
    assert!(lane.longest_queue.abs_diff(15) <= 1, "{lane:?}");
}

#[test]
fn whoever_has_to_pass_a_turnstile_is_served_with_no_itinerary_too() {
    for setting in ["crowd.people.exits='exit-1'", "crowd.people.direction=[1, 0]"] {
        let settings = [
            "crowd=[{ name = 'people', rect = [20, 5.7, 29, 6.3], count = 8, speed = 1.3 }]",
            setting,
        ];
        let summary = finish(&mut on_cpu(turnstile(), &settings));
        assert_eq!(summary.services["gate"].count, 8);
        assert_near(span(&summary), 70.0, 3.0);
    }
}

#[test]
fn lanes_serve_both_ways() {
    let settings = [
        THREE[0],
        THREE[1],
        "service.gate.time=3",
        "exit=[{ name = 'east', line = [[36, 0], [36, 12]] }, { name = 'west', line = [[0, 0], [0, 12]] }]",
        "crowd=[{ rect = [18, 0, 28, 12], count = 30, exits = 'east' }, { rect = [32, 0, 35, 12], count = 30, exits = 'west' }]",
    ];
    let summary = finish(&mut on_cpu(turnstile(), &settings));
    assert_eq!(summary.services.values().map(|lane| lane.count).sum::<u32>(), 60);
    assert!(summary.simulated_time < 2.0 * 60.0 + 40.0, "{}", summary.simulated_time);
}

#[test]
fn a_counter_in_a_wall_or_in_the_open_serves_only_its_visitors() {
    for line in ["[[10, 0], [11, 0]]", "[[10, 6], [10, 7]]"] {
        let text = format!(
            "floor = [{{ rect = [0, 0, 20, 12] }}]
            service = [{{ name = 'bar', line = {line}, time = 5 }}]
            exit = [{{ line = [[20, 0], [20, 12]] }}]
            crowd = [{{ name = 'thirsty', rect = [0, 0, 6, 12], count = 12, itinerary = [{{ visit = 'bar' }}] }},
                     {{ name = 'others', rect = [0, 0, 6, 12], count = 30, speed = 1.3 }}]"
        );
        let summary = finish(&mut on_cpu(&text, &[]));
        assert_eq!(summary.services["bar"].count, 12);
        assert!(
            summary.crowds["others"].last.unwrap() < 30.0
                && summary.crowds["thirsty"].last.unwrap() > 65.0,
            "{:?}",
            summary.crowds
        );
    }
}

#[test]
fn an_alarm_opens_the_lanes_unless_it_closes_them() {
    for mut simulation in
        on_both(turnstile(), &["event=[{ time = 25, alarm = true }]", "crowd.people.count=30"])
    {
        let summary = finish(&mut simulation);
        assert!(
            summary.services["gate"].count == 2 && summary.simulated_time < 70.0,
            "{summary:?}"
        );
    }
    let mut simulation =
        on_cpu(turnstile(), &["event=[{ time = 25, alarm = true, close = 'gate' }]"]);
    assert_eq!(simulation.run().unwrap(), Status::Stalled);
    assert_eq!(simulation.summary().unwrap().remaining_by_cause.trapped, 58);
}

#[test]
fn visitors_skip_a_counter_that_has_closed_for_good_and_one_that_nobody_needs_is_warned_of() {
    let settings =
        ["service.gate.line=[[24, 0], [25, 0]]", "event=[{ time = 35, close = 'gate' }]"];
    assert_eq!(finish(&mut on_cpu(turnstile(), &settings)).services["gate"].count, 3);
    let world = compile(turnstile(), &[settings[0], "crowd.people.itinerary=[]"]);
    assert_says(&world.warnings.to_string(), &["service \"gate\" serves nobody"]);
}

#[test]
fn a_stranger_who_searches_for_an_exit_keeps_their_place_in_a_queue() {
    let settings =
        ["crowd=[{ rect = [26, 4, 30, 8], count = 10, familiar = {} }]", "service.gate.time=4"];
    assert_eq!(finish(&mut on_cpu(turnstile(), &settings)).services["gate"].count, 10);
}

const LANES: &str = "floor = [
        { rect = [0, 0, 12, 8] }, { rect = [14, 0, 22, 8] }, { rect = [12, 4, 14, 4.6] }, { rect = [12, 6, 14, 7] },
    ]
    exit = [{ line = [[22, 3], [22, 5]] }]
    service = [{ name = 'narrow', line = [[13, 4], [13, 4.6]], time = 3 }, { name = 'wide', line = [[13, 6], [13, 7]], time = 9 }]
    crowd = [{ rect = [0, 0, 10, 8], count = 50 }]";

#[test]
fn a_wheelchair_waits_for_a_lane_that_it_fits() {
    let summary =
        finish(&mut on_cpu(LANES, &["crowd.1.count=3", "crowd.1.population='wheelchair'"]));
    assert_eq!(summary.services["wide"].count, 3);
}

#[test]
fn nobody_waits_for_someone_behind_them_in_a_lane() {
    for seed in 1..=8 {
        let settings = ["run.closed='wide'", "model.profile='design'", &format!("run.seed={seed}")];
        assert_eq!(finish(&mut on_cpu(LANES, &settings)).services["narrow"].count, 50);
    }
}

#[test]
fn the_time_for_which_a_service_point_is_closed_counts_in_the_waits() {
    let text = "floor = [{ rect = [0, 0, 20, 8] }]
        service = [{ name = 'desk', line = [[9.5, 8], [10.5, 8]], time = 3 }]
        exit = [{ line = [[20, 3], [20, 5]] }]
        crowd = [{ rect = [7, 1, 13, 4], count = 12, itinerary = [{ visit = 'desk' }] }]";
    let closed = "event=[{ time = 10, close = 'desk' }, { time = 30, open = 'desk' }]";
    let [(open, earlier), (closed, later)] = [&[][..], &[closed]].map(|events| {
        let summary = finish(&mut on_cpu(text, events));
        (summary.services["desk"].longest_wait.unwrap(), summary.simulated_time)
    });
    // The last in the queue waits as much longer as the whole takes.
    assert!(later - earlier >= 20.0);
    assert_near(closed - open, later - earlier, 3.0);
}
