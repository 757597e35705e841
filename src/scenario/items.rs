//! The parts of a plan and its timetable, with their readers.

use geo::{BoundingRect, Euclidean, Length, LineString, Vector2DOps};

use super::distribution::Distribution;
use super::figure::{Figure, Shape};
use super::keys::{AREA, LINE};
use super::reader::{Entry, Table};
use super::repeat::copies;
use super::shape::shape;
use super::source::Place;
use crate::geometry::{USUAL_THICKNESS, distance};
use crate::problem::suggest;

/// Seconds: about eleven days.
pub(super) const TIMES: std::ops::RangeInclusive<f64> = 0.0..=1e6;
pub(super) const SERVICE_TIMES: std::ops::RangeInclusive<f64> = 0.0..=36_000.0;
pub(super) const MOST_IN_A_REFUGE: u64 = 100_000;
/// Metres. In a shorter loop people would see each other both ways round.
const SHORTEST_WRAP: f64 = 3.0;

#[derive(Clone, Debug)]
pub(crate) struct Floor {
    pub shape: Shape,
    /// Whether its ends join up along x and along y.
    pub wraps: [bool; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Wall {
    pub shape: Shape,
    pub thickness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GateKind {
    Exit,
    Door,
    Counter,
    Waypoint,
    /// A turnstile, search lane or counter.
    Service,
    Zone,
    Refuge,
    /// A lift's door on one level.
    Lift,
    /// An escalator's, which is open while that runs. It has no edges.
    Belt,
}

impl GateKind {
    /// Those that are items of their own. A scenario's gates are in the order of their kinds.
    pub const ITEMS: [Self; 7] = [
        Self::Exit,
        Self::Door,
        Self::Counter,
        Self::Waypoint,
        Self::Service,
        Self::Zone,
        Self::Refuge,
    ];

    pub fn key(self) -> &'static str {
        match self {
            Self::Exit => "exit",
            Self::Door => "door",
            Self::Counter => "counter",
            Self::Waypoint => "waypoint",
            Self::Service => "service",
            Self::Zone => "zone",
            Self::Refuge => "refuge",
            Self::Lift => "lift",
            Self::Belt => "escalator",
        }
    }

    /// Whether those whom it counts are safe.
    pub fn is_safety(self) -> bool {
        matches!(self, Self::Exit | Self::Refuge)
    }
}

/// Anything that notices people passing.
#[derive(Clone, Debug)]
pub(crate) struct Gate {
    pub kind: GateKind,
    pub name: String,
    /// The name as written, which all copies of a repeated gate share.
    pub family: String,
    pub shape: Shape,
    pub open: bool,
    /// Persons a second.
    pub max_flow: Option<f64>,
    /// People pass it only from the left of its line to the right.
    pub is_one_way: bool,
    /// Seconds for each person at a service point.
    pub service_time: Distribution,
    /// People whom a refuge holds, if that is stated.
    pub capacity: Option<u32>,
    /// Of a lift: only those who avoid stairs may take it.
    pub is_reserved: bool,
}

impl Gate {
    pub(super) fn new(kind: GateKind, family: &str, shape: Shape) -> Self {
        Self {
            kind,
            name: copy_name(family, &shape),
            family: family.to_owned(),
            shape,
            open: true,
            max_flow: None,
            is_one_way: false,
            service_time: Distribution::constant(0.0),
            capacity: None,
            is_reserved: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MeasurementArea {
    pub name: String,
    /// As in `Gate`.
    pub family: String,
    pub shape: Shape,
}

/// Everyone within the shape at that time panics.
#[derive(Clone, Debug)]
pub(crate) struct Scare {
    pub time: f64,
    pub shape: Shape,
}

/// The item's `name`, or one made from its kind and number.
pub(super) fn name(item: &Table) -> String {
    item.text("name").map_or_else(|| item.place.key.replace('.', "-"), str::to_owned)
}

/// Copies are numbered from 1: `gate-1`, `gate-2`.
pub(super) fn copy_name(family: &str, shape: &Shape) -> String {
    match shape.copy {
        0 => family.to_owned(),
        copy => format!("{family}-{copy}"),
    }
}

pub(super) fn named(family: &str, shapes: Vec<Shape>) -> impl Iterator<Item = (String, Shape)> {
    shapes.into_iter().map(move |shape| (copy_name(family, &shape), shape))
}

pub(super) fn floors(item: Table) -> Vec<Floor> {
    item.text("name");
    let shape = shape(&item, &[AREA]);
    let wraps = item.get("wrap").and_then(|entry| wrap(&item, &entry, shape.as_ref()?));
    let floor = |shape| Floor { shape, wraps: wraps.unwrap_or_default() };
    copies(&item, shape).into_iter().map(floor).collect()
}

fn wrap(item: &Table, entry: &Entry, shape: &Shape) -> Option<[bool; 2]> {
    let wraps = entry.choice(&[("x", [true, false]), ("y", [false, true]), ("both", [true; 2])])?;
    let (Figure::Area(area), Some(_)) = (&shape.figure, item.get("rect")) else {
        return entry.fail("only a `rect` floor can wrap around", "use `rect`, and add obstacles");
    };
    let bounds = area.bounding_rect()?;
    if wraps[0] && bounds.width() < SHORTEST_WRAP || wraps[1] && bounds.height() < SHORTEST_WRAP {
        let help = format!("make it at least {SHORTEST_WRAP} m long");
        return entry.fail("this floor is too short to wrap around", help);
    }
    Some(wraps)
}

pub(super) fn obstacles(item: Table) -> Vec<Shape> {
    item.text("name");
    copies(&item, shape(&item, &[AREA]))
}

pub(super) fn walls(item: Table) -> Vec<Wall> {
    item.text("name");
    let thickness = item.number("thickness", 0.0..=100.0).unwrap_or(USUAL_THICKNESS);
    let whole = shape(&item, &[LINE]);
    let pieces = match item.section("gap") {
        Some(gap) => either_side(&gap, whole).unwrap_or_default(),
        None => Vec::from_iter(whole),
    };
    copies(&item, pieces).into_iter().map(|shape| Wall { shape, thickness }).collect()
}

/// What a `gap` leaves of a wall.
fn either_side(gap: &Table, wall: Option<Shape>) -> Option<Vec<Shape>> {
    let width = gap.require("width", "1.2").and_then(|width| width.number(0.01..=1e4));
    let at = gap.number("at", 0.0..=1e5);
    let (wall, half) = (wall?, width? / 2.0);
    let Figure::Line(line) = &wall.figure else { return None };
    let length = Euclidean.length(line);
    let at = at.unwrap_or(length / 2.0);
    if at - half < -1e-6 || at + half > length + 1e-6 {
        let message = format!("`{}` reaches beyond its wall of {length:.2} m", gap.place.key);
        return gap.fail(message, "`at` is the distance along the wall to the middle of the gap");
    }
    let piece =
        |(from, to)| Shape { figure: Figure::Line(stretch(line, from, to)), ..wall.clone() };
    let pieces = [(0.0, at - half), (at + half, length)].into_iter();
    Some(pieces.filter(|(from, to)| to - from > 1e-3).map(piece).collect())
}

/// The part of a line between two distances along it.
fn stretch(line: &LineString, from: f64, to: f64) -> LineString {
    let (mut points, mut passed) = (Vec::new(), 0.0);
    for segment in line.lines() {
        let length = Euclidean.length(&segment);
        let [first, last] = [from, to].map(|metres| ((metres - passed) / length).clamp(0.0, 1.0));
        if last > first {
            let shares = points.is_empty().then_some(first).into_iter().chain([last]);
            points.extend(shares.map(|share| segment.start + segment.delta() * share));
        }
        passed += length;
    }
    points.into()
}

pub(super) fn gates(item: Table, kind: GateKind) -> Vec<Gate> {
    use GateKind::{Door, Exit, Refuge, Service, Waypoint, Zone};
    let family = name(&item);
    let mut shape = match kind {
        Exit => resized(&item, shape(&item, &[LINE, AREA])),
        Waypoint => shape(&item, &[LINE, AREA]),
        Zone | Refuge => shape(&item, &[AREA]),
        Service => shape(&item, &[&["line"]]),
        _ => shape(&item, &[LINE]),
    };
    let key_of = |kinds: &[GateKind], key| kinds.contains(&kind).then(|| item.get(key)).flatten();
    let open =
        key_of(&[Exit, Door, Service], "open").and_then(|entry| entry.flag()).unwrap_or(true);
    let max_flow = key_of(&[Exit, Door], "max_flow").and_then(|entry| entry.number(0.01..=1000.0));
    let capacity =
        key_of(&[Refuge], "capacity").and_then(|entry| entry.whole(1..=MOST_IN_A_REFUGE));
    let one_way = key_of(&[Door, Service], "one_way");
    if let Some(entry) = &one_way {
        turn_to_pass(entry, shape.as_mut());
    }
    let time = (kind == Service).then(|| service_time(&item, shape.as_ref())).flatten();
    let gate = |shape| Gate {
        open,
        max_flow,
        is_one_way: one_way.is_some(),
        service_time: time.unwrap_or(Distribution::constant(0.0)),
        capacity: capacity.map(|people| people as u32),
        ..Gate::new(kind, &family, shape)
    };
    copies(&item, shape).into_iter().map(gate).collect()
}

fn service_time(item: &Table, shape: Option<&Shape>) -> Option<Distribution> {
    let time = Distribution::read(&item.require("time", "10")?, SERVICE_TIMES);
    match &shape?.figure {
        Figure::Line(line) if line.0.len() == 2 => time,
        _ => item
            .fail(format!("the line of `{}` must be straight", item.place.key), "give two points"),
    }
}

/// Turns a line round if need be, so that the direction of `one_way` leads from its left to its right.
/// That holds for every copy, however it is turned.
fn turn_to_pass(one_way: &Entry, shape: Option<&mut Shape>) -> Option<()> {
    let (direction, Figure::Line(line)) = (one_way.point()?, &mut shape?.figure) else {
        return None;
    };
    let chord = line[line.0.len() - 1] - line[0];
    let across = direction.wedge_product(chord);
    if across.abs() <= 0.1 * chord.magnitude() * direction.magnitude() {
        let message = format!("`{}` does not lead across its line", one_way.place.key);
        return one_way
            .fail(message, "give the direction in which people may pass; east is [1, 0]");
    }
    if across < 0.0 {
        line.0.reverse();
    }
    Some(())
}

/// `width` and `slide` give a door's size and place as one number each, which can be swept.
fn resized(item: &Table, shape: Option<Shape>) -> Option<Shape> {
    let (width, slide) = (item.number("width", 0.1..=1e4), item.number("slide", -1e4..=1e4));
    let shape = shape?;
    let [start, end] = match &shape.figure {
        _ if width.or(slide).is_none() => return Some(shape),
        Figure::Line(line) if line.0.len() == 2 => [line[0], line[1]],
        _ => {
            return item.fail(
                "`width` and `slide` need a straight `line`",
                "give the exit a line of two points",
            );
        }
    };
    let along = (end - start) / distance(start, end);
    let middle = (start + end) / 2.0 + along * slide.unwrap_or(0.0);
    let half = along * width.unwrap_or(distance(start, end)) / 2.0;
    Some(Shape { figure: Figure::Line(vec![middle - half, middle + half].into()), ..shape })
}

pub(super) fn scares(item: Table) -> Vec<Scare> {
    item.text("name");
    let time = item.number("time", TIMES).unwrap_or(0.0);
    copies(&item, shape(&item, &[AREA])).into_iter().map(|shape| Scare { time, shape }).collect()
}

pub(super) fn measurement_areas(item: Table) -> Vec<MeasurementArea> {
    let family = name(&item);
    let shapes = copies(&item, shape(&item, &[AREA]));
    named(&family, shapes)
        .map(|(name, shape)| MeasurementArea { name, family: family.clone(), shape })
        .collect()
}

/// The gates of the given kinds that a name stands for.
pub(super) fn find_gates(entry: &Entry, gates: &[Gate], kinds: &[GateKind]) -> Vec<usize> {
    entry.text().map(|name| gates_named(entry, name, gates, kinds)).unwrap_or_default()
}

/// The same, for a name that is not the entry's value.
pub(super) fn gates_named(
    entry: &Entry,
    name: &str,
    gates: &[Gate],
    kinds: &[GateKind],
) -> Vec<usize> {
    let found = find_named(name, gates, kinds);
    let left_out = |kind: &GateKind| {
        let (kind, disabled) = (kind.key(), entry.report.disabled.borrow());
        Some(format!("{kind} \"{name}\" {}", disabled.get(&format!("{kind}.{name}"))?))
    };
    if let Some(message) = kinds.iter().find_map(left_out).filter(|_| found.is_empty()) {
        entry.report.error(
            &entry.place,
            message,
            "remove what refers to it too, or keep it shut with `open = false`",
        );
    } else if found.is_empty() {
        let (message, help) = no_such_gate(name, gates, kinds);
        entry.report.error(&entry.place, message, help);
    }
    found
}

/// One gate, all copies of a repeated one, or none.
pub(super) fn find_named(name: &str, gates: &[Gate], kinds: &[GateKind]) -> Vec<usize> {
    let is_it =
        |gate: &Gate| kinds.contains(&gate.kind) && (gate.name == name || gate.family == name);
    (0..gates.len()).filter(|&index| is_it(&gates[index])).collect()
}

/// A message and its remedy.
pub(super) fn no_such_gate(name: &str, gates: &[Gate], kinds: &[GateKind]) -> (String, String) {
    let candidates = || gates.iter().filter(|gate| kinds.contains(&gate.kind));
    let families = candidates().map(|gate| gate.family.as_str());
    let keys: Vec<&str> = kinds.iter().map(|kind| kind.key()).collect();
    (
        format!("there is no {} named \"{name}\"", keys.join(" or ")),
        suggest(name, families.chain(candidates().map(|gate| gate.name.as_str()))),
    )
}

/// Results and references go by name, so two of a kind must not share one.
pub(super) fn check_unique<'a>(root: &Table, items: impl Iterator<Item = (&'a str, &'a Place)>) {
    let mut seen = std::collections::HashSet::new();
    for (name, place) in items {
        if !seen.insert(name) {
            root.report.error(place, format!("the name \"{name}\" is used twice"), "rename one");
        }
    }
}
