//! People's choice of exit.

use crate::error::Result;
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::{Official, Ours};
use crate::validate::rig::{Rig, evacuation_time, passed, set, sweep};
use crate::validate::statistics::{largest, means};

/// Each with the longest that it may take, in seconds. With the nearer exit shut, the first two take 72
/// and 106 s. A split by hand takes 180 s in the third, and the exits of the last pass everyone in 97 s.
const QUEUES: [(&str, f64); 4] =
    [("capped-exit", 80.0), ("far-exit", 110.0), ("second-stair", 205.0), ("unequal-exits", 120.0)];
/// Percent of 134 people who queued at the familiar exit of a library (Hostikka and others 2007).
const AT_THE_FAMILIAR_EXIT: f64 = 78.0;
/// One person's choice is a matter of chance, and takes so many times the seeds.
const MORE_SEEDS: u64 = 10;

pub(super) fn queues_count(rig: &Rig, found: &mut Findings) -> Result<()> {
    let rows = sweep(&QUEUES, |(name, _)| {
        let runs = rig.each(name, &[], |simulation| {
            let (time, summary) = (evacuation_time(simulation)?, simulation.summary()?);
            let swinging = summary.route_choice.map_or(0, |choice| choice.changed_more_than_once);
            let changes = summary.route_choice.map_or(0.0, |choice| choice.changes_of_mind);
            Ok([time, changes, 100.0 * f64::from(swinging) / f64::from(summary.agents)])
        })?;
        Ok(means(&runs))
    })?;
    for ((name, most), [time, ..]) in QUEUES.into_iter().zip(&rows) {
        found.at_most(Ours, &format!("`{name}`, s"), *time, most);
    }
    found.report(
        "changes of mind a person in each",
        &rows.iter().map(|row| row[1]).collect::<Vec<_>>(),
        "",
    );
    found.at_most(
        Ours,
        "people who change it more than once, worst, %",
        largest(rows.iter().map(|row| row[2])),
        2.0,
    );
    Ok(())
}

pub(super) fn library(rig: &Rig, found: &mut Findings) -> Result<()> {
    let share = |settings: &[String]| {
        rig.mean("library", settings, |run| Ok(passed(run, "main")?.count / 1.34))
    };
    found.near(
        Ours,
        "share who take the familiar exit, %",
        share(&[])?,
        AT_THE_FAMILIAR_EXIT,
        10.0,
    );
    found.report(
        "the same if everyone knew both, %",
        &[share(set!["routing.assume=balanced"])?],
        "",
    );
    Ok(())
}

/// Percent of runs in which the first person takes the second exit of room Q. They start midway between the two.
fn taking_exit_2(rig: &Rig, settings: &[String]) -> Result<f64> {
    let settings = [set!["crowd.person.positions=[[5, 1]]"], settings].concat();
    rig.with_seeds(MORE_SEEDS * rig.seeds).mean("two-exits", &settings, |simulation| {
        let time = evacuation_time(simulation)?;
        Ok(if time.is_nan() {
            time
        } else {
            100.0 * f64::from(simulation.entries_and_exits()?[0].exit)
        })
    })
}

pub(super) fn iso_15(rig: &Rig, found: &mut Findings) -> Result<()> {
    let alone = taking_exit_2(rig, set!["crowd.person.familiar={{}}"])?;
    let with_another = set![
        "crowd=[{{ positions = [[5, 1]], familiar = {{}} }}, {{ positions = [[5, 2]], exits = 'second' }}]"
    ];
    let what = "runs that end at exit 2, alone and behind someone who goes there, %";
    found.rising(Official, what, &[alone, taking_exit_2(rig, with_another)?]);
    Ok(())
}

pub(super) fn iso_16(rig: &Rig, found: &mut Findings) -> Result<()> {
    let shares = sweep(&["", "second = 1"], |known| {
        taking_exit_2(rig, set!["crowd.person.familiar={{ {known} }}"])
    })?;
    found.rising(Official, "runs that end at exit 2, knowing neither and knowing it, %", &shares);
    Ok(())
}
