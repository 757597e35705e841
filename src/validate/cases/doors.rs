//! Flow through doors and bottlenecks.

use std::f64::consts::PI;

use crate::error::Result;
use crate::output::plot::Plot;
use crate::sim::Simulation;
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::{Official, Ours};
use crate::validate::rig::{Rig, evacuation_time, passed, run_until, set, sweep};
use crate::validate::statistics::{largest, mean, means};

/// Width in metres, people, and measured persons a second.
pub(super) const DOORS: [(f64, u32, f64); 7] = [
    (0.5, 60, 1.10),
    (0.8, 80, 1.40),
    (1.0, 100, 1.87),
    (1.2, 120, 2.25),
    (2.4, 350, 5.80),
    (3.0, 350, 6.70),
    (5.0, 350, 11.58),
];
const WORST_DOOR_ERROR: f64 = 0.15;

fn half_circle(people: u32) -> Vec<String> {
    let radius = (2.0 * f64::from(people) / 3.0 / PI).sqrt();
    set!["crowd.people.count={people}", "crowd.people.ring=[0, 0, 0, {radius}, 180, 360]"].to_vec()
}

/// Settings for the `door` scenario.
pub(super) fn door(width: f64, people: u32) -> Vec<String> {
    let half = width / 2.0;
    [half_circle(people), set!["floor.door.rect=[-{half}, 0, {half}, 0.5]"].to_vec()].concat()
}

fn door_flow(simulation: &mut Simulation) -> Result<f64> {
    Ok(passed(simulation, "door")?.flow)
}

fn compare(found: &mut Findings, flows: &[f64]) {
    for ((width, _, target), flow) in DOORS.into_iter().zip(flows) {
        found.near(
            Ours,
            &format!("flow at {width} m, /s"),
            *flow,
            target,
            target * WORST_DOOR_ERROR,
        );
    }
    let plot = Plot::new("width, m", "flow, persons/s")
        .reference("laboratory", &DOORS.map(|(width, _, flow)| (width, flow)));
    found.plots.push(plot.simulated("Throng", &DOORS.map(|(width, ..)| width), flows));
}

pub(super) fn flows(rig: &Rig, found: &mut Findings) -> Result<()> {
    let flows =
        sweep(&DOORS, |(width, people, _)| rig.mean("door", &door(width, people), door_flow))?;
    compare(found, &flows);
    let errors = DOORS.iter().zip(&flows).map(|((.., target), flow)| (flow / target - 1.0).abs());
    found.at_most(Ours, "mean error, %", 100.0 * mean(errors), 7.0);
    Ok(())
}

pub(super) fn edge_flows(rig: &Rig, found: &mut Findings) -> Result<()> {
    let flows = sweep(&DOORS, |(width, people, _)| {
        let half = width / 2.0;
        let line = set!["exit.door.line=[[-{half}, 0], [{half}, 0]]"].to_vec();
        rig.mean("edge-door", &[half_circle(people), line].concat(), door_flow)
    })?;
    compare(found, &flows);
    Ok(())
}

/// SFPE allows 1.32 persons a second for each metre of width, less 0.15 m at either side.
pub(super) fn design_flows(rig: &Rig, found: &mut Findings) -> Result<()> {
    for (width, people) in [(1.0, 100), (2.4, 200), (5.0, 350)] {
        let settings = [
            &door(width, people)[..],
            set![
                "model.profile=design",
                "crowd.people.speed={{ normal = [1.34, 0.26], min = 0.5 }}"
            ],
        ];
        let (flow, code) = (rig.mean("door", &settings.concat(), door_flow)?, 1.32 * (width - 0.3));
        found.near(Ours, &format!("flow at {width} m against SFPE, /s"), flow, code, 0.25 * code);
    }
    Ok(())
}

pub(super) fn narrow_gate(rig: &Rig, found: &mut Findings) -> Result<()> {
    let rig = rig.with_seeds(10 * rig.seeds);
    let runs = rig.each("door", &door(0.5, 60), |simulation| {
        let time = evacuation_time(simulation)?;
        let mut steps: Vec<u32> =
            simulation.entries_and_exits()?.iter().map(|times| times.exit_step).collect();
        steps.sort_unstable();
        let longest = steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
        Ok((time.is_nan(), simulation.world.scenario.time_of(longest)))
    })?;
    let stalls = runs.iter().filter(|(is_stalled, _)| *is_stalled).count();
    found.within(
        Ours,
        &format!("runs of {} that did not empty", rig.seeds),
        stalls as f64,
        0.0..=0.0,
    );
    found.report(
        "longest pause between two people, s",
        &[largest(runs.iter().map(|(_, pause)| *pause))],
        "",
    );
    Ok(())
}

