//! Puts each crowd on the plan, or says where and why it cannot be there.

use glam::{DVec2, Vec2};

use super::layout::*;
use super::occupancy::Occupancy;
use super::region::{Region, Sampler, apportion};
use super::scatter::Scatter;
use super::sites::Seating;
use super::standing::{Pocket, Standing};
use crate::random::{Purpose, Stream, key_of_seed};
use crate::scenario::{Crowd, Figure, Model, Reporter};

/// Square metres of standing room. A smaller pocket is a crevice of the drawing, not a room.
const SMALLEST_ROOM: f64 = 1.0;
/// Metres between bodies at neighbouring inlets.
const INLET_GAP: f32 = 0.2;

/// A crowd on its way into the world.
pub(super) struct Arrivals<'a> {
    pub crowd: &'a Crowd,
    pub regions: Vec<Region>,
    pub people: Vec<Person>,
}

#[derive(Default)]
pub(super) struct Placed {
    pub present: Vec<Person>,
    pub queued: Vec<Person>,
    pub inlets: Vec<Inlet>,
}

struct Placer<'w> {
    standing: &'w Standing<'w>,
    occupancy: Occupancy<'w>,
    report: &'w Reporter<'w>,
    random: Stream,
    /// For the floor field.
    seating: Option<Seating<'w>>,
}

pub(super) fn place(standing: &Standing, mut crowds: Vec<Arrivals>, report: &Reporter) -> Placed {
    let key = key_of_seed(standing.world.scenario.seed);
    let occupancy = Occupancy::new(&standing.world.terrain);
    let seating =
        (standing.world.scenario.model == Model::FloorField).then(|| Seating::new(standing));
    let random = Stream::new(key, 0, Purpose::Placement);
    let mut placer = Placer { standing, occupancy, report, random, seating };
    let mut placed = Placed::default();
    crowds.retain(|arrivals| !arrivals.people.is_empty());
    // Fixed places first, so that crowds which fill an area keep clear of them.
    crowds.sort_by_key(|arrivals| matches!(arrivals.crowd.shapes[0].figure, Figure::Area(_)));
    let mut inflows: Vec<(u32, Vec<Inlet>, [Vec2; 2])> = Vec::new();
    for Arrivals { crowd, regions, mut people } in crowds {
        let is_area = matches!(crowd.shapes[0].figure, Figure::Area(_));
        if crowd.rate.is_none() {
            match is_area {
                true => placer.fill(crowd, &regions, &mut people),
                false => placer.line_up(crowd, &mut people),
            };
            placer.seat(crowd, &mut people);
            placed.present.append(&mut people);
        } else if let Some(spots) = placer.inlet_spots(crowd, &regions, &people) {
            let positions = || spots.iter().map(|spot| spot.1);
            let bounds = [
                positions().fold(Vec2::MAX, Vec2::min) - SIGHT,
                positions().fold(Vec2::MIN, Vec2::max),
            ];
            let meets = |other: &[Vec2; 2]| {
                bounds[0].cmple(other[1]).all() && other[0].cmple(bounds[1]).all()
            };
            let taken: Vec<u32> =
                inflows.iter().filter(|other| meets(&other.2)).map(|other| other.0).collect();
            let turn = (0..).find(|turn| !taken.contains(turn)).unwrap_or_default();
            inflows.push((turn, queue(&spots, &people, &mut placed.queued), bounds));
        }
    }
    let turns = inflows.iter().map(|(turn, ..)| turn + 1).max().unwrap_or(1);
    for (turn, inlets, _) in inflows {
        placed.inlets.extend(inlets.into_iter().map(|inlet| Inlet { turn, turns, ..inlet }));
    }
    placed.present.sort_unstable_by_key(|person| person.id);
    placed
}

/// Deals people to the spots in turn.
fn queue(spots: &[(u32, Vec2)], people: &[Person], queued: &mut Vec<Person>) -> Vec<Inlet> {
    let inlet = |(index, &(sheet, position)): (usize, &(u32, Vec2))| {
        let first = queued.len();
        queued.extend(people.iter().skip(index).step_by(spots.len()));
        queued[first..].iter_mut().for_each(|person| settle(person, sheet, position));
        queued[first..].sort_by_key(|person| person.due_step);
        Inlet { first: first as u32, end: queued.len() as u32, turn: 0, turns: 1 }
    };
    spots.iter().take(people.len()).enumerate().map(inlet).collect()
}

