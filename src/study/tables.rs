//! A study's findings as tables and sentences, for the terminal, the report and the CSV files.

use std::collections::BTreeSet;
use std::path::Path;

use super::design::Job;
use super::findings::{Findings, Outcome};
use super::lock::Lock;
use super::record::{Ending, MODEL_REVISION};
use super::search::Aim;
use super::statistics::{Estimate, RUNS_FOR_A_BOUND};
use crate::error::Result;
use crate::files::write_file;
use crate::output::json;
use crate::output::table::{Kind, Rows, cell, header};
use crate::output::text::{assessment, decimal, plain, table};

fn endings(outcome: &Outcome) -> String {
    let unfinished = outcome.statuses.iter().filter(|(ending, _)| **ending != Ending::Evacuated);
    let words: Vec<String> = unfinished
        .map(|(ending, count)| {
            format!("{count} {}", ending.name().replace('_', " ").to_uppercase())
        })
        .collect();
    if words.is_empty() {
        outcome.runs.to_string()
    } else {
        format!("{}: {}", outcome.runs, words.join(", "))
    }
}

fn with_margin(estimate: Estimate, places: usize) -> String {
    decimal(estimate.mean, places)
        + &estimate.margin().map_or(String::new(), |margin| format!(" ± {margin:.places$}"))
}

