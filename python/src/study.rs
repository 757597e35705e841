//! Studies. Each method gives a new one.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::arrays::{Columns, columns};
use crate::calls::{Options, exception, from_json, watched};
use crate::scenario::Scenario;

#[pyclass(frozen, module = "throng._native")]
pub struct Study(throng::Study);

#[pymethods]
impl Study {
    #[new]
    fn new(scenario: &Scenario) -> Self {
        Self(throng::Study::new(scenario.0.clone()))
    }

    fn against(&self, scenario: &Scenario) -> Self {
        Self(self.0.clone().against(scenario.0.clone()))
    }

    fn with_runs(&self, runs: i64) -> Self {
        Self(self.0.clone().with_runs(runs.try_into().unwrap_or(0)))
    }

    fn sweeping(&self, key: &str, values: Vec<String>) -> PyResult<Self> {
        let values: Vec<_> =
            values.iter().map(|value| from_json(value)).collect::<PyResult<_>>()?;
        self.0.clone().sweeping(key, values).map(Self).map_err(exception)
    }

    fn closing_each_exit(&self) -> Self {
        Self(self.0.clone().closing_each_exit())
    }

    fn with_precision(&self, margin: &str, most_runs: u64) -> PyResult<Self> {
        self.0.clone().with_precision(margin, most_runs).map(Self).map_err(exception)
    }

    fn tuning(&self, key: &str, low: f64, high: f64) -> PyResult<Self> {
        self.0.clone().tuning(key, low, high).map(Self).map_err(exception)
    }

    fn minimising_load(&self) -> Self {
        Self(self.0.clone().minimising_load())
    }

    fn with_budget(&self, candidates: u16, runs: u16) -> Self {
        Self(self.0.clone().with_budget(candidates, runs))
    }

    fn in_folder(&self, folder: PathBuf) -> Self {
        Self(self.0.clone().in_folder(folder))
    }

    /// The runs, the findings as JSON and as text, and the warnings.
    fn run<'py>(
        &self,
        py: Python<'py>,
        options: &Options,
        progress: Py<PyAny>,
    ) -> PyResult<(Columns<'py>, String, String, Vec<String>)> {
        let found = watched(py, &progress, |watch| {
            self.0.run_with(options.0, |done, total| watch(done, total, None))
        })?;
        Ok((columns(py, found.runs)?, found.findings.to_string(), found.text, found.warnings))
    }
}
