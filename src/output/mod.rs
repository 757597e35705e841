//! Results on disk.

pub(crate) mod plot;
mod tables;
pub(crate) mod text;
pub(crate) mod trajectory;

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::sim::{Simulation, Summary};

impl Simulation {
    /// Writes the results so far into a folder, which is made if need be: `summary.json`,
    /// `agents.csv`, `scenario.toml` and, if the scenario has measurement areas, `areas.csv`.
    pub fn write_results(&mut self, folder: impl AsRef<Path>) -> Result<Summary> {
        let folder = folder.as_ref();
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let summary = self.summary()?;
        write_file(&folder.join("scenario.toml"), self.world.scenario.to_toml())?;
        write_file(&folder.join("agents.csv"), tables::agents(self)?)?;
        if !self.series.is_empty() {
            write_file(&folder.join("areas.csv"), tables::areas(self))?;
        }
        // Last, so that a folder with a summary is complete.
        write_file(&folder.join("summary.json"), json(&summary))?;
        Ok(summary)
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> String {
    // Only maps with keys other than text can fail, and there are none.
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

/// Writes beside the file and renames, so that a failure leaves the old contents whole.
pub(crate) fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    // A device or a pipe cannot be replaced, and a link should be written through.
    if fs::symlink_metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents).map_err(Error::writing(path));
    }
    let mut draft = path.as_os_str().to_owned();
    draft.push(".partial");
    let written = fs::write(&draft, contents).and_then(|()| fs::rename(&draft, path));
    written.inspect_err(|_| drop(fs::remove_file(&draft))).map_err(Error::writing(path))
}

/// Makes the folder that a file is to go in.
pub(crate) fn make_parent(path: &Path) -> Result<()> {
    let parent = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(parent).map_err(Error::writing(parent))
}
