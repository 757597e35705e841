use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, Pos2, Role};
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use crate::gpu::Gpu;
use crate::render::{Colouring, Layer};
use crate::scenario::{Parameters, Profile};
use crate::sim::{Options, Status};
use crate::testing::*;
use crate::viewer::app::{App, Destination};
use crate::viewer::library::Library;
use crate::viewer::session::Session;
use crate::viewer::ui::{self, canvas::Canvas};

/// The harness fails on any letter that the fonts lack, too.
struct User {
    harness: egui_kittest::Harness<'static, Option<(App, Option<Canvas>)>>,
    folder: TempDir,
}

impl User {
    fn new() -> Self {
        Self::on(GPU.clone())
    }

    fn on(gpu: Gpu) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let library = Library { folder: folder.path().join("saves") };
        let frame = move |ui: &mut egui::Ui, state: &mut Option<(App, Option<Canvas>)>| {
            let options = Options::default().with_backend(crate::BackendChoice::Cpu);
            let (app, canvas) = state.get_or_insert_with(|| {
                ui::style::apply(ui.ctx());
                (App::new(&gpu, options, library.clone(), ui.ctx()), None)
            });
            *canvas = ui::show(ui, app);
        };
        let harness = egui_kittest::Harness::builder()
            .with_size([1280.0, 720.0])
            .with_step_dt(0.05)
            .with_max_steps(1000)
            .build_ui_state(frame, None);
        Self { harness, folder }
    }

    fn with(text: &str) -> (Self, PathBuf) {
        let mut user = Self::new();
        let file = user.folder.path().join("hall.toml");
        std::fs::write(&file, text).unwrap();
        user.open(&file);
        (user, file)
    }

    fn app(&mut self) -> &mut App {
        &mut self.harness.state_mut().as_mut().unwrap().0
    }

    fn session(&mut self) -> &mut Session {
        self.app().session.as_mut().unwrap()
    }

    #[track_caller]
    fn wait_until(&mut self, has_happened: impl Fn(&mut Self) -> bool) {
        let give_up_at = Instant::now() + Duration::from_secs(120);
        self.harness.run_steps(2);
        while !has_happened(self) {
            assert!(Instant::now() < give_up_at);
            std::thread::sleep(Duration::from_millis(2));
            self.harness.step();
        }
        self.harness.run_steps(3);
    }

    fn settle(&mut self) {
        self.wait_until(|user| {
            !user.app().is_opening()
                && user.app().session.as_ref().is_none_or(|session| !session.is_busy())
        });
    }

    fn open(&mut self, file: &Path) {
        self.app().go(Destination::File(file.to_owned()));
        self.settle();
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, keys: &[Key]) {
        for key in keys {
            self.harness.key_press_modifiers(modifiers, *key);
            self.settle();
        }
    }

    fn sees(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    fn point(&self, [x, y]: [f64; 2]) -> Pos2 {
        let (app, canvas) = self.harness.state().as_ref().unwrap();
        canvas
            .unwrap()
            .point_on(app.session.as_ref().unwrap(), Default::default(), geo::Coord { x, y })
            .unwrap()
    }

    /// On the plan; from a place to itself is a click.
    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        let (from, to) = (self.point(from), self.point(to));
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        self.harness.hover_at(from.lerp(to, 0.5));
        self.harness.hover_at(to);
        self.harness.drop_at(to);
        self.settle();
    }
}

#[test]
fn a_run_in_the_window_is_the_run_without_one_whatever_is_looked_at() {
    let mut user = User::new();
    user.click("room");
    user.click("Step");
    assert_eq!(user.session().report.time, 0.1);
    for label in ["exit", "field", "Tune", "Speed", "Flat out", "Play"] {
        user.click(label);
    }
    user.wait_until(|user| user.session().report.status == Status::Evacuated);
    let mut headless = on_cpu(bundled("room"), &[]);
    headless.run().unwrap();
    let report = user.session().report.clone();
    assert_eq!(
        (report.time, report.is_edited, report.document.is_unsaved),
        (headless.time(), false, false)
    );
    assert_eq!(
        (report.scene.subject.colouring, report.scene.subject.layer),
        (Colouring::Exit, Some(Layer::Field))
    );
    assert!(user.sees("200 of 200 out") && user.sees("everyone is out"));

    for label in ["Pause", "Start again", "GPU", "Play"] {
        user.click(label);
    }
    user.wait_until(|user| {
        user.sees("scan cells") && user.session().report.pace.rates.iter().all(Option::is_some)
    });
    assert!(user.sees("the run before") && user.session().report.is_on_gpu);
}

