//! How people move, on both backends.

use super::*;
use crate::testing::*;

#[test]
fn nobody_feels_a_neighbour_through_a_wall() {
    let text = "floor = [{ rect = [0, 0, 20, 3] }]
        wall = [{ line = [[0, 0.5], [20, 0.5]], thickness = 0.01 }]
        exit = [{ line = [[20, 0], [20, 3]] }]
        model = { cohesion = 0.3, alignment = 0.3 }
        routing = { choice = 'shortest' }
        crowd = [{ positions = [[1, 0.25]] }, { rect = [0, 0.5, 10, 3], count = 100, speed = 0.3 }]";
    for (mut beside, mut alone) in
        on_both(text, &[]).into_iter().zip(on_both(text, &["crowd.2.count=0"]))
    {
        assert_eq!(agents_at(&mut beside, 5.0)[0], agents_at(&mut alone, 5.0)[0]);
    }
}

/// The follower must come up to someone who stands just across the join, and no further.
fn assert_queues_across_a_join(text: &str, gap: impl Fn(DVec2, DVec2) -> f64) {
    for mut simulation in on_both(text, &[]) {
        let gaps = (1..=100).map(|tenths| {
            let agents = agents_at(&mut simulation, f64::from(tenths) / 10.0);
            gap(xy(&agents[0]), xy(&agents[1]))
        });
        assert_near(gaps.fold(f64::MAX, f64::min), 0.4, 0.1);
    }
}

#[test]
fn people_see_each_other_across_the_end_of_a_flight() {
    let text = "plan = { storey_height = 1 }
        floor = [{ rect = [-2, 0, 0, 0.5] }, { rect = [2, 0, 5, 0.5], level = 1 }]
        ramp = [{ foot = [[0, 0], [0, 0.5]], head = [[2, 0], [2, 0.5]] }]
        exit = [{ line = [[5, 0], [5, 0.5]], level = 1 }]
        crowd = [{ positions = [[2.18, 0.25]], level = 1, delay = 100 }, { positions = [[-1, 0.25]], speed = 1.3 }]";
    assert_queues_across_a_join(text, |stander, follower| stander.x - follower.x);
}

#[test]
fn people_see_each_other_across_the_ends_of_a_floor_that_wraps() {
    let text = "floor = [{ rect = [0, 0, 10.3, 0.5], wrap = 'x' }]
        crowd = [
            { positions = [[0.05, 0.25]], direction = [1, 0], delay = 100 },
            { positions = [[7, 0.25]], direction = [1, 0], speed = 1.3 },
        ]";
    assert_queues_across_a_join(text, |stander, follower| stander.x + 10.3 - follower.x);
}

#[test]
fn levels_over_one_footprint_do_not_disturb_each_other() {
    let text = "floor = [{ rect = [0, 0, 10, 4], repeat = { count = 2, rise = 1 } }]
        exit = [{ line = [[10, 0], [10, 4]], repeat = { count = 2, rise = 1 } }]
        level = [{ level = 1, elevation = 4.5 }]
        routing = { choice = 'shortest' }
        crowd = [{ positions = [[1, 2]], level = 1 }, { rect = [0, 0, 10, 4], count = 100 }]";
    for (mut above, mut alone) in
        on_both(text, &[]).into_iter().zip(on_both(text, &["crowd.2.count=0"]))
    {
        let walker = agents_at(&mut above, 3.0)[0];
        assert_eq!((walker, walker.position[2]), (agents_at(&mut alone, 3.0)[0], 4.5));
    }
}

#[test]
fn a_flight_takes_its_length_over_the_walkers_speed() {
    let down = [
        "crowd.walker.positions=[[10.66, 1]]",
        "crowd.walker.level=1",
        "crowd.walker.exits=bottom",
    ];
    let ramp = [
        "stair=[]",
        "ramp=[{ foot = [[0, 2], [0, 0]], head = [[8.6603, 0], [8.6603, 2]], up_factor = 0.8 }]",
    ];
    for (overrides, speed) in [(&[][..], 0.5), (&down, 0.75), (&ramp, 0.8)] {
        for mut simulation in on_both(bundled("validation/stair"), overrides) {
            let counters = finish(&mut simulation).counters;
            assert_near(
                (counters["head"].last.unwrap() - counters["foot"].last.unwrap()).abs(),
                10.0 / speed,
                0.3,
            );
        }
    }
}

