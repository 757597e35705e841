//! What a case found: figures beside what was expected, and plots.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::statistics::{largest, mean};
use crate::output::plot::Plot;

/// Who set a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Limit {
    /// The guideline.
    Official,
    /// This project, or another that runs the same tests.
    Ours,
}

/// Whether a check had a part in choosing the model's parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    /// It was fitted to or watched, or it reuses the runs of one that was. In doubt, it is this.
    Calibration,
    Independent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Pass,
    Miss,
    /// There is no limit to hold it to.
    Reported,
}

/// Where a crowd was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Evidence {
    Laboratory,
    /// In a building whose plan is not published, so that ours stands in for it.
    Drill,
}

/// How far a figure is from a measured one.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Deviation {
    pub evidence: Evidence,
    /// Of the measured figure; positive if Throng's is the greater.
    pub percent: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Check {
    pub what: String,
    /// The figures behind `measured`. A run that did not finish gives NaN, which passes no check.
    pub values: Vec<f64>,
    pub measured: String,
    pub expected: String,
    /// The values that pass, if that is a range.
    pub window: Option<[f64; 2]>,
    pub limit: Option<Limit>,
    pub role: Role,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Deviation>,
}

#[derive(Serialize)]
pub(crate) struct Findings {
    /// The case's, which each of its checks takes.
    role: Role,
    pub checks: Vec<Check>,
    #[serde(skip)]
    pub plots: Vec<Plot>,
}

#[derive(Serialize)]
pub(crate) struct Outcome {
    pub name: &'static str,
    pub title: &'static str,
    #[serde(flatten)]
    pub findings: Findings,
}

/// How many checks have each verdict.
#[derive(Serialize)]
pub(crate) struct Count {
    pub met: usize,
    pub missed: usize,
    pub reported: usize,
}

/// Kept apart, since a sum of those met would pass the fit off as evidence.
#[derive(Serialize)]
pub(crate) struct Counts {
    pub calibration: Count,
    pub independent: Count,
}

impl Counts {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let [calibration, independent] = [Role::Calibration, Role::Independent].map(|role| {
            let count = |verdict| {
                let checks = outcomes.iter().flat_map(|outcome| &outcome.findings.checks);
                checks.filter(|check| (check.role, check.verdict) == (role, verdict)).count()
            };
            let [met, missed, reported] =
                [Verdict::Pass, Verdict::Miss, Verdict::Reported].map(count);
            Count { met, missed, reported }
        });
        Self { calibration, independent }
    }

    pub fn missed(&self) -> usize {
        self.calibration.missed + self.independent.missed
    }
}

/// The errors against the experiments that were kept out of the fit, in percent.
#[derive(Serialize)]
pub(crate) struct HeldOut {
    pub evidence: Evidence,
    pub experiments: usize,
    pub mean_error: f64,
    pub worst_error: f64,
}

impl HeldOut {
    /// For each kind of evidence that was run.
    pub fn of(outcomes: &[Outcome]) -> Vec<Self> {
        let of = |evidence| {
            let checks = outcomes.iter().flat_map(|outcome| &outcome.findings.checks);
            let errors = checks
                .filter_map(|check| check.error.filter(|_| check.role == Role::Independent))
                .filter(move |error| error.evidence == evidence)
                .map(|error| error.percent.abs());
            let (mean_error, worst_error) = (mean(errors.clone()), largest(errors.clone()));
            Self { evidence, experiments: errors.count(), mean_error, worst_error }
        };
        let all = [Evidence::Laboratory, Evidence::Drill].map(of);
        all.into_iter().filter(|errors| errors.experiments > 0).collect()
    }
}

/// To about three figures.
pub(super) fn figure(value: f64) -> String {
    match value.abs() {
        _ if value.is_nan() => "unfinished".to_owned(),
        _ if value.fract() == 0.0 => format!("{value}"),
        ..0.1 => format!("{value:.3}"),
        ..20.0 => format!("{value:.2}"),
        _ => format!("{value:.1}"),
    }
}

impl Findings {
    pub fn new(role: Role) -> Self {
        Self { role, checks: Vec::new(), plots: Vec::new() }
    }

    fn push(
        &mut self,
        what: &str,
        values: &[f64],
        expected: String,
        judged: Option<(Limit, bool)>,
    ) {
        self.checks.push(Check {
            what: what.to_owned(),
            values: values.to_vec(),
            measured: values.iter().map(|value| figure(*value)).collect::<Vec<_>>().join(", "),
            expected,
            window: None,
            error: None,
            limit: judged.map(|(limit, _)| limit),
            role: self.role,
            verdict: match judged {
                _ if values.is_empty() || values.iter().any(|value| value.is_nan()) => {
                    Verdict::Miss
                }
                Some((_, true)) => Verdict::Pass,
                Some((_, false)) => Verdict::Miss,
                None => Verdict::Reported,
            },
        });
    }

    fn push_window(
        &mut self,
        limit: Limit,
        what: &str,
        value: f64,
        window: RangeInclusive<f64>,
        expected: String,
    ) {
        self.push(what, &[value], expected, Some((limit, window.contains(&value))));
        if let Some(check) = self.checks.last_mut() {
            check.window = Some([*window.start(), *window.end()]);
        }
    }

    /// Notes the measured figure that the last check stands beside.
    pub fn note_error(&mut self, evidence: Evidence, measured: f64) {
        if let Some(check) = self.checks.last_mut() {
            let percent = 100.0 * (check.values[0] / measured - 1.0);
            check.error = Some(Deviation { evidence, percent });
        }
    }

    /// An infinite end leaves that side open.
    pub fn within(&mut self, limit: Limit, what: &str, value: f64, window: RangeInclusive<f64>) {
        let expected = match (*window.start(), *window.end()) {
            (low, high) if low == high => figure(low),
            (f64::NEG_INFINITY, high) => format!("at most {}", figure(high)),
            (low, f64::INFINITY) => format!("at least {}", figure(low)),
            (low, high) => format!("{} to {}", figure(low), figure(high)),
        };
        self.push_window(limit, what, value, window, expected);
    }

    pub fn at_most(&mut self, limit: Limit, what: &str, value: f64, most: f64) {
        self.within(limit, what, value, f64::NEG_INFINITY..=most);
    }

    pub fn at_least(&mut self, limit: Limit, what: &str, value: f64, least: f64) {
        self.within(limit, what, value, least..=f64::INFINITY);
    }

    pub fn near(&mut self, limit: Limit, what: &str, value: f64, target: f64, tolerance: f64) {
        let expected = format!("{} ± {}", figure(target), figure(tolerance));
        self.push_window(limit, what, value, target - tolerance..=target + tolerance, expected);
    }

    pub fn rising(&mut self, limit: Limit, what: &str, values: &[f64]) {
        self.push(
            what,
            values,
            "rising".to_owned(),
            Some((limit, values.is_sorted_by(|a, b| a < b))),
        );
    }

    pub fn falling(&mut self, limit: Limit, what: &str, values: &[f64]) {
        self.push(
            what,
            values,
            "falling".to_owned(),
            Some((limit, values.is_sorted_by(|a, b| a > b))),
        );
    }

    /// `context` is something to compare with, or empty.
    pub fn report(&mut self, what: &str, values: &[f64], context: &str) {
        self.push(what, values, context.to_owned(), None);
    }
}
