//! `throng._native`: converts between Python's values and the library's, and decides nothing.
//! `python/throng/_native.pyi` has its types.

#![forbid(unsafe_code)]

mod arrays;
mod calls;
mod results;
mod scenario;
mod simulation;
mod study;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::process::ExitCode;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        calls::Options,
        results::Results,
        scenario::Scenario,
        simulation::{CrowdState, Simulation},
        study::Study,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAP_SQUARE: f64 = throng::Results::MAP_SQUARE;

    /// Runs the `throng` command, and returns its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>, program: Vec<PathBuf>) -> u8 {
        let code = py.detach(|| throng::run_command_line_with(arguments, &program));
        (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1)
    }
}
