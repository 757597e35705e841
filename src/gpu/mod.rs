//! The graphics device, which the simulation and the renderer share.

pub(crate) mod adapter;
pub(crate) mod compiling;
mod device;
mod fxc;
pub(crate) mod opening;
mod panics;
pub(crate) mod readback;
pub(crate) mod stopwatch;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use self::device::Gpu;
