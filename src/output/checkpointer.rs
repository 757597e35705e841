//! Keeps the last good state of a run, on disk if asked, so that a crash costs little.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::files::{stem_for, unused};
use crate::sim::checkpoint::EXTENSION;
use crate::sim::{Simulation, Snapshot};

const SHORTEST_FITTING: Duration = Duration::from_secs(5);

/// Of wall clock, from one state kept to the next.
#[derive(Clone, Copy)]
pub(crate) enum Interval {
    Stated(Duration),
    /// So that keeping takes no more than a twentieth of the time.
    Fitting,
}

pub(crate) struct Checkpointer {
    name: String,
    /// The checkpoint that was asked for.
    file: Option<PathBuf>,
    /// Where one goes that was not.
    folder: PathBuf,
    /// `None` if no state is kept before the end.
    interval: Option<Interval>,
    kept_at: Instant,
    /// Of keeping the last state.
    cost: Duration,
    last_good: Option<Kept>,
}

enum Kept {
    InMemory(Box<Snapshot>),
    /// In the checkpoint that was asked for, at this simulated time.
    InFile(f64),
}

/// For a message.
pub(crate) fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    shlex::try_quote(&text).map_or_else(|_| text.to_string(), |quoted| quoted.into_owned())
}

impl Checkpointer {
    pub fn new(
        name: &str,
        file: Option<PathBuf>,
        folder: PathBuf,
        interval: Option<Interval>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            file,
            folder,
            interval,
            kept_at: Instant::now(),
            cost: Duration::ZERO,
            last_good: None,
        }
    }

    pub fn is_due(&self) -> bool {
        self.interval.is_some_and(|interval| {
            self.kept_at.elapsed()
                >= match interval {
                    Interval::Stated(stated) => stated,
                    Interval::Fitting => SHORTEST_FITTING.max(self.cost * 20),
                }
        })
    }

    /// So that a device which fails before the first state is due leaves one too. It writes nothing.
    pub fn hold_start(&mut self, simulation: &mut Simulation) -> Result<()> {
        if simulation.device_buffers().is_some() {
            self.last_good = Some(Kept::InMemory(Box::new(simulation.snapshot()?)));
        }
        Ok(())
    }

    pub fn keep(&mut self, simulation: &mut Simulation) -> Result<()> {
        let started = Instant::now();
        let snapshot = simulation.snapshot()?;
        let written = self.file.iter().try_for_each(|file| snapshot.write(&self.name, file));
        self.last_good = Some(match (&self.file, &written) {
            (Some(_), Ok(())) => Kept::InFile(snapshot.time()),
            _ => Kept::InMemory(Box::new(snapshot)),
        });
        // Counted from the end, so that a slow disk still leaves time for the run.
        (self.kept_at, self.cost) = (Instant::now(), started.elapsed());
        written
    }

    /// Writes the last good state wherever it can, and returns the file and its simulated time.
    pub fn rescue(&self) -> Option<(PathBuf, f64)> {
        let snapshot = match self.last_good.as_ref()? {
            Kept::InMemory(snapshot) => snapshot,
            Kept::InFile(time) => return self.file.clone().zip(Some(*time)),
        };
        let name = format!("{}.{EXTENSION}", stem_for(&self.name));
        let spare = [&self.folder, &std::env::temp_dir()].map(|folder| unused(&folder.join(&name)));
        let mut files = self.file.iter().chain(&spare);
        files
            .find(|file| snapshot.write(&self.name, file).is_ok())
            .map(|file| (file.clone(), snapshot.time()))
    }

    /// A failure of the device, with what was kept and how to go on.
    pub fn explain(&self, failure: Error) -> Error {
        let Error::Device(cause) = failure else { return failure };
        Error::Device(match self.rescue() {
            Some((file, time)) => format!(
                "{cause}\nThe last good state, at {time} s, is kept. Go on with `throng run {}`, or add `--backend cpu` to that.",
                quoted(&file)
            ),
            None => cause,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Gpu;
    use crate::testing::*;
    use crate::{BackendChoice, Options, Status};

    #[test]
    fn a_lost_device_leaves_the_last_good_state_to_go_on_from_on_the_cpu() {
        let (folder, gpu) = (tempfile::tempdir().unwrap(), Gpu::open_any().unwrap());
        let world = std::sync::Arc::new(compile(bundled("room"), &[]));
        let mut simulation = Simulation::on(world.clone(), Some(&gpu), 1).unwrap();
        let mut checkpointer = Checkpointer::new("Room", None, folder.path().to_owned(), None);
        simulation.advance(50).unwrap();
        checkpointer.keep(&mut simulation).unwrap();
        let before = simulation.agents().unwrap();

        gpu.device.destroy();
        assert!(checkpointer.keep(&mut simulation).is_err());
        let message = checkpointer.explain(simulation.run().unwrap_err()).to_string();
        assert_says(&message, &["failed", "at 5 s", "room.throng", "--backend cpu"]);

        let on_cpu = Options::default().with_backend(BackendChoice::Cpu);
        let mut resumed =
            Simulation::resume(&world.scenario, folder.path().join("room.throng"), on_cpu).unwrap();
        assert_eq!(resumed.agents().unwrap(), before);
        assert_eq!(resumed.run().unwrap(), Status::Evacuated);
    }

    #[test]
    fn dropped_work_leaves_the_last_good_state_from_which_the_run_ends_as_it_would_have() {
        use crate::gpu::testing::{Loss, plan};
        let settings = ["run.dt=0.1", "run.max_time=4"];
        let [_, mut unbroken] = on_both(bundled("room"), &settings);
        unbroken.run().unwrap();
        for (steps, time) in [(0, "at 0 s"), (15, "at 1.5 s")] {
            let folder = tempfile::tempdir().unwrap();
            let [_, mut simulation] = on_both(bundled("room"), &settings);
            let mut checkpointer = Checkpointer::new("Room", None, folder.path().to_owned(), None);
            checkpointer.hold_start(&mut simulation).unwrap();
            if steps > 0 {
                simulation.advance(steps).and_then(|_| checkpointer.keep(&mut simulation)).unwrap();
            }
            plan(Loss::Dispatches, 2);
            let failure = simulation.run().unwrap_err();
            assert!(checkpointer.keep(&mut simulation).is_err());
            assert_says(&checkpointer.explain(failure).to_string(), &["dropped", time]);

            let snapshot = Snapshot::read(&folder.path().join("room.throng")).unwrap();
            let mut resumed =
                Simulation::resumed(&unbroken.world.scenario, snapshot, Some(&GPU), 1).unwrap();
            resumed.run().unwrap();
            assert_eq!(
                resumed.summary().unwrap().state_hash,
                unbroken.summary().unwrap().state_hash
            );
        }
    }

    #[test]
    fn a_panic_in_the_driver_is_a_failure_of_the_device() {
        let gpu = Gpu::open_any().unwrap();
        assert!(matches!(gpu.guarded(|| panic!("reset")), Err(Error::Device(_))));
        assert_says(&gpu.wait(None).unwrap_err().to_string(), &["lost"]);
    }
}
