//! Choosing among adapters, and adapters that fail or are slow.

use throng::{BackendChoice, Error, Options, Scenario, Simulation};

use super::mock::Machine;
use super::{expect, json, read, write};

const CARD: &str = "Mock Card [Vulkan, discrete GPU]";
const REFUSAL: &str = "warning: Mock Card [Vulkan, discrete GPU] cannot be opened";
/// With no refresh of the routes, there are fewer shaders to compile.
const BRIEF: &str = "room --max-time 0.1 --set routing.choice=shortest";
const LARGE: &str = "--set crowd.visitors.count=1000";

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} are not all in:\n{text}");
}

#[test]
fn an_adapter_that_cannot_be_opened_is_named_and_the_next_is_taken() {
    let machine = Machine::new();
    let run = |arguments: &str| expect(machine.throng(arguments).env("MOCK_REFUSES", "1"), 0);
    for (arguments, device) in [
        (format!("run {BRIEF} --backend gpu"), "llvmpipe"),
        (format!("run {BRIEF} {LARGE}"), "CPU"),
        (format!("study {BRIEF} {LARGE} --runs 1"), "CPU"),
        (format!("bench --whole {BRIEF} --backend gpu"), "llvmpipe"),
        ("validate rimea-1 --seeds 1".to_owned(), "CPU"),
    ] {
        let (out, notes) = run(&format!("{arguments} --json"));
        assert_says(&notes, &[REFUSAL]);
        let told = json(&out).to_string() + &notes.replace(REFUSAL, "");
        assert!(told.contains(device) && !told.contains(CARD), "{arguments}: {told}");
    }
    assert_says(&run("render room -o room.png --size 16x16").1, &[REFUSAL, "Drew room.png"]);
    assert_says(
        &run("devices").0,
        &[REFUSAL, "no hardware GPU could be opened", "`--backend gpu` takes llvmpipe"],
    );
}

#[test]
fn a_named_adapter_is_taken_or_else_nothing_is() {
    let machine = Machine::new();
    let (summary, _) =
        expect(&mut machine.throng(&format!("run {BRIEF} --adapter LLVM --json")), 0);
    assert!(json(&summary)["adapter"].as_str().unwrap().starts_with("llvmpipe"));
    let (listed, _) = expect(&mut machine.throng("devices --adapter LLVM"), 0);
    assert_says(&listed, &["`--adapter LLVM` takes llvmpipe"]);

    for command in
        ["run room", "study room", "bench", "validate", "render room -o a.png", "devices"]
    {
        let named = |name: &str| machine.throng(&format!("{command} --adapter {name}"));
        let (_, errors) = expect(&mut named("voodoo"), 2);
        assert_says(&errors, &["no adapter has `voodoo`", CARD, "llvmpipe"]);
        let (_, errors) = expect(named("mock").env("MOCK_REFUSES", "1"), 1);
        assert_says(&errors, &[CARD, "cannot be opened"]);
    }
    for command in ["run room", "study room --slurm --out study", "bench", "validate"] {
        let both = format!("{command} --adapter mock --backend cpu");
        assert_says(&expect(&mut machine.throng(&both), 2).1, &["so is the CPU backend"]);
    }
}

#[test]
fn the_library_takes_a_name_too_and_keeps_its_notes() {
    let scenario = Scenario::load("room", &[]).unwrap();
    let options = Options::default().with_adapter(&String::from("voodoo"));
    for options in [options, options.with_backend(BackendChoice::Cpu)] {
        let Err(Error::Input(problems)) = Simulation::new(&scenario, options) else { panic!() };
        assert_says(&problems.to_string(), &["`voodoo`"]);
    }
    let simulation = Simulation::new(&scenario, Options::default()).unwrap();
    assert_says(&simulation.device_notes().join("\n"), &["the CPU backend is used", "GPU"]);
}

