//! How densely people queue, and how dense crowds move.

use super::*;
use crate::testing::*;

/// A street that ends at a turnstile.
const STREET: &str = "floor = [{ rect = [0, 0, 30, 4] }]
    exit = [{ line = [[30, 1.5], [30, 2.5]], max_flow = 0.1 }]
    area = [{ rect = [26, 0, 29, 4] }]
    crowd = [{ rect = [0, 0, 30, 4], count = 200 }]";

fn densest(simulation: &mut Simulation, area: usize, seconds: f64) -> f64 {
    agents_at(simulation, seconds);
    simulation.series[area].samples.iter().map(|sample| sample.density).fold(0.0, f64::max)
}

#[test]
fn a_calm_crowd_that_waits_for_minutes_stays_loose() {
    let mut simulation = on_cpu(bundled("validation/calm-queue"), &[]);
    for area in [0, 1] {
        let density = densest(&mut simulation, area, 400.0);
        assert!((2.5..4.0).contains(&density), "area {area}: {density}");
    }
}

#[test]
fn people_stand_the_denser_the_more_they_want_to_be_first() {
    let [calm, keen, first] = ["0", "0.4", "1"].map(|motivation| {
        on_both(STREET, &[&format!("crowd.1.motivation={motivation}")])
            .map(|mut simulation| densest(&mut simulation, 0, 50.0))
    });
    for backend in 0..2 {
        let [calm, keen, first] = [calm, keen, first].map(|densities| densities[backend]);
        assert!(calm < 4.0 && keen > calm + 0.5 && first > keen + 0.5, "{calm}, {keen}, {first}");
    }
}

#[test]
fn an_inflow_that_backs_up_to_its_inlet_stays_loose() {
    let inflow = ["crowd.1.rect=[16, 0, 18, 4]", "crowd.1.rate=4", "crowd.1.count=600"];
    let mut simulation = on_cpu(STREET, &inflow);
    assert!(densest(&mut simulation, 0, 300.0) < 4.0);
    assert!(simulation.summary().unwrap().remaining_by_cause.waiting_to_enter > 0);
}

#[test]
fn a_dense_crowd_that_nothing_holds_up_never_freezes() {
    for (width, density) in [(1.2, 3.0), (2.4, 2.8), (2.4, 4.0), (6.0, 3.4), (6.0, 5.6)] {
        let settings = [
            &format!("floor.corridor.rect=[0, 0, 8, {width}]"),
            &format!("crowd.east.density={density}"),
            "run.max_time=300",
        ];
        let mut simulation = on_cpu(bundled("validation/corridor"), &settings);
        assert_eq!(simulation.run().unwrap(), Status::TimedOut);
        let last = simulation.series[0].samples.iter().rev().take(60);
        let speed = last.map(|sample| sample.speeds.unwrap()[1]).sum::<f64>() / 60.0;
        // The slowest that was measured, on the Jamarat bridge, is 0.06 m/s.
        assert!(speed > 0.04, "{width} m, {density}/m2: {speed} m/s");
    }
}

#[test]
fn the_flow_sags_as_a_long_run_goes_on() {
    let mut simulation = on_cpu(bundled("validation/basigo"), &[]);
    let counts = [10.0, 30.0, 90.0, 110.0].map(|time| {
        agents_at(&mut simulation, time);
        f64::from(simulation.summary().unwrap().counters["middle"].count)
    });
    // Measured: from 7.6 to 5.8 a second.
    assert_near((counts[3] - counts[2]) / (counts[1] - counts[0]), 5.8 / 7.6, 0.12);
}

#[test]
fn other_models_refuse_a_motivation() {
    for model in &MODELS[1..] {
        let message = refusal(bundled("room"), &[model, "crowd.visitors.motivation=1"]);
        assert_says(&message, &["cannot honour `motivation` of crowd \"visitors\""]);
    }
}

#[test]
fn an_arch_at_a_narrow_gate_breaks_though_those_behind_wait() {
    for seed in 1..=120 {
        let summary =
            finish(&mut on_cpu(bundled("validation/gate"), &[&format!("run.seed={seed}")]));
        // 63 people at the measured 1.08 a second, and a third more.
        assert!(summary.simulated_time < 78.0, "seed {seed}: {} s", summary.simulated_time);
    }
}
