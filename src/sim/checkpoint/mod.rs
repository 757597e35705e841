//! The whole state of a run: in memory, in a file, and carried over into a changed world.

mod amending;
mod file;
mod format_1;
#[cfg(feature = "viewer")]
mod packed;
mod remapping;
mod sections;
mod snapshot;

pub(crate) use self::file::{EXTENSION, is_checkpoint};
pub(crate) use self::snapshot::Snapshot;
#[cfg(feature = "viewer")]
pub(crate) use self::{file::Label, file::label, packed::Packed};
