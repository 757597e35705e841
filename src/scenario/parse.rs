//! From text to a `Scenario`: the top level of the file and its settings.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use geo::{AffineTransform, Coord};
use toml_edit::{Document, DocumentMut, Item};

use super::assessment::{self, Targets};
use super::checked::{Scenario, USUAL_STAIR_COST};
use super::crowd::{Amount, Crowd};
use super::elevation::Elevations;
use super::event::{CLOSABLE, Event};
use super::fire::Fds;
use super::flight::{self, Flight};
use super::hazard::Hazard;
use super::items::{self, Gate, GateKind, TIMES, check_unique};
use super::lift::{self, Lift, MOST_LIFTS};
use super::model::{Model, Preset};
use super::parameters::{Parameter, Parameters, Profile, SECTIONS, SWITCH, TABLE};
use super::presentation::{HEIGHTS, Presentation};
use super::reader::{Entry, Table};
use super::source::{Place, Reporter, Source};
use super::tenability::Tenability;
use super::time_step::TIME_STEP;
use super::wayfinding::{self, Assumption};
use super::{file, no_effect, overrides, seats, support};
use crate::error::{Error, Result};
use crate::import::Georeference;
use crate::problem::{Excerpt, Problem, Problems, suggest};

/// The scenario format that this version reads and writes.
pub(super) const FORMAT: u32 = 1;

pub(super) fn scenario(source: Source) -> Result<Scenario> {
    let source = Arc::new(source);
    let document = Document::parse(source.text.as_str()).map_err(|fault| {
        let excerpt = Excerpt::new(&source.name, &source.text, fault.span().unwrap_or_default());
        let message = format!("this is not valid TOML: {}", fault.message());
        let help = "text needs double quotes, decimals a point, and a key may appear only once";
        Error::from(Problem::error(message, help).at(excerpt))
    })?;
    // One tree keeps the positions for messages, the other the layout for saving.
    let mut to_save = document.clone().into_mut();
    let mut to_read = document.into_table();
    for setting in &source.overrides {
        overrides::apply(&mut to_read, setting)?;
        overrides::apply(&mut to_save, setting)?;
    }
    let report = Reporter::new(&source);
    check_format(&to_read, &report)?;
    let mut scenario = read(&Table::new(&to_read, Place::default(), &report), &source);
    // Items with errors are missing, which would make other keys look needless.
    report.verdict()?;
    no_effect::check(&Entry::root(&to_read, &report), &scenario);
    scenario.warnings = report.verdict()?;
    scenario.as_written = to_save.to_string();
    scenario.files = report
        .inlined
        .borrow()
        .keys()
        .filter_map(|(_, [file, ..])| Some(source.folder.join(file.as_ref()?)))
        .chain(scenario.fds.iter().filter_map(|fds| fds.path.clone()))
        .collect();
    file::inline(&mut to_save, &report);
    scenario.as_run = self_contained(to_save, &scenario);
    Ok(scenario)
}

/// Comes first and alone: the keys of a newer format would all look like mistakes.
fn check_format(root: &toml_edit::Table, report: &Reporter) -> Result<()> {
    let format = root.get("format");
    if let Some(number) = format.and_then(Item::as_integer).filter(|n| *n > i64::from(FORMAT)) {
        report.error(
            &Place { span: format.and_then(Item::span), key: "format".to_owned(), spot: None },
            format!("this scenario has format {number}, and this Throng reads up to {FORMAT}"),
            "install a newer Throng",
        );
    }
    report.verdict().map(drop)
}

