//! The standard tests and the laboratory experiments, run from ordinary scenario files.

mod cases;
mod finding;
pub(crate) mod report;
mod rig;
mod statistics;

use rayon::prelude::*;
use serde::Serialize;

pub(crate) use self::finding::{Findings, Verdict};
pub(crate) use self::rig::Rig;

use self::cases::CASES;
use crate::error::{Error, Result};
use crate::problem::suggest;

/// One test or experiment.
pub(crate) struct Case {
    pub name: &'static str,
    pub title: &'static str,
    /// Whether `--quick` includes it.
    is_quick: bool,
    run: fn(&Rig, &mut Findings) -> Result<()>,
}

#[derive(Serialize)]
pub(crate) struct Outcome {
    pub name: &'static str,
    pub title: &'static str,
    #[serde(flatten)]
    pub findings: Findings,
}

/// The cases whose names start with one of `names`, short of a number; all if none is given.
pub(crate) fn select(names: &[String], quick: bool) -> Result<Vec<&'static Case>> {
    let matches = |case: &Case, name: &str| {
        case.name
            .strip_prefix(&name.to_lowercase())
            .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    if let Some(name) = names.iter().find(|name| !CASES.iter().any(|case| matches(case, name))) {
        return Err(Error::input(
            format!("there is no case `{name}`"),
            suggest(name, CASES.iter().map(|case| case.name)),
        ));
    }
    let is_wanted = |case: &&Case| match names {
        [] => case.is_quick || !quick,
        _ => names.iter().any(|name| matches(case, name)),
    };
    Ok(CASES.iter().filter(is_wanted).collect())
}

/// Runs cases side by side on the current rayon pool, and calls `done` after each.
pub(crate) fn run(cases: &[&Case], rig: &Rig, done: impl Fn() + Sync) -> Result<Vec<Outcome>> {
    let run = |case: &&Case| {
        let mut findings = Findings::default();
        (case.run)(rig, &mut findings)?;
        done();
        Ok(Outcome { name: case.name, title: case.title, findings })
    };
    cases.par_iter().with_max_len(1).map(run).collect()
}

/// How many checks have this verdict.
pub(crate) fn count(outcomes: &[Outcome], verdict: Verdict) -> usize {
    outcomes
        .iter()
        .flat_map(|outcome| &outcome.findings.checks)
        .filter(|check| check.verdict == verdict)
        .count()
}
