//! How a model states the passes of its step, for the GPU and for the CPU.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::cell_list::Ticket;
use super::person::crossing::Crossing;
use super::person::surroundings::Surroundings;
use super::records::Person;

/// People in one parallel task.
pub(crate) const CHUNK: usize = 1024;

/// An entry point of a model's shaders.
pub(crate) struct Kernel {
    pub name: &'static str,
    pub entry_point: &'static str,
    /// Whether it has a thread for each marker or site, rather than for each person.
    pub is_by_place: bool,
    /// Whether it runs only when the floor field starts a round.
    pub is_once_a_round: bool,
}

impl Kernel {
    pub const fn new(name: &'static str, entry_point: &'static str) -> Self {
        Self { name, entry_point, is_by_place: false, is_once_a_round: false }
    }
}

/// A thread's working memory, which lasts from step to step and so stays in its cache. `T` is the model's own.
#[derive(Default)]
pub(crate) struct Scratch<T> {
    pub around: Surroundings,
    pub crossings: Vec<Crossing>,
    pub own: T,
}

/// The people of one task, as the step leaves them.
pub(crate) struct Chunk<'a, T> {
    pub first_slot: usize,
    pub people: &'a mut [Person],
    pub tickets: &'a mut [Ticket],
    pub scratch: &'a mut Scratch<T>,
}

/// Everyone, in chunks.
pub(crate) struct Chunks<'a, T> {
    pub people: &'a mut [Person],
    pub tickets: &'a mut [Ticket],
    /// One for each thread.
    pub scratches: &'a [Mutex<Scratch<T>>],
    pub in_parallel: bool,
}

impl<T: Send> Chunks<'_, T> {
    /// One pass. It ends before the next starts, as on the GPU.
    pub fn for_each(&mut self, work: &(dyn Fn(Chunk<T>) + Sync)) {
        let scratches = self.scratches;
        let task = |(index, (people, tickets))| {
            let own = &scratches[rayon::current_thread_index().unwrap_or(0) % scratches.len()];
            let scratch = &mut own.lock().unwrap_or_else(PoisonError::into_inner);
            work(Chunk { first_slot: index * CHUNK, people, tickets, scratch });
        };
        if self.in_parallel {
            let slices = self.people.par_chunks_mut(CHUNK).zip(self.tickets.par_chunks_mut(CHUNK));
            // Chunks differ in their work, and a thread can take over only whole tasks.
            slices.enumerate().with_max_len(1).for_each(task);
        } else {
            let slices = self.people.chunks_mut(CHUNK).zip(self.tickets.chunks_mut(CHUNK));
            slices.enumerate().for_each(task);
        }
    }
}