fn read(root: &Table, source: &Arc<Source>) -> Scenario {
    root.get("format").and_then(|format| format.whole(1..=u64::from(FORMAT)));
    let [run, plan] = ["run", "plan"].map(|key| root.section(key));
    let options = run.as_ref().and_then(|run| run.get("options"));
    let options = options.map(|names| names.elements()).unwrap_or_default();
    let options = Vec::from_iter(options.iter().filter_map(|entry| Some((entry.text()?, entry))));
    root.report
        .chosen_options
        .replace(options.iter().map(|(name, _)| (*name).to_owned()).collect());
    let sections = SECTIONS.map(|name| (name, root.section(name)));
    let [(_, model), (_, routing), (_, panic), (_, crush), (_, biocrowds), ..] = &sections;
    let number = |section: &Option<Table>, key, range| section.as_ref()?.number(key, range);
    let kind = choice(model, "kind", &Model::ALL.map(|model| (model.name(), model)));
    let profiles = Profile::ALL.map(|profile| (profile.name(), profile));
    let profile = choice(model, "profile", &profiles).unwrap_or(Profile::Measured);
    let usual = Parameters::of(profile);
    let mut parameters =
        choice(model, "preset", Preset::NAMES).map_or(usual, |p| p.applied_to(usual));
    if panic.as_ref().is_some_and(|panic| panic.peek("visibility").is_some()) {
        parameters.strangers = 1.0;
    }
    if crush.as_ref().is_some_and(|crush| crush.peek("injury_load").is_some()) {
        parameters.injury_time = 0.0;
    }
    for (parameter, value) in TABLE.iter().zip(parameters.values_mut()) {
        let section = sections.iter().find(|(name, _)| *name == parameter.section);
        let entry = section.and_then(|(_, table)| table.as_ref()?.get(parameter.key));
        *value = entry.and_then(|entry| parameter_value(parameter, &entry)).unwrap_or(*value);
    }
    root.report.map_origin.set(plan.as_ref().and_then(|plan| plan.get("origin")?.point()));
    // First, as the first file in degrees sets the origin if none is stated.
    let mut floors: Vec<_> = root.items("floor").flat_map(items::floors).collect();
    let scares: Vec<_> = root.items("scare").flat_map(items::scares).collect();
    let hazards: Vec<Hazard> = (root.items("hazard"))
        .flat_map(|item| Hazard::read(item, parameters.visibility.into()))
        .collect();
    let has_panic =
        panic.is_some() || !scares.is_empty() || hazards.iter().any(|hazard| hazard.frightens);
    let written_dt = number(&run, "dt", 0.001..=TIME_STEP);
    let (gates, mut flights, lifts) = gates_and_flights(root);
    let storey_height = number(&plan, "storey_height", 0.01..=100.0).unwrap_or(3.0);
    let elevations = Elevations::read(root, storey_height);
    let blocks = root.items("seats").map(|item| (seats::read(&item, &elevations, &floors), item));
    let (mut seating, mut seated) = (Vec::new(), Vec::new());
    for (parts, item) in Vec::from_iter(blocks) {
        let parts = parts.unwrap_or_default();
        floors.extend(parts.floors);
        flights.extend(parts.aisles);
        seating.push(parts.seating);
        seated.push((item, parts.places));
    }
    // Those in seats come first, as people are only ever added to a run at the end.
    let ways = (&flights[..], &gates[..]);
    let seated = seated.into_iter().filter_map(|(item, places)| Crowd::seated(item, ways, places));
    let crowds =
        seated.chain(root.items("crowd").filter_map(|item| Crowd::read(item, ways))).collect();
    let areas: Vec<_> = root.items("area").flat_map(items::measurement_areas).collect();
    let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    let mut heights = BTreeMap::new();
    let note_height =
        |item: &Table| heights.extend(item.number("height", HEIGHTS).map(|it| (item.index, it)));
    let mut scenario = Scenario {
        source: Arc::clone(source),
        credit: root.text("credit").map(str::to_owned),
        source_ids: BTreeMap::new(),
        georeference: Georeference::default(),
        as_run: String::new(),
        as_written: String::new(),
        files: Vec::new(),
        name: root.text("name").unwrap_or(&stem).to_owned(),
        description: root.text("description").unwrap_or_default().to_owned(),
        seed: run.as_ref().and_then(|run| run.get("seed")?.whole(0..=i64::MAX as u64)).unwrap_or(1),
        max_time: number(&run, "max_time", TIMES).unwrap_or(3600.0),
        dt: TIME_STEP,
        stated_dt: TIME_STEP,
        states_dt: written_dt.is_some(),
        sample_interval: number(&run, "sample_interval", 0.001..=3600.0).unwrap_or(1.0),
        model: kind.unwrap_or(Model::Steering),
        profile,
        parameters,
        quickest: choice(routing, "choice", &[("quickest", true), ("shortest", false)])
            .unwrap_or(true),
        has_random_exits: choice(routing, "exits", &[("best", false), ("random", true)])
            .unwrap_or(false),
        has_choice: false,
        control: Default::default(),
        marker_density: number(biocrowds, "markers", 4.0..=100.0).unwrap_or(20.0),
        has_panic,
        has_crush: has_panic || crush.is_some(),
        stair_cost: number(routing, "stair_cost", 1.0..=20.0).unwrap_or(USUAL_STAIR_COST),
        initial_panic: number(panic, "initial_share", 0.0..=1.0).unwrap_or(0.0),
        elevations,
        floors,
        scares,
        signs: root.items("sign").flat_map(wayfinding::signs).collect(),
        closed: Vec::new(),
        transform: AffineTransform::identity(),
        obstacles: root.items("obstacle").inspect(note_height).flat_map(items::obstacles).collect(),
        walls: root.items("wall").flat_map(items::walls).collect(),
        events: root.items("event").filter_map(|item| Event::read(item, &gates, &areas)).collect(),
        flights,
        seating,
        lifts,
        areas,
        crowds,
        gates,
        hazards,
        fds: root.section("fds").and_then(|section| Fds::read(&section)),
        tenability: Tenability::read(root.section("tenability").as_ref()),
        targets: root.section("assessment").map(|section| Targets::read(&section)),
        details: root
            .section("report")
            .map(|section| assessment::details(&section))
            .unwrap_or_default(),
        presentation: Presentation::read(root, heights),
        warnings: Problems::default(),
    };
    scenario.events.sort_by(|a, b| a.time.total_cmp(&b.time));
    scenario.source_ids = root.report.source_ids.take();
    scenario.georeference = file::georeference(plan.as_ref(), root.report);
    options.iter().for_each(|(name, entry)| check_option(name, entry));
    if let Some(names) = run.as_ref().and_then(|run| run.get("closed")) {
        keep_closed(&names, &mut scenario);
    }
    if ["floor", "seats"].iter().all(|key| root.get(key).is_none_or(|it| it.elements().is_empty()))
    {
        let help = "add `[[floor]]` with a shape, such as `rect = [0, 0, 30, 20]`";
        root.report.error(&root.place, format!("{} has no floor", source.name), help);
    }
    if let Some(assumption) = choice(routing, "assume", Assumption::NAMES) {
        assume(assumption, &mut scenario, root.report);
    }
    scenario.set_time_step(written_dt);
    check_names(root, &scenario);
    support::check(&scenario, &sections, root.report);
    if let Some(plan) = &plan {
        transform(plan, &mut scenario);
    }
    scenario.elevations.check(&scenario.floors, &scenario.flights, root.report);
    scenario
}

