use super::*;

#[test]
fn a_gate_that_a_program_switches_acts_as_one_of_an_event() {
    let events = "event=[{ time = 2.5, close = 'west' }, { time = 9.5, open = 'west' }]";
    for model in MODELS {
        for (mut timed, mut steered) in
            on_both(HALL, &[model, events]).into_iter().zip(on_both(HALL, &[model]))
        {
            steered.advance_by(2.5).unwrap();
            steered.close_gate("west").and(steered.close_gate("west")).unwrap();
            assert!(!steered.is_gate_open("west").unwrap());
            steered.advance_by(7.0).unwrap();
            steered.open_gate("west").unwrap();
            let [timed, steered] = [&mut timed, &mut steered].map(finish);
            assert!(timed.exits["east"].count > 0);
            assert_eq!((timed.state_hash, steered.edits.len()), (steered.state_hash, 2), "{model}");
        }
    }
}

#[test]
fn people_turn_from_a_closed_exit_even_where_routes_were_never_to_change() {
    for mut run in on_both(HALL, &["routing.choice=shortest"]) {
        run.advance_by(3.0).unwrap();
        let before = run.exit_counts()["west"];
        run.close_gate("west").unwrap();
        let summary = finish(&mut run);
        assert!(before > 0);
        assert_eq!(
            [summary.exits["west"].count, summary.exits["east"].count],
            [before, 40 - before]
        );
        says(
            run.close_gate("wets"),
            &["no exit or door or service or lift", "did you mean `west`"],
        );
    }
}

#[test]
fn a_fire_passes_a_door_that_a_program_opens() {
    let text = "floor = [{ rect = [0, 0, 12, 1.2] }]
        door = [{ name = 'fire', line = [[4, 0], [4, 1.2]], open = false }]
        exit = [{ line = [[12, 0], [12, 1.2]] }]
        hazard = [{ circle = [3, 0.6, 0.3], growth = 0.5, frightens = false }]
        crowd = [{ positions = [[6, 0.6]], delay = 30 }]";
    let caught = [false, true].map(|opens| {
        let mut run = on_cpu(text, &[]);
        if opens {
            run.open_gate("fire").unwrap();
        }
        run.advance_by(25.0).unwrap();
        run.summary().unwrap().remaining_by_cause.caught
    });
    assert_eq!(caught, [0, 1]);
}

#[test]
fn people_wait_for_a_turnstile_that_a_program_has_closed() {
    let text = "floor = [{ rect = [0, 0, 12, 1] }]
        service = [{ name = 'desk', line = [[8, 0], [8, 1]], time = 2 }]
        exit = [{ name = 'back', line = [[0, 0], [0, 1]] }, { name = 'on', line = [[12, 0], [12, 1]] }]
        crowd = [{ positions = [[2, 0.5], [3, 0.5]], itinerary = [{ visit = 'desk' }] }]";
    let mut run = on_cpu(text, &[]);
    run.close_gate("desk").unwrap();
    run.advance_by(30.0).unwrap();
    run.open_gate("desk").unwrap();
    assert_eq!(finish(&mut run).services["desk"].count, 2);
}

#[test]
fn a_switch_keeps_its_step_in_a_checkpoint_whatever_the_time_step() {
    let scenario = Scenario::parse(HALL, &["panic={}"]).unwrap();
    for steps in 1..=3 {
        let mut run = on_cpu(scenario.to_toml(), &[]);
        run.advance(steps).unwrap();
        run.close_gate("west").unwrap();
        let mut resumed = Simulation::resumed(&scenario, run.snapshot().unwrap(), None, 1).unwrap();
        run.advance(3).and(resumed.advance(3)).unwrap();
        assert_eq!(hash(&mut run), hash(&mut resumed), "after {steps} steps");
    }
}
