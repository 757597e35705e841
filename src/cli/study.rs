//! `throng study`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clap::{ArgGroup, ValueEnum};
use indicatif::ProgressBar;

use super::flags::{Backend, Changes, Machine};
use super::terminal::{note, print, warn_about};
use super::{announce, progress};
use crate::error::{Error, Result};
use crate::output::checkpointer::quoted;
use crate::output::json;
use crate::sim::{Options, Placement, Status};
use crate::study::slurm::{self, Array, Wishes};
use crate::study::{
    Aim, Design, Lock, Precision, Range, Runner, Shard, Store, Study, Sweep, Watcher,
};

const MOST_USUAL_TASKS: usize = 50;

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("source").required(true).args(["scenarios", "from", "merge"])),
    group(ArgGroup::new("asked").multiple(true).conflicts_with_all(["from", "merge"]).args(["runs", "precision", "sweep", "bracket", "close_each_exit", "tune", "settings", "seed", "max_time"])),
    mut_arg("seed", |flag| flag.help("The first seed")),
    after_help = "\
Examples:
  throng study room --runs 100 --out study
  throng study room --sweep exit.east.width=1,1.5,2 --sweep crowd.visitors.count=100,200
  throng study room-one-exit room-two-exits --precision 1%
  throng study room --bracket
  throng study stadium --close-each-exit --runs 5 --out gates --slurm --partition short
  throng study room --tune exit.north.slide=0..15 --out door

The same command again goes on with a study that was stopped."
)]
pub(super) struct Arguments {
    /// Scenario files or bundled scenarios, to run side by side on the same seeds
    #[arg(value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    /// Seeds for each variant [default: as many as the study in `--out` has, or 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    runs: Option<u64>,
    /// Add runs until each mean is known this closely, such as `2s` or `1%`
    #[arg(long, value_name = "MARGIN", conflicts_with_all = ["shard", "slurm"])]
    precision: Option<Precision>,
    /// The most seeds to spend on `--precision`
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "precision")]
    max_runs: u64,
    /// Try these values of a scenario key; several sweeps give every combination
    #[arg(long, value_name = "KEY=A,B,C")]
    sweep: Vec<Sweep>,
    /// Compare three assumptions: the nearest exit, the familiar exit, and the best balance
    #[arg(long, conflicts_with_all = ["close_each_exit", "tune"])]
    bracket: bool,
    /// Close each exit in turn, and rank the exits by what their loss costs
    #[arg(long, conflicts_with = "sweep")]
    close_each_exit: bool,
    /// Write report.html, runs.csv and study.json here, and keep each run as it ends
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print study.json, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,

    /// Search this range of a scenario key; may be repeated. `--runs` fresh seeds then test the winner
    #[arg(long, value_name = "KEY=LOW..HIGH", help_heading = "Tuning", conflicts_with_all = ["sweep", "close_each_exit", "shard", "slurm"])]
    tune: Vec<Range>,
    /// What the search lowers
    #[arg(
        long,
        visible_alias = "minimize",
        value_enum,
        default_value_t,
        help_heading = "Tuning",
        requires = "tune"
    )]
    minimise: Aim,
    /// Candidates to try
    #[arg(long, value_name = "N", default_value_t = Study::USUAL_BUDGET.0, help_heading = "Tuning", requires = "tune", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    budget: u16,
    /// Seeds that each candidate meets
    #[arg(long, value_name = "N", default_value_t = Study::USUAL_BUDGET.1, help_heading = "Tuning", requires = "tune", value_parser = clap::value_parser!(u64).range(1..=1000))]
    search_runs: u64,

    /// Go on with the study in this folder, in place of repeating its arguments
    #[arg(long, value_name = "DIR", help_heading = "Several machines", conflicts_with = "out")]
    from: Option<PathBuf>,
    /// Make only the Ith of N shares of the runs, counted from 1
    #[arg(long, value_name = "I/N", help_heading = "Several machines", conflicts_with_all = ["merge", "slurm"])]
    shard: Option<Shard>,
    /// Run nothing, and write the results of the runs in these folders into `--out`, or the first
    #[arg(long, value_name = "DIR", num_args = 1.., help_heading = "Several machines", conflicts_with = "slurm")]
    merge: Vec<PathBuf>,
    /// Submit the missing runs as a Slurm job array, wait for it, and merge
    #[arg(long, help_heading = "Several machines")]
    slurm: bool,
    /// Tasks in the array [default: one for each run, up to 50]
    #[arg(long, value_name = "N", help_heading = "Several machines", requires = "slurm", value_parser = clap::value_parser!(u16).range(1..))]
    tasks: Option<u16>,
    /// Passed on to sbatch
    #[arg(long, value_name = "NAME", help_heading = "Several machines", requires = "slurm")]
    partition: Option<String>,
    /// Passed on to sbatch
    #[arg(long, value_name = "NAME", help_heading = "Several machines", requires = "slurm")]
    account: Option<String>,
    /// Passed on to sbatch, such as `gpu:1`
    #[arg(long, value_name = "LIST", help_heading = "Several machines", requires = "slurm")]
    gres: Option<String>,
    /// Any other options of sbatch, such as `--sbatch "--time=2:00:00 --gpus=1"`
    #[arg(
        long,
        value_name = "OPTIONS",
        help_heading = "Several machines",
        requires = "slurm",
        allow_hyphen_values = true
    )]
    sbatch: Vec<String>,
    /// Return once the array is submitted. Repeated, it writes the results if all runs are there
    #[arg(long, help_heading = "Several machines", requires = "slurm")]
    no_wait: bool,
}

