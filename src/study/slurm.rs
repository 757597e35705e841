//! Runs a study's shards as a Slurm job array.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::design::{Design, Shard};
use super::lock::Lock;
use super::runner::Watcher;
use super::store::Store;
use crate::error::{Error, Result};
use crate::files::write_file;
use crate::output::checkpointer::quoted;
use crate::output::json;

/// The states of `squeue` from which a task does not come back.
const ENDED: [&str; 9] = [
    "COMPLETED",
    "FAILED",
    "CANCELLED",
    "TIMEOUT",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "BOOT_FAIL",
    "DEADLINE",
    "PREEMPTED",
];
/// Seconds between looks at the queue, which grow so as to spare the controller.
const PAUSES: std::ops::RangeInclusive<f64> = 0.5..=30.0;
/// Looks in a row that the controller may leave unanswered.
const PATIENCE: u32 = 10;

/// How long a network's file system may take to show what another node wrote.
const LONGEST_LAG: Duration = Duration::from_secs(65);

/// What the user asked of an array. It holds for a resubmission too, where nothing else is asked.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Wishes {
    /// They go to `sbatch` as they are.
    pub options: Vec<String>,
    pub backend: Option<String>,
    pub adapter: Option<String>,
    pub threads: Option<u16>,
}

impl Wishes {
    pub fn after(self, earlier: Self) -> Self {
        let options = if self.options.is_empty() { earlier.options } else { self.options };
        // The CPU backend and an adapter exclude each other, so the later wish holds.
        let wants_cpu = self.backend.as_deref() == Some("cpu");
        let earlier_backend = earlier.backend.filter(|_| self.adapter.is_none());
        Self {
            options,
            backend: self.backend.or(earlier_backend),
            adapter: self.adapter.or(earlier.adapter.filter(|_| !wants_cpu)),
            threads: self.threads.or(earlier.threads),
        }
    }
}

/// The options that `sbatch` can be given, and the `%N` of any `--array` among them. The array's indices are the
/// study's own, and `--quiet` would hide the job's id.
fn passable(options: &[String]) -> (Vec<&str>, Option<&str>) {
    let (mut words, mut passed, mut throttle) =
        (options.iter().map(String::as_str), Vec::new(), None);
    while let Some(word) = words.next() {
        let array = match word {
            "--quiet" | "-Q" => continue,
            "--array" | "-a" => words.next(),
            _ => word.strip_prefix("--array=").or(word.strip_prefix("-a")),
        };
        match array {
            Some(indices) => throttle = indices.find('%').map(|at| &indices[at..]),
            None => passed.push(word),
        }
    }
    (passed, throttle)
}

fn script(folder: &Path, tasks: usize, wishes: &Wishes, program: &[PathBuf]) -> Result<String> {
    let program = match program {
        [] => quoted(&std::env::current_exe().map_err(|cause| {
            Error::Simulation(format!("cannot find this program's own file: {cause}"))
        })?),
        words => Vec::from_iter(words.iter().map(|word| quoted(word))).join(" "),
    };
    let folder = quoted(folder);
    let threads = wishes
        .threads
        .map_or("\"${SLURM_CPUS_ON_NODE:-1}\"".to_owned(), |threads| threads.to_string());
    let backend = wishes.backend.as_deref().unwrap_or("auto");
    let adapter = wishes
        .adapter
        .as_ref()
        .map_or(String::new(), |name| format!(" --adapter={}", quoted(name.as_ref())));
    Ok(format!(
        r#"#!/bin/sh
# Where --output or --error sends the messages elsewhere, this file says where.
log={folder}/slurm/"${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID.log"
[ "$log" -ef /proc/$$/fd/2 ] || printf 'The messages are in %s\n' "$(readlink /proc/$$/fd/2)" >>"$log"
exec {program} study --from {folder} --shard "$SLURM_ARRAY_TASK_ID/{tasks}" --backend {backend}{adapter} --threads {threads}
"#
    ))
}

/// As `Store::open`, but the number of runs cannot change under a job.
pub(crate) fn open_store(folder: &Path, design: &mut Design, keeps_runs: bool) -> Result<Store> {
    // Each task works out its share from the number of runs, when it starts.
    if !keeps_runs
        && let Some(mut array) = Array::last(folder)
        && let Some(earlier) = Store::earlier(folder, design)?.filter(|it| it.runs != design.runs)
        && array.is_alive().unwrap_or(false)
    {
        return Err(Error::input(
            format!("job {} is still making {} runs of each variant", array.id, earlier.runs),
            "leave out `--runs` until it has ended, or cancel it with `scancel`",
        ));
    }
    Store::open(folder, design, keeps_runs)
}

