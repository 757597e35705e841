//! Turns the options into a device to step on.

use super::auto::{WhyCpu, Work};
use super::options::{BackendChoice, Options};
use crate::error::{Error, Result};
use crate::gpu::{Gpu, adapter, opening};

/// Where a simulation runs, and what the user should hear of it.
#[derive(Default)]
pub(crate) struct Placement {
    /// `None` for the CPU backend.
    pub gpu: Option<Gpu>,
    /// If it was `auto` that took the CPU.
    pub why_cpu: Option<WhyCpu>,
    /// On adapters that could not be opened, or are slow to start.
    pub notes: Vec<String>,
}

impl Options {
    /// Whether it is for `auto` to decide.
    fn is_auto(self) -> bool {
        self.backend == BackendChoice::Auto && self.adapter.is_none()
    }

    /// For whatever draws nothing, and so has no other use for an adapter.
    pub(crate) fn refuse_idle_adapter(self) -> Result<()> {
        match (self.backend, self.adapter) {
            (BackendChoice::Cpu, Some(name)) => Err(Error::input(
                format!("the adapter `{name}` is asked for, and so is the CPU backend"),
                "leave out one of them",
            )),
            _ => Ok(()),
        }
    }
}

impl Placement {
    pub fn open(options: Options, work: Work) -> Result<Self> {
        options.refuse_idle_adapter()?;
        let mut placement = Self::default();
        if options.is_auto() {
            let mut hardware = adapter::all(&adapter::instance());
            hardware.retain(|adapter| adapter::is_hardware(&adapter.get_info()));
            placement.why_cpu = work.why_cpu(!hardware.is_empty());
            if placement.why_cpu.is_none() {
                placement.gpu = opening::each(hardware, &mut placement.notes).next();
                placement.why_cpu = placement.gpu.is_none().then_some(WhyCpu::NoneOpens);
            }
        } else if options.backend != BackendChoice::Cpu {
            placement.gpu = Some(opening::best(options.adapter, &mut placement.notes)?);
        }
        Ok(placement)
    }

    /// Next to a renderer, whose device it must be if it is any.
    pub fn beside(gpu: &Gpu, options: Options, work: Work) -> Self {
        let why_cpu = work
            .why_cpu(gpu.is_hardware())
            .filter(|_| options.is_auto())
            .map(|why| if why == WhyCpu::NoHardware { WhyCpu::DrawnInSoftware } else { why });
        let is_on_gpu = options.backend != BackendChoice::Cpu && why_cpu.is_none();
        Self { gpu: is_on_gpu.then(|| gpu.clone()), why_cpu, notes: Vec::new() }
    }

    /// To follow the device's name.
    pub fn reason(&self) -> String {
        self.why_cpu.map_or(String::new(), |why| format!(" ({why})"))
    }
}
