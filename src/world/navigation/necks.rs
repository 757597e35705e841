//! Finds where a floor narrows, as most doors are only gaps in a wall.

use std::collections::HashSet;

use glam::Vec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::model::records::{Edge, NONE, WALL};
use crate::world::geometry::gap_blockers::NARROWEST_ROUTE;
use crate::world::geometry::scanline::point;
use crate::world::grid::venue::Venue;

/// Metres. The queue at a wider gap is left to the delays of the travel-time field.
const WIDEST: f32 = 6.0;
/// Degrees by which the outline turns at a corner. A curve has none.
const SHARP: f32 = 20.0;
/// Cosine. Rounding must not hide a neck that is square to its walls.
const SQUARE: f32 = 0.05;
/// Share of its width by which the middle of a neck is clear of walls. A line that only grazes one is none.
const CLEAR: f32 = 0.2;
/// Metres from the walls, from which one looks along a neck.
const OFF_THE_WALL: f32 = 0.02;

/// A point of the outline, with those before and after it.
type Corner = [Vec2; 3];

/// Whether no wall at the corner leads closer to `target`.
fn is_nearest([before, at, after]: Corner, target: Vec2) -> bool {
    let toward = (target - at).normalize();
    [before, after].iter().all(|far| (*far - at).normalize_or_zero().dot(toward) < SQUARE)
}

/// Of two that cross, as at a junction, the narrower stays. Both would make a way round where there is none.
fn uncrossed(mut necks: Vec<[Vec2; 2]>) -> Vec<[Vec2; 2]> {
    necks.sort_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
    let mut kept: RTree<Line<[f32; 2]>> = RTree::new();
    necks.retain(|&[start, end]| {
        let drawn_in = Edge::new(
            start.move_towards(end, OFF_THE_WALL),
            end.move_towards(start, OFF_THE_WALL),
            WALL,
            NONE,
        );
        let near = kept.locate_within_distance(
            start.midpoint(end).to_array(),
            start.distance_squared(end) / 4.0,
        );
        let is_crossed =
            near.into_iter().any(|other| drawn_in.is_crossed(other.from.into(), other.to.into()));
        if !is_crossed {
            kept.insert(Line::new(drawn_in.start.to_array(), drawn_in.end.to_array()));
        }
        !is_crossed
    });
    necks
}

/// Whether no wall lies across a neck. It is tried a little to either side, as the end of a wall may lie
/// in line with it, and then rounding would decide.
fn is_open(venue: Venue, surface: u32, [start, end]: [Vec2; 2]) -> bool {
    let along = (end - start).normalize() * OFF_THE_WALL;
    [along.perp(), -along.perp()]
        .into_iter()
        .any(|aside| venue.has_clear_line(surface, start + along + aside, end - along + aside))
}

/// Each is the shortest line from a corner that juts into the floor to a wall that faces it.
pub(super) fn find(venue: Venue, surface: u32) -> Vec<[Vec2; 2]> {
    let polygons = venue.plan.walkable_areas[surface as usize].polygons.iter();
    let rings = polygons.flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
    // Each wall, with the points before and after it.
    let mut walls: Vec<[Vec2; 4]> = Vec::new();
    for ring in rings {
        let points: Vec<Vec2> = ring.0.iter().skip(1).map(|at| point(*at).as_vec2()).collect();
        let at = |index: usize| points[index % points.len()];
        walls.extend((0..points.len()).map(|first| [0, 1, 2, 3].map(|ahead| at(first + ahead))));
    }
    let line = |(index, wall): (usize, &[Vec2; 4])| {
        GeomWithData::new(Line::new(wall[1].to_array(), wall[2].to_array()), index)
    };
    let tree = RTree::bulk_load(
        walls.iter().enumerate().filter(|(_, wall)| wall[1] != wall[2]).map(line).collect(),
    );
    let (mut necks, mut known) = (Vec::new(), HashSet::new());
    for &[before, at, after, _] in &walls {
        if (at - before).perp_dot(after - at) >= 0.0
            || (at - before).angle_to(after - at).to_degrees() > -SHARP
        {
            continue;
        }
        let mut near: Vec<usize> = tree
            .locate_within_distance(at.to_array(), WIDEST * WIDEST)
            .map(|wall| wall.data)
            .collect();
        near.sort_unstable();
        for [earlier, start, end, later] in near.iter().map(|&index| walls[index]) {
            let share = (at - start).dot(end - start) / start.distance_squared(end);
            let (foot, is_its_nearest) = match share {
                ..=0.0 => (start, is_nearest([earlier, start, end], at)),
                1.0.. => (end, is_nearest([start, end, later], at)),
                _ => (start.lerp(end, share), true),
            };
            let centimetres = |end: Vec2| (end * 100.0).round().as_ivec2().to_array();
            let ends = [at, foot].map(centimetres);
            if foot.distance(at) >= NARROWEST_ROUTE
                && is_its_nearest
                && is_nearest([before, at, after], foot)
                && tree
                    .locate_within_distance(
                        at.midpoint(foot).to_array(),
                        (CLEAR * at.distance(foot)).powi(2),
                    )
                    .next()
                    .is_none()
                && is_open(venue, surface, [at, foot])
                && known.insert((ends[0].min(ends[1]), ends[0].max(ends[1])))
            {
                necks.push([at, foot]);
            }
        }
    }
    uncrossed(necks)
}
