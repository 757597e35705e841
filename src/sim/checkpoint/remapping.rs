//! Carries a run over into another world: one that was edited, or that another version laid out.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::snapshot::{IndexMap, Snapshot};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::model::records::columns::*;
use crate::model::records::*;
use crate::scenario::Parameters;
use crate::sim::backend::interface::{BackendState, Tally};
use crate::sim::backend::routing::{RoutingState, first_refresh};
use crate::sim::choice::minds::carry_over;
use crate::sim::clock::history::Correction;
use crate::sim::clock::simulation::Simulation;
use crate::sim::clock::stall::StallWatch;
use crate::sim::results::outcome::EntryAndExit;
use crate::world::World;

impl Snapshot {
    /// Counts every time in steps of `dt`, which panic makes shorter.
    pub(super) fn rescale(&mut self, dt: f64) {
        let ratio = std::mem::replace(&mut self.index_map.dt, dt) / dt;
        let (state, history) = (&mut self.state, &mut self.history);
        let people = Arc::make_mut(&mut self.initial_agents.present)
            .iter_mut()
            .chain(&mut self.initial_agents.queued)
            .chain(&mut state.people)
            .chain(&mut history.parked);
        let gates = state
            .tally
            .gates
            .iter_mut()
            .chain(history.former_exits.iter_mut().map(|(_, tally)| tally));
        (people.map(|person| &mut person.due_step))
            .chain(state.columns.words_of_kind(Kind::Step))
            .chain(history.parked_columns.words_of_kind(Kind::Step))
            .chain(gates.flat_map(|gate| [&mut gate.first_step, &mut gate.last_step]))
            .chain(
                Arc::make_mut(&mut state.map_cells)
                    .iter_mut()
                    .flat_map(|map_cell| [&mut map_cell.occupied_until, &mut map_cell.peak_step]),
            )
            .chain(history.counts.iter_mut().map(|[step, ..]| step))
            .chain([&mut self.step, &mut state.step, &mut state.tally.last_fall_step])
            .filter(|step| **step != NONE)
            .for_each(|step| *step = (f64::from(*step) * ratio - 1e-6).ceil() as u32);
    }
}

/// All do but those who are out.
fn goes_on(person: &Person) -> bool {
    !matches!(person.state, GONE | LEAVING)
}

/// Where the snapshot has someone's separate columns.
#[derive(Clone, Copy)]
enum Row {
    Running(usize),
    Parked(usize),
}

/// Everyone who is or was in the old run, by number, with routes that count legs. Who is not on the
/// plan is `GONE`.
type Records = HashMap<u32, (Person, Row)>;

/// A snapshot, and the world that it is to go on in.
struct Remapping<'a> {
    old: &'a Snapshot,
    world: &'a World,
    index_map: IndexMap,
    /// By old gate and then by former exit, the new one of the same name.
    new_gates: Vec<u32>,
    former_exits: Vec<(String, GateTally)>,
    /// By new cell.
    old_cells: Vec<Option<usize>>,
}

impl<'a> Remapping<'a> {
    fn new(old: &'a Snapshot, world: &'a World) -> Self {
        let index_map = IndexMap::of(world);
        let cells: HashMap<&[i32; 3], usize> = old.index_map.cells.iter().zip(0..).collect();
        let gates = old.index_map.gates.iter().cloned().zip(&old.state.tally.gates);
        let former =
            old.history.former_exits.iter().map(|(name, tally)| ((true, name.clone()), tally));
        let mut former_exits = Vec::new();
        // A waypoint may share its name with a counter, which comes first.
        let find = |(gate, tally): ((bool, String), &GateTally)| match index_map
            .gates
            .iter()
            .position(|other| *other == gate)
        {
            Some(index) => index as u32,
            None if gate.0 && tally.count > 0 => {
                former_exits.push((gate.1, *tally));
                (index_map.gates.len() + former_exits.len() - 1) as u32
            }
            None => NONE,
        };
        Self {
            new_gates: gates.chain(former).map(find).collect(),
            old_cells: index_map.cells.iter().map(|cell| cells.get(cell).copied()).collect(),
            former_exits,
            index_map,
            old,
            world,
        }
    }

