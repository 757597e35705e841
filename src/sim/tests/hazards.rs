//! Fire and smoke.

use super::*;
use crate::model::records::columns::FALL_STEP;
use crate::sim::results::outcome::Outcome;
use crate::testing::*;

/// Two rooms, joined at the north end of the wall between them, with a fire in the western one.
const ROOMS: &str = "floor = [{ rect = [0, 0, 30, 20] }]
    wall = [{ line = [[15, 0], [15, 18]], thickness = 0.01 }]
    exit = [{ name = 'west', line = [[0, 4], [0, 6]] }, { name = 'east', line = [[30, 4], [30, 6]] }]
    hazard = [{ name = 'fire', circle = [10, 5, 1], start = 2 }]
    crowd = [{ positions = [[10, 10], [4, 13], [15.3, 5]], delay = 9999, speed = 1 }]";

#[test]
fn fire_spreads_along_the_floor_at_its_speed_and_catches_those_who_stay() {
    let settings = ["hazard.fire.growth=0.5", "hazard.fire.frightens=false"];
    for model in ["steering", "biocrowds", "floor-field"] {
        for mut simulation in
            on_both(ROOMS, &[&settings[..], &[&format!("model.kind={model}")]].concat())
        {
            assert_eq!(simulation.run().unwrap(), Status::Stalled);
            // Straight, straight, and round the end of the wall.
            let distances = [4.0, 9.0, 5.0_f64.hypot(13.0) - 1.0 + 13.0];
            for (fall_step, metres) in
                simulation.column(FALL_STEP).unwrap().into_iter().zip(distances)
            {
                assert_near(
                    simulation.world.scenario.time_of(fall_step),
                    2.0 + metres / 0.5,
                    0.8 + 0.06 * metres,
                );
            }
            let summary = simulation.summary().unwrap();
            assert_eq!(
                (summary.remaining_by_cause.caught, summary.remaining, summary.evacuation_time),
                (3, 3, None)
            );
            assert!(simulation.agents().unwrap().iter().all(|agent| agent.has_fallen));
        }
    }
}

#[test]
fn a_fire_frightens_and_starts_those_who_see_it_and_nobody_else() {
    for mut simulation in on_both(ROOMS, &["hazard.fire.sight=7"]) {
        assert!(agents_at(&mut simulation, 2.0).iter().all(|agent| agent.panic == 0.0));
        // In sight, too far, and behind the wall.
        let agents = agents_at(&mut simulation, 3.0);
        assert_near(agents[0].panic, 1.0 - (-0.5_f64).exp(), 0.01);
        assert_eq!([agents[1].panic, agents[2].panic], [0.0; 2]);
        agents_at(&mut simulation, 30.0);
        assert_eq!(
            simulation.outcomes().unwrap().outcomes,
            [Outcome::Out, Outcome::NotStarted, Outcome::NotStarted]
        );
    }
}

#[test]
fn sight_of_a_fire_agrees_with_exact_geometry() {
    let world = compile(ROOMS, &["hazard.fire.circle=[12, 19, 0.5]", "hazard.fire.sight=15"]);
    let (fire, tip) = (DVec2::new(12.0, 19.0), DVec2::new(15.0, 18.0));
    for (node, danger) in
        (0..).zip(world.terrain.dangers()).filter(|(node, _)| world.lattice.is_walkable(*node))
    {
        let at = world.plan.origin + world.lattice.position(node).as_dvec2();
        // Metres by which the line past the wall's tip misses the fire's centre, on the hidden side.
        let hidden =
            if at.x < 15.0 { f64::MIN } else { (tip - at).normalize().perp_dot(fire - at) };
        let is_seen = danger.seen_step != crate::model::records::NONE;
        assert!(!is_seen || hidden < 1.2 && at.distance(fire) < 15.8, "seen from {at}");
        assert!(is_seen || hidden > -0.5 || at.distance(fire) > 14.8, "not seen from {at}");
    }
}

#[test]
fn routes_lead_round_a_fire_and_to_another_exit_once_one_is_cut_off() {
    let crowd = "crowd=[{ rect = [12, 2, 14.5, 8], count = 20, delay = 3 }]";
    for model in ["model.kind=steering", "model.kind=biocrowds", "model.kind=floor-field"] {
        let usual = [crowd, model, "hazard.fire.frightens=false", "routing.choice=shortest"];
        for mut simulation in
            on_both(ROOMS, &[&usual[..], &["hazard.fire.circle=[7, 5, 1]"]].concat())
        {
            while simulation.advance(5).unwrap() == Status::Running {
                assert!(
                    simulation
                        .agents()
                        .unwrap()
                        .iter()
                        .all(|agent| xy(agent).distance(DVec2::new(7.0, 5.0)) > 1.5)
                );
            }
            assert_eq!(finish(&mut simulation).exits["west"].count, 20);
        }
        for mut simulation in
            on_both(ROOMS, &[&usual[..], &["hazard.fire.circle=[0, 5, 1.5]"]].concat())
        {
            assert_eq!(finish(&mut simulation).exits["east"].count, 20);
        }
    }
}

