//! What the CPU and GPU backends have in common.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::order::{Order, Walker, Wanted};
use super::routing::{Router, RoutingState};
use crate::error::{Error, Result};
use crate::model::records::columns::{Columns, Definition, TABLE};
use crate::model::records::{GateTally, Inlet, MapCell, Person};
use crate::scenario::Parameters;
use crate::wgsl::shared_constants;
use crate::world::World;

shared_constants! {
    constants_wgsl;

    FAILED_HEAD_COUNT: u32 = 1;
    FAILED_OFF_GRID: u32 = 2;
    FAILED_LOOP_CUT: u32 = 4;
}

/// The running totals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub entered: u32,
    pub evacuated: u32,
    pub fallen: u32,
    pub last_fall_step: u32,
    pub gates: Vec<GateTally>,
}

impl Tally {
    pub fn new(world: &World) -> Self {
        Self {
            entered: world.present.len() as u32,
            evacuated: 0,
            fallen: 0,
            last_fall_step: 0,
            gates: GateTally::all(&world.scenario),
        }
    }
}

/// All that changes from step to step.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BackendState {
    pub step: u32,
    /// Those in a doorway too.
    #[serde(skip)]
    pub people: Vec<Person>,
    pub tally: Tally,
    #[serde(skip)]
    pub columns: Columns,
    #[serde(skip)]
    pub inlets: Vec<Inlet>,
    #[serde(skip)]
    pub map_cells: Arc<Vec<MapCell>>,
    pub routing: RoutingState,
}

/// Turns the failure bits of a step into an error.
pub(crate) fn check_failures(bits: u32, step: u32) -> Result<()> {
    let cause = match bits {
        0 => return Ok(()),
        _ if bits & FAILED_LOOP_CUT != 0 => {
            "the graphics driver cut a loop short, in a very dense crowd or among very many walls; use `--backend cpu`"
        }
        _ if bits & FAILED_OFF_GRID != 0 => {
            "someone left the floor; please report this with the scenario"
        }
        _ => "the head count does not add up; please report this with the scenario",
    };
    Err(Error::Simulation(format!("stopped by step {step}, as results would be wrong: {cause}")))
}

/// What times a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Timer {
    /// On a GPU it includes a submit and a wait.
    WallClock,
    /// The device's own.
    Timestamps,
}

/// The answer to an `Order`.
pub(crate) struct Reading {
    pub tally: Tally,
    /// In any order: all who are in a measurement area, and some who are near one.
    pub walkers: Vec<Walker>,
    /// Everyone who is inside, if the order takes a frame.
    pub people: Vec<Person>,
}

/// A backend that takes orders while it is still at work on earlier ones.
pub(crate) trait Queue {
    /// It returns without waiting for the order to be done.
    fn send(&mut self, order: Order) -> Result<()>;
    /// For the oldest order that has not been answered.
    fn receive(&mut self) -> Result<Reading>;
    /// Brings to hand whatever is not, in one wait. All orders must have been answered.
    fn fetch(&mut self, wanted: Wanted) -> Result<()>;
}

pub(crate) trait Backend: Router + Send {
    /// Takes `steps` steps, and returns once they are done.
    fn advance(&mut self, steps: u32) -> Result<Tally>;
    /// Everyone who is inside or in a doorway, in an order that repeats from run to run but for newcomers.
    fn bodies(&mut self) -> Result<Vec<Person>>;
    fn people(&mut self) -> Result<Vec<Person>> {
        let mut people = self.bodies()?;
        people.retain(Person::is_inside);
        Ok(people)
    }
    /// Replaces those of `bodies`, one for one.
    fn set_bodies(&mut self, bodies: Vec<Person>);

