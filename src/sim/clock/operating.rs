//! Holds the moments of `operations`, and hands what they change to the backend.

use std::sync::Arc;

use super::simulation::Simulation;
use super::timetable::Change;
use crate::error::Result;
use crate::model::records::columns::*;
use crate::model::records::{GATE_CLOSED, GATE_OPEN, NONE, Person};
use crate::scenario::GateKind;
use crate::sim::choice::minds::CHOICES;
use crate::sim::choice::situation::Situation;
use crate::sim::choice::{obstructions, on_foot};
use crate::sim::operations::activity::Activity;
use crate::sim::operations::moment::{Moment, READ, WRITTEN, purpose};
use crate::sim::operations::tick::LIFT_CHOICE;

impl Simulation {
    /// The first step from `step` on before which a moment is due, or `NONE`.
    pub(super) fn next_tick(&self, step: u32) -> u32 {
        self.tick_steps.map_or(NONE, |steps| step.next_multiple_of(steps))
    }

    /// `has_changed` says that the plan has. Returns whether it has now.
    pub(in crate::sim) fn operate(&mut self, mut has_changed: bool) -> Result<bool> {
        let Some(tick_steps) = self.tick_steps else { return Ok(has_changed) };
        let (world, bodies) = (Arc::clone(&self.world), self.backend.bodies()?);
        if self.pull_triggers(&bodies) {
            self.reroute()?;
            has_changed = true;
        }
        if self.operations.alarm.is_some() && !std::mem::replace(&mut self.are_inlets_closed, true)
        {
            self.backend.close_inlets();
        }
        if !world.scenario.has_facilities() && !world.scenario.has_alarm() {
            return Ok(has_changed);
        }
        // Nothing else writes these, so the copy of the last moment still holds.
        let mut columns = match self.operated_columns.take() {
            Some(columns) => columns,
            None => self.columns_of(&WRITTEN)?,
        };
        let before = WRITTEN.map(|index| columns.0[index].clone());
        for index in READ {
            columns.0[index] = self.backend.column(index)?;
        }
        let fields = self.fields()?;
        let mut now = Moment {
            world: &world,
            fields: &fields,
            cost_grids: &self.cost_grids,
            gate_states: &self.gate_states,
            is_held: &self.is_held,
            step: self.step,
            tick_steps,
            slots: Moment::slots_of(&bodies, world.head_count()),
            bodies,
            columns: &mut columns,
            rerouted: Vec::new(),
            sheltered: Vec::new(),
            busy_until: 0,
        };
        now.begin(&mut self.operations);
        let has_stand_ins =
            world.scenario.has(GateKind::Lift) || world.scenario.has(GateKind::Refuge);
        let on_foot = (has_stand_ins && (has_changed || now.is_every(LIFT_CHOICE))).then(|| {
            if !world.scenario.has(GateKind::Lift) {
                return Vec::new();
            }
            let situation = Situation {
                world: &world,
                parameters: &self.parameters,
                people: &now.bodies,
                fields: &fields,
                cost_grids: &self.cost_grids,
                gate_states: &self.gate_states,
                diversions: &self.diversions,
                paces: &self.paces,
                extinctions: &self.atmosphere.1.extinctions,
                step: self.step,
                in_parallel: false,
            };
            self.ways.keep_up(&situation, self.fields_version);
            let purpose = |person: &Person| purpose(&world, now.columns, person);
            on_foot::seconds(&situation, now.columns, &mut self.ways, purpose)
        });
        let on_foot = on_foot.as_deref().map(|seconds| (seconds, self.parameters.reluctance));
        now.finish(&mut self.operations, &self.tally.gates, on_foot);
        let Moment { bodies, rerouted, sheltered, busy_until, .. } = now;

        for (index, _) in
            WRITTEN.into_iter().zip(before).filter(|(index, words)| columns.0[*index] != *words)
        {
            self.backend.set_column(index, &columns.0[index]);
        }
        self.stall_watch.progress_until = self.stall_watch.progress_until.max(busy_until);
        self.forget_ways(&rerouted)?;
        self.record_sheltered(&sheltered)?;
        self.let_squeeze(&bodies, &columns)?;
        self.backend.set_bodies(bodies);
        self.operated_columns = Some(columns);
        if self.close_full_refuges() {
            self.reroute()?;
        }
        Ok(has_changed)
    }

    /// Returns whether any event has happened.
    fn pull_triggers(&mut self, bodies: &[Person]) -> bool {
        let (world, time, mut has_happened) = (Arc::clone(&self.world), self.time(), false);
        for number in 0..self.triggers.len() {
            let Some(index) = self.triggers[number].look(
                &world,
                (bodies, &self.tally.gates),
                time,
                &mut self.operations,
            ) else {
                continue;
            };
            let event = &world.scenario.events[index];
            let changes = |gate: &usize| (self.gate_states[*gate] != GATE_CLOSED) != event.open;
            if event.gates.iter().any(changes) || event.is_alarm && self.operations.alarm.is_none()
            {
                self.operations.fired.push((time, event.name.clone()));
                self.timetable.add(self.step, Change::Event(index));
                has_happened |= self.set_gates();
            }
        }
        has_happened
    }

    /// What people had chosen was for another leg.
    fn forget_ways(&mut self, ids: &[u32]) -> Result<()> {
        if ids.is_empty() || !self.world.scenario.has_choice {
            return Ok(());
        }
        self.backend.reset_rows(ids, &CHOICES.map(|column| column.index))
    }

    /// As a step records those who leave by an exit.
    fn record_sheltered(&mut self, people: &[(u32, usize)]) -> Result<()> {
        if people.is_empty() {
            return Ok(());
        }
        let indices = [EXIT.index, EXIT_STEP.index];
        let mut columns = self.columns_of(&indices)?;
        for &(id, gate) in people {
            columns.set(EXIT, id, gate as u32);
            columns.set(EXIT_STEP, id, self.step);
            let tally = &mut self.tally.gates[gate];
            (tally.count, tally.first_step, tally.last_step) =
                (tally.count + 1, tally.first_step.min(self.step), self.step);
            self.tally.evacuated += 1;
        }
        indices.into_iter().for_each(|index| self.backend.set_column(index, &columns.0[index]));
        self.backend.set_sheltered(&self.tally);
        Ok(())
    }

    /// People edge past those who stand in a zone or a queue, as they do past a late starter.
    fn let_squeeze(&mut self, bodies: &[Person], columns: &Columns) -> Result<()> {
        if !self.world.scenario.has_facilities() {
            return Ok(());
        }
        let before = self.backend.column(SQUEEZING.index)?;
        let mut squeezing =
            obstructions::squeezing(&self.world, bodies, self.step, &self.diversions.obstructions);
        let stands = |person: &Person| Activity::of(columns, person.id).stands();
        obstructions::edge_past(&self.world, bodies, self.step, stands, (&before, &mut squeezing));
        if squeezing != before {
            self.backend.set_column(SQUEEZING.index, &squeezing);
        }
        Ok(())
    }

    /// And opens those that have room. Returns whether that has changed any.
    pub(super) fn close_full_refuges(&mut self) -> bool {
        let scenario = &self.world.scenario;
        scenario.gates_of(GateKind::Refuge).fold(false, |has_changed, gate| {
            let is_full = self.operations.full_refuges.contains(&scenario.gates[gate].name);
            let state = if is_full { GATE_CLOSED } else { GATE_OPEN };
            let is_new = std::mem::replace(&mut self.gate_states[gate], state) != state;
            has_changed | is_new
        })
    }
}
