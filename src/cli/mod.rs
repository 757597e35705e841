//! The command line: one file a command.

mod announce;
mod bench;
mod check;
mod devices;
mod flags;
mod import;
mod list;
mod progress;
mod render;
mod run;
mod study;
mod terminal;
mod validate;
mod view;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::terminal::{note, print};
use crate::error::{Error, Result};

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
    /// Try each graphics adapter, and say which one a run would take
    Devices(devices::Arguments),
    /// Draw a scenario to a picture, without a window
    Render(Box<render::Arguments>),
    /// Turn a drawing, a model, a map or an FDS deck into a scenario
    Import(Box<import::Arguments>),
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

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "throng", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// Runs the `throng` command with the process's arguments.
#[doc(hidden)]
pub fn main() -> ExitCode {
    main_with(std::env::args_os(), &[])
}

/// The same within another program, which the words of `program` start. The first argument is the command's name.
#[doc(hidden)]
pub fn main_with(arguments: impl IntoIterator<Item = OsString>, program: &[PathBuf]) -> ExitCode {
    let done = |result: Result<()>| result.map(|()| ExitCode::SUCCESS);
    let outcome = match Cli::parse_from(arguments)
        .command
        .unwrap_or(Command::View(view::Arguments::default()))
    {
        Command::View(arguments) => done(view::view(&arguments)),
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => done(check::check(&arguments)),
        Command::List => done(list::list()),
        Command::Show { name } => done(list::show(&name)),
        Command::Devices(arguments) => done(devices::devices(&arguments)),
        Command::Render(arguments) => render::render(&arguments),
        Command::Validate(arguments) => validate::validate(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Import(arguments) => done(import::import(&arguments)),
        Command::Study(arguments) => study::study(&arguments, program),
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
