mod backends;
mod behaviour;
mod bundled;
mod checkpoints;
mod choice;
mod coasting;
mod control;
mod crush;
mod drawing;
mod extremes;
mod fds;
mod flames;
mod gates;
mod hazards;
mod inflow;
mod knowledge;
mod maps;
pub(super) mod models;
mod obstructions;
mod panic;
mod queues;
mod random_exits;
mod random_plans;
mod routing;
mod stalls;
mod steering;
mod streams;
mod thin_floors;
mod traffic;
mod venues;

use glam::{DVec2, DVec3};

use super::{Agent, Simulation, Status, Summary};

const MODELS: [&str; 3] = ["model.kind=steering", "model.kind=biocrowds", "model.kind=floor-field"];

/// Marks the lines of `EVERYTHING` that other models refuse.
const STEERING_ONLY: &str = "# steering";

/// Two levels, with nearly every feature at once.
pub(crate) const EVERYTHING: &str = r#"
    model = { alignment = 0.2, cohesion = 0.1, view_angle = 300, wander = 0.1, seek = 0.1, feeler = 0.3, max_force = 2000 } # steering
    panic = { initial_share = 0.2, pushing = 30, visibility = 30, strangers = 0.3 } # steering
    crush = { hardness = 600 } # steering
    hazard = [{ circle = [4, 9.5, 0.2], start = 1, growth = 0.05, reach = 0.2, smoke = 2 }] # steering
    floor = [{ rect = [0, 0, 16, 10] }, { rect = [10, 0, 16, 10], level = 1 }]
    obstacle = [{ circle = [4, 5, 0.3], repeat = { count = 3, step = [0.9, 0] } }]
    wall = [{ line = [[2, 0], [2, 4]], thickness = 0.05 }, { line = [[2, 5.2], [2, 10]] }]
    stair = [{ foot = [[6, 7], [6, 9]], head = [[10, 7], [10, 9]] }]
    exit = [
        { name = "west", line = [[0, 4], [0, 5.5]] },
        { name = "corner", rect = [15, 0, 16, 1], max_flow = 1.5 },
    ]
    door = [{ name = "inner", line = [[2, 4], [2, 5.2]] }]
    counter = [{ name = "stair", line = [[8, 7], [8, 9]] }]
    waypoint = [{ name = "desk", circle = [12, 3, 1] }]
    event = [{ time = 6, close = "inner" }, { time = 9, open = "inner" }]
    crowd = [
        { rect = [3, 0, 14, 6], count = 150, radius = { uniform = [0.15, 0.2] } },
        { rect = [10, 4, 16, 10], level = 1, count = 90, group_size = 3 },
        { rect = [14, 8, 16, 10], count = 40, rate = 4, via = ["desk"] },
    ]
"#;

fn xy(agent: &Agent) -> DVec2 {
    DVec3::from(agent.position).truncate()
}

fn finish(simulation: &mut Simulation) -> Summary {
    let status = simulation.run().unwrap();
    let summary = simulation.summary().unwrap();
    assert_eq!(status, Status::Evacuated, "{summary:#?}");
    summary
}

/// By id, the names of the exits by which people have left, and when.
fn departures(simulation: &mut Simulation) -> Vec<(String, f64)> {
    let (records, scenario) = (simulation.entries_and_exits().unwrap(), &simulation.world.scenario);
    let name = |exit: u32| {
        scenario.gates.get(exit as usize).map(|gate| gate.name.clone()).unwrap_or_default()
    };
    records.iter().map(|record| (name(record.exit), scenario.time_of(record.exit_step))).collect()
}

/// Everyone present once `seconds` have passed since the start.
fn agents_at(simulation: &mut Simulation, seconds: f64) -> Vec<Agent> {
    simulation.advance(simulation.world.scenario.step_at(seconds) - simulation.steps()).unwrap();
    simulation.agents().unwrap()
}
