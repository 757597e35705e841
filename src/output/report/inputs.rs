//! The section of the inputs, as tables.

use std::ops::Range;

use geo::Area;
use maud::{Markup, html};

use super::people::{self, names};
use super::run::Run;
use super::{gaps, tags};
use crate::geometry::distance;
use crate::output::page::{header, table};
use crate::output::text::grouped;
use crate::scenario::{Event, Gate, GateKind, Parameters, Quantity, Scenario, Shape};
use crate::sim::results::location::location;
use crate::world::World;
use crate::world::navigation::bottlenecks::BottleneckKind;

type Rows = Vec<Vec<String>>;

/// Of one table. `scenario.toml` has the rest.
const MOST_ROWS: usize = 2000;
/// Metres. A narrower gap is a row of seats, and a wider one no door.
const OPENINGS: std::ops::RangeInclusive<f32> = 0.6..=2.5;
const MOST_OPENINGS: usize = 30;

fn rows(names: &[&str], items: impl Iterator<Item = Vec<String>>) -> Rows {
    header(names).into_iter().chain(items).collect()
}

fn place(shape: &Shape) -> String {
    let middle = shape.figure.bounds().map(|bounds| bounds.center()).unwrap_or_default();
    let [x, y] = [middle.x, middle.y].map(|metres| (metres * 10.0).round() / 10.0 + 0.0);
    format!("{x:.1}, {y:.1}")
}

/// Many rows that follow each other, and are alike in some columns, as one from the first to the last.
fn merged(rows: Rows, alike: Range<usize>) -> Rows {
    let runs = rows.chunk_by(|a, b| a[alike.clone()] == b[alike.clone()]);
    let span = |(first, last): (&String, &String)| {
        if first == last { first.clone() } else { format!("{first} to {last}") }
    };
    runs.flat_map(|run| match run {
        [first, .., last] if run.len() >= tags::MANY => {
            vec![first.iter().zip(last).map(span).collect()]
        }
        few => few.to_vec(),
    })
    .collect()
}

fn rounded(number: f64) -> String {
    ((number * 100.0).round() / 100.0).to_string()
}

fn levels(world: &World) -> Rows {
    let row = |(panel, storey): (u32, &i32)| {
        let is_here = |surface: u32| world.terrain.surfaces[surface as usize].panel == panel;
        let areas = (0..).zip(&world.plan.walkable_areas).filter(|(surface, _)| is_here(*surface));
        let area: f64 = areas.map(|(_, walkable)| walkable.polygons.unsigned_area()).sum();
        let people = world.present.iter().filter(|person| is_here(person.surface())).count();
        let elevation = world.scenario.elevation(crate::scenario::Level::new((*storey).into()));
        vec![
            storey.to_string(),
            format!("{elevation:.2}"),
            grouped(area.round() as u64),
            grouped(people as u64),
        ]
    };
    rows(
        &["Level", "Elevation, m", "Walkable area, with stairs down, m²", "People at the start"],
        (0..).zip(&world.storeys()).map(row),
    )
}

fn gates<'a>(
    scenario: &'a Scenario,
    kinds: &'a [GateKind],
) -> impl Iterator<Item = (usize, &'a Gate)> {
    scenario.gates.iter().enumerate().filter(|(_, gate)| kinds.contains(&gate.kind))
}

fn state(gate: &Gate) -> String {
    let flow = gate.max_flow.map(|flow| format!("at most {}/s", rounded(flow)));
    let words = [
        Some(if gate.open { "open" } else { "closed" }.to_owned()),
        gate.is_one_way.then(|| "one way".to_owned()),
        flow,
    ];
    Vec::from_iter(words.into_iter().flatten()).join(", ")
}

fn doors(world: &World) -> Rows {
    let row = |(index, gate): (usize, &Gate)| {
        let width = format!("{:.2}", world.clear_width(index));
        vec![
            tags::named_gate(&world.scenario, index),
            state(gate),
            gate.shape.level.to_string(),
            place(&gate.shape),
            width,
        ]
    };
    rows(
        &["Exit or door", "At the start", "Level", "x, y, m", "Clear width, m"],
        gates(&world.scenario, &[GateKind::Exit, GateKind::Door]).map(row),
    )
}

