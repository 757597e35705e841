//! Scenarios. Values come as JSON.

use std::path::PathBuf;

use pyo3::prelude::*;
use throng::Error;

use crate::calls::{exception, from_json};

/// Keys with their values.
type Overrides = Vec<(String, String)>;

#[pyclass(frozen, module = "throng._native")]
pub struct Scenario(pub throng::Scenario);

fn read(
    py: Python,
    overrides: Overrides,
    with: impl FnOnce(&[&str]) -> Result<throng::Scenario, Error> + Send,
) -> PyResult<Scenario> {
    let setting = |(key, value): &(String, String)| {
        throng::setting(key, from_json(value)?).map_err(exception)
    };
    let settings: Vec<String> = overrides.iter().map(setting).collect::<PyResult<_>>()?;
    let settings = Vec::from_iter(settings.iter().map(String::as_str));
    py.detach(|| with(&settings)).map(Scenario).map_err(exception)
}

#[pymethods]
impl Scenario {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, overrides: Overrides) -> PyResult<Self> {
        read(py, overrides, |settings| throng::Scenario::load(path, settings))
    }

    #[staticmethod]
    fn parse(py: Python, text: &str, overrides: Overrides) -> PyResult<Self> {
        read(py, overrides, |settings| throng::Scenario::parse(text, settings))
    }

    #[staticmethod]
    fn from_json(py: Python, data: &str, overrides: Overrides) -> PyResult<Self> {
        let data = from_json(data)?;
        read(py, overrides, |settings| throng::Scenario::from_value(&data, settings))
    }

    #[staticmethod]
    fn of_checkpoint(py: Python, path: PathBuf, overrides: Overrides) -> PyResult<Self> {
        read(py, overrides, |settings| throng::Scenario::of_checkpoint(path, settings))
    }

    #[staticmethod]
    fn bundled_names() -> Vec<&'static str> {
        throng::Scenario::bundled_names().collect()
    }

    fn with_overrides(&self, py: Python, overrides: Overrides) -> PyResult<Self> {
        read(py, overrides, |settings| self.0.with_overrides(settings))
    }

    fn for_frame_rate(&self, py: Python, fps: f64) -> PyResult<Self> {
        read(py, Vec::new(), |_| self.0.for_frame_rate(fps))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn to_toml(&self) -> &str {
        self.0.to_toml()
    }
}