    fn records(&self) -> Records {
        let (old, starts) = (self.old, self.old.initial_agents.everyone());
        let parked = old
            .history
            .parked
            .iter()
            .enumerate()
            .map(|(row, person)| (person.id, (*person, Row::Parked(row))));
        let running = old
            .index_map
            .numbers
            .iter()
            .enumerate()
            .map(|(row, &id)| (id, (Person { id, ..Person::default() }, Row::Running(row))));
        let mut records: Records = parked.chain(running).collect();
        for mut person in old.state.people.iter().copied().filter(goes_on) {
            let row = person.id as usize;
            let number = old.index_map.numbers[row];
            person.renumber(number);
            person.set_route(person.route() - starts[number as usize].route());
            records.insert(number, (person, Row::Running(row)));
        }
        records
    }

    /// Fills the rows of `columns` from those of the snapshot.
    fn copy_people(&self, columns: &mut Columns, rows: &[Option<Row>]) {
        let (old, history) = (self.old, &self.old.history);
        let (running, parked): (Vec<_>, Vec<_>) = rows
            .iter()
            .map(|row| match *row {
                Some(Row::Running(row)) => (Some(row), None),
                Some(Row::Parked(row)) => (None, Some(row)),
                None => (None, None),
            })
            .unzip();
        columns.copy_people(&old.state.columns, old.index_map.numbers.len(), &running);
        columns.copy_people(&history.parked_columns, history.parked.len(), &parked);
        for gate in columns.words_of_kind(Kind::Gate) {
            *gate = self.new_gates.get(*gate as usize).copied().unwrap_or(NONE);
        }
    }

    /// Keeps the past as it was: whoever is taken out has been inside until now, and whoever is put back has not.
    /// `left` are the records of those who do not go on.
    fn corrections(&self, left: &Records) -> Vec<Correction> {
        let (old, mut changes) = (self.old, BTreeMap::<u32, [i32; 2]>::new());
        let removed = left.values().filter_map(|(person, row)| match row {
            Row::Running(row) if goes_on(person) => Some((&old.state.columns, *row as u32, 1)),
            _ => None,
        });
        let returned =
            (0..).zip(&old.history.parked).filter(|(_, person)| !left.contains_key(&person.id));
        for (columns, row, sign) in
            removed.chain(returned.map(|(row, _)| (&old.history.parked_columns, row, -1)))
        {
            let entry = columns.of(ENTRY_STEP, row);
            let expected = if columns.of(ENTRY_INLET, row) == NONE { entry } else { 0 };
            for (which, from) in [entry, expected].into_iter().enumerate() {
                changes.entry(from).or_default()[which] += sign;
                changes.entry(old.step).or_default()[which] -= sign;
            }
        }
        let time_of = |step| self.world.scenario.time_of(step);
        changes
            .into_iter()
            .map(|(step, [inside, remaining])| Correction {
                time: time_of(step),
                inside,
                remaining,
            })
            .collect()
    }

    /// Those of `records` who were taken out while they were inside.
    fn parked(&self, records: Records) -> (Vec<Person>, Columns) {
        // Whoever is no longer drawn leaves their number to the next who is added.
        let drawn: u32 = self.world.crowd_sizes.iter().sum();
        let mut parked: Vec<_> = records
            .into_values()
            .filter(|(person, _)| goes_on(person) && person.id < drawn)
            .collect();
        parked.sort_by_key(|(person, _)| person.id);
        let (people, rows): (Vec<_>, Vec<_>) =
            parked.into_iter().map(|(person, row)| (person, Some(row))).unzip();
        let mut columns = Columns::new(&self.world.scenario, people.len(), 0);
        self.copy_people(&mut columns, &rows);
        (people, columns)
    }