#[test]
fn parameters_change_by_key_and_reset_and_undo_and_follow_a_preset() {
    let (mut user, file) = User::with(bundled("room"));
    let [measured, design] = Profile::ALL.map(Parameters::of);
    user.press(
        Modifiers::NONE,
        &[
            Key::M,
            Key::M,
            Key::M,
            Key::N,
            Key::ArrowRight,
            Key::ArrowRight,
            Key::ArrowRight,
            Key::ArrowLeft,
        ],
    );
    let raised = user.session().report.parameters.separation;
    assert_near(f64::from(raised - measured.separation), 0.4, 1e-6);
    user.press(Modifiers::COMMAND, &[Key::S]);
    assert_says(
        &std::fs::read_to_string(file).unwrap(),
        &[&format!("separation = {raised}"), "# A line on the floor's edge"],
    );
    user.press(Modifiers::COMMAND, &[Key::Z]);
    assert_eq!(user.session().parameters.separation, measured.separation);
    user.press(Modifiers::COMMAND, &[Key::Y]);
    user.click("Reset separation");
    assert_eq!(user.session().report.parameters.separation, measured.separation);

    user.click("design");
    assert_eq!(user.session().parameters.time_gap, design.time_gap);
    user.click("biocrowds");
    assert!(user.sees("cannot honour the `design` profile"));
    user.click("measured");
    user.click("biocrowds");
    assert!(user.sees("perception (m)") && !user.sees("sidestep"));
}

#[test]
fn the_tools_edit_the_plan_and_a_click_follows_a_person() {
    let mut user = User::new();
    user.click("New");
    for (tool, from, to) in [
        ("Wall", [10.0, 0.0], [10.0, 14.0]),
        ("Erase", [9.0, 4.0], [11.0, 6.0]),
        ("Obstacle", [20.0, 12.0], [22.0, 15.0]),
        ("Exit", [0.1, 8.0], [0.1, 11.0]),
        ("Add people", [16.0, 6.0], [16.0, 6.0]),
        ("Add people", [3.0, 17.0], [8.0, 17.0]),
        ("Remove people", [2.0, 17.0], [9.0, 17.0]),
        ("Select", [30.0, 10.0], [29.0, 4.0]),
    ] {
        user.click(tool);
        user.drag(from, to);
    }
    let world = std::sync::Arc::clone(&user.session().report.scene.world);
    assert_near(
        geo::Area::unsigned_area(&world.plan.walkable_areas[0].polygons),
        600.0 - 1.2 - 6.0,
        0.01,
    );
    let middles: Vec<_> =
        world.exit_places().map(|(_, _, middle)| world.plan.to_scenario(middle).x_y()).collect();
    assert_eq!((middles, world.head_count()), (vec![(30.0, 4.0), (0.0, 9.5)], 50));
    user.click("Close it");
    assert_eq!(user.session().report.scene.gate_states, [0, 1]);

    let [x, y, _] = world.place_of(&world.present[7]);
    user.drag([x, y], [x, y]);
    assert!(user.sees("Person 7 of added-1") && user.sees("goal 1."));
    user.press(Modifiers::NONE, &[Key::Num9]);
    user.drag([x, y], [x, y]);
    user.press(Modifiers::NONE, &[Key::Num8]);
    user.drag([25.0, 18.0], [25.0, 18.0]);
    let scenario = &user.session().world().scenario;
    assert_eq!((scenario.scares.len(), scenario.hazards.len()), (1, 1));
}

