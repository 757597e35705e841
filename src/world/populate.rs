//! Brings the people who were drawn into their world.

use std::collections::HashSet;
use std::sync::Arc;

use super::compiled::World;
use super::navigation::conditions::Conditions;
use super::navigation::routes;
use super::population::draw::{Arrivals, Drawn};
use super::population::initial_agents::{Earlier, InitialAgents};
use super::population::placement;
use super::population::start_area::StartArea;
use crate::error::Result;
use crate::model::floor_field::sites;
use crate::model::records::{GATE_CLOSED, GATE_OPEN, Inlet, Person};
use crate::random::key_of_seed;
use crate::scenario::{GateKind, Model, Reporter};

impl World {
    /// The gates' states with every one open that ever is. An escalator that is ever stopped leads both ways.
    fn ever_open(&self) -> Vec<u32> {
        let mut states = self.gate_states.clone();
        for event in self.scenario.events.iter().filter(|event| event.open) {
            event.gates.iter().for_each(|&gate| states[gate] = GATE_OPEN);
        }
        for belt in self.scenario.gates_of(GateKind::Belt) {
            let mut events = self.scenario.events.iter();
            if self.gate_states[belt] == GATE_CLOSED
                || events.any(|it| !it.open && it.gates.contains(&belt))
            {
                states[belt] = GATE_CLOSED;
            }
        }
        states
    }

    pub(super) fn give_routes(&self, crowd: usize, people: &mut [Person]) {
        let key = key_of_seed(self.scenario.seed);
        for person in people {
            person.set_route(self.routes.first_leg(&self.terrain, key, crowd, person));
        }
    }

    pub(super) fn populate(&mut self, drawn: Drawn, earlier: Option<Earlier>, report: &Reporter) {
        let Drawn { mut crowds, mut added, columns, .. } = drawn;
        self.drawn = columns;
        for (index, crowd) in crowds.iter_mut().enumerate() {
            self.give_routes(index, &mut crowd.people);
        }
        for (addition, people) in self.scenario.control.additions.iter().zip(&mut added) {
            self.give_routes(addition.crowd, people);
        }
        // A way that opens later is a way out.
        let ever_open = self.ever_open();
        let at_best = (ever_open != self.gate_states)
            .then(|| self.solve_fields(&self.cost_grids(&Conditions::clear(&ever_open), true)));
        let fields = at_best.as_ref().unwrap_or(&self.fields);
        let sizes = crowds.iter().map(|crowd| crowd.people.len() as u32).collect();
        let initial_agents = match earlier {
            Some(earlier) => self.take_over(&crowds, &added, earlier),
            None => placement::place(
                &StartArea {
                    venue: self.venue(),
                    fields,
                    shared_fields: &self.shared_fields(),
                    legs: self.legs(),
                    serving_fields: &self
                        .facilities
                        .landings
                        .serving_fields((&self.terrain.routes, self.legs()), fields),
                    gate_states: &ever_open,
                },
                crowds,
                report,
            ),
        };
        self.check_signs(fields, report);
        routes::measure(&mut self.terrain, fields);
        self.set_initial_agents(initial_agents, sizes);
        debug_assert!(self.present.is_sorted_by_key(|person| person.id));
        if self.scenario.model == Model::FloorField {
            let everyone = self.present.iter().chain(&self.queued);
            let fastest = everyone.fold(0.0, |fastest, person| person.desired_speed.max(fastest));
            self.round_steps = sites::round_steps(&self.scenario, fastest, report);
        }
    }

    /// Moves the places where people enter out from under new walls.
    pub(super) fn clear_inlets(&mut self, before: Option<&Self>) -> Result<()> {
        let queue = |inlet: &Inlet| inlet.first as usize..inlet.end as usize;
        let body = |inlet: &Inlet| {
            let mut body = placement::largest(&self.queued[queue(inlet)]);
            body.radius = body.radius.max(inlet.radius);
            body.place(inlet.surface, inlet.position);
            body
        };
        if !self
            .inlets
            .iter()
            .any(|inlet| inlet.radius > 0.0 && self.venue().is_in_a_wall(&body(inlet)))
        {
            return Ok(());
        }
        let mut bodies: Vec<Person> =
            self.inlets.iter().filter(|inlet| inlet.first < inlet.end).map(body).collect();
        self.venue().move_aside(&mut bodies, before.map(Self::venue))?;
        self.venue().seat(&mut bodies);
        let (used, spare): (Vec<&mut Inlet>, Vec<&mut Inlet>) =
            self.inlets.iter_mut().partition(|inlet| inlet.first < inlet.end);
        // The others may have moved onto them.
        spare.into_iter().for_each(|inlet| inlet.radius = 0.0);
        for (inlet, Person { position, .. }) in used.into_iter().zip(bodies) {
            inlet.position = position;
            self.queued[queue(inlet)].iter_mut().for_each(|person| person.position = position);
        }
        Ok(())
    }

