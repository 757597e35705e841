//! Carries a run over into another world: one that was edited, or that another version laid out.

use std::collections::HashMap;
use std::sync::Arc;

use super::Simulation;
use super::backend::{GateTally, Journey, Motion, Tally};
use super::gpu::Gpu;
use super::routing::{self, RoutingState};
use super::snapshot::{Legend, Snapshot};
use super::stall::StallWatch;
use crate::error::Result;
use crate::scenario::{GateKind, Parameters};
use crate::world::World;
use crate::world::lattice::NODES_PER_CELL;
use crate::world::layout::*;

impl Snapshot {
    /// Counts every time in steps of `dt`, which panic makes shorter.
    pub(super) fn rescale(&mut self, dt: f64) {
        let ratio = std::mem::replace(&mut self.legend.dt, dt) / dt;
        let (motion, history) = (&mut self.motion, &mut self.history);
        let people = (self.roster.present.iter_mut().chain(&mut self.roster.queued))
            .chain(&mut motion.people)
            .chain(&mut history.parked);
        let journeys = motion.journeys.iter_mut().chain(&mut history.parked_journeys);
        let gates = motion
            .tally
            .gates
            .iter_mut()
            .chain(history.former_exits.iter_mut().map(|(_, tally)| tally));
        let ordeals: &mut [Ordeal] =
            bytemuck::cast_slice_mut(&mut motion.ledger[..self.legend.ordeal_words as usize]);
        (people.map(|person| &mut person.due_step))
            .chain(journeys.flat_map(|journey| [&mut journey.entry_step, &mut journey.exit_step]))
            .chain(gates.flat_map(|gate| [&mut gate.first_step, &mut gate.last_step]))
            .chain(
                ordeals
                    .iter_mut()
                    .flat_map(|ordeal| [&mut ordeal.alarm_step, &mut ordeal.fall_step]),
            )
            .chain(motion.squares.iter_mut().map(|square| &mut square.occupied_until))
            .chain(history.counts.iter_mut().map(|[step, ..]| step))
            .chain([&mut self.step, &mut motion.step, &mut motion.tally.last_fall_step])
            .filter(|step| **step != NONE)
            .for_each(|step| *step = (f64::from(*step) * ratio - 1e-6).ceil() as u32);
    }
}

/// A snapshot, and the world that it is to go on in.
struct Transplant<'a> {
    old: &'a Snapshot,
    world: &'a World,
    legend: Legend,
    /// By new id.
    old_ids: Vec<Option<usize>>,
    /// By old gate and then by former exit, the new one of the same name.
    new_gates: Vec<u32>,
    former_exits: Vec<(String, GateTally)>,
    /// By new cell.
    old_cells: Vec<Option<usize>>,
}

impl<'a> Transplant<'a> {
    fn new(old: &'a Snapshot, world: &'a World) -> Self {
        let legend = Legend::of(world);
        let cells: HashMap<&[i32; 3], usize> = old.legend.cells.iter().zip(0..).collect();
        let gates = old.legend.gates.iter().cloned().zip(&old.motion.tally.gates);
        let former =
            old.history.former_exits.iter().map(|(name, tally)| ((true, name.clone()), tally));
        let mut former_exits = Vec::new();
        // A waypoint may share its name with a counter, which comes first.
        let find = |(gate, tally): ((bool, String), &GateTally)| match legend
            .gates
            .iter()
            .position(|other| *other == gate)
        {
            Some(index) => index as u32,
            None if gate.0 && tally.count > 0 => {
                former_exits.push((gate.1, *tally));
                (legend.gates.len() + former_exits.len() - 1) as u32
            }
            None => NONE,
        };
        Self {
            old_ids: legend
                .numbers
                .iter()
                .map(|number| old.legend.numbers.binary_search(number).ok())
                .collect(),
            new_gates: gates.chain(former).map(find).collect(),
            old_cells: legend.cells.iter().map(|cell| cells.get(cell).copied()).collect(),
            former_exits,
            legend,
            old,
            world,
        }
    }

    /// Everyone who is or was in the old run, by number, with routes that count legs. Who is not on
    /// the plan is `GONE`.
    fn records(&self) -> HashMap<u32, (Person, Journey)> {
        let (old, history) = (self.old, &self.old.history);
        let starts = old.roster.everyone();
        let parked = history
            .parked
            .iter()
            .zip(&history.parked_journeys)
            .map(|(person, journey)| (person.id, (*person, *journey)));
        let running = old
            .legend
            .numbers
            .iter()
            .zip(&old.motion.journeys)
            .map(|(&id, journey)| (id, (Person { id, ..Person::default() }, *journey)));
        let mut records: HashMap<_, _> = parked.chain(running).collect();
        for mut person in old.motion.people.iter().copied().filter(Person::is_inside) {
            let (journey, number) =
                (old.motion.journeys[person.id as usize], old.legend.numbers[person.id as usize]);
            person.renumber(number);
            person.set_whereabouts(
                person.state(),
                person.sheet(),
                person.route() - starts[number as usize].route(),
            );
            records.insert(number, (person, journey));
        }
        records
    }

