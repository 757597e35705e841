//! With no driver, with no display, with a real window, and under Ctrl-C.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use tempfile::tempdir;

use super::{expect, json, read, throng};

#[test]
fn without_a_driver_auto_takes_the_cpu_and_gpu_fails() {
    let folder = tempdir().unwrap();
    let without_driver = |arguments| {
        let mut command = throng(folder.path(), arguments);
        command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json");
        command
    };
    let (summary, notes) = expect(&mut without_driver("run room --json"), 0);
    assert!(json(&summary)["backend"] == "cpu" && notes.contains("no hardware GPU"));
    assert!(
        expect(&mut without_driver("run room --backend gpu"), 1).1.contains("mesa-vulkan-drivers")
    );
}

/// Ends a process when the test does, however it does.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn ctrl_c_keeps_the_results_so_far() {
    let folder = tempdir().unwrap();
    let mut command = throng(folder.path(), "run stadium --backend cpu --out out");
    let mut run = Running(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    let mut notes = BufReader::new(run.0.stderr.take().unwrap()).lines();
    assert!(notes.next().unwrap().unwrap().starts_with("Running on"));
    expect(Command::new("sh").args(["-c", &format!("kill -INT {}", run.0.id())]), 0);
    assert_eq!(run.0.wait().unwrap().code(), Some(130));
    assert_eq!(json(&read(folder.path(), "out/summary.json"))["status"], "interrupted");
}

#[cfg(feature = "viewer")]
#[test]
fn without_a_display_the_message_says_what_works() {
    let folder = tempdir().unwrap();
    let mut command = throng(folder.path(), "view room");
    assert!(
        expect(command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"), 1)
            .1
            .contains("throng render")
    );
}

#[cfg(feature = "viewer")]
#[test]
fn the_real_window_shows_the_crowd_and_then_an_empty_room() {
    use std::time::{Duration, Instant};
    let folder = tempdir().unwrap();
    let mut xvfb = Command::new("Xvfb");
    xvfb.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x720x24", "-fbdir"])
        .arg(folder.path());
    let mut server =
        Running(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"));
    let display = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let mut command = throng(
        folder.path(),
        "view validation/small-room --backend gpu --set crowd.people.count=12 --set crowd.people.delay=3",
    );
    let mut window = Running(
        command
            .env("DISPLAY", format!(":{display}"))
            .env_remove("WAYLAND_DISPLAY")
            .spawn()
            .unwrap(),
    );

    // The server's screen is a file that ends in rows of blue, green, red and padding.
    let pixels_of = |[red, green, blue]: [u8; 3]| {
        let screen = std::fs::read(folder.path().join("Xvfb_screen0")).unwrap();
        screen.rchunks_exact(4).filter(|pixel| pixel[..3] == [blue, green, red]).count()
    };
    let (standing, floor) = ([240, 80, 60], [40, 45, 54]);
    let mut wait_until = |what: &str, is_shown: &dyn Fn() -> bool| {
        let give_up_at = Instant::now() + Duration::from_secs(180);
        while !is_shown() {
            assert!(
                window.0.try_wait().unwrap().is_none() && Instant::now() < give_up_at,
                "never saw {what}"
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    };
    wait_until("people standing", &|| pixels_of(standing) > 5000);
    let free_floor = pixels_of(floor);
    wait_until("an empty room", &|| {
        pixels_of(standing) < 200 && pixels_of(floor) > free_floor + 12_000
    });
}
