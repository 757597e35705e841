//! The results of a run, as `summary.json` holds them.

use std::collections::BTreeMap;

use glam::Vec2;
use serde::Serialize;

use super::assessment::Assessment;
use super::by_hand::HandCalculation;
use super::facilities::{self, CrowdResult, LiftResult, ServiceResult, ZoneResult, tidy};
use super::fire::FireResult;
use super::location::{Location, location};
use super::maps::Maps;
use super::outcome::{EntryAndExit, Outcome, Outcomes};
use super::route_choice::RouteChoice;
use super::stall_cause::{Stall, diagnose};
use super::state_hash::state_hash;
use crate::error::Result;
use crate::model::records::columns::*;
use crate::model::records::{GateTally, NONE, Person};
use crate::model::steering::constants::TURBULENT;
use crate::scenario::{GateKind, Scenario};
use crate::sim::clock::history::Edit;
use crate::sim::clock::simulation::Simulation;
use crate::sim::clock::status::Status;
use crate::world::World;

/// The version of the result files.
const FORMAT: u32 = 1;
/// Metres: the side of the squares in which those who remain are counted.
const CLUSTER_SIDE: f32 = 10.0;
const MOST_CLUSTERS: usize = 10;

/// The people who passed an exit, door or counter.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Passage {
    /// Each person counts once.
    pub count: u32,
    /// Seconds.
    pub first: Option<f64>,
    /// Seconds.
    pub last: Option<f64>,
    /// Persons a second: (count - 1)/(last - first).
    pub flow: Option<f64>,
}

/// Why people are not out. The causes add up to `remaining`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Causes {
    /// Of an inflow, and not due yet.
    pub not_arrived: u32,
    /// Of an inflow and due, but with no room to enter.
    pub waiting_to_enter: u32,
    /// Still within their `delay`.
    pub not_started: u32,
    /// Cut off by hazards, or by closed doors or exits.
    pub trapped: u32,
    /// Walking or queueing.
    pub on_the_way: u32,
    /// Fallen under the load of the crowd.
    pub injured: u32,
    /// Reached by a hazard.
    pub caught: u32,
    /// In a zone of their itinerary.
    pub staying: u32,
    /// Of an inflow, and still outside at the alarm, after which nobody enters.
    pub turned_away: u32,
    /// Stopped by a toxic dose or a heat dose.
    pub overcome: u32,
}

impl Causes {
    pub(crate) fn fallen(&self) -> u32 {
        self.injured + self.caught + self.overcome
    }
}

/// The kinds of item that results list by name.
const WITH_RESULTS: [&str; 11] = [
    "exit",
    "door",
    "counter",
    "escalator",
    "crowd",
    "seats",
    "service",
    "zone",
    "lift",
    "refuge",
    "area",
];

/// The worst of one measure of danger.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Peak {
    /// The most that anyone met.
    pub value: f64,
    /// Where; `None` if it is zero.
    pub at: Option<Location>,
    /// The value from which it counts as dangerous.
    pub threshold: f64,
    /// People who met more than that.
    pub people_over: u32,
}

/// How hard the crowd pressed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Crush {
    /// Newtons a metre of a body's circumference.
    pub load: Peak,
    /// Density times the variance of velocity, per square second.
    pub turbulence: Peak,
}

/// People who remain near one place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cluster {
    /// How many.
    pub count: u32,
    /// Metres; where the one nearest their middle stands.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// On a stair or ramp, the level of its foot.
    pub level: f64,
}

/// Seconds until a share of everyone was out; `None` if so many never were.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Milestones {
    /// 50 %.
    pub p50: Option<f64>,
    /// 90 %.
    pub p90: Option<f64>,
    /// 95 %.
    pub p95: Option<f64>,
    /// 100 %.
    pub p100: Option<f64>,
}

impl Milestones {
    fn of(exit_times: &[f64], everyone: usize) -> Self {
        let [p50, p90, p95, p100] =
            [50, 90, 95, 100].map(|percent| time_until(percent, exit_times, everyone));
        Self { p50, p90, p95, p100 }
    }
}

/// The evacuation, counted from the alarm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Alarm {
    /// Seconds from the start at which it sounded.
    pub time: f64,
    /// People who were not yet safe then.
    pub inside: u32,
    /// Seconds from then until the last of them was; `None` unless all are.
    pub evacuation_time: Option<f64>,
    /// The same for half of them, nine tenths and so on.
    pub time_until_out: Milestones,
}

