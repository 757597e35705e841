//! With no driver, with no display, with no room, and under Ctrl-C.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use tempfile::tempdir;

use super::{Running, expect, hash, json, read, throng};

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

#[test]
fn under_nohup_a_run_outlasts_a_hang_up() {
    let mut command = Command::new("nohup");
    command.args([env!("CARGO_BIN_EXE_throng"), "run", "flock", "--backend=cpu", "--max-time=60"]);
    let mut run = Running(
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap(),
    );
    let mut notes = BufReader::new(run.0.stderr.take().unwrap()).lines();
    assert!(notes.next().unwrap().unwrap().starts_with("Running on"));
    expect(Command::new("sh").args(["-c", &format!("kill -HUP {}", run.0.id())]), 0);
    assert_eq!(run.0.wait().unwrap().code(), Some(0));
}

#[test]
fn ctrl_c_keeps_the_results_so_far_and_a_checkpoint() {
    let folder = tempdir().unwrap();
    let mut command = throng(folder.path(), "run flock --max-time 100000 --backend cpu --out out");
    let mut run = Running(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    let mut notes = BufReader::new(run.0.stderr.take().unwrap()).lines();
    assert!(notes.next().unwrap().unwrap().starts_with("Running on"));
    expect(Command::new("sh").args(["-c", &format!("kill -INT {}", run.0.id())]), 0);
    assert_eq!(run.0.wait().unwrap().code(), Some(130));
    assert!(notes.any(|line| line.unwrap().contains("throng run out/flock.throng")));
    let summary = json(&read(folder.path(), "out/summary.json"));
    assert_eq!(summary["status"], "interrupted");

    let rest =
        format!("--backend cpu --max-time {}", summary["simulated_time"].as_f64().unwrap() + 2.0);
    assert_eq!(
        hash(folder.path(), &format!("run out/flock.throng {rest}")),
        hash(folder.path(), &format!("run flock {rest}"))
    );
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

#[test]
fn a_full_disk_is_named_and_the_run_is_kept() {
    for (arguments, link) in [
        ("--trajectory full.txt", "full.txt"),
        ("--out out --overwrite", "out/agents.csv"),
        ("--checkpoint full.throng", "full.throng"),
    ] {
        let folder = tempdir().unwrap();
        let folder = folder.path();
        std::fs::create_dir(folder.join("out")).unwrap();
        std::os::unix::fs::symlink("/dev/full", folder.join(link)).unwrap();
        let (_, errors) =
            expect(&mut throng(folder, &format!("run room --backend cpu {arguments}")), 1);
        assert!(errors.contains(&format!("cannot write {link}: No space left")), "{errors}");
        let kept = errors.split("`throng run ").nth(1).unwrap().split(' ').next().unwrap();
        assert_eq!(
            hash(folder, &format!("run {kept} --backend cpu")),
            hash(folder, "run room --backend cpu")
        );
    }
}

#[test]
fn a_closed_pipe_costs_no_results() {
    for arguments in
        ["run room --backend cpu --out out", "study room --runs 2 --backend cpu --out out"]
    {
        let (folder, (reader, writer)) = (tempdir().unwrap(), std::io::pipe().unwrap());
        drop(reader);
        let status = throng(folder.path(), arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status();
        assert!(status.unwrap().success() && folder.path().join("out/report.html").exists());
    }
}

#[test]
fn without_ffmpeg_the_message_offers_a_gif() {
    let folder = tempdir().unwrap();
    assert!(
        expect(throng(folder.path(), "render room -o room.mp4").env("PATH", ""), 1)
            .1
            .contains("`.gif`")
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
