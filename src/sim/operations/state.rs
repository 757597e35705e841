//! What operations remember beyond people's columns. Times are seconds, and items go by their names, so all
//! of it holds after an edit.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::scenario::Lift;
use crate::world::World;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct OperationsState {
    pub alarm: Option<f64>,
    /// When the last pre-movement time after it ends; `None` until people have heard it.
    pub last_response: Option<f64>,
    /// The events whose condition was met, in order.
    pub fired: Vec<(f64, String)>,
    /// Whether each event's condition held at the last look.
    pub conditions: BTreeMap<String, bool>,
    pub servers: BTreeMap<String, Server>,
    /// When those were last attended to.
    pub last_served: f64,
    pub zones: BTreeMap<String, Attendance>,
    pub cars: BTreeMap<String, Car>,
    /// Their gates are closed, so that routes lead to the others.
    pub full_refuges: BTreeSet<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Server {
    /// When the last service ends.
    pub free_from: f64,
    pub served: u32,
    /// Of those who have begun to be served.
    pub started: u32,
    pub total_wait: f64,
    /// Of the last of them, and of any.
    pub present_wait: f64,
    pub longest_wait: f64,
    pub longest_queue: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Attendance {
    pub visits: u32,
    /// The most who stood there at once.
    pub peak: u32,
    /// Visits for which it had no room, so that people stood outside.
    pub outside: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Phase {
    #[default]
    Idle,
    Moving,
    /// Its doors open, or someone gets in.
    Open,
    Alighting,
    Closing,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Car {
    /// Where it is or is going, counted from its lowest.
    pub landing: usize,
    /// The one that it last left.
    pub origin: usize,
    pub phase: Phase,
    /// When that ends.
    pub until: f64,
    /// Flights with anyone aboard, and people who have got out.
    pub trips: u32,
    pub carried: u32,
    pub last: Option<f64>,
}

impl OperationsState {
    /// Metres, of each lift's car. Between landings it is taken to move smoothly, for a picture.
    pub fn car_elevations(&self, world: &World, time: f64) -> Vec<f32> {
        let of = |(index, lift): (usize, &Lift)| {
            let landings = world.facilities.landings.of(index);
            let elevation = |landing: usize| landings.get(landing).map_or(0.0, |it| it.elevation);
            let Some(car) = self.cars.get(&lift.name) else {
                return elevation(lift.discharge) as f32;
            };
            let (from, to) = (elevation(car.origin), elevation(car.landing));
            let left = match car.phase {
                Phase::Moving => {
                    ((car.until - time) / lift.flight_time(to - from).max(1e-9)).clamp(0.0, 1.0)
                }
                _ => 0.0,
            };
            (to + (from - to) * left * left * (3.0 - 2.0 * left)) as f32
        };
        world.scenario.lifts.iter().enumerate().map(of).collect()
    }
}
