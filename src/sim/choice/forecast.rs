//! The queues to come, if everyone keeps to their way. Each bottleneck serves people in the order
//! of their arrival, at its capacity: the point queue of Vickrey (1969).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::single_file::PASSING_WIDTH;
use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::{Stop, Way, Ways};
use crate::world::navigation::bottlenecks::Bottleneck;

/// Seconds before and after their own arrival, in which someone would meet those who come the other
/// way through a gap that is too narrow for two; and the seconds that each of those costs.
const MEETING: [f32; 2] = [5.0, 15.0];
const GIVING_WAY: f32 = 3.0;
/// Seconds. Whoever comes by another way than they meant to joins at the back, behind those who would have
/// arrived up to this much later. Otherwise everyone would hope to get ahead in the other.
const JOINING: f32 = 15.0;
/// Seconds of wait from which there is a queue to join.
const A_QUEUE: f32 = 4.0;

#[derive(Default)]
struct Queue {
    /// Seconds from one person to the next.
    headway: f32,
    /// Of each person in order: when they arrive, and when the next may pass.
    served: Vec<[f32; 2]>,
    /// Only in a gap that is too narrow for two: when people pass, by direction.
    passes: Option<[Vec<f32>; 2]>,
    /// Those who have chosen it since: how many, and the first arrival.
    joined: Option<(f32, f32)>,
}

impl Queue {
    fn serve(&mut self, crossing: u32, arrival: f32) -> f32 {
        let passes = self.served.last().map_or(arrival, |[_, free]| free.max(arrival));
        self.served.push([arrival, passes + self.headway]);
        self.passes
            .iter_mut()
            .for_each(|by_direction| by_direction[crossing as usize & 1].push(passes));
        passes
    }

    /// All who have joined since count as ahead, and none who have left as gone. Erring that way
    /// keeps a crowd from swinging.
    fn wait(&self, crossing: u32, arrival: f32, is_new: bool) -> f32 {
        let before = |time: f32| self.served.partition_point(|[earlier, _]| *earlier < time);
        let ahead = before(arrival);
        let mut free = self.served[..ahead].last().map_or(0.0, |[_, free]| *free);
        if is_new && free > arrival {
            free += (before(arrival + JOINING) - ahead) as f32
                * self.headway
                * ((free - arrival) / A_QUEUE).min(1.0);
        }
        let free = self
            .joined
            .map_or(free, |(count, first)| free.max(first.min(arrival)) + count * self.headway);
        let opposing = self.passes.as_ref().map_or(0, |by_direction| {
            let until = |time: f32| {
                by_direction[!crossing as usize & 1].partition_point(|passes| *passes < time)
            };
            until(arrival + MEETING[1]) - until(arrival - MEETING[0])
        });
        (free - arrival).max(0.0) + opposing as f32 * GIVING_WAY
    }
}

pub(super) struct Forecast {
    /// By bottleneck.
    queues: Vec<Queue>,
}

/// Seconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub walking: f32,
    pub waiting: f32,
}

impl Forecast {
    pub fn new(now: &Situation, ways: &Ways, travellers: &[Traveller]) -> Self {
        let (world, surfaces) = (now.world, &now.world.terrain.surfaces);
        let queue = |bottleneck: &Bottleneck| Queue {
            headway: 1.0 / bottleneck.capacity(surfaces, now.parameters).max(0.01),
            passes: (bottleneck.width < PASSING_WIDTH).then(Default::default),
            ..Queue::default()
        };
        let mut queues: Vec<Queue> = world.bottlenecks.all.iter().map(queue).collect();
        // Times are not negative, so they are in the order of their bits. Ids break ties, as slots may not.
        let event = |time: f32, index: usize| {
            Reverse((
                u64::from(time.max(0.0).to_bits()) << 32 | u64::from(travellers[index].person.id),
                index as u32,
            ))
        };
        let mut next: Vec<Option<&Stop>> =
            travellers.iter().map(|traveller| ways.first_stop(traveller.way?)).collect();
        let starts = travellers.iter().enumerate().filter_map(|(index, traveller)| {
            Some(event(traveller.first_arrival(ways, traveller.way?), index))
        });
        let mut events: BinaryHeap<_> = starts.collect();
        while let Some(Reverse((key, index))) = events.pop() {
            let (arrival, index) = (f32::from_bits((key >> 32) as u32), index as usize);
            let Some(stop) = next[index] else { continue };
            let passes = stop.bottleneck().map_or(arrival, |bottleneck| {
                queues[bottleneck as usize].serve(stop.crossing, arrival)
            });
            next[index] = ways.first_stop(stop.onward);
            if let Some(following) = next[index] {
                let walk =
                    travellers[index].seconds_for(stop.onward.length - following.onward.length);
                events.push(event(passes + walk, index));
            }
        }
        Self { queues }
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
        let (mut own, mut is_new) = (traveller.way.into_iter().flat_map(|own| ways.stops(own)), false);
        for stop in ways.stops(way) {
            is_new |= own.next().is_none_or(|own| own.crossing != stop.crossing);
            let walk = left
                .replace(stop.onward.length)
                .map_or(0.0, |left| traveller.seconds_for(left - stop.onward.length));
            time += walk;
            if let Some(bottleneck) = stop.bottleneck() {
                let wait = self.queues[bottleneck as usize].wait(
                    stop.crossing,
                    time, is_new);
                if counts(bottleneck, time, wait) {
                    (time, waiting) = (time + wait, waiting + wait);
                }
            }
        }
        Estimate { walking: time - waiting - traveller.start, waiting }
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

    /// By bottleneck, in seconds.
    pub fn longest_waits(&self) -> Vec<f32> {
        let longest = |queue: &Queue| {
            queue
                .served
                .iter()
                .map(|[arrival, free]| free - queue.headway - arrival)
                .fold(0.0, f32::max)
        };
        self.queues.iter().map(longest).collect()
    }
}
