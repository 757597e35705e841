//! When and how the travel-time fields are refreshed. Feeding the delays that people meet back into
//! them spreads a crowd round corners and across the ways close by. Far ways are `sim/choice`'s.
//!
//! A refresh is solved from one moment's crowd, and takes effect at the next refresh, a fixed number
//! of steps later. So it can overlap with stepping, and runs still repeat.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::model::records::{DELAY_UNIT, NONE};
use crate::scenario::GateKind;
use crate::wgsl::{shared_constants, shared_record};
use crate::world::World;
use crate::world::navigation::cost_grid::{CostGrid, CostGrids};

/// Seconds between refreshes.
const INTERVALS: std::ops::RangeInclusive<f64> = 1.0..=30.0;
/// Routes shun all that a fire reaches before they are replaced, so with more they would shun too much.
const LONGEST_WITH_FIRE: f64 = 2.0;
/// A refresh every second costs about a fifth of the stepping at this many nodes a person.
const NODES_A_PERSON: f64 = 6.0;
/// Plans that this many people would pay for are cheap enough to refresh for anyone.
const FEWEST_PAYING: usize = 10_000;
/// The same with the alternatives, so that another exit hardly slows the refresh of a small plan. They
/// count twice, to leave time for choosing among them.
const FEWEST_PAYING_FOR_CHOICE: usize = 40_000;
/// Extra cost of a metre. Where no node has more, the fields are left as they are.
const WORTH_SOLVING: f32 = 0.05;

shared_constants! {
    constants_wgsl;
    /// Whoever gets on faster than this share of their desired speed is not held up.
    UNHINDERED_SPEED_RATIO: f32 = 0.95;
    /// Caps the delay of a metre. The field cannot know who is already on their way to another exit, so
    /// at a queue's true delay too many would leave it, and then swing back.
    SLOWEST_SPEED_RATIO: f32 = 0.22;
    /// How a person's delay is spread along each axis: to the next node, and the one after.
    SPREAD_NEAR: f32 = 0.7;
    SPREAD_FAR: f32 = 0.3;
    /// A node's word of current delay has the weighted sum of delays over the sum of weights, each in
    /// 16 bits and this many to 1.
    CURRENT_DELAY_STEPS: f32 = 512.0;
}

shared_record! {
    /// How one refresh weighs the delays.
    struct Refresh {
        impatience: f32,
        /// Of the current delay, in the average.
        share: f32,
        moving_delay: f32,
    }
}

impl Refresh {
    /// Whether a delay, in `DELAY_UNIT`s, can change a route.
    pub fn changes_routes(&self, delay: u32) -> bool {
        delay as f32 * DELAY_UNIT * self.impatience > WORTH_SOLVING
    }
}

/// All that a field's solution depends on. A field is not solved again for the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Inputs {
    cost_grid: u64,
    /// Their version and the impatience, if any count.
    delays: Option<(u64, f32)>,
}

impl Inputs {
    /// By field. `delays_version` rises whenever the delays change, from 0 while there are none.
    pub fn of(cost_grids: &[Arc<CostGrid>], delays_version: u64, impatience: f32) -> Vec<Self> {
        let delays = (delays_version > 0).then_some((delays_version, impatience));
        let inputs = |cost_grid: &Arc<CostGrid>| Self {
            cost_grid: cost_grid.fingerprint,
            delays: delays.filter(|_| cost_grid.counts_delays),
        };
        cost_grids.iter().map(inputs).collect()
    }
}

/// What a backend knows about routes. Each list may be empty, for what it was at the start.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct RoutingState {
    #[serde(skip)]
    pub fields: Arc<Vec<u32>>,
    /// Solved, and in effect from the next refresh.
    #[serde(skip)]
    pub next_fields: Arc<Vec<u32>>,
    #[serde(skip)]
    pub delays: Vec<u32>,
    pub staleness: Staleness,
}

/// A backend's part in routing.
pub(crate) trait Router {
    /// From now on, fields are solved on these: one for each field.
    fn set_cost_grids(&mut self, cost_grids: CostGrids);
    /// Puts the last refresh into effect and starts the next, from the crowd as it is.
    fn refresh_routes(&mut self, refresh: Refresh) -> Result<()>;
    /// Drops the refresh under way, and puts new fields into effect at once.
    fn reroute(&mut self, refresh: Refresh) -> Result<()>;
    /// Those in effect.
    fn fields(&mut self) -> Result<Arc<Vec<u32>>>;
}

fn has_spreading_hazard(world: &World) -> bool {
    world.scenario.is_fire_spreading(NONE)
}

/// The step before which the first refresh is due, or `NONE`.
pub(crate) fn first_refresh(world: &World) -> u32 {
    let changes = world.scenario.quickest || has_spreading_hazard(world);
    if changes && !world.field_routes.is_empty() {
        interval(world, world.present.len())
    } else {
        NONE
    }
}

/// Whether the fields of the start are ever replaced.
pub(crate) fn ever_reroutes(world: &World) -> bool {
    let may_be_obstructed = world.scenario.has_falls() || world.scenario.has_late_starters();
    let has_timetable = !world.scenario.events.is_empty()
        || !world.scenario.control.gates.is_empty()
        || world.scenario.has_fire();
    !world.field_routes.is_empty()
        && (has_timetable
            || world.scenario.has(GateKind::Refuge)
            || world.scenario.quickest
            || may_be_obstructed)
}

/// In steps. It follows sizes, never the clock, so that runs repeat.
pub(crate) fn interval(world: &World, people: usize) -> u32 {
    let (own, all) = (world.alternatives.len(), world.field_routes.len());
    let seconds_for = |fields: usize, fewest: usize| {
        (world.lattice.node_count() * fields) as f64 / people.max(fewest) as f64 / NODES_A_PERSON
    };
    let seconds = seconds_for(own, FEWEST_PAYING)
        .max(seconds_for(all + (all - own), FEWEST_PAYING_FOR_CHOICE));
    let longest = if has_spreading_hazard(world) { LONGEST_WITH_FIRE } else { *INTERVALS.end() };
    world.scenario.step_at(seconds.round().clamp(*INTERVALS.start(), longest))
}

/// Whether fields have to be solved, given what those in effect were solved for.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Staleness {
    pub has_new_costs: bool,
    pub holds_delays: bool,
}

impl Staleness {
    pub fn calls_for_solving(&mut self, has_delays: bool) -> bool {
        let had_delays = std::mem::replace(&mut self.holds_delays, has_delays);
        std::mem::take(&mut self.has_new_costs) || has_delays || had_delays
    }
}
