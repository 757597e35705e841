//! The CPU and GPU backends, behind one trait.

pub(crate) mod auto;
pub(crate) mod cpu;
pub(crate) mod gpu;
pub(crate) mod interface;
pub(crate) mod options;
pub(crate) mod order;
pub(crate) mod placement;
pub(crate) mod routing;
mod settings;
pub(crate) mod workers;
