use super::*;

#[test]
fn someone_who_is_added_sets_off_then_and_takes_as_long_as_by_hand() {
    let late = "{ name = 'late', positions = [], speed = 1, delay = 2, exits = ['east'] }";
    // With nobody before them, with someone who is out by then, and with someone who is not.
    for first in
        ["", "{ positions = [[3, 4]], speed = 1 },", "{ positions = [[9, 4]], speed = 1 },"]
    {
        for mut run in on_both(HALL, &[&format!("crowd=[{first} {late}]")]) {
            run.start_maps().and(run.start_replay()).unwrap();
            run.advance_by(5.0).unwrap();
            let (now, newcomer) = (run.now(), Newcomers::at([[10.0, 4.0]]).of_crowd("late"));
            assert_eq!(now, 5.0);
            let ids = run.add_people(&newcomer).unwrap();
            assert_eq!(run.agents().unwrap().last().unwrap().position, [10.0, 4.0, 0.0]);
            run.advance_by(1.0).unwrap();
            assert_eq!(
                run.add_people(&Newcomers::at([[15.0, 4.0]]).of_crowd("late")).unwrap().start,
                ids.end
            );
            let (summary, left) = (finish(&mut run), departures(&mut run));
            assert_eq!((summary.agents, summary.crowds["late"].count), (ids.end + 1, 2));
            assert_near(left[ids.start as usize].1, now + 2.0 + 10.0, 0.4);
            assert_near(left[ids.end as usize].1, now + 1.0 + 2.0 + 5.0, 0.4);
            assert_eq!(run.history.replay.frames().count(), summary.simulated_time.ceil() as usize);
        }
    }
}

#[test]
fn people_who_are_added_to_one_spot_overlap_nobody_and_all_get_out() {
    let others = [
        "crowd.all.group_size=3",
        "crowd.all.absent=[1, 7]",
        "crowd.all.radius={ uniform = [0.15, 0.25] }",
        "crowd.all.rate=5",
    ];
    for setting in MODELS.into_iter().chain(others) {
        for mut run in on_both(HALL, &[setting]) {
            let first = run.head_count();
            for _ in 0..3 {
                let ids = run.add_people(&Newcomers::at([[7.0, 0.05]; 6])).unwrap();
                let agents = run.agents().unwrap();
                for new in agents.iter().filter(|it| ids.contains(&it.id)) {
                    let is_clear = |other: &Agent| {
                        xy(new).distance(xy(other)) > new.radius + other.radius - 1e-4
                    };
                    assert!(
                        setting == MODELS[2]
                            || agents.iter().all(|it| it.id == new.id || is_clear(it)),
                        "{setting}"
                    );
                    assert!(
                        new.position[1] > new.radius - 1e-4
                            && xy(new).distance([7.0, 0.05].into()) < 2.5
                    );
                }
                run.advance_by(1.5).unwrap();
            }
            assert_eq!(finish(&mut run).evacuated, first + 18, "{setting}");
        }
    }
}

#[test]
fn someone_who_is_added_awaits_the_alarm_like_the_rest() {
    let mut run = on_cpu(HALL, &["event=[{ time = 20, alarm = true }]"]);
    run.advance_by(1.2).unwrap();
    run.add_people(&Newcomers::at([[19.0, 4.0]])).unwrap();
    assert_eq!(agents_at(&mut run, 19.0)[40].position, [19.0, 4.0, 0.0]);
    assert_eq!(finish(&mut run).alarm.unwrap().inside, 41);
}

#[test]
fn people_who_are_refused_change_nothing() {
    let pillar = ["obstacle=[{ circle = [15, 4, 1] }]"];
    let (mut run, mut plain) = (on_cpu(HALL, &pillar), on_cpu(HALL, &pillar));
    run.advance_by(2.0).unwrap();
    for place in [[15.0, 4.0], [25.0, 4.0], [f64::NAN, 1.0], [1e300, f64::NEG_INFINITY]] {
        says(
            run.add_people(&Newcomers::at([[10.0, 4.0], place])),
            &["position 1", "not on the floor"],
        );
    }
    let one = || Newcomers::at([[10.0, 4.0]]);
    says(
        run.add_people(&Newcomers::at([[10.0, 4.0]; 200])),
        &["no room within 2 m", "nobody was added"],
    );
    says(run.add_people(&one().on_level(1.0)), &["level 1 has no floor"]);
    says(run.add_people(&one().on_level(f64::NAN)), &["no level NaN"]);
    says(run.add_people(&one().of_crowd("al")), &["did you mean `all`"]);
    assert_eq!(finish(&mut run).state_hash, finish(&mut plain).state_hash);
    says(on_cpu(EVERYTHING, &[]).add_people(&one()), &["name the crowd", "crowd-1, crowd-2"]);
    says(on_cpu(HALL, &["crowd=[]"]).add_people(&one()), &["no crowd to add people to"]);
}