#[test]
fn work_is_not_lost_unasked_and_saves_continue_and_are_deleted_on_confirmation() {
    let mut user = User::new();
    user.click("room");
    user.press(Modifiers::NONE, &[Key::S, Key::M, Key::ArrowRight, Key::S, Key::F5]);
    user.click("Start page");
    user.click("Cancel");
    assert!(user.app().session.is_some());
    user.click("Start page");
    user.click("Save it");
    user.click("Save here");
    assert!(user.app().session.is_none() && user.sees("room-with-two-doors.toml"));

    let saved = user.folder.path().join("saves/room-with-two-doors-at-0s.throng");
    for (answer, is_kept) in [("Keep it", true), ("Delete it", false)] {
        user.click("Delete room-with-two-doors-at-0s.throng");
        user.click(answer);
        assert_eq!(saved.exists(), is_kept);
    }
    user.click("Continue");
    let report = &user.session().report;
    assert_eq!((report.time, report.parameters.goal, report.is_edited), (0.2, 1.1, true));
    user.press(Modifiers::COMMAND, &[Key::Q]);
    assert!(user.app().wants_to_quit);
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

#[test]
fn a_corrupt_file_gives_a_dialog_and_a_changed_one_is_read_again() {
    let (mut user, file) = User::with(bundled("room"));
    for (name, contents, says) in [
        ("bad.toml", "[[floor]\n", "not valid TOML"),
        ("bad.throng", "THRONG\r\n\x01\0\0\0abc", "cut short"),
    ] {
        let bad = user.folder.path().join(name);
        std::fs::write(&bad, contents).unwrap();
        user.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(bad)));
        user.settle();
        assert!(user.sees(says));
        user.click("OK");
    }
    let rewrite =
        |count: &str| std::fs::write(&file, bundled("room").replace("count = 200", count)).unwrap();
    rewrite("count = oops");
    user.wait_until(|user| user.sees("cannot be read"));
    rewrite("count = 30");
    user.wait_until(|user| user.sees("0 of 30 out") && !user.sees("cannot be read"));

    user.press(Modifiers::NONE, &[Key::M, Key::ArrowRight]);
    rewrite("count = 40");
    user.wait_until(|user| user.sees("has changed on disk"));
    user.click("Reload it");
    assert!(user.sees("0 of 40 out"));
    user.press(Modifiers::COMMAND, &[Key::Z]);
    assert!(user.sees("0 of 30 out") && user.session().parameters.goal == 1.1);
}

#[test]
fn every_view_of_a_building_shows_in_any_window_and_changes_nothing() {
    let (mut user, _) =
        User::with(&format!("{}\nrun = {{ max_time = 5 }}", crate::sim::tests::EVERYTHING));
    for (size, scale) in
        [([1920.0, 1080.0], 1.0), ([640.0, 400.0], 2.0), ([1.0, 1.0], 1.0), ([1280.0, 720.0], 1.5)]
    {
        user.harness.set_size(size.into()).set_pixels_per_point(scale);
        user.press(
            Modifiers::NONE,
            &[
                Key::C,
                Key::L,
                Key::C,
                Key::L,
                Key::PageUp,
                Key::N,
                Key::P,
                Key::P,
                Key::F1,
                Key::Escape,
            ],
        );
    }
    (0..crate::scenario::parameters::TABLE.len())
        .for_each(|_| user.press(Modifiers::NONE, &[Key::M]));
    assert!(!user.session().report.document.is_unsaved);
    user.click("Help");
    assert!(user.sees("Pick the next parameter") && user.sees("Ctrl+Shift+S"));
}

#[test]
fn a_note_on_the_device_and_a_slow_shader_are_shown() {
    // A device of its own, on which no other test compiles.
    let gpu = Gpu::open_any().unwrap();
    let mut user = User::on(gpu.clone());
    user.app().device_notes = vec!["A card cannot be opened".to_owned()];
    user.open("room".as_ref());
    user.harness.get_by_label("A card cannot be opened");

    let (finish, finished) = std::sync::mpsc::channel::<()>();
    user.session().ask(move |_| {
        gpu.compiling.during("steer", || finished.recv().unwrap_or(()));
        Ok("done".to_owned())
    });
    let is_shown = |user: &mut User| user.harness.query_by_label_contains("now `steer`").is_some();
    user.wait_until(is_shown);
    drop(finish);
    user.settle();
    assert!(!is_shown(&mut user));
}