fn settle(person: &mut Person, sheet: u32, position: Vec2) {
    person.position = position;
    person.set_whereabouts(PRESENT, sheet, person.route());
}

fn largest(people: &[Person]) -> Person {
    people.iter().max_by(|a, b| a.radius.total_cmp(&b.radius)).copied().unwrap_or_default()
}

impl Placer<'_> {
    fn describe(&self, sheet: u32, position: Vec2) -> String {
        self.standing.world.plan.describe(sheet as usize, position)
    }

    /// In the floor field, moves each person to a site of their own.
    fn seat(&mut self, crowd: &Crowd, people: &mut [Person]) -> Option<()> {
        for person in people.iter_mut().filter(|person| person.state() == PRESENT) {
            let Some(centre) =
                self.seating.as_mut()?.take_near(person, person.sheet(), person.position)
            else {
                let at = self.describe(person.sheet(), person.position);
                let message = format!(
                    "crowd \"{}\" does not fit the cells of the floor field at {at}",
                    crowd.name
                );
                self.report.error(&crowd.amount_place, message, "they hold 6.25 people/m2 at most");
                return None;
            };
            person.position = centre;
        }
        Some(())
    }

    fn report_no_way_out<T>(&self, crowd: &Crowd, person: &Person, from: &str) -> Option<T> {
        let goals =
            if crowd.via.is_empty() { "any of its exits" } else { "its waypoints and exits" };
        let clearance = self.standing.world.terrain.routes[person.route() as usize].clearance;
        let gates = self.standing.world.scenario.gates.iter().zip(self.standing.gate_states);
        let shut: Vec<&str> = gates
            .filter(|(_, state)| **state == GATE_CLOSED)
            .map(|(gate, _)| gate.name.as_str())
            .take(5)
            .collect();
        let shut = if shut.is_empty() {
            String::new()
        } else {
            format!("; these never open: {}", shut.join(", "))
        };
        self.report.error(
            &crowd.shapes[0].place,
            format!("crowd \"{}\" cannot reach {goals} from {from}", crowd.name),
            format!("add an opening at least {clearance:.2} m wide, or keep the crowd out of there{shut}"),
        );
        None
    }

    /// Each region's square metres from which everyone can get out.
    fn usable_areas(
        &self,
        crowd: &Crowd,
        regions: &[Region],
        people: &[Person],
    ) -> Option<Vec<f64>> {
        let person = largest(people);
        let (reachable, pockets): (Vec<f64>, Vec<Vec<Pocket>>) =
            regions.iter().map(|region| self.standing.survey(&person, region)).unzip();
        let mut pockets: Vec<Pocket> = pockets.into_iter().flatten().collect();
        pockets.sort_by(|a, b| b.area.total_cmp(&a.area));
        let has_room = reachable.iter().any(|area| *area > 0.0);
        if let Some(worst) = pockets.first() {
            let at = self.describe(worst.sheet, worst.position);
            let others = match pockets.len() {
                1 => String::new(),
                count => format!(" and {} smaller places", count - 1),
            };
            let places = format!("{:.1} m2 around {at}{others}", worst.area);
            if worst.area >= SMALLEST_ROOM || !has_room {
                return self.report_no_way_out(crowd, &person, &places);
            }
            let message = format!(
                "nobody of crowd \"{}\" is placed in {places}, with no way out",
                crowd.name
            );
            self.report.warn(
                &crowd.shapes[0].place,
                message,
                "if people stand there, widen the way in",
            );
        }
        // Exact areas split a crowd evenly over equal rooms; counted nodes would not.
        let usable = |(region, reachable): (&Region, f64)| {
            let is_cut_off = reachable == 0.0 && has_room;
            if is_cut_off || !self.has_standing_room(&person, region) { 0.0 } else { region.area }
        };
        let areas: Vec<f64> = regions.iter().zip(reachable).map(usable).collect();
        if areas.iter().all(|area| *area == 0.0) {
            let message = format!("crowd \"{}\" has no floor to stand on", crowd.name);
            let help = "move it onto a floor of its level, clear of walls, obstacles and exits";
            self.report.error(&crowd.shapes[0].place, message, help);
            return None;
        }
        Some(areas)
    }

    fn has_standing_room(&self, person: &Person, region: &Region) -> bool {
        let mut random = Stream::new(0, 0, Purpose::Placement);
        let sampler = Sampler::new(region);
        (0..500)
            .filter_map(|_| sampler.draw(&mut random))
            .any(|at| self.standing.allows(person, region.sheet, at))
    }

    fn fill(&mut self, crowd: &Crowd, regions: &[Region], people: &mut [Person]) -> Option<()> {
        let areas = self.usable_areas(crowd, regions, people)?;
        let (total, mut start) = (people.len(), 0);
        // Small regions first: whoever does not fit into a sliver moves on to the larger ones.
        let mut order: Vec<usize> =
            (0..regions.len()).filter(|&index| areas[index] > 0.0).collect();
        order.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
        let shares = apportion(total, &order.iter().map(|&index| areas[index]).collect::<Vec<_>>());
        let mut due = 0;
        for (index, share) in order.into_iter().zip(shares) {
            let region = &regions[index];
            due += share;
            let mut end = due;
            // A group stays in one region.
            while end > start
                && people
                    .get(end)
                    .is_some_and(|next| next.group != 0 && next.group == people[end - 1].group)
            {
                end -= 1;
            }
            let mut scatter = Scatter {
                standing: self.standing,
                occupancy: &mut self.occupancy,
                region,
                random: &mut self.random,
            };
            while let Err(most) = scatter.fill(&mut people[start..end]) {
                if due == total {
                    let at = self.describe(
                        region.sheet,
                        region.scanline.min.midpoint(region.scanline.max).as_vec2(),
                    );
                    let area: f64 = areas.iter().sum();
                    self.report.error(
                        &crowd.amount_place,
                        format!(
                            "crowd \"{}\" does not fit: {total} people on {area:.1} m2 around {at}",
                            crowd.name
                        ),
                        format!(
                            "about {} fit there; lower the number or enlarge the area",
                            start + most
                        ),
                    );
                    return None;
                }
                end = start + most;
            }
            people[start..end]
                .iter_mut()
                .for_each(|person| settle(person, region.sheet, person.position));
            start = end;
        }
        Some(())
    }

    /// The crowd's `positions`, or `count` places spread evenly along its lines.
    fn fixed_places(&self, crowd: &Crowd, count: usize) -> Vec<(u32, Vec2)> {
        let plan = &self.standing.world.plan;
        let lines: Vec<Vec<DVec2>> = crowd.shapes.iter().map(|shape| plan.points(shape)).collect();
        let lengths: Vec<f64> = lines.iter().map(|line| length(line)).collect();
        let mut places = Vec::new();
        for (index, share) in apportion(count, &lengths).into_iter().enumerate() {
            let (shape, line) = (&crowd.shapes[index], &lines[index]);
            let sheet = plan.sheet_of(shape.level).unwrap_or_default() as u32;
            let along = |place: usize| {
                point_along(line, lengths[index] * (place as f64 + 0.5) / share as f64)
            };
            match shape.figure {
                Figure::Points(_) => {
                    places.extend(line.iter().map(|point| (sheet, point.as_vec2())))
                }
                _ => places.extend((0..share).map(|place| (sheet, along(place).as_vec2()))),
            }
        }
        places
    }

    /// A stated position, moved just clear of any wall that the body would touch.
    fn stand_at(&self, crowd: &Crowd, person: &Person, sheet: u32, stated: Vec2) -> Option<Vec2> {
        let floor = &self.standing.world.plan.surfaces[sheet as usize].scanline;
        let walls =
            || self.standing.barriers(person, sheet, stated).filter(|edge| edge.kind != PORTAL);
        let is_on_edge =
            self.standing.barriers(person, sheet, stated).any(|edge| edge.distance(stated) < 1e-3);
        let mut position = stated;
        for wall in (0..4).flat_map(|_| walls()) {
            let away = position - wall.closest_point(position);
            if away.length() < person.radius {
                let outward =
                    if away.length() < 1e-3 { (wall.end - wall.start).perp() } else { away };
                position += outward.normalize() * person.radius - away;
            }
        }
        let at = self.describe(sheet, stated);
        let fault = if !(is_on_edge || floor.contains(stated.as_dvec2()))
            || !floor.contains(position.as_dvec2())
        {
            "is not on the floor"
        } else if walls().any(|wall| wall.distance(position) < person.radius - 1e-3) {
            "has no room for a body"
        } else if self.standing.has_route(person, sheet, position) {
            return Some(position);
        } else {
            return self.report_no_way_out(crowd, person, &at);
        };
        let message = format!("position {at} of crowd \"{}\" {fault}", crowd.name);
        self.report.error(&crowd.shapes[0].place, message, "move it clear of walls and obstacles");
        None
    }

    fn line_up(&mut self, crowd: &Crowd, people: &mut [Person]) -> Option<()> {
        let is_stated = matches!(crowd.shapes[0].figure, Figure::Points(_));
        let mut first_touching = None;
        for ((sheet, stated), person) in
            self.fixed_places(crowd, people.len()).into_iter().zip(people)
        {
            let position = self.stand_at(crowd, person, sheet, stated)?;
            let overlap = self.occupancy.overlap(sheet, position, person.radius);
            // Measured head positions are often closer than two discs allow.
            if overlap > if is_stated { person.radius } else { 1e-3 } {
                let at = self.describe(sheet, stated);
                let message =
                    format!("crowd \"{}\" does not fit: people overlap at {at}", crowd.name);
                let help = format!("keep them {:.2} m apart", 2.0 * person.radius);
                self.report.error(&crowd.amount_place, message, help);
                return None;
            }
            first_touching =
                first_touching.or((overlap > 1e-3).then(|| self.describe(sheet, stated)));
            self.occupancy.add(sheet, position, person.radius);
            settle(person, sheet, position);
        }
        let message =
            format!("people of crowd \"{}\" overlap, first at {}", crowd.name, first_touching?);
        self.report.warn(&crowd.amount_place, message, "they push apart once they move");
        Some(())
    }

    /// Places where the people of an inflow enter, far enough apart to be used at once.
    fn inlet_spots(
        &mut self,
        crowd: &Crowd,
        regions: &[Region],
        people: &[Person],
    ) -> Option<Vec<(u32, Vec2)>> {
        let person = largest(people);
        let spacing = 2.0 * person.radius + INLET_GAP;
        let mut spots = Vec::new();
        if matches!(crowd.shapes[0].figure, Figure::Area(_)) {
            let areas = self.usable_areas(crowd, regions, people)?;
            for (region, _) in regions.iter().zip(areas).filter(|(_, area)| *area > 0.0) {
                let is_allowed = |site: &Vec2| self.standing.allows(&person, region.sheet, *site);
                let lattices = (0..16).map(|phase| {
                    let phase =
                        DVec2::new(f64::from(phase % 4), f64::from(phase / 4)) / 4.0 + 0.125;
                    region.hexagonal(spacing.into(), phase).into_iter().filter(is_allowed).collect()
                });
                let sampler = Sampler::new(region);
                let lone =
                    (0..5000).filter_map(|_| sampler.draw(&mut self.random)).find(is_allowed);
                let best: Option<Vec<Vec2>> =
                    lattices.chain([Vec::from_iter(lone)]).max_by_key(Vec::len);
                spots.extend(best.into_iter().flatten().map(|site| (region.sheet, site)));
            }
        } else {
            let plan = &self.standing.world.plan;
            let fitting =
                |shape| (length(&plan.points(shape)) / f64::from(spacing)).max(1.0) as usize;
            for (sheet, stated) in self.fixed_places(crowd, crowd.shapes.iter().map(fitting).sum())
            {
                spots.push((sheet, self.stand_at(crowd, &person, sheet, stated)?));
            }
        }
        if self.seating.is_some() {
            let mut seating = Seating::new(self.standing);
            spots.retain_mut(|(sheet, at)| {
                seating.take_near(&person, *sheet, *at).map(|centre| *at = centre).is_some()
            });
            if spots.is_empty() {
                return self.report_no_way_out(crowd, &person, "where it enters");
            }
        }
        if crowd.group_size.is_none() {
            self.random.shuffle(&mut spots);
        }
        Some(spots)
    }
}

fn length(line: &[DVec2]) -> f64 {
    line.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

fn point_along(line: &[DVec2], mut metres: f64) -> DVec2 {
    for pair in line.windows(2) {
        let length = pair[0].distance(pair[1]);
        if metres <= length {
            return pair[0].lerp(pair[1], metres / length);
        }
        metres -= length;
    }
    line.last().copied().unwrap_or_default()
}
