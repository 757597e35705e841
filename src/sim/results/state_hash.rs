//! A hash of everyone's state.
//!
//! Stored results hold it, so a run that a later Throng repeats to the bit keeps its hash: the columns
//! of format 1 go in in that format's order, whatever their layout is now.

use xxhash_rust::xxh3::Xxh3;

use crate::model::records::columns::*;
use crate::model::records::{NONE, Person};

/// `people` are those inside, by id.
pub(super) fn state_hash(people: &[Person], columns: &Columns) -> u64 {
    let mut hash = Xxh3::new();
    let mut add = |words: &[u32]| hash.update(bytemuck::cast_slice(words));
    for person in people {
        let Person {
            position,
            velocity,
            heading,
            radius,
            panic,
            desired_speed,
            speed_ratio,
            remaining,
            due_step,
            id,
            state,
            surface_and_route,
            group,
        } = *person;
        add(bytemuck::cast_slice(&[position, velocity, heading]));
        add(&[radius, panic, desired_speed, speed_ratio, remaining, columns.of(LOAD, id)]
            .map(f32::to_bits));
        add(&[id, state.rotate_right(2) ^ surface_and_route, due_step, group]);
    }
    for id in 0..columns.get(ENTRY_STEP).len() as u32 {
        add(&[ENTRY_STEP, EXIT_STEP, EXIT].map(|column| columns.of(column, id)));
    }
    for id in 0..columns.get(FALL_CAUSE).len() as u32 {
        add(&[TURBULENCE, PEAK_TURBULENCE, PEAK_LOAD, PEAK_PANIC]
            .map(|column| columns.of(column, id).to_bits()));
        let fall_step = Some(columns.of(FALL_STEP, id)).filter(|&step| step != NONE);
        add(&[
            columns.of(ALARM_STEP, id).wrapping_add(1),
            fall_step.unwrap_or(0),
            columns.of(FALL_CAUSE, id),
        ]);
    }
    // A later column counts if it is a result, once anyone has a value in it.
    let results = columns.iter().enumerate().filter(|(_, (column, _))| column.result.is_some());
    results
        .filter(|(index, _)| *index > PEAK_TURBULENCE.index)
        .filter(|(_, (column, words))| words.iter().any(|word| *word != column.default))
        .for_each(|(_, (_, words))| add(words));
    hash.digest()
}
