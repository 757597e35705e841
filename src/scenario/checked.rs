//! A scenario once it has been read and checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml_edit::DocumentMut;

use super::assessment::Targets;
use super::control::Control;
use super::crowd::{Amount, Crowd, LONG_WAIT};
use super::elevation::Elevations;
use super::event::Event;
use super::figure::{Level, Shape};
use super::fire::Fds;
use super::flight::Flight;
use super::hazard::Hazard;
use super::items::{Floor, Gate, GateKind, MeasurementArea, Scare, Wall};
use super::lift::Lift;
use super::model::Model;
use super::overrides;
use super::parameters::{Parameters, Profile};
use super::presentation::Presentation;
use super::seats::Seating;
use super::source::Source;
use super::tenability::Tenability;
use super::wayfinding::Sign;
use crate::import::Georeference;
use crate::problem::Problems;

/// The default of `Scenario::stair_cost`: about the ratio of speeds on the level and on stairs.
pub(crate) const USUAL_STAIR_COST: f64 = 1.8;

/// A checked scenario: the plan, its crowds and the settings of a run.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) source: Arc<Source>,
    pub(super) as_run: String,
    /// With the overrides, and nothing else added.
    pub(crate) as_written: String,
    /// The other files that it was read from.
    pub(crate) files: Vec<std::path::PathBuf>,
    /// What `[plan]` has made of the coordinates as written.
    pub(crate) transform: geo::AffineTransform,
    pub(crate) name: String,
    pub(crate) description: String,
    /// Whom the licence of the plan's data asks to name.
    pub(crate) credit: Option<String>,
    /// By the key of an item, such as `door.main`: what the model that it came from knows it as.
    pub(crate) source_ids: BTreeMap<String, String>,
    pub(crate) georeference: Georeference,
    pub(crate) seed: u64,
    /// Seconds.
    pub(crate) max_time: f64,
    /// Seconds: `run.dt`, or the whole fraction of it that keeps hard pushing stable.
    pub(crate) dt: f64,
    pub(super) stated_dt: f64,
    /// False if that is the default.
    pub(crate) states_dt: bool,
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
    /// Whether anyone has several ways to choose from. That takes the plan to tell, so it is false
    /// but in the copy that a compiled world holds.
    pub(crate) has_choice: bool,
    /// Empty but in the copy that the world of a run under way holds.
    pub(crate) control: Control,
    /// Markers a square metre, for `biocrowds`.
    pub(crate) marker_density: f64,
    pub(crate) has_panic: bool,
    /// Whether load and turbulence are measured.
    pub(crate) has_crush: bool,
    /// Share of people who start in panic.
    pub(crate) initial_panic: f64,
    pub(super) elevations: Elevations,
    pub(crate) floors: Vec<Floor>,
    pub(crate) obstacles: Vec<Shape>,
    pub(crate) walls: Vec<Wall>,
    pub(crate) flights: Vec<Flight>,
    pub(crate) seating: Vec<Seating>,
    pub(crate) lifts: Vec<Lift>,
    /// In the order of their kinds.
    pub(crate) gates: Vec<Gate>,
    pub(crate) areas: Vec<MeasurementArea>,
    pub(crate) crowds: Vec<Crowd>,
    pub(crate) hazards: Vec<Hazard>,
    pub(crate) fds: Option<Fds>,
    pub(crate) tenability: Tenability,
    /// Those of `[assessment]`.
    pub(crate) targets: Option<Targets>,
    /// Those of `[report]`, each with its label.
    pub(crate) details: Vec<(&'static str, String)>,
    pub(crate) presentation: Presentation,
    pub(crate) scares: Vec<Scare>,
    pub(crate) signs: Vec<Sign>,
    /// The gates of `run.closed`.
    pub(crate) closed: Vec<usize>,
    /// Doubts about the text.
    pub(crate) warnings: Problems,
    /// In order of time.
    pub(crate) events: Vec<Event>,
}

impl Scenario {
    /// Whether people steer for different places, so that they may meet.
    pub(crate) fn has_streams(&self) -> bool {
        self.has_streams_if(self.has_choice)
    }

    /// The same, before the plan has been looked at.
    pub(super) fn may_have_streams(&self) -> bool {
        self.has_streams_if(self.weighs_ways())
    }

