//! People who do not know every exit.

use super::*;
use crate::KnownExits;
use crate::testing::*;

/// A hall whose nearer exit is round two corners. People start apart in time, so that none sees another go.
const HALL: &str = "floor = [{ rect = [0, 0, 30, 10] }, { rect = [2, 10, 4, 14] }, { rect = [0, 12, 4, 14] }]
    exit = [{ name = 'main', line = [[30, 3], [30, 7]] }, { name = 'side', line = [[0, 12], [0, 14]] }]
    crowd = [{ rect = [7, 1, 9, 3], count = 200, rate = 0.4, speed = 2, familiar = { main = 1 } }]";

fn by_the_side(text: &str, settings: &[&str]) -> f64 {
    let summary = finish(&mut on_cpu(text, settings));
    f64::from(summary.exits["side"].count) / f64::from(summary.agents)
}

/// Three standard deviations of a share among 200.
fn binomial_margin(share: f64) -> f64 {
    3.0 * (share * (1.0 - share) / 200.0).sqrt()
}

#[test]
fn the_share_who_know_a_hidden_exit_take_it() {
    for share in [0.0, 0.3, 1.0] {
        let known = format!("crowd.1.familiar={{ main = 1, side = {share} }}");
        assert_near(by_the_side(HALL, &[&known]), share, binomial_margin(share));
    }
}

#[test]
fn the_share_who_take_an_exit_that_they_see_follows_what_it_saves() {
    // They start 22 m from the main exit and 8 m from this one, and walk 2 m/s.
    let settings =
        ["exit.side.line=[[0, 1], [0, 3]]", "routing.unfamiliar_cost=10", "routing.reluctance=0"];
    let expected = 1.0 - (-7.0 / 10.0_f64).exp();
    assert_near(by_the_side(HALL, &settings), expected, binomial_margin(expected));
    // Nor do they learn of it from a newcomer, who sets out that way before their first choice.
    for seed in ["run.seed=1", "run.seed=2", "run.seed=3"] {
        assert_eq!(
            by_the_side(HALL, &[&settings[..], &["routing.sight_range=3", seed]].concat()),
            0.0
        );
    }
}

#[test]
fn a_share_follow_a_sign_that_is_in_range_the_way_that_it_points() {
    let with =
        |keys: &str| by_the_side(HALL, &[&format!("sign=[{{ position = [6, 5], {keys} }}]")]);
    assert_near(with("direction = [-1, 1], share = 0.4"), 0.4, binomial_margin(0.4));
    assert_eq!(with("direction = [-1, 1]"), 1.0);
    let aside = |range: u32| {
        let sign = format!("sign=[{{ position = [12, 9], direction = [-1, 0], range = {range} }}]");
        by_the_side(HALL, &[&sign])
    };
    assert_eq!([aside(2), aside(12)], [0.0, 1.0]);
    assert_eq!(with("direction = [1, 0]"), 0.0);
    let turned =
        ["sign=[{ position = [6, 5], direction = [-1, 1] }]", "plan.turn=130", "crowd.1.count=5"];
    assert_eq!(by_the_side(HALL, &turned), 1.0);
}

#[test]
fn people_learn_of_a_hidden_exit_from_those_who_go_there() {
    let crowds = |guides: u32| {
        format!(
            "crowd=[{{ rect = [7, 1, 10, 5], count = 20, familiar = {{ main = 1 }} }}, {{ rect = [10, 1, 13, 5], count = {guides}, exits = 'side' }}]"
        )
    };
    let learners = |guides: u32| {
        let settings = [&crowds(guides), "routing.unfamiliar_cost=0", "exit.main.max_flow=0.2"];
        finish(&mut on_cpu(HALL, &settings)).exits["side"].count - guides
    };
    assert_eq!(learners(0), 0);
    assert!(learners(10) >= 10);
}

