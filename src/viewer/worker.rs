//! The thread behind the window: it keeps time with the clock, obeys commands, and reports.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use glam::Vec2;

use super::curves::Curves;
use super::library::Library;
use super::messages::{Command, Controls, Document, Followed, Notice, Pace, Report, Shared, lock};
use super::workbench::Workbench;
use crate::error::{Error, Result};
use crate::files::unused;
use crate::gpu::Gpu;
use crate::model::records::columns::LOAD;
use crate::output::checkpointer::{Checkpointer, Interval};
use crate::render::SceneFeed;
use crate::sim::{Probe, Status};

/// Seconds of work between two pictures, and between looks at the commands.
const SLICE: f64 = 1.0 / 60.0;
/// Between looks at the file, between timings of the passes, and at least between two sets of curves.
const LEISURE: Duration = Duration::from_millis(250);
const TIMINGS_KEPT: usize = 12;
const LONGEST_PATH: usize = 2000;

struct Pursuit {
    /// As drawn, which outlasts an edit where an id would not.
    number: u32,
    /// With the id, for the present simulation.
    probe: Option<(u32, Probe)>,
    path: Arc<Vec<(u32, Vec2)>>,
}

pub(super) struct Worker {
    gpu: Gpu,
    bench: Workbench,
    library: Library,
    controls: Controls,
    shared: Arc<Mutex<Shared>>,
    on_change: Box<dyn Fn() + Send>,
    /// Of the simulation that `feed` and `pursuit` are for.
    generation: u64,
    feed: SceneFeed,
    checkpointer: Checkpointer,
    pursuit: Option<Pursuit>,
    curves: (Arc<Curves>, Instant),
    pace: Pace,
    /// When the last steps ended, and when the next chores are due.
    stepped_at: Instant,
    chores_at: Instant,
    is_timing_due: bool,
    /// The last few timings of the passes.
    timings: Vec<Vec<(&'static str, Duration)>>,
    failure: Option<String>,
    handled: u64,
}

impl Worker {
    pub fn new(
        gpu: &Gpu,
        bench: Workbench,
        library: Library,
        controls: Controls,
        shared: Arc<Mutex<Shared>>,
        on_change: Box<dyn Fn() + Send>,
    ) -> Result<Self> {
        let mut worker = Self {
            gpu: gpu.clone(),
            checkpointer: Checkpointer::new(
                bench.simulation.world.scenario.name(),
                None,
                library.folder.clone(),
                Some(Interval::Fitting),
            ),
            generation: bench.generation,
            feed: SceneFeed::new(gpu),
            pursuit: None,
            curves: (Arc::default(), Instant::now()),
            pace: Pace::default(),
            stepped_at: Instant::now(),
            chores_at: Instant::now(),
            is_timing_due: false,
            timings: Vec::new(),
            failure: None,
            handled: 0,
            bench,
            library,
            controls,
            shared,
            on_change,
        };
        worker.publish(true).map(|()| worker)
    }

    fn is_running(&self) -> bool {
        !self.controls.is_paused
            && self.failure.is_none()
            && self.bench.simulation.status() == Status::Running
    }