    /// Takes those who go on out of `records`.
    fn people(&self, records: &mut Records) -> (Vec<Person>, Columns) {
        let (world, mut people) = (self.world, Vec::new());
        let (mut columns, mut rows) = (world.columns(), vec![None; world.head_count()]);
        for start in world.present.iter().chain(&world.queued) {
            let id = start.id as usize;
            let Some((mut person, row)) = records.remove(&self.index_map.numbers[id]) else {
                let entry_step = &mut columns.get_mut(ENTRY_STEP)[id];
                if *entry_step != NONE {
                    *entry_step = self.old.step;
                    people.push(*start);
                }
                continue;
            };
            rows[id] = Some(row);
            if goes_on(&person) {
                person.renumber(start.id);
                person.set_route(start.route() + person.route());
                people.push(person);
            }
        }
        self.copy_people(&mut columns, &rows);
        columns.copy_cells(
            &self.old.state.columns,
            self.old.index_map.cells.len(),
            &self.old_cells,
        );
        columns.overlay(&world.drawn);
        carry_over(world, &people, &mut columns);
        // The way of those who coast may no longer be clear.
        columns.get_mut(COASTS_UNTIL).fill(0);
        if self
            .new_gates
            .iter()
            .zip(0..world.scenario.exit_count() as u32)
            .any(|(new, old)| *new != old)
        {
            self.recall_exits(&mut columns);
        }
        (people, columns)
    }

    /// For exits that have other numbers than before: people keep the one that they have chosen.
    fn recall_exits(&self, columns: &mut Columns) {
        let (chosen, words) =
            (columns.get(CHOSEN_EXIT).to_vec(), self.world.scenario.exit_count().div_ceil(32));
        for (learnt, exit) in columns.get_mut(LEARNT_EXITS).chunks_mut(words.max(1)).zip(chosen) {
            learnt.fill(0);
            if let Some(word) = learnt.get_mut(exit as usize / 32) {
                *word = 1 << (exit % 32);
            }
        }
    }

    /// Undoes for each person what the new world has no cause for.
    fn undo_the_uncaused(&self, people: &mut [Person], columns: &mut Columns) {
        let world = self.world;
        for person in people {
            let has_cause = match columns.of(FALL_CAUSE, person.id) {
                INJURED => world.scenario.has_crush,
                CAUGHT if !world.scenario.hazards.is_empty() => {
                    world
                        .terrain
                        .flames_at(person.surface(), person.position, self.old.step, |_| false)
                        .distance
                        < person.radius
                }
                OVERCOME => world.scenario.fds.is_some(),
                _ => false,
            };
            if person.state == FALLEN && !has_cause {
                person.state = PRESENT;
                columns.reset(FALL_CAUSE, person.id);
                columns.reset(FALL_STEP, person.id);
            }
            person.panic *= f32::from(world.scenario.has_panic);
        }
    }

    /// What the exits have seen follows from the entries and exits, as people may have been taken out.
    fn tally(&mut self, people: &[Person], entries_and_exits: &[EntryAndExit]) -> Tally {
        let mut gates = GateTally::all(&self.world.scenario);
        for (old, &new) in
            self.old.state.tally.gates.iter().zip(&self.new_gates).filter(|(old, _)| old.count > 0)
        {
            if let Some(gate) =
                gates.get_mut(new as usize).filter(|_| !self.index_map.gates[new as usize].0)
            {
                (gate.count, gate.first_step, gate.last_step) =
                    (old.count, old.first_step, old.last_step);
            }
        }
        gates.resize(
            gates.len() + self.former_exits.len(),
            GateTally { first_step: NONE, ..GateTally::default() },
        );
        for entry_and_exit in
            entries_and_exits.iter().filter(|entry_and_exit| entry_and_exit.exit != NONE)
        {
            let gate = &mut gates[entry_and_exit.exit as usize];
            gate.count += 1;
            (gate.first_step, gate.last_step) = (
                gate.first_step.min(entry_and_exit.exit_step),
                gate.last_step.max(entry_and_exit.exit_step),
            );
        }
        let former = gates.split_off(self.index_map.gates.len());
        self.former_exits
            .iter_mut()
            .zip(former)
            .for_each(|((_, tally), recounted)| *tally = recounted);
        let fallen = people.iter().filter(|person| person.state == FALLEN).count() as u32;
        Tally {
            entered: entries_and_exits
                .iter()
                .filter(|entry_and_exit| entry_and_exit.entry_step != NONE)
                .count() as u32,
            evacuated: entries_and_exits
                .iter()
                .filter(|entry_and_exit| entry_and_exit.exit != NONE)
                .count() as u32,
            fallen,
            last_fall_step: if fallen > 0 { self.old.state.tally.last_fall_step } else { 0 },
            gates,
        }
    }

