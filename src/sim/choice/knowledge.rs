//! What people know of the exits, and how they learn more.

use std::collections::HashMap;

use glam::{IVec2, Vec2};

use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::Ways;
use crate::model::records::columns::{Columns, LEARNT_EXITS, SIGNED_EXIT};
use crate::model::records::*;
use crate::random::{Purpose, WayfindingDraw};

/// Metres: the side of the squares in which one person stands for all who walk there. People heed
/// their own square and those around it.
const SQUARE: f32 = 3.0;
/// Cosine, below which someone else heads another way than oneself.
const ANOTHER_WAY: f32 = 0.5;
/// By how much the nearest exit's way may agree less with a sign's arrow than the best, as a cosine.
const POINTS_AS_WELL: f32 = 0.1;
/// Seconds by which a stranger may like one exit better, where nothing else decides.
const WHIM: f32 = 1.0;

pub(super) fn is_familiar(now: &Situation, person: &Person, exit: u32) -> bool {
    let is_told = || now.world.legs()[person.route() as usize].is_told;
    let shares = now.crowd(person).familiar.as_ref().filter(|_| !is_told());
    shares.is_none_or(|shares| now.lot(person, exit, Purpose::Familiarity) < shares[exit as usize])
}

/// Seconds that an exit must save someone who has only learnt of it on the way. They are exponentially
/// distributed, so that the share who take it grows with what it saves.
fn unfamiliar_cost(now: &Situation, person: &Person) -> f32 {
    let lot = now.lot(person, WayfindingDraw::UnfamiliarCost as u32, Purpose::Wayfinding);
    -(1.0 - lot).ln() * now.parameters.unfamiliar_cost
}

/// A group's knowledge is kept with its first member.
fn exit_bit(now: &Situation, person: &Person, exit: u32) -> (usize, u32) {
    let words = now.world.scenario.exit_count().div_ceil(32);
    (person.leader() as usize * words + exit as usize / 32, 1 << (exit % 32))
}

pub(super) fn knows(now: &Situation, minds: &Columns, person: &Person, exit: u32) -> bool {
    let (word, bit) = exit_bit(now, person, exit);
    is_familiar(now, person, exit) || minds.get(LEARNT_EXITS)[word] & bit != 0
}

pub(super) fn learn(now: &Situation, minds: &mut Columns, person: &Person, exit: u32) {
    if !knows(now, minds, person, exit) {
        let (word, bit) = exit_bit(now, person, exit);
        minds.get_mut(LEARNT_EXITS)[word] |= bit;
    }
}

/// What there is to see at one moment.
#[derive(Default)]
pub(super) struct View<'a> {
    /// By surface and square: someone who walks there, and their exit.
    walkers: HashMap<(u32, IVec2), (&'a Person, u32)>,
    /// By sign and by the number of a route's own field, the exit that the sign points to.
    pointed: HashMap<(usize, usize), Option<u32>>,
}

fn square(position: Vec2) -> IVec2 {
    (position / SQUARE).floor().as_ivec2()
}

