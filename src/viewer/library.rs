//! The folder of the user's own saves.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::files::{extension, make_folder, stem_for, unused};
use crate::sim::checkpoint::{self, EXTENSION, Label};

/// The state in which the last scenario was left.
const LAST: &str = "last-session";

#[derive(Clone)]
pub(super) struct Library {
    pub folder: PathBuf,
}

#[derive(Clone)]
pub(super) struct Save {
    pub path: PathBuf,
    pub modified: SystemTime,
    /// `None` for a scenario, and for a checkpoint that cannot be read.
    pub label: Option<Label>,
}

impl Library {
    pub fn of_the_user() -> Self {
        let stated = std::env::var_os("THRONG_SAVES").map(PathBuf::from);
        Self {
            folder: stated
                .or_else(|| Some(dirs::data_dir()?.join("throng")))
                .unwrap_or_else(|| "throng-saves".into()),
        }
    }

    /// The newest first.
    pub fn saves(&self) -> Vec<Save> {
        let save = |path: PathBuf| {
            let modified = path
                .metadata()
                .ok()
                .filter(|_| [EXTENSION, "toml"].contains(&&*extension(&path)))?
                .modified()
                .ok()?;
            Some(Save { label: checkpoint::label(&path).ok(), modified, path })
        };
        let mut saves: Vec<Save> = std::fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| save(entry.path()))
            .collect();
        saves.sort_by_key(|save| std::cmp::Reverse(save.modified));
        saves
    }

    pub fn last_session(&self) -> Result<PathBuf> {
        make_folder(&self.folder).map(|()| self.folder.join(LAST).with_extension(EXTENSION))
    }

    /// A name that is free.
    pub fn place_for(&self, name: &str, seconds: f64) -> Result<PathBuf> {
        make_folder(&self.folder).map(|()| {
            unused(&self.folder.join(format!("{}-at-{seconds:.0}s.{EXTENSION}", stem_for(name))))
        })
    }

    pub fn delete(&self, path: &Path) -> Result<()> {
        std::fs::remove_file(path).map_err(Error::writing(path))
    }
}