impl Findings<'_> {
    /// With a header. It is empty if nothing of the kind was measured.
    pub(super) fn rows(&self, aim: Aim) -> Vec<Vec<String>> {
        let places = usize::from(aim == Aim::Time);
        let row = |outcome: &Outcome| {
            let estimate =
                if aim == Aim::Load { outcome.peak_load? } else { outcome.evacuation_time };
            let [lower, upper] = estimate
                .p95_interval
                .map(|bound| bound.map_or("?".to_owned(), |bound| format!("{bound:.places$}")));
            let difference = outcome.difference(aim).map(|difference| {
                format!("{:+.places$}", difference.mean)
                    + &difference.interval.map_or(String::new(), |[low, high]| {
                        format!(" ± {:.places$}", (high - low) / 2.0)
                    })
            });
            let mut cells = vec![
                plain(outcome.label),
                endings(outcome),
                with_margin(estimate, places),
                decimal(estimate.standard_deviation, places),
                format!("{} ({lower} to {upper})", decimal(estimate.p95, places)),
                decimal(estimate.max, places),
            ];
            cells.extend((self.variants.len() > 1).then(|| difference.unwrap_or("-".to_owned())));
            Some(cells)
        };
        let mut rows: Vec<Vec<String>> = self.ranked().into_iter().filter_map(row).collect();
        let title = if aim == Aim::Load { "Peak load, N/m" } else { "Evacuation time, s" };
        let header =
            [title, "Runs", "Mean", "Deviation", "95th percentile", "Worst", "Against the first"];
        if let Some(width) = rows.first().map(Vec::len) {
            rows.insert(0, header[..width].iter().map(|name| (*name).to_owned()).collect());
        }
        rows
    }

    /// What a reader must not miss.
    pub(super) fn warnings(&self) -> Vec<String> {
        let records = || self.variants.iter().flat_map(|outcome| &outcome.records);
        let unfinished: usize = self.variants.iter().map(Outcome::unfinished).sum();
        let mut warnings: Vec<String> = [
            (self.missing_runs > 0, format!("The study is incomplete: {} runs are missing.", self.missing_runs)),
            (unfinished > 0, format!("In {unfinished} runs not everyone got out. They count as endless, so their variants have no mean.")),
            (self.precision_reached == Some(false), "The precision that was asked for is not reached.".to_owned()),
            (self.devices.len() > 1, "The runs were made on several devices, and a row repeats to the bit only on its own.".to_owned()),
            (records().any(|record| record.model_revision != MODEL_REVISION && record.status != Ending::Refused), "Some runs were made by a release whose model gave other results. Repeat the study in a new folder.".to_owned()),
            (records().any(|record| !record.is_validated && record.status != Ending::Refused), "Some runs have what-if settings, which are not validated against measured crowds.".to_owned()),
        ]
        .into_iter()
        .filter_map(|(applies, warning)| applies.then_some(warning))
        .collect();
        let refusal = |outcome: &Outcome| {
            Some(format!(
                "{}: {}",
                outcome.label,
                outcome.records.iter().find(|record| record.status == Ending::Refused)?.reason
            ))
        };
        warnings.extend(self.variants.iter().filter_map(refusal).take(10));
        warnings
    }

    /// The answer to a stress test or a search.
    pub(super) fn verdict(&self) -> Option<String> {
        if let Some(search) = &self.design.search {
            let settings: Vec<String> = self
                .design
                .variants
                .get(1)?
                .settings
                .iter()
                .map(|(key, value)| format!("{key}={value}"))
                .collect();
            let result = match self.tuning_confirmed? {
                true => "it is confirmed to be better than the scenario as given",
                false => "it is NOT confirmed to be better than the scenario as given",
            };
            return Some(format!(
                "The best of {} candidates, on {} seed{} each, is {}. On {} fresh seeds {result}.",
                self.trials.len(),
                search.seeds.clone().count(),
                if search.seeds.clone().count() == 1 { "" } else { "s" },
                settings.join(", "),
                self.design.runs
            ));
        }
        let worst =
            *self.ranked().get(1).filter(|_| self.design.closes_exits && self.missing_runs == 0)?;
        let lowest = worst
            .evacuation_time_difference
            .and_then(|difference| difference.interval)
            .map(|[low, _]| low);
        let is_rival = |other: &&Outcome| {
            other
                .evacuation_time_difference
                .and_then(|difference| difference.interval)
                .zip(lowest)
                .is_some_and(|([_, high], lowest)| high >= lowest)
        };
        let rivals = match self.ranked().into_iter().skip(2).filter(is_rival).count() {
            0 => String::new(),
            count => {
                format!(" The intervals of {count} more overlap its own, so their order is open.")
            }
        };
        Some(match worst.evacuation_time_difference {
            Some(difference) => {
                format!("The worst case is {}, at {:+.1} s.{rivals}", worst.label, difference.mean)
            }
            None => {
                format!("The worst case is {}, which leaves the most people inside.", worst.label)
            }
        })
    }

    pub(super) fn basis_of_verdict(&self) -> String {
        let few = if self.design.runs < 20 {
            " From so few runs, that may well be too kind."
        } else {
            ""
        };
        format!(
            "The verdict rests on the 95th percentile of {} runs, under the worse profile for each criterion.{few}",
            self.design.runs
        )
    }

    pub(super) fn method(&self) -> String {
        let bound = match (self.design.runs as usize) < RUNS_FOR_A_BOUND {
            true => format!(
                " The 95th percentile has an upper bound only from {RUNS_FOR_A_BOUND} runs on."
            ),
            false => String::new(),
        };
        format!(
            "± and brackets are 95 % confidence intervals. They cover the chance of the seed, not errors of the model.{bound}"
        )
    }

    pub fn text(&self) -> String {
        let tables = [Aim::Time, Aim::Load]
            .map(|aim| self.rows(aim))
            .into_iter()
            .filter(|rows| !rows.is_empty());
        let mut text: String =
            tables.map(|rows| table(&rows, &[1, 2, 3, 4, 5, 6]) + "\n").collect();
        let mut assessed = self
            .ranked()
            .into_iter()
            .filter_map(|it| Some((it.label, it.assessment.as_ref()?)))
            .peekable();
        let basis = assessed.peek().map(|_| self.basis_of_verdict());
        text.extend(assessed.map(|(label, it)| format!("{}: {}\n", plain(label), assessment(it))));
        text.extend(
            basis
                .into_iter()
                .chain(self.verdict())
                .chain(self.warnings())
                .chain([self.method()])
                .map(|line| plain(&line) + "\n"),
        );
        text
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let _lock = Lock::on(folder)?;
        self.runs().write(&folder.join("runs.csv"))?;
        if let Some(search) = &self.design.search {
            let keys = search.ranges.iter().map(|range| range.key.as_str());
            let rows = self
                .trials
                .iter()
                .map(|trial| trial.values.iter().cloned().chain([cell(trial.result(), 2)]));
            Rows::new(header(keys.chain(["mean"]), &[], &[]), rows)
                .write(&folder.join("search.csv"))?;
            if let Some(winner) = self.design.variants.get(1) {
                write_file(
                    &folder.join("tuned.toml"),
                    self.design.scenario(winner, self.design.first_seed)?.to_toml(),
                )?;
            }
        }
        write_file(&folder.join("report.html"), self.html())?;
        write_file(&folder.join("study.json"), json(self))
    }

    pub(super) fn runs(&self) -> Rows<'_> {
        let mut seen = BTreeSet::new();
        let settings = self.design.variants.iter().flat_map(|variant| &variant.settings);
        let keys: Vec<&str> =
            settings.map(|(key, _)| key.as_str()).filter(|key| seen.insert(*key)).collect();
        let runs = self
            .variants
            .iter()
            .flat_map(|outcome| outcome.records.iter().map(move |record| (outcome, record)));
        let has_alarm = runs.clone().any(|(_, record)| record.time_since_alarm.is_some());
        let fixed = "status,evacuation_time,time_50,time_90,time_95,simulated_time,agents,evacuated,remaining,fallen,peak_load,agent_steps,state_hash,variant,scenario,reason,command";
        let fixed = header(
            fixed.split(',').chain(has_alarm.then_some("time_since_alarm")),
            &["agents", "evacuated", "remaining", "fallen", "agent_steps"],
            &["status", "state_hash", "variant", "scenario", "reason", "command"],
        );
        let swept = keys.iter().map(|&key| (key.to_owned(), Kind::Setting));
        let names =
            [("seed".to_owned(), Kind::Count)].into_iter().chain(swept).chain(fixed).collect();
        let rows = runs.map(move |(outcome, record)| {
            let value = |key| outcome.settings.get(key).copied().unwrap_or_default().to_owned();
            let values = Vec::from_iter(keys.iter().map(value));
            let time =
                |percent: usize| record.curve.get(percent).map_or(String::new(), f64::to_string);
            let measured = [
                record.simulated_time,
                record.agents.into(),
                record.evacuated.into(),
                (record.agents - record.evacuated).into(),
                record.fallen.into(),
            ];
            let measured = measured.map(|number| {
                if record.status == Ending::Refused { String::new() } else { number.to_string() }
            });
            let command = self
                .design
                .command(Job { variant: outcome.variant, seed: record.seed }, &record.backend);
            ([record.seed.to_string()].into_iter().chain(values))
                .chain([record.status.name().to_owned(), time(100), time(50), time(90), time(95)])
                .chain(measured)
                .chain([
                    cell(record.peak_load, 0),
                    record.agent_steps.to_string(),
                    record.state_hash.clone(),
                ])
                .chain(
                    [outcome.label, outcome.scenario, &record.reason, &command].map(str::to_owned),
                )
                .chain(has_alarm.then(|| cell(record.time_since_alarm, 2)))
        });
        Rows::new(names, rows)
    }
}
