//! `throng bench`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::announce;
use super::flags::{Changes, Machine, Replacing};
use super::terminal::{note, print};
use crate::bench::report::Report;
use crate::bench::{Crowd, Device, Measurement, WholeRun};
use crate::error::{Error, Result};
use crate::files::write_file;
use crate::output::folder::Contents;
use crate::output::json;
use crate::output::text::grouped;

const FILES: Contents = Contents { files: &["bench.json", "bench.svg"], telltale: "measurements" };

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  throng bench --people 1000,100000 --out bench
  throng bench --whole stadium")]
#[command(
    mut_arg("backend", |flag| flag.help("Only the CPU, or only the adapters [default: all]").hide_default_value(true).hide_possible_values(true)),
    mut_arg("adapter", |flag| flag.help("Of the adapters, only those with this in their name")),
    mut_arg("threads", |flag| flag.help("Only this many CPU threads [default: one, and one for each core]"))
)]
pub(super) struct Arguments {
    /// Sizes of the crowd on the plaza
    #[arg(long, value_name = "N,N", value_delimiter = ',', default_value = "1000,10000,100000,1000000", value_parser = clap::value_parser!(u32).range(100..))]
    people: Vec<u32>,
    /// Simulated seconds to time at each size, one by one, after two of warm-up
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=100))]
    samples: u32,
    /// Instead, run this scenario to its end on each device
    #[arg(long, value_name = "SCENARIO", conflicts_with_all = ["people", "samples"])]
    whole: Option<PathBuf>,
    /// Write bench.json and the chart, bench.svg, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the results as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replacing: Replacing,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn bench(arguments: &Arguments) -> Result<ExitCode> {
    if let Some(folder) = &arguments.out {
        arguments.replacing.claim(folder, &FILES)?;
    }
    let mut notes = Vec::new();
    let devices = Device::all(arguments.machine.options(), &mut notes)?;
    announce::warnings(&notes);
    devices.iter().flat_map(|device| &device.gpu).for_each(announce::shaders_of);
    let report = match &arguments.whole {
        None => Report::new(scale(arguments, &devices)?, Vec::new()),
        Some(scenario) => {
            let crowd = Crowd::new(&arguments.changes.load(scenario)?)?;
            let run = |device: &Device| {
                note(&format!("Running on {}", device.name));
                WholeRun::take(&crowd, device)
            };
            Report::new(Vec::new(), devices.iter().map(run).collect::<Result<_>>()?)
        }
    };
    print(&if arguments.json { json(&report) } else { report.text() })?;
    if let Some(folder) = &arguments.out {
        write_file(&folder.join("bench.json"), json(&report))?;
        if !report.measurements.is_empty() {
            write_file(&folder.join("bench.svg"), report.chart())?;
        }
    }
    match report.measurements.iter().find(|row| !row.agrees()) {
        Some(row) => Err(Error::Simulation(format!(
            "{} did not compute the same crowd as the first device",
            row.device.name
        ))),
        None => Ok(ExitCode::SUCCESS),
    }
}

fn scale(arguments: &Arguments, devices: &[Device]) -> Result<Vec<Measurement>> {
    let mut measurements = Vec::new();
    for people in std::collections::BTreeSet::from_iter(&arguments.people) {
        let mut changes = arguments.changes.clone();
        changes.settings.push(format!("crowd.people.count={people}"));
        let (crowd, mut reference) = (Crowd::new(&changes.load("plaza".as_ref())?)?, None);
        for device in devices {
            note(&format!("{} people on {}", grouped(*people), device.name));
            match Measurement::take(&crowd, device, arguments.samples, &mut reference) {
                Ok(measurement) => measurements.push(measurement),
                // One adapter that is too small should not cost the rest of the table.
                Err(Error::Device(cause)) => note(&format!("  left out: {cause}")),
                Err(other) => return Err(other),
            }
        }
    }
    if measurements.is_empty() {
        return Err(Error::Device("no device could be measured".to_owned()));
    }
    Ok(measurements)
}
