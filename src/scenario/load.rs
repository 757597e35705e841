//! Finds a scenario's text: in a file, among the bundled ones, or as given.

use std::path::Path;

use super::checked::Scenario;
use super::source::Source;
use super::time_step::{SHORT_STEP, falls_on_steps};
use super::{bundled, parse};
use crate::error::{Error, Result};
use crate::files;
use crate::problem::suggest;

impl Scenario {
    /// Reads a scenario file or, if there is no such file, the bundled scenario of that name.
    /// Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(path_or_name: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        let path = path_or_name.as_ref();
        let name = path.to_string_lossy();
        if !path.is_file() {
            if let Some(text) = bundled::text(&name) {
                return parse::scenario(Source::new(&name, text, Path::new(""), overrides));
            }
            if !path.exists() {
                let help = match path.extension() {
                    Some(_) => "check the path; `throng list` shows the bundled ones".to_owned(),
                    None => suggest(&name, bundled::names()),
                };
                return Err(Error::input(
                    format!("there is no file or bundled scenario `{name}`"),
                    help,
                ));
            }
        }
        let text = files::read_text(path, files::LARGEST_TEXT).map_err(|cause| {
            Error::input(format!("cannot read {name}: {cause}"), "give a scenario as TOML text")
        })?;
        Self::from_text(&text, path, overrides)
    }

    /// As if `text` were in the file at `path`.
    pub(crate) fn from_text(text: &str, path: &Path, overrides: &[&str]) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        parse::scenario(Source::new(&path.to_string_lossy(), text, folder, overrides))
    }

    /// The same scenario with further overrides. Its file is not read again.
    pub fn with_overrides(&self, overrides: &[&str]) -> Result<Self> {
        let mut source = Source::clone(&self.source);
        source.overrides.extend(overrides.iter().map(|&setting| setting.to_owned()));
        parse::scenario(source)
    }

    /// The same scenario, with the shorter default time step if only that lets so many frames a second fall on steps.
    pub fn for_frame_rate(&self, fps: f64) -> Result<Self> {
        let fits = |dt: f64| falls_on_steps(1.0 / fps, dt);
        if self.states_dt || fits(self.dt) || !fits(SHORT_STEP) {
            return Ok(self.clone());
        }
        self.with_overrides(&[&format!("run.dt={SHORT_STEP}")])
    }

    /// The names of the scenarios that come with Throng.
    pub fn bundled_names() -> impl Iterator<Item = &'static str> {
        bundled::names()
    }

    /// Reads a scenario from TOML text. `file` shapes are relative to the working folder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        parse::scenario(Source::new("scenario", text, Path::new(""), overrides))
    }
}