/// Escalators and lifts bring gates of their own.
fn gates_and_flights(root: &Table) -> (Vec<Gate>, Vec<Flight>, Vec<Lift>) {
    let (escalators, own): (Vec<Flight>, Vec<[Gate; 2]>) =
        root.items("escalator").flat_map(flight::escalators).unzip();
    let (entries, belts): (Vec<Gate>, Vec<Gate>) = own.into_iter().map(Into::into).unzip();
    let mut gates: Vec<Gate> = (GateKind::ITEMS.into_iter())
        .flat_map(|kind| root.items(kind.key()).flat_map(move |item| items::gates(item, kind)))
        .chain(entries)
        .collect();
    gates.sort_by_key(|gate| gate.kind);
    let lifts: Vec<Lift> =
        root.items("lift").flat_map(|item| lift::lifts(item, &mut gates)).collect();
    if let Some(door) = lifts.get(MOST_LIFTS).and_then(|lift| gates.get(lift.doors.start)) {
        root.report.error(
            &door.shape.place,
            "there are too many lifts",
            format!("the limit is {MOST_LIFTS}"),
        );
    }
    let escalators = (gates.len()..).zip(escalators).map(|(gate, mut flight)| {
        flight.belt.iter_mut().for_each(|belt| belt.gate = gate);
        flight
    });
    let flights = (root.items("stair").flat_map(flight::stairs))
        .chain(root.items("ramp").flat_map(flight::ramps))
        .chain(escalators)
        .collect();
    gates.extend(belts);
    (gates, flights, lifts)
}

