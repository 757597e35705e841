//! Load, turbulence and injury.

use super::*;
use crate::testing::*;

/// A crowd in lasting panic that presses east into a dead end, behind whose thin wall is more floor.
const DEAD_END: &str = "panic = { initial_share = 1, fade_time = 100000, herding = 0 }
    floor = [{ rect = [0, 0, 22, 4] }]
    wall = [{ line = [[20, 0], [20, 4]], thickness = 0.01 }]
    crowd = [{ rect = [4, 0, 19.9, 4], count = 250, direction = [1, 0], radius = { uniform = [0.18, 0.22] } }]";

#[test]
fn the_load_on_a_pair_is_their_contact_force_over_the_circumference() {
    let text = "crush = { load_time = 0 }
        model = { mass = 70 }
        floor = [{ rect = [0, 0, 9, 9] }]
        crowd = [{ positions = [[4, 4], [4.45, 4]], radius = 0.25, direction = [1, 0], delay = 9 }]";
    // 5 cm of overlap: all soft in a calm crowd, and 3 cm of it hard where there is panic. A long step
    // softens bodies.
    for (settings, acceleration) in [
        (&["run.dt=0.05"][..], 100.0 * 0.05),
        (&[], 63.0 * 0.05),
        (&["panic.haste=1"], 100.0 * 0.02 + 1500.0 * 0.03),
    ] {
        for mut simulation in on_both(text, settings) {
            let load = agents_at(&mut simulation, 0.1)[0].load.unwrap();
            assert_near(load, 70.0 * acceleration / (std::f64::consts::TAU * 0.25), 1.0);
        }
    }
}

#[test]
fn a_crowd_at_rest_bears_the_pushes_of_those_behind() {
    for mut simulation in on_both(DEAD_END, &["panic.pushing=60", "crush.pinning_load=10000"]) {
        let agents = agents_at(&mut simulation, 25.0);
        let front: Vec<&Agent> =
            agents.iter().filter(|agent| (17.5..19.0).contains(&agent.position[0])).collect();
        let mean = front.iter().map(|agent| agent.load.unwrap()).sum::<f64>() / front.len() as f64;
        // Pressure in newtons a metre, from all who are behind; pushes fade as it nears pinning. The
        // load on a disc is the pressure over the share of the ground that discs cover.
        let behind = agents.iter().filter(|agent| agent.position[0] < 18.25).count() as f64;
        let cover = front.len() as f64 * std::f64::consts::PI * 0.04 / (1.5 * 4.0);
        let expected = 10_000.0 * (1.0 - (-60.0 * behind / 4.0 / cover / 10_000.0).exp());
        assert_near(mean / expected, 1.0, 0.25);
        // A motionless crush is no turbulent one.
        assert!(front.iter().all(|agent| agent.turbulence.unwrap() < 0.002));
    }
}

#[test]
fn under_the_hardest_pushing_walls_hold_and_the_crowd_comes_to_rest() {
    let hardest = [
        "panic.pushing=800",
        "panic.haste=3",
        "panic.urgency=0.95",
        "crush.pinning_load=10000",
        "run.dt=0.1",
    ];
    for mut simulation in on_both(DEAD_END, &hardest) {
        for second in 1..=20 {
            for agent in agents_at(&mut simulation, second.into()) {
                let [x, y, _] = agent.position;
                assert!((19.995 - x).min(y).min(4.0 - y) > agent.radius - 0.001, "{agent:?}");
            }
        }
        let agents = simulation.agents().unwrap();
        let speed =
            agents.iter().map(|agent| DVec2::from(agent.velocity).length()).sum::<f64>() / 250.0;
        let overlap = |a: &Agent, b: &Agent| a.radius + b.radius - xy(a).distance(xy(b));
        let deepest =
            agents.iter().flat_map(|a| agents[..a.id as usize].iter().map(move |b| overlap(a, b)));
        let deepest = deepest.fold(0.0, f64::max);
        assert!(speed < 0.02 && deepest < 0.12, "{speed} m/s, {deepest} m");
    }
}

