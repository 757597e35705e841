//! The graphics device, which the simulation and the renderer share.

pub(crate) mod adapter;
mod device;
pub(crate) mod readback;
pub(crate) mod stopwatch;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use self::device::Gpu;
