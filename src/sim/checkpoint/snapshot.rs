//! All that a run needs to go on, on either backend.
//!
//! A checkpoint knows these fields, and those within them, by name. One that is added needs
//! `#[serde(default)]`; one that is `skip`ped is a list, and is named in `sections.rs`.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::error::Result;
use crate::gpu::Gpu;
use crate::problem::Problem;
use crate::scenario::parameters::TABLE;
use crate::scenario::{Control, GateKind, Parameters, Scenario, document};
use crate::sim::backend::interface::BackendState;
use crate::sim::choice::minds::carry_over;
use crate::sim::clock::history::History;
use crate::sim::clock::measurement::Sample;
use crate::sim::clock::simulation::Simulation;
use crate::sim::clock::stall::StallWatch;
use crate::sim::clock::status::Status;
use crate::sim::operations::state::OperationsState;
use crate::world::navigation::conditions::Diversions;
use crate::world::{Earlier, InitialAgents, World};

/// What the numbers of a snapshot refer to.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct IndexMap {
    /// Equal for worlds in which they all mean the same.
    pub fingerprint: u64,
    /// A number that went into it, and is zero but in a checkpoint of format 1.
    pub salt: u64,
    pub dt: f64,
    /// The surface and first node of each.
    #[serde(skip)]
    pub cells: Vec<[i32; 3]>,
    /// Whether each is an exit or a refuge, and its name.
    pub gates: Vec<(bool, String)>,
    pub areas: Vec<String>,
    /// By id.
    #[serde(skip)]
    pub numbers: Vec<u32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    /// As `Scenario::to_toml` gives it.
    pub scenario: String,
    pub(super) parameters: Vec<(String, f32)>,
    pub index_map: IndexMap,
    pub(super) initial_agents: InitialAgents,
    pub(super) step: u32,
    pub(super) is_stalled: bool,
    pub(super) refresh_due: u32,
    pub(super) costs_renewed: Option<(u32, f32)>,
    #[serde(default)]
    pub(super) diversions: Diversions,
    #[serde(default)]
    pub(super) operations: OperationsState,
    #[serde(default)]
    pub(super) control: Control,
    pub(super) stall_watch: StallWatch,
    pub(super) samples: Vec<Vec<Sample>>,
    pub(super) history: History,
    pub(super) step_time: Duration,
    pub(super) state: BackendState,
}

fn fingerprint(world: &World, salt: u64) -> u64 {
    let (scenario, terrain, mut hash) = (&world.scenario, &world.terrain, Xxh3::new());
    document::meaning(scenario.to_toml()).iter().for_each(|line| hash.update(line.as_bytes()));
    hash.update(bytemuck::cast_slice(&terrain.cells));
    hash.update(bytemuck::cast_slice(&terrain.edges));
    terrain
        .routes
        .iter()
        .for_each(|route| hash.update(bytemuck::cast_slice(&[route.field, route.next])));
    // As released, without the alternatives, or the plain fields that only streams need.
    let field_words =
        world.field_length() * world.alternatives.len() * if scenario.has_panic { 2 } else { 1 };
    for size in [salt as usize, field_words, world.head_count(), world.round_steps as usize] {
        hash.update(&(size as u64).to_le_bytes());
    }
    hash.digest()
}

impl IndexMap {
    pub fn of(world: &World) -> Self {
        let scenario = &world.scenario;
        Self {
            fingerprint: fingerprint(world, 0),
            salt: 0,
            dt: scenario.dt,
            cells: world
                .lattice
                .origins
                .iter()
                .map(|site| [site.surface as i32, site.first_node.x, site.first_node.y])
                .collect(),
            gates: scenario
                .gates
                .iter()
                .map(|gate| match gate.kind {
                    // These may share their names with those of other kinds.
                    GateKind::Service | GateKind::Zone | GateKind::Lift | GateKind::Belt => {
                        (false, format!("{}.{}", gate.kind.key(), gate.name))
                    }
                    kind => (kind.is_safety(), gate.name.clone()),
                })
                .collect(),
            areas: scenario.areas.iter().map(|area| area.name.clone()).collect(),
            numbers: world.numbers(),
        }
    }
}

impl Snapshot {
    /// Simulated seconds.
    pub fn time(&self) -> f64 {
        (f64::from(self.step) * self.index_map.dt * 1e6).round() / 1e6
    }

    pub(super) fn earlier(&self) -> Earlier<'_> {
        Earlier { initial_agents: &self.initial_agents, step: self.step, control: &self.control }
    }

    /// Those who are out, and everyone.
    pub fn progress(&self) -> [u32; 2] {
        [self.state.tally.evacuated, self.index_map.numbers.len() as u32]
    }

    /// A parameter that it does not know keeps its value in `stated`.
    pub fn parameters(&self, mut stated: Parameters) -> Parameters {
        for (row, value) in TABLE.iter().zip(stated.values_mut()) {
            *value = self
                .parameters
                .iter()
                .find(|(key, _)| key == row.key)
                .map_or(*value, |(_, kept)| *kept);
        }
        stated
    }
}

