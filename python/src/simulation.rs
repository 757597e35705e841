//! A run that a script steps.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use throng::{Error, Goal, Newcomers};

use crate::arrays::{Plan, Texts, integers, matrix, plans, texts};
use crate::calls::{Options, SimulationError, Watch, detached, exception, from_json, watched};
use crate::results::Results;
use crate::scenario::Scenario;

/// Exits, and waypoints.
type Names = (Vec<String>, Vec<String>);

fn goal((exits, via): Names) -> Goal {
    via.into_iter().fold(Goal::exits(exits), Goal::via)
}

fn look(watch: Watch, run: &throng::Simulation) -> std::ops::ControlFlow<()> {
    watch(run.evacuated() as usize, run.head_count() as usize, Some(run.time()))
}

fn owned(counts: BTreeMap<&str, u32>) -> BTreeMap<String, u32> {
    counts.into_iter().map(|(name, count)| (name.to_owned(), count)).collect()
}

#[pyclass(frozen, module = "throng._native")]
pub struct Simulation(Mutex<throng::Simulation>);

impl Simulation {
    /// To wait for it with the GIL would keep its user from ever finishing.
    fn lock(&self) -> PyResult<MutexGuard<'_, throng::Simulation>> {
        self.0.try_lock().map_err(|cause| {
            SimulationError::new_err(match cause {
                TryLockError::WouldBlock => "this simulation is in use by another thread",
                TryLockError::Poisoned(_) => "this simulation has failed, and cannot go on",
            })
        })
    }

    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut throng::Simulation) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let run = &mut *self.lock()?;
        detached(py, || work(run))
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        options: &Options,
        checkpoint: Option<PathBuf>,
    ) -> PyResult<Self> {
        let run = detached(py, || match checkpoint {
            Some(path) => throng::Simulation::resume(&scenario.0, path, options.0),
            None => throng::Simulation::new(&scenario.0, options.0),
        });
        Ok(Self(Mutex::new(run?)))
    }

    fn advance(&self, py: Python, seconds: f64, progress: Py<PyAny>) -> PyResult<()> {
        let run = &mut *self.lock()?;
        watched(py, &progress, |watch| {
            run.advance_by_with(seconds, |run| look(watch, run)).map(drop)
        })
    }

    fn run(&self, py: Python, progress: Py<PyAny>) -> PyResult<()> {
        let run = &mut *self.lock()?;
        watched(py, &progress, |watch| run.run_with(|run| look(watch, run)).map(drop))
    }

    fn results(&self, py: Python, progress: Py<PyAny>) -> PyResult<Results> {
        let run = &mut *self.lock()?;
        watched(py, &progress, |watch| run.run_other_profile(|other| look(watch, other)))?;
        detached(py, || Ok(Results::new(run.results()?, run.trajectories()?)))
    }

    fn status(&self) -> PyResult<String> {
        Ok(throng::json!(self.lock()?.status()).as_str().unwrap_or_default().to_owned())
    }

    fn now(&self) -> PyResult<f64> {
        Ok(self.lock()?.now())
    }

    fn evacuated(&self) -> PyResult<u32> {
        Ok(self.lock()?.evacuated())
    }

    fn people_inside(&self) -> PyResult<u32> {
        Ok(self.lock()?.people_inside())
    }

    fn exit_counts(&self) -> PyResult<BTreeMap<String, u32>> {
        Ok(owned(self.lock()?.exit_counts()))
    }

    fn counter_counts(&self) -> PyResult<BTreeMap<String, u32>> {
        Ok(owned(self.lock()?.counter_counts()))
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        Ok(self.lock()?.warnings().texts().collect())
    }

    fn device_notes(&self) -> PyResult<Vec<String>> {
        Ok(self.lock()?.device_notes().to_vec())
    }

    fn storeys(&self, py: Python) -> PyResult<Vec<Plan>> {
        self.with(py, |run| Ok(plans(run.storeys())))
    }

    fn crowd_state(&self, py: Python) -> PyResult<CrowdState> {
        self.with(py, |run| run.crowd_state()).map(CrowdState)
    }

    fn keep_trajectories(&self, py: Python, fps: f64) -> PyResult<()> {
        self.with(py, |run| run.keep_trajectories(fps))
    }

    fn open_gate(&self, py: Python, name: &str) -> PyResult<()> {
        self.with(py, |run| run.open_gate(name))
    }

    fn close_gate(&self, py: Python, name: &str) -> PyResult<()> {
        self.with(py, |run| run.close_gate(name))
    }

    fn is_gate_open(&self, name: &str) -> PyResult<bool> {
        self.lock()?.is_gate_open(name).map_err(exception)
    }

    fn add_people(
        &self,
        py: Python,
        positions: PyReadonlyArray2<f64>,
        crowd: Option<String>,
        level: f64,
    ) -> PyResult<(u32, u32)> {
        let positions = positions.as_array();
        let people = Newcomers::at(positions.rows().into_iter().map(|row| [row[0], row[1]]));
        let people = crowd.into_iter().fold(people.on_level(level), Newcomers::of_crowd);
        self.with(py, |run| run.add_people(&people)).map(|ids| (ids.start, ids.end))
    }

    fn prepare_goals(&self, py: Python, goals: Vec<Names>) -> PyResult<()> {
        self.with(py, |run| run.prepare_goals(&Vec::from_iter(goals.into_iter().map(goal))))
    }

    fn set_goal(&self, py: Python, ids: PyReadonlyArray1<u32>, names: Names) -> PyResult<usize> {
        let ids = ids.as_array().to_vec();
        self.with(py, |run| run.set_goal(&ids, &goal(names)))
    }

    fn set_parameters(&self, py: Python, settings: Vec<(String, String)>) -> PyResult<Vec<String>> {
        let values = settings.iter().map(|(key, value)| Ok((key.as_str(), from_json(value)?)));
        let values: Vec<_> = values.collect::<PyResult<_>>()?;
        self.with(py, |run| Ok(run.set_parameters(values)?.texts().collect()))
    }

    fn save_checkpoint(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.with(py, |run| run.save_checkpoint(path))
    }
}

#[pyclass(frozen, module = "throng._native")]
pub struct CrowdState(throng::CrowdState);

#[pymethods]
impl CrowdState {
    fn ids<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        integers(py, self.0.ids())
    }

    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        matrix(py, self.0.positions())
    }

    fn velocities<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        matrix(py, self.0.velocities())
    }

    fn radii<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.0.radii().into_pyarray(py)
    }

    fn panic<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.0.panic().into_pyarray(py)
    }

    fn storeys<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        integers(py, self.0.storeys())
    }

    fn states<'py>(&self, py: Python<'py>) -> Texts<'py> {
        texts(py, &self.0.states(), throng::AgentState::name)
    }

    fn crowds<'py>(&self, py: Python<'py>) -> Texts<'py> {
        texts(py, &self.0.crowds(), |name| name)
    }
}
