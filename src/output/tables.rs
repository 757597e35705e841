//! The CSV files.

use crate::error::Result;
use crate::sim::Simulation;
use crate::world::layout::{NONE, Person};

/// A spreadsheet runs a cell that starts like a formula; an apostrophe keeps it text.
fn as_text(name: &str) -> String {
    let is_formula =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{name}") } else { name.to_owned() }
}

fn csv<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Rows of one length, written to memory, cannot fail.
    let written = writer
        .write_record(header)
        .and_then(|()| { rows }.try_for_each(|row| writer.write_record(row)));
    debug_assert!(written.is_ok());
    writer.into_inner().unwrap_or_default()
}

pub(super) fn agents(simulation: &mut Simulation) -> Result<Vec<u8>> {
    let journeys = simulation.journeys()?;
    let world = &simulation.world;
    let scenario = &world.scenario;
    let mut people: Vec<&Person> = world.present.iter().chain(&world.queued).collect();
    people.sort_by_key(|person| person.id);
    let time =
        |step: u32| if step == NONE { String::new() } else { scenario.time_of(step).to_string() };
    let rows = people.into_iter().zip(journeys).map(|(person, journey)| {
        let crowd = &scenario.crowds[world.terrain.routes[person.route() as usize].crowd as usize];
        let start = world.plan.origin + person.position.as_dvec2();
        [
            person.id.to_string(),
            as_text(&crowd.name),
            time(journey.entry_step.max(person.due_step)),
            scenario
                .gates
                .get(journey.exit as usize)
                .map_or(String::new(), |gate| as_text(&gate.name)),
            time(journey.exit_step),
            format!("{:.3}", start.x),
            format!("{:.3}", start.y),
            world.plan.surfaces[person.sheet() as usize].level.to_string(),
            format!("{:.3}", person.free_speed),
            format!("{:.3}", person.radius),
            if person.group == 0 { String::new() } else { (person.group >> 4).to_string() },
            time(person.due_step),
        ]
    });
    let header = [
        "id",
        "crowd",
        "start_time",
        "exit",
        "exit_time",
        "start_x",
        "start_y",
        "start_level",
        "free_speed",
        "radius",
        "group",
        "due_time",
    ];
    Ok(csv(header, rows))
}

pub(super) fn areas(simulation: &Simulation) -> Vec<u8> {
    let named = simulation.world.scenario.areas.iter().zip(&simulation.series);
    let rows = named.flat_map(|(area, series)| {
        series.samples.iter().map(|sample| {
            let speed = |index: usize| {
                sample.speeds.map_or(String::new(), |speeds| format!("{:.4}", speeds[index]))
            };
            let density = format!("{:.4}", sample.density);
            [
                as_text(&area.name),
                sample.time.to_string(),
                sample.people.to_string(),
                density,
                speed(0),
                speed(1),
            ]
        })
    });
    csv(["area", "time", "people", "density", "speed", "route_speed"], rows)
}
