//! A fire from FDS, laid over the nodes of the plan.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::Coord;
use glam::{IVec2, Vec2};

use crate::fds::{Probe, Quantity, Sampling, Stream};
use crate::model::records::{NEAREST_FIRST, NODE_SPACING, Person};
use crate::model::terrain::node_nearest_to;
use crate::scenario::{Fds, Level, Reporter};
use crate::world::grid::venue::Venue;

/// Metres by which a slice may lie above or below `fds.height` on a storey.
const OFF_HEIGHT: f64 = 0.5;
/// Metres below `fds.height` from which a slice misses smoke that people would meet.
pub(super) const TOO_LOW: f64 = 0.25;
/// Stairs, landings and stands have no slices of their own. They take the next one up, within so many metres.
const BETWEEN_STOREYS: f64 = 3.75;
const MOST_NAMED: usize = 4;

/// The floor of one level for which a quantity was not computed, though it was elsewhere.
pub(crate) struct Gap {
    pub level: Level,
    /// Square metres: of the gap, and of the level.
    pub areas: [f64; 2],
    /// A place in it, in the scenario's coordinates.
    pub at: [f64; 2],
    pub quantities: Vec<Quantity>,
}

pub(crate) struct FdsFire {
    pub sampling: Arc<Sampling>,
    /// By probe. Those just off the floor are among them, as they are the nearest to some people.
    pub nodes: Vec<u32>,
    /// By probe: whether every quantity that the fire has was computed there.
    pub is_covered: Vec<bool>,
    pub gaps: Vec<Gap>,
    /// Seconds of the run between which it was computed.
    pub times: [f64; 2],
}

fn probes(venue: Venue, fds: &Fds) -> (Vec<u32>, Vec<Probe>) {
    let Venue { scenario, plan, terrain, lattice, .. } = venue;
    let as_written = scenario.to_written();
    let probe = |node: u32| {
        let (surface, own) = (lattice.surface_of(node), node_nearest_to(lattice.position(node)));
        let around = NEAREST_FIRST.map(|step| own + IVec2::from(step));
        let mut around = around.into_iter().filter_map(|near| terrain.node_index(surface, near));
        let mut person = Person::default();
        person.place(surface, lattice.position(around.find(|&near| lattice.is_walkable(near))?));
        let at =
            as_written.apply(Coord::from((plan.origin + person.position.as_dvec2()).to_array()));
        let floor = f64::from(terrain.elevation(&person)) - fds.offset[2];
        let (walkable, head) = (&plan.walkable_areas[surface as usize], floor + fds.height);
        let heights = match walkable.flight.is_none() && walkable.level.number().fract() == 0.0 {
            true => [(head - OFF_HEIGHT).max(floor) - 1e-3, head + OFF_HEIGHT + 1e-3],
            false => [(head - TOO_LOW).max(floor), head + BETWEEN_STOREYS],
        };
        Some((
            node,
            Probe { position: [at.x - fds.offset[0], at.y - fds.offset[1], head], heights },
        ))
    };
    (0..lattice.node_count() as u32).filter_map(probe).unzip()
}

/// Such as "a, b and 3 more".
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let mut names = Vec::from_iter(names.iter().map(|name| name.as_ref().to_owned()));
    if names.len() > MOST_NAMED + 1 {
        let more = names.drain(MOST_NAMED..).count();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

impl FdsFire {
    /// `None` without `[fds]`, or with an error.
    pub fn new(venue: Venue, report: &Reporter) -> Option<Self> {
        let fds = venue.scenario.fds.as_ref()?;
        let (nodes, probes) = probes(venue, fds);
        let sampling = match Sampling::new(&fds.case, &probes, fds.visibility_factor as f32) {
            Ok(sampling) => Arc::new(sampling),
            Err(cause) => {
                report.error(
                    &fds.place,
                    format!("cannot read {cause}"),
                    "copy the file again, or run FDS again",
                );
                return None;
            }
        };
        if sampling.channels.is_empty() {
            let (message, help) = match &sampling.missing[..] {
                [] => (
                    format!(
                        "no slice of {} lies {} m above the floor: {}",
                        fds.case.file,
                        fds.height,
                        fds.case.extent()
                    ),
                    "check `height`, `offset` and the levels' elevations; or add `&SLCF PBZ=...` to the deck",
                ),
                missing => (
                    format!(
                        "{} lists slices that are missing or empty: {}",
                        fds.case.file,
                        listed(missing)
                    ),
                    "copy the .sf files beside it",
                ),
            };
            report.error(&fds.place, message, help);
            return None;
        }
        let is_covered =
            |probe: usize| sampling.channels.iter().all(|channel| channel.covers(probe));
        let [first, last] = sampling.times();
        let mut fire = Self {
            is_covered: (0..nodes.len()).map(is_covered).collect(),
            // Before ignition the air is as it is then.
            times: [if first <= 1.0 { f64::MIN } else { first }, last]
                .map(|time| time - fds.time_offset),
            gaps: Vec::new(),
            sampling,
            nodes,
        };
        fire.gaps = fire.find_gaps(venue);
        Some(fire)
    }

    fn find_gaps(&self, venue: Venue) -> Vec<Gap> {
        let Venue { plan, lattice, .. } = venue;
        let mut levels: BTreeMap<Level, (usize, Vec<usize>)> = BTreeMap::new();
        for (probe, &node) in
            self.nodes.iter().enumerate().filter(|(_, node)| lattice.is_on_floor(**node))
        {
            let level = plan.walkable_areas[lattice.surface_of(node) as usize].level;
            let (count, lacking) = levels.entry(level).or_default();
            *count += 1;
            lacking.extend((!self.is_covered[probe]).then_some(probe));
        }
        let gap = |(level, (count, lacking)): (Level, (usize, Vec<usize>))| {
            let at: Vec2 = lattice.position(self.nodes[*lacking.get(lacking.len() / 2)?]);
            let channels = self.sampling.channels.iter();
            let missed =
                channels.filter(|channel| lacking.iter().any(|&probe| !channel.covers(probe)));
            Some(Gap {
                level,
                areas: [lacking.len(), count]
                    .map(|nodes| nodes as f64 * f64::from(NODE_SPACING).powi(2)),
                at: (plan.origin + at.as_dvec2()).to_array(),
                quantities: missed.map(|channel| channel.quantity).collect(),
            })
        };
        levels.into_iter().filter_map(gap).collect()
    }

    pub fn stream(&self) -> Stream {
        Stream::new(&self.sampling)
    }
}
