//! The flags that several commands share.

use std::ops::RangeInclusive;
use std::path::Path;

use clap::{Args, ValueEnum};

use super::terminal::note;
use crate::error::Result;
use crate::output::folder::Contents;
use crate::scenario::Scenario;
use crate::scenario::time_step::SHORT_STEP;
use crate::sim::checkpoint::is_checkpoint;
use crate::sim::{BackendChoice, Options};

/// Flags that change a scenario.
#[derive(Args, Clone, Default)]
pub(super) struct Changes {
    /// Change a scenario key, such as `crowd.fans.count=80000`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
    /// Seed of all random numbers
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Stop after this many simulated seconds
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub max_time: Option<f64>,
}

impl Changes {
    pub fn overrides(&self) -> Vec<String> {
        let seed = self.seed.map(|seed| format!("run.seed={seed}"));
        let max_time = self.max_time.map(|seconds| format!("run.max_time={seconds:?}"));
        self.settings.iter().cloned().chain(seed).chain(max_time).collect()
    }

    /// A checkpoint stands for its own scenario.
    pub fn load(&self, scenario: &Path) -> Result<Scenario> {
        let overrides = self.overrides();
        let overrides: Vec<&str> = overrides.iter().map(String::as_str).collect();
        match is_checkpoint(scenario) {
            true => Scenario::of_checkpoint(scenario, &overrides),
            false => Scenario::load(scenario, &overrides),
        }
    }

    /// The same, with the shorter default time step if only that lets frames fall on steps.
    pub fn load_for_frames(&self, path: &Path, fps: Option<f64>) -> Result<Scenario> {
        let scenario = self.load(path)?;
        let Some(fps) = fps else { return Ok(scenario) };
        let fitting = scenario.for_frame_rate(fps)?;
        if fitting.states_dt != scenario.states_dt {
            note(&format!("The time step is {SHORT_STEP} s, so that the frames fall on steps"));
        }
        Ok(fitting)
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum Backend {
    /// A hardware GPU if there is one and the crowd is large enough, otherwise the CPU
    #[default]
    Auto,
    /// Any graphics adapter, a software one included
    Gpu,
    /// The CPU
    Cpu,
}

/// Flags that say where a simulation runs.
#[derive(Args, Default)]
pub(super) struct Machine {
    /// Which processor steps the crowd
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub backend: Backend,
    /// The graphics adapter to use, by a part of its name in `throng devices`
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Machine {
    pub fn options(&self) -> Options {
        let backend = match self.backend {
            Backend::Auto => BackendChoice::Auto,
            Backend::Gpu => BackendChoice::Gpu,
            Backend::Cpu => BackendChoice::Cpu,
        };
        let options =
            Options::default().with_backend(backend).with_threads(self.threads.unwrap_or(0).into());
        self.adapter.as_ref().map_or(options, |name| options.with_adapter(name))
    }
}

/// What becomes of files that are in the way.
#[derive(Args, Default)]
pub(super) struct Replacing {
    /// Replace files that are in the way, where they would be kept under another name
    #[arg(long)]
    pub overwrite: bool,
}

impl Replacing {
    pub fn claim(&self, folder: &Path, contents: &Contents) -> Result<()> {
        if let Some(kept) = contents.claim(folder, self.overwrite)? {
            note(&format!(
                "The earlier results in {} are now in {}; `--overwrite` would replace them",
                folder.display(),
                kept.display()
            ));
        }
        Ok(())
    }

    pub fn clear(&self, file: &Path) -> Result<()> {
        if let Some(kept) = if self.overwrite { None } else { crate::files::set_aside(file)? } {
            note(&format!(
                "The earlier {} is now {}; `--overwrite` would replace it",
                file.display(),
                kept.display()
            ));
        }
        Ok(())
    }
}

/// A parser of numbers within a range.
pub(super) fn number(
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}
