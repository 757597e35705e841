//! Calls into the library: without the GIL, with its errors as exceptions, and open to Ctrl-C.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use pyo3::import_exception;
use pyo3::prelude::*;
use throng::{BackendChoice, Error};

import_exception!(throng._errors, InputError);
import_exception!(throng._errors, DeviceError);
import_exception!(throng._errors, SimulationError);
import_exception!(throng._errors, WriteError);

const MOST_THREADS: i64 = 1024;

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => InputError::new_err(message),
        Error::Device(_) => DeviceError::new_err(message),
        Error::Write { .. } => WriteError::new_err(message),
        _ => SimulationError::new_err(message),
    }
}

/// Does work that needs the library's threads.
pub fn detached<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    // A forked process has none of them, and would wait for them for ever.
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    if *FIRST_PROCESS.get_or_init(std::process::id) != std::process::id() {
        return Err(SimulationError::new_err(
            "this process was forked from one that had run Throng, and lacks its threads; \
             use `multiprocessing.get_context(\"spawn\")`, or `throng.study`",
        ));
    }
    py.detach(work).map_err(exception)
}

/// Takes the GIL for a moment: for Python's signal handlers, and to tell `progress` how much is done of how much.
pub type Watch<'a> = &'a mut dyn FnMut(usize, usize, Option<f64>) -> ControlFlow<()>;

/// As `detached`, for long work. An exception in the watch stops it, and is then raised.
pub fn watched<T: Send>(
    py: Python,
    progress: &Py<PyAny>,
    work: impl FnOnce(Watch) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let mut outcome = Ok(());
    let done = detached(py, || {
        work(&mut |done, total, time| {
            outcome = Python::attach(|py| {
                py.check_signals()?;
                progress.call1(py, (done, total, time)).map(drop)
            });
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    outcome.and(done)
}

pub fn from_json(text: &str) -> PyResult<serde_json::Value> {
    serde_json::from_str(text)
        .map_err(|cause| InputError::new_err(format!("cannot read this value: {cause}")))
}

#[pyclass(frozen, module = "throng._native")]
pub struct Options(pub throng::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(
        backend: &str,
        adapter: Option<&str>,
        threads: Option<i64>,
        maps: bool,
    ) -> PyResult<Self> {
        let backend = match backend.to_lowercase().as_str() {
            "auto" => BackendChoice::Auto,
            "gpu" => BackendChoice::Gpu,
            "cpu" => BackendChoice::Cpu,
            _ => {
                return Err(InputError::new_err(format!(
                    "there is no backend `{backend}`; use auto, gpu or cpu"
                )));
            }
        };
        if threads.is_some_and(|count| !(1..=MOST_THREADS).contains(&count)) {
            return Err(InputError::new_err(format!("`threads` must be from 1 to {MOST_THREADS}")));
        }
        let options = throng::Options::default().with_backend(backend).with_maps(maps);
        let options = options.with_threads(threads.unwrap_or(0) as usize);
        Ok(Self(adapter.map_or(options, |name| options.with_adapter(name))))
    }
}
