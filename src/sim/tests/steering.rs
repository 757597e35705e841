//! Each steering behaviour by itself, against its formula.

use super::*;
use crate::testing::*;

/// Someone who walks east from (5, 5) and minds nothing, and someone who stands 1 m north of them.
const PAIR: &str = "model = { separation = 0, sidestep = 0, sway = 0, wall_avoidance = 0 }
    floor = [{ rect = [0, 0, 30, 30] }]
    crowd = [
        { positions = [[5, 5]], direction = [1, 0], speed = 1 },
        { positions = [[5, 6]], direction = [1, 0], delay = 999 },
    ]";

/// What the behaviours add to the goal of the first person in the first step, to their left.
fn steering_to_the_left(settings: &[&str]) -> [f64; 2] {
    on_both(PAIR, settings).map(|mut simulation| {
        let dt = simulation.world.scenario.dt;
        let velocity = agents_at(&mut simulation, dt)[0].velocity;
        // The heading turns by this share toward the steering, from east.
        let (share, turn) = (
            1.0 - (-dt / f64::from(simulation.parameters.turn_time)).exp(),
            velocity[1].atan2(velocity[0]),
        );
        (turn + (turn.sin() * (1.0 - share) / share).asin()).tan()
    })
}

#[test]
fn separation_and_cohesion_keep_to_their_radii_and_the_view_angle() {
    let weight = 1.0 - 1.0 / 1.2_f64.powi(2);
    let inverse = ["model.separation=2", "model.separation_law=inverse", "model.rear_weight=1"];
    for (settings, expected) in [
        (&["model.cohesion=0.7"][..], 0.7),
        // A lone neighbour near the edge of the radius counts for less.
        (&["model.cohesion=0.7", "model.cohesion_radius=1.2"], 0.7 * weight / 0.5),
        (&["model.cohesion=0.7", "model.cohesion_radius=0.9"], 0.0),
        (&["model.cohesion=0.7", "model.view_angle=190"], 0.7),
        (&["model.cohesion=0.7", "model.view_angle=170"], 0.0),
        (&inverse, -2.0 * 0.34),
        (&[&inverse[..], &["model.separation_radius=0.9"]].concat(), 0.0),
        (&[&inverse[..], &["model.view_angle=170"]].concat(), 0.0),
    ] {
        steering_to_the_left(settings)
            .into_iter()
            .for_each(|steering| assert_near(steering, expected, 1e-3));
    }
}

#[test]
fn by_priority_later_behaviours_get_what_is_left_of_the_budget() {
    // Separation takes 0.68 and the goal 1, and cohesion would like 3.
    let all = [
        "model.separation=2",
        "model.separation_law=inverse",
        "model.rear_weight=1",
        "model.cohesion=3",
    ];
    for (blending, budget, cohesion) in
        [("weighted", 1.0, 3.0), ("priority", 2.0, 0.32), ("priority", 1.68, 0.0)]
    {
        let (blending, budget) =
            (format!("model.blending={blending}"), format!("model.budget={budget}"));
        for steering in steering_to_the_left(&[&all[..], &[&blending, &budget]].concat()) {
            assert_near(steering, cohesion - 0.68, 5e-3);
        }
    }
}

#[test]
fn alignment_keeps_to_its_radius() {
    let northward = ["crowd.2.delay=0", "crowd.2.direction=[0, 1]", "model.alignment=2"];
    for (radius, turns) in
        [("model.alignment_radius=1.5", true), ("model.alignment_radius=0.9", false)]
    {
        for mut simulation in on_both(PAIR, &[&northward[..], &[radius]].concat()) {
            assert_eq!(agents_at(&mut simulation, 0.3)[0].velocity[1] > 0.05, turns);
        }
    }
}