    pub fn work(mut self, commands: &Receiver<Command>) {
        // Steps that the clock owes, and when it was last read.
        let (mut owed, mut read_at) = (0.0, Instant::now());
        loop {
            let (was_running, steps_a_second) = (
                self.is_running(),
                (self.controls.time_scale / self.bench.simulation.world.scenario.dt).min(1e9),
            );
            let until_due = ((1.0 - owed) / steps_a_second - read_at.elapsed().as_secs_f64())
                .clamp(0.0, LEISURE.as_secs_f64());
            let command = commands.recv_timeout(if was_running {
                Duration::from_secs_f64(until_due)
            } else {
                LEISURE
            });
            let elapsed = std::mem::replace(&mut read_at, Instant::now()).elapsed().as_secs_f64();
            // A run that cannot keep up does not pile up a debt to race through later.
            let most =
                if self.pace.step_time > 0.0 { (SLICE / self.pace.step_time).ceil() } else { 1.0 };
            owed =
                if was_running { (owed + elapsed * steps_a_second).min(most + 1.0) } else { 0.0 };
            let outcome = match command {
                Err(RecvTimeoutError::Disconnected) => return self.leave(),
                Ok(first) => [first]
                    .into_iter()
                    .chain(commands.try_iter())
                    .map(|command| self.obey(command))
                    .fold(Ok(()), Result::and)
                    .and_then(|()| self.publish(true)),
                Err(RecvTimeoutError::Timeout) if owed < 1.0 => Ok(()),
                Err(RecvTimeoutError::Timeout) => {
                    let steps = owed.floor().min(if self.is_timing_due { 1.0 } else { most });
                    owed -= steps;
                    self.step(steps as u32)
                }
            };
            if let Err(failure) = outcome.and_then(|()| self.do_chores()) {
                self.fail(failure);
            }
            if !was_running {
                self.stepped_at = Instant::now();
            }
        }
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        self.handled += 1;
        match command {
            Command::Set(controls) => self.controls = controls,
            Command::Step => {
                self.bench.settle().and_then(|()| self.bench.simulation.advance(1).map(drop))?
            }
            Command::Follow(None) => self.pursuit = None,
            Command::Follow(Some((panel, place, reach))) => {
                let (people, world) =
                    (self.bench.simulation.people()?, &self.bench.simulation.world);
                let near = people.iter().filter(|person| {
                    world.terrain.surfaces[person.surface() as usize].panel == panel
                        && person.position.distance(place) <= reach
                });
                let nearest = near.min_by(|a, b| {
                    a.position.distance(place).total_cmp(&b.position.distance(place))
                });
                self.pursuit = nearest.map(|person| Pursuit {
                    number: world.numbers()[person.id as usize],
                    probe: None,
                    path: Arc::default(),
                });
            }
            Command::Do(job) => {
                let notice =
                    job(&mut self.bench).unwrap_or_else(|error| Some(Notice::refusing(&error)));
                lock(&self.shared).notices.extend(notice);
            }
        }
        Ok(())
    }

    fn step(&mut self, steps: u32) -> Result<()> {
        self.bench.settle()?;
        if std::mem::take(&mut self.is_timing_due) {
            return self.time_passes();
        }
        let (simulation, started) = (&mut self.bench.simulation, Instant::now());
        let (people, before) = (simulation.people_inside(), simulation.steps());
        simulation.advance(steps)?;
        let (steps, seconds) = (
            f64::from(simulation.steps().saturating_sub(before).max(1)),
            started.elapsed().as_secs_f64(),
        );
        let period =
            std::mem::replace(&mut self.stepped_at, Instant::now()).elapsed().as_secs_f64();
        let smooth = |old: &mut f64, new: f64| {
            *old += (new - *old) * if *old == 0.0 { 1.0 } else { (2.0 * period).min(1.0) }
        };
        smooth(&mut self.pace.speed, steps * simulation.world.scenario.dt / period);
        smooth(&mut self.pace.step_time, seconds / steps);
        self.pace.rates[usize::from(self.bench.is_on_gpu())] =
            Some(f64::from(people) / self.pace.step_time);
        // Scenes that nobody draws are not worth uploading, but the last one is due.
        let is_due = lock(&self.shared).is_seen || !self.is_running();
        if is_due { self.publish(!self.is_running()) } else { Ok(()) }
    }

    /// Takes a step. A pass that had to wait for one of the window's frames is outdone by a quicker timing.
    fn time_passes(&mut self) -> Result<()> {
        let latest = self.bench.simulation.time_passes()?;
        self.timings.drain(..self.timings.len().saturating_sub(TIMINGS_KEPT));
        let quickest = |&(name, time): &(&'static str, Duration)| {
            let earlier = self.timings.iter().flatten().filter(|(other, _)| *other == name);
            (name, earlier.fold(time, |least, (_, time)| least.min(*time)).as_secs_f64())
        };
        self.pace.passes = latest.iter().map(quickest).collect();
        self.timings.push(latest);
        self.stepped_at = Instant::now();
        self.publish(!self.is_running())
    }

    fn do_chores(&mut self) -> Result<()> {
        if self.chores_at > Instant::now() {
            return Ok(());
        }
        self.chores_at = Instant::now() + LEISURE;
        if self.bench.draft.has_changed_on_disk() {
            lock(&self.shared).notices.push(Notice::ChangedOnDisk);
            (self.on_change)();
        }
        let is_running = self.is_running() && self.bench.simulation.steps() > 0;
        if is_running && self.bench.simulation.is_on_hardware() && self.checkpointer.is_due() {
            self.checkpointer.keep(&mut self.bench.simulation)?;
        }
        self.is_timing_due = self.controls.times_passes;
        Ok(())
    }

