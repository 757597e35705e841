//! The window: winit's event loop around a `Session`.

mod canvas;
mod panel;
mod runner;
mod screen;
mod session;
mod sliders;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use self::screen::Screen;
use self::session::Session;
use crate::error::{Error, Result};
use crate::render::Renderer;
use crate::scenario::{Scenario, bundled};
use crate::sim::Options;
use crate::world::World;

/// Shows a world until the user closes the window.
pub(crate) fn open(world: World, options: Options, is_paused: bool) -> Result<()> {
    let event_loop = EventLoop::<Duration>::with_user_event().build().map_err(|_| {
        Error::Device(
            "cannot open a window: there is no display, or its libraries are missing. \
             `throng run` and `throng render` work without one."
                .to_owned(),
        )
    })?;
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    let proxy = event_loop.create_proxy();
    // Sending fails only once the loop has ended.
    context
        .set_request_repaint_callback(move |request| proxy.send_event(request.delay).unwrap_or(()));
    let mut app = App {
        context,
        options,
        first: Some((world, is_paused)),
        shown: None,
        redraw_at: None,
        outcome: Ok(()),
    };
    event_loop
        .run_app(&mut app)
        .map_err(|cause| Error::Device(format!("the window failed: {cause}")))?;
    app.outcome
}

struct App {
    context: egui::Context,
    options: Options,
    /// What to show once there is a window, and whether to start paused.
    first: Option<(World, bool)>,
    shown: Option<Shown>,
    redraw_at: Option<Instant>,
    outcome: Result<()>,
}

struct Shown {
    session: Session,
    renderer: Renderer,
    screen: Screen,
    /// Seconds that a frame takes to build and present, smoothed.
    frame_time: f64,
}

impl App {
    fn load(&self, screen: &Screen, world: World, is_paused: bool) -> Result<(Session, Renderer)> {
        screen
            .window
            .set_title(&format!("{} - Throng", crate::output::text::plain(&world.scenario.name)));
        let session = Session::new(&screen.gpu, world, self.options, is_paused, &self.context)?;
        let renderer = Renderer::new(&screen.gpu, &session.world, screen.format());
        screen.window.request_redraw();
        Ok((session, renderer))
    }

    fn start(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some((world, is_paused)) = self.first.take() else { return Ok(()) };
        let screen = Screen::open(event_loop, &self.context)?;
        let (session, renderer) = self.load(&screen, world, is_paused)?;
        self.shown = Some(Shown { session, renderer, screen, frame_time: 0.0 });
        Ok(())
    }

    fn redraw(&mut self) -> Result<()> {
        let Some(mut shown) = self.shown.take() else { return Ok(()) };
        if let Some(text) = shown.frame(&self.context)?.and_then(bundled::text) {
            let world = World::compile(&Scenario::parse(text, &[])?)?;
            (shown.session, shown.renderer) = self.load(&shown.screen, world, false)?;
        }
        self.shown = Some(shown);
        Ok(())
    }

    fn stop_on(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

impl Shown {
    /// Draws a frame, and returns the bundled scenario that the user picked in it, if any.
    fn frame(&mut self, context: &egui::Context) -> Result<Option<&'static str>> {
        let started = Instant::now();
        let Self { session, renderer, screen, frame_time } = self;
        let report = session.runner.report();
        let (mut picked, mut canvas) = (None, None);
        let output = context.run_ui(screen.input.take_egui_input(&screen.window), |ui| {
            egui::Panel::left("controls").default_size(300.0).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .show(ui, |ui| picked = panel::show(ui, session, &report, *frame_time));
            });
            egui::CentralPanel::no_frame().show(ui, |ui| canvas = Some(canvas::show(ui, session)));
        });
        session.send_controls();
        if let Some(canvas) = canvas {
            screen.present(output, canvas.area, |pass, size| {
                renderer.draw(pass, &report.scene, canvas.camera, session.look, size)
            })?;
        }
        *frame_time += (started.elapsed().as_secs_f64() - *frame_time) * 0.2;
        Ok(picked)
    }
}

/// A user event is a wish to be redrawn after that delay.
impl ApplicationHandler<Duration> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let result = self.start(event_loop);
        self.stop_on(event_loop, result);
    }

    fn user_event(&mut self, _: &ActiveEventLoop, delay: Duration) {
        self.redraw_at = self.redraw_at.into_iter().chain(Instant::now().checked_add(delay)).min();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.shown) {
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, _) => event_loop.exit(),
            (WindowEvent::RedrawRequested, _) => {
                let result = self.redraw();
                self.stop_on(event_loop, result);
            }
            (event, Some(Shown { screen, .. })) => {
                if screen.input.on_window_event(&screen.window, &event).repaint {
                    screen.window.request_redraw();
                }
            }
            (_, None) => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(shown) = &self.shown
            && self.redraw_at.take_if(|due| *due <= Instant::now()).is_some()
        {
            shown.screen.window.request_redraw();
        }
        event_loop
            .set_control_flow(self.redraw_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the display does.
        self.shown = None;
    }
}
