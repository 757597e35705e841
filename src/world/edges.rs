//! Turns outlines and gates into the edges of each sheet.

use geo::{BooleanOps, BoundingRect, Intersects, LineString, MultiLineString, Rect};
use glam::{DVec2, Vec2};

use super::layout::{
    EXIT_DOOR, Edge, GATE_LINE, GATE_OUTLINE, JAMB, NONE, PORTAL, SIGHT, WALL, WINDOW,
};
use super::plan::{Plan, Surface, grown};
use super::scanline::{outline, point};
use crate::scenario::{Figure, Gate, GateKind, Reporter, Scenario};

/// Metres. An exit line this close to the floor's edge is a door in that edge.
const DOOR_SNAP: f32 = 0.3;
/// Metres. An exit door is a doorway as deep as those that the model is fitted to.
const DOORWAY_DEPTH: f32 = 0.5;
/// Metres within which two drawn lines are the same line.
const SAME_LINE: f32 = 0.01;

pub(super) fn build(scenario: &Scenario, plan: &Plan, report: &Reporter) -> Vec<Vec<Edge>> {
    let mut sheets: Vec<Vec<Edge>> = (plan.surfaces.iter())
        .map(|surface| edges_of(outline(&surface.walkable), WALL, NONE))
        .collect();
    let mut joins = Vec::new();
    for (sheet, surface) in plan.surfaces.iter().enumerate() {
        if let Some((bounds, axes)) = surface.wrap {
            wrap(&mut sheets[sheet], sheet as u32, bounds, axes);
        }
        let Some(flight) = surface.flight.map(|index| &scenario.flights[index]) else { continue };
        let corners = plan.points(&flight.corners);
        for (end, level, at) in [("foot", flight.corners.level, 0), ("head", flight.upper, 2)] {
            let Some(landing) = plan.sheet_of(level) else { continue };
            let line = Edge::new(corners[at].as_vec2(), corners[at + 1].as_vec2(), WALL, NONE);
            let openings = open_along(&mut sheets[landing], &line, PORTAL, sheet as u32);
            for opening in &openings {
                open_along(&mut sheets[sheet], opening, PORTAL, landing as u32);
            }
            if openings.is_empty() {
                let place = &flight.corners.place;
                let middle = plan.describe(landing, line.start.midpoint(line.end));
                let message = format!("the {end} of `{}` meets no floor at {middle}", place.key);
                report.error(place, message, "draw a floor or landing right up to it");
            }
            joins.push((sheet, landing, line));
        }
    }
    for (index, gate) in scenario.gates.iter().enumerate() {
        for (edges, surface) in sheets.iter_mut().zip(&plan.surfaces) {
            if surface.level == gate.shape.level {
                add_gate(edges, plan, surface, gate, index as u32);
            }
        }
    }
    sheets.iter_mut().for_each(add_jambs);
    // From a flight, people see and feel what stands on the landing.
    for (flight, landing, line) in joins {
        let beyond: Vec<Edge> = (sheets[landing].iter())
            .filter(|edge| edge.kind != PORTAL)
            .filter_map(|edge| part_beyond(edge, &line))
            .collect();
        sheets[flight].extend(beyond);
    }
    sheets
}

fn edges_of(segments: impl Iterator<Item = [DVec2; 2]>, kind: u32, link: u32) -> Vec<Edge> {
    segments
        .map(|[start, end]| Edge::new(start.as_vec2(), end.as_vec2(), kind, link))
        .filter(|edge| edge.start != edge.end)
        .collect()
}

fn segments(line: &LineString) -> impl Iterator<Item = [DVec2; 2]> {
    line.lines().map(|line| [point(line.start), point(line.end)])
}

/// The stretch of `wall` that lies beside `line` and no further than `tolerance` from it.
fn stretch_beside(wall: &Edge, line: &Edge, tolerance: f32) -> Option<Edge> {
    let (along, across) = (wall.end - wall.start, line.end - line.start);
    if wall.kind != WALL || along.normalize().dot(across.normalize()).abs() < 0.7 {
        return None;
    }
    let [mut start, mut end] = [line.start, line.end].map(|point| wall.closest_point(point));
    if (end - start).dot(along) < 0.0 {
        (start, end) = (end, start);
    }
    // Leave no crumb of wall at either end.
    let snapped = |point: Vec2, to: Vec2| if point.distance(to) < 1e-3 { to } else { point };
    let stretch = Edge { start: snapped(start, wall.start), end: snapped(end, wall.end), ..*wall };
    let is_near = line.distance(start).max(line.distance(end)) <= tolerance;
    (is_near && start.distance(end) > 1e-3).then_some(stretch)
}

