//! `GpuBackend`, and what it holds.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::areas::Areas;
use super::dispatcher::{Dispatcher, Job, Ticket};
use super::host_routing::{self, HostRouting};
use super::passes;
use super::routing::Routing;
use super::stage::Stage;
use super::steps::Steps;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::model::records::Person;
use crate::model::settings::Features;
use crate::sim::backend::interface::Reading;
use crate::sim::backend::order::Order;
use crate::sim::backend::routing::ever_reroutes;
use crate::sim::backend::workers::Workers;
use crate::world::World;

/// What has come back since the people last changed.
#[derive(Default)]
pub(super) struct AtHand {
    /// Rises with each such change.
    pub version: u64,
    pub bodies: Option<Vec<Person>>,
    pub columns: HashMap<usize, Vec<u32>>,
}

/// An order that is under way.
pub(super) struct Sent {
    pub order: Order,
    pub ticket: Ticket,
    /// Of the people and of the fields that it reads.
    pub versions: (u64, u64),
}

pub(crate) struct GpuBackend {
    pub(super) device: Dispatcher,
    pub(super) steps: Steps,
    /// One of these refreshes the fields, unless they never change.
    pub(super) routing: Option<Routing>,
    pub(super) host_routing: Option<HostRouting>,
    /// `None` if there are none.
    pub(super) areas: Option<Areas>,
    pub(super) map_cell_count: usize,
    /// As in `passes::DENSITY`, once they have been needed.
    pub(super) density_stages: [Option<Stage>; 2],
    /// Oldest first, as are the readings, which are of older orders still.
    pub(super) sent: VecDeque<Sent>,
    pub(super) readings: VecDeque<Reading>,
    pub(super) at_hand: AtHand,
    /// The last that came back, with their version.
    pub(super) fields: Option<(u64, Arc<Vec<u32>>)>,
}

impl GpuBackend {
    /// `workers` refresh the fields, where that suits the world.
    pub fn fitting(
        gpu: &Gpu,
        world: &Arc<World>,
        workgroup_size: u32,
        workers: &Workers,
    ) -> Result<Self> {
        let on_host = host_routing::suits(world).then(|| HostRouting::new(world, workers.clone()));
        Self::with(gpu, world, workgroup_size, on_host)
    }

    #[cfg(test)]
    pub fn new(gpu: &Gpu, world: &Arc<World>, workgroup_size: u32) -> Result<Self> {
        Self::with(gpu, world, workgroup_size, None)
    }

    fn with(
        gpu: &Gpu,
        world: &Arc<World>,
        workgroup_size: u32,
        host_routing: Option<HostRouting>,
    ) -> Result<Self> {
        let mut device = Dispatcher::new(gpu, world, workgroup_size)?;
        let features = Features::new(world, &world.scenario.parameters);
        let steps = Steps::new(&device, features);
        let routing = (ever_reroutes(world) && host_routing.is_none())
            .then(|| Routing::new(world, |pass| device.compile(pass, features)));
        let areas =
            (!world.scenario.areas.is_empty()).then(|| Areas::new(&mut device)).transpose()?;
        device.submit(Job::default())?;
        device.check_all_but(0)?;
        Ok(Self {
            device,
            steps,
            routing,
            host_routing,
            areas,
            map_cell_count: 0,
            density_stages: [None, None],
            sent: VecDeque::new(),
            readings: VecDeque::new(),
            at_hand: AtHand::default(),
            fields: Some((0, Arc::clone(&world.fields))),
        })
    }

    pub(super) fn fields_version(&self) -> u64 {
        self.routing.as_ref().map_or(0, |routing| routing.version)
    }

    /// Those in effect, unless they have to be read.
    pub(super) fn fields_at_hand(&self) -> Option<Arc<Vec<u32>>> {
        if let Some(host) = &self.host_routing {
            return Some(Arc::clone(host.routing.fields()));
        }
        let (version, fields) = self.fields.as_ref()?;
        (*version == self.fields_version()).then(|| Arc::clone(fields))
    }

    pub(super) fn submit_density(&mut self, is_recorded: bool) -> Result<()> {
        let which = usize::from(is_recorded);
        let compile = || self.device.compile(&passes::DENSITY[which], Features::default());
        let stage = &*self.density_stages[which].get_or_insert_with(compile);
        let stages = self.steps.sort_without_tick().iter().chain([stage]);
        let dispatches = self.device.sized(stages, self.steps.slot_bound(&self.device, 0));
        self.device.submit(Job { dispatches, ..Job::default() }).map(drop)
    }
}
