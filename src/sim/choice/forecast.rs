//! The queues to come, if everyone keeps to their way. Each bottleneck serves people in the order
//! of their arrival, at its capacity: a deterministic point queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::single_file::PASSING_WIDTH;
use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::{Stop, Way, Ways};
use crate::world::navigation::bottlenecks::Bottleneck;

/// Seconds before and after their own arrival, in which someone would meet those who come the other
/// way through a gap that is too narrow for two; and the seconds that each of those costs.
const MEETING: [f32; 2] = [5.0, 15.0];
const GIVING_WAY: f32 = 3.0;
/// Seconds. Whoever comes by another way than they meant to joins at the back, behind those who would
/// have arrived up to this much later. Otherwise everyone would hope to get ahead in the other queue.
const JOINING: f32 = 15.0;
/// Seconds of wait from which there is a queue to join.
const A_QUEUE: f32 = 4.0;
/// Ratio of capacities, below which two bottlenecks are as tight as each other.
const AS_TIGHT: f32 = 1.5;
/// Passages of a bottleneck that a forecast follows: so many for each person within the range, and in a
/// vast crowd one for so many people. Beyond that, one person stands for several.
const PASSAGES: std::ops::RangeInclusive<usize> = 8000..=24_000;
const PASSAGES_A_PERSON: usize = 2;
const PEOPLE_A_PASSAGE: usize = 2;

#[derive(Default)]
struct Queue {
    /// Seconds from one person to the next.
    headway: f32,
    /// Of each person in the sample, in order: when they arrive, and when the next may pass.
    served: Vec<[f32; 2]>,
    /// For each of so many equal spans of time, the first of `served` who arrives in it or later; and
    /// the spans in a second. They spare a search its many slow steps.
    firsts: Vec<u32>,
    spans_a_second: f32,
    /// Seconds.
    longest_wait: f32,
    /// Only in a gap that is too narrow for two: when they pass, by direction.
    passes: Option<[Vec<f32>; 2]>,
    /// Those who have chosen it since: how many, and the first arrival.
    joined: Option<(f32, f32)>,
}

impl Queue {
    /// Serves `weight` people, and returns when the first of them passes.
    fn serve(&mut self, crossing: u32, arrival: f32, weight: f32) -> f32 {
        let passes = self.served.last().map_or(arrival, |[_, free]| free.max(arrival));
        self.served.push([arrival, passes + weight * self.headway]);
        self.longest_wait = self.longest_wait.max(passes - arrival);
        if let Some(by_direction) = &mut self.passes {
            by_direction[crossing as usize & 1].push(passes);
        }
        passes
    }

    fn span_of(&self, time: f32) -> usize {
        ((time * self.spans_a_second) as usize).min(self.served.len())
    }

    /// Once all are served.
    fn index(&mut self) {
        let Some(&[last, _]) = self.served.last().filter(|_| self.longest_wait > 0.0) else {
            return;
        };
        self.spans_a_second = self.served.len() as f32 / last.max(1.0);
        for number in 0..self.served.len() {
            self.firsts.resize(self.span_of(self.served[number][0]) + 1, number as u32);
        }
        self.firsts.resize(self.served.len() + 2, self.served.len() as u32);
    }

    /// How many of `served` arrive before a time.
    fn arrivals_before(&self, time: f32) -> usize {
        let span = self.span_of(time);
        let [first, end] = [span, span + 1].map(|span| self.firsts[span] as usize);
        first + self.served[first..end].partition_point(|[arrival, _]| *arrival < time)
    }

    /// All who have joined since count as ahead, and none who have left as gone. Erring that way
    /// keeps a crowd from swinging.
    fn wait(&self, crossing: u32, arrival: f32, weight: f32, is_new: bool) -> f32 {
        let mut free = 0.0;
        if self.longest_wait > 0.0 {
            let ahead = self.arrivals_before(arrival);
            free = self.served[..ahead].last().map_or(0.0, |[_, free]| *free);
            if is_new && free > arrival {
                let later = self.arrivals_before(arrival + JOINING) - ahead;
                free +=
                    later as f32 * weight * self.headway * ((free - arrival) / A_QUEUE).min(1.0);
            }
        }
        if let Some((count, first)) = self.joined {
            free = free.max(first.min(arrival)) + count * self.headway;
        }
        let opposing = self.passes.as_ref().map_or(0, |by_direction| {
            let until = |time: f32| {
                by_direction[!crossing as usize & 1].partition_point(|passes| *passes < time)
            };
            until(arrival + MEETING[1]) - until(arrival - MEETING[0])
        });
        (free - arrival).max(0.0) + opposing as f32 * weight * GIVING_WAY
    }
}

pub(super) struct Forecast {
    /// By bottleneck.
    queues: Vec<Queue>,
    /// People for each one in the sample.
    weight: f32,
}

/// Seconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub walking: f32,
    pub waiting: f32,
}

/// The time of an event with an id under it, as a number that sorts alike. Times are not negative, so
/// they are in the order of their bits.
fn in_order(time: f32, id: u32) -> u64 {
    u64::from(time.to_bits()) << 32 | u64::from(id)
}

fn time_of(key: u64) -> f32 {
    f32::from_bits((key >> 32) as u32)
}

