//! What can be done to a scenario in the window. Each edit rewrites its TOML, and needs no window.

pub(super) mod grip;
mod people;
mod plan;
mod text;

use geo::{Coord, Rect};

use self::text::Text;
use crate::error::Result;
use crate::scenario::{Figure, Level, Parameters, Shape};
use crate::sim::Simulation;

/// The kinds of item that can be picked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Exit,
    Obstacle,
    Hazard,
}

impl Kind {
    pub fn key(self) -> &'static str {
        match self {
            Self::Exit => "exit",
            Self::Obstacle => "obstacle",
            Self::Hazard => "hazard",
        }
    }
}

/// Places are in the coordinates that results have.
#[derive(Clone, Debug)]
pub(crate) enum Edit {
    DrawWall(Level, [Coord; 2]),
    /// Cuts the walls within a box, and deletes the obstacles that are wholly within it.
    Erase(Level, Rect),
    AddObstacle(Level, Rect),
    AddExit(Level, Figure),
    /// Gives one shape another figure, or deletes it.
    Reshape(Kind, Shape, Option<Figure>),
    /// Of the exit or door with this name.
    SetOpen(String, bool),
    AddPeople(Level, Brush),
    RemovePeople(Level, Brush),
    StartFire(Level, Coord),
    StartPanic(Level, Coord),
    Tune(Box<Parameters>),
    /// Removes keys such as `model.preset`, and then applies settings as `--set` does.
    Set {
        what: String,
        removed: Vec<String>,
        settings: Vec<String>,
        reach: Reach,
    },
}

/// Where people come or go: up to `most` of them within `radius` of each point, the nearest first.
#[derive(Clone, Debug)]
pub(crate) struct Brush {
    pub path: Vec<Coord>,
    pub radius: f64,
    pub most: usize,
}

/// How much of a run an edit unsettles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    Parameters,
    /// The run goes on in a new world.
    Plan,
    /// It has to start again.
    Everything,
}

/// A scenario's text after an edit.
pub(super) struct Revision {
    pub text: String,
    pub what: String,
    pub reach: Reach,
}

/// Metres: the radius of a new fire, and of a new panic.
pub(crate) const FIRE_RADIUS: f64 = 0.5;
pub(crate) const PANIC_RADIUS: f64 = 3.0;

impl Brush {
    pub const PEOPLE_A_CLICK: usize = 50;

    pub fn click(at: Coord) -> Self {
        Self { path: vec![at], radius: 12.0, most: Self::PEOPLE_A_CLICK }
    }
}

impl Edit {
    /// `written` must be the text of the simulation's scenario, but for its parameters.
    pub(super) fn revise(self, written: &str, simulation: &mut Simulation) -> Result<Revision> {
        let world = std::sync::Arc::clone(&simulation.world);
        let (mut text, now, mut reach) =
            (Text::new(written, &world.scenario)?, simulation.time(), Reach::Plan);
        let may_cover = matches!(
            self,
            Self::DrawWall(..) | Self::AddObstacle(..) | Self::Reshape(Kind::Obstacle, ..)
        );
        let what = match self {
            Self::DrawWall(level, ends) => {
                text.add("wall", level, &Figure::Line(ends.to_vec().into()), [], "draw a wall")
            }
            Self::AddObstacle(level, area) => text.add(
                "obstacle",
                level,
                &Figure::Area(area.to_polygon().into()),
                [],
                "add an obstacle",
            ),
            Self::AddExit(level, figure) => text.add(
                "exit",
                level,
                &figure,
                [("name", text.unused_name("exit").into())],
                "add an exit",
            ),
            Self::Erase(level, area) => text.erase(level, area)?,
            Self::Reshape(kind, shape, figure) => text.reshape(kind, &shape, figure),
            Self::SetOpen(name, is_open) => text.set_open(&name, is_open, now),
            Self::AddPeople(level, brush) => text.add_people(level, &brush, simulation)?,
            Self::RemovePeople(level, brush) => {
                let (what, own_reach) = text.remove_people(level, &brush, simulation)?;
                reach = own_reach;
                what
            }
            Self::StartFire(level, at) => text.start_fire(level, at, now),
            Self::StartPanic(level, at) => text.start_panic(level, at, now),
            Self::Tune(parameters) => {
                let settings = parameters.settings_from(&simulation.parameters);
                reach = Reach::Parameters;
                text.set(&[], &settings)?;
                match &settings[..] {
                    [only] => format!("tune {}", only.split('=').next().unwrap_or_default()),
                    _ => "tune several parameters".to_owned(),
                }
            }
            Self::Set { what, removed, settings, reach: stated } => {
                reach = stated;
                text.set(&removed, &settings).map(|()| what)?
            }
        };
        if may_cover {
            text.move_positions_aside(&world)?;
        }
        Ok(Revision { text: text.to_string(), what, reach })
    }
}