/// The results of a run so far. Times are in seconds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the result files.
    pub format: u32,
    /// Throng's version.
    pub version: String,
    /// The scenario's name.
    pub name: String,
    /// How the run ended.
    pub status: Status,
    /// `None` without `[assessment]`.
    pub assessment: Option<Assessment>,
    /// The movement model.
    pub model: String,
    /// `measured` or `design`.
    pub profile: String,
    /// Whether all that steers people is as `throng validate` ran it.
    pub validated: bool,
    /// Whether the run was changed while under way. If so, its scenario does not repeat it.
    pub edited: bool,
    /// Those changes, in order.
    pub edits: Vec<Edit>,
    /// `gpu` or `cpu`.
    pub backend: String,
    /// The device, in words.
    pub adapter: String,
    /// The seed of all random numbers.
    pub seed: u64,
    /// Everyone the scenario asks for.
    pub agents: u32,
    /// Those who are safe: they left by an exit, or wait in a refuge.
    pub evacuated: u32,
    /// Those of them who wait in a refuge.
    pub in_refuge: u32,
    /// Always `agents - evacuated`.
    pub remaining: u32,
    /// Why they remain.
    pub remaining_by_cause: Causes,
    /// Where most of them are, largest first.
    pub remaining_at: Vec<Cluster>,
    /// Why and where; `None` unless the run has stalled.
    pub stall: Option<Stall>,
    /// When the last person was safe; `None` unless everyone who came is.
    pub evacuation_time: Option<f64>,
    /// When the last of those who left did so.
    pub last_exit_time: Option<f64>,
    /// When half, nine tenths and so on were out.
    pub time_until_out: Milestones,
    /// `None` unless one has sounded.
    pub alarm: Option<Alarm>,
    /// People whose panic ever passed a half; `None` if panic is off.
    pub panicked: Option<u32>,
    /// `None` unless the scenario measures it.
    pub crush: Option<Crush>,
    /// `None` without `[fds]`.
    pub fire: Option<FireResult>,
    /// `None` if nobody has a route.
    pub route_choice: Option<RouteChoice>,
    /// Since the start.
    pub simulated_time: f64,
    /// Steps taken.
    pub steps: u32,
    /// People present, summed over the steps.
    pub agent_steps: u64,
    /// Wall clock before the first step.
    pub setup_seconds: f64,
    /// Wall clock from the first step until the last had finished.
    pub step_seconds: f64,
    /// Equal for two runs only if everyone's state and exit are equal to the bit.
    pub state_hash: String,
    /// By name.
    pub exits: BTreeMap<String, Passage>,
    /// Counters and inner doors, by name.
    pub counters: BTreeMap<String, Passage>,
    /// By name.
    pub crowds: BTreeMap<String, CrowdResult>,
    /// By name.
    pub services: BTreeMap<String, ServiceResult>,
    /// By name.
    pub zones: BTreeMap<String, ZoneResult>,
    /// By name.
    pub lifts: BTreeMap<String, LiftResult>,
    /// By name.
    pub refuges: BTreeMap<String, Passage>,
    /// For each event with a condition, by name: when it happened.
    pub triggered: BTreeMap<String, Vec<f64>>,
    /// The `source_id` of each item with results that has one, by its kind and name, such as `exit.main`.
    pub source_ids: BTreeMap<String, String>,
}

impl Simulation {
    /// Present and deleted ones, in order of the index by which the column `EXIT` names them.
    pub(crate) fn exits(&self) -> impl Iterator<Item = (u32, &String)> {
        let gates = &self.world.scenario.gates;
        let present = (0..).zip(gates).filter(|(_, gate)| gate.kind == GateKind::Exit);
        let former = self.history.former_exits.iter().map(|(name, _)| name);
        present.map(|(index, gate)| (index, &gate.name)).chain((gates.len() as u32..).zip(former))
    }

    /// By exit, the persons a second that people expect of it.
    pub(crate) fn capacities(&self) -> Vec<f64> {
        let exits = &self.world.bottlenecks.all[..self.world.scenario.exit_count()];
        exits
            .iter()
            .map(|exit| exit.capacity(&self.world.terrain.surfaces, &self.parameters).into())
            .collect()
    }

    /// The results so far. With `[assessment]`, the first call after the run has ended also runs it under the
    /// other profile, which takes as long again.
    pub fn summary(&mut self) -> Result<Summary> {
        let is_assessed = self.world.scenario.targets.is_some();
        let by_hand = if is_assessed { self.hand_calculations()? } else { Vec::new() };
        self.summary_with(&by_hand)
    }

    /// The same, for whoever has the hand calculations already.
    pub(crate) fn summary_with(&mut self, by_hand: &[HandCalculation]) -> Result<Summary> {
        let profiles = self.readings_of_both()?;
        let assessment = (!profiles.is_empty()).then(|| {
            Assessment::new(&self.world.scenario, &profiles, HandCalculation::longest(by_hand))
        });
        Ok(Summary { assessment: assessment.flatten(), ..self.summary_without_assessment()? })
    }