#[test]
fn a_familiar_exit_is_found_from_another_storey() {
    let known = ["crowd.1.familiar={ e = 1 }", "crowd.1.count=30"];
    for mut simulation in on_both(bundled("validation/second-stair"), &known) {
        let summary = finish(&mut simulation);
        assert_eq!(
            (summary.exits["e"].count, summary.route_choice.unwrap().exits),
            (30, KnownExits::Familiar)
        );
    }
}

#[test]
fn those_whose_exit_is_shut_search_and_take_longer_than_those_who_know_another() {
    let settings = ["run.closed='w'", "crowd.1.count=20", "crowd.1.speed=1.3"];
    for model in MODELS {
        let text = bundled("validation/second-stair");
        let knowing = finish(&mut on_cpu(text, &[&settings[..], &[model]].concat())).simulated_time;
        for mut simulation in
            on_both(text, &[&settings[..], &[model, "crowd.1.familiar={ w = 1 }"]].concat())
        {
            let before = simulation.agents().unwrap();
            let after = agents_at(&mut simulation, 5.0);
            let westward = before
                .iter()
                .zip(&after)
                .filter(|(before, after)| xy(after).x < xy(before).x - 1.0)
                .count();
            assert!(westward >= 2, "{model}: nobody wanders");
            assert!(finish(&mut simulation).simulated_time > knowing + 5.0, "{model}");
        }
    }
}

#[test]
fn each_assumption_of_the_bracket_replaces_the_scenarios_own() {
    let second = |settings: &[&str]| {
        finish(&mut on_cpu(bundled("validation/library"), settings)).exits["second"].count
    };
    let [nearest, familiar, balanced] = ["nearest", "familiar", "balanced"]
        .map(|name| second(&[&format!("routing.assume={name}")]));
    assert_eq!(familiar, second(&[]));
    let known = "crowd.1.familiar={ main = 1, second = 1 }";
    assert_eq!(nearest, second(&[known, "routing.choice=shortest"]));
    assert_eq!(balanced, second(&[known]));
    assert!(2 * familiar < nearest.min(balanced), "{familiar}, {nearest}, {balanced}");
    let guessed = compile(bundled("validation/far-exit"), &["routing.assume=familiar"]).warnings;
    assert_says(&guessed.to_string(), &["is taken to know only its first exit, \"near\""]);
}

#[test]
fn mistakes_in_what_people_know_are_named() {
    for (setting, words) in [
        ("crowd.1.familiar={ mian = 1 }", &["no exit named \"mian\"", "main"][..]),
        ("crowd.1.familiar={ main = 2 }", &["familiar.main", "0", "1"]),
        ("crowd.1.familiar=['main']", &["must give a share for each exit"]),
        ("sign=[{ position = [50, 50], direction = [1, 0] }]", &["sign.1", "not on a floor"]),
        ("sign=[{ position = [5, 5], direction = [1, 0], level = 3 }]", &["sign.1"]),
        ("sign=[{ position = [5, 5], direction = [0, 0] }]", &["direction is zero"]),
        ("sign=[{ position = [5, 5] }]", &["sign.1.direction", "missing"]),
    ] {
        assert_says(&refusal(HALL, &[setting]), words);
    }
}

#[test]
fn signs_and_knowledge_that_cannot_act_get_a_warning() {
    let to_the_wall = "sign=[{ position = [20, 9], direction = [0, 1] }]";
    let (knowing, eastward) = (
        "crowd=[{ positions = [[8, 2]], exits = 'main' }]",
        "sign=[{ position = [6, 5], direction = [1, 0] }]",
    );
    for (settings, words) in [
        (&[to_the_wall, "crowd.1.exits='main'"][..], "no way to an exit sets out along its arrow"),
        (&[knowing, eastward], "nobody has a choice"),
        (&["crowd.1.exits='side'"], "names an exit that the crowd may not use"),
        (&["crowd.1.direction=[1, 0]"], "follows no route"),
    ] {
        assert_says(&compile(HALL, settings).warnings.to_string(), &[words]);
    }
    assert_eq!(compile(HALL, &[eastward]).warnings.len(), 0);
}
