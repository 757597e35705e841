//! `throng view`.

use std::path::PathBuf;

use super::{Changes, Machine};
use crate::error::Result;

#[derive(clap::Args, Default)]
pub(super) struct Arguments {
    /// A scenario file, or the name of a bundled scenario [default: the stadium, paused]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn view(arguments: &Arguments) -> Result<()> {
    let scenario =
        arguments.changes.load(arguments.scenario.as_deref().unwrap_or("stadium".as_ref()))?;
    let world = crate::world::World::compile(&scenario)?;
    super::warn(&world.warnings);
    #[cfg(feature = "viewer")]
    return crate::viewer::open(world, arguments.machine.options(), arguments.scenario.is_none());
    #[cfg(not(feature = "viewer"))]
    Err(crate::Error::Device(
        "this build has no window; install with the `viewer` feature, or use `throng render`"
            .to_owned(),
    ))
}
