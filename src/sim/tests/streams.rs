//! Streams that meet. The limits on their times are those of `throng validate`.

use super::*;
use crate::testing::*;

fn mean_time(name: &str, settings: &[&str]) -> f64 {
    let time = |seed| {
        let seed = format!("run.seed={seed}");
        finish(&mut on_cpu(bundled(name), &[settings, &[&seed]].concat())).simulated_time
    };
    (1..=4).map(time).sum::<f64>() / 4.0
}

#[test]
fn streams_that_meet_clear_in_time() {
    for (name, settings, most) in [
        ("head-on", &[][..], 330.0),
        ("streets-cross", &[], 280.0),
        ("door-both-ways", &[], 130.0),
        ("crossed-exits", &[], 95.0),
        ("door-both-ways", &["model.profile=design", "wall.1.gap.width=1"], 700.0),
        ("up-against-the-stream", &[], 330.0),
    ] {
        let time = mean_time(&format!("validation/{name}"), settings);
        assert!(time <= most, "{name} {settings:?}: {time} s");
    }
}

#[test]
fn opponents_take_turns_at_a_door_that_one_body_fills_and_nobody_walks_through_anybody() {
    let settings = ["wall.1.gap.width=0.5", "crowd.a.count=12", "crowd.b.count=12"];
    for mut simulation in on_both(bundled("validation/door-both-ways"), &settings) {
        while simulation.advance(10).unwrap() == Status::Running {
            let agents = simulation.agents().unwrap();
            for (index, a) in agents.iter().enumerate() {
                assert!(agents[..index].iter().all(|b| xy(a).distance(xy(b)) > 0.2), "{a:?}");
            }
        }
        let summary = finish(&mut simulation);
        let (east, west) = (summary.exits["e"], summary.exits["w"]);
        assert!(east.first < west.last && west.first < east.last, "{east:?} {west:?}");
    }
}

#[test]
fn people_keep_to_the_side_that_is_asked_for() {
    let two_way =
        ["floor.corridor.rect=[0, 0, 12, 2]", "crowd.east.density=0.7", "crowd.west.density=0.7"];
    for (side, sign) in [("model.keep_right=0.05", -1.0), ("model.keep_right=-0.05", 1.0)] {
        for mut simulation in
            on_both(bundled("validation/corridor"), &[&two_way[..], &[side]].concat())
        {
            let agents = agents_at(&mut simulation, 40.0);
            // Metres to the left of the middle, as each person sees it.
            let left =
                agents.iter().map(|agent| (agent.position[1] - 1.0) * agent.velocity[0].signum());
            let left = left.sum::<f64>() / agents.len() as f64;
            assert!(left * sign > 0.1, "{side}: {left}");
        }
    }
}

#[test]
fn a_door_passes_its_measured_flow_whether_or_not_people_part_beyond_it() {
    let text = "floor = [{ rect = [0, 0, 15, 14] }, { rect = [15, 6.4, 15.2, 7.6] }, { rect = [15.2, 0, 30, 14] }]
        exit = [{ name = 'a', line = [[30, 0], [30, 6]] }, { name = 'b', line = [[30, 8], [30, 14]] }]
        counter = [{ name = 'door', line = [[15.1, 6], [15.1, 8]] }]
        crowd = [{ rect = [5, 0, 15, 7], count = 100, exits = 'a' }, { rect = [5, 7, 15, 14], count = 100, exits = 'a' }]";
    let flow = |exits: &str| {
        let of_seed = |seed| {
            let summary = finish(&mut on_cpu(text, &[exits, &format!("run.seed={seed}")]));
            summary.counters["door"].flow.unwrap()
        };
        (1..=6).map(of_seed).sum::<f64>() / 6.0
    };
    // Measured at 1.2 m (Kretz 2006; Seyfried 2009).
    for exits in ["crowd.2.exits=a", "crowd.2.exits=b"] {
        assert_near(flow(exits), 2.25, 0.1 * 2.25);
    }
}

#[test]
fn the_fields_without_delays_follow_a_door_that_closes() {
    let settings = ["event=[{ time = 3, close = 'e' }]", "crowd.a.exits=['e', 'w']"];
    let shut = compile(bundled("validation/door-both-ways"), &["exit.e.open=false", settings[1]]);
    for mut simulation in on_both(bundled("validation/door-both-ways"), &settings) {
        // The ways left, without their directions.
        let plain = |fields: &[u32]| {
            fields[shut.field_words()..].iter().map(|word| word >> 16).collect::<Vec<_>>()
        };
        let is_as_shut = |simulation: &mut Simulation| {
            let (now, then) = (plain(&simulation.fields().unwrap()), plain(&shut.fields));
            now.iter().zip(then).all(|(now, then)| now.abs_diff(then) <= 1)
        };
        for (time, expected) in [(2.5, false), (3.5, true), (7.5, true)] {
            agents_at(&mut simulation, time);
            assert_eq!(is_as_shut(&mut simulation), expected, "{time} s");
        }
    }
}
