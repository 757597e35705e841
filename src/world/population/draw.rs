//! Draws a scenario's people.

use super::initial_agents::Earlier;
use super::region::Region;
use super::{region, traits};
use crate::model::floor_field::sites;
use crate::model::floor_field::sites::SITE_SIDE;
use crate::model::records::Person;
use crate::model::records::columns::Columns;
use crate::scenario::{Amount, Crowd, Figure, Model, Reporter, Scenario};
use crate::world::geometry::gap_blockers;
use crate::world::geometry::plan::Plan;

/// People a square metre, at which the smallest bodies would be packed tight.
const DENSEST: f64 = 30.0;

/// People who have no place or route yet.
pub(crate) struct Drawn<'a> {
    pub crowds: Vec<Arrivals<'a>>,
    /// For each of `Control::additions`.
    pub added: Vec<Vec<Person>>,
    /// As `World::drawn`, with those who are absent.
    pub columns: Columns,
    /// By crowd, the narrowest gaps that its smallest and largest bodies are routed through.
    pub clearances: Vec<[f32; 2]>,
}

impl<'a> Drawn<'a> {
    pub fn new(
        scenario: &'a Scenario,
        plan: &Plan,
        earlier: Option<Earlier>,
        report: &Reporter,
    ) -> Self {
        let mut everyone = 0;
        let mut size_up = |(index, crowd): (usize, &'a Crowd)| {
            let regions = if earlier.is_some() {
                Vec::new()
            } else {
                region::of_crowd(scenario, plan, crowd)
            };
            let area =
                earlier.is_none().then(|| regions.iter().map(|region| region.area).sum::<f64>());
            let count = match (
                crowd.amount,
                earlier.and_then(|earlier| earlier.initial_agents.sizes.get(index)),
            ) {
                (Amount::Count(count), _) => count,
                (Amount::Density(_), Some(count)) => *count as usize,
                (Amount::Density(density), None) => {
                    (density * area.unwrap_or(0.0)).round() as usize
                }
            };
            if let (Amount::Density(density), 0, Some(area)) = (crowd.amount, count, area)
                && density * area > 0.0
            {
                let message =
                    format!("crowd \"{}\" comes to nobody on its {area:.1} m2", crowd.name);
                report.warn(&crowd.amount_place, message, "give it a `count`");
            }
            everyone += count;
            (
                Arrivals { crowd, regions, people: Vec::new() },
                count,
                is_possible(crowd, count, everyone, area, report),
            )
        };
        // All are checked first, so that a refusal costs neither time nor memory.
        let sized: Vec<_> = scenario.crowds.iter().enumerate().map(&mut size_up).collect();
        let (mut columns, mut next_id, is_within_limit) =
            (Columns::default(), 0, everyone <= Crowd::MOST_PEOPLE);
        let draw = |(arrivals, count, is_possible): (Arrivals<'a>, usize, bool)| {
            let count = if is_possible && is_within_limit { count } else { 0 };
            let first_id = next_id;
            next_id += count as u32;
            Arrivals {
                people: traits::draw(scenario, arrivals.crowd, first_id, count, &mut columns),
                ..arrivals
            }
        };
        let crowds: Vec<Arrivals> = sized.into_iter().map(draw).collect();
        let additions = &scenario.control.additions;
        let added = Vec::from_iter(additions.iter().map(|&addition| {
            let people = traits::draw_added(scenario, addition, next_id, &mut columns);
            next_id += addition.count;
            people
        }));
        let of_crowd = |(index, arrivals): (usize, &Arrivals)| {
            let own = additions.iter().zip(&added).filter(|(addition, _)| addition.crowd == index);
            let people = arrivals.people.iter().chain(own.flat_map(|(_, people)| people));
            clearance_range(scenario, arrivals.crowd, people, report)
        };
        let clearances = crowds.iter().enumerate().map(of_crowd).collect();
        Self { crowds, added, columns, clearances }
    }
}

/// `everyone` counts the crowds so far. `area` is that of the floor to stand on, if it is needed.
fn is_possible(
    crowd: &Crowd,
    count: usize,
    everyone: usize,
    area: Option<f64>,
    report: &Reporter,
) -> bool {
    let (name, Some(shape)) = (&crowd.name, crowd.shapes.first()) else { return false };
    let area = area.filter(|_| matches!(shape.figure, Figure::Area(_)));
    let (place, message, help) = if everyone > Crowd::MOST_PEOPLE {
        (
            &crowd.amount_place,
            "brings too many people".to_owned(),
            format!("the limit is {} in all", Crowd::MOST_PEOPLE),
        )
    } else if area == Some(0.0) {
        (
            &shape.place,
            "has no floor to stand on".to_owned(),
            "move it onto a floor of its level, clear of obstacles and exits".to_owned(),
        )
    } else if let Some(area) =
        area.filter(|area| !crowd.is_inflow() && count as f64 > DENSEST * area.max(100.0))
    {
        let help =
            format!("about {:.0} fit there; lower the number or enlarge the area", 6.0 * area);
        (&crowd.amount_place, format!("does not fit: {count} people on {area:.1} m2"), help)
    } else if crowd.exits.is_empty() && crowd.direction.is_none() && count > 0 {
        (
            &shape.place,
            "has no exit".to_owned(),
            "add an `[[exit]]`, or give the crowd a `direction`".to_owned(),
        )
    } else {
        return true;
    };
    report.error(place, format!("crowd \"{name}\" {message}"), help);
    false
}

fn clearance_range<'a>(
    scenario: &Scenario,
    crowd: &Crowd,
    people: impl Iterator<Item = &'a Person>,
    report: &Reporter,
) -> [f32; 2] {
    let radii = people.map(|person| [person.radius; 2]);
    let range = radii
        .reduce(|[low, high], [radius, _]| [low.min(radius), high.max(radius)])
        .unwrap_or_default();
    if scenario.model != Model::FloorField {
        return range.map(gap_blockers::clearance_for);
    }
    if range[1] > SITE_SIDE / 2.0 {
        let Crowd { name, place, .. } = crowd;
        let message =
            format!("the floor-field model cannot honour the `radius` of crowd \"{name}\"");
        report.error(place, message, format!("its cells hold bodies up to {} m", SITE_SIDE / 2.0));
    }
    [sites::NARROWEST_WAY; 2]
}

/// A crowd on its way into the world.
pub(crate) struct Arrivals<'a> {
    pub crowd: &'a Crowd,
    pub regions: Vec<Region>,
    pub people: Vec<Person>,
}
