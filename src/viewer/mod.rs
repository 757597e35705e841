//! The window: winit's event loop around an `App`.

mod app;
mod browser;
mod caption;
mod curves;
mod draft;
mod edit;
mod findings;
mod highlights;
mod importer;
mod library;
mod messages;
mod pursuit;
mod recording;
mod reporter;
mod runner;
mod screen;
mod session;
mod stored;
mod strokes;
#[cfg(test)]
mod tests;
mod textures;
mod tool;
mod ui;
mod underlays;
mod vantage;
mod workbench;
mod worker;

use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub(crate) use self::app::Destination;
pub(crate) use self::caption::Caption;
pub(crate) use self::importer::is_plan;
pub(crate) use self::stored::results_folder;

use self::app::App;
use self::library::Library;
use self::messages::Notice;
use self::screen::Screen;
use crate::error::{Error, Result};
use crate::files;
use crate::gpu::Gpu;
use crate::render::{Renderer, picture};
use crate::sim::Options;

/// Hears of the device once it is open, and of adapters that could not be.
type Tell = fn(&Gpu, &[String]);

/// Until the user closes the window.
pub(crate) fn open(first: Destination, options: Options, tell: Tell) -> Result<()> {
    let event_loop = EventLoop::<Duration>::with_user_event().build().map_err(|_| {
        Error::Device(
            "cannot open a window: there is no display, or its libraries are missing. \
             `throng run` and `throng render` work without one."
                .to_owned(),
        )
    })?;
    let context = egui::Context::default();
    let proxy = event_loop.create_proxy();
    // Sending fails only once the loop has ended.
    context
        .set_request_repaint_callback(move |request| proxy.send_event(request.delay).unwrap_or(()));
    let mut window = Window {
        context,
        first: Some((first, options, tell)),
        shown: None,
        redraw_at: None,
        outcome: Ok(()),
    };
    event_loop
        .run_app(&mut window)
        .map_err(|cause| Error::Device(format!("the window failed: {cause}")))?;
    window.outcome
}

struct Window {
    context: egui::Context,
    /// What to show once there is a window.
    first: Option<(Destination, Options, Tell)>,
    shown: Option<Shown>,
    redraw_at: Option<Instant>,
    outcome: Result<()>,
}

struct Shown {
    app: App,
    renderer: Renderer,
    screen: Screen,
    title: String,
}

impl Window {
    fn start(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some((first, options, tell)) = self.first.take() else { return Ok(()) };
        let mut notes = Vec::new();
        let screen = Screen::open(event_loop, &self.context, options.adapter, &mut notes)?;
        tell(&screen.gpu, &notes);
        ui::style::apply(&self.context);
        let mut app = App::new(&screen.gpu, options, Library::of_the_user(), &self.context);
        app.device_notes = notes;
        app.go(first);
        screen.window.request_redraw();
        self.shown = Some(Shown {
            app,
            renderer: Renderer::new(&screen.gpu, screen.format()),
            screen,
            title: String::new(),
        });
        Ok(())
    }

    fn stop_on(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() || self.shown.as_ref().is_some_and(|shown| shown.app.wants_to_quit) {
            self.outcome = std::mem::replace(&mut self.outcome, Ok(())).and(result);
            event_loop.exit();
        }
    }
}

impl Shown {
    fn frame(&mut self, context: &egui::Context) -> Result<()> {
        let (started, Self { app, renderer, screen, title }) = (Instant::now(), self);
        let mut canvas = None;
        let output = context
            .run_ui(screen.input.take_egui_input(&screen.window), |ui| canvas = ui::show(ui, app));
        if std::mem::replace(title, app.title()) != *title {
            screen.window.set_title(title);
        }
        if app.session.as_ref().is_some_and(|session| session.look.lag > 0.0) {
            screen.window.request_redraw();
        }
        let shown = canvas.zip(app.session.as_ref());
        let area = canvas.map_or(egui::Rect::NOTHING, |canvas| canvas.area);
        let presented = screen.gpu.clone().guarded(|| {
            screen.present(output, area, app.wants_screenshot, |pass, size| {
                shown.into_iter().for_each(|(canvas, session)| {
                    renderer.draw(
                        pass,
                        &session.report.scene,
                        canvas.projection,
                        session.look,
                        size,
                    )
                });
            })
        });
        let screenshot = presented.flatten().map_err(|failure| match failure {
            Error::Device(cause) => Error::Device(format!("{cause}\nStart `throng` again, and Continue takes up the last state that could be kept.")),
            other => other,
        })?;
        if let Some((pixels, size)) = screenshot {
            let name =
                app.session.as_ref().map_or("throng", |session| session.world().scenario.name());
            let file = files::unused(
                &std::path::absolute(files::stem_for(name) + ".png").unwrap_or_default(),
            );
            let written = picture::png(&pixels, size).and_then(|png| files::write_file(&file, png));
            app.wants_screenshot = false;
            app.tell(written.map_or_else(
                |error| Notice::refusing(&error),
                |()| Notice::Done(format!("the screenshot is {}", file.display())),
            ));
            screen.window.request_redraw();
        }
        app.frame_time += (started.elapsed().as_secs_f64() - app.frame_time) * 0.2;
        Ok(())
    }
}

/// A user event is a wish to be redrawn after that delay.
impl ApplicationHandler<Duration> for Window {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let result = self.start(event_loop);
        self.stop_on(event_loop, result);
    }

    fn user_event(&mut self, _: &ActiveEventLoop, delay: Duration) {
        self.redraw_at = self.redraw_at.into_iter().chain(Instant::now().checked_add(delay)).min();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(shown) = &mut self.shown else { return };
        let mut result = Ok(());
        match event {
            WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => result = shown.frame(&self.context),
            WindowEvent::CloseRequested => {
                shown.app.go(Destination::Quit);
                shown.screen.window.request_redraw();
            }
            event if shown.screen.input.on_window_event(&shown.screen.window, &event).repaint => {
                shown.screen.window.request_redraw()
            }
            _ => {}
        }
        self.stop_on(event_loop, result);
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