#[test]
fn someone_who_wraps_round_corners_keeps_their_speed_and_is_counted_each_lap() {
    let text = "floor = [{ rect = [0, 0, 5, 5], wrap = 'both' }]
        model = { sway = 0 }
        counter = [{ name = 'middle', line = [[2.5, 0], [2.5, 5]] }]
        crowd = [{ positions = [[1, 1]], direction = [1, 1], speed = 1.41421356 }]";
    for mut simulation in on_both(text, &[]) {
        let start = xy(&agents_at(&mut simulation, 2.0)[0]);
        assert_near(xy(&agents_at(&mut simulation, 22.0)[0]).distance(start), 0.0, 0.01);
        assert_eq!(simulation.summary().unwrap().counters["middle"].count, 5);
    }
}

const FLOCK: &str = "floor = [{ rect = [0, 0, 15, 15], wrap = 'both' }]
    crowd = [
        { rect = [0, 0, 15, 15], count = 70, direction = [1, 0] },
        { rect = [0, 0, 15, 15], count = 70, direction = [0, 1] },
    ]";

#[test]
fn alignment_makes_two_crossing_streams_walk_one_way() {
    let polarisation = |simulation: &mut Simulation| {
        let agents = agents_at(simulation, 25.0);
        agents
            .iter()
            .map(|agent| DVec2::from(agent.velocity).normalize_or_zero())
            .sum::<DVec2>()
            .length()
            / 140.0
    };
    for mut simulation in on_both(FLOCK, &["model.alignment=8"]) {
        assert!(polarisation(&mut simulation) > 0.9);
    }
    // Two equal streams at right angles have at most the root of a half.
    assert!(polarisation(&mut on_cpu(FLOCK, &[])) < 0.8);
}

#[test]
fn cohesion_draws_people_into_clumps() {
    let neighbours = |simulation: &mut Simulation| {
        let agents = agents_at(simulation, 15.0);
        agents
            .iter()
            .flat_map(|a| agents.iter().filter(|b| a.id < b.id && xy(a).distance(xy(b)) < 1.0))
            .count()
    };
    let loose = neighbours(&mut on_cpu(FLOCK, &[]));
    for mut simulation in on_both(FLOCK, &["model.cohesion=6"]) {
        assert!(neighbours(&mut simulation) > 2 * loose);
    }
}

#[test]
fn a_group_keeps_together_where_strangers_drift_apart() {
    let text = "floor = [{ rect = [0, 0, 80, 12] }]
        exit = [{ line = [[80, 0], [80, 12]] }]
        crowd = [{ rect = [0, 0, 10, 12], count = 32, group_size = 4 }]";
    let widest = |simulation: &mut Simulation| {
        let agents = agents_at(simulation, 30.0);
        let pairs = agents
            .chunks(4)
            .flat_map(|group| group.iter().flat_map(move |a| group.iter().map(move |b| (a, b))));
        pairs.map(|(a, b)| xy(a).distance(xy(b))).fold(0.0, f64::max)
    };
    for mut simulation in on_both(text, &[]) {
        assert!(widest(&mut simulation) < 3.5);
    }
    assert!(widest(&mut on_cpu(text, &["crowd.1.group_size=1"])) > 10.0);
}

#[test]
fn groups_of_equals_are_hardly_slower_on_stairs_than_strangers() {
    let time = |size: &str| {
        let settings =
            ["crowd.staff.count=100", "crowd.staff.speed=1.3", "crowd.staff.delay=0", size];
        finish(&mut on_cpu(bundled("tower"), &settings)).simulated_time
    };
    assert_near(time("crowd.staff.group_size=4") / time("crowd.staff.group_size=1"), 1.1, 0.2);
}

#[test]
fn a_measurement_area_reports_what_is_in_it() {
    let text = "floor = [{ rect = [0, 0, 20, 8], wrap = 'x' }]
        area = [{ rect = [-5, -5, 25, 4] }]
        run = { sample_interval = 0.5, max_time = 4 }
        crowd = [{ positions = [[1, 2], [11, 2], [1, 6]], direction = [-1, 0], speed = 1.1 }]";
    for mut simulation in on_both(text, &[]) {
        assert_eq!(simulation.run().unwrap(), Status::TimedOut);
        let samples = &simulation.series[0].samples;
        assert_eq!((samples.len(), samples[8].time, samples[8].people), (9, 4.0, 2));
        assert_near(samples[8].density, 2.0 / 80.0, 1e-6);
        assert_near(samples[8].speeds.unwrap()[1], 1.1, 0.01);
    }
}
