//! What the benchmarks in `benches/` time. It is no part of the public interface, and may change.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::gpu::Gpu;
use crate::render::{Camera, Look, Renderer, SceneFeed, picture};
use crate::sim::{Placement, Work};
use crate::world::World;
use crate::{Options, Scenario, Simulation};

/// A simulation, with a renderer on the same device.
pub struct Rig {
    gpu: Gpu,
    simulation: Simulation,
    feed: SceneFeed,
    renderer: Renderer,
}

impl Rig {
    /// After `steps` steps.
    pub fn new(scenario: &Scenario, options: Options, steps: u32) -> Result<Self> {
        let (gpu, world) = (Gpu::open_any()?, World::compile(scenario)?.into());
        let (feed, renderer) = (SceneFeed::new(&gpu), Renderer::new(&gpu, picture::FORMAT));
        let placement = Placement::beside(&gpu, options, Work::of(scenario));
        let mut simulation = Simulation::start(world, placement.gpu.as_ref(), options)?;
        simulation.advance(steps)?;
        Ok(Self { gpu, simulation, feed, renderer })
    }

    /// Takes a step, and returns the time of sorting into the grid and that of the forces.
    pub fn step(&mut self) -> Result<[Duration; 2]> {
        let passes = self.simulation.time_passes()?;
        let of = |moves: bool| {
            passes
                .iter()
                .filter(|(name, _)| matches!(*name, "move" | "steer") == moves)
                .map(|(_, time)| *time)
                .sum()
        };
        Ok([of(false), of(true)])
    }

    /// Solves the fields anew, for the delays that there are.
    pub fn solve_fields(&mut self) -> Result<Duration> {
        let started = Instant::now();
        self.simulation.solve_routes_now()?;
        Ok(started.elapsed())
    }

    /// Draws the whole plan at 1920 by 1080 pixels, and reads the picture back.
    pub fn draw(&mut self) -> Result<Duration> {
        let (started, look, size) = (Instant::now(), Look::default(), glam::UVec2::new(1920, 1080));
        let (min, max) = look.bounds(&self.simulation.world);
        let (scene, camera) = (
            self.feed.latest(&mut self.simulation, Default::default())?,
            Camera::framing(min, max, size.as_vec2()),
        );
        picture::pixels(&self.gpu, &mut self.renderer, &scene, camera, look, size.into())?;
        Ok(started.elapsed())
    }
}