    /// Takes those who go on out of `records`.
    fn people(&self, records: &mut HashMap<u32, (Person, Journey)>) -> (Vec<Person>, Vec<Journey>) {
        let (world, mut people) = (self.world, Vec::new());
        let mut journeys = Journey::all(world);
        for start in world.present.iter().chain(&world.queued) {
            let journey = &mut journeys[start.id as usize];
            let Some((mut person, so_far)) =
                records.remove(&self.legend.numbers[start.id as usize])
            else {
                if journey.entry_step != NONE {
                    journey.entry_step = self.old.step;
                    people.push(*start);
                }
                continue;
            };
            *journey = Journey {
                exit: self.new_gates.get(so_far.exit as usize).copied().unwrap_or(NONE),
                ..so_far
            };
            if person.is_inside() {
                person.renumber(start.id);
                person.set_whereabouts(
                    person.state(),
                    person.sheet(),
                    start.route() + person.route(),
                );
                people.push(person);
            }
        }
        (people, journeys)
    }

    /// Also undoes for each person what the new world has no cause for.
    fn ledger(&self, people: &mut [Person]) -> Vec<u32> {
        let (world, old) = (self.world, self.old);
        let mut ledger = vec![0; world.ledger.length];
        let (old_ordeals, old_maps) = old.motion.ledger.split_at(old.legend.ordeal_words as usize);
        let (ordeals, maps) = ledger.split_at_mut(world.ledger.ground as usize);
        copy_runs(ordeals, old_ordeals, &self.old_ids, ORDEAL_WORDS as usize);
        if old.legend.has_crush && self.legend.has_crush {
            for (new, old) in
                maps.chunks_mut(maps.len() / 2).zip(old_maps.chunks(old_maps.len() / 2))
            {
                copy_runs(new, old, &self.old_cells, NODES_PER_CELL);
            }
        }
        let ordeals: &mut [Ordeal] = bytemuck::cast_slice_mut(ordeals);
        for person in people {
            let ordeal = ordeals.get_mut(person.id as usize);
            let has_cause = match ordeal.as_ref().map(|ordeal| ordeal.cause) {
                Some(INJURED) => self.legend.has_crush,
                Some(CAUGHT) => world
                    .terrain
                    .danger_to(person)
                    .is_some_and(|danger| danger.burn_step <= old.step),
                _ => false,
            };
            if person.state() == FALLEN && !has_cause {
                person.set_whereabouts(PRESENT, person.sheet(), person.route());
                ordeal.into_iter().for_each(|ordeal| (ordeal.cause, ordeal.fall_step) = (0, 0));
            }
            person.panic *= f32::from(world.scenario.has_panic);
            person.load *= f32::from(world.scenario.has_crush);
        }
        ledger
    }

    /// What the exits have seen follows from the journeys, as people may have been taken out.
    fn tally(&mut self, people: &[Person], journeys: &[Journey]) -> Tally {
        let mut gates = GateTally::all(self.world);
        for (old, &new) in
            self.old.motion.tally.gates.iter().zip(&self.new_gates).filter(|(old, _)| old.count > 0)
        {
            if let Some(gate) =
                gates.get_mut(new as usize).filter(|_| !self.legend.gates[new as usize].0)
            {
                (gate.count, gate.first_step, gate.last_step) =
                    (old.count, old.first_step, old.last_step);
            }
        }
        gates.resize(
            gates.len() + self.former_exits.len(),
            GateTally { first_step: NONE, ..GateTally::default() },
        );
        for journey in journeys.iter().filter(|journey| journey.exit != NONE) {
            let gate = &mut gates[journey.exit as usize];
            gate.count += 1;
            (gate.first_step, gate.last_step) =
                (gate.first_step.min(journey.exit_step), gate.last_step.max(journey.exit_step));
        }
        let former = gates.split_off(self.legend.gates.len());
        self.former_exits
            .iter_mut()
            .zip(former)
            .for_each(|((_, tally), recounted)| *tally = recounted);
        let fallen = people.iter().filter(|person| person.state() == FALLEN).count() as u32;
        Tally {
            entered: journeys.iter().filter(|journey| journey.entry_step != NONE).count() as u32,
            evacuated: journeys.iter().filter(|journey| journey.exit != NONE).count() as u32,
            fallen,
            last_fall_step: if fallen > 0 { self.old.motion.tally.last_fall_step } else { 0 },
            gates,
        }
    }

