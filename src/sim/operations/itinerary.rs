//! Takes people from one visit to the next.

use super::activity::Activity;
use super::moment::Moment;
use crate::model::records::columns::{CLOSURE_TIME, VISIT};
use crate::model::records::{GATE_CLOSED, Person};
use crate::random::Purpose;
use crate::scenario::{Event, GateKind, Visit};
use crate::world::navigation::legs::LegKind;

impl<'a> Moment<'a> {
    pub(super) fn welcome_newcomers(&mut self) {
        for person in self.doing(&[Activity::New]) {
            let crowd = self.crowd(&person);
            let waits = !crowd.has_itinerary() && self.world.scenario.heeds_alarm(crowd);
            self.set_activity(
                person.id,
                if waits { Activity::AwaitingAlarm } else { Activity::Walking },
            );
            if crowd.has_itinerary() {
                self.begin_visit(&person, 0);
            }
        }
    }

    /// `None` once the itinerary is over.
    pub(super) fn visit(&self, person: &Person) -> Option<&'a Visit> {
        self.crowd(person).itinerary.visits.get(self.columns.of(VISIT, person.id) as usize)
    }

    /// People wait for a service point that is closed only if an event will open it, or a program may.
    pub(super) fn skip_what_has_closed(&mut self) {
        let events = &self.world.scenario.events;
        let may_open = |gate: &usize| {
            let opens = |event: &&Event| event.open && event.gates.contains(gate);
            self.gate_states[*gate] != GATE_CLOSED
                || self.is_held[*gate]
                || events
                    .iter()
                    .filter(opens)
                    .any(|event| event.when.is_some() || event.time > self.time())
        };
        let gone = Vec::from_iter(
            self.world.scenario.gates_of(GateKind::Service).filter(|gate| !may_open(gate)),
        );
        for person in if gone.is_empty() { Vec::new() } else { self.walking() } {
            if let LegKind::Visit(place) = self.leg(&person).kind
                && self.crowd(&person).itinerary.places[place]
                    .iter()
                    .all(|gate| gone.contains(gate))
            {
                self.end_visit(&person);
            }
        }
    }

    pub(super) fn end_visit(&mut self, person: &Person) {
        self.begin_visit(person, self.columns.of(VISIT, person.id) + 1);
    }

    /// Sends someone to the first visit from `first` on that they do not skip, or else out. A group decides as one.
    fn begin_visit(&mut self, person: &Person, first: u32) {
        let (visits, leg) = (&self.crowd(person).itinerary.visits, self.leg(person));
        let choice = |(index, visit): (u32, &Visit)| {
            let mut lot = self.lots(person.leader(), index, Purpose::Visit).unit();
            let (place, _) = visit.choices.iter().find(|(_, share)| {
                lot -= share;
                lot < 0.0
            })?;
            Some((index, leg.all.start + place))
        };
        let next = (0..).zip(visits).skip(first as usize).find_map(choice);
        let (index, leg) = next.unwrap_or((visits.len() as u32, leg.way_out));
        self.columns.set(VISIT, person.id, index);
        self.columns.reset(CLOSURE_TIME, person.id);
        self.set_leg(person.id, leg);
    }
}