#[test]
#[cfg(feature = "viewer")]
fn an_edit_keeps_those_who_were_added_and_cannot_renumber_them() {
    let mut run = on_cpu(HALL, &[]);
    run.add_people(&Newcomers::at([[3.0, 7.5]])).unwrap();
    run.set_goal(&[40], &Goal::exit("east")).unwrap();
    let edited = |setting| Scenario::parse(HALL, &[setting]).unwrap();
    says(
        run.amended(&edited("crowd.all.absent=[3]"), "remove", None),
        &["a program has added people"],
    );
    let mut amended =
        run.amended(&edited("obstacle=[{ circle = [15, 4, 1] }]"), "add", None).unwrap();
    finish(&mut amended);
    assert_eq!(departures(&mut amended)[40].0, "east");
}

#[test]
fn people_who_come_one_at_a_time_to_an_empty_plan_leave_at_that_rate() {
    let settings = ["crowd=[{ positions = [], speed = 1 }]", "area=[{ rect = [0, 0, 20, 8] }]"];
    for mut run in on_both(HALL, &settings) {
        for round in 0..4 {
            if round == 2 {
                run.close_gate("west").unwrap();
            }
            run.add_people(&Newcomers::at([[if round < 2 { 2.0 } else { 18.0 }, 4.0]])).unwrap();
            assert_eq!(run.advance_by(100.0).unwrap(), Status::Evacuated);
        }
        let summary = run.summary().unwrap();
        assert_near(summary.exits["west"].flow.unwrap(), 0.01, 1e-4);
        assert_near(summary.evacuation_time.unwrap(), 302.0, 0.3);
        assert_eq!(
            (run.now(), summary.edits[2].time, run.series[0].samples.len()),
            (400.0, 200.0, 303)
        );
    }
}

#[test]
fn people_who_are_added_elsewhere_change_nobodys_walk() {
    let rooms = [
        "floor=[{ rect = [0, 0, 20, 8] }, { rect = [0, 20, 20, 28] }]",
        "crowd=[{ positions = [[9, 4]], speed = 1.2 }]",
        "exit=[{ line = [[0, 3], [0, 5]] }, { line = [[0, 23], [0, 25]] }]",
        "routing.choice=shortest",
    ];
    for model in MODELS {
        let [alone, with_others] = [false, true].map(|adds| {
            let mut run = on_cpu(HALL, &[&rooms[..], &[model]].concat());
            for round in 0..30 {
                run.advance_by(0.4).unwrap();
                run.add_people(&Newcomers::at(adds.then_some([10.0, 24.0]))).unwrap();
                run.prepare_goals(&Vec::from_iter((adds && round == 3).then(Goal::default)))
                    .unwrap();
            }
            departures(&mut run)[0].1
        });
        assert!(
            alone < 12.0 && (alone - with_others).abs() < 0.11,
            "{model}: {alone}, {with_others}"
        );
    }
}

#[test]
fn nobody_who_is_added_is_moved_past_a_door() {
    for model in MODELS {
        let mut run = on_cpu(
            HALL,
            &[model, "door=[{ line = [[10, 0], [10, 8]] }]", "crowd=[{ positions = [] }]"],
        );
        run.add_people(&Newcomers::at([[9.7, 4.0]; 12])).unwrap();
        assert!(run.agents().unwrap().iter().all(|agent| agent.position[0] < 10.0), "{model}");
    }
}

#[test]
fn people_who_are_added_singly_panic_in_the_stated_share() {
    let mut run = on_cpu(HALL, &["panic.initial_share=0.3", "crowd=[{ positions = [] }]"]);
    for place in 0..400 {
        let (x, y) = (f64::from(place % 32) * 0.6 + 0.5, f64::from(place / 32) * 0.55 + 0.5);
        run.add_people(&Newcomers::at([[x, y]])).unwrap();
    }
    // Three standard deviations of the binomial distribution.
    assert_near(run.crowd_state().unwrap().panic().iter().sum(), 120.0, 27.5);
}

#[test]
fn the_first_person_in_an_empty_plan_walks_as_one_who_was_stated() {
    // With a choice of ways, a newcomer makes theirs in the next round.
    let [stated, added] = ["[[9, 2]]", "[]"].map(|positions| {
        on_both(
            HALL,
            &[&format!("crowd=[{{ positions = {positions} }}]"), "routing.choice=shortest"],
        )
    });
    for (mut stated, mut added) in stated.into_iter().zip(added) {
        added.add_people(&Newcomers::at([[9.0, 2.0]])).unwrap();
        assert_eq!(agents_at(&mut added, 3.0), agents_at(&mut stated, 3.0));
    }
}
