use super::*;

fn exits_taken(run: &mut Simulation) -> Vec<String> {
    finish(run);
    departures(run).into_iter().map(|(exit, _)| exit).collect()
}

#[test]
fn people_leave_by_the_exit_that_they_were_last_sent_to() {
    let odd = Vec::from_iter((1..40).step_by(2));
    let others =
        ["routing.choice=shortest", "crowd.all.familiar={ west = 1 }", "crowd.all.exits=['west']"];
    for setting in MODELS.into_iter().chain(others) {
        for mut run in on_both(HALL, &[setting, "run.dt=0.05"]) {
            run.advance_by(0.5).unwrap();
            assert_eq!(run.set_goal(&Vec::from_iter(0..40), &Goal::exit("west")).unwrap(), 40);
            assert_eq!(run.set_goal(&odd, &Goal::exit("east")).unwrap(), 20);
            assert_eq!(run.set_goal(&[0, 1], &Goal::exit("west")).unwrap(), 1);
            for (id, exit) in exits_taken(&mut run).into_iter().enumerate() {
                assert_eq!(exit == "east", id % 2 == 1 && id > 1, "{id} with {setting}");
            }
            assert!(
                run.warnings()
                    .messages()
                    .all(|it| !it.contains("head-on") && !it.contains("familiar"))
            );
        }
    }
}

#[test]
fn someone_who_is_turned_round_takes_as_long_as_by_hand() {
    let one = [
        "crowd=[{ positions = [[9, 4]], speed = 1 }]",
        "waypoint=[{ name = 'desk', rect = [16, 0, 17, 8] }]",
    ];
    // 4 m west, then 15 m east; or 11 m to the waypoint and 16 m back. Each turn takes about 0.5 s.
    for (goal, seconds) in
        [(Goal::exit("east"), 19.0 + 0.5), (Goal::exit("west").via("desk"), 31.0 + 1.0)]
    {
        for mut run in on_both(HALL, &one) {
            run.advance_by(4.0).unwrap();
            run.set_goal(&[0], &goal).unwrap();
            let summary = finish(&mut run);
            assert_near(summary.simulated_time, seconds, 0.7);
            assert!(!summary.validated, "at a step of 0.1 s");
            assert_says(&run.warnings().to_string(), &["may meet head-on", "run.dt = 0.05"]);
        }
    }
}

#[test]
fn a_group_goes_as_a_whole_and_roamers_take_a_goal() {
    let mut run = on_cpu(HALL, &["crowd.all.group_size=4", "crowd.all.exits=['west']"]);
    assert_eq!(run.set_goal(&[6], &Goal::exit("east")).unwrap(), 4);
    let exits = exits_taken(&mut run);
    assert_eq!(Vec::from_iter((0..40).filter(|&id| exits[id] == "east")), [4, 5, 6, 7]);

    for mut run in on_both(HALL, &["crowd.all.direction='random'"]) {
        run.set_goal(&Vec::from_iter(0..40), &Goal::exit("east")).unwrap();
        assert_eq!(exits_taken(&mut run), ["east"; 40]);
    }
}

#[test]
fn a_goal_holds_through_a_stay_and_a_ride_in_a_lift() {
    let text = "floor = [{ rect = [0, 0, 20, 8], repeat = { count = 2, rise = 1 } }]
        exit = [{ name = 'near', line = [[20, 0.5], [20, 2]] }, { name = 'far', line = [[0, 3], [0, 5]] }]
        lift = [{ name = 'car', line = [[20, 5], [20, 6]], levels = [0, 1], capacity = 3 }]
        zone = [{ name = 'bar', rect = [10, 0, 14, 8], level = 1 }]
        crowd = [{ rect = [5, 1, 9, 7], level = 1, count = 6, itinerary = [{ visit = 'bar', stay = 5 }] }]";
    for seconds in [0.0, 6.0, 14.0, 22.0, 26.0] {
        let mut run = on_cpu(text, &[]);
        run.advance_by(seconds).unwrap();
        assert_eq!(run.set_goal(&[0, 1, 2, 3, 4, 5], &Goal::exit("far")).unwrap(), 6);
        assert_eq!(exits_taken(&mut run), ["far"; 6], "at {seconds} s");
        assert_eq!(run.summary().unwrap().zones["bar"].visits, 6);
    }
}

#[test]
fn a_goal_that_is_refused_changes_nothing() {
    let inflow = ["crowd.all.rate=1"];
    let (mut run, mut plain) = (on_cpu(HALL, &inflow), on_cpu(HALL, &inflow));
    run.advance_by(2.0).unwrap();
    says(run.set_goal(&[0], &Goal::exit("eats")), &["no exit named", "did you mean `east`"]);
    says(run.set_goal(&[0], &Goal::default().via("desk")), &["no waypoint named"]);
    says(run.set_goal(&[0, 40], &Goal::exit("east")), &["nobody has the id 40"]);
    says(run.set_goal(&[0, 39], &Goal::exit("east")), &["39 has not come in"]);
    assert_eq!(finish(&mut run).state_hash, finish(&mut plain).state_hash);
}

#[test]
fn nobody_in_the_floor_field_is_left_outside_by_a_change_of_goal_in_a_doorway() {
    let one = [MODELS[2], "crowd=[{ positions = [[19, 4]], speed = 1 }]", "run.max_time=60"];
    let mut taken = Vec::new();
    for steps in 0..30 {
        let mut run = on_cpu(HALL, &one);
        run.advance(steps).unwrap();
        let changed = run.set_goal(&[0], &Goal::exit("west")).unwrap();
        taken.push(exits_taken(&mut run).remove(0));
        assert_eq!(taken[steps as usize], ["east", "west"][changed], "after {steps} steps");
    }
    assert_eq!([&taken[0], &taken[29]], ["west", "east"]);
}
