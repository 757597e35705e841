//! The plan as triangles and lines.

use bytemuck::{Pod, Zeroable};
use geo::{BooleanOps, MultiPolygon, TriangulateEarcut};
use glam::Vec2;

use super::palette::{self, Colour};
use crate::model::records::{EXIT_DOOR, GATE_CLOSED, GATE_LINE, GATE_OUTLINE, WALL};
use crate::scenario::GateKind;
use crate::world::World;
use crate::world::geometry::plan::WalkableArea;
use crate::world::geometry::scanline::{outline, point};

/// Metres.
const TREAD_DEPTH: f32 = 0.3;
/// Metres, of its arrow.
const SIGN_LENGTH: f32 = 0.8;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct FillVertex {
    position: Vec2,
    surface: u32,
    colour: Colour,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Stroke {
    ends: [Vec2; 2],
    surface: u32,
    colour: Colour,
    /// Metres, and the fewest pixels.
    width: [f32; 2],
}

fn fill(area: &MultiPolygon, surface: usize, colour: Colour) -> Vec<FillVertex> {
    let corners = area
        .iter()
        .flat_map(|polygon| polygon.earcut_triangles())
        .flat_map(|triangle| triangle.to_array());
    corners
        .map(|corner| FillVertex {
            position: point(corner).as_vec2(),
            surface: surface as u32,
            colour,
        })
        .collect()
}

pub(super) fn floors(world: &World) -> Vec<FillVertex> {
    let colour = |walkable: &WalkableArea| {
        if walkable.flight.is_some() { palette::FLIGHT } else { palette::FLOOR }
    };
    world
        .plan
        .walkable_areas
        .iter()
        .enumerate()
        .flat_map(|(surface, walkable)| fill(&walkable.polygons, surface, colour(walkable)))
        .collect()
}

pub(super) fn exit_areas(world: &World) -> Vec<FillVertex> {
    let (plan, exits) =
        (&world.plan, world.scenario.gates.iter().filter(|gate| gate.kind == GateKind::Exit));
    let areas = exits
        .filter_map(|exit| Some((plan.area(&exit.shape), plan.surface_of(exit.shape.level)?)))
        .filter(|(area, _)| !area.0.is_empty());
    areas
        .flat_map(|(area, surface)| {
            fill(
                &area.intersection(&plan.walkable_areas[surface].polygons),
                surface,
                palette::EXIT_AREA,
            )
        })
        .collect()
}

pub(super) fn strokes(world: &World, gate_states: &[u32]) -> Vec<Stroke> {
    let (plan, scenario) = (&world.plan, &world.scenario);
    let mut strokes = Vec::new();
    for (surface, walkable) in (0..).zip(&plan.walkable_areas) {
        let Some(flight) =
            walkable.flight.map(|index| &scenario.flights[index]).filter(|flight| flight.is_stair)
        else {
            continue;
        };
        let corners: Vec<Vec2> =
            plan.points(&flight.corners).iter().map(|corner| corner.as_vec2()).collect();
        let treads = (corners[0].distance(corners[3]) / TREAD_DEPTH).round().max(1.0);
        strokes.extend((0..=treads as u32).map(|tread| {
            let ends = [(0, 3), (1, 2)]
                .map(|(foot, head)| corners[foot].lerp(corners[head], tread as f32 / treads));
            Stroke { ends, surface, colour: palette::TREAD, width: [0.03, 0.3] }
        }));
    }
    for area in &scenario.areas {
        let surface = plan.surface_of(area.shape.level).unwrap_or_default() as u32;
        let stroke = |ends: [glam::DVec2; 2]| Stroke {
            ends: ends.map(|end| end.as_vec2()),
            surface,
            colour: palette::MARKING,
            width: [0.02, 1.0],
        };
        strokes.extend(outline(&plan.area(&area.shape)).map(stroke));
    }
    for sign in &world.signs {
        let (tip, back) =
            (sign.position + sign.direction * SIGN_LENGTH / 2.0, -sign.direction * SIGN_LENGTH);
        let tails = [back, (back + back.perp()) / 3.0, (back - back.perp()) / 3.0];
        strokes.extend(tails.map(|tail| Stroke {
            ends: [tip, tip + tail],
            surface: sign.surface,
            colour: palette::EXIT,
            width: [0.06, 1.0],
        }));
    }
    for kinds in [&[WALL][..], &[EXIT_DOOR, GATE_LINE, GATE_OUTLINE]] {
        for (surface, edge) in
            world.edges_by_surface().filter(|(_, edge)| kinds.contains(&edge.kind))
        {
            let gate = scenario
                .gates
                .get(edge.link as usize)
                .map(|gate| (gate.kind, gate_states[edge.link as usize]));
            let (colour, width) = match gate {
                None => (palette::WALL, [0.03, 0.7]),
                Some((_, GATE_CLOSED)) => (palette::CLOSED, [0.14, 3.0]),
                Some((GateKind::Exit, _)) if edge.kind == GATE_OUTLINE => {
                    (palette::EXIT, [0.03, 1.0])
                }
                Some((GateKind::Exit, _)) => (palette::EXIT, [0.14, 3.0]),
                Some((GateKind::Door, _)) => (palette::DOOR, [0.05, 1.0]),
                Some(_) => (palette::MARKING, [0.03, 1.0]),
            };
            strokes.push(Stroke { ends: [edge.start, edge.end], surface, colour, width });
        }
    }
    strokes
}
