//! In the floor field, everyone starts on a site of their own.

use glam::{IVec2, Vec2};
use std::collections::{HashSet, VecDeque};

use super::start_area::StartArea;
use crate::model::floor_field::sites::{MOVES, SITE_MARGIN, centre_of, square_at};
use crate::model::records::{Edge, FLAME_DEPTH, Person};
use crate::model::terrain::{node_nearest_to, node_position};

/// Sites to look through for a free one.
const LONGEST_SEARCH: usize = 20_000;

/// Moves people to sites of their own.
pub(super) struct Seating<'w> {
    start_area: &'w StartArea<'w>,
    taken: HashSet<(u32, IVec2)>,
}

impl<'w> Seating<'w> {
    pub fn new(start_area: &'w StartArea<'w>) -> Self {
        Self { start_area, taken: HashSet::new() }
    }

    /// Keeps the site at a position for someone who is there already.
    pub fn reserve(&mut self, surface: u32, position: Vec2) {
        self.taken.insert((surface, square_at(position)));
    }

    /// Takes the free site that is the fewest moves from a position: if there is room, on the same
    /// side of every counter and no deeper in a fire, so that no result depends on where the sites fall.
    pub fn take_near(&mut self, person: &Person, surface: u32, position: Vec2) -> Option<Vec2> {
        self.take(person, surface, position, true)
            .or_else(|| self.take(person, surface, position, false))
    }

    fn take(
        &mut self,
        person: &Person,
        surface: u32,
        position: Vec2,
        keeps_its_side: bool,
    ) -> Option<Vec2> {
        let start_area = self.start_area;
        let touches_a_fire = |at: Vec2| {
            let offset = at - node_position(node_nearest_to(at));
            let mut fronts = start_area
                .venue
                .terrain
                .danger_at(surface, at)
                .into_iter()
                .flat_map(|danger| danger.fronts);
            fronts.any(|front| front.distance_at(offset) < person.radius - FLAME_DEPTH)
        };
        let mut visited = HashSet::new();
        let mut frontier = VecDeque::from([position]);
        while let Some(from) = frontier.pop_front().filter(|_| visited.len() < LONGEST_SEARCH) {
            let around = MOVES.iter().chain(&[IVec2::ZERO]).map(|step| square_at(from) + *step);
            let mut squares: Vec<IVec2> = around.filter(|at| !visited.contains(at)).collect();
            let distance = |square: &IVec2| centre_of(*square).distance(position);
            squares.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            for square in squares {
                let centre = centre_of(square);
                let bars = |edge: &Edge| {
                    edge.is_crossed(from, centre) || edge.distance(centre) < SITE_MARGIN
                };
                let mut counters = start_area.counters(surface, from);
                if start_area.barriers(person, surface, from).any(bars)
                    || keeps_its_side && counters.any(|line| line.is_crossed(from, centre))
                {
                    continue;
                }
                if !self.taken.contains(&(surface, square))
                    && start_area.has_route(person, surface, centre)
                    && !(keeps_its_side && touches_a_fire(centre) && !touches_a_fire(position))
                {
                    self.taken.insert((surface, square));
                    return Some(centre);
                }
                visited.insert(square);
                frontier.push_back(centre);
            }
        }
        None
    }
}
