//! Carries out the clock's orders, and turns what comes back into readings.

use std::sync::Arc;

use super::bindings::{Binding, tally_offset};
use super::dispatcher::{Job, Receipt, records_in};
use super::held::{AtHand, GpuBackend, Sent};
use crate::error::Result;
use crate::model::records::{GONE, GateTally, Person};
use crate::sim::backend::interface::{Queue, Reading, Tally};
use crate::sim::backend::order::{Order, Wanted};

impl GpuBackend {
    /// Turns the oldest order that is under way into a reading.
    fn collect_oldest(&mut self) -> Result<()> {
        let Some(Sent { order, ticket, versions }) = self.sent.pop_front() else { return Ok(()) };
        let Receipt { header, parts } = self.device.collect(ticket)?;
        let mut parts = parts.into_iter();
        let mut next = || parts.next().expect("`send` asked for it");
        let tally = Tally {
            entered: header.entered,
            evacuated: header.evacuated,
            fallen: header.fallen,
            last_fall_step: header.last_fall_step,
            gates: records_in(next()),
        };
        let walkers = match self.areas.as_mut().filter(|_| order.finds_walkers) {
            Some(areas) => areas.walkers(&mut self.device, &next())?,
            None => Vec::new(),
        };
        let mut bodies = (order.wanted.people || order.takes_frame).then(|| {
            let mut bodies: Vec<Person> = records_in(next());
            bodies.truncate(header.filled as usize);
            bodies.retain(|person| person.state != GONE);
            bodies
        });
        let columns: Vec<_> = order.wanted.columns.iter().map(|&index| (index, next())).collect();
        if order.wanted.fields {
            self.fields = Some((versions.1, Arc::new(next())));
        }
        if versions.0 == self.at_hand.version {
            self.at_hand.columns.extend(columns);
            if order.wanted.people {
                self.at_hand.bodies =
                    if order.takes_frame { bodies.clone() } else { bodies.take() };
            }
        }
        let mut people = bodies.unwrap_or_default();
        people.retain(Person::is_inside);
        self.readings.push_back(Reading { tally, walkers, people });
        Ok(())
    }

    /// Less what is at hand.
    fn lacking(&self, mut wanted: Wanted) -> Wanted {
        wanted.people &= self.at_hand.bodies.is_none();
        wanted.columns.retain(|index| {
            self.device.world.column_length(*index) > 0 && !self.at_hand.columns.contains_key(index)
        });
        wanted.fields &= self.fields_at_hand().is_none();
        wanted
    }

    /// Before anything that changes the people.
    pub(super) fn forget_people(&mut self) {
        self.at_hand = AtHand { version: self.at_hand.version + 1, ..AtHand::default() };
    }
}

impl Queue for GpuBackend {
    fn send(&mut self, mut order: Order) -> Result<()> {
        let slots = self.steps.slot_bound(&self.device, order.steps);
        let mut job = Job::default();
        if order.steps > 0 {
            self.forget_people();
        }
        // What follows may wait for earlier work, so the device gets its steps first.
        if order.finds_walkers || order.samples_density || order.publishes_routes {
            if order.steps > 0 {
                let last = self.steps.submit_but_the_last(&mut self.device, order.steps)?;
                self.device.submit(last)?;
            }
            order.steps = 0;
        }
        let mut walkers = None;
        if order.finds_walkers {
            // There is one list, of which the last sample may need more than was copied.
            while self.sent.iter().any(|sent| sent.order.finds_walkers) {
                self.collect_oldest()?;
            }
            if let Some(areas) = &self.areas {
                walkers = Some(areas.prepare(&mut self.device, slots));
                let dispatches = self.device.sized([&areas.find_walkers], slots);
                self.device.submit(Job { dispatches, ..Job::default() })?;
            }
        }
        if order.samples_density {
            self.submit_density(true)?;
        }
        if let Some(routing) = self.routing.as_mut().filter(|_| order.publishes_routes) {
            routing.publish(&mut self.device)?;
            if order.observes_delays {
                routing.observe(&mut self.device, slots)?;
            }
        }
        order.wanted = self.lacking(order.wanted);
        if order.steps > 0 {
            job = self.steps.submit_but_the_last(&mut self.device, order.steps)?;
        }

        let (device, wanted) = (&self.device, &order.wanted);
        let gates = device.buffers.extents.gate_count as usize;
        job.parts.push(device.part::<GateTally>(Binding::Tally, tally_offset(0), gates));
        job.parts.extend(walkers);
        if wanted.people || order.takes_frame {
            job.parts.push(device.part::<Person>(Binding::People, 0, slots as usize));
        }
        job.parts.extend(wanted.columns.iter().map(|&index| {
            let offset = tally_offset(device.buffers.column_starts[index]);
            device.part::<u32>(Binding::Tally, offset, device.world.column_length(index))
        }));
        if wanted.fields {
            job.parts.push(device.part::<u32>(Binding::Fields, 0, device.world.fields.len()));
        }
        let ticket = self.device.submit(job)?;
        let versions = (self.at_hand.version, self.fields_version());
        self.sent.push_back(Sent { order, ticket, versions });
        Ok(())
    }

    fn receive(&mut self) -> Result<Reading> {
        // After a failure, an order may have been lost with it.
        self.device.check_all_but(usize::MAX)?;
        if self.readings.is_empty() {
            self.collect_oldest()?;
        }
        Ok(self.readings.pop_front().expect("an order has been sent"))
    }

    fn fetch(&mut self, wanted: Wanted) -> Result<()> {
        self.device.check_all_but(usize::MAX)?;
        assert!(self.sent.is_empty() && self.readings.is_empty(), "the clock has caught up");
        let wanted = self.lacking(wanted);
        if wanted.people || wanted.fields || !wanted.columns.is_empty() {
            self.send(Order { wanted, ..Order::default() })?;
            self.receive()?;
        }
        Ok(())
    }
}