    fn state(&mut self, records: &mut Records, before: Option<&World>) -> Result<BackendState> {
        let (world, old) = (self.world, &self.old.state);
        let (mut people, mut columns) = self.people(records);
        self.undo_the_uncaused(&mut people, &mut columns);
        let entries_and_exits: Vec<_> = EntryAndExit::all(&columns).collect();
        // Those in a lift are off the floor.
        let riders = Vec::from_iter(people.extract_if(.., |person| person.state == RIDING));
        let is_same_plan = before.is_some_and(|before| {
            (before.scenario.to_toml(), before.round_steps)
                == (world.scenario.to_toml(), world.round_steps)
        });
        if !is_same_plan {
            world.venue().move_aside(&mut people, before.map(World::venue))?;
            world.venue().seat(&mut people);
        }
        people.extend(riders);

        let mut inlets = world.inlets.clone();
        for inlet in &mut inlets {
            let queue = &world.queued[inlet.first as usize..inlet.end as usize];
            inlet.first += queue
                .partition_point(|person| entries_and_exits[person.id as usize].entry_step != NONE)
                as u32;
        }
        let mut map_cells =
            if old.map_cells.is_empty() { Vec::new() } else { world.venue().map_cells() };
        let blank = map_cells.clone();
        copy_rows(&mut map_cells, &old.map_cells, &self.old_cells, MAP_CELLS_PER_CELL as usize);
        for (map_cell, MapCell { position, surface, area, per_area, .. }) in
            map_cells.iter_mut().zip(blank)
        {
            *map_cell = MapCell { position, surface, area, per_area, ..*map_cell };
        }
        let mut delays =
            vec![0; if old.routing.delays.is_empty() { 0 } else { world.lattice.node_count() }];
        copy_rows(&mut delays, &old.routing.delays, &self.old_cells, NODES_PER_CELL);
        let routing = RoutingState { delays, ..RoutingState::default() };
        Ok(BackendState {
            step: self.old.step,
            tally: self.tally(&people, &entries_and_exits),
            people,
            columns,
            inlets,
            map_cells: map_cells.into(),
            routing,
        })
    }
}

impl Simulation {
    pub(super) fn remapped(
        world: Arc<World>,
        mut snapshot: Snapshot,
        parameters: Parameters,
        before: Option<&World>,
        gpu: Option<&Gpu>,
        threads: usize,
    ) -> Result<Self> {
        let mut remapping = Remapping::new(&snapshot, &world);
        let mut records = remapping.records();
        let state = remapping.state(&mut records, before)?;
        let (corrections, parked) = (remapping.corrections(&records), remapping.parked(records));
        let Remapping { index_map, new_gates, former_exits, .. } = remapping;

        let (step, history) = (snapshot.step, &mut snapshot.history);
        (history.parked, history.parked_columns) = parked;
        history.former_exits = former_exits;
        history.corrections.extend(corrections);
        // Its people and its corner are those of the old world.
        history.replay = Default::default();
        history.counts.iter_mut().for_each(|[_, gate, _]| *gate = new_gates[*gate as usize]);
        history.counts.retain(|[_, gate, _]| *gate != NONE);
        let samples_of = |name| {
            Some(
                snapshot.samples
                    [snapshot.index_map.areas.iter().position(|other| other == name)?]
                .clone(),
            )
        };

        let last_stay = state
            .columns
            .get(UNTIL)
            .iter()
            .chain(state.people.iter().map(|it| &it.due_step))
            .max()
            .copied();
        let mut simulation = Self::unstarted(Arc::clone(&world), gpu, threads)?;
        simulation.apply_parameters(parameters);
        simulation.take_up(Snapshot {
            samples: index_map
                .areas
                .iter()
                .map(|name| samples_of(name).unwrap_or_default())
                .collect(),
            stall_watch: StallWatch::new(
                &world,
                simulation.timetable.last_step().max(last_stay),
                step,
            ),
            refresh_due: first_refresh(&world).saturating_add(step),
            is_stalled: false,
            costs_renewed: None,
            diversions: Default::default(),
            index_map,
            state,
            ..snapshot
        })?;
        simulation.reroute()?;
        simulation.operate(true)?;
        simulation.choose_ways(true)?;
        Ok(simulation)
    }
}
