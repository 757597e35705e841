//! Service points: people stand in their queue in order, and are served one at a time.
//!
//! A service starts when the last has ended and its person would have got there, and ends no sooner than they
//! have stepped up. So `time` is the whole time from one person to the next, as it is measured at real gates.

use super::activity::Activity;
use super::moment::Moment;
use super::queue::{Queue, places_for};
use super::queue_choice::THROUGH;
use super::state::{OperationsState, Server};
use super::zones::THERE;
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::random::Purpose;
use crate::world::facilities::service_points::ServicePoint;

/// Metres from the first place within which someone can be served, as they step up meanwhile.
const STEPPING_UP: f32 = 0.9;
/// Metres between a body and the next free place, within which someone has joined a queue.
const JOINING: f32 = 0.6;
/// Share of their desired speed below which someone is blocked, and the seconds for which they then stand: the
/// first of a queue, and any other.
const BLOCKED_RATIO: f32 = 0.15;
const PAUSES: [f64; 2] = [0.5, 1.2];
/// Seconds for which a server waits for the first in the queue, while another is there.
const CALLING: f64 = 3.0;

impl Moment<'_> {
    pub(super) fn serve(&mut self, state: &mut OperationsState) {
        let points = &self.world.facilities.service_points;
        self.hold_up_at_closures(
            self.time() - std::mem::replace(&mut state.last_served, self.time()),
        );
        let mut queues = Vec::from_iter(points.iter().map(|_| Queue::default()));
        for person in self.doing(&[Activity::Queueing, Activity::BeingServed, Activity::Passing]) {
            let gate = self.columns.of(FACILITY, person.id) as usize;
            let is_open =
                |&index: &usize| index < points.len() && self.gate_states[gate] != GATE_CLOSED;
            let index = gate.checked_sub(points[0].gate).filter(is_open);
            let index = index.filter(|&index| points[index].surface == person.surface());
            match (index.map(|own| self.lane_taken(&person, own)), self.activity(person.id)) {
                (None, activity) => {
                    let closed = points.iter().find(|point| point.gate == gate);
                    if let Some(point) = closed.filter(|_| activity == Activity::Queueing) {
                        let walk = point.line.distance(person.position) / person.desired_speed;
                        let due = self.columns.of(DUE_AT_FRONT, person.id);
                        self.lose_to_closure(person.id, self.time() as f32 + walk - due);
                    }
                    self.release(person.id);
                }
                (Some(index), Activity::Passing) => {
                    if points[index].side_of(person.position) == self.side(&person) {
                        queues[index].passing.push(person);
                    }
                    self.pass(&person, &points[index]);
                }
                (Some(index), activity) => {
                    queues[index].lengths[self.side(&person)] += places_for(&person);
                    match activity {
                        Activity::BeingServed => queues[index].served = Some(person),
                        _ => queues[index].waiting.push(person),
                    }
                }
            }
        }
        self.join_queues(&mut queues);
        for (point, mut queue) in points.iter().zip(queues) {
            let server = state
                .servers
                .entry(self.world.scenario.gates[point.gate].name.clone())
                .or_default();
            let mut joined = self.put_in_order(point, &mut queue);
            match queue.served.filter(|person| self.columns.of(UNTIL, person.id) <= self.step) {
                Some(person) if queue.holds_up(point, &person) => {
                    let delay = self.time() - server.free_from;
                    server.free_from = self.time();
                    self.add_wait(&person, delay, server);
                }
                Some(person) => {
                    (server.served, queue.served) = (server.served + 1, None);
                    self.finish_service(&person, point);
                }
                None => {}
            }
            if queue.served.is_none() {
                queue.served = self.call_next(point, &mut queue.waiting, server);
                joined = joined.saturating_sub(queue.served.iter().len());
            }
            // Whoever has no place to walk to stands in the queue as well.
            let overflow = queue
                .waiting
                .iter()
                .skip(joined)
                .filter(|person| person.due_step > self.step)
                .count();
            server.longest_queue = server.longest_queue.max((joined + overflow) as u32);
            self.line_up(point, queue.served.iter().chain(&queue.waiting));
        }
    }

    /// Whoever has stood for so many seconds with no way, for want of an open service point, has waited for one.
    fn hold_up_at_closures(&mut self, seconds: f64) {
        let points = self.world.facilities.service_points.iter();
        let closed =
            Vec::from_iter(points.filter(|point| self.gate_states[point.gate] == GATE_CLOSED));
        for person in if closed.is_empty() { Vec::new() } else { self.walking() } {
            let is_needed = |point: &&ServicePoint| {
                point.is_passage || self.visited(&person).contains(&point.gate)
            };
            if person.remaining >= UNREACHABLE && closed.iter().any(is_needed) {
                self.lose_to_closure(person.id, seconds as f32);
            }
        }
    }

    fn lose_to_closure(&mut self, id: u32, seconds: f32) {
        self.columns.set(CLOSURE_TIME, id, self.columns.of(CLOSURE_TIME, id) + seconds.max(0.0));
    }

    /// Whoever has been jostled up to the line of another lane than their `own` cannot back out, and takes that.
    fn lane_taken(&mut self, person: &Person, own: usize) -> usize {
        let (points, activity) = (&self.world.facilities.service_points, self.activity(person.id));
        let terrain = &self.world.terrain;
        let is_at = |edge: &&Edge| {
            edge.kind == TURNSTILE
                && edge.is_beside(person.position)
                && edge.distance(person.position) < 2.0 * person.radius
        };
        let mut lines =
            terrain.edges_near(terrain.cell_at(person.surface(), person.position)).filter(is_at);
        let Some(gate) =
            lines.next().map(|edge| edge.link as usize).filter(|&gate| gate != points[own].gate)
        else {
            return own;
        };
        let (other, visited) = (gate - points[0].gate, self.visited(person));
        let side = points[other].side_of(person.position);
        let will_do = match activity {
            Activity::Passing => true,
            Activity::Queueing => visited.contains(&gate) == visited.contains(&points[own].gate),
            _ => false,
        };
        let faces_alike = points[other].back(side).dot(points[own].back(self.side(person))) > 0.0;
        if !will_do
            || !faces_alike
            || !self.fits_through(person, &points[other])
            || points[other].queues[side].is_empty()
            || self.gate_states[gate] == GATE_CLOSED
        {
            return own;
        }
        self.columns.set(FACILITY, person.id, gate as u32);
        self.columns.set(QUEUE_SIDE, person.id, side as u32);
        self.columns.set(JOINED_STEP, person.id, 0);
        other
    }

    fn add_wait(&mut self, person: &Person, seconds: f64, server: &mut Server) {
        server.total_wait += seconds;
        server.present_wait += seconds;
        server.longest_wait = server.longest_wait.max(server.present_wait);
        self.columns.set(
            QUEUE_TIME,
            person.id,
            self.columns.of(QUEUE_TIME, person.id) + seconds as f32,
        );
    }

    /// Those who have got to the back of the queue keep their turn. The others follow by how near they are to it,
    /// as nobody can pass in a lane. Returns how many have got there.
    fn put_in_order(&mut self, point: &ServicePoint, queue: &mut Queue) -> usize {
        let has_joined = |person: &&Person| self.columns.of(JOINED_STEP, person.id) != NONE;
        let mut lengths = [0; 2];
        for person in queue.served.iter().chain(queue.waiting.iter().filter(has_joined)) {
            lengths[self.side(person)] += places_for(person);
        }
        let to_the_back = |person: &Person, side: usize, length: usize| {
            let places = &point.queues[side];
            places.get(length).or(places.last()).map_or(0.0, |back| back.distance(person.position))
        };
        let turn = |person: &Person| {
            let side = self.side(person);
            match self.columns.of(JOINED_STEP, person.id) {
                NONE => (NONE, to_the_back(person, side, lengths[side])),
                step => (step, self.columns.of(JOINED_RANK, person.id) as f32),
            }
        };
        let mut turns = Vec::from_iter(queue.waiting.iter().map(|person| (turn(person), *person)));
        turns.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        queue.waiting = turns.iter().map(|(_, person)| *person).collect();
        let mut joined = turns.partition_point(|((step, _), _)| *step != NONE);
        for person in &queue.waiting[joined..] {
            let side = self.side(person);
            if to_the_back(person, side, lengths[side]) > JOINING + person.radius {
                break;
            }
            self.columns.set(JOINED_STEP, person.id, self.step);
            self.columns.set(JOINED_RANK, person.id, joined as u32);
            (lengths[side], joined) = (lengths[side] + places_for(person), joined + 1);
        }
        joined
    }

    fn side(&self, person: &Person) -> usize {
        self.columns.of(QUEUE_SIDE, person.id) as usize % 2
    }

    /// Takes the first out of a queue once they have stepped up, and draws their time.
    fn call_next(
        &mut self,
        point: &ServicePoint,
        waiting: &mut Vec<Person>,
        server: &mut Server,
    ) -> Option<Person> {
        let due = |person: &Person| f64::from(self.columns.of(DUE_AT_FRONT, person.id));
        let is_there = |person: &Person| {
            let first = point.queues[self.side(person)].first().copied().unwrap_or_default();
            first.distance(person.position) < STEPPING_UP + person.radius
                && self.is_clear(person, first, 0.0)
        };
        let is_overdue = self.time() > server.free_from.max(due(waiting.first()?)) + CALLING;
        let person = waiting
            .remove(waiting.iter().position(is_there).filter(|&place| place == 0 || is_overdue)?);
        let scenario = &self.world.scenario;
        let lot = self.lots(point.gate as u32, server.started, Purpose::Service).unit();
        let (seconds, arrival) =
            (scenario.gates[point.gate].service_time.quantile(lot), due(&person).min(self.time()));
        let end = (server.free_from.max(arrival) + seconds).max(self.time());
        (server.free_from, server.started, server.present_wait) = (end, server.started + 1, 0.0);
        let earlier = f64::from(self.columns.of(CLOSURE_TIME, person.id));
        self.columns.reset(CLOSURE_TIME, person.id);
        self.add_wait(&person, end - seconds - arrival + earlier, server);
        self.columns.set(UNTIL, person.id, scenario.step_at(end));
        self.busy_until = self.busy_until.max(scenario.step_at(end));
        self.set_activity(person.id, Activity::BeingServed);
        Some(person)
    }

    fn finish_service(&mut self, person: &Person, point: &ServicePoint) {
        let (id, is_visit) = (person.id, self.visited(person).contains(&point.gate));
        if is_visit {
            self.end_visit(person);
        }
        let person = *self.body(id);
        if is_visit && !self.leads_through(&person, point, self.side(&person)) {
            return self.release(id);
        }
        self.set_activity(id, Activity::Passing);
        self.pass(&person, point);
    }

    fn pass(&mut self, person: &Person, point: &ServicePoint) {
        let side = self.side(person);
        self.columns.set(PASS, person.id, point.gate as u32);
        let is_through = point.side_of(person.position) != side
            && point.line.distance(person.position) > THROUGH / 2.0;
        match is_through {
            true => self.release(person.id),
            false => self.lead(person, point.before(side, -2.0 * THROUGH)),
        }
    }

    /// Has each stand in their place, or walk to it. Those for whom there is none wait where they are.
    fn line_up<'p>(&mut self, point: &ServicePoint, people: impl Iterator<Item = &'p Person>) {
        let mut lengths = [0; 2];
        for (rank, person) in people.enumerate() {
            let side = self.side(person);
            // Of two who block each other, the later stands back, and the other can then edge past.
            if person.speed_ratio < BLOCKED_RATIO {
                let pause = self.world.scenario.step_at(PAUSES[rank.min(1)]);
                self.columns.set(PAUSE_UNTIL, person.id, self.step + pause);
            }
            let place = point.queues[side].get(lengths[side]);
            lengths[side] += places_for(person);
            // Whoever stands does not shuffle for a hand's breadth.
            let slack = person.radius + if person.due_step > self.step { THERE } else { 0.0 };
            let may_walk = self.columns.of(PAUSE_UNTIL, person.id) <= self.step;
            match place.filter(|place| may_walk && place.distance(person.position) > slack) {
                Some(&place) => self.lead(person, place),
                None => self.stand(person.id),
            }
        }
    }
}
