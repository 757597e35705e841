//! The plan as it is walked on, for whoever draws it.

use geo::orient::Direction;
use geo::{CoordsIter, Orient, Translate};

use crate::scenario::{Figure, Gate, GateKind};
use crate::sim::Simulation;
use crate::world::World;

/// A whole storey, with the landings and flights that lead down from it. Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Storey {
    /// Its number.
    pub level: i32,
    /// The closed outlines of where people can walk: anticlockwise, and clockwise round a hole.
    pub outlines: Vec<Vec<[f64; 2]>>,
    /// Its exits, doors, counters and other named places.
    pub markings: Vec<Marking>,
}

/// A named line or area on a storey.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marking {
    /// As a scenario calls it, such as `exit`.
    pub kind: &'static str,
    /// Its name.
    pub name: String,
    /// One line, or an area's outlines.
    pub lines: Vec<Vec<[f64; 2]>>,
}

fn points(line: &impl CoordsIter<Scalar = f64>) -> Vec<[f64; 2]> {
    line.coords_iter().map(Into::into).collect()
}

fn outlines(area: &geo::MultiPolygon) -> Vec<Vec<[f64; 2]>> {
    let area = area.orient(Direction::Default);
    area.iter()
        .flat_map(|it| [it.exterior()].into_iter().chain(it.interiors()))
        .map(points)
        .collect()
}

fn marking(gate: &Gate) -> Marking {
    let lines = match &gate.shape.figure {
        Figure::Area(area) => outlines(area),
        Figure::Line(line) => vec![points(line)],
        Figure::Points(places) => vec![points(places)],
    };
    Marking { kind: gate.kind.key(), name: gate.name.clone(), lines }
}

pub(super) fn storeys(world: &World) -> Vec<Storey> {
    let (origin, gates) = (world.plan.origin, &world.scenario.gates);
    let storey = |(panel, level)| {
        let is_here = |gate: &&Gate| {
            gate.kind != GateKind::Belt && world.panel_of(gate.shape.level) == Some(panel)
        };
        Storey {
            level,
            outlines: outlines(&world.floor_of_storey(panel).translate(origin.x, origin.y)),
            markings: gates.iter().filter(is_here).map(marking).collect(),
        }
    };
    (0..).zip(world.storeys()).map(storey).collect()
}

impl Simulation {
    /// From the lowest up.
    pub fn storeys(&self) -> Vec<Storey> {
        storeys(&self.world)
    }
}
