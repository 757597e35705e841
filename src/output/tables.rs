//! The CSV files.

use crate::error::Result;
use crate::sim::Simulation;
use crate::sim::fate::{Fate, Roll};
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
    let Roll { people: inside, journeys, ordeals, fates } = simulation.roll_call()?;
    let world = &simulation.world;
    let scenario = &world.scenario;
    let mut people: Vec<&Person> = world.present.iter().chain(&world.queued).collect();
    people.sort_by_key(|person| person.id);
    let time =
        |step: u32| if step == NONE { String::new() } else { scenario.time_of(step).to_string() };
    let place = |person: &Person| {
        let at = world.plan.origin + person.position.as_dvec2();
        let level = world.plan.surfaces[person.sheet() as usize].level;
        [format!("{:.3}", at.x), format!("{:.3}", at.y), level.to_string()]
    };
    let rows = people.into_iter().zip(journeys).map(|(person, journey)| {
        let crowd = &scenario.crowds[world.terrain.routes[person.route() as usize].crowd as usize];
        let (fate, ordeal) = (
            fates[person.id as usize],
            ordeals.get(person.id as usize).copied().unwrap_or_default(),
        );
        let start_step = match (ordeal.alarm_step, fate) {
            (0, Fate::Injured | Fate::Caught) if ordeal.fall_step <= person.due_step => NONE,
            (0, _) => journey.entry_step.max(person.due_step),
            (alarm_step, _) => alarm_step - 1,
        };
        let [start_x, start_y, start_level] = place(person);
        let now = inside.binary_search_by_key(&person.id, |other| other.id);
        let [end_x, end_y, end_level] = now.map(|index| place(&inside[index])).unwrap_or_default();
        let peak = |is_measured: bool, value: f32, decimals: usize| {
            if is_measured { format!("{value:.decimals$}") } else { String::new() }
        };
        [
            person.id.to_string(),
            as_text(&crowd.name),
            time(start_step),
            scenario
                .gates
                .get(journey.exit as usize)
                .map_or(String::new(), |gate| as_text(&gate.name)),
            time(journey.exit_step),
            start_x,
            start_y,
            start_level,
            format!("{:.3}", person.free_speed),
            format!("{:.3}", person.radius),
            if person.group == 0 { String::new() } else { (person.group >> 4).to_string() },
            time(person.due_step),
            fate.name().to_owned(),
            time(if ordeal.cause == 0 { NONE } else { ordeal.fall_step }),
            end_x,
            end_y,
            end_level,
            peak(scenario.has_panic, ordeal.peak_panic, 3),
            peak(scenario.has_crush, ordeal.peak_load, 0),
            peak(scenario.has_crush, ordeal.peak_turbulence, 4),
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
        "fate",
        "fall_time",
        "end_x",
        "end_y",
        "end_level",
        "peak_panic",
        "peak_load",
        "peak_turbulence",
    ];
    Ok(csv(header, rows))
}

pub(super) fn areas(simulation: &Simulation) -> Vec<u8> {
    let named = simulation.world.scenario.areas.iter().zip(&simulation.series);
    let rows = named.flat_map(|(area, series)| {
        series.samples.iter().map(|sample| {
            let number =
                |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.4}"));
            [
                as_text(&area.name),
                sample.time.to_string(),
                sample.people.to_string(),
                number(Some(sample.density)),
                number(sample.speeds.map(|speeds| speeds[0])),
                number(sample.speeds.map(|speeds| speeds[1])),
                number(sample.polarisation),
                number(sample.spacing),
            ]
        })
    });
    csv(
        ["area", "time", "people", "density", "speed", "route_speed", "polarisation", "spacing"],
        rows,
    )
}
