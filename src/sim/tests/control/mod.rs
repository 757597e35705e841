mod clock;
mod gates;
mod goals;
mod people;

use std::sync::Arc;

use super::*;
use crate::scenario::{Goal, Scenario};
use crate::sim::{AgentState, Newcomers, Snapshot};
use crate::testing::*;

const HALL: &str = "floor = [{ rect = [0, 0, 20, 8] }]
    exit = [{ name = 'west', line = [[0, 3], [0, 5]] }, { name = 'east', line = [[20, 3], [20, 5]] }]
    crowd = [{ name = 'all', rect = [2, 1, 8, 7], count = 40 }]";

fn hash(simulation: &mut Simulation) -> String {
    simulation.summary().unwrap().state_hash
}

fn says<T>(outcome: crate::error::Result<T>, parts: &[&str]) {
    assert_says(&outcome.err().expect("it was accepted").to_string(), parts);
}

#[test]
fn a_steered_run_that_is_saved_after_every_change_ends_with_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state");
    let lines = EVERYTHING.lines().filter(|line| !line.ends_with(STEERING_ONLY));
    let portable = Vec::from_iter(lines).join("\n");
    let plain = portable.replace(", max_flow = 1.5", "").replace(", group_size = 3", "");
    let three = || Newcomers::at([[12.0, 5.0], [12.0, 5.0], [13.0, 5.0]]);
    let script: [&dyn Fn(&mut Simulation); 9] = [
        &|run| run.close_gate("corner").unwrap(),
        &|run| assert_eq!(run.add_people(&three().of_crowd("crowd-3")).unwrap(), 280..283),
        &|run| assert!(run.set_goal(&[3, 4, 5, 160, 281], &Goal::exit("corner")).unwrap() > 0),
        &|run| drop(run.set_parameter("routing.patience", 0.3).unwrap()),
        &|run| run.open_gate("corner").unwrap(),
        &|run| {
            assert_eq!(run.add_people(&three().of_crowd("crowd-2").on_level(1.0)).unwrap().end, 286)
        },
        &|run| assert!(run.set_goal(&[3, 6, 283], &Goal::exit("corner")).unwrap() > 0),
        &|run| run.close_gate("inner").unwrap(),
        &|_| (),
    ];
    for (text, model) in [(EVERYTHING, MODELS[0]), (&portable, MODELS[0]), (&plain, MODELS[2])] {
        let scenario = Scenario::parse(text, &[model]).unwrap();
        for mut unbroken in on_both(text, &[model]) {
            let gpu = unbroken.gpu.clone();
            let mut broken = Simulation::on(Arc::clone(&unbroken.world), gpu.as_ref(), 1).unwrap();
            for change in script {
                change(&mut unbroken);
                change(&mut broken);
                broken.save_checkpoint(&file).unwrap();
                let snapshot = Snapshot::read(&file).unwrap();
                broken = Simulation::resumed(&scenario, snapshot, gpu.as_ref(), 1).unwrap();
                unbroken.advance_by(0.413).and(broken.advance_by(0.413)).unwrap();
                assert_eq!(hash(&mut broken), hash(&mut unbroken), "{model} at {}", broken.time());
            }
            assert_eq!(broken.summary().unwrap().edits, unbroken.summary().unwrap().edits);
        }
    }
}

#[test]
fn a_parameter_that_is_set_at_the_start_acts_as_one_in_the_file() {
    let stated = on_both(HALL, &["model.time_gap=1.4", "model.separation_law=inverse"]);
    for (mut stated, mut tuned) in stated.into_iter().zip(on_both(HALL, &[])) {
        assert!(tuned.set_parameter("model.time_gap", 1.4).unwrap().is_empty());
        tuned.set_parameter("model.separation_law", "inverse").unwrap();
        let [stated, tuned] = [&mut stated, &mut tuned].map(finish);
        assert_eq!(stated.state_hash, tuned.state_hash);
        assert_eq!((tuned.edits[0].what.as_str(), tuned.validated), ("model.time_gap=1.4", false));
    }
}

#[test]
fn a_parameter_meets_the_checks_of_a_file() {
    let mut run = on_cpu(HALL, &[]);
    let in_a_file = refusal(HALL, &["model.time_gap=9"]);
    assert_eq!(run.set_parameter("model.time_gap", 9).unwrap_err().to_string(), in_a_file);
    says(run.set_parameter("model.time_gp", 1), &["did you mean `model.time_gap`"]);
    says(run.set_parameter("model.kind", "biocrowds"), &["no parameter that can be changed"]);
    says(run.set_parameter("model.time_gap", "1"), &["must be a number, not text"]);
    says(run.set_parameter("panic.haste", 1), &["has no `[panic]`"]);
    says(run.set_parameters([("model.time_gap", 1), ("model.sway", -1)]), &["model.sway"]);
    assert!(!run.summary().unwrap().edited);
    assert_says(&run.set_parameter("model.group_cohesion", 2).unwrap().to_string(), &["no effect"]);
    says(on_cpu(HALL, &[MODELS[1]]).set_parameter("model.cohesion", 1), &["cannot honour"]);
    says(on_cpu(HALL, &["panic={}"]).set_parameter("crush.hardness", 5000), &["needs a time step"]);
}

#[test]
fn the_crowds_state_has_what_its_agents_have() {
    for mut run in on_both(EVERYTHING, &[]) {
        let (agents, state) = (agents_at(&mut run, 2.0), run.crowd_state().unwrap());
        assert_eq!(state.ids(), Vec::from_iter(agents.iter().map(|it| it.id)));
        assert_eq!(state.positions(), Vec::from_iter(agents.iter().map(|it| it.position)));
        assert_eq!(state.velocities(), Vec::from_iter(agents.iter().map(|it| it.velocity)));
        for ((agent, storey), crowd) in agents.iter().zip(state.storeys()).zip(state.crowds()) {
            assert_eq!(storey == 1, agent.position[2] > 0.0);
            assert_eq!(crowd == "crowd-1", agent.id < 150);
        }
    }
}
