//! Tests of what each person does alone: speed, start and keeping out of walls.

use geo::{Distance, Euclidean, LineString, Point};
use glam::DVec3;
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use crate::error::Result;
use crate::sim::{Simulation, Status};
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::{Official, Ours};
use crate::validate::rig::{Rig, passed, run_until, set};
use crate::validate::statistics::{interpolate, kolmogorov_smirnov, largest, mean, smallest};

const RIMEA_ADULTS: &str = "crowd.people.population=rimea-adults";
const IMO_MEN: &str = "crowd.people.population=imo-men-30-50";

fn time_for_40_metres(simulation: &mut Simulation) -> Result<f64> {
    Ok(passed(simulation, "end")?.last - passed(simulation, "start")?.last)
}

pub(super) fn rimea_1(rig: &Rig, found: &mut Findings) -> Result<()> {
    let time = rig.mean("walk", &[], time_for_40_metres)?;
    found.within(Official, "time for 40 m at 1.33 m/s, s", time, 26.0..=34.0);
    found.near(Ours, "the same, s", time, 30.1, 1.0);
    let turned = rig.mean("walk", set!["plan.turn=45"], time_for_40_metres)?;
    found.near(Ours, "turned by 45 degrees, s", turned, 30.1, 1.0);
    Ok(())
}

pub(super) fn imo_1(rig: &Rig, found: &mut Findings) -> Result<()> {
    let time = rig.mean("walk", set!["crowd.walker.speed=1"], time_for_40_metres)?;
    found.near(Official, "time for 40 m at 1 m/s (tolerance ours), s", time, 40.0, 0.1);
    Ok(())
}

/// Runs to the end: when each person was first seen to have moved, by id.
pub(super) fn start_times(simulation: &mut Simulation) -> Result<Vec<f64>> {
    let start = simulation.agents()?;
    let mut moved_at = vec![f64::NAN; start.len()];
    while simulation.advance(2)? == Status::Running {
        for agent in simulation.agents()? {
            let id = agent.id as usize;
            if moved_at[id].is_nan()
                && DVec3::from(agent.position).distance(start[id].position.into()) > 0.05
            {
                moved_at[id] = simulation.time();
            }
        }
    }
    Ok(moved_at)
}

fn starts_on_time(rig: &Rig, found: &mut Findings, population: &str) -> Result<()> {
    let settings = set![
        "{population}",
        "crowd.people.count=10",
        "crowd.people.delay={{ uniform = [10, 100] }}"
    ];
    let errors = rig.each("small-room", settings, |simulation| {
        let (moved_at, world) = (start_times(simulation)?, &simulation.world);
        let delays = world.present.iter().map(|person| world.scenario.time_of(person.due_step));
        Ok(largest(delays.zip(moved_at).map(|(delay, moved_at)| (moved_at - delay).abs())))
    })?;
    found.at_most(Ours, "largest error of a start time, s", largest(errors), 0.5);
    Ok(())
}

pub(super) fn rimea_5(rig: &Rig, found: &mut Findings) -> Result<()> {
    starts_on_time(rig, found, RIMEA_ADULTS)
}

pub(super) fn imo_5(rig: &Rig, found: &mut Findings) -> Result<()> {
    starts_on_time(rig, found, IMO_MEN)
}

fn keeps_out_of_walls(rig: &Rig, found: &mut Findings, settings: &[String]) -> Result<()> {
    let walls = LineString::from(vec![
        (10.0, 12.0),
        (10.0, 2.0),
        (0.0, 2.0),
        (0.0, 0.0),
        (12.0, 0.0),
        (12.0, 12.0),
    ]);
    let margins = rig.each("corner", settings, |simulation| {
        let mut margins = Vec::new();
        while simulation.advance(1)? == Status::Running {
            for agent in simulation.agents()? {
                let [x, y, _] = agent.position;
                let is_inside = x > 0.0 && x < 12.0 && y > 0.0 && (x > 10.0 || y < 2.0);
                let distance = Euclidean.distance(&Point::new(x, y), &walls);
                margins.push(if is_inside { distance } else { -distance } - agent.radius);
            }
        }
        Ok(if simulation.status() == Status::Evacuated { smallest(margins) } else { f64::NAN })
    })?;
    found.at_least(
        Ours,
        "least gap between a body and a wall, mm",
        1000.0 * smallest(margins),
        -1.0,
    );
    Ok(())
}

pub(super) fn rimea_6(rig: &Rig, found: &mut Findings) -> Result<()> {
    keeps_out_of_walls(rig, found, &[])
}

pub(super) fn imo_6(rig: &Rig, found: &mut Findings) -> Result<()> {
    keeps_out_of_walls(rig, found, set!["{IMO_MEN}", "crowd.people.rect=[0, 0, 4, 2]"])
}

/// Compares the speeds that people walk with those they were given, and with `cdf`.
fn walks_at_own_speed(
    rig: &Rig,
    found: &mut Findings,
    population: &str,
    cdf: impl Fn(f64) -> f64,
) -> Result<Vec<f64>> {
    let runs =
        rig.with_seeds(4 * rig.seeds).each("open-floor", set!["{population}"], |simulation| {
            run_until(simulation, 2.0)?;
            let before = simulation.agents()?;
            run_until(simulation, 7.0)?;
            let walked =
                simulation.agents()?.into_iter().zip(before).map(|(now, then)| {
                    DVec3::from(now.position).distance(then.position.into()) / 5.0
                });
            Ok(walked
                .zip(simulation.world.present.iter().map(|person| f64::from(person.desired_speed)))
                .collect::<Vec<_>>())
        })?;
    let (walked, assigned): (Vec<f64>, Vec<f64>) = runs.concat().into_iter().unzip();
    let worst =
        largest(walked.iter().zip(assigned).map(|(walked, assigned)| (walked - assigned).abs()));
    found.at_most(Ours, "walked against assigned speed, worst, m/s", worst, 0.03);
    let what = format!("Kolmogorov-Smirnov p of {} walked speeds", walked.len());
    found.at_least(Ours, &what, kolmogorov_smirnov(walked.clone(), cdf), 0.05);
    Ok(walked)
}

pub(super) fn rimea_7(rig: &Rig, found: &mut Findings) -> Result<()> {
    // Worked out from the guideline's curve afresh, not from the preset under test.
    let curve = [
        (20.0, 1.62),
        (30.0, 1.54),
        (40.0, 1.48),
        (50.0, 1.41),
        (60.0, 1.27),
        (70.0, 1.07),
        (80.0, 0.68),
    ];
    let normal = Normal::standard();
    let cdf = |speed: f64| {
        let ages = || {
            (20..80)
                .map(|year| f64::from(year) + 0.5)
                .map(|age| (age, normal.pdf((age - 50.0) / 20.0)))
        };
        let below = ages().map(|(age, share)| {
            share * normal.cdf((speed / interpolate(&curve, age) - 1.0) / 0.19)
        });
        below.sum::<f64>() / ages().map(|(_, share)| share).sum::<f64>()
    };
    walks_at_own_speed(rig, found, RIMEA_ADULTS, cdf).map(drop)
}

pub(super) fn imo_7(rig: &Rig, found: &mut Findings) -> Result<()> {
    let speeds =
        walks_at_own_speed(rig, found, IMO_MEN, |speed| ((speed - 0.97) / 0.65).clamp(0.0, 1.0))?;
    let average = mean(speeds.iter().copied());
    let deviation = mean(speeds.iter().map(|speed| (speed - average).powi(2))).sqrt();
    found.report("mean and deviation, m/s", &[average, deviation], "1.295, 0.188");
    Ok(())
}
