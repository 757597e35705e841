//! Finds who of an inflow enters, and where. Twin of `shaders/grid/admit.wgsl`.

use crate::model::cell_list::CellList;
use crate::model::records::{Inlet, LONGEST_DETOUR, Person};
use crate::world::World;

/// The crowd as the step that has just ended found it.
pub(super) struct Inflow<'a> {
    pub world: &'a World,
    pub cell_list: &'a CellList,
    /// The number of that step.
    pub step: u32,
    /// As `Settings::entry_margin`.
    pub margin: f32,
}

impl Inflow<'_> {
    /// Whether a body would touch nobody there, and no fire is near.
    fn is_clear(&self, inlet: &Inlet, radius: f32) -> bool {
        let (terrain, &Inlet { surface, position, .. }) = (&self.world.terrain, inlet);
        terrain.danger_at(surface, position).is_none_or(|danger| danger.near_step > self.step)
            && self.cell_list.is_clear(
                terrain,
                terrain.cell_at(surface, position),
                position,
                radius + self.margin,
            )
    }

    fn next_due(&self, inlet: &Inlet) -> Option<&Person> {
        let queue = &self.world.queued[inlet.first as usize..inlet.end as usize];
        queue.first().filter(|person| person.due_step <= self.step)
    }

    /// The inlet at which the first in the queue of the inlet `own` enters, if they do.
    fn entry_for(&self, inlets: &[Inlet], own: u32) -> Option<u32> {
        let inlet = &inlets[own as usize];
        let is_turn = self.step / self.world.round_steps % inlet.turns == inlet.turn;
        let person = self.next_due(inlet).filter(|_| is_turn)?;
        if self.is_clear(inlet, person.radius) {
            return Some(own);
        }
        // The next free one, unless another blocked one is nearer to that. So no two take the same.
        let others = (own + 1..inlet.source_end).chain(inlet.source_first..own);
        for number in others.take(LONGEST_DETOUR as usize) {
            let other = &inlets[number as usize];
            match self.next_due(other) {
                Some(person) if !self.is_clear(other, person.radius) => return None,
                None if other.radius > 0.0 && self.is_clear(other, other.radius) => {
                    return Some(number);
                }
                _ => {}
            }
        }
        None
    }

    /// For each who enters: the inlet of their queue, and that at which they do.
    pub fn entries(&self, inlets: &[Inlet]) -> impl Iterator<Item = [u32; 2]> {
        // The floor field takes people in between its rounds.
        let is_open = (self.step + 1).is_multiple_of(self.world.round_steps);
        (0..if is_open { inlets.len() as u32 } else { 0 })
            .filter_map(move |own| Some([own, self.entry_for(inlets, own)?]))
    }
}
