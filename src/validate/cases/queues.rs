//! How densely people queue, and what pushing does to a door.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::error::Result;
use crate::output::plot::Plot;
use crate::sim::Simulation;
use crate::validate::finding::Evidence::Laboratory;
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::Ours;
use crate::validate::rig::{Rig, exit_times, passed, set, sweep};
use crate::validate::statistics::{largest, mean, means, tail_exponent};

/// A motivation, and the persons a second and a square metre that were measured.
const GATE: [(f64, f64, f64); 2] = [(0.0, 1.08, 2.6), (1.0, 1.19, 5.6)];
/// Persons a square metre.
const CONCERT: f64 = 8.0;
/// Newtons. The first three are ours for no contact, soft contact and moderate pushing.
const PUSHING: [f64; 5] = [0.0, 30.0, 100.0, 300.0, 800.0];
/// Persons a second, at each of the first three.
const HURRIED_FLOW: f64 = 2.8;

fn density_during(simulation: &Simulation, seconds: RangeInclusive<f64>) -> f64 {
    let samples = simulation.series[0].samples.iter();
    mean(samples.filter(|sample| seconds.contains(&sample.time)).map(|sample| sample.density))
}

fn compare(found: &mut Findings, what: &str, value: f64, measured: f64) {
    found.near(Ours, what, value, measured, 0.15 * measured);
    found.note_error(Laboratory, measured);
}

pub(super) fn calm_queue(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = rig.each("calm-queue", &[], |simulation| {
        simulation.run()?;
        let samples = |area: usize| simulation.series[area].samples.iter();
        Ok([0, 1].map(|area| largest(samples(area).map(|sample| sample.density))))
    })?;
    for (area, place) in ["at the fence", "in the lane"].into_iter().enumerate() {
        let density = largest(runs.iter().map(|run| run[area]));
        found.at_most(Ours, &format!("highest density {place}, /m2"), density, 4.0);
    }
    Ok(())
}

pub(super) fn motivation(rig: &Rig, found: &mut Findings) -> Result<()> {
    for (motivation, measured_flow, measured_density) in GATE {
        let runs =
            rig.each("gate", set!["crowd.people.motivation={motivation}"], |simulation| {
                Ok([passed(simulation, "gate")?.flow, density_during(simulation, 10.0..=30.0)])
            })?;
        let ([flow, density], at) = (means(&runs), format!("0.5 m gate, motivation {motivation}"));
        compare(found, &format!("{at}: flow, /s"), flow, measured_flow);
        compare(found, &format!("{at}: density, /m2"), density, measured_density);
    }
    let density = rig.mean("concert", &[], |simulation| {
        simulation.run()?;
        Ok(density_during(simulation, 30.0..=60.0))
    })?;
    compare(found, "concert entrance: density, /m2", density, CONCERT);
    Ok(())
}

/// The flow of a crowd in full panic, from 4/m2, and the exponent of the tail of its time gaps.
fn pushed(rig: &Rig, width: f64, people: u32, pushing: f64) -> Result<[f64; 2]> {
    let (half, radius) = (width / 2.0, (f64::from(people) / 2.0 / PI).sqrt());
    let settings = set![
        "exit.door.line=[[-{half}, 0], [{half}, 0]]",
        "crowd.people.count={people}",
        "crowd.people.ring=[0, 0, 0, {radius}, 180, 360]",
        "panic.initial_share=1",
        "panic.fade_time=100000",
        "panic.pushing={pushing}"
    ];
    let runs = rig.each("edge-door", settings, |simulation| {
        let mut times = exit_times(simulation)?;
        times.sort_by(f64::total_cmp);
        let gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        Ok((1.0 / mean(gaps.iter().copied()), gaps))
    })?;
    let (flows, gaps): (Vec<f64>, Vec<Vec<f64>>) = runs.into_iter().unzip();
    Ok([mean(flows), tail_exponent(gaps.concat())])
}

pub(super) fn pushing(rig: &Rig, found: &mut Findings) -> Result<()> {
    // A tail needs many gaps.
    let narrow = sweep(&PUSHING, |force| pushed(&rig.with_seeds(3 * rig.seeds), 0.74, 95, force))?;
    let wide = sweep(&PUSHING, |force| pushed(rig, 2.0, 200, force))?;
    let column = |rows: &[[f64; 2]], at: usize| rows.iter().map(|row| row[at]).collect::<Vec<_>>();
    let (flows, tails) = (column(&narrow, 0), column(&narrow, 1));
    for (force, flow) in PUSHING.iter().zip(&flows).take(3) {
        compare(found, &format!("0.74 m door, {force} N: flow, /s"), *flow, HURRIED_FLOW);
    }
    found.at_most(Ours, "0.74 m door: flow at 800 N against 0 N", flows[4] / flows[0], 1.05);
    found.falling(Ours, "0.74 m door: tail exponent at 0 and 100 N", &[tails[0], tails[2]]);
    let forces = "at 0, 30, 100, 300, 800 N";
    found.report(
        &format!("0.74 m door: tail exponent {forces}"),
        &tails,
        "measured: 6.8, 5.5, 4.2",
    );
    found.report(
        &format!("2 m door: flow {forces}, /s"),
        &column(&wide, 0),
        "up to twice the calm 4.5",
    );
    found.report(&format!("2 m door: tail exponent {forces}"), &column(&wide, 1), "");
    for (at, label) in ["flow, persons/s", "exponent of the gaps' tail"].into_iter().enumerate() {
        let plot =
            Plot::new("pushing, N", label).simulated("0.74 m", &PUSHING, &column(&narrow, at));
        found.plots.push(plot.simulated("2 m", &PUSHING, &column(&wide, at)));
    }
    Ok(())
}
