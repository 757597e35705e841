//! Opens and closes gates, and reads what they have counted.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::model::records::GATE_CLOSED;
use crate::scenario::GateKind;
use crate::sim::backend::routing::ever_reroutes;
use crate::sim::clock::history::Switch;
use crate::sim::clock::simulation::Simulation;
use crate::sim::clock::timetable::Change;

impl Simulation {
    /// Opens an exit, door, service point or lift, or all copies of a repeated one, as an `[[event]]` would now.
    pub fn open_gate(&mut self, name: &str) -> Result<()> {
        self.switch(name, true)
    }

    /// Closes one. People take another way, or else stand still. It costs nothing to close one that is closed.
    pub fn close_gate(&mut self, name: &str) -> Result<()> {
        self.switch(name, false)
    }

    /// Whether it is open; of a repeated one, whether any copy is.
    pub fn is_gate_open(&self, name: &str) -> Result<bool> {
        Ok(self.world.scenario.closable_gates(name)?.into_iter().any(|gate| self.is_open(gate)))
    }

    /// By name, the people who have left by each exit so far.
    pub fn exit_counts(&self) -> BTreeMap<&str, u32> {
        self.counts_of(&[GateKind::Exit])
    }

    /// The same for each inner door and counter.
    pub fn counter_counts(&self) -> BTreeMap<&str, u32> {
        self.counts_of(&[GateKind::Door, GateKind::Counter])
    }

    fn counts_of(&self, kinds: &[GateKind]) -> BTreeMap<&str, u32> {
        let gates = self.world.scenario.gates.iter().zip(&self.tally.gates);
        let own = gates.filter(|(gate, _)| kinds.contains(&gate.kind));
        own.map(|(gate, tally)| (gate.name.as_str(), tally.count)).collect()
    }

    fn is_open(&self, gate: usize) -> bool {
        self.timetable.pending_switch(gate).unwrap_or(self.gate_states[gate] != GATE_CLOSED)
    }

    fn switch(&mut self, name: &str, open: bool) -> Result<()> {
        let gates = self.world.scenario.closable_gates(name)?;
        if gates.iter().all(|&gate| self.is_open(gate) == open) {
            return Ok(());
        }
        if self.rests_on(&gates, open) {
            let mut control = self.world.scenario.control.clone();
            control.gates.push((name.to_owned(), open));
            self.recompile(control, &[])?;
        }
        // In the floor field, nothing may change while people are between two sites.
        let step = self.present_step().next_multiple_of(self.world.round_steps);
        gates.into_iter().for_each(|gate| self.timetable.add(step, Change::Switch { gate, open }));
        let time = self.world.scenario.time_of(step);
        self.history.switches.push(Switch { time, name: name.to_owned(), open });
        self.history.has_new_switches |= self.set_gates();
        self.note_edit(format!("{} {name}", if open { "open" } else { "close" }));
        Ok(())
    }

    /// Whether the world may have been compiled on the strength of some gates never being opened, or else closed.
    fn rests_on(&self, gates: &[usize], open: bool) -> bool {
        let (world, scenario) = (&self.world, &self.world.scenario);
        let known = Vec::from_iter(scenario.controlled_gates(open));
        let is_new_door =
            |gate: &usize| scenario.gates[*gate].kind == GateKind::Door && !known.contains(gate);
        // Hazards do not spread through a door that stays shut, and fields are shared only if no door forces a way round.
        let minds_doors =
            if open { !scenario.hazards.is_empty() } else { !world.shared_fields().is_empty() };
        minds_doors && gates.iter().any(is_new_door)
            || !world.field_routes.is_empty() && !ever_reroutes(world)
    }
}