#[test]
fn wandering_stays_within_the_circle_held_ahead() {
    let settings = [
        "model.wander=1",
        "model.goal=0",
        "model.wander_circle=0.5",
        "model.wander_time=0.4",
        "crowd.1.positions=[[15, 15]]",
    ];
    for mut simulation in on_both(PAIR, &settings) {
        let angle = |simulation: &mut Simulation| {
            simulation.advance(1).unwrap();
            simulation.people_by_id().unwrap()[0].heading
        };
        let headings: Vec<_> = (0..100).map(|_| angle(&mut simulation)).collect();
        let turns: Vec<f32> = headings.windows(2).map(|pair| pair[0].angle_to(pair[1])).collect();
        // The tangent to that circle is at 30 degrees.
        let dt = simulation.world.scenario.dt as f32;
        let sharpest = 30_f32.to_radians() * (1.0 - (-dt / simulation.parameters.turn_time).exp());
        assert!(turns.iter().all(|turn| turn.abs() <= sharpest));
        assert!(
            [1.0, -1.0].iter().all(|side| turns.iter().any(|turn| turn * side > sharpest / 2.0))
        );
    }
}

#[test]
fn seeking_leads_straight_to_the_nearest_open_door_at_full_speed() {
    let text = "model = { goal = 0, seek = 1, wall_avoidance = 0 }
        floor = [{ rect = [0, 0, 20, 20] }]
        exit = [{ line = [[0, 0], [0, 20]], open = false }, { name = 'far', line = [[20, 12], [20, 18]] }]
        crowd = [{ positions = [[8, 7.17]], speed = 1.3 }]";
    for mut simulation in on_both(text, &[]) {
        assert_near(finish(&mut simulation).exits["far"].last.unwrap(), 13.0 / 1.3, 0.2);
    }
}

#[test]
fn without_the_brake_people_walk_into_those_ahead() {
    for (brake, gaps) in [("model.brake=1", -0.03..0.0), ("model.brake=0", -0.15..-0.06)] {
        for mut simulation in on_both(PAIR, &["crowd.2.positions=[[7, 5]]", brake]) {
            let gap = 7.0 - agents_at(&mut simulation, 8.0)[0].position[0] - 0.34;
            assert!(gaps.contains(&gap), "{brake}: {gap}");
        }
    }
}

#[test]
fn a_feeler_turns_people_from_a_pillar_and_sooner_with_more_agility() {
    let text = format!("obstacle = [{{ circle = [10, 5.1, 0.4] }}]\n{PAIR}")
        .replace("model = {", "model = { turn_time = 0.26, reaction_time = 0.09,");
    // Metres before the pillar's face at which the person first turns, and the least gap to it.
    let pass = |settings: &[&str]| {
        on_both(&text, settings).map(|mut simulation| {
            let path: Vec<DVec2> = (1..140)
                .map(|step| xy(&agents_at(&mut simulation, f64::from(step) * 0.05)[0]))
                .collect();
            let gap = path
                .iter()
                .map(|at| at.distance(DVec2::new(10.0, 5.1)) - 0.57)
                .fold(f64::MAX, f64::min);
            (9.6 - path.iter().find(|at| at.y < 4.9999).unwrap().x, gap)
        })
    };
    assert!(pass(&[]).iter().all(|(_, gap)| *gap < 0.001));
    for agility in [0.6, 1.2] {
        for (reach, gap) in pass(&["model.feeler=4", &format!("model.agility={agility}")]) {
            assert_near(reach, 0.17 + agility, 0.17);
            assert!(gap > -0.01 && (agility < 1.0 || gap > 0.002), "{agility}: {gap}");
        }
    }
}

#[test]
fn mass_force_and_top_speed_limit_the_motion() {
    for mut simulation in
        on_both(PAIR, &["model.mass=50", "model.max_force=20", "model.max_speed=0.7"])
    {
        assert_near(agents_at(&mut simulation, 1.0)[0].velocity[0], 20.0 / 50.0, 1e-4);
        assert_near(agents_at(&mut simulation, 4.0)[0].velocity[0], 0.7, 1e-4);
    }
}

#[test]
fn a_behaviour_that_a_slider_turns_on_and_off_again_acts_only_in_between() {
    for mut simulation in on_both(PAIR, &["crowd.1.speed=0.2"]) {
        let usual = simulation.parameters;
        let mut northward = |cohesion: f32, seconds: f64| {
            simulation.move_sliders(crate::scenario::Parameters { cohesion, ..usual });
            agents_at(&mut simulation, seconds)[0].velocity[1]
        };
        assert_eq!(northward(0.0, 0.5), 0.0);
        assert!(northward(2.0, 1.5) > 0.1);
        assert_near(northward(0.0, 4.0), 0.0, 1e-3);
    }
}