/// Replaces a stretch of the wall `edges[index]` with `opening`.
fn cut(edges: &mut Vec<Edge>, index: usize, opening: Edge) {
    let wall = std::mem::replace(&mut edges[index], opening);
    let rest = [Edge { end: opening.start, ..wall }, Edge { start: opening.end, ..wall }];
    edges.extend(rest.into_iter().filter(|edge| edge.start != edge.end));
}

/// Opens the walls that lie on `line`, and returns the openings.
fn open_along(edges: &mut Vec<Edge>, line: &Edge, kind: u32, link: u32) -> Vec<Edge> {
    let mut openings = Vec::new();
    for index in 0..edges.len() {
        if let Some(stretch) = stretch_beside(&edges[index], line, SAME_LINE) {
            let opening = Edge { kind, link, shift: line.shift, ..stretch };
            cut(edges, index, opening);
            openings.push(opening);
        }
    }
    openings
}

fn wrap(edges: &mut Vec<Edge>, sheet: u32, bounds: Rect, axes: [bool; 2]) {
    let (min, max) = (point(bounds.min()).as_vec2(), point(bounds.max()).as_vec2());
    let corners = [min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)];
    let sides = [0, 1, 2, 3].map(|side| {
        let (start, end) = (corners[side], corners[(side + 1) % 4]);
        let shift = (end - start).perp().normalize() * (max - min);
        Edge { shift, ..Edge::new(start, end, PORTAL, sheet) }
    });
    // An obstacle at one end blocks the other end too, so only stretches open at both are portals.
    for (side, far) in [(1, 3), (0, 2)].into_iter().filter(|(side, _)| axes[1 - side]) {
        let far_stretches: Vec<Edge> =
            edges.iter().filter_map(|wall| stretch_beside(wall, &sides[far], SAME_LINE)).collect();
        let image = |edge: &Edge, by: Vec2| Edge {
            start: edge.start + by,
            end: edge.end + by,
            shift: -by,
            ..*edge
        };
        for stretch in far_stretches {
            for opening in open_along(edges, &image(&stretch, sides[far].shift), PORTAL, sheet) {
                open_along(edges, &image(&opening, sides[side].shift), PORTAL, sheet);
            }
        }
    }
    if axes != [true; 2] {
        return;
    }
    // A step or a glance across a corner passes the lines of two sides, one beyond its end.
    for portal in edges.iter_mut().filter(|edge| edge.kind == PORTAL) {
        let overhang = (portal.end - portal.start).normalize() * SIGHT;
        let is_corner = |point: Vec2| corners.iter().any(|c| c.distance(point) < SAME_LINE);
        portal.start -= if is_corner(portal.start) { overhang } else { Vec2::ZERO };
        portal.end += if is_corner(portal.end) { overhang } else { Vec2::ZERO };
    }
    for (side, next) in sides.iter().zip(sides.iter().cycle().skip(1)) {
        let overhang = (side.end - side.start).normalize() * SIGHT;
        let window = Edge::new(side.end - overhang, side.end + overhang, WINDOW, sheet);
        edges.push(Edge { shift: side.shift + next.shift, ..window });
    }
}

fn add_gate(edges: &mut Vec<Edge>, plan: &Plan, surface: &Surface, gate: &Gate, index: u32) {
    let figure = plan.local(&gate.shape);
    let is_on_flight = surface.flight.is_some();
    // Flights stack, so a gate at the end of one must not catch the end of the next one up.
    if is_on_flight {
        let interior = grown(&surface.walkable, -0.05);
        match &figure {
            Figure::Line(line) if line.intersects(&interior) => {}
            Figure::Area(area) if area.intersects(&interior) => {}
            _ => return,
        }
    }
    let opens_walls = gate.kind == GateKind::Exit && !is_on_flight;
    if let Figure::Line(line) = &figure {
        let lines = edges_of(segments(line), GATE_LINE, index);
        if !(opens_walls && open_exit_door(edges, surface, &lines)) {
            edges.extend(lines);
        }
        return;
    }
    let area = plan.area(&gate.shape);
    if opens_walls {
        // An area that only touches the floor, or is thinner than a body, is reached through these.
        let reach = grown(&area, f64::from(SAME_LINE) / 4.0);
        let as_line = |edge: &Edge| {
            LineString::from([edge.start, edge.end].map(|p| p.as_dvec2().to_array()).to_vec())
        };
        let nearby: MultiLineString = (edges.iter().filter(|edge| edge.kind == WALL).map(as_line))
            .filter(|line| {
                line.bounding_rect()
                    .zip(reach.bounding_rect())
                    .is_some_and(|(a, b)| a.intersects(&b))
            })
            .collect();
        for line in edges_of(reach.clip(&nearby, false).iter().flat_map(segments), WALL, NONE) {
            if line.start.distance(line.end) > SAME_LINE {
                open_along(edges, &line, EXIT_DOOR, index);
            }
        }
    }
    edges.extend(edges_of(outline(&area), GATE_OUTLINE, index));
}