    fn motion(
        &mut self,
        records: &mut HashMap<u32, (Person, Journey)>,
        before: Option<&World>,
    ) -> Result<Motion> {
        let (world, old) = (self.world, &self.old.motion);
        let (mut people, journeys) = self.people(records);
        let ledger = self.ledger(&mut people);
        world.move_aside(&mut people, before)?;
        world.seat(&mut people);

        let counters = world
            .scenario
            .gates
            .iter()
            .filter(|gate| matches!(gate.kind, GateKind::Door | GateKind::Counter));
        let words = counters.count().div_ceil(32);
        let mut counted = vec![0; journeys.len() * words];
        copy_runs(&mut counted, &old.counted, &self.old_ids, words);

        let mut inlets = world.inlets.clone();
        for inlet in &mut inlets {
            let queue = &world.queued[inlet.first as usize..inlet.end as usize];
            inlet.first += queue
                .partition_point(|person| journeys[person.id as usize].entry_step != NONE)
                as u32;
        }
        let mut squares = if old.squares.is_empty() { Vec::new() } else { world.squares() };
        let blank = squares.clone();
        copy_runs(&mut squares, &old.squares, &self.old_cells, SQUARES_PER_CELL as usize);
        for (square, Square { position, sheet, area, per_area, .. }) in
            squares.iter_mut().zip(blank)
        {
            *square = Square { position, sheet, area, per_area, ..*square };
        }
        let mut delays =
            vec![0; if old.routing.delays.is_empty() { 0 } else { world.lattice.node_count() }];
        copy_runs(&mut delays, &old.routing.delays, &self.old_cells, NODES_PER_CELL);
        let routing = RoutingState { delays, ..RoutingState::default() };
        Ok(Motion {
            step: self.old.step,
            tally: self.tally(&people, &journeys),
            people,
            journeys,
            counted,
            inlets,
            ledger,
            squares,
            routing,
        })
    }
}

/// Fills each run of `length` items from the old run that `sources` names for it.
fn copy_runs<T: Copy>(new: &mut [T], old: &[T], sources: &[Option<usize>], length: usize) {
    for (run, source) in new.chunks_mut(length.max(1)).zip(sources) {
        if let Some(source) =
            source.and_then(|source| old.get(source * length..(source + 1) * length))
        {
            run.copy_from_slice(source);
        }
    }
}

impl Simulation {
    /// Goes on under a changed scenario, which may only have added or dropped people at the end of its
    /// last crowds. The run itself is left as it is.
    #[cfg(feature = "viewer")]
    pub(crate) fn amended(
        &mut self,
        scenario: &crate::Scenario,
        what: &str,
        gpu: Option<&Gpu>,
    ) -> Result<Self> {
        let mut snapshot = self.snapshot()?;
        snapshot.rescale(scenario.dt);
        snapshot
            .history
            .edits
            .push(super::summary::Edit { time: self.time(), what: what.to_owned() });
        let earlier = crate::world::Earlier { roster: &snapshot.roster, step: snapshot.step };
        let world = Arc::new(World::carry_on(scenario, earlier, Some(&self.world))?);
        let mut amended = Self::transplanted(
            world,
            snapshot,
            scenario.parameters,
            Some(&self.world),
            gpu,
            self.workers.count(),
        )?;
        amended.scare()?;
        Ok(amended)
    }

    pub(super) fn transplanted(
        world: Arc<World>,
        mut snapshot: Snapshot,
        parameters: Parameters,
        before: Option<&World>,
        gpu: Option<&Gpu>,
        threads: usize,
    ) -> Result<Self> {
        let mut transplant = Transplant::new(&snapshot, &world);
        let mut records = transplant.records();
        let motion = transplant.motion(&mut records, before)?;
        let Transplant { legend, new_gates, former_exits, .. } = transplant;

        let (step, history) = (snapshot.step, &mut snapshot.history);
        let mut parked: Vec<_> =
            records.into_values().filter(|(person, _)| person.is_inside()).collect();
        parked.sort_by_key(|(person, _)| person.id);
        // Whoever is no longer drawn leaves their number to the next who is added.
        parked.retain(|(person, _)| person.id < world.crowd_sizes.iter().sum());
        (history.parked, history.parked_journeys) = parked.into_iter().unzip();
        history.former_exits = former_exits;
        history.counts.iter_mut().for_each(|[_, gate, _]| *gate = new_gates[*gate as usize]);
        history.counts.retain(|[_, gate, _]| *gate != NONE);
        let samples_of = |name| {
            Some(
                snapshot.samples[snapshot.legend.areas.iter().position(|other| other == name)?]
                    .clone(),
            )
        };

        let mut simulation = Self::unstarted(Arc::clone(&world), gpu, threads)?;
        simulation.apply_parameters(parameters);
        simulation.take_up(Snapshot {
            samples: legend.areas.iter().map(|name| samples_of(name).unwrap_or_default()).collect(),
            stall_watch: StallWatch::new(&world, simulation.timetable.last_step(), step),
            refresh_due: routing::first_refresh(&world).saturating_add(step),
            is_stalled: false,
            ways_renewed: None,
            legend,
            motion,
            ..snapshot
        })?;
        simulation.reroute()?;
        Ok(simulation)
    }
}