/// Calm people neither push a door's flow up nor crush each other, however many queue behind.
pub(super) fn large_queue(rig: &Rig, found: &mut Findings) -> Result<()> {
    let watch = set!["area=[{{ rect = [-2, -6, 2, -2] }}]"].to_vec();
    let runs = rig.each("door", &[door(2.0, 900), watch].concat(), |simulation| {
        run_until(simulation, 50.0)?;
        let late = simulation.series[0].samples.iter().filter(|sample| sample.time >= 30.0);
        let density = mean(late.map(|sample| sample.density));
        Ok([density, simulation.summary()?.counters["door"].flow.unwrap_or(f64::NAN)])
    })?;
    let [density, flow] = means(&runs);
    found.within(Ours, "density 2 to 6 m before a 2 m door, 900 people, /m2", density, 3.0..=6.0);
    found.near(
        Ours,
        "flow with 900 people against 200",
        flow / rig.mean("door", &door(2.0, 200), door_flow)?,
        1.0,
        0.15,
    );
    Ok(())
}

fn long_bottleneck(width: f64) -> Vec<String> {
    let (south, north) = (5.0 - width / 2.0, 5.0 + width / 2.0);
    set![
        "floor.opening.rect=[10, {south}, 15, {north}]",
        "floor.room-2.rect=[15, 0, 25, 10]",
        "exit.goal.line=[[25, 0], [25, 10]]"
    ]
    .to_vec()
}

fn time_to_empty(simulation: &mut Simulation) -> Result<f64> {
    Ok(passed(simulation, "first")?.last)
}

pub(super) fn rimea_12a(rig: &Rig, found: &mut Findings) -> Result<()> {
    let distances = [0.0, 1.0, 2.0, 5.0, 10.0];
    let times = sweep(&distances, |distance| {
        let x = 10.2 + distance;
        rig.mean("bottleneck", set!["exit.goal.rect=[{x}, 0, 21, 10]"], time_to_empty)
    })?;
    found.report(
        "time to empty, vanishing 0, 1, 2, 5, 10 m behind, s",
        &times,
        "least at 0, then level",
    );
    found.plots.push(
        Plot::new("distance at which people vanish, m", "time to empty room 1, s")
            .simulated("Throng", &distances, &times),
    );
    Ok(())
}

pub(super) fn rimea_12b(rig: &Rig, found: &mut Findings) -> Result<()> {
    let short = rig.mean("bottleneck", &[], time_to_empty)?;
    let long = rig.mean("bottleneck", &long_bottleneck(1.0), time_to_empty)?;
    found.rising(Official, "time to empty room 1, short and long, s", &[short, long]);
    Ok(())
}

pub(super) fn rimea_12c(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = rig.each("two-bottlenecks", &[], |simulation| {
        let flows = [passed(simulation, "first")?.flow, passed(simulation, "second")?.flow];
        Ok((flows, [0, 1].map(|room| simulation.series[room].samples.clone())))
    })?;
    let flows: Vec<[f64; 2]> = runs.iter().map(|(flows, _)| *flows).collect();
    found.report("flow at the first and second opening, /s", &means(&flows), "");
    let mut plot = Plot::new("time, s", "people, first seed");
    for (label, samples) in ["room 1", "room 2"].into_iter().zip(&runs[0].1) {
        let (times, people): (Vec<f64>, Vec<f64>) =
            samples.iter().map(|sample| (sample.time, f64::from(sample.people))).unzip();
        plot = plot.simulated(label, &times, &people);
    }
    found.plots.push(plot);
    Ok(())
}

pub(super) fn rimea_12d(rig: &Rig, found: &mut Findings) -> Result<()> {
    let widths = [0.8, 1.0, 1.2];
    let flows = sweep(&widths, |width| {
        rig.mean("bottleneck", &long_bottleneck(width), |run| Ok(passed(run, "first")?.flow))
    })?;
    found.rising(Official, "flow at 0.8, 1.0, 1.2 m, /s", &flows);
    for (width, flow) in widths.into_iter().zip(flows) {
        found.near(Ours, &format!("flow at {width} m, /s"), flow, 1.9 * width, 0.2 * 1.9 * width);
    }
    Ok(())
}

pub(super) fn imo_4(rig: &Rig, found: &mut Findings) -> Result<()> {
    let design = rig.each("small-room", set!["model.profile=design"], door_flow)?;
    found.at_most(Official, "highest flow, design profile, /s", largest(design), 1.33);
    let measured = rig.mean("small-room", set!["model.profile=measured"], door_flow)?;
    found.report("flow, measured profile, /s", &[measured], "laboratory: 1.7 to 2.0");
    Ok(())
}
