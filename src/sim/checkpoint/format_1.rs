//! Reads checkpoints of format 1, which were one record in postcard and LZ4.
//!
//! Postcard goes by the order of fields, and lists were the bytes of their structs. So the records of
//! that format are spelled out here, and never change.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use glam::Vec2;
use serde::Deserialize;

use super::sections::{damaged, decompress, from_bytes};
use super::snapshot::{IndexMap, Snapshot};
use crate::model::records::columns::*;
use crate::model::records::{GateTally, Inlet, MapCell, NONE, Person};
use crate::sim::backend::interface::{BackendState, Tally};
use crate::sim::backend::routing::{RoutingState, Staleness};
use crate::sim::clock::history::{Edit, History};
use crate::sim::clock::measurement::Sample;
use crate::sim::clock::stall::{Mark, StallWatch};
use crate::world::InitialAgents;

#[derive(Deserialize)]
struct OldSnapshot<'a> {
    scenario: String,
    parameters: Vec<(String, f32)>,
    fingerprint: u64,
    dt: f64,
    cells: &'a [u8],
    gates: Vec<(bool, String)>,
    areas: Vec<String>,
    numbers: &'a [u8],
    /// Words at the start of `words` that are by person, seven each.
    exposure_words: u32,
    has_crush: bool,
    crowd_sizes: Vec<u32>,
    initial_people: &'a [u8],
    initial_queues: &'a [u8],
    initial_inlets: &'a [u8],
    step: u32,
    is_stalled: bool,
    refresh_due: u32,
    costs_renewed: Option<(u32, f32)>,
    /// Its step due, interval, patience, last progress, people passed, and marks.
    stall_watch: (u32, u32, u32, u32, [u32; 2], BTreeMap<u32, OldMark>),
    samples: Vec<Vec<OldSample>>,
    edits: Vec<(f64, String)>,
    is_tuned: bool,
    has_maps: bool,
    former_exits: Vec<(String, OldGate)>,
    parked: &'a [u8],
    parked_entries_and_exits: &'a [u8],
    counts: &'a [u8],
    step_time: Duration,
    backend_step: u32,
    people: &'a [u8],
    /// Entered, evacuated, fallen, and the step of the last fall.
    tally: [u32; 4],
    gate_tallies: Vec<OldGate>,
    entries_and_exits: &'a [u8],
    counted: &'a [u8],
    inlets: &'a [u8],
    /// See `add_words`.
    words: &'a [u8],
    map_cells: &'a [u8],
    fields: &'a [u8],
    next_fields: &'a [u8],
    delays: &'a [u8],
    has_new_costs: bool,
    holds_delays: bool,
}

type OldMark = (u32, [f32; 2], f32);
type OldSample = (f64, u32, f64, Option<[f64; 2]>, Option<f64>, Option<f64>);
type OldGate = ([u32; 5], f32, f32, u32);

/// Where a person's sixteen words had their load and their id.
const LOAD_WORD: usize = 11;
const ID_WORD: usize = 12;

/// Below the state, in two bits.
fn surface_and_route(word: u32) -> u32 {
    word & 0x3fff_ffff
}

fn people(bytes: &[u8]) -> io::Result<Vec<Person>> {
    let person = |words: [u32; 16]| {
        let number = |at: usize| f32::from_bits(words[at]);
        let [position, velocity, heading] =
            [0, 2, 4].map(|at| Vec2::new(number(at), number(at + 1)));
        let [radius, panic, desired_speed, speed_ratio, remaining] = [6, 7, 8, 9, 10].map(number);
        let [.., id, place, due_step, group] = words;
        let (state, surface_and_route) = (place >> 30, surface_and_route(place));
        Person {
            position,
            velocity,
            heading,
            radius,
            panic,
            desired_speed,
            speed_ratio,
            remaining,
            due_step,
            id,
            state,
            surface_and_route,
            group,
        }
    };
    Ok(from_bytes(bytes)?.into_iter().map(person).collect())
}