    pub(crate) fn summary_without_assessment(&mut self) -> Result<Summary> {
        let maps = self.world.fds_fire.is_some().then(|| Maps::new(self)).transpose()?;
        let Outcomes { people, entries_and_exits, columns, outcomes } = self.outcomes()?;
        let crush = self.world.scenario.has_crush.then(|| self.crush(&columns)).transpose()?;
        let (world, step, evacuated) = (&self.world, self.step, self.tally.evacuated);
        let scenario = &world.scenario;
        let exit_times = exit_times(scenario, &entries_and_exits, None);
        let (operations, is_evacuated) = (&self.operations, self.status == Status::Evacuated);
        let alarm = operations.alarm.map(|time| {
            let later = Vec::from_iter(
                exit_times.iter().filter(|&&exit| exit > time).map(|exit| tidy(exit - time)),
            );
            let inside = self.people_inside() + later.len() as u32;
            let evacuation_time = is_evacuated.then(|| tidy(self.time() - time));
            Alarm {
                time,
                inside,
                evacuation_time,
                time_until_out: Milestones::of(&later, inside as usize),
            }
        });
        let times_of = |name: &String| {
            operations.fired.iter().filter(|(_, own)| own == name).map(|(time, _)| *time).collect()
        };
        let conditional = scenario.events.iter().filter(|event| event.when.is_some());
        let passages = |kinds: &[GateKind]| -> BTreeMap<String, Passage> {
            let gates = scenario
                .gates
                .iter()
                .zip(&self.tally.gates)
                .filter(|(gate, _)| kinds.contains(&gate.kind));
            gates.map(|(gate, tally)| (gate.name.clone(), passage(scenario, tally))).collect()
        };
        let mut exits = passages(&[GateKind::Exit]);
        exits.extend(
            self.history
                .former_exits
                .iter()
                .map(|(name, tally)| (name.clone(), passage(scenario, tally))),
        );
        let steps_present = |entry_and_exit: &EntryAndExit| {
            entry_and_exit.exit_step.min(step).saturating_sub(entry_and_exit.entry_step)
        };
        Ok(Summary {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            name: scenario.name.clone(),
            status: self.status,
            assessment: None,
            fire: maps.and_then(|maps| self.fire_result(&columns, &maps)),
            model: scenario.model.name().to_owned(),
            // A checkpoint of an earlier release brings that one's parameters.
            validated: scenario.is_validated()
                && !self.history.is_tuned
                && self.parameters == scenario.parameters,
            edited: !self.history.edits.is_empty(),
            edits: self.history.edits.clone(),
            profile: scenario.profile.name().to_owned(),
            backend: if self.adapter.is_some() { "gpu" } else { "cpu" }.to_owned(),
            adapter: self.device(),
            seed: scenario.seed,
            agents: entries_and_exits.len() as u32,
            evacuated,
            in_refuge: scenario
                .gates_of(GateKind::Refuge)
                .map(|gate| self.tally.gates[gate].count)
                .sum(),
            remaining: entries_and_exits.len() as u32 - evacuated,
            remaining_by_cause: causes(&outcomes),
            remaining_at: clusters(world, &people),
            stall: (self.status == Status::Stalled)
                .then(|| diagnose(world, &people, operations.alarm.is_some()))
                .flatten(),
            evacuation_time: is_evacuated.then(|| self.time()),
            last_exit_time: exit_times.last().copied(),
            time_until_out: Milestones::of(&exit_times, self.expected() as usize),
            alarm,
            panicked: scenario
                .has_panic
                .then(|| columns.get(PEAK_PANIC).iter().filter(|&&peak| peak > 0.5).count() as u32),
            crush,
            route_choice: RouteChoice::of(world, &self.parameters, &columns),
            simulated_time: self.time(),
            steps: step,
            agent_steps: entries_and_exits
                .iter()
                .map(|entry_and_exit| u64::from(steps_present(entry_and_exit)))
                .sum(),
            setup_seconds: self.setup_time.as_secs_f64(),
            step_seconds: self.step_time.as_secs_f64(),
            state_hash: format!("{:016x}", state_hash(&people, &columns)),
            exits,
            counters: passages(&[GateKind::Door, GateKind::Counter]),
            crowds: facilities::crowds(world, &entries_and_exits, operations.alarm),
            services: facilities::services(scenario, operations),
            zones: facilities::zones(scenario, operations),
            lifts: facilities::lifts(scenario, operations),
            refuges: passages(&[GateKind::Refuge]),
            source_ids: (scenario.source_ids.clone().into_iter())
                .filter(|(key, _)| {
                    key.split('.').next().is_some_and(|kind| WITH_RESULTS.contains(&kind))
                })
                .collect(),
            triggered: conditional
                .map(|event| (event.name.clone(), times_of(&event.name)))
                .collect(),
        })
    }

