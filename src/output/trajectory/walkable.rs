//! A storey as the one polygon that PedPy takes.

use geo::{Area, Coord, CoordsIter, LineString, MultiPolygon, Translate, Vector2DOps};

use super::rows::doorways;
use crate::geometry::{union, wall_body};
use crate::world::World;

/// Square metres. No body fits a smaller piece of floor.
const SMALLEST_PIECE: f64 = 0.03;

/// With the doorways beyond its exits. `panel` is its place among the storeys.
pub(super) fn walkable_area(world: &World, panel: u32) -> MultiPolygon {
    let floor = world.floor_of_storey(panel);
    placed(world, union(floor.into_iter().chain(doorways(world, panel)).collect()))
}

/// In one piece, and in the scenario's coordinates.
pub(super) fn placed(world: &World, area: MultiPolygon) -> MultiPolygon {
    connected(area).translate(world.plan.origin.x, world.plan.origin.y)
}

/// One polygon: pieces that lie apart are tied to the rest by threads of no width to speak of.
fn connected(floor: MultiPolygon) -> MultiPolygon {
    let mut pieces: Vec<_> =
        floor.into_iter().filter(|piece| piece.unsigned_area() >= SMALLEST_PIECE).collect();
    let (mut corners, mut threads) = (rstar::RTree::<[f64; 2]>::new(), Vec::new());
    for piece in &pieces {
        let pairs = piece.exterior_coords_iter().filter_map(|own| {
            let (other, squared) =
                corners.nearest_neighbor_iter_with_distance_2([own.x, own.y]).next()?;
            Some((squared, own, Coord::from(*other)))
        });
        if let Some((_, own, other)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            // Lengthened, so that it overlaps both corners even where they touch.
            let beyond = (other - own).try_normalize().unwrap_or(Coord { x: 1.0, y: 0.0 }) * 0.002;
            threads.extend(wall_body(&LineString(vec![own - beyond, other + beyond]), 0.0));
        }
        piece.coords_iter().for_each(|corner| corners.insert(corner.into()));
    }
    pieces.append(&mut threads);
    union(pieces)
}
