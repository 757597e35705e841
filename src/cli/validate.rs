//! `throng validate`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::flags::{Machine, Replacing};
use super::terminal::{note, print};
use super::{announce, progress};
use crate::error::{Error, Result};
use crate::files::write_file;
use crate::gpu::Gpu;
use crate::output::folder::Contents;
use crate::output::{json, text};
use crate::scenario::Scenario;
use crate::sim::{Placement, Work};
use crate::validate::{self, Counts, HeldOut, Rig, report};

const FILES: Contents =
    Contents { files: &["validation.json", "validation.md", "report.html"], telltale: "cases" };

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  throng validate --quick
  throng validate doors rimea-4 --seeds 3 --out validation")]
pub(super) struct Arguments {
    /// Cases to run, such as `doors`, `rimea-4` or `imo` [default: all]
    cases: Vec<String>,
    /// Only the cases that take seconds
    #[arg(long)]
    quick: bool,
    /// Seeds to average over
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=1000))]
    seeds: u64,
    /// The first of those seeds
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// Change a key in every case, such as `model.time_gap=0.7`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Write report.html with the plots, validation.md and validation.json into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the findings as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replacing: Replacing,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn validate(arguments: &Arguments) -> Result<ExitCode> {
    let cases = validate::select(&arguments.cases, arguments.quick)?;
    let settings: Vec<&str> = arguments.settings.iter().map(String::as_str).collect();
    let profile = Scenario::parse("floor = [{ rect = [0, 0, 1, 1] }]", &settings)?.profile.name();
    if let Some(folder) = &arguments.out {
        arguments.replacing.claim(folder, &FILES)?;
    }
    let options = arguments.machine.options();
    // The cases are small, but they are to vouch for the device that large crowds get.
    let placement = Placement::open(options, Work::ForTheGpu)?;
    announce::placed(&placement);
    let rig = Rig {
        gpu: placement.gpu,
        first_seed: arguments.seed.into(),
        seeds: arguments.seeds,
        overrides: arguments.settings.clone(),
    };
    let device = rig.gpu.as_ref().map_or("the CPU backend".to_owned(), Gpu::describe);
    let changed = if settings.is_empty() {
        String::new()
    } else {
        format!(", with {}", text::plain(&settings.join(", ")))
    };
    let setting = format!(
        "Throng {} on {device}; {profile} profile unless stated{changed}; means of {} seeds from {}.",
        env!("CARGO_PKG_VERSION"),
        rig.seeds,
        rig.first_seed,
    );
    let bar =
        progress::bar(cases.len() as u64, "[{wide_bar}] {pos} of {len} cases, {elapsed} so far");
    bar.enable_steady_tick(std::time::Duration::from_millis(500));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    let pool = pool.map_err(|cause| Error::Simulation(format!("cannot start threads: {cause}")))?;
    let outcomes = pool.install(|| validate::run(&cases, &rig, || bar.inc(1)))?;
    bar.finish_and_clear();

    let counts = Counts::of(&outcomes);
    let findings = json(&serde_json::json!({
        "format": 1, "setting": setting, "profile": profile, "counts": counts,
        "held_out": HeldOut::of(&outcomes), "cases": outcomes
    }));
    print(&if arguments.json { findings.clone() } else { report::text(&outcomes, &setting) })?;
    if let Some(folder) = &arguments.out {
        write_file(&folder.join("report.html"), report::html(&outcomes, &setting))?;
        write_file(&folder.join("validation.md"), report::markdown(&outcomes, &setting))?;
        write_file(&folder.join("validation.json"), findings)?;
        note(&format!("The report is {}", folder.join("report.html").display()));
    }
    Ok(if counts.missed() == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