#[test]
fn turbulence_is_density_times_the_variance_of_velocity() {
    let settings = [
        "crush.load_time=0",
        "crush.dense=0",
        "crowd.east.density=1.5",
        "crowd.west.density=1.5",
        "floor.corridor.rect=[0, 0, 20, 3]",
    ];
    for mut simulation in on_both(bundled("validation/corridor"), &settings) {
        let (before, after) = (agents_at(&mut simulation, 2.0), agents_at(&mut simulation, 2.05));
        for (agent, later) in
            before.iter().zip(&after).filter(|(agent, _)| (2.0..18.0).contains(&agent.position[0]))
        {
            let weight = |other: &Agent| {
                (1.0 - xy(agent).distance_squared(xy(other)) / 2.25).max(0.0).powi(2)
            };
            let total: f64 = before.iter().map(weight).sum();
            let mean = before
                .iter()
                .map(|other| DVec2::from(other.velocity) * weight(other))
                .sum::<DVec2>()
                / total;
            let spread =
                |other: &Agent| DVec2::from(other.velocity).distance_squared(mean) * weight(other);
            let density = (total - 1.0) / (std::f64::consts::PI * 2.25 / 3.0);
            assert_near(
                later.turbulence.unwrap(),
                density * before.iter().map(spread).sum::<f64>() / total,
                1e-3,
            );
        }
    }
}

#[test]
fn measuring_crush_does_not_change_a_calm_run() {
    let entries_and_exits = |settings: &[&str]| {
        let mut simulation = on_cpu(bundled("room"), settings);
        (finish(&mut simulation).crush.is_some(), simulation.entries_and_exits().unwrap())
    };
    assert_eq!(entries_and_exits(&["crush.injury=true"]), (true, entries_and_exits(&[]).1));
}

#[test]
fn the_injured_stay_where_they_fell_as_obstacles_and_are_reported() {
    for mut simulation in on_both(DEAD_END, &["crush.injury=true", "crush.injury_load=1600"]) {
        let fallen: Vec<Agent> =
            agents_at(&mut simulation, 12.0).into_iter().filter(|agent| agent.has_fallen).collect();
        let later = agents_at(&mut simulation, 16.0);
        assert!(fallen.len() > 5);
        for agent in &fallen {
            assert!(later[agent.id as usize] == *agent && agent.load.unwrap() > 1600.0);
            assert!(
                later
                    .iter()
                    .all(|other| other.id == agent.id || xy(other).distance(xy(agent)) > 0.25)
            );
        }
        let summary = simulation.summary().unwrap();
        let injured = later.iter().filter(|agent| agent.has_fallen).count() as u32;
        assert_eq!(
            (summary.remaining_by_cause.injured, summary.crush.unwrap().load.people_over),
            (injured, injured)
        );
        assert_eq!(summary.remaining_by_cause.on_the_way + injured, 250);
    }
}

/// Two who stand 10 cm into each other.
const PRESSED_PAIR: &str = "run = { dt = 0.05 }
    crush = { load_time = 0, injury = true }
    floor = [{ rect = [0, 0, 9, 9] }]
    crowd = [{ positions = [[4, 4], [4.4, 4]], radius = 0.25, direction = [1, 0], delay = 999 }]";

#[test]
fn a_greater_load_injures_sooner_as_in_the_published_cases() {
    let load = 80.0 * 100.0 * 0.1 / (std::f64::consts::TAU * 0.25);
    // 6,200 N is borne for a twentieth of the time for which 1,100 N is.
    for (excess, seconds) in [(1.001, 20.0), (6200.0 / 1100.0, 1.0)] {
        let limit = format!("model.mass={}", 80.0 * excess / 4.0);
        let borne = format!("crush.injury_load={}", load / 4.0);
        for mut simulation in on_both(PRESSED_PAIR, &[&limit, &borne, "crush.injury_time=20"]) {
            assert!(!agents_at(&mut simulation, 0.9 * seconds)[0].has_fallen);
            assert!(agents_at(&mut simulation, 1.1 * seconds)[0].has_fallen);
        }
    }
}

