//! Does holding a crowd back at a door keep the platform beyond it from filling up? Run it with
//! `cargo run --example metering`.

use throng::{Error, Goal, Item, Newcomers, Options, Scenario, Simulation, Status};

/// Metres: the platform lies east of this.
const BARRIER: f64 = 20.0;

fn station() -> Result<Scenario, Error> {
    Scenario::builder("Station")
        .floor(Item::rect([0.0, 0.0], [28.0, 10.0]))
        .wall(Item::line(&[[BARRIER, 0.0], [BARRIER, 3.0]]))
        .wall(Item::line(&[[BARRIER, 7.0], [BARRIER, 10.0]]))
        .door("gate", Item::line(&[[BARRIER, 3.0], [BARRIER, 7.0]]))
        .exit("train", Item::line(&[[28.0, 4.5], [28.0, 5.5]]))
        .exit("bus", Item::line(&[[10.0, 10.0], [12.0, 10.0]]))
        .crowd(
            "travellers",
            Item::rect([1.0, 1.0], [19.0, 9.0]).with("count", 200).with("exits", ["train"]),
        )
        .set("run.dt", 0.05)
        .build()
}

fn main() -> Result<(), Error> {
    for most in [usize::MAX, 40] {
        let mut simulation = Simulation::new(&station()?, Options::default())?;
        let mut peak = 0;
        while simulation.advance_by(1.0)? == Status::Running {
            let crowd = simulation.crowd_state()?;
            let (ids, positions) = (crowd.ids(), crowd.positions());
            let on_the_platform = positions.iter().filter(|[x, ..]| *x > BARRIER).count();
            peak = peak.max(on_the_platform);
            match on_the_platform < most {
                true => simulation.open_gate("gate")?,
                false => simulation.close_gate("gate")?,
            }
            // Two more come in from the street each second.
            if simulation.time() <= 30.0 {
                simulation.add_people(&Newcomers::at([[0.5, 4.0], [0.5, 6.0]]))?;
            }
            // Then whoever is still in the hall is sent to a bus.
            if simulation.time() == 90.0 {
                let waiting = ids.iter().zip(&positions).filter(|(_, [x, ..])| *x < BARRIER - 1.0);
                simulation
                    .set_goal(&Vec::from_iter(waiting.map(|(id, _)| *id)), &Goal::exit("bus"))?;
            }
        }
        let summary = simulation.summary()?;
        println!(
            "{}: up to {peak} on the platform; {} took the bus; {:?} at {} s",
            if most == usize::MAX { "Open" } else { "Metered" },
            summary.exits["bus"].count,
            summary.status,
            summary.simulated_time,
        );
    }
    Ok(())
}