    fn followed(&mut self) -> Result<Option<Followed>> {
        let (Some(pursuit), simulation) = (&mut self.pursuit, &mut self.bench.simulation) else {
            return Ok(None);
        };
        if let (None, Ok(id)) =
            (&pursuit.probe, simulation.world.numbers().binary_search(&pursuit.number))
        {
            pursuit.probe = Some((id as u32, Probe::new(simulation)?));
        }
        let examined =
            pursuit.probe.as_mut().map(|(id, probe)| probe.examine(simulation, *id)).transpose()?;
        let Some((person, forces)) = examined.flatten() else {
            self.pursuit = None;
            return Ok(None);
        };
        let path = Arc::make_mut(&mut pursuit.path);
        if path.last().is_none_or(|(_, last)| last.distance(person.position) > 0.1) {
            path.drain(..path.len().saturating_sub(LONGEST_PATH));
            path.push((person.surface(), person.position));
        }
        let load = self.bench.simulation.column(LOAD)?.get(person.id as usize).copied();
        Ok(Some(Followed { person, load, forces, path: Arc::clone(&pursuit.path) }))
    }

    /// `is_thorough` for a state that may stay on the screen.
    fn publish(&mut self, is_thorough: bool) -> Result<()> {
        if std::mem::replace(&mut self.generation, self.bench.generation) != self.bench.generation {
            (self.feed, self.failure, self.pace.step_time) = (SceneFeed::new(&self.gpu), None, 0.0);
            self.pursuit.take_if(|_| self.bench.simulation.steps() == 0);
            self.pursuit.iter_mut().for_each(|pursuit| pursuit.probe = None);
        }
        if is_thorough && !self.is_running() || self.curves.1 <= Instant::now() {
            let (started, curves) = (Instant::now(), Curves::of(&mut self.bench.simulation)?);
            self.curves = (Arc::new(curves), Instant::now() + LEISURE.max(started.elapsed() * 20));
        }
        let (followed, is_on_gpu, device) =
            (self.followed()?, self.bench.is_on_gpu(), self.bench.device());
        let Workbench { simulation, draft, blocker, ghost, .. } = &mut self.bench;
        let report = Report {
            scene: self.feed.latest(simulation, self.controls.subject)?,
            status: simulation.status(),
            time: simulation.time(),
            tally: simulation.tally.clone(),
            parameters: simulation.parameters,
            is_edited: simulation.steps() > 0 && !simulation.history.edits.is_empty(),
            device,
            is_on_gpu,
            pace: self.pace.clone(),
            curves: Arc::clone(&self.curves.0),
            ghost: ghost.clone(),
            followed,
            document: Document {
                file: draft.has_file.then(|| draft.path.clone()),
                is_unsaved: draft.is_unsaved(),
                history: [&draft.undoable, &draft.redoable]
                    .map(|revisions| revisions.last().map(|last| last.what.clone())),
            },
            trouble: self
                .failure
                .clone()
                .or(blocker.as_ref().map(|blocker| format!("The people cannot start: {blocker}"))),
            handled: self.handled,
        };
        let mut shared = lock(&self.shared);
        (shared.report, shared.is_seen) = (Some(report), false);
        drop(shared);
        (self.on_change)();
        Ok(())
    }

    /// The run stops, but its scenario can still be changed and saved.
    fn fail(&mut self, failure: Error) {
        if self.failure.is_none() {
            self.failure = Some(self.checkpointer.explain(failure).to_string());
        }
        if let Some(report) = &mut lock(&self.shared).report {
            (report.trouble, report.handled) = (self.failure.clone(), self.handled);
        }
        (self.on_change)();
    }

    /// Keeps the state for Continue, or else the last one that was good, and any unsaved text.
    fn leave(mut self) {
        let is_unsaved = self.bench.draft.is_unsaved();
        let is_worth_keeping = self.bench.simulation.steps() > 0 || is_unsaved;
        let is_kept = is_worth_keeping && self.failure.is_none() && {
            let kept = self
                .library
                .last_session()
                .and_then(|file| self.bench.run()?.save_checkpoint(file));
            kept.map_err(|failure| self.checkpointer.explain(failure)).is_ok()
        };
        if is_unsaved && !is_kept {
            drop(self.bench.draft.save(&unused(&self.library.folder.join("unsaved.toml"))));
        }
    }
}
