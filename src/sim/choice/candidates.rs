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
    /// Traces all ways that are on offer to some people.
    pub fn trace(now: &Situation, ways: &mut Ways, travellers: &[Traveller]) {
        let starts = travellers.iter().flat_map(|traveller| {
            let own = now.own_field(traveller.person);
            let fields = now.world.alternatives[own].clone().chain([own]);
            fields.filter(|&field| !now.is_idle(field)).map(|field| (field, traveller.node))
        });
        ways.trace(now, starts);
    }

    /// After `trace`, as is `list`.
    pub fn new(
        now: &Situation,
        ways: &Ways,
        traveller: &Traveller,
        number: Option<usize>,
    ) -> Option<Self> {
        let own = now.own_field(traveller.person);
        let field =
            number.map_or(Some(own), |number| now.world.alternatives[own].clone().nth(number))?;
        let way = (!now.is_idle(field)).then(|| ways.from(field, traveller.node))??;
        Some(Self { number, field, way, exit: ways.goal(way) })
    }

    /// Those by which all of a party would get to one exit, as seen from its first member. If there are none, the others.
    pub fn list(now: &Situation, ways: &Ways, party: &[Traveller]) -> Vec<Self> {
        let alternatives = now.world.alternatives[now.own_field(party[0].person)].len();
        let (mut common, mut parting) = (Vec::with_capacity(alternatives + 1), Vec::new());
        for number in (0..alternatives).map(Some).chain([None]) {
            let Some(first) = Self::new(now, ways, &party[0], number) else { continue };
            let agrees = |member: &Traveller| {
                Self::new(now, ways, member, number).is_some_and(|own| own.exit == first.exit)
            };
            if party[1..].iter().all(agrees) { &mut common } else { &mut parting }.push(first);
        }
        if common.is_empty() { parting } else { common }
    }
}