    fn crush(&mut self, columns: &Columns) -> Result<Crush> {
        let injury_load = self.parameters.injury_load;
        let mut peak = |by_node: Column<f32>, peaks: &[f32], threshold: f32| -> Result<Peak> {
            let met = (0..).zip(self.column(by_node)?).filter(|(_, value)| *value > 0.0);
            let worst = met.max_by(|a, b| a.1.total_cmp(&b.1));
            let (world, lattice) = (&self.world, &self.world.lattice);
            let tidy = |value: f32| (f64::from(value) * 1e4).round() / 1e4;
            Ok(Peak {
                value: tidy(peaks.iter().copied().fold(0.0, f32::max)),
                at: worst.map(|(node, _)| {
                    location(world, lattice.surface_of(node), lattice.position(node))
                }),
                threshold: tidy(threshold),
                people_over: peaks.iter().filter(|&&peak| peak > threshold).count() as u32,
            })
        };
        Ok(Crush {
            load: peak(NODE_LOAD, columns.get(PEAK_LOAD), injury_load)?,
            turbulence: peak(NODE_TURBULENCE, columns.get(PEAK_TURBULENCE), TURBULENT)?,
        })
    }
}

/// When people left, by one exit or by any, in order.
pub(crate) fn exit_times(
    scenario: &Scenario,
    entries_and_exits: &[EntryAndExit],
    exit: Option<u32>,
) -> Vec<f64> {
    let left = entries_and_exits.iter().filter(|entry_and_exit| {
        entry_and_exit.exit != NONE && exit.is_none_or(|exit| exit == entry_and_exit.exit)
    });
    let mut steps: Vec<u32> = left.map(|entry_and_exit| entry_and_exit.exit_step).collect();
    steps.sort_unstable();
    steps.into_iter().map(|step| scenario.time_of(step)).collect()
}

/// When so many of `everyone` were out, if they ever were.
pub(crate) fn time_until(percent: usize, exit_times: &[f64], everyone: usize) -> Option<f64> {
    match (everyone * percent).div_ceil(100) {
        0 => Some(0.0),
        count => exit_times.get(count - 1).copied(),
    }
}

fn passage(scenario: &Scenario, tally: &GateTally) -> Passage {
    let [first, last] = [tally.first_step, tally.last_step]
        .map(|step| (tally.count > 0).then(|| scenario.time_of(step)));
    let span = first.zip(last).map(|(first, last)| last - first).filter(|span| *span > 0.0);
    Passage {
        count: tally.count,
        first,
        last,
        flow: span.map(|span| f64::from(tally.count - 1) / span),
    }
}

fn causes(outcomes: &[Outcome]) -> Causes {
    let count =
        |wanted: Outcome| outcomes.iter().filter(|&&outcome| outcome == wanted).count() as u32;
    Causes {
        not_arrived: count(Outcome::NotArrived),
        waiting_to_enter: count(Outcome::WaitingToEnter),
        not_started: count(Outcome::NotStarted),
        trapped: count(Outcome::Trapped),
        on_the_way: count(Outcome::OnTheWay),
        injured: count(Outcome::Injured),
        caught: count(Outcome::Caught),
        overcome: count(Outcome::Overcome),
        staying: count(Outcome::Staying),
        turned_away: count(Outcome::TurnedAway),
    }
}

fn clusters(world: &World, people: &[Person]) -> Vec<Cluster> {
    let mut squares: BTreeMap<(u32, [i32; 2]), Vec<Vec2>> = BTreeMap::new();
    for person in people {
        let square = (person.position / CLUSTER_SIDE).round().as_ivec2().to_array();
        squares.entry((person.surface(), square)).or_default().push(person.position);
    }
    let cluster = |((surface, _), members): ((u32, [i32; 2]), Vec<Vec2>)| {
        let middle = members.iter().sum::<Vec2>() / members.len() as f32;
        let nearest =
            members.iter().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
        let Location { x, y, level } = location(world, surface, *nearest.unwrap_or(&middle));
        Cluster { count: members.len() as u32, x, y, level }
    };
    let mut clusters: Vec<Cluster> = squares.into_iter().map(cluster).collect();
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.count));
    clusters.truncate(MOST_CLUSTERS);
    clusters
}