/// The doorways that are only gaps in walls.
fn openings(run: &Run) -> Rows {
    let mut all = run.by_hand.first().map_or(Vec::new(), |it| gaps::once_each(&it.components));
    all.retain(|it| {
        it.bottleneck.kind == BottleneckKind::Gap && OPENINGS.contains(&it.bottleneck.width)
    });
    all.sort_by_key(|it| std::cmp::Reverse(it.people));
    let items = all.into_iter().take(MOST_OPENINGS).map(|it| {
        let at = location(run.world, it.bottleneck.surface, it.bottleneck.middle);
        vec![
            format!("{:.1}, {:.1}", at.x, at.y),
            at.level.to_string(),
            grouped(it.people),
            format!("{:.2}", it.bottleneck.width),
        ]
    });
    rows(&["x, y, m", "Level", "People whose shortest way it is", "Clear width, m"], items)
}

fn flights(scenario: &Scenario) -> Rows {
    let items = scenario.flights.iter().enumerate().map(|(index, flight)| {
        let mut kind = match flight.belt {
            Some(belt) => format!(
                "escalator {}, {} m/s",
                if belt.goes_up { "up" } else { "down" },
                belt.speed
            ),
            None => flight.kind().to_owned(),
        };
        if let factors @ [up, down] = flight.speed_factors
            && factors != [1.0; 2]
        {
            kind += &format!(", speeds times {} up and {} down", rounded(up), rounded(down));
        }
        let ([a, b, c, d], lower) = (flight.points(), flight.corners.level);
        let rise = scenario.elevation(flight.upper) - scenario.elevation(lower);
        let metres = [distance(a, b).min(distance(c, d)), flight.run(), rise]
            .map(|metres| format!("{metres:.2}"));
        [tags::named_flight(scenario, index), kind, format!("{lower} to {}", flight.upper)]
            .into_iter()
            .chain(metres)
            .collect()
    });
    rows(&["Flight", "Kind", "Levels", "Width, m", "Length in plan, m", "Rise, m"], items)
}

fn lifts(scenario: &Scenario) -> Rows {
    let items = scenario.lifts.iter().enumerate().map(|(index, lift)| {
        let doors = &scenario.gates[lift.doors.clone()];
        let levels =
            Vec::from_iter(doors.iter().map(|door| door.shape.level.to_string())).join(", ");
        let service = match doors.first() {
            Some(door) if !door.open => "out of service",
            Some(door) if door.is_reserved => "reserved",
            _ => "in service",
        };
        let figures = [
            lift.capacity.into(),
            lift.speed,
            lift.acceleration,
            lift.door_time,
            lift.transfer_time,
        ];
        [format!("{} {}", tags::lift(index), lift.name), levels, service.to_owned()]
            .into_iter()
            .chain(figures.map(rounded))
            .collect()
    });
    rows(
        &[
            "Lift",
            "Levels",
            "At the start",
            "Persons",
            "Speed, m/s",
            "Acceleration, m/s²",
            "Doors, s",
            "Each person, s",
        ],
        items,
    )
}

fn facilities(scenario: &Scenario) -> Rows {
    use GateKind::{Counter, Refuge, Service, Waypoint, Zone};
    let row = |(index, gate): (usize, &Gate)| {
        let what = match (gate.kind, gate.capacity) {
            (Service, _) => format!(
                "service point, {}; each takes {}",
                state(gate),
                gate.service_time.in_words(" s")
            ),
            (Refuge, Some(people)) => format!("refuge for {people}"),
            (kind, _) => kind.key().to_owned(),
        };
        vec![
            tags::named_gate(scenario, index),
            what,
            gate.shape.level.to_string(),
            place(&gate.shape),
        ]
    };
    let signs = scenario.signs.iter().map(|sign| {
        let (light, share) = (if sign.is_lit { "lit" } else { "reflecting" }, 100.0 * sign.share);
        let what = format!("{light}, read from {} m, followed by {share:.0} %", sign.range);
        vec!["sign".to_owned(), what, sign.shape.level.to_string(), place(&sign.shape)]
    });
    rows(
        &["Item", "What it is", "Level", "x, y, m"],
        gates(scenario, &[Service, Zone, Refuge, Waypoint, Counter]).map(row).chain(signs),
    )
}

