//! One scenario in the window: its run, and how it is being looked at.

use std::sync::Arc;

use super::runner::{Command, Controls, Runner};
use crate::error::Result;
use crate::render::{Camera, Look};
use crate::sim::Options;
use crate::sim::gpu::Gpu;
use crate::world::World;

pub(super) struct Session {
    pub world: Arc<World>,
    pub storeys: Vec<i32>,
    pub runner: Runner,
    pub controls: Controls,
    /// What the runner was last told.
    sent: Controls,
    pub look: Look,
    /// `None` frames the whole plan, whatever the window's size.
    pub camera: Option<Camera>,
}

impl Session {
    pub fn new(
        gpu: &Gpu,
        world: World,
        options: Options,
        is_paused: bool,
        context: &egui::Context,
    ) -> Result<Self> {
        let world = Arc::new(world);
        let controls = Controls {
            is_paused,
            time_scale: 1.0,
            parameters: world.scenario.parameters,
            layer: None,
        };
        let context = context.clone();
        let runner =
            Runner::start(gpu, &world, options, controls, move || context.request_repaint())?;
        Ok(Self {
            storeys: world.storeys(),
            world,
            runner,
            controls,
            sent: controls,
            look: Look::default(),
            camera: None,
        })
    }

    /// Passes on what the user has changed.
    pub fn send_controls(&mut self) {
        if std::mem::replace(&mut self.sent, self.controls) != self.controls {
            self.runner.send(Command::Set(self.controls.into()));
        }
    }

    pub fn step(&mut self) {
        self.controls.is_paused = true;
        self.send_controls();
        self.runner.send(Command::Step);
    }

    pub fn show_panel(&mut self, panel: Option<u32>) {
        // One storey lies where the next does, so the camera stays between those.
        if panel.is_some() != self.look.panel.is_some() {
            self.camera = None;
        }
        self.look.panel = panel;
    }
}
