//! Opens the best adapter that works, and keeps what the user should hear of it.

use wgpu::Adapter;

use super::device::Gpu;
use super::{adapter, fxc};
use crate::error::{Error, Result};

/// Those that open, one at a time. `notes` gets a sentence for each that does not, or is slow to start.
pub(crate) fn each(adapters: Vec<Adapter>, notes: &mut Vec<String>) -> impl Iterator<Item = Gpu> {
    adapters.into_iter().filter_map(|adapter| {
        let info = adapter.get_info();
        let opened = Gpu::open(adapter);
        match &opened {
            Ok(_) => notes.extend(fxc::warning(&info)),
            Err(failure) => notes.push(failure.to_string()),
        }
        opened.ok()
    })
}

/// For when `each` has given none.
pub(crate) fn failure(notes: &[String]) -> Error {
    Error::Device(format!("{}\n`throng run --backend cpu` needs no adapter.", notes.join("\n")))
}

pub(crate) fn first(adapters: Vec<Adapter>, notes: &mut Vec<String>) -> Result<Gpu> {
    let gpu = each(adapters, notes).next();
    gpu.ok_or_else(|| failure(notes))
}

/// The best that opens, of those with this name or else of all. It may be a software one.
pub(crate) fn best(name: Option<&str>, notes: &mut Vec<String>) -> Result<Gpu> {
    first(adapter::named(&adapter::instance(), name)?, notes)
}

#[cfg(any(feature = "internals", test))]
impl Gpu {
    pub fn open_any() -> Result<Self> {
        best(None, &mut Vec::new())
    }
}
