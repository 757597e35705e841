//! Decides which further fields a route to the exits gets, for people to choose from. Their number
//! is bounded, so that memory and time do not grow with exits times plan size.

use glam::Vec3;

use super::bottlenecks::Bottlenecks;
use super::field_kind::FieldKind;
use super::rooms::Rooms;
use crate::model::records::*;
use crate::scenario::Scenario;
use crate::world::grid::venue::Venue;

/// Of all fields together: a buffer of WebGPU's default size.
const MOST_WORDS: usize = 32 << 20;
/// Words of field that take as much memory, with their solver, as one person does.
const WORDS_A_PERSON: usize = 22;
/// Words of the fields for single exits that are cheap enough to refresh.
const CHEAP_WORDS: usize = 2 << 20;
/// Fields for the exits of one route: on a large plan, and on a small one.
const EXIT_FIELDS: std::ops::RangeInclusive<usize> = 4..=16;
/// The same, for exits that `familiar` names.
const MOST_FAMILIAR: usize = 32;
const DETOURS: usize = 3;

/// How many further fields each of `routes` routes to the exits may have, beside `fields` in all.
pub(crate) fn allowance(
    scenario: &Scenario,
    field_words: usize,
    fields: usize,
    routes: usize,
) -> usize {
    let words = MOST_WORDS.saturating_sub(WORDS_A_PERSON * scenario.most_people());
    let twins = if scenario.has_panic { 2 } else { 1 };
    (words / (field_words * twins).max(1)).saturating_sub(fields) / routes.max(1)
}

/// Up to `allowance` for one route.
pub(crate) fn kinds(
    venue: Venue,
    (bottlenecks, rooms): (&Bottlenecks, &Rooms),
    route: &Route,
    allowance: usize,
) -> Vec<FieldKind> {
    let Venue { scenario, terrain, .. } = venue;
    let mut exits: Vec<usize> =
        (0..scenario.exit_count()).filter(|&exit| terrain.is_goal(route, exit as u32)).collect();
    let familiarity = |exit: usize| {
        let shares = scenario.crowds.iter().filter_map(|crowd| crowd.familiar.as_ref());
        shares.map(|shares| shares[exit]).fold(0.0, f32::max)
    };
    exits.sort_by(|&a, &b| familiarity(b).total_cmp(&familiarity(a)));
    let familiar = exits.partition_point(|&exit| familiarity(exit) > 0.0).min(MOST_FAMILIAR);
    let cheap = CHEAP_WORDS / (terrain.cells.len() * PATCH_WORDS as usize);
    let wanted = exits.len().min(familiar + cheap.clamp(*EXIT_FIELDS.start(), *EXIT_FIELDS.end()));
    let needs_detours = rooms.has_ways_round() || wanted.min(allowance) < exits.len();
    let detours = if scenario.quickest && needs_detours { DETOURS } else { 0 };
    let count = wanted.min(allowance - detours.min(allowance / 3));
    let mut kinds = Vec::new();
    if count > 1 {
        let apart = if count < exits.len() { familiar.min(count - 1) } else { 0 };
        let (own, others) = exits.split_at(apart);
        let place = |exit: usize| {
            let exit = &bottlenecks.all[exit];
            exit.middle.extend(terrain.surfaces[exit.surface as usize].base_height)
        };
        let sets = own.iter().map(|&exit| vec![exit]).chain(spread(others, count - apart, place));
        kinds.extend(sets.map(FieldKind::Exits));
    }
    kinds.extend(vec![FieldKind::Detour; detours]);
    let has = |is_stair: bool| scenario.flights.iter().any(|flight| flight.is_stair == is_stair);
    kinds.extend((scenario.quickest && has(true) && has(false)).then_some(FieldKind::StepFree));
    kinds.truncate(allowance);
    kinds
}

/// Deals exits into `count` sets, each to the set that it is furthest from. Then the exits near any
/// place are in different sets.
fn spread(exits: &[usize], count: usize, place: impl Fn(usize) -> Vec3) -> Vec<Vec<usize>> {
    let mut sets = vec![Vec::new(); count];
    for &exit in exits {
        let distance = |set: &[usize]| {
            set.iter().map(|&other| place(other).distance(place(exit))).fold(f32::MAX, f32::min)
        };
        if let Some(furthest) = sets.iter_mut().min_by(|a, b| distance(b).total_cmp(&distance(a))) {
            furthest.push(exit);
        }
    }
    sets
}
