use std::ops::ControlFlow;

use super::*;

#[test]
fn seconds_that_are_no_whole_steps_add_up_and_change_nothing() {
    for (mut whole, mut divided) in on_both(HALL, &[]).into_iter().zip(on_both(HALL, &[])) {
        for _ in 0..100 {
            divided.advance_by(0.03).unwrap();
        }
        assert_eq!((divided.time(), divided.now()), (3.0, 3.0));
        assert_eq!(divided.run_with(|_| ControlFlow::Break(())).unwrap(), Status::Running);
        assert_eq!(divided.advance_by(f64::INFINITY).unwrap(), Status::Evacuated);
        assert_eq!(hash(&mut divided), finish(&mut whole).state_hash);
        says(divided.advance_by(-1.0), &["cannot advance by -1 s"]);
        says(divided.advance_by(f64::NAN), &["NaN"]);
    }
}

#[test]
fn a_stall_is_told_of_and_does_not_stop_the_clock() {
    let closed = ["event=[{ time = 0, close = ['west', 'east'] }]", "run.max_time=400"];
    let mut run = on_cpu(HALL, &closed);
    assert_eq!((run.advance_by(205.0).unwrap(), run.time()), (Status::Stalled, 205.0));
    run.open_gate("east").unwrap();
    assert!(finish(&mut run).exits["east"].first > Some(205.0));

    let mut run = on_cpu(HALL, &closed);
    assert_ne!(run.advance_by(1e9).unwrap(), Status::Running);
    assert_eq!(run.time(), 400.0);
}

#[test]
fn people_who_are_held_at_a_gate_have_stalled_only_for_a_run_to_the_end() {
    let mut run = on_cpu(HALL, &[]);
    run.close_gate("west").and(run.close_gate("east")).unwrap();
    while run.time() < 200.0 {
        assert_eq!(run.advance_by(1.0).unwrap(), Status::Running);
    }
    assert_eq!(run.crowd_state().unwrap().states(), [AgentState::Trapped; 40]);
    assert_eq!(run.run().unwrap(), Status::Stalled);
}
