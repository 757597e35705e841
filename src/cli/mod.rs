//! The command line: one file a command.

mod bench;
mod check;
mod devices;
mod list;
mod progress;
mod render;
mod run;
mod validate;
mod view;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::error::{Error, Result};
use crate::problem::Problems;
use crate::scenario::Scenario;
use crate::sim::{BackendChoice, Options};

const EXAMPLES: &str = "\
Examples:
  throng run stadium                      evacuate 50,000 people
  throng view stadium                     watch them
  throng show room > hall.toml            start a scenario of your own
  throng run hall.toml --out results --set crowd.visitors.count=300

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
    Show {
        /// A name from `throng list`
        name: String,
    },
    /// List the graphics adapters, and say what `--backend auto` takes
    Devices,
    /// Draw a scenario to a picture, without a window
    Render(render::Arguments),
    /// Run the standard tests and the laboratory experiments; exits with 1 if a check is missed
    Validate(validate::Arguments),
    /// Time the CPU against every graphics adapter, from 1,000 to 1,000,000 people
    Bench(bench::Arguments),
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
    fn load(&self, scenario: &Path) -> Result<Scenario> {
        let seed = self.seed.map(|seed| format!("run.seed={seed}"));
        let max_time = self.max_time.map(|seconds| format!("run.max_time={seconds:?}"));
        let overrides: Vec<&str> =
            self.settings.iter().chain(&seed).chain(&max_time).map(String::as_str).collect();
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
