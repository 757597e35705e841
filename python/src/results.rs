//! The results of a run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use throng::{Table, Trajectories};

use crate::arrays::{Columns, Plan, columns, integers, plans};
use crate::calls::detached;

#[pyclass(frozen, module = "throng._native")]
pub struct Results {
    results: throng::Results,
    trajectories: Option<Trajectories>,
}

impl Results {
    pub fn new(results: throng::Results, trajectories: Option<Trajectories>) -> Self {
        Self { results, trajectories }
    }

    fn table<'py>(
        &self,
        py: Python<'py>,
        of: fn(&throng::Results) -> Table,
    ) -> PyResult<Columns<'py>> {
        columns(py, py.detach(|| of(&self.results)))
    }
}

#[pymethods]
impl Results {
    fn summary(&self) -> String {
        throng::json!(self.results.summary()).to_string()
    }

    fn text(&self) -> String {
        self.results.text()
    }

    fn agents<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        self.table(py, throng::Results::agents)
    }

    fn timeline<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        self.table(py, throng::Results::timeline)
    }

    fn areas<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        self.table(py, throng::Results::areas)
    }

    fn maps<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        self.table(py, throng::Results::maps)
    }

    fn bottlenecks<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        self.table(py, throng::Results::bottlenecks)
    }

    fn trajectories<'py>(&self, py: Python<'py>) -> Option<Columns<'py>> {
        let Trajectories { ids, frames, positions, storeys, .. } = self.trajectories.as_ref()?;
        let axis =
            |axis: usize| PyArray1::from_iter(py, positions.iter().map(|it| it[axis])).into_any();
        let all = [
            ("id", PyArray1::from_slice(py, ids).into_any()),
            ("frame", integers(py, frames.clone()).into_any()),
            ("x", axis(0)),
            ("y", axis(1)),
            ("z", axis(2)),
            ("level", integers(py, storeys.clone()).into_any()),
        ];
        Some(all.map(|(name, values)| (name.to_owned(), values)).into())
    }

    fn frame_rate(&self) -> Option<f64> {
        self.trajectories.as_ref().map(|it| it.frame_rate)
    }

    fn walkable_areas(&self) -> BTreeMap<i32, String> {
        self.trajectories.as_ref().map(|it| it.walkable_areas.clone()).unwrap_or_default()
    }

    fn storeys(&self, py: Python) -> Vec<Plan> {
        py.detach(|| plans(self.results.storeys()))
    }

    fn report(&self, py: Python) -> PyResult<String> {
        detached(py, || self.results.report())
    }

    fn replay(&self, py: Python) -> PyResult<Option<String>> {
        detached(py, || self.results.replay())
    }

    fn write(&self, py: Python, folder: PathBuf, overwrite: bool) -> PyResult<Option<PathBuf>> {
        detached(py, || self.results.write(folder, overwrite))
    }
}
