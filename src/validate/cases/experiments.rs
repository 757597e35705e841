//! Flows of large crowds, in the laboratory and in drills.

use glam::DVec3;

use super::doors::{DOORS, door};
use crate::error::Result;
use crate::sim::{Simulation, Status};
use crate::validate::finding::Evidence::{self, Drill, Laboratory};
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::Ours;
use crate::validate::rig::{Rig, exit_times, middle_flow, passed, run_until, set, sweep};
use crate::validate::statistics::{largest, mean, means, middle_rate};

/// Metres of entrance and opening, the seconds between which the flow was counted, and persons a second.
type LongRun = (f64, f64, [f64; 2], f64);
const BASIGO_FITTED: [LongRun; 2] =
    [(5.0, 5.0, [15.0, 135.0], 6.4), (5.0, 3.0, [26.0, 186.0], 4.6)];
const BASIGO_HELD_OUT: [LongRun; 3] =
    [(2.0, 5.0, [16.0, 176.0], 4.2), (3.0, 5.0, [15.0, 145.0], 6.2), (5.0, 1.0, [23.0, 63.0], 2.1)];
/// Metres of inlet, people on each side, and persons a second through each metre of the stem.
const T_JUNCTION: [(f64, u32, f64); 4] =
    [(0.5, 67, 1.01), (0.8, 114, 1.51), (1.2, 152, 1.58), (2.4, 152, 1.66)];
const STEM_WIDTH: f64 = 2.4;
/// Persons a second.
const FOUR_WAY: f64 = 2.7;
const LIBRARY_STAIR: f64 = 0.68;
/// Persons a second through each metre of door. The width, in metres, is ours.
const THEATRE_DOOR: f64 = 0.96;
const THEATRE_WIDTH: f64 = 1.5;
/// The largest error of a single run.
const WORST_ERROR: f64 = 0.2;

/// If the pen is empty before the window ends, the flow is that until then.
fn long_run(rig: &Rig, (entrance, opening, [from, until], _): LongRun) -> Result<f64> {
    let (entrance, opening) = (entrance / 2.0, opening / 2.0);
    let settings = set![
        "floor.entrance.rect=[-9, -{entrance}, -8, {entrance}]",
        "floor.opening.rect=[4, -{opening}, 5, {opening}]"
    ];
    rig.mean("basigo", settings, |simulation| {
        run_until(simulation, from)?;
        let before = simulation.summary()?.counters["middle"].count;
        let status = run_until(simulation, until)?;
        let summary = simulation.summary()?;
        let passage = summary.counters["middle"];
        let end = passage.last.filter(|_| passage.count == summary.agents).unwrap_or(until);
        let flow = f64::from(passage.count - before) / (end - from);
        Ok(if status == Status::Stalled { f64::NAN } else { flow })
    })
}

fn t_junction_flow(rig: &Rig, (inlet, people, _): (f64, u32, f64)) -> Result<f64> {
    let (south, north, count) = (-1.2 - inlet / 2.0, -1.2 + inlet / 2.0, 2 * people);
    let settings =
        set!["floor.inlets.rect=[-9.5, {south}, -9, {north}]", "crowd.people.count={count}"];
    Ok(rig.mean("t-junction", settings, middle_flow)? / STEM_WIDTH)
}

fn library_flow(rig: &Rig) -> Result<f64> {
    rig.mean("library-stair", &[], |simulation| Ok(passed(simulation, "door")?.flow))
}

fn theatre_flow(rig: &Rig) -> Result<f64> {
    let half = THEATRE_WIDTH / 2.0;
    let settings = set![
        "floor.opening.rect=[10, -{half}, 10.2, {half}]",
        "floor.room-1.rect=[0, -8, 10, 8]",
        "floor.room-2.rect=[10.2, -8, 20.2, 8]",
        "counter.first.line=[[10.1, -1], [10.1, 1]]",
        "exit.goal.line=[[20.2, -8], [20.2, 8]]",
        "crowd.people.rect=[0, -8, 10, 8]",
        "crowd.people.count=250"
    ];
    Ok(rig.mean("bottleneck", settings, |run| Ok(passed(run, "first")?.flow))? / THEATRE_WIDTH)
}

/// Compares each flow with its measurement, and holds their mean error to `most` percent.
fn compare(found: &mut Findings, rows: impl Iterator<Item = (String, f64, f64)>, most: f64) {
    let mut errors = Vec::new();
    for (what, flow, measured) in rows {
        found.near(Ours, &what, flow, measured, WORST_ERROR * measured);
        found.note_error(Laboratory, measured);
        errors.push((flow / measured - 1.0).abs());
    }
    found.at_most(Ours, "mean error, %", 100.0 * mean(errors), most);
}

fn long_runs(rig: &Rig, found: &mut Findings, runs: &[LongRun]) -> Result<()> {
    let flows = sweep(runs, |run| long_run(rig, run))?;
    let rows = runs.iter().zip(flows).map(|((entrance, opening, _, measured), flow)| {
        (format!("flow with entrance {entrance} m, opening {opening} m, /s"), flow, *measured)
    });
    compare(found, rows, 15.0);
    Ok(())
}

