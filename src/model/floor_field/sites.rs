//! The cells of the `floor-field` model, called sites here to tell them from the grid's cells.
//! Twin of `shaders/floor_field/sites.wgsl`.

use glam::{IVec2, Vec2};

use crate::model::records::{Edge, NONE, PORTAL, SITES_PER_CELL, WALL};
use crate::model::terrain::{CellOrigin, Terrain, node_position};
use crate::scenario::{Reporter, Scenario};
use crate::wgsl::shared_constants;

shared_constants! {
    constants_wgsl;
    /// Metres: the side of a site of the floor field.
    SITE_SIDE: f32 = 0.4;
    /// Metres. Keeps the centres of sites off round coordinates, and off the borders of cells.
    SITE_OFFSET: f32 = 0.2125;
    /// Metres. A site whose centre is nearer to a wall is not used.
    SITE_MARGIN: f32 = 0.005;
    /// In a site's word, above a bit for each direction from which it is claimed.
    OCCUPIED: u32 = 1 << 8;
    /// How much one try in the floor field counts in `Person::speed_ratio`.
    HOP_SPEED_RATIO_SHARE: f32 = 0.25;
    /// Share of a move within which an edge is met together with a portal, as when it lies on it.
    SAME_MOMENT: f32 = 0.01;
    FAINTEST_TRACE: f32 = 1e-6;
}

/// The eight moves, anticlockwise from east.
pub(crate) const MOVES: [IVec2; 8] = {
    let at = IVec2::new;
    [at(1, 0), at(1, 1), at(0, 1), at(-1, 1), at(-1, 0), at(-1, -1), at(0, -1), at(1, -1)]
};
/// Metres. A gap this wide holds a chain of sites at any angle.
pub(crate) const NARROWEST_WAY: f32 = SITE_SIDE + 3.0 * SITE_MARGIN;
/// With fewer, someone on their way to a site would not keep a newcomer off it.
const FEWEST_STEPS_A_ROUND: u32 = 3;

#[inline(always)]
pub(crate) fn square_at(position: Vec2) -> IVec2 {
    ((position - SITE_OFFSET) / SITE_SIDE).round().as_ivec2()
}

#[inline(always)]
pub(crate) fn centre_of(square: IVec2) -> Vec2 {
    square.as_vec2() * SITE_SIDE + SITE_OFFSET
}

/// The centre of the site that holds a position.
#[inline(always)]
pub(crate) fn site_centre(position: Vec2) -> Vec2 {
    centre_of(square_at(position))
}

/// The number of the site that holds a position, or `NONE`. At most four centres lie along a cell.
#[inline(always)]
pub(crate) fn site_at(terrain: &Terrain, surface: u32, position: Vec2) -> u32 {
    let square = square_at(position);
    match terrain.cell_at(surface, centre_of(square)) {
        NONE => NONE,
        cell => cell * SITES_PER_CELL + (square.y as u32 & 3) * 4 + (square.x as u32 & 3),
    }
}

/// By site, its surface and centre if it is on the floor.
pub(crate) fn all(
    terrain: &Terrain,
    origins: &[CellOrigin],
    is_on_floor: &impl Fn(u32, Vec2) -> bool,
) -> Vec<Option<(u32, Vec2)>> {
    let mut sites = vec![None; terrain.cells.len() * SITES_PER_CELL as usize];
    for (cell, place) in (0..).zip(origins) {
        let first = square_at(node_position(place.first_node));
        for square in (0..25).map(|index| first + IVec2::new(index % 5, index / 5)) {
            let centre = centre_of(square);
            let site = site_at(terrain, place.surface, centre);
            if site / SITES_PER_CELL == cell && is_on_floor(place.surface, centre) {
                sites[site as usize] = Some((place.surface, centre));
            }
        }
    }
    sites
}

/// For each site, the four next to it that no wall parts it from, or `NONE`. The trace spreads to these.
pub(crate) fn adjoining(terrain: &Terrain, sites: &[Option<(u32, Vec2)>]) -> Vec<u32> {
    let beside = |place: &Option<(u32, Vec2)>| {
        [0, 2, 4, 6].map(|direction| {
            let Some((surface, centre)) = *place else { return NONE };
            let next = centre + MOVES[direction].as_vec2() * SITE_SIDE;
            let site = site_at(terrain, surface, next);
            let is_parted = terrain
                .edges_near(terrain.cell_at(surface, centre))
                .any(|edge| edge.kind == WALL && edge.is_crossed(centre, next));
            if is_parted || sites.get(site as usize).is_none_or(Option::is_none) {
                NONE
            } else {
                site
            }
        })
    };
    sites.iter().flat_map(beside).collect()
}

/// Steps in which the fastest person crosses a site. Everyone chooses once in such a round.
pub(crate) fn round_steps(scenario: &Scenario, fastest: f32, report: &Reporter) -> u32 {
    let (crossing, steps) = (crossing_time(fastest), steps_to_cross(scenario, fastest));
    let place = &scenario.floors[0].shape.place;
    if steps < FEWEST_STEPS_A_ROUND {
        let longest = (crossing / f64::from(FEWEST_STEPS_A_ROUND) * 1e3).floor() / 1e3;
        report.error(
            scenario.crowds.first().map_or(place, |crowd| &crowd.place),
            format!("the floor-field model cannot honour {fastest:.2} m/s with this `run.dt`"),
            format!("set `run.dt` to {longest} or less"),
        );
    }
    steps.max(1)
}

/// Seconds, of one site.
fn crossing_time(speed: f32) -> f64 {
    f64::from(SITE_SIDE / speed.max(1.0))
}

/// The whole steps within that.
pub(crate) fn steps_to_cross(scenario: &Scenario, speed: f32) -> u32 {
    (crossing_time(speed) / scenario.dt + 1e-4) as u32
}

/// A floor that wraps has to join site to site.
pub(crate) fn check_wrapping(scenario: &Scenario, terrain: &Terrain, report: &Reporter) {
    let is_uneven = |edge: &Edge| {
        let sites = edge.shift / SITE_SIDE;
        edge.kind == PORTAL && sites.distance(sites.round()) > 0.005
    };
    let wrapping = scenario.floors.iter().find(|floor| floor.wraps.contains(&true));
    if let Some(floor) = wrapping.filter(|_| terrain.edges.iter().any(is_uneven)) {
        report.error(
            &floor.shape.place,
            "the floor-field model cannot honour `wrap` on a floor of this length",
            format!("make it a multiple of {SITE_SIDE} m"),
        );
    }
}
