//! The cost of a step, a few seconds into a run.

use std::time::Instant;

use serde::Serialize;

use super::crowd::Crowd;
use super::device::Device;
use super::readings::{process_megabytes, spread};
use crate::error::{Error, Result};
use crate::model::records::Person;
use crate::sim::{Simulation, Status, Timer};

/// Simulated seconds. They compile the shaders, set the crowd moving and start the route refreshes.
const WARM_UP: f64 = 2.0;
/// Simulated seconds in one sample, which holds one refresh of the routes.
const SAMPLE: f64 = 1.0;
/// Steps whose passes are timed one by one.
const TIMED_STEPS: usize = 5;
/// Metres. Rounding grows from step to step, but after the warm-up is still far below this.
const SAME_PLACE: f32 = 0.01;

#[derive(Serialize)]
pub(crate) struct Pass {
    pub name: &'static str,
    pub milliseconds: f64,
}

#[derive(Serialize)]
pub(crate) struct Measurement {
    pub people: usize,
    pub device: Device,
    pub setup_seconds: f64,
    /// The median of the samples, and the least and the greatest.
    pub agent_steps_a_second: f64,
    pub least: f64,
    pub greatest: f64,
    pub step_milliseconds: f64,
    /// Simulated seconds in a real one.
    pub real_time_factor: f64,
    pub routing_share: f64,
    pub passes: Vec<Pass>,
    pub passes_timed_by: Timer,
    pub process_megabytes: Option<f64>,
    /// Of an adapter's buffers: all, and the largest.
    pub device_megabytes: Option<[f64; 2]>,
    /// The share of people who are where the first device has them after the warm-up; none for the first.
    pub agreement: Option<f64>,
}

impl Measurement {
    /// `reference` takes the people of the first device, to hold the others to.
    pub fn take(
        crowd: &Crowd,
        device: &Device,
        samples: u32,
        reference: &mut Option<Vec<Person>>,
    ) -> Result<Self> {
        let (mut simulation, setup_seconds) = device.start(crowd)?;
        let scenario = &crowd.world.scenario;
        simulation.advance(scenario.step_at(WARM_UP))?;
        let people = simulation.people_by_id()?;
        let agreement = reference.as_ref().map(|reference| agreement(reference, &people));
        reference.get_or_insert(people);

        let (steps, routing_before) = (scenario.step_at(SAMPLE), simulation.routing_time());
        let (mut rates, mut seconds) = (Vec::new(), Vec::new());
        for _ in 0..samples {
            let (started, before) = (Instant::now(), simulation.people_inside());
            // A sample that the end of the run cut short would look faster than it was.
            if simulation.advance(steps)? != Status::Running {
                break;
            }
            let elapsed = started.elapsed().as_secs_f64();
            rates.push(
                f64::from(before + simulation.people_inside()) / 2.0 * f64::from(steps) / elapsed,
            );
            seconds.push(elapsed);
        }
        if seconds.is_empty() {
            return Err(Error::input(
                format!("the run ends after {} s, before a step can be timed", simulation.time()),
                format!(
                    "it has to last more than {} s: give it more people or time",
                    WARM_UP + SAMPLE
                ),
            ));
        }
        let routing = (simulation.routing_time() - routing_before).as_secs_f64();
        let routing_share = device.routing_share(routing, seconds.iter().sum());
        let ([least, median, greatest], [_, seconds, _]) = (spread(rates), spread(seconds));
        Ok(Self {
            people: crowd.world.head_count(),
            device: device.clone(),
            setup_seconds,
            agent_steps_a_second: median,
            least,
            greatest,
            step_milliseconds: seconds * 1e3 / f64::from(steps),
            real_time_factor: scenario.time_of(steps) / seconds,
            routing_share,
            process_megabytes: process_megabytes(),
            device_megabytes: simulation
                .device_buffers()
                .map(|buffers| buffers.bytes.map(|bytes| bytes as f64 / 1e6)),
            agreement,
            passes: passes(&mut simulation)?,
            passes_timed_by: simulation.timer(),
        })
    }

    /// Whether this device computed what the first did. A few people always part ways at a threshold.
    pub fn agrees(&self) -> bool {
        self.agreement.is_none_or(|share| share >= 0.75)
    }
}

fn agreement(reference: &[Person], people: &[Person]) -> f64 {
    let agrees = |person: &&Person| {
        let twin = reference.binary_search_by_key(&person.id, |other| other.id);
        twin.is_ok_and(|twin| reference[twin].position.distance(person.position) < SAME_PLACE)
    };
    match reference.len().max(people.len()) {
        0 => 1.0,
        count => people.iter().filter(agrees).count() as f64 / count as f64,
    }
}

fn passes(simulation: &mut Simulation) -> Result<Vec<Pass>> {
    // Away from a refresh, which would compete for the threads.
    simulation.advance(simulation.world.scenario.step_at(SAMPLE / 2.0))?;
    let mut steps = Vec::new();
    while steps.len() < TIMED_STEPS {
        let timer = simulation.timer();
        steps.push(simulation.time_passes()?);
        // Timestamps that turn out to be useless are given up for good.
        if simulation.timer() != timer {
            steps.clear();
        }
    }
    let pass = |&(name, _): &(&'static str, _)| {
        let times = steps.iter().flatten().filter(|(other, _)| *other == name);
        Pass {
            name,
            milliseconds: spread(times.map(|(_, time)| time.as_secs_f64() * 1e3).collect())[1],
        }
    };
    Ok(steps.iter().max_by_key(|passes| passes.len()).into_iter().flatten().map(pass).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BackendChoice, Options, Scenario};

    fn one_thread() -> Device {
        let options = Options::default().with_backend(BackendChoice::Cpu).with_threads(1);
        Device::all(options, &mut Vec::new()).unwrap().remove(0)
    }

    #[test]
    fn a_device_that_computes_another_crowd_is_found_out() {
        let (device, mut reference) = (&one_thread(), None);
        let agrees =
            ["model.time_gap=0.63", "model.time_gap=0.63", "model.time_gap=0.66"].map(|setting| {
                let crowd = Crowd::new(
                    &Scenario::load("plaza", &["crowd.people.count=500", setting]).unwrap(),
                )
                .unwrap();
                Measurement::take(&crowd, device, 1, &mut reference).unwrap().agrees()
            });
        assert_eq!(agrees, [true, true, false]);
    }

    #[test]
    fn steps_that_were_never_taken_are_not_timed() {
        let device = &one_thread();
        let take = |max_time: &str| {
            let scenario = Scenario::load("plaza", &["crowd.people.count=500", max_time]).unwrap();
            Measurement::take(&Crowd::new(&scenario).unwrap(), device, 5, &mut None)
        };
        assert!(
            take("run.max_time=2.5")
                .is_err_and(|error| error.to_string().contains("ends after 2.5 s"))
        );
        // One whole sample fits, so there is no spread.
        let measurement = take("run.max_time=3.5").unwrap();
        assert_eq!(measurement.least, measurement.greatest);
    }
}
