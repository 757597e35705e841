//! How panic comes and goes, and what people do who cannot see the way out.

use super::*;
use crate::testing::*;

/// A corridor whose longest way is 40 m, with every cause of panic switched off.
const CORRIDOR: &str =
    "panic = { far = 0, slower = 0, lagging = 0, contagion = 0, haste = 0, herding = 0 }
    floor = [{ rect = [0, 0, 40, 4] }]
    exit = [{ line = [[0, 0], [0, 4]] }]
    crowd = [{ positions = [[30, 2]], speed = 1 }]";

fn panic_at(simulation: &mut Simulation, seconds: f64) -> Vec<f64> {
    agents_at(simulation, seconds).iter().map(|agent| agent.panic).collect()
}

#[test]
fn panic_is_off_without_its_section_or_a_hazard() {
    let mut calm = on_cpu(bundled("room"), &[]);
    let summary = finish(&mut calm);
    assert_eq!((summary.panicked, summary.crush, summary.validated), (None, None, true));
    assert!(!on_cpu(bundled("room"), &["panic.haste=1"]).summary().unwrap().validated);
}

#[test]
fn a_share_of_people_starts_in_panic_and_hurries() {
    let settings = [
        "crowd.people.speed=1",
        "panic.initial_share=0.3",
        "panic.haste=0.5",
        "panic.fade_time=100000",
        "panic.contagion=0",
        "panic.herding=0",
    ];
    for mut simulation in on_both(bundled("validation/open-floor"), &settings) {
        let agents = agents_at(&mut simulation, 3.0);
        assert_eq!(agents.iter().filter(|agent| agent.panic > 0.999).count(), 15);
        for agent in agents {
            assert_near(DVec2::from(agent.velocity).length(), 1.0 + 0.5 * agent.panic, 0.01);
        }
    }
}

#[test]
fn by_the_published_rule_each_cause_makes_panic_above_the_threshold() {
    let published = ["panic.rule=binary", "panic.fade_time=0"];
    let overtaken = "crowd=[{ positions = [[30, 1.5]], speed = 0.5 }, { positions = [[31, 2.5]], speed = 0.7 }]";
    // Stress is a third of the weighted causes.
    for (cause, seconds, stress) in [
        (&["panic.far=3"][..], 5.0, 25.0 / 40.0),
        (&["panic.lagging=3", "panic.comfortable_speed=1.6"], 5.0, 0.6 / 1.6),
        (&["panic.slower=3", overtaken, "model.separation=0", "model.sidestep=0"], 5.0, 0.2 / 0.5),
    ] {
        for (threshold, expected) in [(stress - 0.03, 1.0), (stress + 0.03, 0.0)] {
            let threshold = format!("panic.threshold={threshold}");
            for mut simulation in on_both(CORRIDOR, &[&published, cause, &[&threshold]].concat()) {
                assert_eq!(
                    panic_at(&mut simulation, seconds)[0],
                    expected,
                    "{cause:?} {threshold}"
                );
            }
        }
    }
}

#[test]
fn graded_panic_rises_far_from_the_exit_and_fades_near_it_with_its_time_constants() {
    for mut simulation in
        on_both(CORRIDOR, &["panic.far=3", "panic.rise_time=2", "panic.fade_time=5"])
    {
        // Stress is above the band until 26 m are left, and below it from 14 m on.
        assert_near(panic_at(&mut simulation, 2.0)[0], 1.0 - (-1.0_f64).exp(), 0.01);
        let (before, after) =
            (panic_at(&mut simulation, 18.0)[0], panic_at(&mut simulation, 28.0)[0]);
        assert_near(after / before, (-2.0_f64).exp(), 0.005);
    }
}

