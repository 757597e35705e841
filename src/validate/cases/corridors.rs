//! Speed against density.

use crate::error::Result;
use crate::model::records::Person;
use crate::output::plot::Plot;
use crate::sim::Simulation;
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::{Official, Ours};
use crate::validate::rig::{Rig, run_until, set, speed_since, sweep};
use crate::validate::statistics::{interpolate, lane_order, largest, mean, means, smallest};

/// Persons a square metre, and measured metres a second.
const ONE_WAY: [(f64, f64); 8] = [
    (0.55, 1.40),
    (1.15, 1.21),
    (1.55, 1.00),
    (1.8, 0.95),
    (2.4, 0.54),
    (2.8, 0.33),
    (3.4, 0.18),
    (4.0, 0.11),
];
const TWO_WAY: [(f64, f64); 5] = [(0.5, 1.44), (0.9, 1.21), (1.5, 0.87), (2.1, 0.60), (2.5, 0.51)];
const SPEED_TOLERANCE: f64 = 0.12;
const RIMEA_4_DENSITIES: [f64; 7] = [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

/// Persons a metre, and the 10th and 90th percentile of measured speeds, after RiMEA 16.
const SINGLE_FILE: [(f64, f64, f64); 12] = [
    (0.3, 0.840, 1.473),
    (0.5, 0.708, 1.389),
    (0.7, 0.598, 1.305),
    (0.9, 0.448, 1.101),
    (1.1, 0.316, 0.840),
    (1.3, 0.187, 0.608),
    (1.5, 0.112, 0.485),
    (1.7, 0.071, 0.382),
    (1.9, 0.048, 0.314),
    (2.1, 0.035, 0.270),
    (2.5, 0.022, 0.220),
    (2.9, 0.017, 0.196),
];
/// Metres.
const RING: f64 = 26.85;

/// Runs to the end, and gives the mean speed over the second half.
pub(super) fn steady_speed(simulation: &mut Simulation) -> Result<f64> {
    simulation.run()?;
    Ok(speed_since(&simulation.series[0].samples, simulation.world.scenario.max_time / 2.0))
}

fn speed_plot() -> Plot {
    Plot::new("density, persons/m2", "speed, m/s")
}

fn compare(found: &mut Findings, measured: &[(f64, f64)], speeds: &[f64]) {
    for ((density, target), speed) in measured.iter().zip(speeds) {
        found.near(Ours, &format!("speed at {density}/m2, m/s"), *speed, *target, SPEED_TOLERANCE);
    }
    let densities: Vec<f64> = measured.iter().map(|(density, _)| *density).collect();
    found.plots.push(
        speed_plot().reference("laboratory", measured).simulated("Throng", &densities, speeds),
    );
}

fn one_way_speed(rig: &Rig, density: f64) -> Result<f64> {
    rig.mean("corridor", set!["crowd.east.density={density}"], steady_speed)
}

pub(super) fn one_way(rig: &Rig, found: &mut Findings) -> Result<()> {
    compare(found, &ONE_WAY, &sweep(&ONE_WAY, |(density, _)| one_way_speed(rig, density))?);
    Ok(())
}

fn order(simulation: &mut Simulation) -> Result<f64> {
    let people = simulation.people()?;
    let routes = &simulation.world.terrain.routes;
    let sided = |person: &Person| (person.position.y, routes[person.route() as usize].crowd == 0);
    Ok(lane_order(&people.iter().map(sided).collect::<Vec<_>>()))
}

pub(super) fn two_way(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = sweep(&TWO_WAY, |(density, _)| {
        let half = density / 2.0;
        let settings = set![
            "floor.corridor.rect=[0, 0, 20, 3.6]",
            "crowd.east.density={half}",
            "crowd.west.density={half}"
        ];
        rig.each("corridor", settings, |simulation| {
            let (mixed, speed) = (order(simulation)?, steady_speed(simulation)?);
            let at_end = speed_since(&simulation.series[0].samples, simulation.time() - 15.0);
            Ok([speed, at_end, mixed, order(simulation)?])
        })
    })?;
    let speeds: Vec<f64> = runs.iter().map(|runs| means(runs)[0]).collect();
    compare(found, &TWO_WAY, &speeds);
    let one_way = sweep(&TWO_WAY[2..], |(density, _)| {
        let settings = set!["floor.corridor.rect=[0, 0, 20, 3.6]", "crowd.east.density={density}"];
        Ok(density * rig.mean("corridor", settings, steady_speed)?)
    })?;
    let capacity =
        largest(TWO_WAY.iter().zip(&speeds).map(|((density, _), speed)| density * speed));
    found.at_most(Ours, "highest flow against that of one-way", capacity / largest(one_way), 1.0);
    let all = runs.concat();
    found.at_least(
        Ours,
        "no deadlock: slowest last 15 s of any run, m/s",
        smallest(all.iter().map(|run| run[1])),
        0.2,
    );
    let [.., mixed, sorted] = means(&all);
    found.report("lane order at the start", &[mixed], "0 mixed, 1 sorted");
    found.at_least(Ours, "lane order at the end", sorted, 0.6);
    Ok(())
}

fn judge_rimea_4(found: &mut Findings, speeds: &[f64]) {
    for (&density, &speed) in
        RIMEA_4_DENSITIES.iter().zip(speeds).filter(|(density, _)| **density <= 3.0)
    {
        found.near(
            Ours,
            &format!("speed at {density}/m2, m/s"),
            speed,
            interpolate(&ONE_WAY, density),
            0.2,
        );
    }
    found.falling(Ours, "speed at 0.5, 1, 2, 3, 4, 5, 6/m2, m/s", speeds);
    found.at_least(
        Ours,
        "nobody drifts backward: lowest speed, m/s",
        smallest(speeds.iter().copied()),
        0.0,
    );
}

/// RiMEA 4's street cut short and wrapped, which is cheap enough to calibrate with.
fn street_speed(rig: &Rig, density: f64) -> Result<f64> {
    let settings = set![
        "floor.corridor.rect=[0, 0, 8, 10]",
        "run.max_time=30",
        "crowd.east.density={density}",
        "crowd.east.speed={{ uniform = [1.2, 1.4] }}"
    ];
    rig.mean("corridor", settings, steady_speed)
}

pub(super) fn street(rig: &Rig, found: &mut Findings) -> Result<()> {
    let speeds = sweep(&RIMEA_4_DENSITIES, |density| street_speed(rig, density))?;
    judge_rimea_4(found, &speeds);
    // From Hermes to the Jamarat bridge, whose densities are scaled by 0.7 for European bodies.
    found.within(Ours, "speed at 4/m2, m/s", speeds[4], 0.11..=0.21);
    found.at_least(Ours, "speed at 5.6/m2, m/s", street_speed(rig, 5.6)?, 0.04);
    Ok(())
}

pub(super) fn rimea_4(rig: &Rig, found: &mut Findings) -> Result<()> {
    // The three boxes stand in for more seeds, at 300 million agent-steps each.
    let rig = rig.with_seeds(1);
    let boxes = |settings: &[String]| {
        let runs = rig.each("long-corridor", settings, |simulation| {
            simulation.run()?;
            Ok([0, 1, 2].map(|area| speed_since(&simulation.series[area].samples, 10.0)))
        });
        runs.map(|runs| runs[0])
    };
    let speeds =
        sweep(&RIMEA_4_DENSITIES, |density| boxes(set!["crowd.people.density={density}"]))?;
    let averaged: Vec<f64> = speeds.iter().map(|boxes| mean(*boxes)).collect();
    judge_rimea_4(found, &averaged);
    let flows: Vec<f64> =
        averaged.iter().zip(RIMEA_4_DENSITIES).map(|(speed, density)| speed * density).collect();
    let mut plot = speed_plot().reference("measured, 2.4 m wide", &ONE_WAY);
    for (area, label) in ["main box", "box beside", "box upstream"].into_iter().enumerate() {
        plot = plot.simulated(
            label,
            &RIMEA_4_DENSITIES,
            &speeds.iter().map(|boxes| boxes[area]).collect::<Vec<_>>(),
        );
    }
    let measured_flows = ONE_WAY.map(|(density, speed)| (density, density * speed));
    let flow_plot = Plot::new("density, persons/m2", "flow, persons/(m s)")
        .reference("measured, 2.4 m wide", &measured_flows);
    found
        .plots
        .extend([plot, flow_plot.simulated("mean of the boxes", &RIMEA_4_DENSITIES, &flows)]);

    let in_lane = sweep(&[500, 1000, 1500, 2000, 2500], |count| {
        let settings = set![
            "floor.corridor.rect=[0, 4.75, 1000, 5.25]",
            "crowd.people.line=[[0.2, 5], [999.8, 5]]",
            "crowd.people.count={count}",
            "area.beside.rect=[501, 4, 503, 6]"
        ];
        boxes(settings).map(mean)
    })?;
    found.falling(Ours, "speed in one lane at 0.5, 1, 1.5, 2, 2.5/m, m/s", &in_lane);
    Ok(())
}

pub(super) fn rimea_16(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = sweep(&SINGLE_FILE, |(density, ..)| {
        let count = (density * RING).round() as usize;
        rig.each("single-file", set!["crowd.people.count={count}"], |simulation| {
            let mut overtakes = 0;
            for second in 1..=simulation.world.scenario.max_time as u32 {
                run_until(simulation, second.into())?;
                // In order, the ids go once round the ring, so x falls just once.
                let people = simulation.people_by_id()?;
                overtakes += (0..count)
                    .filter(|&id| people[(id + 1) % count].position.x < people[id].position.x)
                    .count()
                    - 1;
            }
            Ok([steady_speed(simulation)?, overtakes as f64])
        })
    })?;
    let speeds: Vec<f64> = runs.iter().map(|runs| means(runs)[0]).collect();
    let inside = SINGLE_FILE
        .iter()
        .zip(&speeds)
        .map(|((_, low, high), speed)| f64::from((low..=high).contains(&speed)));
    found.at_least(
        Ours,
        "densities with a speed inside the measured band, %",
        100.0 * mean(inside),
        75.0,
    );
    found.within(
        Ours,
        "changes of order",
        largest(runs.concat().iter().map(|run| run[1])),
        0.0..=0.0,
    );
    found.report(
        "speed at 0.7, 1.1, 1.5, 2.1/m, m/s",
        &[2, 4, 6, 9].map(|row| speeds[row]),
        "medians 0.98, 0.52, 0.27, 0.13",
    );
    let plot = Plot::new("density, persons/m", "speed, m/s")
        .reference("measured, 10 and 90 %", &SINGLE_FILE.map(|(density, low, _)| (density, low)))
        .reference("", &SINGLE_FILE.map(|(density, _, high)| (density, high)));
    found.plots.push(plot.simulated("Throng", &SINGLE_FILE.map(|(density, ..)| density), &speeds));
    Ok(())
}

pub(super) fn imo_12(rig: &Rig, found: &mut Findings) -> Result<()> {
    let flows = sweep(&[2.0, 5.0], |density| Ok(density * one_way_speed(rig, density)?))?;
    found.falling(Official, "flow at 2 and 5/m2 (our densities), /(m s)", &flows);
    Ok(())
}