    pub(super) fn has_streams_if(&self, has_choice: bool) -> bool {
        let differs = |crowd: &Crowd| {
            let first = &self.crowds[0];
            !crowd.via.is_empty()
                || crowd.has_itinerary()
                || crowd.avoided != first.avoided
                || !self.lifts.is_empty()
                || !self.control.goals.is_empty()
                || (self.has_random_exits || has_choice) && crowd.exits.len() > 1
                || crowd.exits != first.exits
                || crowd.direction != first.direction
        };
        self.model == Model::Steering && self.crowds.iter().any(differs)
    }

    /// Whether people would weigh one way against another, if the plan had several.
    pub(crate) fn weighs_ways(&self) -> bool {
        self.quickest
            || self.has_strangers()
            || !self.signs.is_empty()
            || self.crowds.iter().any(Crowd::has_groups)
    }

    /// Whether anyone may not know an exit.
    pub(crate) fn has_strangers(&self) -> bool {
        self.crowds.iter().any(|crowd| crowd.familiar.is_some())
    }

    /// Who knows which exits, in words; `None` if everyone knows all.
    pub(crate) fn familiar_exits(&self) -> Option<String> {
        const MOST_NAMED: usize = 8;
        let known = self.crowds.iter().flat_map(|crowd| {
            let shares =
                crowd.familiar.iter().flatten().zip(&self.gates).filter(|(share, _)| **share > 0.0);
            shares.map(|(share, exit)| {
                format!("{} to {:.0} % of {}", exit.name, 100.0 * share, crowd.name)
            })
        });
        let mut named: Vec<String> = known.take(MOST_NAMED + 1).collect();
        named.iter_mut().skip(MOST_NAMED).for_each(|last| *last = "and more".to_owned());
        self.has_strangers().then(|| {
            format!(
                "Familiar: {}",
                if named.is_empty() { "no exit".to_owned() } else { named.join(", ") }
            )
        })
    }

    /// Whether anyone may be injured, caught or overcome.
    pub(crate) fn has_falls(&self) -> bool {
        self.has_crush || self.has_fire()
    }

    /// A hazard, or one from FDS.
    pub(crate) fn has_fire(&self) -> bool {
        self.fds.is_some() || !self.hazards.is_empty()
    }

    pub(crate) fn has_smoke(&self) -> bool {
        self.fds.is_some() || self.hazards.iter().any(Hazard::has_smoke)
    }

    /// Whether what fire and smoke do to routes is changing by a step.
    pub(crate) fn is_fire_spreading(&self, step: u32) -> bool {
        let is_spreading = |hazard: &Hazard| hazard.spreads() && self.step_at(hazard.start) <= step;
        self.fds.is_some() || self.hazards.iter().any(is_spreading)
    }

    /// Whether anyone may stay put for so long that others have to get past.
    pub(crate) fn has_late_starters(&self) -> bool {
        self.crowds.iter().any(|crowd| crowd.delay.quantile(1.0) > LONG_WAIT)
    }

    /// Exits are the first of the gates.
    pub(crate) fn exit_count(&self) -> usize {
        self.gates.partition_point(|gate| gate.kind == GateKind::Exit)
    }

    /// The indices of the gates of one kind.
    pub(crate) fn gates_of(&self, kind: GateKind) -> std::ops::Range<usize> {
        self.gates.partition_point(|gate| gate.kind < kind)
            ..self.gates.partition_point(|gate| gate.kind <= kind)
    }

    pub(crate) fn has(&self, kind: GateKind) -> bool {
        !self.gates_of(kind).is_empty()
    }

    pub(crate) fn has_alarm(&self) -> bool {
        self.events.iter().any(|event| event.is_alarm)
    }

    /// Whether a crowd's pre-movement time counts from the alarm. Those who flow in with no itinerary
    /// are on their way out already.
    pub(crate) fn heeds_alarm(&self, crowd: &Crowd) -> bool {
        self.has_alarm()
            && crowd.direction.is_none()
            && (crowd.has_itinerary() || !crowd.is_inflow())
    }

    /// Whether the host leads people to places, and has them stand there.
    pub(crate) fn has_facilities(&self) -> bool {
        self.crowds.iter().any(Crowd::has_itinerary)
            || [GateKind::Service, GateKind::Refuge, GateKind::Lift]
                .into_iter()
                .any(|kind| self.has(kind))
    }