    /// Shows each of `bodies` to `change`, which may not move them. For those whom it says that it has changed, the
    /// columns with these indices go back to their defaults.
    fn change_bodies(
        &mut self,
        change: &mut dyn FnMut(&mut Person) -> bool,
        resets: &[usize],
    ) -> Result<()> {
        let mut bodies = self.bodies()?;
        let ids = Vec::from_iter(
            bodies.iter_mut().filter_map(|person| change(person).then_some(person.id)),
        );
        if ids.is_empty() {
            return Ok(());
        }
        self.set_bodies(bodies);
        self.reset_rows(&ids, resets)
    }

    /// Gives people the defaults of some columns. One that has them already, or that the world lacks, is not written.
    fn reset_rows(&mut self, ids: &[u32], indices: &[usize]) -> Result<()> {
        for &index in indices {
            let (mut words, default) = (self.column(index)?, TABLE[index].default);
            if !words.is_empty() && ids.iter().any(|&id| words[id as usize] != default) {
                ids.iter().for_each(|&id| words[id as usize] = default);
                self.set_column(index, &words);
            }
        }
        Ok(())
    }

    /// Takes in people, with their rows of the columns and the world that has them. False if it has no room for more.
    fn grow(&mut self, _world: &Arc<World>, _people: &[Person], _rows: &Columns) -> bool {
        false
    }

    /// Takes over how many are safe, and what the refuges have counted.
    fn set_sheltered(&mut self, tally: &Tally);

    /// Lets nobody else in.
    fn close_inlets(&mut self);

    fn state(&mut self) -> Result<BackendState>;
    fn set_state(&mut self, state: BackendState) -> Result<()>;
    fn set_map_cells(&mut self, map_cells: Vec<MapCell>) -> Result<()>;
    /// Measures the density of the map cells now. Only a recorded sample enters the maps.
    fn sample_density(&mut self, is_recorded: bool) -> Result<()>;
    fn map_cells(&mut self) -> Result<Vec<MapCell>>;
    /// Of the separate column with this index in the table; none if its feature is off.
    fn column(&mut self, index: usize) -> Result<Vec<u32>>;
    fn set_column(&mut self, index: usize, words: &[u32]);
    /// The others are left empty.
    fn columns(&mut self, is_wanted: fn(&Definition) -> bool) -> Result<Columns> {
        let mut columns = Columns::default();
        for (index, (_, words)) in
            columns.iter_mut().enumerate().filter(|(_, (column, _))| is_wanted(column))
        {
            *words = self.column(index)?;
        }
        Ok(columns)
    }
    fn set_parameters(&mut self, parameters: &Parameters);
    fn set_gate_open(&mut self, gate: usize, open: bool);
    /// Takes one step, and returns the time of each of its passes. On a GPU that waits for each.
    fn time_passes(&mut self) -> Result<Vec<(&'static str, Duration)>>;
    /// What the next passes will be timed by.
    fn timer(&self) -> Timer {
        Timer::WallClock
    }
    /// Spent on refreshing the routes so far: by one thread or, since `time_routing`, by the device.
    fn routing_time(&self) -> Duration;
    /// On a GPU without timestamps, the host then waits for each part of a refresh.
    fn time_routing(&mut self) {}
    /// Whether `refresh_routes` reads the people.
    fn refreshes_on_host(&self) -> bool {
        true
    }
    fn queue(&mut self) -> Option<&mut dyn Queue> {
        None
    }
    fn device_buffers(&self) -> Option<DeviceBuffers> {
        None
    }
}

/// What a GPU backend holds that can be drawn as it is.
pub(crate) struct DeviceBuffers {
    pub people: wgpu::Buffer,
    /// How many of its slots may be in use.
    pub slots: u32,
    pub fields: wgpu::Buffer,
    pub map_cells: wgpu::Buffer,
    /// A buffer, and the word at which each separate column starts in it.
    pub columns: (wgpu::Buffer, Vec<u32>),
    /// Of all the backend's buffers, and of the largest.
    pub bytes: [u64; 2],
}

/// Steps between looks at the tally. A few such stretches may be taken after the last person is out.
pub(crate) const LONGEST_STRETCH: u32 = 100;