/// Makes a door of the floor's edge beside an exit line, unless the line crosses open floor.
fn open_exit_door(edges: &mut Vec<Edge>, surface: &Surface, lines: &[Edge]) -> bool {
    let mut doors: Vec<(f32, Edge)> = Vec::new();
    for line in lines {
        for stretch in edges.iter().filter_map(|wall| stretch_beside(wall, line, DOOR_SNAP)) {
            let middle = stretch.start.midpoint(stretch.end);
            let foot = line.closest_point(middle);
            let inset = (foot - middle).normalize_or_zero() * 1e-3;
            let is_hidden = middle.distance(foot) > 2e-3
                && (edges.iter().filter(|edge| edge.kind == WALL))
                    .any(|wall| wall.is_crossed(middle + inset, foot - inset));
            if !is_hidden {
                doors.push((middle.distance(foot), stretch));
            }
        }
    }
    let nearest = doors.iter().map(|(distance, _)| *distance).fold(f32::MAX, f32::min);
    doors.retain(|(distance, _)| *distance < nearest + DOOR_SNAP / 2.0);
    // A line across a doorway often overshoots into the walls; that must not widen the doorway.
    const SAMPLE_SPACING: f32 = 0.1;
    let is_beside_door = |point: Vec2| {
        doors.iter().any(|(_, door)| {
            let along = (door.end - door.start).normalize();
            (door.closest_point(point) - point).dot(along).abs() < SAMPLE_SPACING / 2.0
        })
    };
    let samples = lines.iter().flat_map(|line| {
        let count = (line.start.distance(line.end) / SAMPLE_SPACING).ceil();
        (0..count as u32).map(move |n| line.start.lerp(line.end, (n as f32 + 0.5) / count))
    });
    let mut in_the_open =
        samples.filter(|&at| !is_beside_door(at) && surface.scanline.contains(at.as_dvec2()));
    if doors.is_empty() || in_the_open.nth(2).is_some() {
        return false;
    }
    for (_, door) in doors {
        let is_own_wall = |wall: &Edge| (wall.end - wall.start).dot(door.end - door.start) > 0.0;
        for index in 0..edges.len() {
            let stretch = stretch_beside(&edges[index], &door, 2e-3).filter(is_own_wall);
            if let Some(stretch) = stretch {
                cut(edges, index, Edge { kind: EXIT_DOOR, link: lines[0].link, ..stretch });
            }
        }
    }
    true
}

fn add_jambs(edges: &mut Vec<Edge>) {
    let doors: Vec<Edge> = edges.iter().filter(|edge| edge.kind == EXIT_DOOR).copied().collect();
    for door in &doors {
        let outward = -(door.end - door.start).perp().normalize() * DOORWAY_DEPTH;
        for end in [door.start, door.end] {
            if doors.iter().filter(|other| other.distance(end) < SAME_LINE).count() == 1 {
                edges.push(Edge::new(end, end + outward, JAMB, NONE));
            }
        }
    }
}

/// The part of a landing's edge that is beyond the end `line` of a flight, and within sight of it.
fn part_beyond(edge: &Edge, line: &Edge) -> Option<Edge> {
    let length = line.start.distance(line.end);
    let along = (line.end - line.start) / length;
    let (mut from, mut to) = (0.0_f32, 1.0_f32);
    let bounds = [(along, -SIGHT, length + SIGHT), (-along.perp(), -SAME_LINE, SIGHT)];
    for (axis, low, high) in bounds {
        let [start, end] = [edge.start, edge.end].map(|point| (point - line.start).dot(axis));
        if start.max(end) < low || start.min(end) > high {
            return None;
        }
        if start != end {
            let [first, second] = [low, high].map(|bound| (bound - start) / (end - start));
            (from, to) = (from.max(first.min(second)), to.min(first.max(second)));
        }
    }
    let [start, end] = [from, to].map(|share| edge.start.lerp(edge.end, share));
    (to > from && start.distance(end) > 2.0 * SAME_LINE).then_some(Edge { start, end, ..*edge })
}
