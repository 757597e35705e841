use glam::Vec2;

use super::runner::{Command, Report};
use super::*;
use crate::render::Camera;
use crate::sim::{BackendChoice, Status};
use crate::testing::*;

#[test]
fn zooming_keeps_the_point_under_the_pointer_and_panning_drags_it_along() {
    let mut camera = Camera::framing(Vec2::ZERO, Vec2::new(30.0, 20.0), Vec2::new(800.0, 600.0));
    let pointer = Vec2::new(120.0, -45.0);
    let point = camera.position_at(pointer);
    camera.zoom(3.0, pointer);
    camera.pan(Vec2::new(10.0, 20.0));
    assert!(camera.pixel_of(point).distance(pointer + Vec2::new(10.0, 20.0)) < 1e-2);
}

fn wait_for(session: &Session, is_reached: impl Fn(&Report) -> bool) -> Report {
    let give_up_at = Instant::now() + Duration::from_secs(120);
    loop {
        let report = session.runner.report();
        assert!(
            report.failure.is_none() && Instant::now() < give_up_at,
            "stuck at {} s: {:?}",
            report.time,
            report.failure
        );
        if is_reached(&report) {
            return report;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_session_steps_runs_and_resets_and_its_sliders_take_effect() {
    let few = ["crowd.visitors.count=30", "crowd.visitors.delay=0", "run.max_time=40"];
    for (backend, mut headless) in
        [BackendChoice::Cpu, BackendChoice::Gpu].into_iter().zip(on_both(bundled("room"), &few))
    {
        let options = Options::default().with_backend(backend);
        let mut session = Session::new(
            &GPU,
            compile(bundled("room"), &few),
            options,
            true,
            &egui::Context::default(),
        )
        .unwrap();
        session.step();
        wait_for(&session, |report| report.time == 0.05);
        (session.controls.is_paused, session.controls.time_scale) = (false, f64::INFINITY);
        session.send_controls();
        headless.run().unwrap();
        assert_eq!(
            wait_for(&session, |report| report.status == Status::Evacuated).time,
            headless.time()
        );

        session.controls.parameters.goal = 0.0;
        session.send_controls();
        session.runner.send(Command::Reset);
        assert!(
            wait_for(&session, |report| report.status == Status::TimedOut).tally.evacuated < 15
        );
    }
}

#[test]
fn the_panel_has_its_font_and_showing_it_changes_nothing() {
    let context = egui::Context::default();
    context.memory_mut(|memory| memory.set_everything_is_visible(true));
    let mut session =
        Session::new(&GPU, compile(bundled("tower"), &[]), Options::default(), true, &context)
            .unwrap();
    let (before, report) = (session.controls, session.runner.report());
    let mut output = context.run_ui(Default::default(), |ui| {
        panel::show(ui, &mut session, &report, 0.0);
    });
    output.textures_delta.clear();
    assert!(!output.shapes.is_empty());
    assert!(context.fonts_mut(|fonts| fonts.has_glyphs(&egui::FontId::default(), "Pause 1.0×")));
    assert_eq!(session.controls, before);
}