impl Forecast {
    pub fn new<'a>(now: &Situation, ways: &Ways, travellers: &'a [Traveller]) -> Self {
        let (world, surfaces) = (now.world, &now.world.terrain.surfaces);
        let queue = |bottleneck: &Bottleneck| Queue {
            headway: 1.0 / bottleneck.capacity(surfaces, now.parameters).max(0.01),
            passes: (bottleneck.width < PASSING_WIDTH).then(Default::default),
            ..Queue::default()
        };
        let mut queues: Vec<Queue> = world.bottlenecks.all.iter().map(queue).collect();
        let start = |traveller: &'a Traveller| {
            let way = traveller.way?;
            let (stop, arrival) = (ways.first_stop(way)?, traveller.first_arrival(ways, way));
            let place = u64::from(stop.goal) << 32 | u64::from(stop.crossing);
            Some(((place, in_order(arrival, traveller.person.id)), stop, traveller))
        };
        let mut starts = Vec::from_iter(now.map(travellers, start).into_iter().flatten());
        let passages: usize = starts.iter().map(|(_, stop, _)| stop.count as usize).sum();
        let followed = (PASSAGES_A_PERSON * starts.len()).clamp(*PASSAGES.start(), *PASSAGES.end());
        let weight = passages.div_ceil(followed.max(starts.len() / PEOPLE_A_PASSAGE)).max(1);
        // Taking every so many in this order keeps the count of each way nearly exact.
        match now.in_parallel {
            true => starts.par_sort_unstable_by_key(|(key, ..)| *key),
            false => starts.sort_unstable_by_key(|(key, ..)| *key),
        }
        let mut sample: Vec<_> = starts.into_iter().skip(weight / 2).step_by(weight).collect();
        let mut events: BinaryHeap<_> = (0..)
            .zip(&sample)
            .map(|(index, ((_, key), ..))| Reverse(in_order(time_of(*key), index)))
            .collect();
        while let Some(Reverse(key)) = events.pop() {
            let (arrival, (_, stop, traveller)) = (time_of(key), &mut sample[key as u32 as usize]);
            let serve = |bottleneck: u32| {
                queues[bottleneck as usize].serve(stop.crossing, arrival, weight as f32)
            };
            let passes = stop.bottleneck().map_or(arrival, serve);
            if let Some(next) = ways.first_stop(stop.onward) {
                let walk = traveller.seconds_for(stop.onward.length - next.onward.length);
                events.push(Reverse(in_order(passes + walk, key as u32)));
                *stop = next;
            }
        }
        queues.iter_mut().for_each(Queue::index);
        Self { queues, weight: weight as f32 }
    }

    /// `counts` is given each bottleneck with the arrival and the wait there, and says whether that wait is known.
    pub fn estimate(
        &self,
        ways: &Ways,
        traveller: &Traveller,
        way: Way,
        mut counts: impl FnMut(u32, f32, f32) -> bool,
    ) -> Estimate {
        let (mut time, mut waiting, mut left) = (traveller.first_arrival(ways, way), 0.0, None);
        let (mut own, mut is_new) =
            (traveller.way.into_iter().flat_map(|own| ways.stops(own)), false);
        for stop in ways.stops(way) {
            is_new = is_new || own.next().is_none_or(|own| own.crossing != stop.crossing);
            if let Some(left) = left.replace(stop.onward.length) {
                time += traveller.seconds_for(left - stop.onward.length);
            }
            if let Some(bottleneck) = stop.bottleneck() {
                let wait =
                    self.queues[bottleneck as usize].wait(stop.crossing, time, self.weight, is_new);
                if counts(bottleneck, time, wait) {
                    (time, waiting) = (time + wait, waiting + wait);
                }
            }
        }
        Estimate { walking: time - waiting - traveller.start, waiting }
    }

    /// Seconds until someone is out by their own way.
    pub fn time_left(&self, ways: &Ways, traveller: &Traveller) -> f32 {
        traveller.way.map_or(f32::MAX, |way| {
            let estimate = self.estimate(ways, traveller, way, |_, _, _| true);
            traveller.start + estimate.walking + estimate.waiting
        })
    }

    /// Notes that someone now takes `way`, where their old one did not lead.
    pub fn join(&mut self, ways: &Ways, traveller: &Traveller, way: Way) {
        let mut arrivals = Vec::new();
        self.estimate(ways, traveller, way, |bottleneck, arrival, _| {
            arrivals.push((bottleneck, arrival));
            true
        });
        arrivals.retain(|(bottleneck, _)| !traveller.is_bound_for(ways, *bottleneck));
        for (bottleneck, arrival) in arrivals {
            let (count, first) =
                self.queues[bottleneck as usize].joined.get_or_insert((0.0, arrival));
            (*count, *first) = (*count + 1.0, first.min(arrival));
        }
    }

    /// Of the bottlenecks on a way that someone is not bound for now, those that pass the fewest people.
    pub fn tightest_new(&self, ways: &Ways, traveller: &Traveller, way: Way) -> Vec<u32> {
        let new = ways.stops(way).filter_map(Stop::bottleneck);
        let mut new: Vec<u32> =
            new.filter(|&bottleneck| !traveller.is_bound_for(ways, bottleneck)).collect();
        let headway = |bottleneck: &u32| self.queues[*bottleneck as usize].headway;
        let longest = new.iter().map(headway).fold(0.0, f32::max);
        new.retain(|bottleneck| headway(bottleneck) * AS_TIGHT >= longest);
        new
    }

    /// By bottleneck, in seconds.
    pub fn longest_waits(&self) -> Vec<f32> {
        self.queues.iter().map(|queue| queue.longest_wait).collect()
    }
}
