//! How does the width of one door change the evacuation time? Run it with
//! `cargo run --example door_width`.

use throng::{Error, Options, Scenario, Simulation, Status};

fn main() -> Result<(), Error> {
    for width in [0.8, 1.2, 2.0] {
        // A file or a bundled scenario, with any settings that `--set` would take.
        let scenario = Scenario::load("room", &[&format!("exit.east.width={width}")])?;
        let mut simulation = Simulation::new(&scenario, Options::default())?;

        // Between steps, everyone's state can be read.
        let mut longest_queue = 0;
        while simulation.advance(20)? == Status::Running {
            let is_slow = |agent: &&throng::Agent| agent.velocity[0].hypot(agent.velocity[1]) < 0.3;
            let slow = simulation.agents()?.iter().filter(is_slow).count();
            // Until then, some have not set off.
            if simulation.time() > 12.0 {
                longest_queue = longest_queue.max(slow);
            }
        }

        // Or `write_results`, for the report and the tables too.
        let summary = simulation.summary()?;
        match summary.evacuation_time {
            Some(time) => {
                println!("{width} m: out after {time:.1} s; up to {longest_queue} queued")
            }
            None => println!("{width} m: {} people did not get out", summary.remaining),
        }
    }
    Ok(())
}
