//! The ways that are on offer to someone, or to a group.

use super::situation::Situation;
use super::traveller::Traveller;
use super::ways::{Way, Ways};

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// Among the alternatives of a person's route; `None` for the route's own field. Members of a group may
    /// differ in size, and so in their fields, but not in this.
    pub number: Option<usize>,
    pub field: usize,
    pub way: Way,
    pub exit: u32,
}

impl Candidate {
    pub fn new(
        now: &Situation,
        ways: &mut Ways,
        traveller: &Traveller,
        number: Option<usize>,
    ) -> Option<Self> {
        let own = now.own_field(traveller.person);
        let field =
            number.map_or(Some(own), |number| now.world.alternatives[own].clone().nth(number))?;
        let way = (!now.is_idle(field)).then(|| ways.trace(now, field, traveller.node))??;
        Some(Self { number, field, way, exit: ways.goal(way) })
    }

    /// Adds to `common` those by which all of a party would get to one exit, as seen from its first member. If there
    /// are none, the others.
    pub fn list(now: &Situation, ways: &mut Ways, party: &[Traveller], common: &mut Vec<Self>) {
        let (before, mut parting) = (common.len(), Vec::new());
        let alternatives = now.world.alternatives[now.own_field(party[0].person)].len();
        for number in (0..alternatives).map(Some).chain([None]) {
            let Some(first) = Self::new(now, ways, &party[0], number) else { continue };
            let agrees = |member: &Traveller| {
                Self::new(now, ways, member, number).is_some_and(|own| own.exit == first.exit)
            };
            if party[1..].iter().all(agrees) { &mut *common } else { &mut parting }.push(first);
        }
        if common.len() == before {
            common.extend(parting);
        }
    }
}
