//! `throng devices`.

use super::terminal::print;
use crate::error::Result;
use crate::gpu::{Gpu, adapter, opening};
use crate::output::text::grouped;
use crate::scenario::Model;
use crate::sim::backend::auto::least_people;
use crate::sim::{BackendChoice, Options, Placement, Work};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Say which adapter this part of a name picks
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

pub(super) fn devices(arguments: &Arguments) -> Result<()> {
    let adapters = adapter::all(&adapter::instance());
    let mut text =
        if adapters.is_empty() { "No graphics adapter was found.\n" } else { "Adapters:\n" }
            .to_owned();
    for adapter in adapters {
        let (info, mut notes) = (adapter.get_info(), Vec::new());
        text += &format!(
            "  {}, driver {} {}\n",
            adapter::describe(&info),
            info.driver,
            info.driver_info
        );
        opening::each(vec![adapter], &mut notes).for_each(drop);
        text.extend(notes.iter().map(|note| format!("    warning: {note}\n")));
    }
    // As a run asks, so that the two cannot differ.
    let placed = |options| Placement::open(options, Work::ForTheGpu);
    let taken =
        |options| placed(options).map(|placement| placement.gpu.as_ref().map(Gpu::describe));
    let auto = placed(Options::default())?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let auto = match &auto.gpu {
        Some(gpu) => format!(
            "{} from {} people ({} in BioCrowds), where it is estimated to gain, and the CPU backend for fewer",
            gpu.describe(),
            grouped(least_people(Model::Steering) as u64),
            least_people(Model::BioCrowds),
        ),
        None => format!("the CPU backend with {threads} threads{}", auto.reason()),
    };
    let gpu = taken(Options::default().with_backend(BackendChoice::Gpu)).ok().flatten();
    let gpu = gpu.as_deref().unwrap_or("nothing, and fails");
    print(&format!("{text}`--backend auto` takes {auto}\n`--backend gpu` takes {gpu}\n"))?;
    let Some(name) = &arguments.adapter else { return Ok(()) };
    let named = taken(Options::default().with_adapter(name))?.unwrap_or_default();
    print(&format!("`--adapter {name}` takes {named}\n"))
}
