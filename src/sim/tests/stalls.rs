//! A run stalls only if it would never end, and then says why and where.

use super::*;
use crate::sim::results::stall_cause::StallCause;
use crate::testing::*;

/// Too narrow for two to pass.
const SLOT: &str = "floor = [{ rect = [0, 0, 12, 0.4] }]
    exit = [{ name = 'east', line = [[12, 0], [12, 0.4]] }, { name = 'west', line = [[0, 0], [0, 0.4]] }]
    crowd = [{ positions = [[1, 0.2]], exits = ['east'] }]";

#[test]
fn a_slow_walk_is_no_stall() {
    assert_near(
        finish(&mut on_cpu(SLOT, &["crowd.1.speed=0.06"])).simulated_time,
        11.0 / 0.06,
        1.0,
    );
    let flight = "floor = [{ rect = [-2, 0, 0, 2] }, { rect = [5.2, 0, 7.2, 2], level = 1 }]
        stair = [{ foot = [[0, 0], [0, 2]], head = [[5.2, 0], [5.2, 2]], up_factor = 0.25 }]
        exit = [{ line = [[7.2, 0], [7.2, 2]], level = 1 }]
        crowd = [{ positions = [[-1, 1]], speed = 0.5, speed_up = 0.3 }]";
    for mut simulation in on_both(flight, &[]) {
        assert_near(finish(&mut simulation).simulated_time, 3.0 / 0.5 + 6.0 / 0.075, 1.5);
    }
    let slowest = ["stair.1.up_factor=0.1", "crowd.1.speed_up=0.05"];
    assert_near(finish(&mut on_cpu(flight, &slowest)).simulated_time, 6.0 + 6.0 / 0.005, 15.0);
}

#[test]
fn a_jam_that_creeps_is_no_stall() {
    // Nobody can go faster than the one in front, who needs ten minutes for three metres.
    let settings = [
        "ramp=[{ foot = [[12, 0], [12, 0.4]], head = [[15, 0], [15, 0.4]], up_factor = 0.1 }]",
        "plan.storey_height=0.1",
        "floor=[{ rect = [0, 0, 12, 0.4] }, { rect = [15, 0, 16, 0.4], level = 1 }]",
        "exit=[{ line = [[16, 0], [16, 0.4]], level = 1 }]",
        "crowd=[{ positions = [[11.7, 0.2]], speed = 0.05 }, { line = [[1, 0.2], [11, 0.2]], count = 12 }]",
    ];
    assert!(finish(&mut on_cpu(SLOT, &settings)).simulated_time > 600.0);
}

#[test]
fn a_stall_names_its_cause_and_place() {
    let facing = "crowd=[{ positions = [[1, 0.2]], exits = 'east' }, { positions = [[11, 0.2]], exits = 'west' }]";
    let trapped_ahead = "crowd=[{ positions = [[1, 0.2]], exits = 'east' }, { positions = [[8, 0.2]], exits = 'west', delay = 2 }]";
    let wall = "crowd=[{ positions = [[1, 0.2]], direction = [-1, 0] }]";
    for (settings, cause, places, says) in [
        (
            &["event=[{ time = 0.1, close = 'east' }]"][..],
            StallCause::NoWay,
            1.0..1.5,
            "no open way",
        ),
        (&[facing], StallCause::Counterflow, 0.0..12.0, "cannot pass each other"),
        (
            &[trapped_ahead, "event=[{ time = 1, close = 'west' }]"],
            StallCause::Blocked,
            7.0..12.0,
            "block the way",
        ),
        (
            &[wall, "exit=[{ line = [[12, 0], [12, 0.4]] }]"],
            StallCause::OutOfReach,
            0.0..2.0,
            "a wall",
        ),
    ] {
        let mut simulation = on_cpu(SLOT, settings);
        assert_eq!(simulation.run().unwrap(), Status::Stalled, "{settings:?}");
        let summary = simulation.summary().unwrap();
        let stall = summary.stall.unwrap();
        assert!(stall.cause == cause && places.contains(&stall.at.x), "{stall:?}");
        assert_says(&crate::output::text::summary(&summary), &["why: ", says]);
    }
    assert_eq!(finish(&mut on_cpu(SLOT, &[])).stall, None);
}

#[test]
fn a_waypoint_that_no_body_can_reach_is_refused() {
    let text = "floor = [{ polygon = [[0, 0], [12, 0], [12, 12], [10, 12], [10, 2], [0, 2]] }]
        exit = [{ line = [[10, 12], [12, 12]] }]
        crowd = [{ positions = [[1, 1]], speed = 1.34, via = ['w'] }]";
    let waypoint = |shape: &str| format!("waypoint=[{{ name = 'w', {shape} }}]");
    for shape in ["circle = [10, 2, 0.05]", "rect = [4, 0, 6, 0.14]", "line = [[4, 0.1], [6, 0.1]]"]
    {
        assert_says(&refusal(text, &[&waypoint(shape)]), &["waypoint \"w\" is out of reach"]);
    }
    for shape in ["circle = [10, 2, 0.5]", "rect = [4, 0, 6, 0.5]", "line = [[5, 0], [5, 2]]"] {
        assert!(finish(&mut on_cpu(text, &[&waypoint(shape)])).simulated_time < 20.0, "{shape}");
    }
}