fn choice<T: Clone>(
    section: &Option<Table>,
    key: &'static str,
    options: &[(&str, T)],
) -> Option<T> {
    section.as_ref()?.get(key)?.choice(options)
}

pub(super) fn parameter_value(parameter: &Parameter, entry: &Entry) -> Option<f32> {
    match parameter.choices {
        [] => entry.number(parameter.range.clone()).map(|number| number as f32),
        SWITCH => entry.flag().map(f32::from),
        words => {
            entry.choice(&words.iter().copied().zip(0_u8..).collect::<Vec<_>>()).map(f32::from)
        }
    }
}

/// `routing.assume`: replaces what the scenario says of people's choice.
fn assume(assumption: Assumption, scenario: &mut Scenario, report: &Reporter) {
    let (exit_count, usual) = (scenario.exit_count(), Parameters::of(Profile::Measured));
    scenario.has_random_exits = false;
    if assumption != Assumption::Familiar {
        scenario.quickest = assumption == Assumption::Balanced;
        (scenario.parameters.queues, scenario.parameters.patience) = (usual.queues, usual.patience);
        scenario.signs.clear();
        scenario.crowds.iter_mut().for_each(|crowd| crowd.familiar = None);
        return;
    }
    for crowd in &mut scenario.crowds {
        if let (None, [main, _, ..]) = (&crowd.familiar, &crowd.exits[..]) {
            crowd.familiar = Some((0..exit_count).map(|exit| f32::from(exit == *main)).collect());
            let (name, exit) = (&crowd.name, &scenario.gates[*main].name);
            let message =
                format!("crowd \"{name}\" is taken to know only its first exit, \"{exit}\"");
            report.warn(&crowd.place, message, "say which exits it knows with `familiar`");
        }
    }
}

/// Once all items have been read.
fn check_option(name: &str, entry: &Entry) {
    let offered = entry.report.offered_options.borrow();
    if !offered.iter().any(|option| option == name) {
        let help = match offered.is_empty() {
            true => format!("give some items `option = \"{name}\"`"),
            false => suggest(name, offered.iter().map(String::as_str)),
        };
        entry.fail::<()>(format!("no item is of the option \"{name}\""), help);
    }
}

fn keep_closed(names: &Entry, scenario: &mut Scenario) {
    let find = |name: &Entry| items::find_gates(name, &scenario.gates, CLOSABLE);
    let closed: Vec<usize> = names.elements().iter().flat_map(find).collect();
    closed.iter().for_each(|&gate| scenario.gates[gate].open = false);
    scenario.events.iter_mut().for_each(|event| event.gates.retain(|gate| !closed.contains(gate)));
    scenario.events.retain(|event| event.is_alarm || !event.gates.is_empty());
    scenario.closed = closed;
}

fn check_names(root: &Table, scenario: &Scenario) {
    use GateKind::{Counter, Door, Exit, Refuge, Service, Waypoint, Zone};
    // Events name exits, doors and service points, and itineraries those and zones. Results list doors
    // among the counters, and give refuges in place of exits.
    for kinds in [
        &[Exit, Door, Service][..],
        &[Door, Counter],
        &[Waypoint],
        &[Service, Zone],
        &[Exit, Refuge],
    ] {
        let gates = scenario.gates.iter().filter(|gate| kinds.contains(&gate.kind));
        check_unique(root, gates.map(|gate| (gate.name.as_str(), &gate.shape.place)));
    }
    let doors = scenario.lifts.iter().filter_map(|lift| scenario.gates.get(lift.doors.start));
    check_unique(root, doors.map(|door| (door.name.as_str(), &door.shape.place)));
    check_unique(root, scenario.crowds.iter().map(|crowd| (crowd.name.as_str(), &crowd.place)));
    let conditional = scenario.events.iter().filter(|event| event.when.is_some());
    check_unique(root, conditional.map(|event| (event.name.as_str(), &event.place)));
    check_unique(root, scenario.areas.iter().map(|area| (area.name.as_str(), &area.shape.place)));
}

