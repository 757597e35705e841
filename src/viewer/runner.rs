//! Steps a simulation on a thread of its own, so that slow steps never hold up the window.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::render::{Layer, Scene, SceneFeed};
use crate::scenario::Parameters;
use crate::sim::gpu::Gpu;
use crate::sim::{Options, Simulation, Status, Tally};
use crate::world::World;

/// Seconds of work between two pictures, and between looks at the commands.
const SLICE: f64 = 1.0 / 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Controls {
    pub is_paused: bool,
    /// Simulated seconds for each real one; infinite for as fast as possible.
    pub time_scale: f64,
    pub parameters: Parameters,
    pub layer: Option<Layer>,
}

pub(super) enum Command {
    Set(Box<Controls>),
    Step,
    Reset,
    Quit,
}

/// The latest state of the run.
#[derive(Clone)]
pub(super) struct Report {
    pub scene: Scene,
    pub status: Status,
    pub time: f64,
    pub tally: Tally,
    pub device: String,
    /// Seconds of wall clock, smoothed.
    pub step_time: f64,
    /// The time scale achieved, smoothed.
    pub speed: f64,
    /// Whether the window has had this scene.
    is_seen: bool,
    /// Why the run could not go on.
    pub failure: Option<String>,
}

pub(super) struct Runner {
    commands: Sender<Command>,
    report: Arc<Mutex<Report>>,
    thread: Option<JoinHandle<()>>,
}

struct Worker {
    gpu: Gpu,
    options: Options,
    simulation: Simulation,
    feed: SceneFeed,
    controls: Controls,
    report: Arc<Mutex<Report>>,
    on_change: Box<dyn Fn() + Send>,
}

impl Runner {
    pub fn start(
        gpu: &Gpu,
        world: &Arc<World>,
        options: Options,
        controls: Controls,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self> {
        let mut simulation = Simulation::beside(gpu, Arc::clone(world), options)?;
        let mut feed = SceneFeed::new(gpu);
        let report = Arc::new(Mutex::new(Report {
            scene: feed.latest(&mut simulation, controls.layer)?,
            status: simulation.status(),
            time: 0.0,
            tally: simulation.tally.clone(),
            device: simulation.device(),
            step_time: 0.0,
            speed: 0.0,
            is_seen: false,
            failure: None,
        }));
        let (commands, received) = channel();
        let mut worker = Worker {
            gpu: gpu.clone(),
            options,
            simulation,
            feed,
            controls,
            report: Arc::clone(&report),
            on_change: Box::new(on_change),
        };
        let thread = std::thread::spawn(move || {
            if let Err(failure) = worker.work(&received) {
                worker.update(|report| report.failure = Some(failure.to_string()));
            }
        });
        Ok(Self { commands, report, thread: Some(thread) })
    }

    pub fn send(&self, command: Command) {
        // After a failure nobody listens, and the report says why.
        drop(self.commands.send(command));
    }

    pub fn report(&self) -> Report {
        let mut report = self.report.lock().unwrap_or_else(PoisonError::into_inner);
        report.is_seen = true;
        report.clone()
    }
}

impl Drop for Runner {
    /// Drivers crash if the process ends while a thread is inside them.
    fn drop(&mut self) {
        self.send(Command::Quit);
        self.thread.take().map(JoinHandle::join);
    }
}

impl Worker {
    fn work(&mut self, commands: &Receiver<Command>) -> Result<()> {
        let dt = self.simulation.world.scenario.dt;
        // Steps that the clock owes, and when it was last read.
        let (mut owed, mut read_at) = (0.0, Instant::now());
        let (mut step_time, mut stepped_at) = (SLICE, Instant::now());
        loop {
            let is_running =
                !self.controls.is_paused && self.simulation.status() == Status::Running;
            let steps_a_second = (self.controls.time_scale / dt).min(1e9);
            let wait = if is_running {
                ((1.0 - owed) / steps_a_second - read_at.elapsed().as_secs_f64()).max(0.0)
            } else {
                3600.0
            };
            let command = commands.recv_timeout(Duration::from_secs_f64(wait));
            let elapsed = std::mem::replace(&mut read_at, Instant::now()).elapsed().as_secs_f64();
            // A run that cannot keep up does not pile up a debt to race through later.
            let most = (SLICE / step_time).ceil().max(1.0);
            owed = if is_running { (owed + elapsed * steps_a_second).min(most + 1.0) } else { 0.0 };
            match command {
                Ok(Command::Quit) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Ok(Command::Set(controls)) => {
                    self.controls = *controls;
                    self.simulation.set_parameters(controls.parameters);
                    stepped_at = if is_running { stepped_at } else { Instant::now() };
                    // A run that goes on shows the change with its next step.
                    if is_running && !controls.is_paused {
                        continue;
                    }
                }
                Ok(Command::Step) => drop(self.simulation.advance(1)?),
                Ok(Command::Reset) => {
                    self.simulation = Simulation::beside(
                        &self.gpu,
                        Arc::clone(&self.simulation.world),
                        self.options,
                    )?;
                    self.simulation.set_parameters(self.controls.parameters);
                    (read_at, stepped_at) = (Instant::now(), Instant::now());
                }
                Err(RecvTimeoutError::Timeout) if owed < 1.0 => continue,
                Err(RecvTimeoutError::Timeout) => {
                    let steps = owed.floor().min(most);
                    owed -= steps;
                    self.simulation.advance(steps as u32)?;
                    step_time = read_at.elapsed().as_secs_f64() / steps;
                    let period =
                        std::mem::replace(&mut stepped_at, Instant::now()).elapsed().as_secs_f64();
                    let mut is_seen = false;
                    self.update(|report| {
                        let share = if report.speed == 0.0 { 1.0 } else { (2.0 * period).min(1.0) };
                        report.step_time += (step_time - report.step_time) * share;
                        report.speed += (steps * dt / period - report.speed) * share;
                        is_seen = report.is_seen;
                    });
                    // Scenes that nobody draws are not worth uploading, but the last one is due.
                    if !is_seen && self.simulation.status() == Status::Running {
                        continue;
                    }
                }
            }
            let scene = self.feed.latest(&mut self.simulation, self.controls.layer)?;
            let simulation = &self.simulation;
            self.update(|report| {
                (report.scene, report.status, report.is_seen) = (scene, simulation.status(), false);
                (report.time, report.tally) = (simulation.time(), simulation.tally.clone());
            });
        }
    }

    fn update(&self, change: impl FnOnce(&mut Report)) {
        change(&mut self.report.lock().unwrap_or_else(PoisonError::into_inner));
        (self.on_change)();
    }
}