pub(super) fn basigo_fitted(rig: &Rig, found: &mut Findings) -> Result<()> {
    long_runs(rig, found, &BASIGO_FITTED)
}

pub(super) fn basigo_held_out(rig: &Rig, found: &mut Findings) -> Result<()> {
    long_runs(rig, found, &BASIGO_HELD_OUT)
}

pub(super) fn t_junction(rig: &Rig, found: &mut Findings) -> Result<()> {
    let flows = sweep(&T_JUNCTION, |run| t_junction_flow(rig, run))?;
    let rows = T_JUNCTION.iter().zip(flows).map(|((inlet, _, measured), flow)| {
        (format!("flow in the stem with inlets of {inlet} m, /(m s)"), flow, *measured)
    });
    compare(found, rows, 10.0);
    Ok(())
}

/// Runs to the end: persons a second who leave the square by their own arm, over the middle 80 %.
fn four_way_flow(simulation: &mut Simulation) -> Result<f64> {
    /// The crowds' directions, in order.
    const ARMS: [DVec3; 4] = [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
    let mut times = vec![f64::NAN; simulation.world.head_count()];
    let each = times.len() / ARMS.len();
    while run_until(simulation, simulation.time() + 0.5)? == Status::Running {
        for agent in simulation.agents()? {
            let id = agent.id as usize;
            if DVec3::from(agent.position).dot(ARMS[id / each]) > 2.0 {
                times[id] = times[id].min(simulation.time());
            }
        }
    }
    Ok(if simulation.status() == Status::Evacuated { middle_rate(times) } else { f64::NAN })
}

pub(super) fn four_way(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = rig.each("four-way", &[], |simulation| {
        let flow = four_way_flow(simulation)?;
        let density = largest(simulation.series[0].samples.iter().map(|sample| sample.density));
        Ok([flow, density, middle_flow(simulation)?, simulation.time()])
    })?;
    let [flow, density, at_exits, time] = means(&runs);
    found.near(Ours, "flow out of the square, /s", flow, FOUR_WAY, WORST_ERROR * FOUR_WAY);
    found.note_error(Laboratory, FOUR_WAY);
    found.report("highest density in it, /m2", &[density], "measured: 5.1 to 5.8");
    found.report("flow at the exits, /s", &[at_exits], "");
    found.report("evacuation time, s", &[time], "");
    Ok(())
}

/// The percentage of the lowest storey's people among those who leave while both it and the stair queue.
fn share_from_the_floor(simulation: &mut Simulation) -> Result<f64> {
    let (world, times) = (simulation.world.clone(), exit_times(simulation)?);
    let is_lowest = |id: usize| {
        world.plan.walkable_areas[world.present[id].surface() as usize].level.number() == 1.0
    };
    let last = largest((0..times.len()).filter(|&id| is_lowest(id)).map(|id| times[id]));
    // By then the people from above have come down to the landing.
    let merging = (0..times.len()).filter(|&id| (30.0..=last).contains(&times[id]));
    Ok(100.0 * mean(merging.map(|id| f64::from(is_lowest(id)))))
}

/// The plans of these drills are not published, so ours stand in, and there is no limit.
pub(super) fn drills(rig: &Rig, found: &mut Findings) -> Result<()> {
    let mut report = |what: &str, value: f64, measured: f64, evidence: Evidence| {
        found.report(what, &[value], &format!("measured: {measured}"));
        found.note_error(evidence, measured);
    };
    report("flow down a library's stair of 0.75 m, /s", library_flow(rig)?, LIBRARY_STAIR, Drill);
    report("flow at a theatre's door, /(m s)", theatre_flow(rig)?, THEATRE_DOOR, Drill);
    let share =
        rig.mean("up-against-the-stream", set!["crowd.up.count=0"], share_from_the_floor)?;
    report("the floor's share of a merge on a landing, %", share, 50.0, Drill);
    Ok(())
}

pub(super) fn design_is_slower(rig: &Rig, found: &mut Findings) -> Result<()> {
    let rig = &rig.with_setting("model.profile=design");
    let mut hold = |what: &str, ratios: Vec<f64>| {
        found.at_most(Ours, &format!("highest flow against {what}"), largest(ratios), 1.0);
    };
    let at_door = |(width, people, measured)| {
        Ok(rig.mean("door", &door(width, people), |run| Ok(passed(run, "door")?.flow))? / measured)
    };
    hold("the measured doors", sweep(&DOORS, at_door)?);
    let runs = [&BASIGO_FITTED[..], &BASIGO_HELD_OUT].concat();
    hold("BaSiGo", sweep(&runs, |run| Ok(long_run(rig, run)? / run.3))?);
    hold("the T-junction", sweep(&T_JUNCTION, |run| Ok(t_junction_flow(rig, run)? / run.2))?);
    hold("the four-way crossing", vec![rig.mean("four-way", &[], four_way_flow)? / FOUR_WAY]);
    hold("the library's stair", vec![library_flow(rig)? / LIBRARY_STAIR]);
    hold("the theatre's door", vec![theatre_flow(rig)? / THEATRE_DOOR]);
    Ok(())
}
