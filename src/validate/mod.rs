//! The standard tests and the laboratory experiments, run from ordinary scenario files.

mod cases;
mod finding;
pub(crate) mod report;
mod rig;
mod statistics;

use rayon::prelude::*;

pub(crate) use self::finding::{Counts, HeldOut};
pub(crate) use self::rig::Rig;

use self::cases::{CASES, Case, SAME_AS_ISO};
use self::finding::{Findings, Outcome};
use crate::error::{Error, Result};
use crate::problem::suggest;

/// The cases whose names start with one of `names`, short of a number; all if none is given.
pub(crate) fn select(names: &[String], quick: bool) -> Result<Vec<&'static Case>> {
    let matches = |case: &Case, name: &str| {
        let others = SAME_AS_ISO.iter().filter(|(_, own)| *own == case.name).map(|(iso, _)| *iso);
        others.chain([case.name]).any(|known| {
            known
                .strip_prefix(&name.to_lowercase())
                .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
        })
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
        let mut findings = Findings::new(case.role);
        (case.run)(rig, &mut findings)?;
        done();
        Ok(Outcome { name: case.name, title: case.title, findings })
    };
    cases.par_iter().with_max_len(1).map(run).collect()
}
