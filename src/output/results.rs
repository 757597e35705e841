//! All that is known of a run at one moment, apart from the run itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::bottlenecks::{self, Bottleneck};
use super::floor_plan::{self, Storey};
use super::folder::Contents;
use super::report::{self, Run};
use super::table::{Rows, Table};
use super::timeline::Timeline;
use super::{agents, gis, tables, text};
use crate::error::Result;
use crate::files::{make_folder, write_file};
use crate::model::records::MAP_CELL_SIDE;
use crate::scenario::Parameters;
use crate::sim::clock::measurement::Sample;
use crate::sim::clock::replay::Replay;
use crate::sim::results::by_hand::HandCalculation;
use crate::sim::results::maps::Maps;
use crate::sim::results::outcome::Outcomes;
use crate::sim::{Simulation, Summary};
use crate::world::World;

pub(crate) const RESULTS: Contents = Contents {
    files: &[
        "summary.json",
        "scenario.toml",
        "agents.csv",
        "areas.csv",
        "timeline.csv",
        "maps.csv",
        "bottlenecks.csv",
        "results.geojson",
        "report.html",
    ],
    telltale: "state_hash",
};

/// The results of a run: its summary, tables and report. They stay as they are if the run goes on, and hold on to
/// no device.
pub struct Results {
    world: Arc<World>,
    parameters: Parameters,
    summary: Summary,
    outcomes: Outcomes,
    /// With the exits that were deleted.
    gate_names: Vec<String>,
    /// By measurement area.
    samples: Vec<Vec<Sample>>,
    timeline: Timeline,
    maps: Maps,
    bottlenecks: Vec<Bottleneck>,
    capacities: Vec<f64>,
    by_hand: Vec<HandCalculation>,
    replay: Replay,
}

impl Simulation {
    /// The results so far. With `[assessment]` it may take as long as [`summary`](Self::summary).
    pub fn results(&mut self) -> Result<Results> {
        let by_hand = self.hand_calculations()?;
        let (summary, outcomes, maps) =
            (self.summary_with(&by_hand)?, self.outcomes()?, Maps::new(self)?);
        let former_exits = self.history.former_exits.iter().map(|(name, _)| name);
        let gates = self.world.scenario.gates.iter().map(|gate| &gate.name);
        Ok(Results {
            world: Arc::clone(&self.world),
            parameters: self.parameters,
            gate_names: gates.chain(former_exits).cloned().collect(),
            samples: self.series.iter().map(|series| series.samples.clone()).collect(),
            timeline: Timeline::new(self, &outcomes.entries_and_exits),
            bottlenecks: bottlenecks::find(&self.world, &maps),
            capacities: self.capacities(),
            replay: self.history.replay.clone(),
            summary,
            outcomes,
            maps,
            by_hand,
        })
    }

    /// Writes the results so far into a folder, which is made if need be: `summary.json`,
    /// `report.html`, `scenario.toml`, `results.geojson` and the CSV files. Files of those names are replaced.
    pub fn write_results(&mut self, folder: impl AsRef<Path>) -> Result<Summary> {
        let results = self.results()?;
        results.write_files(folder.as_ref()).map(|()| results.summary)
    }
}

impl Results {
    /// Metres: the side of the squares of [`maps`](Self::maps).
    pub const MAP_SQUARE: f64 = MAP_CELL_SIDE as f64;

    /// As in `summary.json`.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The summary as the command prints it.
    pub fn text(&self) -> String {
        text::summary(&self.summary)
    }

    /// A row for each person, as in `agents.csv`.
    pub fn agents(&self) -> Table {
        self.agent_rows().into_table()
    }

    /// How many are inside, out and past each gate, second by second, as in `timeline.csv`.
    pub fn timeline(&self) -> Table {
        tables::timeline(&self.timeline).into_table()
    }

    /// The samples of the measurement areas, as in `areas.csv`.
    pub fn areas(&self) -> Table {
        tables::areas(&self.world, &self.samples).into_table()
    }

    /// A row for each square of the maps, as in `maps.csv`; none if the run kept no maps.
    pub fn maps(&self) -> Table {
        tables::maps(&self.world, &self.maps).into_table()
    }

    /// Where the most time was lost, as in `bottlenecks.csv`.
    pub fn bottlenecks(&self) -> Table {
        tables::bottlenecks(&self.bottlenecks).into_table()
    }

    /// From the lowest up.
    pub fn storeys(&self) -> Vec<Storey> {
        floor_plan::storeys(&self.world)
    }

    /// The page `report.html`.
    pub fn report(&self) -> Result<String> {
        report::html(&self.run())
    }

    /// A page with the report's replay alone; `None` if the run kept none, or took no step.
    pub fn replay(&self) -> Result<Option<String>> {
        report::replay_page(&self.run())
    }

    /// Writes the files of `throng run --out`, and loses nothing: a folder in which others' files have their names is
    /// refused, and earlier results are moved to the folder that is returned. With `overwrites`, both are replaced.
    pub fn write(&self, folder: impl AsRef<Path>, overwrites: bool) -> Result<Option<PathBuf>> {
        let kept = RESULTS.claim(folder.as_ref(), overwrites)?;
        self.write_files(folder.as_ref()).map(|()| kept)
    }

    fn agent_rows(&self) -> Rows<'_> {
        agents::rows(&self.world, &self.gate_names, &self.outcomes)
    }

    fn run(&self) -> Run<'_> {
        Run {
            world: &self.world,
            parameters: &self.parameters,
            summary: &self.summary,
            timeline: &self.timeline,
            maps: &self.maps,
            bottlenecks: &self.bottlenecks,
            entries_and_exits: &self.outcomes.entries_and_exits,
            columns: &self.outcomes.columns,
            capacities: &self.capacities,
            by_hand: &self.by_hand,
            replay: &self.replay,
        }
    }

    fn write_files(&self, folder: &Path) -> Result<()> {
        let Self { world, summary, maps, bottlenecks, .. } = self;
        let file = |name: &str| folder.join(name);
        make_folder(folder)?;
        write_file(&file("scenario.toml"), world.scenario.tuned_toml(&self.parameters))?;
        self.agent_rows().write(&file("agents.csv"))?;
        tables::timeline(&self.timeline).write(&file("timeline.csv"))?;
        if !self.samples.is_empty() {
            tables::areas(world, &self.samples).write(&file("areas.csv"))?;
        }
        if !maps.map_cells.is_empty() {
            tables::maps(world, maps).write(&file("maps.csv"))?;
            tables::bottlenecks(bottlenecks).write(&file("bottlenecks.csv"))?;
        }
        write_file(&file("results.geojson"), gis::text(world, summary, maps, bottlenecks)?)?;
        write_file(&file("report.html"), self.report()?)?;
        // Last, so that a folder with a summary is complete.
        write_file(&file("summary.json"), json(summary))
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> String {
    // Only maps with keys other than text can fail, and there are none.
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}