impl Watcher for ProgressBar {
    fn expect(&self, runs: usize) {
        self.inc_length(runs as u64);
    }

    fn count_one(&self) {
        self.inc(1);
    }

    fn wants_to_stop(&self) -> bool {
        progress::is_interrupted()
    }
}

impl Arguments {
    fn design(&self) -> Result<Design> {
        if let Some(folder) = self.from.as_ref().or(self.merge.first()) {
            return Design::read(folder);
        }
        let load =
            |path: &PathBuf| Ok((path.to_string_lossy().into_owned(), self.changes.load(path)?));
        let mut study = Study {
            scenarios: self.scenarios.iter().map(load).collect::<Result<_>>()?,
            runs: self.runs,
            sweeps: self.sweep.clone(),
            closes_exits: self.close_each_exit,
            precision: self.precision.map(|precision| (precision, self.max_runs)),
            ranges: self.tune.clone(),
            aim: self.minimise,
            budget: (self.budget.into(), self.search_runs),
            folder: self.out.clone(),
        };
        if self.bracket {
            study = study.sweeping("routing.assume", ["nearest", "familiar", "balanced"])?;
        }
        let design = study.design(self.machine.options(), warn_about)?;
        let mut crowds = study.scenarios.iter().flat_map(|(_, scenario)| &scenario.crowds);
        if self.bracket && crowds.any(|crowd| crowd.familiar.is_none() && crowd.exits.len() > 1) {
            note(
                "For `familiar`, a crowd that does not say which exits it knows is taken to know only its first.",
            );
        }
        Ok(design)
    }

    fn options(&self, design: &Design) -> Options {
        let Machine { backend, adapter, threads } = &self.machine;
        let backend = match (backend, adapter) {
            (Backend::Auto, None) => Backend::from_str(&design.backend, true).unwrap_or_default(),
            (stated, _) => *stated,
        };
        let earlier = design.adapter.clone().filter(|_| !matches!(backend, Backend::Cpu));
        Machine { backend, adapter: adapter.clone().or(earlier), threads: *threads }.options()
    }

    fn wishes(&self) -> Result<Wishes> {
        let named =
            [("partition", &self.partition), ("account", &self.account), ("gres", &self.gres)];
        let mut options: Vec<String> = named
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)))
            .collect();
        for text in &self.sbatch {
            options.extend(shlex::split(text).ok_or_else(|| {
                Error::input(format!("a quote is left open in `--sbatch {text}`"), "close it")
            })?);
        }
        let stated = Some(self.machine.backend).filter(|backend| !matches!(backend, Backend::Auto));
        let backend =
            stated.and_then(|backend| Some(backend.to_possible_value()?.get_name().to_owned()));
        Ok(Wishes {
            options,
            backend,
            adapter: self.machine.adapter.clone(),
            threads: self.machine.threads,
        })
    }
}

/// `program` is as for `Array::submit`.
pub(super) fn study(arguments: &Arguments, program: &[PathBuf]) -> Result<ExitCode> {
    arguments.machine.options().refuse_idle_adapter()?;
    let mut design = arguments.design()?;
    let folder = arguments.out.as_ref().or(arguments.from.as_ref()).or(arguments.merge.first());
    let is_spread = arguments.slurm || arguments.shard.is_some();
    if is_spread && (folder.is_none() || design.search.is_some()) {
        return Err(Error::input(
            "`--shard` and `--slurm` need a folder, and cannot tune",
            "add `--out DIR`, or run a search on one machine",
        ));
    }
    let keeps_runs =
        arguments.runs.is_none() && arguments.precision.is_none() && arguments.merge.is_empty();
    let store = folder.map(|folder| slurm::open_store(folder, &mut design, keeps_runs));
    let store = store.transpose()?.unwrap_or_default();
    let lock = folder.filter(|_| arguments.slurm).map(|folder| Array::lock(folder)).transpose()?;
    progress::catch_interrupts();
    let bar = progress::bar(0, "[{wide_bar}] {pos} of {len} runs, {elapsed} so far");
    bar.enable_steady_tick(std::time::Duration::from_millis(500));
    match folder.zip(lock) {
        _ if !arguments.merge.is_empty() => merge(&arguments.merge, &design, &store)?,
        Some((folder, lock)) => {
            on_slurm((arguments, program), (folder, lock), &design, &store, &bar)?
        }
        None => here(arguments, &mut design, &store, &bar)?,
    }
    bar.finish_and_clear();
    let again = folder.map(|folder| {
        format!(
            "`throng study --from {}{}`",
            quoted(folder),
            if arguments.slurm { " --slurm" } else { "" }
        )
    });
    let is_pending = arguments.no_wait && !store.missing(&design.jobs(None)).is_empty();
    if arguments.shard.is_none() && !is_pending {
        let findings = design.findings(&store)?;
        let printed = print(&if arguments.json { json(&findings) } else { findings.text() });
        if let Some(folder) = folder {
            findings.write(folder)?;
            note(&format!("The report is {}", folder.join("report.html").display()));
        }
        printed?;
        if let Some(again) =
            again.as_ref().filter(|_| findings.missing_runs > 0 && !progress::is_interrupted())
        {
            return Err(Error::Simulation(format!(
                "{} runs are missing; {again} makes them",
                findings.missing_runs
            )));
        }
    }
    if progress::is_interrupted() {
        note(&again.map_or("Stopped".to_owned(), |again| {
            format!("Stopped. The finished runs are kept, and {again} goes on")
        }));
        return Ok(progress::exit_code(Status::Interrupted));
    }
    Ok(ExitCode::SUCCESS)
}