fn refusal(cause: &str) -> Error {
    let hint = match cause.contains("Invalid job array specification") {
        true => {
            ". `--tasks` must be under the MaxArraySize of `scontrol show config`, which is usually 1001."
        }
        false => "",
    };
    Error::Simulation(format!("Slurm did not take the job: {cause}{hint}"))
}

fn is_job_id(word: &str) -> bool {
    word.parse::<u64>().is_ok()
}

/// A job array that has been submitted.
#[derive(Serialize, Deserialize)]
pub(crate) struct Array {
    pub id: String,
    cluster: Option<String>,
    /// Shards in all; only those that lacked runs were submitted.
    pub tasks: usize,
    pub submitted: Vec<usize>,
    /// Of each variant, when it was submitted.
    #[serde(default)]
    runs: Option<u64>,
    pub wishes: Wishes,
    /// By task, as last seen. Slurm forgets a job minutes after its end.
    states: BTreeMap<usize, String>,
}

fn note_of(folder: &Path) -> PathBuf {
    folder.join("slurm").join("job.json")
}

/// Standard output, or else standard error.
fn ask(command: &mut Command) -> Result<std::result::Result<String, String>> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|cause| {
        Error::Simulation(format!("cannot run `{program}`: {cause}. `--slurm` is for a machine that submits to Slurm; `--shard I/N` serves any other scheduler."))
    })?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    Ok(if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) })
}

/// Those of so many shards that lack runs.
pub(crate) fn unfinished(design: &Design, store: &Store, of: usize) -> Vec<usize> {
    (1..=of)
        .filter(|&number| !store.missing(&design.jobs(Some(Shard { number, of }))).is_empty())
        .collect()
}

/// Such as `1-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