/// An inlet had only its queue and its turn. The rest follows from the people in that queue.
fn inlets(bytes: &[u8], queued: &[Person], crowd_sizes: &[u32]) -> io::Result<Vec<Inlet>> {
    let crowd_ends: Vec<u32> = crowd_sizes
        .iter()
        .scan(0, |end, size| {
            *end += size;
            Some(*end)
        })
        .collect();
    let crowd_of = |inlet: &[u32; 4]| {
        let first = queued.get(inlet[0] as usize).map_or(NONE, |person| person.id);
        crowd_ends.partition_point(|&end| end <= first)
    };
    let mut inlets = Vec::new();
    for source in from_bytes(bytes)?.chunk_by(|a, b| crowd_of(a) == crowd_of(b)) {
        let everyone = source[0][0] as usize..source[source.len() - 1][1] as usize;
        let everyone =
            queued.get(everyone).ok_or_else(|| damaged("an inflow has lost its people"))?;
        let radius = everyone.iter().map(|person| person.radius).fold(0.0, f32::max);
        let (source_first, source_end) =
            (inlets.len() as u32, (inlets.len() + source.len()) as u32);
        inlets.extend(source.iter().map(|&[first, end, turn, turns]| {
            let own = queued[first as usize..end as usize].first().copied().unwrap_or_default();
            let (position, surface, radius) =
                (own.position, own.surface(), if first < end { radius } else { 0.0 });
            Inlet {
                position,
                surface,
                radius,
                first,
                end,
                source_first,
                source_end,
                turn,
                turns,
                ..Inlet::default()
            }
        }));
    }
    Ok(inlets)
}

fn map_cell(words: [u32; 12]) -> MapCell {
    let [x, y, _, area, per_area, density, peak, sum, sum_of_squares, held_up, ..] =
        words.map(f32::from_bits);
    let [_, _, surface, .., congested, occupied_until] = words;
    MapCell {
        position: Vec2::new(x, y),
        surface,
        area,
        per_area,
        density,
        peak,
        sum,
        sum_of_squares,
        held_up,
        congested,
        occupied_until,
        ..MapCell::default()
    }
}

fn gate(
    ([count, first_step, last_step, passes, request], credit, allowance, open): OldGate,
) -> GateTally {
    GateTally {
        count,
        first_step,
        last_step,
        passes,
        request,
        credit,
        allowance,
        open,
        held: 0,
        has_queue: 0,
    }
}

fn sample((time, people, density, speeds, polarisation, spacing): OldSample) -> Sample {
    Sample { time, people, density, speeds, polarisation, spacing }
}

/// Deals words that were interleaved to the columns with these indices.
fn deal(words: &[u32], indices: &[usize], columns: &mut Columns) {
    for (place, &index) in indices.iter().enumerate() {
        columns.0[index] = words.iter().skip(place).step_by(indices.len()).copied().collect();
    }
}

fn entries_and_exits(bytes: &[u8]) -> io::Result<Columns> {
    let mut columns = Columns::default();
    deal(&from_bytes(bytes)?, &[ENTRY_STEP.index, EXIT_STEP.index, EXIT.index], &mut columns);
    Ok(columns)
}

impl OldSnapshot<'_> {
    /// `words` had what had befallen each person, then the model's lists by place, and then the floor
    /// field's two words for each person.
    fn add_words(&self, columns: &mut Columns) -> io::Result<()> {
        let (words, people) = (from_bytes::<u32>(self.words)?, columns.get(EXIT).len());
        let too_short = || damaged("its lists differ in length");
        let (by_person, mut by_place) =
            words.split_at_checked(self.exposure_words as usize).ok_or_else(too_short)?;
        let numbers =
            [TURBULENCE, PEAK_TURBULENCE, PEAK_LOAD, PEAK_PANIC].map(|column| column.index);
        deal(
            by_person,
            &[&numbers[..], &[ALARM_STEP.index, FALL_STEP.index, FALL_CAUSE.index]].concat(),
            columns,
        );
        // Zero stood for never, and an alarm was noted at the end of its step.
        columns.get_mut(ALARM_STEP).iter_mut().for_each(|step| *step = step.wrapping_sub(1));
        columns
            .get_mut(FALL_STEP)
            .iter_mut()
            .filter(|step| **step == 0)
            .for_each(|step| *step = NONE);

        let document: toml_edit::DocumentMut = self.scenario.parse().map_err(damaged)?;
        let lists: &[usize] =
            match document.get("model").and_then(|model| model.get("kind")?.as_str()) {
                Some("biocrowds") => &[MARKER_CLAIM.index],
                Some("floor-field") => {
                    let own;
                    (by_place, own) = by_place
                        .split_at(by_place.len().checked_sub(2 * people).ok_or_else(too_short)?);
                    deal(own, &[METRES_OWED.index, CLAIMED_SITE.index], columns);
                    &[SITE_CLAIMS.index, EVEN_TRACE.index, ODD_TRACE.index]
                }
                _ => &[NODE_LOAD.index, NODE_TURBULENCE.index],
            };
        for (&index, list) in
            lists.iter().zip(by_place.chunks((by_place.len() / lists.len()).max(1)))
        {
            columns.0[index] = list.to_vec();
        }
        Ok(())
    }

    fn columns(&self) -> io::Result<Columns> {
        let mut columns = entries_and_exits(self.entries_and_exits)?;
        columns.0[COUNTED.index] = from_bytes(self.counted)?;
        self.add_words(&mut columns)?;
        if self.has_crush {
            let mut loads = vec![0; columns.get(EXIT).len()];
            for words in from_bytes::<[u32; 16]>(self.people)? {
                let load = loads.get_mut(words[ID_WORD] as usize);
                *load.ok_or_else(|| damaged("it holds someone who is not of its run"))? =
                    words[LOAD_WORD];
            }
            columns.0[LOAD.index] = loads;
        }
        Ok(columns)
    }
}