/// Pairs who stand 1 m apart, of whom the western one is in panic. Every other pair has a wall between.
fn pairs(settings: &[&str]) -> [Simulation; 2] {
    let text = "panic = { contagion = 0.4, fade_time = 100000 }
        floor = [{ rect = [0, 0, 80, 80] }]
        wall = [{ line = [[2.5, 1], [2.5, 3]], thickness = 0.01, repeat = [{ count = 10, step = [8, 0] }, { count = 20, step = [0, 4] }] }]
        crowd = [{ positions = [[2, 2], [3, 2], [6, 2], [7, 2]], direction = [1, 0], delay = 999, repeat = [{ count = 10, step = [8, 0] }, { count = 20, step = [0, 4] }] }]";
    let mut world = compile(text, settings);
    std::sync::Arc::make_mut(&mut world.present)
        .iter_mut()
        .step_by(2)
        .for_each(|person| person.panic = 1.0);
    let world = std::sync::Arc::new(world);
    [None, Some(&*GPU)].map(|gpu| Simulation::on(world.clone(), gpu, 1).unwrap())
}

#[test]
fn contagion_has_its_rate_whatever_the_time_step_and_never_passes_a_wall() {
    for (rule, tolerance) in [("panic.rule=graded", 0.002), ("panic.rule=binary", 0.1)] {
        for step in [&["run.dt=0.1", "panic.pushing=0"][..], &["run.dt=0.01"]] {
            for mut simulation in pairs(&[step, &[rule]].concat()) {
                let panic = panic_at(&mut simulation, 2.0);
                let mean = |first: usize| panic[first..].iter().step_by(4).sum::<f64>() / 200.0;
                assert_eq!(mean(1), 0.0);
                assert_near(mean(3), 1.0 - (-0.8_f64).exp(), tolerance);
            }
        }
    }
}

#[test]
fn with_full_herding_cohesion_alone_is_left() {
    let two = "crowd=[{ positions = [[30, 1.5], [30, 2.5]] }]";
    let settings = [two, "panic.initial_share=1", "panic.fade_time=100000", "panic.herding=1"];
    for mut simulation in on_both(CORRIDOR, &settings) {
        let agents = agents_at(&mut simulation, 10.0);
        assert!(
            xy(&agents[0]).distance(xy(&agents[1])) < 0.4 && agents[0].position[0] > 28.0,
            "{agents:?}"
        );
    }
}

const FOG: &str = "panic = { visibility = 2, threshold = 3.5 }
    floor = [{ rect = [0, 0, 20, 20] }]
    exit = [{ line = [[20, 9], [20, 11]] }]
    crowd = [{ positions = [[10, 10]], speed = 1.3 }]";

#[test]
fn a_lone_stranger_finds_the_exit_by_following_the_walls() {
    for seed in 1..=4 {
        for mut simulation in on_both(FOG, &[&format!("run.seed={seed}")]) {
            let mut has_met_a_wall = false;
            while simulation.advance(30).unwrap() == Status::Running {
                let at = xy(&simulation.agents().unwrap()[0]);
                let gap = at.min(20.0 - at).min_element();
                assert!(!has_met_a_wall || gap < 1.3, "left the wall at {at}");
                has_met_a_wall |= gap < 1.0;
            }
            // At worst to a corner, and once round the room.
            assert!(finish(&mut simulation).evacuation_time.unwrap() < (14.2 + 80.0) / 1.3);
        }
    }
    assert_near(
        finish(&mut on_cpu(FOG, &["panic.strangers=0"])).evacuation_time.unwrap(),
        10.0 / 1.3,
        0.2,
    );
}

#[test]
fn strangers_follow_neighbours_who_know_the_way() {
    let on_course = |following: &str| {
        let hall = [
            "floor.1.rect=[-40, -20, 20, 40]",
            "crowd=[{ rect = [-24, 6, -16, 14], count = 120, speed = 1.3 }]",
        ];
        on_both(FOG, &[&hall[..], &["panic.strangers=0.3", following]].concat()).map(
            |mut simulation| {
                agents_at(&mut simulation, 12.0)
                    .iter()
                    .filter(|agent| agent.velocity[0] > 0.8)
                    .count()
            },
        )
    };
    // Of the 36 or so strangers, a third would head that way by chance.
    for (together, alone) in
        on_course("panic.following=1").into_iter().zip(on_course("panic.following=0"))
    {
        assert!(together >= 108 && alone + 8 <= together, "{together} against {alone}");
    }
}
