//! The results of `throng bench`, as tables and as a chart.

use serde::Serialize;

use super::device::Kind;
use super::scaling::Measurement;
use super::whole_run::WholeRun;
use crate::output::plot::Plot;
use crate::output::text::{grouped, plain, table};
use crate::sim::{Status, Timer};

/// Where an adapter overtakes the CPU backend at its fastest.
#[derive(Serialize)]
pub(crate) struct Crossover {
    adapter: String,
    /// The smallest crowd from which it is faster at every size; none if it never is.
    people: Option<usize>,
}

#[derive(Serialize)]
pub(crate) struct Report {
    format: u32,
    version: &'static str,
    /// The vector instructions that the CPU backend used.
    simd: &'static str,
    pub measurements: Vec<Measurement>,
    crossovers: Vec<Crossover>,
    whole_runs: Vec<WholeRun>,
}

fn crossovers(measurements: &[Measurement]) -> Vec<Crossover> {
    let on_cpu = |people: usize| {
        let rows =
            measurements.iter().filter(|row| row.people == people && row.device.kind == Kind::Cpu);
        rows.map(|row| row.agent_steps_a_second).reduce(f64::max)
    };
    let crossover = |adapter: &str| {
        let rows = measurements.iter().rev().filter(|row| row.device.name == adapter);
        let faster = rows.take_while(|row| Some(row.agent_steps_a_second) > on_cpu(row.people));
        Crossover { adapter: adapter.to_owned(), people: faster.last().map(|row| row.people) }
    };
    let adapters = smallest(measurements)
        .filter(|row| row.device.kind != Kind::Cpu && on_cpu(row.people).is_some());
    adapters.map(|row| crossover(&row.device.name)).collect()
}

/// One row for each device.
fn smallest(measurements: &[Measurement]) -> impl Iterator<Item = &Measurement> {
    measurements.iter().take_while(|row| row.people == measurements[0].people)
}

fn number(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

fn with_header<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let rows: Vec<Vec<String>> =
        [header.map(str::to_owned)].into_iter().chain(rows).map(Vec::from).collect();
    table(&rows, &Vec::from_iter(1..N)) + "\n"
}

impl Report {
    /// `measurements` are in order of size.
    pub fn new(measurements: Vec<Measurement>, whole_runs: Vec<WholeRun>) -> Self {
        let (version, simd) = (env!("CARGO_PKG_VERSION"), crate::sim::simd_name());
        Self {
            format: 1,
            version,
            simd,
            crossovers: crossovers(&measurements),
            measurements,
            whole_runs,
        }
    }

    pub fn text(&self) -> String {
        let mut text = if self.whole_runs.is_empty() { self.scaling() } else { self.whole_runs() };
        let mut devices = self
            .measurements
            .iter()
            .map(|row| &row.device)
            .chain(self.whole_runs.iter().map(|run| &run.device));
        if devices.any(|device| device.kind == Kind::Software) {
            text += "A software adapter runs the shaders on the CPU. It says nothing about the speed of a GPU.\n";
        }
        text + &format!("Throng {}; the CPU backend uses {}.\n", self.version, self.simd)
    }

    fn scaling(&self) -> String {
        let header = [
            "device",
            "people",
            "M agent-steps/s",
            "range",
            "step ms",
            "x real time",
            "routes %",
            "set-up s",
            "process MB",
            "device MB",
            "agree %",
        ];
        let row = |row: &Measurement| {
            [
                row.device.name.clone(),
                grouped(row.people as u64),
                format!("{:.2}", row.agent_steps_a_second / 1e6),
                format!("{:.2}-{:.2}", row.least / 1e6, row.greatest / 1e6),
                format!("{:.3}", row.step_milliseconds),
                format!("{:.2}", row.real_time_factor),
                format!("{:.0}", row.routing_share * 100.0),
                format!("{:.2}", row.setup_seconds),
                number(row.process_megabytes, 0),
                number(row.device_megabytes.map(|[all, _]| all), 0),
                number(row.agreement.map(|share| share * 100.0), 1),
            ]
        };
        let mut text = with_header(header, self.measurements.iter().map(row));
        let largest = self.measurements.last().map_or(0, |row| row.people);
        text += &format!("Milliseconds in each pass, with {} people:\n", grouped(largest as u64));
        for row in self.measurements.iter().filter(|row| row.people == largest) {
            let passes =
                row.passes.iter().map(|pass| format!("{} {:.2}", pass.name, pass.milliseconds));
            let timer = match (row.passes_timed_by, row.device.kind) {
                (Timer::Timestamps, _) => "by its timestamps",
                (Timer::WallClock, Kind::Cpu) => "by the wall clock",
                (Timer::WallClock, _) => "by the wall clock, each with a submit and a wait",
            };
            let passes = passes.collect::<Vec<_>>().join(", ");
            text += &format!("  {}, {timer}: {passes}\n", row.device.name);
        }
        text += "\n";
        for Crossover { adapter, people } in &self.crossovers {
            text += &match people {
                Some(people) => format!(
                    "{adapter} overtakes the CPU from {} people.\n",
                    grouped(*people as u64)
                ),
                None => format!("{adapter} does not overtake the CPU.\n"),
            };
        }
        text + "`agree` is the share of people within 1 cm of where the first device has them, after 2 s.\n"
    }

    fn whole_runs(&self) -> String {
        let header = [
            "device",
            "ends at s",
            "took s",
            "M agent-steps/s",
            "routes %",
            "full step ms",
            "at 1 % ms",
            "set-up s",
            "process MB",
        ];
        let row = |run: &WholeRun| {
            [
                run.device.name.clone(),
                format!(
                    "{:.1}{}",
                    run.simulated_time,
                    if run.status == Status::Evacuated { "" } else { ", not all out" }
                ),
                format!("{:.1}", run.step_seconds),
                format!("{:.2}", run.agent_steps_a_second / 1e6),
                format!("{:.0}", run.routing_share * 100.0),
                number(run.full_step_milliseconds, 2),
                number(run.late_step_milliseconds, 2),
                format!("{:.2}", run.setup_seconds),
                number(run.process_megabytes, 0),
            ]
        };
        format!(
            "{}\n\n{}",
            plain(&self.whole_runs[0].scenario),
            with_header(header, self.whole_runs.iter().map(row))
        )
    }

    pub fn chart(&self) -> String {
        let line = |plot: Plot, first: &Measurement| {
            let rows = self.measurements.iter().filter(|row| row.device.name == first.device.name);
            let (people, rates): (Vec<f64>, Vec<f64>) =
                rows.map(|row| (row.people as f64, row.agent_steps_a_second / 1e6)).unzip();
            plot.simulated(&first.device.name, &people, &rates)
        };
        smallest(&self.measurements)
            .fold(Plot::new("people", "million agent-steps a second").by_decades(), line)
            .svg()
    }
}
