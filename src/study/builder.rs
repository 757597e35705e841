//! What a user asks of a study.

use std::path::PathBuf;

use serde_json::Value;

use super::design::{Design, Precision, Sweep};
use super::search::{Aim, Range};
use crate::error::{Error, Result};
use crate::scenario::{Scenario, setting};
use crate::sim::{BackendChoice, Options};
use crate::world::World;

/// Many runs of a scenario, as `throng study` makes them. The seeds count up from the scenario's own.
///
/// ```
/// use throng::{BackendChoice, Options, Scenario, Study, Values};
///
/// let scenario = Scenario::load("room", &["crowd.visitors.count=20"])?;
/// let study = Study::new(scenario).with_runs(3).sweeping("exit.east.width", [1.0, 2.0])?;
/// let results = study.run(Options::default().with_backend(BackendChoice::Cpu))?;
/// assert!(matches!(results.runs.column("evacuation_time"), Some(Values::Numbers(all)) if all.len() == 6));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Study {
    /// Each with what to call it, if another has the same name.
    pub(crate) scenarios: Vec<(String, Scenario)>,
    pub(crate) runs: Option<u64>,
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) closes_exits: bool,
    /// With the most runs to spend on it.
    pub(crate) precision: Option<(Precision, u64)>,
    pub(crate) ranges: Vec<Range>,
    pub(crate) aim: Aim,
    /// Candidates, and the seeds that each meets.
    pub(crate) budget: (usize, u64),
    pub(crate) folder: Option<PathBuf>,
}

impl Study {
    pub(crate) const USUAL_RUNS: u64 = 20;
    pub(crate) const USUAL_BUDGET: (u16, u64) = (80, 4);

    /// Of 20 runs, or of as many as its folder has.
    pub fn new(scenario: Scenario) -> Self {
        Self {
            scenarios: Vec::new(),
            runs: None,
            sweeps: Vec::new(),
            closes_exits: false,
            precision: None,
            ranges: Vec::new(),
            aim: Aim::Time,
            budget: (Self::USUAL_BUDGET.0.into(), Self::USUAL_BUDGET.1),
            folder: None,
        }
        .against(scenario)
    }

    /// With another scenario side by side, on the same seeds.
    pub fn against(mut self, scenario: Scenario) -> Self {
        self.scenarios
            .push((format!("{} {}", scenario.name(), self.scenarios.len() + 1), scenario));
        self
    }

    /// With so many seeds for each variant.
    pub fn with_runs(self, runs: u64) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Tries each of these values of a scenario key. Several sweeps give every combination.
    pub fn sweeping(
        mut self,
        key: &str,
        values: impl IntoIterator<Item: Into<Value>>,
    ) -> Result<Self> {
        let settings: Vec<String> =
            values.into_iter().map(|it| setting(key, it)).collect::<Result<_>>()?;
        let (keys, values): (Vec<&str>, Vec<&str>) =
            settings.iter().filter_map(|it| it.split_once('=')).unzip();
        let sweep = match keys.iter().all(|own| *own == keys[0]) {
            true => Sweep::new(
                keys.first().unwrap_or(&key),
                values.into_iter().map(str::to_owned).collect(),
            ),
            false => Err("give shapes of one kind"),
        };
        self.sweeps
            .push(sweep.map_err(|help| Error::input(format!("cannot sweep `{key}`"), help))?);
        Ok(self)
    }

    /// Closes each exit in turn, and ranks the exits by what their loss costs.
    pub fn closing_each_exit(self) -> Self {
        Self { closes_exits: true, ..self }
    }

    /// Adds runs, up to `most_runs`, until each mean is known within a margin such as `2s` or `1%`.
    pub fn with_precision(self, margin: &str, most_runs: u64) -> Result<Self> {
        let precision = margin
            .parse()
            .map_err(|help| Error::input(format!("`{margin}` is no precision"), help))?;
        Ok(Self { precision: Some((precision, most_runs)), ..self })
    }

    /// Searches a range of a scenario key for the shortest evacuation. The study's own runs then test the winner.
    pub fn tuning(mut self, key: &str, low: f64, high: f64) -> Result<Self> {
        let range = format!("{key}={low}..{high}");
        self.ranges.push(
            range.parse().map_err(|help| Error::input(format!("cannot tune `{range}`"), help))?,
        );
        Ok(self)
    }

    /// The search lowers the peak load instead.
    pub fn minimising_load(self) -> Self {
        Self { aim: Aim::Load, ..self }
    }

    /// The search tries so many candidates, each on so many seeds: by default 80, on 4.
    pub fn with_budget(self, candidates: u16, runs: u16) -> Self {
        Self { budget: (candidates.into(), runs.into()), ..self }
    }

    /// Keeps each run there as it ends, takes up those that are there, and writes the report and tables there.
    pub fn in_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Whether a study that is in its folder keeps its number of runs.
    pub(crate) fn keeps_runs(&self) -> bool {
        self.runs.is_none() && self.precision.is_none()
    }

    fn check(&self) -> Result<()> {
        let (tunes, sweeps) = (!self.ranges.is_empty(), !self.sweeps.is_empty());
        let (message, help) = if self.scenarios.len() > 1 && (self.closes_exits || tunes) {
            ("`--close-each-exit` and `--tune` take one scenario", "make a study of each")
        } else if [tunes, sweeps, self.closes_exits].into_iter().filter(|&it| it).count() > 1 {
            ("a study either sweeps, or closes each exit, or tunes", "make a study of each")
        } else if self.runs == Some(0) || self.budget.0 == 0 || self.budget.1 == 0 {
            ("a study needs at least one run, and a search one candidate", "give 1 or more")
        } else {
            return Ok(());
        };
        Err(Error::input(message, help))
    }

    /// `look` sees the world of each scenario, for its warnings.
    pub(crate) fn design(&self, options: Options, mut look: impl FnMut(&World)) -> Result<Design> {
        self.check()?;
        let backend = match options.backend {
            BackendChoice::Auto => "auto",
            BackendChoice::Gpu => "gpu",
            BackendChoice::Cpu => "cpu",
        };
        let runs = self.runs.unwrap_or(Self::USUAL_RUNS);
        let mut design = Design::new(&self.scenarios, &self.sweeps, runs, backend)?;
        (design.adapter, design.precision) = (options.adapter.map(str::to_owned), self.precision);
        // Later variants may be refused, as a finding. If the first is, that is a mistake.
        for variants in design.variants.chunk_by(|a, b| a.layout == b.layout) {
            look(&World::compile(&design.scenario(&variants[0], design.first_seed)?)?);
        }
        match self.ranges.is_empty() {
            true if self.closes_exits => design.closing_each_exit(),
            true => Ok(design),
            false => design.searching(self.ranges.clone(), self.aim, self.budget.0, self.budget.1),
        }
    }
}