/// From the part after the label.
pub(super) fn read(part: &[u8]) -> io::Result<Snapshot> {
    let bytes = decompress(part)?;
    let old: OldSnapshot = postcard::from_bytes(&bytes).map_err(damaged)?;
    let [entered, evacuated, fallen, last_fall_step] = old.tally;
    let queued = people(old.initial_queues)?;
    let initial_inlets = inlets(old.initial_inlets, &queued, &old.crowd_sizes)?;
    let queues = from_bytes::<[u32; 4]>(old.inlets)?.into_iter().zip(&initial_inlets);
    let state = BackendState {
        step: old.backend_step,
        people: people(old.people)?,
        columns: old.columns()?,
        tally: Tally {
            entered,
            evacuated,
            fallen,
            last_fall_step,
            gates: old.gate_tallies.into_iter().map(gate).collect(),
        },
        inlets: queues.map(|([first, end, ..], inlet)| Inlet { first, end, ..*inlet }).collect(),
        map_cells: Vec::from_iter(from_bytes(old.map_cells)?.into_iter().map(map_cell)).into(),
        routing: RoutingState {
            fields: from_bytes(old.fields)?.into(),
            next_fields: from_bytes(old.next_fields)?.into(),
            delays: from_bytes(old.delays)?,
            staleness: Staleness {
                has_new_costs: old.has_new_costs,
                holds_delays: old.holds_delays,
            },
        },
    };
    let (due, interval, patience, progress_until, passed, marks) = old.stall_watch;
    let mark = |(id, (place, position, least_remaining)): (u32, OldMark)| {
        let (surface, route) = (surface_and_route(place) >> 16, place & 0xffff);
        (id, Mark { surface, route, position, least_remaining })
    };
    let marks = marks.into_iter().map(mark).collect();
    Ok(Snapshot {
        operations: Default::default(),
        diversions: Default::default(),
        control: Default::default(),
        scenario: old.scenario,
        parameters: old.parameters,
        index_map: IndexMap {
            fingerprint: old.fingerprint,
            salt: old.words.len() as u64 / 4,
            dt: old.dt,
            cells: from_bytes(old.cells)?,
            gates: old.gates,
            areas: old.areas,
            numbers: from_bytes(old.numbers)?,
        },
        initial_agents: InitialAgents {
            sizes: old.crowd_sizes,
            present: people(old.initial_people)?.into(),
            queued,
            inlets: initial_inlets,
        },
        step: old.step,
        is_stalled: old.is_stalled,
        refresh_due: old.refresh_due,
        costs_renewed: old.costs_renewed,
        stall_watch: StallWatch { due, interval, patience, progress_until, passed, marks },
        samples: old
            .samples
            .into_iter()
            .map(|series| series.into_iter().map(sample).collect())
            .collect(),
        history: History {
            edits: old.edits.into_iter().map(|(time, what)| Edit { time, what }).collect(),
            is_tuned: old.is_tuned,
            has_maps: old.has_maps,
            former_exits: old
                .former_exits
                .into_iter()
                .map(|(name, tally)| (name, gate(tally)))
                .collect(),
            parked: people(old.parked)?,
            parked_columns: entries_and_exits(old.parked_entries_and_exits)?,
            counts: from_bytes(old.counts)?,
            ..History::default()
        },
        step_time: old.step_time,
        state,
    })
}
