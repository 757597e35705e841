//! What a run assumed of people's choice of way, and how often they changed it.

use std::fmt;

use serde::Serialize;

use crate::model::records::columns::{CHANGES_OF_MIND, Columns};
use crate::scenario::{Parameters, Scenario};
use crate::world::World;

/// Which exits people choose from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum KnownExits {
    /// All that their crowd may use.
    All,
    /// Those that are familiar to them, and those that they learn of.
    Familiar,
    /// One, drawn by lot.
    Random,
}

/// Which queues people count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum KnownQueues {
    /// Every one, with those who are still on their way to it.
    All,
    /// Those that they see.
    Visible,
    /// Only the delay of a short one, as the plan and its crowd are too large for more.
    Short,
    /// They take the shortest way.
    None,
}

/// How people came by their way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RouteChoice {
    /// What they were assumed to know of the exits.
    pub exits: KnownExits,
    /// And of the queues.
    pub queues: KnownQueues,
    /// Times that a person took another way after setting out, on average.
    pub changes_of_mind: f64,
    /// People who did so twice or more.
    pub changed_more_than_once: u32,
}

impl RouteChoice {
    /// `None` if nobody has a route.
    pub(super) fn of(world: &World, parameters: &Parameters, columns: &Columns) -> Option<Self> {
        let (mut choice, changes) =
            (Self::assumed(&world.scenario, parameters)?, columns.get(CHANGES_OF_MIND));
        if world.is_too_large_for_choice && choice.queues != KnownQueues::None {
            choice.queues = KnownQueues::Short;
        }
        let total: u64 = changes.iter().map(|&count| u64::from(count)).sum();
        choice.changes_of_mind = (total as f64 / changes.len().max(1) as f64 * 1e4).round() / 1e4;
        choice.changed_more_than_once = changes.iter().filter(|&&count| count > 1).count() as u32;
        Some(choice)
    }

    /// As the scenario asks, before anyone has moved.
    pub(crate) fn assumed(scenario: &Scenario, parameters: &Parameters) -> Option<Self> {
        let exits = match (scenario.has_random_exits, scenario.has_strangers()) {
            (true, _) => KnownExits::Random,
            (_, true) => KnownExits::Familiar,
            _ => KnownExits::All,
        };
        let queues = match parameters.knows_all_queues() {
            _ if !scenario.quickest || parameters.impatience() == 0.0 => KnownQueues::None,
            true => KnownQueues::All,
            false => KnownQueues::Visible,
        };
        let has_routes = scenario.crowds.iter().any(|crowd| crowd.direction.is_none());
        has_routes.then_some(Self {
            exits,
            queues,
            changes_of_mind: 0.0,
            changed_more_than_once: 0,
        })
    }

    /// Whether it is the perfect balance, which real people do not reach.
    pub(crate) fn is_best_case(&self) -> bool {
        (self.exits, self.queues) == (KnownExits::All, KnownQueues::All)
    }
}

/// The assumption, as a sentence without its full stop.
impl fmt::Display for RouteChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let exits = match self.exits {
            KnownExits::All => "know every exit",
            KnownExits::Familiar => "favour the exits that they know",
            KnownExits::Random => "are sent to an exit by lot",
        };
        let queues = match self.queues {
            KnownQueues::All => "weigh every queue",
            KnownQueues::Visible => "weigh the queues that they see",
            KnownQueues::Short => {
                "underrate long queues, as the plan is too large to forecast them"
            }
            KnownQueues::None => "take the shortest way whatever its queue",
        };
        write!(formatter, "people {exits}, and {queues}")
    }
}