fn event(scenario: &Scenario, event: &Event) -> Vec<String> {
    let condition = event.when.as_ref().map(|when| {
        let what = match &when.quantity {
            Quantity::Passed(gates) => format!("the count at {}", names(scenario, gates)),
            Quantity::Inside(shapes) => {
                format!("the head count around ({})", shapes.first().map(place).unwrap_or_default())
            }
            Quantity::Density(shapes) => {
                format!("the density around ({})", shapes.first().map(place).unwrap_or_default())
            }
        };
        format!(
            "once {what} {} to {}",
            if when.is_falling { "falls" } else { "rises" },
            when.threshold
        )
    });
    let gates = Vec::from_iter(event.gates.iter().map(|&gate| scenario.gates[gate].name.as_str()))
        .join(", ");
    let change = (!gates.is_empty())
        .then(|| format!("{} {gates}", if event.open { "open or start" } else { "close or stop" }));
    let parts = [condition, event.is_alarm.then(|| "the alarm sounds".to_owned()), change];
    let time =
        if event.when.is_some() { format!("from {}", event.time) } else { event.time.to_string() };
    vec![time, Vec::from_iter(parts.into_iter().flatten()).join(": ")]
}

fn events(scenario: &Scenario) -> Rows {
    let at = |shape: &Shape| format!("at ({}) on level {}", place(shape), shape.level);
    let hazards = scenario.hazards.iter().map(|it| {
        vec![
            it.start.to_string(),
            format!("hazard {} breaks out {}: {}", it.name, at(&it.shape), it.in_words()),
        ]
    });
    let scares = scenario
        .scares
        .iter()
        .map(|scare| vec![scare.time.to_string(), format!("a scare {}", at(&scare.shape))]);
    let events = scenario.events.iter().map(|it| event(scenario, it));
    rows(&["Time, s", "What happens"], events.chain(hazards).chain(scares))
}

fn parameters(run: &Run) -> Rows {
    let changed = run.parameters.settings_from(&Parameters::of(run.world.scenario.profile));
    rows(
        &["Parameter", "Value"],
        changed.iter().map(|setting| setting.splitn(2, '=').map(str::to_owned).collect()),
    )
}

pub(super) fn section(run: &Run) -> Markup {
    let (world, scenario) = (run.world, &run.world.scenario);
    let [stated, drawn] = people::tables(world, run.entries_and_exits);
    // Each with the first of its columns of numbers, and what to say if it has no rows.
    let tables = [
        ("Levels", levels(world), 1, None),
        ("People", stated, usize::MAX, Some("There are none.")),
        ("What was drawn for them: the mean, and from the least to the most", drawn, 1, None),
        ("Exits and doors", doors(world), 2, Some("There are none.")),
        ("The busiest other openings and passages", openings(run), 1, None),
        ("Stairs, ramps and escalators", merged(flights(scenario), 1..6), 2, None),
        ("Lifts", lifts(scenario), 3, None),
        ("Other items", merged(facilities(scenario), 1..3), 2, None),
        ("Events", events(scenario), usize::MAX, Some("There are none.")),
        (
            "Parameters that differ from the profile's",
            parameters(run),
            usize::MAX,
            Some("There are none."),
        ),
    ];
    html! {
        @for (title, rows, first_numeric, if_empty) in &tables {
            @if rows.len() > 1 {
                h3 { (title) }
                (table(&rows[..rows.len().min(MOST_ROWS + 1)], *first_numeric))
                @if rows.len() > MOST_ROWS + 1 { p.note { "And " (grouped((rows.len() - MOST_ROWS - 1) as u64)) " more, which the scenario file lists." } }
            } @else if let Some(sentence) = if_empty {
                h3 { (title) }
                p { (sentence) }
            }
        }
    }
}