#[test]
fn auto_gives_the_gpu_only_a_large_crowd_also_when_few_are_left_of_it() {
    let machine = Machine::new();
    let run = |arguments: &str| {
        let (summary, notes) = expect(&mut machine.throng(&format!("{arguments} --json")), 0);
        (json(&summary), notes)
    };
    let (small, notes) = run(&format!("run {BRIEF}"));
    assert_eq!(small["backend"], "cpu");
    let too_few = "estimated to gain from 1000 people, and this crowd has 200";
    assert_says(&notes, &[too_few]);
    for (crowd, says) in [("", too_few), (LARGE, CARD)] {
        let render = format!("render {BRIEF} {crowd} -o room.png --size 16x16");
        assert_says(&expect(&mut machine.throng(&render), 0).1, &[says]);
    }

    let (begun, _) =
        run(&format!("run room {LARGE} --max-time 2 --backend cpu --checkpoint state"));
    assert!(begun["remaining"].as_u64().unwrap() < 1000);
    assert_eq!(run("run state --max-time 2.1").0["adapter"], CARD);
    let (listed, _) = expect(&mut machine.throng("devices"), 0);
    assert_says(&listed, &[&format!("`--backend auto` takes {CARD} from 1,000 people")]);
}

#[test]
fn a_study_goes_by_its_largest_variant_and_then_stays_where_it_began() {
    let machine = Machine::new();
    let notes = |arguments: &str| expect(&mut machine.throng(arguments), 0).1;
    let study = format!("study {BRIEF} --runs 1 --sweep crowd.visitors.count=10,1000,20");
    assert_says(&notes(&format!("{study} --out a --shard 1/3")), &[CARD]);
    notes(&format!("{study} --out b --shard 1/3 --backend cpu"));
    assert_says(&notes(&format!("{study} --out b")), &["the runs so far were made on the CPU"]);

    notes(&format!("study {BRIEF} --runs 1 --out c --adapter llvm --threads 1"));
    assert_says(&notes("study --from c --threads 1"), &["Running on llvmpipe"]);
}

#[test]
fn slurm_is_given_the_adapter_until_the_cpu_is_asked_for() {
    use std::os::unix::fs::PermissionsExt;

    let machine = Machine::new();
    for (program, answer) in [("sbatch", "7"), ("squeue", "")] {
        write(machine.folder(), program, format!("#!/bin/sh\necho {answer}\n"));
        let permissions = std::fs::Permissions::from_mode(0o755);
        std::fs::set_permissions(machine.folder().join(program), permissions).unwrap();
    }
    let script = |arguments: &str, more: &[&str]| {
        let mut command = machine.throng(&format!("study {arguments} --slurm --no-wait"));
        expect(command.args(more).env("PATH", machine.folder()), 0);
        read(machine.folder(), "study/slurm/task.sh")
    };
    let passed = "--backend auto --adapter='RTX 30'";
    assert_says(&script("room --out study --backend cpu", &[]), &["--backend cpu"]);
    assert_says(&script("--from study", &["--adapter", "RTX 30"]), &[passed]);
    assert_says(&script("--from study", &[]), &[passed]);
    assert_says(&script("--from study --backend cpu", &[]), &["--backend cpu --threads"]);
}

#[test]
fn a_device_that_is_lost_during_a_wait_gets_a_message_and_no_panic() {
    let machine = Machine::new();
    let mut command =
        machine.throng("run room --set routing.choice=shortest --adapter mock --json");
    let (out, errors) = expect(command.env("MOCK_LOST_AFTER", "10"), 1);
    assert_says(&errors, &["Running on Mock", "failed: the device was lost", "--backend cpu"]);
    assert!(out.is_empty() && !errors.contains("panicked"), "{out}{errors}");

    let mut command = machine.throng("bench --people 100 --backend gpu --adapter mock");
    let (_, errors) = expect(command.env("MOCK_LOST_AFTER", "0"), 1);
    assert_says(&errors, &["the device was lost", "no device could be measured"]);
}

#[test]
fn work_that_is_dropped_in_silence_fails_the_run_and_leaves_a_checkpoint_to_go_on_from() {
    let machine = Machine::new();
    let mut command = machine.throng("run room --adapter mock --json");
    let (out, errors) = expect(command.env("MOCK_DROPS_AFTER", "500"), 1);
    assert_says(&errors, &["dropped some of its work", "throng run room-with-two-doors.throng"]);
    assert!(out.is_empty(), "{out}");
    let (summary, _) =
        expect(&mut machine.throng("run room-with-two-doors.throng --backend cpu --json"), 0);
    assert_eq!(json(&summary)["status"], "evacuated");
}

#[test]
fn a_slow_compiler_shows_its_progress() {
    let machine = Machine::new();
    let mut command = machine.throng(&format!("run {BRIEF} --adapter mock --json"));
    let (summary, notes) = expect(command.env("MOCK_SLOW", "1"), 0);
    assert_says(&notes, &["Compiling shaders: 0 done in"]);
    assert_eq!(json(&summary)["adapter"], CARD);
}