#[test]
fn those_who_are_cut_off_are_reported_as_trapped_and_back_away_from_the_flames() {
    let text = "floor = [{ rect = [0, 0, 30, 3] }]
        exit = [{ line = [[0, 0], [0, 3]] }]
        hazard = [{ rect = [8, 0, 9, 3], growth = 0.3, reach = 9 }]
        crowd = [{ rect = [2, 0, 16, 3], density = 1 }]";
    for mut simulation in on_both(text, &[]) {
        let beyond =
            simulation.agents().unwrap().iter().filter(|agent| agent.position[0] > 9.0).count()
                as u32;
        assert_eq!(simulation.run().unwrap(), Status::Stalled);
        let summary = simulation.summary().unwrap();
        assert_eq!((summary.remaining_by_cause.trapped, summary.remaining), (beyond, beyond));
        assert!(
            beyond > 10
                && simulation.agents().unwrap().iter().all(|agent| agent.position[0] > 19.0)
        );
    }
}

#[test]
fn smoke_slows_people_as_measured_and_hides_the_exit_from_strangers() {
    let text = "floor = [{ rect = [0, 0, 40, 40] }]
        exit = [{ line = [[0, 0], [0, 40]] }]
        hazard = [{ circle = [39, 39, 0.5], smoke = 100, smoke_speed = 100, frightens = false }]
        crowd = [{ positions = [[8, 20]], speed = 1.2, delay = 1 }]";
    for (extinction, share) in [(4.0, 1.0 - 0.0807 * 4.0), (20.0, 0.1)] {
        for mut simulation in on_both(text, &[&format!("hazard.1.extinction={extinction}")]) {
            assert_near(agents_at(&mut simulation, 3.0)[0].velocity[0], -1.2 * share, 0.01);
        }
    }
    // A sign is seen from 3/K metres.
    for (extinction, sees_exit) in [(0.35, true), (0.4, false)] {
        let settings = ["panic.visibility=50", &format!("hazard.1.extinction={extinction}")];
        for mut simulation in on_both(text, &settings) {
            let direction = DVec2::from(agents_at(&mut simulation, 1.1)[0].velocity).normalize();
            assert_eq!(direction.x < -0.999, sees_exit, "{direction}");
        }
    }
}

#[test]
fn a_hazard_off_the_floor_is_refused() {
    assert_says(
        &refusal(ROOMS, &["hazard.fire.circle=[50, 5, 1]"]),
        &["hazard \"fire\" does not touch the floor"],
    );
}

const PASSAGE: &str = "floor = [{ rect = [0, 0, 30, 3] }]
    exit = [{ line = [[0, 0], [0, 3]] }]
    hazard = [{ rect = [8, 0, 8.05, 3], frightens = false }]
    crowd = [{ rect = [14, 0, 18, 3], count = 10, speed = 1 }]";

fn causes(simulation: &mut Simulation) -> crate::Causes {
    simulation.run().unwrap();
    simulation.summary().unwrap().remaining_by_cause
}

#[test]
fn a_fire_bars_the_way_however_thin_it_is_and_on_a_flight_too() {
    for turn in ["plan.turn=0", "plan.turn=40"] {
        assert_eq!(causes(&mut on_cpu(PASSAGE, &[turn])).trapped, 10);
    }
    let upstairs = [
        "floor=[{ rect = [0, 0, 6, 3] }, { rect = [10, 0, 30, 3], level = 1 }]",
        "crowd.1.level=1",
    ];
    let flight = "stair=[{ foot = [[6, 0], [6, 3]], head = [[10, 0], [10, 3]] }]";
    assert_eq!(causes(&mut on_cpu(PASSAGE, &[upstairs[0], upstairs[1], flight])).trapped, 10);
}

#[test]
fn a_run_goes_on_while_a_slow_fire_can_still_reach_someone() {
    assert_eq!(causes(&mut on_cpu(PASSAGE, &["hazard.1.growth=0.1"])).caught, 10);
    assert_eq!(
        causes(&mut on_cpu(PASSAGE, &["hazard.1.growth=0.1", "hazard.1.reach=15"])).trapped,
        10
    );
}

#[test]
fn the_smoke_of_a_later_fire_is_thick_only_once_it_has_come() {
    let smokes = "hazard=[
        { circle = [29, 1, 0.3], smoke = 40, smoke_speed = 100, extinction = 1, frightens = false },
        { circle = [29, 2, 0.3], smoke = 40, smoke_speed = 100, extinction = 6, frightens = false, start = 5 },
    ]";
    for mut simulation in on_both(PASSAGE, &[smokes, "crowd.1.count=1"]) {
        for (seconds, extinction) in [(4.0, 1.0), (8.0, 6.0)] {
            assert_near(
                agents_at(&mut simulation, seconds)[0].velocity[0],
                0.0807 * extinction - 1.0,
                0.01,
            );
        }
    }
}

#[test]
fn nobody_enters_where_a_fire_is_near() {
    let settings = [
        "hazard.1.rect=[15, 0, 17, 3]",
        "hazard.1.start=9.5",
        "crowd.1.rate=0.1",
        "run.max_time=120",
    ];
    for mut simulation in on_both(PASSAGE, &settings) {
        let causes = causes(&mut simulation);
        assert_eq!((simulation.tally.evacuated, causes.waiting_to_enter), (1, 9));
    }
}

#[test]
fn a_door_that_stays_shut_while_a_fire_burns_hides_it() {
    for (event, panicked) in [("{ time = 500, open = 'd' }", 0), ("{ time = 5, open = 'd' }", 10)] {
        let (door, event) = (
            "door=[{ name = 'd', line = [[20, 0], [20, 3]], open = false }]",
            format!("event=[{event}]"),
        );
        let mut simulation = on_cpu(
            PASSAGE,
            &[door, &event, "hazard=[{ circle = [22, 1.5, 1] }]", "run.max_time=99"],
        );
        assert_eq!(finish(&mut simulation).panicked, Some(panicked));
    }
}
