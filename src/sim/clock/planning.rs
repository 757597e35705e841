//! Where the steps stop, and what a device is asked for at each stop.
//!
//! A device gets its orders ahead of the clock, which follows as the readings come back. It is held at
//! a stop only if the host's work there may change the next steps, or needs the people as they stand.

use super::simulation::{Simulation, Stop};
use crate::model::records::NONE;
use crate::model::records::columns::SQUEEZING;
use crate::sim::backend::interface::LONGEST_STRETCH;
use crate::sim::backend::order::{Order, Wanted};
use crate::sim::backend::routing::interval;
use crate::sim::choice::minds::MINDS;
use crate::sim::operations::moment::READ;

/// Orders that a device may have at one time. It may take that many stretches past the end of a run.
const MOST_AHEAD: usize = 3;

impl Simulation {
    fn sample_steps(&self) -> Option<u32> {
        let scenario = &self.world.scenario;
        (!self.series.is_empty()).then(|| scenario.step_at(scenario.sample_interval).max(1))
    }

    /// Steps between the samples of the areas, those of the maps, and frames.
    fn periods(&self) -> [Option<u32>; 3] {
        let frames = self.frames.as_ref().map(|frames| frames.interval);
        [self.sample_steps(), self.history.has_maps.then(|| self.map_steps()), frames]
    }

    /// Whether each of those falls on a step.
    pub(super) fn samples_at(&self, step: u32) -> [bool; 3] {
        self.periods().map(|period| period.is_some_and(|period| step.is_multiple_of(period)))
    }

    pub(in crate::sim) fn last_step(&self) -> u32 {
        self.world.scenario.step_at(self.world.scenario.max_time)
    }

    /// The step that the orders so far lead to.
    pub(super) fn ordered_step(&self) -> u32 {
        self.ahead.back().map_or(self.step, |stop| stop.step)
    }

    /// The next step after those ordered before which the host has work to do, but no later than `target`.
    /// `None` until more readings have come back.
    pub(super) fn next_stop(&self, target: u32) -> Option<u32> {
        if self.ahead.len() >= MOST_AHEAD || self.ahead.back().is_some_and(|stop| stop.holds) {
            return None;
        }
        let from = self.ordered_step();
        // A refresh's tally decides when the next is due, and how the fields are solved. Going halfway
        // meanwhile leaves steps to queue behind that solve.
        let refresh = match self.refresh_due {
            due if due > from => due,
            due => due + interval(&self.world, self.world.head_count()) / 2,
        };
        let look = match self.stall_watch.due {
            due if due > from => due,
            due => due + self.stall_watch.interval,
        };
        let samples =
            self.periods().map(|it| it.map_or(NONE, |it| (from + 1).next_multiple_of(it)));
        let others = [
            self.last_step(),
            self.timetable.due(),
            self.next_round(from + 1),
            self.next_tick(from + 1),
            self.next_air(from + 1),
        ];
        let limits = [target, from + LONGEST_STRETCH, refresh, look];
        samples.into_iter().chain(others).chain(limits).min().filter(|&stop| stop > from)
    }

    /// For the steps from those ordered up to a stop.
    pub(super) fn order_for(&self, step: u32) -> (Order, Stop) {
        let (scenario, watch) = (&self.world.scenario, &self.stall_watch);
        let [finds_walkers, samples_density, takes_frame] = self.samples_at(step);
        let has_event = self.timetable.due() == step;
        let refreshes = self.refresh_due == step;
        // The delays are spread along the links, which the host cuts anew as a fire grows.
        let renews_costs = refreshes && scenario.is_fire_spreading(step);
        let solves = refreshes && self.backend.refreshes_on_host();
        let may_choose = self.next_round(step) == step;
        let chooses = may_choose
            && (scenario.has_choice || scenario.has_late_starters() || self.tally.fallen > 0);
        let may_stall = step == watch.due && !watch.is_sure_of_progress(&self.tally)
            || step == watch.due + watch.interval;
        let operates = self.next_tick(step) == step;
        let changes = has_event || renews_costs || self.next_air(step) == step;
        let holds = changes || solves || may_choose || may_stall || operates;
        let minds = MINDS.into_iter().filter(|_| chooses);
        let mut columns = Vec::from_iter(
            minds.chain(READ.into_iter().chain([SQUEEZING.index]).filter(|_| operates)),
        );
        columns.sort_unstable();
        columns.dedup();
        let order = Order {
            steps: step - self.ordered_step(),
            finds_walkers,
            samples_density,
            // An event reroutes first, which drops the fields that would be published.
            publishes_routes: refreshes && !has_event,
            observes_delays: refreshes && !has_event && !renews_costs,
            takes_frame: takes_frame || self.history.replay.is_due(step),
            wanted: Wanted {
                people: solves || chooses || may_stall || operates,
                columns,
                fields: (chooses && scenario.has_choice || operates) && !has_event,
            },
        };
        (order, Stop { step, holds })
    }
}
