//! The parts of a plan and its timetable, with their readers.

use geo::{BoundingRect, Coord, Euclidean, Intersects, Length, Line, LineString};

use super::figure::{Figure, Level, Shape};
use super::keys::{AREA, LINE};
use super::reader::{Entry, Table};
use super::repeat::{copies, offsets};
use super::shape::{level, shape};
use super::source::Place;
use crate::geometry::{USUAL_THICKNESS, distance};
use crate::problem::suggest;

/// Seconds: about eleven days.
pub(super) const TIMES: std::ops::RangeInclusive<f64> = 0.0..=1e6;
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

/// A stair or ramp.
#[derive(Clone, Debug)]
pub(crate) struct Flight {
    /// A line through the four corners, the foot's two and then the head's, on the lower level.
    pub corners: Shape,
    pub upper: Level,
    pub is_stair: bool,
    /// Factors on people's speeds, up and down.
    pub speed_factors: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GateKind {
    Exit,
    Door,
    Counter,
    Waypoint,
}

impl GateKind {
    pub const ALL: [Self; 4] = [Self::Exit, Self::Door, Self::Counter, Self::Waypoint];

    pub fn key(self) -> &'static str {
        match self {
            Self::Exit => "exit",
            Self::Door => "door",
            Self::Counter => "counter",
            Self::Waypoint => "waypoint",
        }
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
}

#[derive(Clone, Debug)]
pub(crate) struct MeasurementArea {
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub time: f64,
    pub gates: Vec<usize>,
    pub open: bool,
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
pub(super) fn named(family: &str, shapes: Vec<Shape>) -> impl Iterator<Item = (String, Shape)> {
    shapes.into_iter().map(move |shape| match shape.copy {
        0 => (family.to_owned(), shape),
        copy => (format!("{family}-{copy}"), shape),
    })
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

pub(super) fn flights(item: Table, is_stair: bool) -> Vec<Flight> {
    item.text("name");
    let lower = level(&item, "level").unwrap_or_default();
    let upper = level(&item, "to_level").unwrap_or(lower.raised(1.0));
    let speed_factors =
        ["up_factor", "down_factor"].map(|key| item.number(key, 0.1..=2.0).unwrap_or(1.0));
    let offsets = offsets(&item, 4);
    let [foot, head] = ["foot", "head"].map(|key| {
        let entry = item.require(key, "[[0, 0], [0, 1.2]]")?;
        match entry.points(2)?[..] {
            [start, end] => Some([start, end]),
            _ => entry.fail(format!("`{}` must be straight", entry.place.key), "give two points"),
        }
    });
    let Some(corners) = foot.zip(head).and_then(|(foot, head)| quadrilateral(&item, foot, head))
    else {
        return Vec::new();
    };
    if upper <= lower {
        item.report.error(
            &item.place,
            format!("`{}` does not rise: it leads from level {lower} to {upper}", item.place.key),
            "`level` is the level of its foot, and `to_level` the higher one of its head",
        );
    }
    let corners = Shape {
        figure: corners,
        level: lower,
        place: item.place.clone(),
        item: item.index,
        copy: 0,
    };
    let flight = |offset: &super::repeat::Offset| Flight {
        corners: offset.apply(&corners),
        upper: upper.raised(offset.storeys),
        is_stair,
        speed_factors,
    };
    offsets.iter().map(flight).collect()
}

/// The corners anticlockwise, foot first, whichever way round each end was written.
fn quadrilateral(item: &Table, foot: [Coord; 2], mut head: [Coord; 2]) -> Option<Figure> {
    if Line::new(foot[1], head[0]).intersects(&Line::new(head[1], foot[0])) {
        head.reverse();
    }
    let mut corners = [foot[0], foot[1], head[0], head[1]];
    let turns = [0, 1, 2, 3].map(|index| {
        let [a, b, c] = [0, 1, 2].map(|ahead| corners[(index + ahead) % 4]);
        (b - a).x * (c - b).y - (b - a).y * (c - b).x
    });
    if turns.iter().all(|turn| *turn < -0.01) {
        corners = [foot[1], foot[0], head[1], head[0]];
    } else if !turns.iter().all(|turn| *turn > 0.01) {
        return item.fail(
            format!("the foot and head of `{}` do not face each other", item.place.key),
            "a flight is straight; build a turning stair from flights and landings",
        );
    }
    Some(Figure::Line(corners.to_vec().into()))
}

pub(super) fn gates(item: Table, kind: GateKind) -> Vec<Gate> {
    let family = name(&item);
    let shape = match kind {
        GateKind::Exit | GateKind::Waypoint => shape(&item, &[LINE, AREA]),
        GateKind::Door | GateKind::Counter => shape(&item, &[LINE]),
    };
    let shape = if kind == GateKind::Exit { resized(&item, shape) } else { shape };
    let (mut open, mut max_flow) = (true, None);
    if matches!(kind, GateKind::Exit | GateKind::Door) {
        open = item.get("open").and_then(|entry| entry.flag()).unwrap_or(true);
        max_flow = item.number("max_flow", 0.01..=1000.0);
    }
    named(&family, copies(&item, shape))
        .map(|(name, shape)| Gate { kind, name, family: family.clone(), shape, open, max_flow })
        .collect()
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
    named(&family, shapes).map(|(name, shape)| MeasurementArea { name, shape }).collect()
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
    let candidates = || gates.iter().enumerate().filter(|(_, gate)| kinds.contains(&gate.kind));
    let found: Vec<usize> = candidates()
        .filter(|(_, gate)| gate.name == name || gate.family == name)
        .map(|(index, _)| index)
        .collect();
    let is_disabled = |kind: &&GateKind| {
        entry.report.disabled.borrow().contains(&format!("{}.{name}", kind.key()))
    };
    if let Some(kind) = kinds.iter().find(is_disabled).filter(|_| found.is_empty()) {
        let message = format!("{} \"{name}\" has `enabled = false`", kind.key());
        entry.report.error(
            &entry.place,
            message,
            "remove what refers to it too, or keep it shut with `open = false`",
        );
    } else if found.is_empty() {
        let kinds: Vec<&str> = kinds.iter().map(|kind| kind.key()).collect();
        let families = candidates().map(|(_, gate)| gate.family.as_str());
        entry.report.error(
            &entry.place,
            format!("there is no {} named \"{name}\"", kinds.join(" or ")),
            suggest(name, families.chain(candidates().map(|(_, gate)| gate.name.as_str()))),
        );
    }
    found
}

pub(super) fn event(item: Table, gates: &[Gate]) -> Option<Event> {
    item.text("name");
    level(&item, "level");
    let time = item.require("time", "60").and_then(|time| time.number(TIMES));
    let Some((action, names)) = item.one_of(&["close", "open"]) else {
        return item.fail("this event does nothing", "add `close = \"NAME\"` or `open = \"NAME\"`");
    };
    let find = |name: &Entry| find_gates(name, gates, &[GateKind::Exit, GateKind::Door]);
    let gates = names.elements().iter().flat_map(find).collect();
    Some(Event { time: time?, gates, open: action == "open" })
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
