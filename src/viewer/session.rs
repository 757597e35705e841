//! One scenario in the window: the latest of its run, and how it is being looked at.

use std::path::PathBuf;
use std::time::Instant;

use super::edit::Edit;
use super::edit::grip::Grip;
use super::messages::{Command, Controls, Notice, Report};
use super::runner::Runner;
use super::tool::{Gesture, Tool};
use super::workbench::Workbench;
use crate::error::Result;
use crate::render::{Camera, Look};
use crate::scenario::Parameters;
use crate::sim::Status;
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tab {
    Watch,
    Tune,
    Speed,
}

pub(super) struct Session {
    runner: Runner,
    pub report: Report,
    pub controls: Controls,
    /// As the sliders have them.
    pub parameters: Parameters,
    /// What the runner was last told.
    sent: (Controls, Parameters),
    pub storeys: Vec<i32>,
    pub look: Look,
    /// When the report's time last changed.
    stepped_at: Instant,
    /// `None` frames the whole plan, whatever the window's size.
    pub camera: Option<Camera>,
    pub tab: Tab,
    pub tool: Tool,
    pub gesture: Option<Gesture>,
    pub selection: Option<Grip>,
    /// The parameter that the keys change, by its place in the table; and whether to scroll to it.
    pub picked: Option<(usize, bool)>,
    pub shows_plots: bool,
    pub shows_panels: bool,
}

impl Session {
    pub fn new(runner: Runner, report: Report, controls: Controls) -> Self {
        Self {
            runner,
            controls,
            parameters: report.parameters,
            sent: (controls, report.parameters),
            storeys: report.scene.world.storeys(),
            report,
            look: Look::default(),
            stepped_at: Instant::now(),
            camera: None,
            tab: Tab::Watch,
            tool: Tool::Select,
            gesture: None,
            selection: None,
            picked: None,
            shows_plots: true,
            shows_panels: true,
        }
    }

    pub fn world(&self) -> &World {
        &self.report.scene.world
    }

    /// For `Look::lag`: what the clock has yet to make up of the last step. A camera that follows
    /// someone moves in steps, so then there is none.
    pub fn lag(&self) -> f32 {
        let is_running = !self.controls.is_paused && self.report.status == Status::Running;
        if !is_running || self.report.time == 0.0 || self.report.followed.is_some() {
            return 0.0;
        }
        let since = self.stepped_at.elapsed().as_secs_f64() * self.controls.time_scale;
        (self.world().scenario.dt - since).max(0.0) as f32
    }

    pub fn is_busy(&self) -> bool {
        !self.runner.has_handled_all(&self.report)
    }

    /// Takes the latest report, and returns the notices since the last.
    pub fn catch_up(&mut self) -> Vec<Notice> {
        let (report, notices) = self.runner.news();
        let Some(report) = report else { return notices };
        if !std::sync::Arc::ptr_eq(&report.scene.world, &self.report.scene.world) {
            self.selection =
                self.selection.take().and_then(|grip| grip.renewed(&report.scene.world));
            self.storeys = report.scene.world.storeys();
            self.look.panel.take_if(|panel| *panel as usize >= self.storeys.len());
            self.gesture.take_if(|gesture| matches!(gesture, Gesture::Drag { .. }));
        }
        if report.time != self.report.time {
            self.stepped_at = Instant::now();
        }
        self.report = report;
        // An undo or a preset has the last word, but not over a slider that is still on its way.
        if !self.is_busy() {
            (self.parameters, self.sent.1) = (self.report.parameters, self.report.parameters);
        }
        notices
    }

    /// Passes on what the user has changed.
    pub fn send_controls(&mut self) {
        self.controls.times_passes = self.tab == Tab::Speed && self.shows_panels;
        let (controls, parameters) =
            std::mem::replace(&mut self.sent, (self.controls, self.parameters));
        if controls != self.controls {
            self.runner.send(Command::Set(self.controls));
        }
        if parameters != self.parameters {
            let edit = Edit::Tune(self.parameters.into());
            self.runner.send(Command::Do(Box::new(|bench| bench.edit(edit).map(|_| None))));
        }
    }

    pub fn send(&mut self, command: Command) {
        self.send_controls();
        self.runner.send(command);
    }

    /// Has the workbench do something, and shows what it says.
    pub fn ask(&mut self, job: impl FnOnce(&mut Workbench) -> Result<String> + Send + 'static) {
        self.send(Command::Do(Box::new(|bench| job(bench).map(|words| Some(Notice::Done(words))))));
    }

    pub fn edit(&mut self, edit: Edit) {
        self.ask(|bench| bench.edit(edit));
    }

    pub fn save(&mut self, path: PathBuf) {
        self.send(Command::Do(Box::new(move |bench| {
            Ok(Some(bench.draft.save(&path).map_or_else(
                |error| Notice::Failed("The scenario is not saved", error.to_string()),
                Notice::Saved,
            )))
        })));
    }

    pub fn reload(&mut self) {
        self.send(Command::Do(Box::new(|bench| {
            Ok(Some(bench.reload().map_or_else(
                |error| {
                    Notice::Failed("The file has changed, and cannot be read", error.to_string())
                },
                Notice::Done,
            )))
        })));
    }

    pub fn show_panel(&mut self, panel: Option<u32>) {
        // One storey lies where the next does, so the camera stays between those.
        if panel.is_some() != self.look.panel.is_some() {
            self.camera = None;
        }
        self.look.panel = panel;
    }
}
