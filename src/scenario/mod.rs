//! What the user wrote: a scenario file, read, checked and expanded into plain items.

pub(crate) mod bundled;
mod crowd;
mod distribution;
pub(crate) mod document;
mod figure;
mod file;
mod hazard;
mod items;
mod model;
pub(crate) mod overrides;
pub(crate) mod parameters;
mod parse;
mod population;
mod reader;
mod repeat;
pub(crate) mod schema;
pub(crate) mod shape;
mod source;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

pub(crate) use crowd::{Amount, Crowd};
pub(crate) use figure::{Figure, Level, Shape};
pub(crate) use hazard::Hazard;
pub(crate) use items::{Event, Flight, Floor, Gate, GateKind, MeasurementArea, Scare, Wall};
pub(crate) use model::Model;
pub(crate) use parameters::{Parameters, Profile};
pub(crate) use source::{Reporter, Source};
#[cfg(feature = "viewer")]
pub(crate) use {crowd::DEFAULT_RADIUS, model::Preset};

use crate::error::{Error, Result};
use crate::files;
use crate::problem::{Problems, suggest};

/// The scenario format that this version reads and writes.
pub(crate) const FORMAT: u32 = 1;
/// The most that a contact's stiffness times dt squared may be; a packed crowd vibrates from about 0.6.
pub(crate) const STABLE_CONTACT: f32 = 0.42;

/// A checked scenario: the plan, its crowds and the settings of a run.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) source: Arc<Source>,
    as_run: String,
    /// With the overrides, and nothing else added.
    pub(crate) as_written: String,
    /// The other files that it was read from.
    pub(crate) files: Vec<std::path::PathBuf>,
    /// What `[plan]` has made of the coordinates as written.
    pub(crate) transform: geo::AffineTransform,
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) seed: u64,
    /// Seconds.
    pub(crate) max_time: f64,
    /// Seconds: `run.dt`, or the whole fraction of it that keeps hard pushing stable.
    pub(crate) dt: f64,
    stated_dt: f64,
    /// Seconds between samples of the measurement areas.
    pub(crate) sample_interval: f64,
    pub(crate) model: Model,
    pub(crate) profile: Profile,
    pub(crate) parameters: Parameters,
    /// Whether routes react to congestion.
    pub(crate) quickest: bool,
    /// Metres on the level that a metre of stair is worth when choosing a route.
    pub(crate) stair_cost: f64,
    /// Whether each person is sent to one of their exits at random.
    pub(crate) has_random_exits: bool,
    /// Markers a square metre, for `biocrowds`.
    pub(crate) marker_density: f64,
    pub(crate) has_panic: bool,
    /// Whether load and turbulence are measured.
    pub(crate) has_crush: bool,
    /// Share of people who start in panic.
    pub(crate) initial_panic: f64,
    storey_height: f64,
    elevations: Vec<(Level, f64)>,
    pub(crate) floors: Vec<Floor>,
    pub(crate) obstacles: Vec<Shape>,
    pub(crate) walls: Vec<Wall>,
    pub(crate) flights: Vec<Flight>,
    pub(crate) gates: Vec<Gate>,
    pub(crate) areas: Vec<MeasurementArea>,
    pub(crate) crowds: Vec<Crowd>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) scares: Vec<Scare>,
    /// The gates of `run.closed`.
    pub(crate) closed: Vec<usize>,
    /// Doubts about the text.
    pub(crate) warnings: Problems,
    /// In order of time.
    pub(crate) events: Vec<Event>,
}

impl Scenario {
    /// Reads a scenario file or, if there is no such file, the bundled scenario of that name.
    /// Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(path_or_name: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        let path = path_or_name.as_ref();
        let name = path.to_string_lossy();
        if !path.is_file() {
            if let Some(text) = bundled::text(&name) {
                return parse::scenario(Source::new(&name, text, Path::new(""), overrides));
            }
            if !path.exists() {
                let help = match path.extension() {
                    Some(_) => "check the path; `throng list` shows the bundled ones".to_owned(),
                    None => suggest(&name, bundled::names()),
                };
                return Err(Error::input(
                    format!("there is no file or bundled scenario `{name}`"),
                    help,
                ));
            }
        }
        let text = files::read_text(path, files::LARGEST_TEXT).map_err(|cause| {
            Error::input(format!("cannot read {name}: {cause}"), "give a scenario as TOML text")
        })?;
        Self::from_text(&text, path, overrides)
    }

    /// As if `text` were in the file at `path`.
    pub(crate) fn from_text(text: &str, path: &Path, overrides: &[&str]) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        parse::scenario(Source::new(&path.to_string_lossy(), text, folder, overrides))
    }

    /// Reads a scenario from TOML text. `file` shapes are relative to the working folder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        parse::scenario(Source::new("scenario", text, Path::new(""), overrides))
    }

    /// The scenario's `name`, or else its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The scenario as self-contained TOML: comments kept, overrides applied, files inlined.
    pub fn to_toml(&self) -> &str {
        &self.as_run
    }

    pub(crate) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        (self.floors.iter().map(|floor| &floor.shape))
            .chain(&self.obstacles)
            .chain(self.walls.iter().map(|wall| &wall.shape))
            .chain(self.flights.iter().map(|flight| &flight.corners))
            .chain(self.gates.iter().map(|gate| &gate.shape))
            .chain(self.areas.iter().map(|area| &area.shape))
            .chain(self.hazards.iter().map(|hazard| &hazard.shape))
            .chain(self.scares.iter().map(|scare| &scare.shape))
            .chain(self.crowds.iter().flat_map(|crowd| &crowd.shapes))
    }

    /// Whether people move by the model and parameters that `throng validate` checks.
    pub(crate) fn is_validated(&self) -> bool {
        let usual = Parameters::of(self.profile);
        let values = self.parameters.values().iter().zip(usual.values());
        let mut rows = parameters::TABLE.iter().zip(values);
        self.model == Model::Steering
            && !self.has_panic
            && self.hazards.is_empty()
            && rows.all(|(row, (value, usual))| row.section != "model" || value == usual)
    }

    /// For a look at a plan whose people cannot start.
    pub(crate) fn without_people(&self) -> Self {
        Self { crowds: Vec::new(), ..self.clone() }
    }

    /// In the crowds that have a `count`.
    pub(crate) fn stated_people(&self) -> usize {
        self.crowds
            .iter()
            .map(|crowd| if let Amount::Count(count) = crowd.amount { count } else { 0 })
            .sum()
    }

    /// As if all of each crowd's areas were floor.
    pub(crate) fn most_people(&self) -> usize {
        let of = |crowd: &Crowd| match crowd.amount {
            Amount::Count(count) => count,
            Amount::Density(density) => (density * crowd.area()) as usize,
        };
        self.crowds.iter().map(of).sum()
    }

    /// Metres above level 0.
    pub(crate) fn elevation(&self, level: Level) -> f64 {
        let stated = self.elevations.iter().find(|(known, _)| *known == level);
        stated.map_or(level.number() * self.storey_height, |(_, elevation)| *elevation)
    }

    /// The first step that starts at or after `time`.
    pub(crate) fn step_at(&self, time: f64) -> u32 {
        (time / self.dt - 1e-6).ceil() as u32
    }

    /// Seconds after `steps` steps, without the binary dust of the product.
    pub(crate) fn time_of(&self, steps: u32) -> f64 {
        (f64::from(steps) * self.dt * 1e6).round() / 1e6
    }
}
