//! `agents.csv`.

use super::table::{Rows, cell, header};
use crate::model::records::columns::{
    ALARM_STEP, Columns, ENTRY_INLET, ENTRY_STEP, FALL_STEP, Kind, RESPONSE_STEP,
};
use crate::model::records::{NONE, NOT_EVALUATED, Person};
use crate::scenario::Scenario;
use crate::sim::results::outcome::Outcomes;
use crate::world::World;

/// The order that was released. The results of the table of columns that it lacks follow it.
const RELEASED: [&str; 20] = [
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

/// Gives the text of a cell, from the person as they started.
type Cell<'a> = Box<dyn Fn(&Person) -> String + 'a>;

fn time(scenario: &Scenario, step: u32) -> String {
    if step == NONE { String::new() } else { scenario.time_of(step).to_string() }
}

/// Those that the table of columns names. What was not measured is empty.
fn stored<'a>(
    scenario: &'a Scenario,
    gate_names: &'a [String],
    columns: &'a Columns,
) -> impl Iterator<Item = (&'static str, Cell<'a>)> {
    columns.iter().filter_map(move |(column, words)| {
        let (name, places) = column.result?;
        let text = move |&word: &u32| match column.kind {
            Kind::Number => {
                cell(Some(f32::from_bits(word)).filter(|it| *it != NOT_EVALUATED), places)
            }
            Kind::Word => word.to_string(),
            Kind::Step => time(scenario, word),
            Kind::Gate => gate_names.get(word as usize).cloned().unwrap_or_default(),
        };
        let of = move |person: &Person| words.get(person.id as usize).map(text).unwrap_or_default();
        Some((name, Box::new(of) as Cell))
    })
}

/// Those that are worked out.
fn derived<'a>(world: &'a World, all: &'a Outcomes) -> Vec<(&'static str, Cell<'a>)> {
    let (scenario, columns) = (&world.scenario, &all.columns);
    let crowd = |person: &Person| {
        &scenario.crowds[world.terrain.routes[person.route() as usize].crowd as usize]
    };
    let start_step = move |person: &Person| {
        let awaits_alarm = scenario.heeds_alarm(crowd(person)) && !crowd(person).has_itinerary();
        let due_step =
            if awaits_alarm { columns.of(RESPONSE_STEP, person.id) } else { person.due_step };
        // A fright may cut the wait short.
        let due_step = due_step.min(columns.of(ALARM_STEP, person.id));
        let has_fallen_before = columns.of(ALARM_STEP, person.id) == NONE
            && columns.of(FALL_STEP, person.id) <= due_step;
        if has_fallen_before { NONE } else { columns.of(ENTRY_STEP, person.id).max(due_step) }
    };
    let group = |person: &Person| (person.group != 0).then(|| (person.group >> 4).to_string());
    let mut cells: Vec<(_, Cell)> = vec![
        ("id", Box::new(|person| person.id.to_string())),
        ("crowd", Box::new(move |person| crowd(person).name.clone())),
        ("start_time", Box::new(move |person| time(scenario, start_step(person)))),
        ("free_speed", Box::new(|person| cell(Some(person.desired_speed), 3))),
        ("radius", Box::new(|person| cell(Some(person.radius), 3))),
        ("group", Box::new(move |person| group(person).unwrap_or_default())),
        ("due_time", Box::new(|person| time(scenario, person.due_step))),
        ("fate", Box::new(|person| all.outcomes[person.id as usize].name().to_owned())),
    ];
    let coordinate = |person: &Person, axis: usize| match axis {
        2 => world.plan.walkable_areas[person.surface() as usize].level.to_string(),
        _ => cell(Some(world.place_of(person)[axis]), 3),
    };
    let entered = |person: &Person| {
        let mut person = *person;
        if let Some(inlet) = world.inlets.get(columns.of(ENTRY_INLET, person.id) as usize) {
            person.place(inlet.surface, inlet.position);
        }
        person
    };
    let now = |person: &Person| {
        let found = all.people.binary_search_by_key(&person.id, |other| other.id);
        found.ok().map(|index| &all.people[index])
    };
    for (axis, (start, end)) in
        [("start_x", "end_x"), ("start_y", "end_y"), ("start_level", "end_level")]
            .into_iter()
            .enumerate()
    {
        let at_the_end = move |person: &Person| now(person).map(|now| coordinate(now, axis));
        cells.push((start, Box::new(move |person| coordinate(&entered(person), axis))));
        cells.push((end, Box::new(move |person| at_the_end(person).unwrap_or_default())));
    }
    cells
}

/// `gate_names` are by the index that the column `EXIT` holds.
pub(super) fn rows<'a>(world: &'a World, gate_names: &'a [String], all: &'a Outcomes) -> Rows<'a> {
    let mut cells = derived(world, all);
    cells.extend(stored(&world.scenario, gate_names, &all.columns));
    cells.sort_by_key(|(name, _)| {
        RELEASED.iter().position(|known| known == name).unwrap_or(usize::MAX)
    });
    let mut people: Vec<&Person> = world.present.iter().chain(&world.queued).collect();
    people.sort_by_key(|person| person.id);
    let names = header(cells.iter().map(|(name, _)| *name), &["id"], &["crowd", "exit", "fate"]);
    let row = move |person| Vec::from_iter(cells.iter().map(|(_, cell)| cell(person)));
    Rows::new(names, people.into_iter().map(row))
}
