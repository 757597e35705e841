//! Runs a study for a program, and hands over what it found.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::builder::Study;
use super::design::Design;
use super::findings::Findings;
use super::runner::{Runner, Watcher};
use super::slurm;
use super::store::Store;
use crate::error::Result;
use crate::output::Table;
use crate::sim::{Options, Placement};

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// What a study found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyResults {
    /// A row for each run, as in `runs.csv`.
    pub runs: Table,
    /// The means, percentiles, intervals and verdicts, as in `study.json`.
    pub findings: serde_json::Value,
    /// As the command prints them.
    pub text: String,
    /// What a reader must not miss: of the scenarios, of the device, and of runs that are missing or did not finish.
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Counts {
    done: AtomicUsize,
    expected: AtomicUsize,
    is_stopped: AtomicBool,
}

impl Watcher for Counts {
    fn expect(&self, runs: usize) {
        self.expected.fetch_add(runs, Relaxed);
    }

    fn count_one(&self) {
        self.done.fetch_add(1, Relaxed);
    }

    fn wants_to_stop(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

impl Design {
    /// Makes the runs that the store lacks, after those of any search.
    pub fn finish(&mut self, runner: &Runner) -> Result<()> {
        self.search.clone().iter().try_for_each(|search| search.run(self, runner))?;
        runner.complete(self)
    }

    /// With the candidates of any search.
    pub fn findings(&self, store: &Store) -> Result<Findings<'_>> {
        let trials = self.search.as_ref().map(|search| search.trials(self, store, None));
        let mut findings = Findings::new(self, store);
        findings.trials = trials.transpose()?.unwrap_or_default();
        Ok(findings)
    }
}

impl Study {
    /// Makes its runs, several at a time.
    pub fn run(&self, options: Options) -> Result<StudyResults> {
        self.run_with(options, |_, _| ControlFlow::Continue(()))
    }

    /// The same. Ten times a second, on this thread, `watch` hears how many runs are done of those planned so far.
    /// If it stops the study, the results are of the runs that had ended.
    pub fn run_with(
        &self,
        options: Options,
        mut watch: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<StudyResults> {
        let (counts, (sender, receiver)) = (&Counts::default(), mpsc::channel::<()>());
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || {
                // Its end wakes the watch, even after a panic.
                let _sender = sender;
                self.make_runs(options, counts)
            });
            while receiver.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                if !counts.wants_to_stop()
                    && watch(counts.done.load(Relaxed), counts.expected.load(Relaxed)).is_break()
                {
                    counts.is_stopped.store(true, Relaxed);
                }
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn make_runs(&self, options: Options, counts: &Counts) -> Result<StudyResults> {
        options.refuse_idle_adapter()?;
        let mut warnings = Vec::new();
        let mut design = self.design(options, |world| warnings.extend(world.warnings.texts()))?;
        let store =
            self.folder.as_ref().map(|it| slurm::open_store(it, &mut design, self.keeps_runs()));
        let store = store.transpose()?.unwrap_or_default();
        let placement = Placement::open(options, Runner::work(&design, &store)?)?;
        warnings.extend(placement.notes);
        design.finish(&Runner::new(&store, placement.gpu, options.threads, counts)?)?;
        let findings = design.findings(&store)?;
        self.folder.iter().try_for_each(|folder| findings.write(folder))?;
        warnings.extend(findings.warnings());
        Ok(StudyResults {
            runs: findings.runs().into_table(),
            findings: serde_json::json!(findings),
            text: findings.text(),
            warnings,
        })
    }
}
