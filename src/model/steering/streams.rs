//! Everyone's stream by slot, so that neighbours can be told apart a vector at a time.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use crate::model::lanes::MOST_LANES;
use crate::model::pass::CHUNK;
use crate::model::person::step::Step;
use crate::model::records::NONE;

/// The lists never shrink, as the cell list's people do not, and are a vector longer so that a load may overshoot.
#[derive(Default)]
pub(crate) struct Streams {
    /// The same for all who are bound for the same place.
    pub(super) streams: Vec<u32>,
    /// As the column `NEXT_BOTTLENECK`.
    pub(super) bottlenecks: Vec<u32>,
    /// Whether all routes have the same goals, so that any two who make for one bottleneck converge.
    pub(super) have_same_goals: bool,
}

impl Streams {
    pub(super) fn read(&mut self, step: &Step, in_parallel: bool) {
        let (list, routes) = (step.cell_list, &step.terrain.routes);
        self.have_same_goals = routes.iter().all(|route| route.stream() == routes[0].stream());
        self.streams.resize(list.people.len() + MOST_LANES, NONE);
        self.bottlenecks.resize(list.people.len() + MOST_LANES, NONE);
        let common = self.have_same_goals.then(|| routes[0].stream());
        let read = |(chunk, (streams, bottlenecks)): (usize, (&mut [u32], &mut [u32]))| {
            let everyone = list.carried.iter().zip(&list.people).skip(chunk * CHUNK);
            for ((carried, person), (stream, bottleneck)) in
                everyone.zip(streams.iter_mut().zip(bottlenecks))
            {
                let usual = common.unwrap_or_else(|| step.route(person).stream());
                *stream = select_unpredictable(carried.stream == NONE, usual, carried.stream);
                *bottleneck = carried.next_bottleneck;
            }
        };
        if in_parallel {
            let lists =
                self.streams.par_chunks_mut(CHUNK).zip(self.bottlenecks.par_chunks_mut(CHUNK));
            lists.enumerate().for_each(read);
        } else {
            read((0, (&mut self.streams, &mut self.bottlenecks)));
        }
    }
}
