//! The command line: one file a command.

mod bench;
mod check;
mod devices;
mod import;
mod list;
mod progress;
mod render;
mod run;
mod study;
mod validate;
mod view;

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::error::{Error, Result};
use crate::output::folder::Contents;
use crate::problem::{Problem, Problems};
use crate::scenario::Scenario;
use crate::sim::checkpoint::is_checkpoint;
use crate::sim::{BackendChoice, Options, Snapshot};
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  throng run stadium                      evacuate 50,000 people
  throng view stadium                     watch them
  throng show room > hall.toml            start a scenario of your own
  throng import hall.dxf -o hall.toml     or from a drawing
  throng run hall.toml --out results      write results/report.html
  throng study hall.toml --runs 100       how long, at worst?

Exit status: 0 ran as asked, 1 failure, 2 bad input, 3 stalled, 130 interrupted.";

/// A crowd simulator for evacuations, on the GPU or the CPU.
#[derive(Parser)]
#[command(name = "throng", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Watch a scenario in a window, and tune it as it runs (the default)
    View(view::Arguments),
    /// Run a scenario without a window, print a summary and write results
    Run(run::Arguments),
    /// Report every problem in a scenario without running it
    Check(check::Arguments),
    /// List the bundled scenarios
    List,
    /// Print a bundled scenario, to start your own from
    #[command(after_help = "Example:\n  throng show room > hall.toml")]
    Show {
        /// A name from `throng list`
        name: String,
    },
    /// List the graphics adapters, and say what `--backend auto` takes
    Devices,
    /// Draw a scenario to a picture, without a window
    Render(render::Arguments),
    /// Turn a DXF, WKT or GeoJSON plan into a scenario
    Import(import::Arguments),
    /// Many runs: seeds, sweeps, layouts side by side, exits closed in turn, and tuning
    Study(Box<study::Arguments>),
    /// Run the standard tests and the laboratory experiments; exits with 1 if a check is missed
    Validate(validate::Arguments),
    /// Time the CPU against every graphics adapter, from 1,000 to 1,000,000 people
    Bench(bench::Arguments),
    /// Print the JSON Schema of scenarios, which gives editors completion
    #[command(
        after_help = "Example:\n  throng schema > throng.schema.json\nThen start a scenario with the line `#:schema ./throng.schema.json`."
    )]
    Schema,
    /// Print the completions for a shell
    #[command(
        after_help = "Example:\n  throng completions bash > ~/.local/share/bash-completion/completions/throng"
    )]
    Completions { shell: clap_complete::Shell },
}

/// Flags that change a scenario.
#[derive(Args, Clone, Default)]
struct Changes {
    /// Change a scenario key, such as `crowd.fans.count=80000`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Seed of all random numbers
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after this many simulated seconds
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    max_time: Option<f64>,
}

impl Changes {
    fn overrides(&self) -> Vec<String> {
        let seed = self.seed.map(|seed| format!("run.seed={seed}"));
        let max_time = self.max_time.map(|seconds| format!("run.max_time={seconds:?}"));
        self.settings.iter().cloned().chain(seed).chain(max_time).collect()
    }

    /// A checkpoint stands for its own scenario.
    fn load(&self, scenario: &Path) -> Result<Scenario> {
        let overrides = self.overrides();
        let overrides: Vec<&str> = overrides.iter().map(String::as_str).collect();
        if is_checkpoint(scenario) {
            return Scenario::from_text(&Snapshot::read(scenario)?.scenario, scenario, &overrides);
        }
        Scenario::load(scenario, &overrides)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Backend {
    /// A hardware GPU if there is one, otherwise the CPU
    #[default]
    Auto,
    /// Any graphics adapter, a software one included
    Gpu,
    /// The CPU
    Cpu,
}

/// Flags that say where a simulation runs.
#[derive(Args, Default)]
struct Machine {
    /// Which processor steps the crowd
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    backend: Backend,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Machine {
    fn options(&self) -> Options {
        let backend = match self.backend {
            Backend::Auto => BackendChoice::Auto,
            Backend::Gpu => BackendChoice::Gpu,
            Backend::Cpu => BackendChoice::Cpu,
        };
        Options::default().with_backend(backend).with_threads(self.threads.unwrap_or(0).into())
    }
}

/// What becomes of files that are in the way.
#[derive(Args, Default)]
struct Replacing {
    /// Replace files that are in the way, where they would be kept under another name
    #[arg(long)]
    overwrite: bool,
}

impl Replacing {
    fn claim(&self, folder: &Path, contents: &Contents) -> Result<()> {
        if let Some(kept) = contents.claim(folder, self.overwrite)? {
            note(&format!(
                "The earlier results in {} are now in {}; `--overwrite` would replace them",
                folder.display(),
                kept.display()
            ));
        }
        Ok(())
    }

    fn clear(&self, file: &Path) -> Result<()> {
        if let Some(kept) = if self.overwrite { None } else { crate::files::set_aside(file)? } {
            note(&format!(
                "The earlier {} is now {}; `--overwrite` would replace it",
                file.display(),
                kept.display()
            ));
        }
        Ok(())
    }
}

/// With nobody in it, a run ends at once as `evacuated`.
fn warn_about(world: &World) {
    warn(&world.warnings);
    if world.head_count() == 0 {
        warn(
            &[Problem::warning("the scenario has no people", "add a `[[crowd]]`")]
                .into_iter()
                .collect(),
        );
    }
}

/// A parser of numbers within a range.
fn number(range: RangeInclusive<f64>) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

/// Writes to standard output. A reader that has had enough, like `head`, is no failure.
fn print(text: &str) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::writing("standard output".as_ref())),
    }
}

/// Writes a line to standard error, in colour where that is wanted.
fn note(text: &str) {
    // There is nowhere left to report a failure to.
    drop(writeln!(anstream::stderr(), "{text}"));
}

fn warn(warnings: &Problems) {
    if !warnings.is_empty() {
        note(&(warnings.styled() + "\n"));
    }
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "throng", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// Runs the `throng` command with the process's arguments.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let done = |result: Result<()>| result.map(|()| ExitCode::SUCCESS);
    let outcome = match Cli::parse().command.unwrap_or(Command::View(view::Arguments::default())) {
        Command::View(arguments) => done(view::view(&arguments)),
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => done(check::check(&arguments)),
        Command::List => done(list::list()),
        Command::Show { name } => done(list::show(&name)),
        Command::Devices => done(devices::devices()),
        Command::Render(arguments) => render::render(&arguments),
        Command::Validate(arguments) => validate::validate(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Import(arguments) => done(import::import(&arguments)),
        Command::Study(arguments) => study::study(&arguments),
        Command::Schema => done(print(&crate::output::json(&crate::scenario::schema::json()))),
        Command::Completions { shell } => done(completions(shell)),
    };
    outcome.unwrap_or_else(|error| match error {
        Error::Input(problems) => {
            note(&problems.styled());
            ExitCode::from(2)
        }
        other => {
            note(&format!("error: {other}"));
            ExitCode::FAILURE
        }
    })
}