impl Simulation {
    pub(crate) fn snapshot(&mut self) -> Result<Snapshot> {
        self.catch_up()?;
        let values = self.parameters.values().iter().copied();
        Ok(Snapshot {
            scenario: self.world.scenario.to_toml().to_owned(),
            parameters: TABLE.iter().map(|row| row.key.to_owned()).zip(values).collect(),
            index_map: IndexMap::of(&self.world),
            initial_agents: self.world.initial_agents(),
            step: self.step,
            is_stalled: self.status == Status::Stalled,
            refresh_due: self.refresh_due,
            costs_renewed: self.costs_renewed,
            diversions: self.diversions.clone(),
            operations: self.operations.clone(),
            control: self.world.scenario.control.clone(),
            stall_watch: self.stall_watch.clone(),
            samples: self.series.iter().map(|series| series.samples.clone()).collect(),
            history: self.history.clone(),
            step_time: self.step_time,
            state: self.backend.state()?,
        })
    }

    /// Goes on from a snapshot of this same scenario, whose `max_time` may have changed.
    pub(crate) fn resumed(
        scenario: &Scenario,
        mut snapshot: Snapshot,
        gpu: Option<&Gpu>,
        threads: usize,
    ) -> Result<Self> {
        snapshot.rescale(scenario.dt);
        let mut world = World::carry_on(scenario, snapshot.earlier(), None)?;
        if fingerprint(&world, snapshot.index_map.salt) == snapshot.index_map.fingerprint {
            return Self::restored(Arc::new(world), snapshot, gpu, threads);
        }
        world.warnings.push(Problem::warning(
            "this Throng lays the plan out differently from the one that wrote the checkpoint",
            "everyone goes on from where they were, but not to the same bits as in an unbroken run",
        ));
        let parameters = snapshot.parameters(scenario.parameters);
        Self::remapped(Arc::new(world), snapshot, parameters, None, gpu, threads)
    }

    /// Goes on from a snapshot that was taken in this very world.
    pub(crate) fn restored(
        world: Arc<World>,
        snapshot: Snapshot,
        gpu: Option<&Gpu>,
        threads: usize,
    ) -> Result<Self> {
        let mut simulation = Self::unstarted(world, gpu, threads)?;
        simulation.apply_parameters(snapshot.parameters(simulation.parameters));
        simulation.take_up(snapshot)?;
        Ok(simulation)
    }

    /// The snapshot's numbers must mean what they do in this world.
    pub(super) fn take_up(&mut self, mut snapshot: Snapshot) -> Result<()> {
        // A column that it lacks starts as in a new run.
        let stored = std::mem::replace(&mut snapshot.state.columns, self.world.columns());
        snapshot.state.columns.overlay(&stored);
        drop(stored);
        // So do the alternatives and the plain fields, until they are next solved.
        let (routing, world) = (&mut snapshot.state.routing, &self.world);
        let lacks_fields = ![0, world.fields.len()].contains(&routing.fields.len());
        for fields in [&mut routing.fields, &mut routing.next_fields] {
            if ![0, world.fields.len()].contains(&fields.len()) {
                let fields = Arc::make_mut(fields);
                fields.truncate(world.field_length() * world.alternatives.len());
                fields.extend(&world.fields[fields.len()..]);
            }
        }
        if lacks_fields {
            carry_over(world, &snapshot.state.people, &mut snapshot.state.columns);
        } else {
            self.diversions = snapshot.diversions;
        }
        (self.operations, self.looks_stalled) = (snapshot.operations, snapshot.is_stalled);
        (self.step, self.tally) = (snapshot.step, snapshot.state.tally.clone());
        (self.refresh_due, self.stall_watch, self.history) =
            (snapshot.refresh_due, snapshot.stall_watch, snapshot.history);
        (self.step_time, self.earlier_step_time) = (snapshot.step_time, snapshot.step_time);
        self.series
            .iter_mut()
            .zip(snapshot.samples)
            .for_each(|(series, samples)| series.samples = samples);
        self.has_map_cells = !snapshot.state.map_cells.is_empty();
        if let Some((step, smoke_cost)) = snapshot.costs_renewed {
            self.replay_timetable();
            self.renew_cost_grids(step, smoke_cost)?;
        }
        self.backend.set_state(snapshot.state)?;
        self.renew_air()?;
        self.replay_timetable();
        self.fields_version += 1;
        if lacks_fields && self.world.scenario.has_choice {
            self.reroute()?;
        }
        if !self.ends_with_the_last_person() {
            let is_late = self.step >= self.world.scenario.step_at(self.world.scenario.max_time);
            self.status = match (snapshot.is_stalled, is_late) {
                (true, _) => Status::Stalled,
                (_, true) => Status::TimedOut,
                _ => Status::Running,
            };
        }
        Ok(())
    }
}
