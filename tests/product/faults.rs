//! Crashes, and files that are in the way.

use std::process::Stdio;

use tempfile::tempdir;

use super::{Running, expect, hash, json, read, throng, wait_until, write};

#[test]
fn after_a_kill_the_last_checkpoint_gives_the_files_of_an_unbroken_run() {
    for (backend, count) in [("cpu", 900), ("gpu", 100)] {
        let folder = tempdir().unwrap();
        let folder = folder.path();
        let run =
            format!("run room --backend {backend} --set crowd.visitors.count={count} --fps 1");
        expect(&mut throng(folder, &format!("{run} --out whole --trajectory whole.txt")), 0);

        let broken = format!("{run} --out broken --trajectory broken.txt --checkpoint state");
        let mut command = throng(folder, &format!("{broken} --checkpoint-every 0"));
        let victim = Running(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        let lines = || {
            std::fs::read_to_string(folder.join("broken.txt")).unwrap_or_default().lines().count()
        };
        wait_until("a few frames", || lines() > 5 * count);
        drop(victim);
        assert!(!folder.join("broken/summary.json").exists());

        let (_, notes) = expect(&mut throng(folder, &format!("{broken} --resume state")), 0);
        assert!(notes.contains(", from ") && !notes.contains(", from 0 s"), "{notes}");
        for file in ["*.txt", "*/agents.csv", "*/maps.csv", "*/timeline.csv", "*/report.html"] {
            assert!(
                read(folder, &file.replace('*', "whole"))
                    == read(folder, &file.replace('*', "broken")),
                "{file} on {backend}"
            );
        }
    }
}

#[test]
fn a_checkpoint_goes_on_only_with_its_own_scenario_however_that_is_laid_out() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    expect(
        &mut throng(
            folder,
            "run room --backend cpu --max-time 10 --checkpoint state --trajectory a.sqlite",
        ),
        0,
    );
    let (room, _) = expect(&mut throng(folder, "show room"), 0);
    write(
        folder,
        "tidied.toml",
        room.replace("count = 200", "count = 200.0 # guests").replace("Room with", "Hall with"),
    );
    let unbroken = hash(folder, "run room --backend cpu --max-time 25");
    assert_eq!(
        hash(
            folder,
            "run tidied.toml --backend cpu --max-time 25 --resume state --trajectory a.sqlite"
        ),
        unbroken
    );

    for file in ["b.txt", "b.sqlite"] {
        expect(
            &mut throng(folder, &format!("run room --backend cpu --seed 2 --trajectory {file}")),
            0,
        );
    }

    for (arguments, says) in [
        ("room --resume state --trajectory b.txt", "does not lead up to"),
        ("room --resume state --trajectory b.sqlite", "does not lead up to"),
        ("fire --resume state", "another scenario"),
        ("room --resume state --seed 2", "`run.seed = 1`"),
        ("room --resume state --set crowd.visitors.count=201", "`crowd.count = 201`"),
        ("room --resume tidied.toml", "not a checkpoint"),
        ("room --resume state --trajectory a.sqlite --fps 5", "does not lead up to"),
        ("tidied.toml --checkpoint tidied.toml", "would overwrite"),
    ] {
        let (_, errors) = expect(&mut throng(folder, &format!("run {arguments}")), 2);
        assert!(errors.contains(says), "{errors}");
    }
}

#[test]
fn nothing_in_an_output_folder_is_lost() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let run = |more: &str, code| {
        expect(
            &mut throng(folder, &format!("run validation/walk --backend cpu --out . {more}")),
            code,
        )
        .1
    };
    write(folder, "report.html", "mine");
    write(folder, "path.txt", "mine too");
    assert!(
        run("", 2).contains("would overwrite report.html") && read(folder, "report.html") == "mine"
    );
    assert!(
        expect(&mut throng(folder, "study room --out ."), 2)
            .1
            .contains("would overwrite report.html")
    );

    std::fs::rename(folder.join("report.html"), folder.join("notes.html")).unwrap();
    assert!(run("--seed 1 --trajectory path.txt", 0).contains("path.earlier.txt"));
    assert!(run("--seed 2", 0).contains("earlier"));
    run("--seed 3 --overwrite", 0);
    let seeds = ["earlier/1/summary.json", "summary.json"]
        .map(|file| json(&read(folder, file))["seed"].clone());
    assert_eq!(seeds, [1, 3]);
    assert_eq!(
        [read(folder, "notes.html"), read(folder, "path.earlier.txt")],
        ["mine", "mine too"]
    );
}

#[test]
fn the_tutorials_drawing_imports_and_an_earlier_import_keeps_its_outlines() {
    let folder = tempdir().unwrap();
    let (folder, drawing) = (folder.path(), include_str!("../../docs/hall.dxf"));
    let import =
        "import hall.dxf -o hall.toml --obstacle-layer Fixtures --start-layer Audience --density 2";
    for drawing in [drawing, &drawing.replace("\n350\n", "\n900\n")] {
        write(folder, "hall.dxf", drawing);
        expect(&mut throng(folder, import), 0);
    }
    let check = |arguments| expect(&mut throng(folder, arguments), 0);
    assert!(check("check hall.earlier.toml").0.contains("717 people"));
    assert!(check("check hall.toml").0.contains("700 people"));
    let (_, warnings) = check("check hall.toml --set crowd.1.density=0.001");
    assert!(warnings.contains("comes to nobody") && warnings.contains("has no people"));
}

#[test]
fn a_place_that_cannot_be_written_is_refused_before_the_run() {
    let folder = tempdir().unwrap();
    write(folder.path(), "file", "");
    for arguments in [
        "run flock --out file/a",
        "run flock --checkpoint file/a",
        "run flock --trajectory file/a.txt",
        "run flock --checkpoint .",
        "study flock --out file/a",
    ] {
        let (out, errors) = expect(
            &mut throng(folder.path(), &format!("{arguments} --max-time 1e6 --backend cpu")),
            1,
        );
        assert!(out.is_empty() && errors.contains("cannot write"), "{errors}");
    }
}