/// `[plan]`: scales and turns everything about (0, 0), then shifts it.
fn transform(plan: &Table, scenario: &mut Scenario) {
    let scale = plan.section("fit").and_then(|fit| fitted_scale(&fit, scenario)).unwrap_or(1.0);
    let turn = plan.number("turn", -360.0..=360.0).unwrap_or(0.0);
    let shift = plan.get("shift").and_then(|shift| shift.point()).unwrap_or_default();
    let rotation = AffineTransform::rotate(turn, Coord::zero());
    let whole = AffineTransform::scale(scale, scale, Coord::zero())
        .compose(&rotation)
        .compose(&AffineTransform::translate(shift.x, shift.y));
    scenario.transform = whole;
    for crowd in &mut scenario.crowds {
        crowd.direction = crowd.direction.map(|direction| rotation.apply(direction));
    }
    (scenario.floors.iter_mut().map(|floor| &mut floor.shape))
        .chain(&mut scenario.obstacles)
        .chain(scenario.seating.iter_mut().flat_map(seats::Seating::shapes_mut))
        .chain(scenario.events.iter_mut().flat_map(Event::shapes_mut))
        .chain(scenario.walls.iter_mut().map(|wall| &mut wall.shape))
        .chain(scenario.flights.iter_mut().map(|flight| &mut flight.corners))
        .chain(scenario.gates.iter_mut().map(|gate| &mut gate.shape))
        .chain(scenario.areas.iter_mut().map(|area| &mut area.shape))
        .chain(scenario.hazards.iter_mut().map(|hazard| &mut hazard.shape))
        .chain(scenario.scares.iter_mut().map(|scare| &mut scare.shape))
        .chain(scenario.signs.iter_mut().map(|sign| &mut sign.shape))
        .chain(scenario.crowds.iter_mut().flat_map(|crowd| &mut crowd.shapes))
        .for_each(|shape| shape.figure.transform(&whole));
}

/// The scale at which the named crowd stands at the given density.
fn fitted_scale(fit: &Table, scenario: &Scenario) -> Option<f64> {
    let density = fit.require("density", "2.0").and_then(|density| density.number(0.01..=10.0));
    let entry = fit.require("crowd", "\"people\"")?;
    let name = entry.text()?;
    let crowd = scenario.crowds.iter().find(|crowd| crowd.name == name);
    match crowd.map(|crowd| (crowd.amount, crowd.area())) {
        Some((Amount::Count(count), area)) if area > 0.0 => {
            // A handful of people still need a plan with room for doors.
            const SMALLEST_AREA: f64 = 25.0;
            Some(((count as f64 / density?).max(SMALLEST_AREA) / area).sqrt())
        }
        _ => entry.fail(
            format!("there is no crowd \"{name}\" with an area and a `count`"),
            "name the crowd whose head count sets the size of the plan",
        ),
    }
}

/// Spells out what defaults supplied, so that the text alone repeats the run.
fn self_contained(mut document: DocumentMut, scenario: &Scenario) -> String {
    // They name files on this machine, and no run needs them.
    document.remove("underlay");
    document.entry("format").or_insert(toml_edit::value(i64::from(FORMAT)));
    document.entry("name").or_insert(toml_edit::value(&scenario.name));
    let settings = [
        ("run", "seed", toml_edit::value(scenario.seed as i64)),
        ("run", "max_time", toml_edit::value(scenario.max_time)),
        ("run", "dt", toml_edit::value(scenario.stated_dt)),
        ("model", "kind", toml_edit::value(scenario.model.name())),
        ("model", "profile", toml_edit::value(scenario.profile.name())),
    ];
    for (section, key, value) in settings {
        let section = document.entry(section).or_insert_with(toml_edit::table);
        if let Some(table) = section.as_table_like_mut() {
            table.entry(key).or_insert(value);
        }
    }
    // The slices are too large to inline, so it says where they are, and which.
    if let Some((fds, table)) =
        scenario.fds.as_ref().zip(document.get_mut("fds").and_then(Item::as_table_like_mut))
    {
        table.insert("file", toml_edit::value(fds.file()));
        table.insert("fingerprint", toml_edit::value(&fds.fingerprint));
    }
    document.to_string()
}
