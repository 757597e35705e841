//! The graphics device, which the simulation and the renderer share.

pub(crate) mod adapter;
pub(crate) mod compiling;
mod device;
mod fxc;
pub(crate) mod opening;
mod panics;

pub(crate) use self::device::Gpu;