impl<'a> View<'a> {
    pub fn new(
        now: &Situation,
        minds: &Columns,
        ways: &Ways,
        travellers: &[Traveller<'a>],
    ) -> Self {
        let mut view = Self::default();
        let walks = |traveller: &&Traveller| {
            traveller.person.heading != Vec2::ZERO
                && !traveller.is_queueing()
                && now.route(traveller.person).next == NONE
        };
        if now.world.scenario.has_strangers() {
            for &Traveller { person, way, .. } in travellers.iter().filter(walks) {
                // A newcomer makes for the nearest exit until their first choice, and shows nobody the way.
                let exit = way.map(|way| ways.goal(way));
                let Some(exit) = exit.filter(|&exit| knows(now, minds, person, exit)) else {
                    continue;
                };
                let known = view
                    .walkers
                    .entry((person.surface(), square(person.position)))
                    .or_insert((person, exit));
                if person.id < known.0.id {
                    *known = (person, exit);
                }
            }
        }
        view
    }

    /// Those whom someone sees walking nearby, with their exits.
    fn walkers<'b>(
        &'b self,
        now: &'b Situation,
        person: &'b Person,
    ) -> impl Iterator<Item = (&'a Person, u32)> + 'b {
        let around =
            (0..9).map(|place| square(person.position) + IVec2::new(place % 3 - 1, place / 3 - 1));
        let near =
            around.filter_map(|square| self.walkers.get(&(person.surface(), square)).copied());
        near.filter(|(other, _)| {
            other.leader() != person.leader()
                && now.sees(person, (other.surface(), other.position), now.parameters.sight_range)
        })
    }

    /// For each of the `exits` that someone knows, the seconds that count against it.
    pub fn preferences(
        &self,
        now: &Situation,
        minds: &mut Columns,
        person: &Person,
        exits: impl Iterator<Item = u32> + Clone,
    ) -> Vec<f32> {
        let signed = minds.of(SIGNED_EXIT, person.leader());
        if exits.clone().any(|exit| exit == signed) {
            return exits
                .map(|exit| f32::from(exit != signed) * now.parameters.unfamiliar_cost)
                .collect();
        }
        if signed != NONE {
            minds.reset(SIGNED_EXIT, person.leader());
        }
        if exits.clone().any(|exit| is_familiar(now, person, exit)) {
            let cost = |exit| {
                if is_familiar(now, person, exit) { 0.0 } else { unfamiliar_cost(now, person) }
            };
            return exits.map(cost).collect();
        }
        let others: Vec<u32> = self.walkers(now, person).map(|(_, exit)| exit).collect();
        let cost = |exit: u32| {
            let elsewhere = others.iter().filter(|&&theirs| theirs != exit).count() as f32
                / others.len().max(1) as f32;
            elsewhere * now.parameters.conformity
                + now.lot(person, exit, Purpose::Preference) * WHIM
        };
        exits.map(cost).collect()
    }

    /// Someone looks for exits, and at where others go.
    pub fn look_around(&self, now: &Situation, minds: &mut Columns, traveller: &Traveller) {
        let person = traveller.person;
        if now.crowd(person).familiar.is_none() {
            return;
        }
        for exit in now.crowd(person).exits.iter().map(|&exit| exit as u32) {
            if !knows(now, minds, person, exit) && now.sees_bottleneck(person, exit) {
                learn(now, minds, person, exit);
            }
        }
        for (other, exit) in self.walkers(now, person) {
            if traveller.way.is_none()
                || person.heading != Vec2::ZERO && other.heading.dot(person.heading) < ANOTHER_WAY
            {
                learn(now, minds, person, exit);
            }
        }
    }

    /// Someone who follows no sign yet takes to the nearest that they would. Returns whether there is one.
    pub fn read_signs(
        &mut self,
        now: &Situation,
        minds: &mut Columns,
        ways: &mut Ways,
        person: &Person,
    ) -> bool {
        let signs = &now.world.signs;
        // The first member reads for a group, so that the order of people does not matter.
        if signs.is_empty()
            || person.id != person.leader()
            || minds.of(SIGNED_EXIT, person.id) != NONE
        {
            return false;
        }
        let mut read: Vec<usize> = (0..signs.len())
            .filter(|&index| {
                let sign = &signs[index];
                now.lot(person, index as u32, Purpose::Sign) < sign.share
                    && now.sees_sign(person, sign)
            })
            .collect();
        let distance = |index: usize| signs[index].position.distance(person.position);
        read.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let own = now.own_field(person);
        let mut exits = read.into_iter().filter_map(|sign| {
            *self.pointed.entry((sign, own)).or_insert_with(|| pointed_exit(now, ways, sign, own))
        });
        let Some(exit) = exits.next() else { return false };
        minds.get_mut(SIGNED_EXIT)[person.leader() as usize] = exit;
        learn(now, minds, person, exit);
        true
    }
}

/// The nearest of the exits whose way sets out best along a sign's arrow.
fn pointed_exit(now: &Situation, ways: &mut Ways, sign: usize, own: usize) -> Option<u32> {
    let (world, sign) = (now.world, &now.world.signs[sign]);
    let fields = world.alternatives[own].clone().chain([own]);
    ways.trace(now, fields.clone().map(|field| (field, sign.node)));
    let along = |field: usize| {
        let cosine = sign.agreement(&now.fields[field * world.field_length()..])?;
        let way = ways.from(field, sign.node)?;
        Some((cosine, way.length.element_sum(), ways.goal(way)))
    };
    let found: Vec<(f32, f32, u32)> = fields.filter_map(along).collect();
    let best = found.iter().map(|(cosine, ..)| *cosine).fold(0.0, f32::max);
    let good = found.into_iter().filter(|(cosine, ..)| *cosine >= best - POINTS_AS_WELL);
    good.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(.., exit)| exit)
}
