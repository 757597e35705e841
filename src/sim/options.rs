//! Where a simulation runs.

use super::gpu::{Gpu, adapter};
use crate::error::Result;

/// Which processor steps the crowd.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendChoice {
    /// A hardware GPU if there is one, otherwise the CPU.
    #[default]
    Auto,
    /// Any graphics adapter, a software one included. An error if there is none.
    Gpu,
    /// The CPU.
    Cpu,
}

impl BackendChoice {
    /// The device to step on; `None` for the CPU backend.
    pub(crate) fn open(self) -> Result<Option<Gpu>> {
        match self {
            Self::Auto => adapter::hardware().map(Gpu::open).transpose(),
            Self::Gpu => Gpu::open_any().map(Some),
            Self::Cpu => Ok(None),
        }
    }
}

/// How to run a simulation. None of it changes what is simulated.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which processor to use.
    pub backend: BackendChoice,
    /// CPU threads; 0, the default, is one for each core.
    pub threads: usize,
}

impl Options {
    /// With this backend.
    pub fn with_backend(self, backend: BackendChoice) -> Self {
        Self { backend, ..self }
    }

    /// With this many CPU threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}
