//! Streams that meet. The limits on their times are ours, from measured flows.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec2;
use rstar::RTree;

use crate::error::Result;
use crate::model::records::Person;
use crate::sim::{Simulation, Status};
use crate::validate::finding::Findings;
use crate::validate::finding::Limit::Ours;
use crate::validate::rig::{Rig, evacuation_time, exit_times, run_until, set, sweep};
use crate::validate::statistics::{lane_order, largest, mean, means, smallest};

/// Metres: the depth of a chest, which is as near as two people come side on.
const BODY_DEPTH: f64 = 0.2;

/// A label, a scenario, its settings, and the most seconds that it may take.
type Meeting = (&'static str, &'static str, &'static [&'static str], f64);
const MEETINGS: [Meeting; 5] = [
    ("head-on in a street", "head-on", &[], 330.0),
    ("streets that cross", "streets-cross", &[], 280.0),
    ("a 2 m door both ways", "door-both-ways", &[], 130.0),
    ("crossed exits", "crossed-exits", &[], 95.0),
    ("up a stair against the stream", "up-against-the-stream", &[], 330.0),
];
const BY_DESIGN: Meeting = (
    "a 1 m door both ways",
    "door-both-ways",
    &["model.profile=design", "wall.1.gap.width=1"],
    700.0,
);

fn each<T: Send>(
    rig: &Rig,
    (_, scenario, settings, _): Meeting,
    measure: impl Fn(&mut Simulation) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    rig.each(scenario, &settings.iter().map(ToString::to_string).collect::<Vec<_>>(), measure)
}

/// What one run shows.
struct Watched {
    time: f64,
    /// Persons a second over the scenario's counter, in its busiest half minute.
    flow: f64,
    /// Metres between the two nearest centres, at any second.
    closest: f64,
    /// Of the first two crowds around the origin, from 40 to 80 s, across each of `AXES`.
    orders: [f64; 3],
    /// The percentage that the lesser of two equal crowds has among the first half who leave.
    lesser_share: f64,
}

/// Across lanes that run east, across ones that run north, and across stripes. Those lie square to the
/// bisector of the two directions.
const AXES: [Vec2; 3] = [Vec2::Y, Vec2::X, Vec2::splat(FRAC_1_SQRT_2)];

fn orders(simulation: &mut Simulation) -> Result<[f64; 3]> {
    /// Metres.
    const REACH: f32 = 3.0;
    let (people, world) = (simulation.people()?, &simulation.world);
    Ok(AXES.map(|axis| {
        let sided = |person: &Person| {
            let position = (world.plan.origin + person.position.as_dvec2()).as_vec2();
            let is_first = world.terrain.routes[person.route() as usize].crowd == 0;
            (position.abs().max_element() < REACH).then_some((position.dot(axis), is_first))
        };
        lane_order(&people.iter().filter_map(sided).collect::<Vec<_>>())
    }))
}

fn closest_approach(simulation: &mut Simulation) -> Result<f64> {
    let tree = RTree::bulk_load(simulation.agents()?.iter().map(|agent| agent.position).collect());
    // The nearest of all is the person themselves.
    let squares =
        tree.iter().filter_map(|&at| tree.nearest_neighbor_iter_with_distance_2(at).nth(1));
    Ok(squares.fold(f64::MAX, |least, (_, squared)| least.min(squared)).sqrt())
}

fn watch(simulation: &mut Simulation) -> Result<Watched> {
    let (mut closest, mut all_orders, mut counts) = (f64::MAX, Vec::new(), Vec::new());
    while run_until(simulation, simulation.time() + 1.0)? == Status::Running {
        closest = closest.min(closest_approach(simulation)?);
        counts.push(simulation.tally.gates.last().map_or(0, |counter| counter.count));
        if (40.0..=80.0).contains(&simulation.time()) {
            all_orders.push(orders(simulation)?);
        }
    }
    let times = exit_times(simulation)?;
    let (mut ids, half) = ((0..times.len()).collect::<Vec<_>>(), times.len() / 2);
    ids.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let share = mean(ids[..half].iter().map(|&id| f64::from(id < half)));
    Ok(Watched {
        time: evacuation_time(simulation)?,
        flow: largest(counts.windows(31).map(|span| f64::from(span[30] - span[0]) / 30.0)),
        closest,
        orders: means(&all_orders),
        lesser_share: 100.0 * share.min(1.0 - share),
    })
}

pub(super) fn meetings(rig: &Rig, found: &mut Findings) -> Result<()> {
    let runs = sweep(&MEETINGS, |meeting| each(rig, meeting, watch))?;
    let of = |meeting: usize, figure: fn(&Watched) -> f64| mean(runs[meeting].iter().map(figure));
    for (meeting, (label, .., most)) in MEETINGS.into_iter().enumerate() {
        found.at_most(Ours, &format!("{label}, s"), of(meeting, |run| run.time), most);
    }
    let [head_on, crossing, door] = [0, 1, 2];
    found.at_least(Ours, "lane order where two blocks met", of(head_on, |run| run.orders[0]), 0.6);
    let along_streets = of(crossing, |run| run.orders[0]).max(of(crossing, |run| run.orders[1]));
    let stripes = of(crossing, |run| run.orders[2]) / along_streets;
    found.at_least(Ours, "order in stripes at a crossing, against along a street", stripes, 1.2);
    let share = of(door, |run| run.lesser_share);
    found.at_least(
        Ours,
        "the lesser side's share of the first half through a door, %",
        share,
        30.0,
    );
    for (meeting, settings) in [
        (head_on, set!["crowd.2.count=0"].to_vec()),
        (crossing, set!["crowd.2.count=0"].to_vec()),
        (door, set!["crowd.a.count=300", "crowd.b.count=0"].to_vec()),
    ] {
        let (label, scenario, ..) = MEETINGS[meeting];
        let one_way = rig.mean(scenario, &settings, |simulation| Ok(watch(simulation)?.flow))?;
        let ratio = of(meeting, |run| run.flow) / one_way;
        found.at_most(Ours, &format!("{label}: flow against one-way"), ratio, 1.0);
    }
    let closest = smallest(runs.iter().flatten().map(|run| run.closest));
    found.at_least(Ours, "least distance between centres, m", closest, BODY_DEPTH);
    Ok(())
}

pub(super) fn by_design(rig: &Rig, found: &mut Findings) -> Result<()> {
    let (label, .., most) = BY_DESIGN;
    found.at_most(Ours, &format!("{label}, s"), mean(each(rig, BY_DESIGN, evacuation_time)?), most);
    Ok(())
}

pub(super) fn never_lock(rig: &Rig, found: &mut Findings) -> Result<()> {
    let rig = rig.with_seeds(5 * rig.seeds);
    let all = [&MEETINGS[..], &[BY_DESIGN]].concat();
    let times = sweep(&all, |meeting| each(&rig, meeting, evacuation_time))?;
    let locked = times.iter().flatten().filter(|time| time.is_nan()).count();
    let what = format!("runs that did not empty, of {} in each of the six", rig.seeds);
    found.within(Ours, &what, locked as f64, 0.0..=0.0);
    let longest: Vec<f64> = times.into_iter().map(largest).collect();
    found.report("the longest run of each, s", &longest, "");
    Ok(())
}