impl Array {
    /// The last that was submitted for the study in a folder.
    pub fn last(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(note_of(folder)).ok()?).ok()
    }

    /// Whoever looks for a job, and submits one if there is none, holds this in between.
    pub fn lock(folder: &Path) -> Result<Lock> {
        Lock::on(&folder.join("slurm"))
    }

    /// The nodes must see the folder and this program. `program` has the words that start it, if it is not a file of its own.
    pub fn submit(
        (folder, _): (&Path, &Lock),
        design: &Design,
        tasks: usize,
        submitted: Vec<usize>,
        wishes: Wishes,
        program: &[PathBuf],
    ) -> Result<Self> {
        let folder = &folder.canonicalize().map_err(Error::writing(folder))?;
        let file = folder.join("slurm").join("task.sh");
        write_file(&file, script(folder, tasks, &wishes, program)?)?;

        let (options, throttle) = passable(&wishes.options);
        let mut sbatch = Command::new("sbatch");
        // A `%` in the folder's name would be taken for a pattern.
        let logs = folder.to_string_lossy().replace('%', "%%") + "/slurm/%A_%a.log";
        sbatch.args(["--job-name=throng-study", "--output", &logs]);
        let array = format!("--array={}{}", ranges(&submitted), throttle.unwrap_or_default());
        sbatch.args(options).args(["--parsable", &array]).arg(&file);
        let answer = ask(&mut sbatch)?.map_err(|cause| refusal(&cause))?;
        let mut words = answer.lines().last().unwrap_or_default().split(';').map(str::to_owned);
        let id = words.next().filter(|id| is_job_id(id)).ok_or_else(|| {
            Error::Simulation(format!(
                "`sbatch` gave no job id, but {answer:?}. Leave out any option that hides it, and see with `squeue` whether a job was submitted."
            ))
        })?;
        let array = Self {
            id,
            runs: Some(design.runs),
            cluster: words.next(),
            tasks,
            submitted,
            wishes,
            states: BTreeMap::new(),
        };
        write_file(&note_of(folder), json(&array)).map(|()| array)
    }

    /// Whether any task is still queued or running; or why the controller gave no answer.
    fn look(&mut self) -> Result<std::result::Result<bool, String>> {
        // Earlier versions noted an empty one after `--quiet`.
        if !is_job_id(&self.id) {
            return Ok(Ok(false));
        }
        let mut squeue = Command::new("squeue");
        // A user's defaults, such as `SQUEUE_PARTITION`, would hide tasks.
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
        {
            squeue.env_remove(name);
        }
        squeue.args([
            "--noheader",
            "--array",
            "--states=all",
            "--format=%K %T",
            &format!("--jobs={}", self.id),
        ]);
        squeue.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        let answer = match ask(&mut squeue)? {
            Err(cause) if cause.contains("Invalid job id") => String::new(),
            Err(cause) => return Ok(Err(cause)),
            Ok(answer) => answer,
        };
        let mut is_alive = false;
        for (task, state) in answer
            .lines()
            .filter_map(|line| line.trim().split_once(' '))
            .filter(|(first, _)| *first != "CLUSTER:")
        {
            is_alive |= !ENDED.contains(&state);
            self.states.extend(task.parse().ok().map(|task| (task, state.to_owned())));
        }
        Ok(Ok(is_alive))
    }

    pub fn is_alive(&mut self) -> Result<bool> {
        self.look()?.map_err(|cause| self.unanswered(&cause))
    }

    fn unanswered(&self, cause: &str) -> Error {
        Error::Simulation(format!(
            "Slurm does not say how job {} stands: {cause}. Repeat the command later; nothing is lost.",
            self.id
        ))
    }

    /// Until all tasks have ended, or the watcher has had enough.
    pub fn wait(
        &mut self,
        folder: &Path,
        design: &Design,
        store: &Store,
        watcher: &dyn Watcher,
    ) -> Result<()> {
        let (jobs, mut pause, mut unanswered) = (design.jobs(None), *PAUSES.start(), 0);
        let (mut missing, mut ended) = (store.missing(&jobs).len(), None);
        watcher.expect(missing);
        while !watcher.wants_to_stop() {
            let answer = self.look()?;
            store.gather(folder)?;
            let before = std::mem::replace(&mut missing, store.missing(&jobs).len());
            (missing..before).for_each(|_| watcher.count_one());
            match answer {
                Ok(false) => {
                    let has_completed = |task: &usize| {
                        self.states.get(task).is_some_and(|state| state == "COMPLETED")
                    };
                    let is_lagging =
                        unfinished(design, store, self.tasks).iter().any(has_completed);
                    if !is_lagging || ended.get_or_insert_with(Instant::now).elapsed() > LONGEST_LAG
                    {
                        break;
                    }
                }
                Err(cause) if unanswered == PATIENCE => return Err(self.unanswered(&cause)),
                answer => unanswered = if answer.is_ok() { 0 } else { unanswered + 1 },
            }
            let tenths = (0..(pause * 10.0) as u32).take_while(|_| !watcher.wants_to_stop());
            tenths.for_each(|_| std::thread::sleep(Duration::from_millis(100)));
            pause = (pause * 1.2).min(*PAUSES.end());
        }
        write_file(&note_of(folder), json(self))
    }

    /// A line for each task that lacks runs which it was to make.
    pub fn failures(&self, folder: &Path, design: &Design, store: &Store) -> Vec<String> {
        let line = |task: usize| {
            let log = folder.join("slurm").join(format!("{}_{task}.log", self.id));
            // Slurm keeps no record of a task that is cancelled while it waits.
            let unknown = if log.exists() {
                "ended without its results"
            } else {
                "CANCELLED before it started, or it could not write its log"
            };
            let state = self
                .states
                .get(&task)
                .filter(|state| ENDED.contains(&state.as_str()) && *state != "COMPLETED")
                .map_or(unknown, String::as_str);
            format!(
                "task {}_{task}: {state}{}",
                self.id,
                if log.exists() { format!("; see {}", log.display()) } else { String::new() }
            )
        };
        let as_submitted = Design { runs: self.runs.unwrap_or(design.runs), ..design.clone() };
        let unfinished = unfinished(&as_submitted, store, self.tasks).into_iter();
        unfinished.filter(|task| self.submitted.contains(task)).map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_throttle_is_found_in_each_way_of_writing_it() {
        for array in ["--array=%4", "--array 0-9%4", "-a 1-9:2%4", "-a1%4"] {
            let options = shlex::split(&format!("-A lab {array} -Q --time=5")).unwrap();
            assert_eq!(passable(&options), (vec!["-A", "lab", "--time=5"], Some("%4")));
        }
    }
}
