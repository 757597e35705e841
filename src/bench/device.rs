//! The processors that can be timed.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;

use super::crowd::Crowd;
use crate::error::Result;
use crate::gpu::{Gpu, adapter, opening};
use crate::sim::{BackendChoice, Options, Simulation, cpu_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Cpu,
    Gpu,
    /// The shaders, run by a driver on the CPU.
    Software,
}

#[derive(Clone, Serialize)]
pub(crate) struct Device {
    pub name: String,
    pub kind: Kind,
    /// Of the CPU backend; none for an adapter.
    pub threads: Option<usize>,
    #[serde(skip)]
    pub gpu: Option<Gpu>,
}

impl Device {
    /// The CPU with one thread and with `threads`, or all if that is 0; then every adapter that opens.
    pub fn all(options: Options, notes: &mut Vec<String>) -> Result<Vec<Self>> {
        options.refuse_idle_adapter()?;
        let Options { backend: choice, threads, .. } = options;
        let most = if threads > 0 { threads } else { rayon::current_num_threads() };
        let cpu = |threads: usize| Self {
            name: cpu_name(threads),
            kind: Kind::Cpu,
            threads: Some(threads),
            gpu: None,
        };
        let mut devices = Vec::new();
        if choice != BackendChoice::Gpu {
            devices.extend(
                [1].into_iter().filter(|_| threads == 0 && most > 1).chain([most]).map(cpu),
            );
        }
        if choice != BackendChoice::Cpu {
            let instance = adapter::instance();
            let needs_one = choice == BackendChoice::Gpu || options.adapter.is_some();
            let adapters = match needs_one {
                true => adapter::named(&instance, options.adapter)?,
                false => adapter::all(&instance),
            };
            let gpus: Vec<Gpu> = opening::each(adapters, notes).collect();
            if needs_one && gpus.is_empty() {
                return Err(opening::failure(notes));
            }
            for gpu in gpus {
                let kind = if gpu.is_hardware() { Kind::Gpu } else { Kind::Software };
                devices.push(Self { name: gpu.describe(), kind, threads: None, gpu: Some(gpu) });
            }
        }
        Ok(devices)
    }

    pub(super) fn start(&self, crowd: &Crowd) -> Result<(Simulation, f64)> {
        let started = Instant::now();
        let mut simulation =
            Simulation::on(Arc::clone(&crowd.world), self.gpu.as_ref(), self.threads.unwrap_or(0))?;
        simulation.time_routing();
        Ok((simulation, crowd.compile_seconds + started.elapsed().as_secs_f64()))
    }

    /// The share of all the time that the device has, which a run has spent on its routes.
    pub(super) fn routing_share(&self, routing_seconds: f64, seconds: f64) -> f64 {
        routing_seconds / (seconds * self.threads.unwrap_or(1) as f64).max(1e-9)
    }
}