    /// Whether the host has anything to do for those, for an alarm, or for an event with a condition.
    pub(crate) fn has_operations(&self) -> bool {
        self.has_facilities()
            || self.events.iter().any(|event| event.is_alarm || event.when.is_some())
    }

    /// Whether any edge can be passed one way only, or by some people only.
    pub(crate) fn has_restrictions(&self) -> bool {
        self.has(GateKind::Service)
            || self.has(GateKind::Belt)
            || self.gates.iter().any(|gate| gate.is_one_way)
            || self.crowds.iter().any(|crowd| !crowd.avoided.is_empty())
    }

    pub(crate) fn has_motivation(&self) -> bool {
        self.crowds.iter().any(Crowd::is_motivated)
    }

    /// The scenario's `name`, or else its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The scenario as self-contained TOML: comments kept, overrides applied, files inlined.
    pub fn to_toml(&self) -> &str {
        &self.as_run
    }

    /// As `to_toml`, with the parameters as they have been tuned since.
    pub(crate) fn tuned_toml(&self, parameters: &Parameters) -> String {
        let settings = parameters.settings_from(&self.parameters);
        let Some(Ok(mut document)) =
            (!settings.is_empty()).then(|| self.as_run.parse::<DocumentMut>())
        else {
            return self.as_run.clone();
        };
        // Every parameter's key can be set in any scenario that has been read.
        settings.iter().for_each(|setting| drop(overrides::apply(&mut document, setting)));
        document.to_string()
    }

    pub(crate) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.shapes_on_floors().chain(self.flights.iter().map(|flight| &flight.corners))
    }

    /// All but the flights.
    pub(crate) fn shapes_on_floors(&self) -> impl Iterator<Item = &Shape> {
        (self.floors.iter().map(|floor| &floor.shape))
            .chain(&self.obstacles)
            .chain(self.walls.iter().map(|wall| &wall.shape))
            .chain(self.gates.iter().map(|gate| &gate.shape))
            .chain(self.areas.iter().map(|area| &area.shape))
            .chain(self.hazards.iter().map(|hazard| &hazard.shape))
            .chain(self.scares.iter().map(|scare| &scare.shape))
            .chain(self.signs.iter().map(|sign| &sign.shape))
            .chain(self.crowds.iter().flat_map(|crowd| &crowd.shapes))
    }

    /// With the seats.
    pub(crate) fn all_obstacles(&self) -> impl Iterator<Item = &Shape> {
        self.obstacles.iter().chain(self.seating.iter().flat_map(|block| &block.obstacles))
    }

    pub(crate) fn with_control(&self, control: Control) -> Self {
        Self { control, ..self.clone() }
    }

    /// For a look at a plan whose people cannot start.
    pub(crate) fn without_people(&self) -> Self {
        Self { crowds: Vec::new(), ..self.clone() }
    }

    /// Takes over what no run depends on.
    #[cfg(feature = "viewer")]
    pub(crate) fn take_asides_of(&mut self, other: &Self) {
        self.as_run = super::document::with_asides_of(&self.as_run, &other.as_run);
        (self.name, self.description) = (other.name.clone(), other.description.clone());
        (self.details, self.presentation.viewpoints) =
            (other.details.clone(), other.presentation.viewpoints.clone());
        self.presentation.underlays.clone_from(&other.presentation.underlays);
    }

    /// From the coordinates of results back to those of the file, before `[plan]` turned or shifted them.
    pub(crate) fn to_written(&self) -> geo::AffineTransform {
        self.transform.inverse().unwrap_or_default()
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

    /// Metres.
    pub(crate) fn elevation(&self, level: Level) -> f64 {
        self.elevations.of(level)
    }

    /// The first step that starts at or after `time`.
    pub(crate) fn step_at(&self, time: f64) -> u32 {
        (time / self.dt - 1e-6).ceil() as u32
    }

    /// The same for a time that `time_of` has rounded, and so may have put just past its step.
    pub(crate) fn step_of(&self, time: f64) -> u32 {
        self.step_at(time - 1e-6)
    }

    /// Seconds after `steps` steps, without the binary dust of the product.
    pub(crate) fn time_of(&self, steps: u32) -> f64 {
        (f64::from(steps) * self.dt * 1e6).round() / 1e6
    }
}