    /// With those who are absent, and with numbers for ids.
    pub fn initial_agents(&self) -> InitialAgents {
        self.full_initial_agents.clone().unwrap_or_else(|| InitialAgents {
            sizes: self.crowd_sizes.clone(),
            present: Arc::clone(&self.present),
            queued: self.queued.clone(),
            inlets: self.inlets.clone(),
        })
    }

    /// By id.
    pub fn numbers(&self) -> Vec<u32> {
        if self.full_initial_agents.is_some() {
            self.numbers.clone()
        } else {
            (0..self.head_count() as u32).collect()
        }
    }

    /// The people of an earlier run where they started, on this plan's routes. Any whom it did not
    /// have start now, at their stated positions.
    fn take_over(
        &self,
        crowds: &[Arrivals],
        added: &[Vec<Person>],
        earlier: Earlier,
    ) -> InitialAgents {
        let drawn: Vec<&Person> =
            crowds.iter().map(|crowd| &crowd.people).chain(added).flatten().collect();
        let mut initial_agents = earlier.initial_agents.filter_map(|person| {
            let mut person = *person;
            person.set_route(drawn.get(person.id as usize)?.route());
            Some(person)
        });
        let known =
            (earlier.initial_agents.present.len() + earlier.initial_agents.queued.len()) as u32;
        for Arrivals { crowd, people, .. } in crowds {
            let places = crowd.shapes.iter().flat_map(|shape| {
                let surface = self.plan.surface_of(shape.level).unwrap_or_default() as u32;
                self.plan.points(shape).into_iter().map(move |point| (surface, point.as_vec2()))
            });
            for (person, (surface, position)) in
                people.iter().zip(places).filter(|(person, _)| person.id >= known)
            {
                let mut person = Person { due_step: person.due_step + earlier.step, ..*person };
                person.place(surface, position);
                Arc::make_mut(&mut initial_agents.present).push(person);
            }
        }
        initial_agents
    }

    /// Makes these people this world's, less those who are absent.
    pub(super) fn set_initial_agents(
        &mut self,
        mut initial_agents: InitialAgents,
        sizes: Vec<u32>,
    ) {
        let firsts =
            sizes.iter().scan(0, |next, size| Some(std::mem::replace(next, *next + size)..*next));
        let listed = self.scenario.crowds.iter().zip(firsts).flat_map(|(crowd, numbers)| {
            crowd
                .absent
                .iter()
                .map(move |member| (numbers.start + member, numbers.end))
                .filter(|(number, end)| number < end)
        });
        let absent: HashSet<u32> = listed.map(|(number, _)| number).collect();
        (initial_agents.sizes, self.full_initial_agents) = (sizes, None);
        if !absent.is_empty() {
            let everyone = initial_agents.everyone();
            let groups: HashSet<u32> = everyone
                .iter()
                .filter(|p| p.group != 0 && absent.contains(&p.id))
                .map(|p| p.group)
                .collect();
            let attending =
                everyone.iter().filter(|p| !absent.contains(&p.id) && !groups.contains(&p.group));
            self.numbers = attending.map(|person| person.id).collect();
            for (_, words) in self.drawn.iter_mut().filter(|(_, words)| !words.is_empty()) {
                *words = self.numbers.iter().map(|&number| words[number as usize]).collect();
            }
            let closed_up = initial_agents.filter_map(|person| {
                let mut person = *person;
                person.renumber(self.numbers.binary_search(&person.id).ok()? as u32);
                Some(person)
            });
            self.full_initial_agents = Some(std::mem::replace(&mut initial_agents, closed_up));
        }
        InitialAgents {
            sizes: self.crowd_sizes,
            present: self.present,
            queued: self.queued,
            inlets: self.inlets,
        } = initial_agents;
    }
}
