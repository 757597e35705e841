use super::*;
use crate::testing::*;
use crate::world::layout::Square;

fn surveyed(text: &str, overrides: &[&str], seconds: f64) -> [Vec<(DVec2, Square)>; 2] {
    on_both(text, overrides).map(|mut simulation| {
        simulation.start_maps().unwrap();
        agents_at(&mut simulation, seconds);
        let (origin, squares) = (simulation.world.plan.origin, simulation.squares().unwrap());
        squares
            .into_iter()
            .filter(|square| square.area > 0.0)
            .map(|square| (origin + square.position.as_dvec2(), square))
            .collect()
    })
}

#[test]
fn a_lattice_of_people_has_its_density_right_up_to_a_wall_and_none_behind_it() {
    // A person to each 0.4 m squared is 6.25/m2.
    let text = "floor = [{ rect = [0, 0, 12, 8] }]
        wall = [{ line = [[6.01, 0], [6.01, 8]], thickness = 0.02 }]
        crowd = [{ positions = [[0.2, 0.2]], repeat = [{ count = 15, step = [0.4, 0] }, { count = 20, step = [0, 0.4] }], delay = 99, direction = [1, 0] }]";
    for squares in surveyed(text, &[], 5.0) {
        assert_near(squares.iter().map(|(_, square)| f64::from(square.area)).sum(), 96.0, 0.5);
        for (at, square) in squares {
            let (density, surveys) = if at.x < 6.0 { (6.25, 6) } else { (0.0, 0) };
            assert_near(square.peak.into(), density, 0.15);
            assert_eq!(
                (square.congested, square.held_up, square.occupied_until),
                (surveys, 0.0, 101 * u32::from(surveys > 0)),
                "{at}"
            );
        }
    }
}

#[test]
fn the_maps_add_up_to_the_time_that_people_spent_and_lost() {
    let overrides = ["crowd.visitors.delay=0", "crowd.visitors.speed=1.3"];
    let mut simulation = on_cpu(bundled("room"), &overrides);
    let (mut spent, mut lost) = (0.0, 0.0);
    for second in 0..=30 {
        spent += agents_at(&mut simulation, second.into()).len() as f64;
        lost += simulation
            .people()
            .unwrap()
            .iter()
            .map(|person| f64::from(1.0 - person.pace))
            .sum::<f64>();
    }
    for squares in surveyed(bundled("room"), &overrides, 30.0) {
        let total = |of: fn(&Square) -> f32| {
            squares.iter().map(|(_, square)| f64::from(of(square) * square.area)).sum::<f64>()
        };
        assert_near(total(|square| square.sum), spent, 0.05 * spent);
        assert_near(total(|square| square.held_up), lost, 0.08 * lost);
    }
}

#[test]
fn looking_at_the_density_changes_neither_the_run_nor_its_maps() {
    for (mut watched, mut alone) in
        on_both(EVERYTHING, &[]).into_iter().zip(on_both(EVERYTHING, &[]))
    {
        watched.start_maps().unwrap();
        let records = |simulation: &mut Simulation| -> Vec<_> {
            simulation
                .squares()
                .unwrap()
                .into_iter()
                .map(|square| Square { density: 0.0, ..square })
                .collect()
        };
        for _ in 0..10 {
            watched.advance(13).unwrap();
            let before = records(&mut watched);
            watched.glance().unwrap();
            assert!(records(&mut watched) == before);
        }
        alone.advance(130).unwrap();
        assert_eq!(watched.summary().unwrap().state_hash, alone.summary().unwrap().state_hash);
    }
}