#[test]
fn a_load_under_the_limit_is_borne_for_ever_and_a_stated_limit_not_at_all() {
    for (settings, falls) in [
        (&["crush.injury_load=520", "crush.injury_time=1"][..], false),
        (&["crush.injury_load=500"], true),
    ] {
        for mut simulation in on_both(PRESSED_PAIR, settings) {
            assert_eq!(agents_at(&mut simulation, 3.0)[0].has_fallen, falls);
        }
    }
}

#[test]
fn friction_takes_its_share_of_the_contact_force_from_a_sliding_body() {
    let text = "panic = { pushing = 0, threshold = 3.5 }
        model = { separation = 0, sidestep = 0, sway = 0, brake = 0 }
        floor = [{ rect = [0, 0, 9, 9] }]
        crowd = [
            { positions = [[4, 4]], radius = 0.25, direction = [0, 1], speed = 2 },
            { positions = [[4.45, 4]], radius = 0.25, direction = [0, 1], delay = 9 },
        ]";
    let [smooth, rough] =
        ["crush.sliding_friction=0", "crush.sliding_friction=0.02"].map(|setting| {
            on_both(text, &[setting]).map(|mut simulation| {
                simulation.advance(1).unwrap();
                let pair = simulation.agents().unwrap();
                simulation.advance(1).unwrap();
                (pair, DVec2::from(simulation.agents().unwrap()[0].velocity))
            })
        });
    for ((pair, smooth), (_, rough)) in smooth.into_iter().zip(rough) {
        let overlap = 0.5 - xy(&pair[0]).distance(xy(&pair[1]));
        // Where nobody pushes, the step stays 0.05 s, and bodies are only as hard as that allows.
        let pressed = 100.0 * 0.05 * 0.02 + 0.42 / 0.05 * (overlap - 0.02);
        assert!(overlap > 0.02 && rough.y < smooth.y);
        assert_near(rough.distance(smooth), 0.02 * pressed, 4e-5);
    }
}

#[test]
fn harder_pushing_gains_nothing_at_a_narrow_door() {
    let flow = |pushing: u32| {
        let flows = (1..=6).map(|seed| {
            let settings = [
                "exit.door.line=[[-0.37, 0], [0.37, 0]]",
                "panic={ initial_share = 1, fade_time = 100000 }",
                &format!("panic.pushing={pushing}"),
                &format!("run.seed={seed}"),
            ];
            finish(&mut on_cpu(bundled("validation/edge-door"), &settings)).exits["door"]
                .flow
                .unwrap()
        });
        flows.sum::<f64>() / 6.0
    };
    // Measured: about 2.8 a second, and no more with pushing (Pastor and others 2015).
    assert_near(flow(0), 2.8, 0.42);
    assert!(flow(400) < 2.8);
}

#[test]
fn the_alley_is_as_dense_as_was_reported_of_itaewon_and_no_less_loaded() {
    let mut simulation = on_cpu(bundled("alley"), &[]);
    let agents = agents_at(&mut simulation, 149.0);
    let in_middle = agents.iter().filter(|agent| (20.0..40.0).contains(&agent.position[0]));
    let loads: Vec<f64> = in_middle.map(|agent| agent.load.unwrap()).collect();
    // The police estimated 8 to 10.7/m2, and a continuum model a mean of 1,060 N/m.
    assert!((7.0..11.0).contains(&(loads.len() as f64 / 78.4)), "{}", loads.len());
    let load = loads.iter().sum::<f64>() / loads.len() as f64;
    assert!(load > 1060.0, "{load}");
}
