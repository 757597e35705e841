//! Scenarios on floor plans drawn by others, which are not part of the project. `THRONG_PLANS`
//! names their folder.

use std::path::PathBuf;

use geo::{Distance, Euclidean, Geometry, Intersects, LinesIter, Point, Polygon};
use throng::{BackendChoice, Options, Scenario, Simulation, Status};
use wkt::TryFromWkt;

/// Runs for up to `seconds`, and holds people against the plan as it was drawn at each `interval`.
fn run(name: &str, plan: &str, backend: BackendChoice, seconds: u32, interval: u32) -> Simulation {
    let folder = PathBuf::from(std::env::var_os("THRONG_PLANS").expect("THRONG_PLANS"));
    let drawn = Geometry::<f64>::try_from_wkt_str(&super::read(&folder, plan)).unwrap();
    let floor: Polygon = match drawn {
        Geometry::GeometryCollection(members) => members[0].clone().try_into().unwrap(),
        other => other.try_into().unwrap(),
    };
    let walls: Vec<_> = floor.lines_iter().collect();
    let scenario = Scenario::load(folder.join(name), &[]).unwrap();
    let mut simulation =
        Simulation::new(&scenario, Options::default().with_backend(backend)).unwrap();
    for _ in 0..seconds / interval {
        simulation.advance(20 * interval).unwrap();
        for agent in simulation.agents().unwrap() {
            let point = Point::new(agent.position[0], agent.position[1]);
            let is_clear =
                walls.iter().all(|wall| Euclidean.distance(&point, wall) > agent.radius - 2e-3);
            assert!(floor.intersects(&point) && is_clear, "{agent:?} at {} s", simulation.time());
        }
    }
    simulation
}

#[test]
#[ignore = "needs THRONG_PLANS"]
fn the_building_empties_on_both_backends() {
    for backend in [BackendChoice::Cpu, BackendChoice::Gpu] {
        assert_eq!(run("building.toml", "BUW.wkt", backend, 900, 1).status(), Status::Evacuated);
    }
}

#[test]
#[ignore = "needs THRONG_PLANS"]
fn the_large_plans_start_to_empty_with_everyone_clear_of_the_walls() {
    for (name, plan) in [
        ("event-site.toml", "SiB2023_entrance_jupedsim.wkt"),
        ("streets.toml", "large_street_network.wkt"),
    ] {
        assert!(run(name, plan, BackendChoice::Cpu, 90, 30).summary().unwrap().evacuated > 0);
    }
}

#[test]
#[ignore = "needs THRONG_PLANS"]
fn every_plan_imports_and_empties_with_the_exit_and_people_that_are_suggested() {
    let (plans, folder) =
        (std::env::var_os("THRONG_PLANS").expect("THRONG_PLANS"), tempfile::tempdir().unwrap());
    let (folder, mut areas) = (folder.path(), std::collections::HashMap::new());
    for plan in std::fs::read_dir(plans).unwrap().map(|entry| entry.unwrap().path()) {
        if plan.extension().is_none_or(|extension| extension != "dxf" && extension != "wkt") {
            continue;
        }
        let (account, _) =
            super::expect(super::throng(folder, "import -o plan.toml --overwrite").arg(&plan), 0);
        let additions = account.split_once("like this:").map_or("", |(_, additions)| additions);
        super::write(folder, "plan.toml", super::read(folder, "plan.toml") + additions);
        let scenario = Scenario::load(
            folder.join("plan.toml"),
            &["run.max_time=20000", "routing.choice=shortest"],
        )
        .unwrap();
        let options =
            Options::default().with_backend(BackendChoice::Cpu).with_maps(false).with_threads(1);
        assert_eq!(
            Simulation::new(&scenario, options).unwrap().run().unwrap(),
            Status::Evacuated,
            "{plan:?}"
        );

        let area: f64 = account
            .split(" m2")
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .replace(',', "")
            .parse()
            .unwrap();
        let twin = *areas.entry(plan.file_stem().unwrap().to_owned()).or_insert(area);
        assert!((area / twin - 1.0).abs() < 0.02, "{plan:?}");
    }
    assert!(!areas.is_empty());
}
