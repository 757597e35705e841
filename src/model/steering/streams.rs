//! Everyone's stream by slot, so that neighbours can be told apart a vector at a time.

use rayon::prelude::*;

use crate::model::lanes::MOST_LANES;
use crate::model::pass::CHUNK;
use crate::model::person::step::Step;
use crate::model::records::columns::{NEXT_BOTTLENECK, STREAM};
use crate::model::records::{NONE, Person};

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
        let read = |(people, (streams, bottlenecks)): (&[Person], (&mut [u32], &mut [u32]))| {
            for (person, (stream, bottleneck)) in
                people.iter().zip(streams.iter_mut().zip(bottlenecks))
            {
                let [chosen, next] = match step.has.choice {
                    true => {
                        [STREAM, NEXT_BOTTLENECK].map(|column| step.columns.get(column, person.id))
                    }
                    false => [NONE; 2],
                };
                let usual = step.route(person).stream();
                (*stream, *bottleneck) =
                    (std::hint::select_unpredictable(chosen == NONE, usual, chosen), next);
            }
        };
        let people = &list.people[..list.count];
        if in_parallel {
            let lists =
                self.streams.par_chunks_mut(CHUNK).zip(self.bottlenecks.par_chunks_mut(CHUNK));
            people.par_chunks(CHUNK).zip(lists).for_each(read);
        } else {
            read((people, (&mut self.streams, &mut self.bottlenecks)));
        }
    }
}
