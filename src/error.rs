//! Everything that can go wrong, sorted by whose fault it is.

use std::path::{Path, PathBuf};

use crate::problem::{Problem, Problems};

/// Why a scenario could not be loaded, simulated or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario or an option is wrong. Nothing was simulated.
    #[error("{0}")]
    Input(Problems),
    /// There is no usable graphics adapter, or it failed.
    #[error("{0}")]
    Device(String),
    /// A check inside the simulation failed, so its results cannot be trusted.
    #[error("{0}")]
    Simulation(String),
    /// A result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(Problems::from_iter([problem]))
    }
}

impl Error {
    /// Bad input that has no place in a file.
    pub(crate) fn input(message: impl Into<String>, help: impl Into<String>) -> Self {
        Problem::error(message, help).into()
    }

    /// For `map_err`: names the file that an I/O error is about.
    pub(crate) fn writing<E: Into<std::io::Error>>(path: &Path) -> impl Fn(E) -> Self {
        move |source| Self::Write { path: path.to_owned(), source: source.into() }
    }
}
