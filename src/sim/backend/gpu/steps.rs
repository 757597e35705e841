//! The compiled passes of a step, and their submits.

use std::collections::HashMap;

use super::dispatcher::{Dispatcher, Job};
use super::passes::{self, Pass};
use super::stage::Stage;
use crate::error::Result;
use crate::model::settings::Features;

/// Seconds of work in one submit. Windows resets a GPU that is busy for two, and a window that
/// shares the queue has to get its frames in between.
const SUBMIT_SECONDS: f64 = 0.01;
const MOST_STEPS_A_SUBMIT: u32 = 50;

pub(super) struct Steps {
    sort: Vec<Stage>,
    features: Features,
    /// The stages after the sort, for each set of features so far.
    variants: HashMap<Features, Vec<Stage>>,
    round_steps: u32,
    /// When each person of an inflow is due, in order.
    due_steps: Vec<u32>,
}

impl Steps {
    pub fn new(device: &Dispatcher, features: Features) -> Self {
        // One block starts at zero, so a small plan saves two dispatches a step.
        let is_needed = |pass: &&Pass| {
            device.buffers.extents.block_count > 1
                || !["sum_blocks", "scan_blocks"].contains(&pass.name)
        };
        let sort = passes::SORT.iter().filter(is_needed).map(|pass| device.compile(pass, features));
        let mut due_steps: Vec<u32> =
            device.world.queued.iter().map(|person| person.due_step).collect();
        due_steps.sort_unstable();
        let mut steps = Self {
            sort: sort.collect(),
            features,
            variants: HashMap::new(),
            round_steps: device.world.round_steps,
            due_steps,
        };
        steps.set_features(device, features);
        steps
    }

    /// Compiles the passes after the sort, unless that has been done before.
    pub fn set_features(&mut self, device: &Dispatcher, features: Features) {
        let inflow = passes::INFLOW.iter().filter(|_| !device.world.inlets.is_empty());
        let passes = passes::moving(device.world.scenario.model, features).chain(inflow.copied());
        let compile = |pass| device.compile(&pass, features);
        self.variants.entry(features).or_insert_with(|| passes.map(compile).collect());
        self.features = features;
    }

    /// The most slots that can be in use until `steps` steps after those submitted. People only leave,
    /// but for an inflow with a known timetable.
    pub fn slot_bound(&self, device: &Dispatcher, steps: u32) -> u32 {
        let due = self.due_steps.partition_point(|&step| step < device.steps() + steps);
        let coming =
            ((device.world.present.len() + due) as u32).saturating_sub(device.header.entered);
        device.header.filled + coming
    }

    pub fn sort_without_tick(&self) -> &[Stage] {
        &self.sort[..self.sort.len() - 1]
    }

    pub fn stages_of(&self, step: u32) -> impl Iterator<Item = &Stage> {
        let starts_round = step.is_multiple_of(self.round_steps);
        let all = self.sort.iter().chain(&self.variants[&self.features]);
        all.filter(move |stage| starts_round || !stage.pass.is_once_a_round)
    }

    /// Submits `count` steps but for the last few, which it returns for the caller to add to.
    pub fn submit_but_the_last(&self, device: &mut Dispatcher, count: u32) -> Result<Job<'_>> {
        let end = device.steps() + count;
        loop {
            let fitting = device.step_time.map_or(1.0, |time| SUBMIT_SECONDS / time.as_secs_f64());
            let steps = (fitting as u32).clamp(1, MOST_STEPS_A_SUBMIT).min(end - device.steps());
            let stages =
                (device.steps()..).take(steps as usize).flat_map(|step| self.stages_of(step));
            let dispatches = device.sized(stages, self.slot_bound(device, steps));
            let job = Job { dispatches, steps, is_long: true, ..Job::default() };
            if device.steps() + steps == end {
                return Ok(job);
            }
            device.submit(job)?;
        }
    }
}
