//! What the CPU and GPU backends have in common.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result};
use crate::random::key_of_seed;
use crate::scenario::{GateKind, Parameters};
use crate::world::World;
use crate::world::layout::{self, NONE, Person, shared_constants, shared_record};

shared_constants! {
    constants_wgsl;
    /// Metres a second. No push moves a body faster, so a step stays within sight of its start.
    TOP_SPEED: f32 = 7.5;
    /// The longest piece of a move, in body radii. Under 1, it cannot jump a wall.
    STRIDE: f32 = 0.75;
    /// Body radii kept from a seal: less than from a wall, so that it narrows no other way.
    SEAL_STANDOFF: f32 = 0.8;
    /// Metres by which rounding may leave a body inside its distance from a wall.
    WALL_SLACK: f32 = 0.0004;
    /// The cosine of the angle within which a wall runs alongside someone who is leaving.
    ALONGSIDE: f32 = 0.7;
    /// Metres within which an edge may stand between a body and a node of the field.
    SCREEN_REACH: f32 = 0.36;
    /// The integral of the crowding weight over the half disc ahead, in square metres.
    CROWDING_AREA: f32 = layout::SIGHT * layout::SIGHT / 2.0;
    /// Share of one's free speed that someone must fall short by, to be overtaken in earnest.
    WORTH_OVERTAKING: f32 = 0.2;
    /// Where the behaviours add up to less than this along the heading, people slow to a stand.
    FULL_RESOLVE: f32 = 0.5;
    /// The share of the goal that reluctance can cancel. With more, an evenly packed crowd would walk
    /// backward; as it is, only a real difference in pressure moves people back.
    MOST_RELUCTANCE: f32 = 0.9;
    /// The share of the goal that walls can cancel. With more, they would turn people from a narrow gap.
    MOST_DETERRENCE: f32 = 0.5;
    /// Share of `sway` that remains when walking freely.
    FREE_SWAY: f32 = 0.05;
    /// Metres that someone may lead their group by before slowing down.
    GROUP_LEAD: f32 = 1.0;
    /// Share of free speed at which someone far ahead of their group walks on.
    GROUP_DAWDLE: f32 = 0.15;
    /// Metres beyond which a companion draws nobody aside.
    GROUP_REACH: f32 = 6.0;
    /// Metres kept free around someone who enters, as those nearby move during the step.
    ENTRY_MARGIN: f32 = 0.08;
    /// Persons a step. A cap above this cannot take people one at a time, and need not.
    ONE_AT_A_TIME: f32 = 0.25;

    FAILED_HEAD_COUNT: u32 = 1;
    FAILED_OFF_GRID: u32 = 2;
    FAILED_LOOP_CUT: u32 = 4;
}

/// Seconds over which `Person::pace` forgets.
const PACE_MEMORY: f32 = 1.0;
/// Seconds for which one random sway lasts, whatever the time step.
const SWAY_PERIOD: f64 = 0.5;
/// Seconds that someone who is out stays in the way of those behind.
const LEAVING_TIME: f64 = 3.0;
/// The most that stiffness times dt squared may be; a packed crowd vibrates from about 0.6.
const STABLE_CONTACT: f32 = 0.4;

shared_record! {
    /// What follows from the scenario and the parameters, ready for a step.
    struct Settings {
        key: u32,
        dt: f32,
        turn_share: f32,
        reaction_share: f32,
        pace_share: f32,
        /// Change of velocity in one step for each metre of overlap.
        contact_gain: f32,
        sway_steps: u32,
        leaving_steps: u32,
        /// Doors and counters are the gates from this index up to `end_counter`.
        first_counter: u32,
        end_counter: u32,
        /// Words of the bits that say which of them a person has passed.
        counter_words: u32,
        /// Whether anyone needs the neighbours' mean position and velocity.
        flocks: u32,
    }
}

impl Settings {
    pub fn new(world: &World, parameters: &Parameters) -> Self {
        let scenario = &world.scenario;
        let dt = scenario.dt as f32;
        let share = |time: f32| 1.0 - (-dt / time).exp();
        let count = |kinds: &[GateKind]| {
            scenario.gates.iter().filter(|gate| kinds.contains(&gate.kind)).count() as u32
        };
        let (exits, counters) =
            (count(&[GateKind::Exit]), count(&[GateKind::Door, GateKind::Counter]));
        let herds = scenario.initial_panic > 0.0 && parameters.herding > 0.0;
        Self {
            key: key_of_seed(scenario.seed),
            dt,
            turn_share: share(parameters.turn_time),
            reaction_share: share(parameters.reaction_time),
            pace_share: share(PACE_MEMORY),
            contact_gain: (parameters.stiffness * dt).min(STABLE_CONTACT / dt),
            sway_steps: scenario.step_at(SWAY_PERIOD),
            leaving_steps: scenario.step_at(LEAVING_TIME),
            first_counter: exits,
            end_counter: exits + counters,
            counter_words: counters.div_ceil(32),
            flocks: (parameters.alignment > 0.0 || parameters.cohesion > 0.0 || herds).into(),
        }
    }
}

/// What a gate has seen. Steps are counted at their end, from 1.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub(crate) struct GateTally {
    pub count: u32,
    pub first_step: u32,
    pub last_step: u32,
    /// Crossings in the last step, repeated ones too.
    pub passes: u32,
    /// The lowest ticket of those whom the flow cap stopped in the last step, or `NONE`.
    pub request: u32,
    /// Persons that the flow cap owes. People who arrive abreast may leave it in debt.
    pub credit: f32,
    /// Persons a step; zero for no cap.
    pub allowance: f32,
    pub open: u32,
}

impl GateTally {
    pub fn all(world: &World) -> Vec<Self> {
        let tally = |gate: &crate::scenario::Gate| Self {
            first_step: NONE,
            request: NONE,
            credit: 1.0,
            allowance: gate.max_flow.map_or(0.0, |flow| (flow * world.scenario.dt) as f32),
            open: gate.open.into(),
            ..Self::default()
        };
        world.scenario.gates.iter().map(tally).collect()
    }
}

/// One person's coming and going, in steps since the start; `NONE` for not yet.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub(crate) struct Journey {
    pub entry_step: u32,
    pub exit_step: u32,
    pub exit: u32,
}

impl Journey {
    pub fn all(world: &World) -> Vec<Self> {
        let mut journeys =
            vec![Self { entry_step: NONE, exit_step: NONE, exit: NONE }; world.head_count()];
        world.present.iter().for_each(|person| journeys[person.id as usize].entry_step = 0);
        journeys
    }
}

/// The running totals.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tally {
    pub entered: u32,
    pub evacuated: u32,
    pub gates: Vec<GateTally>,
}

impl Tally {
    pub fn new(world: &World) -> Self {
        Self { entered: world.present.len() as u32, evacuated: 0, gates: GateTally::all(world) }
    }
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

pub(crate) trait Backend: Send {
    /// Takes `steps` steps, and returns once they are done.
    fn advance(&mut self, steps: u32) -> Result<Tally>;
    /// Everyone who is present, in an order that repeats from run to run but for newcomers.
    fn people(&mut self) -> Result<Vec<Person>>;
    /// By id.
    fn journeys(&mut self) -> Result<Vec<Journey>>;
    fn set_parameters(&mut self, parameters: &Parameters);
    fn set_gate_open(&mut self, gate: usize, open: bool);
    fn set_fields(&mut self, fields: Arc<Vec<u32>>);
    /// The buffer that the people live in and how many of its slots may be used, if it is on a GPU.
    fn people_buffer(&self) -> Option<(wgpu::Buffer, u32)> {
        None
    }
}