fn here(
    arguments: &Arguments,
    design: &mut Design,
    store: &Store,
    bar: &ProgressBar,
) -> Result<()> {
    if design.version != env!("CARGO_PKG_VERSION") {
        return Err(Error::input(
            format!("this study was begun with Throng {}", design.version),
            "finish it with that version; `--merge` still writes its results",
        ));
    }
    let options = arguments.options(design);
    let placement = Placement::open(options, Runner::work(design, store)?)?;
    announce::placed(&placement);
    let reason = placement.reason();
    let (runner, started) =
        (Runner::new(store, placement.gpu, options.threads, bar)?, Instant::now());
    let jobs = design.jobs(arguments.shard);
    let done = jobs.len() - store.missing(&jobs).len();
    bar.suspend(|| {
        note(&format!(
            "Running on {}{reason}{}",
            runner.device(),
            if done > 0 {
                format!("; {done} of {} runs are done already", jobs.len())
            } else {
                String::new()
            }
        ))
    });
    if arguments.shard.is_some() {
        runner.run(design, &jobs)?;
    } else {
        design.finish(&runner)?;
    }
    let ([runs, agent_steps], seconds) =
        (runner.made.each_ref().map(|count| count.load(Relaxed)), started.elapsed().as_secs_f64());
    bar.suspend(|| {
        note(&format!(
            "Made {runs} runs in {seconds:.1} s, {:.2} million agent-steps a second",
            agent_steps as f64 / seconds / 1e6
        ))
    });
    Ok(())
}

fn merge(folders: &[PathBuf], design: &Design, store: &Store) -> Result<()> {
    for folder in folders {
        if let Some(how) = design.difference_from(&Design::read(folder)?) {
            return Err(Error::input(
                format!("{} belongs to a different study, with {how}", folder.display()),
                "merge only the shards of one study",
            ));
        }
    }
    folders.iter().try_for_each(|folder| store.gather(folder))
}

fn on_slurm(
    (arguments, program): (&Arguments, &[PathBuf]),
    (folder, lock): (&Path, Lock),
    design: &Design,
    store: &Store,
    bar: &ProgressBar,
) -> Result<()> {
    let say = |text: String| bar.suspend(|| note(&text));
    let mut last = Array::last(folder);
    let is_under_way = last.as_mut().map_or(Ok(false), Array::is_alive)?;
    store.gather(folder)?;
    let usual_tasks = last.as_ref().map_or(MOST_USUAL_TASKS, |array| array.tasks);
    let tasks = arguments.tasks.map_or(usual_tasks, usize::from).min(design.jobs(None).len());
    let wishes = arguments
        .wishes()?
        .after(last.as_ref().map(|array| array.wishes.clone()).unwrap_or_default());
    let failures =
        last.iter().filter(|_| !is_under_way).flat_map(|it| it.failures(folder, design, store));
    failures.for_each(|failure| say(format!("Earlier {failure}")));
    let mut array = match (last.filter(|_| is_under_way), slurm::unfinished(design, store, tasks)) {
        (Some(array), _) => {
            say(format!("Job {} is still under way", array.id));
            array
        }
        (None, unfinished) if unfinished.is_empty() => return Ok(()),
        (None, unfinished) => {
            let array = Array::submit((folder, &lock), design, tasks, unfinished, wishes, program)?;
            say(format!(
                "Submitted job {}, with {} of {tasks} tasks. It goes on if this command is stopped",
                array.id,
                array.submitted.len()
            ));
            array
        }
    };
    drop(lock);
    if arguments.no_wait {
        say(format!("`throng study --from {} --slurm` waits for it and merges", quoted(folder)));
        return Ok(());
    }
    array.wait(folder, design, store, bar)?;
    array
        .failures(folder, design, store)
        .into_iter()
        .filter(|_| !progress::is_interrupted())
        .for_each(say);
    Ok(())
}
