//! Makes room for results in a folder, without losing what is there.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files::prepare_for;

/// The files of one command. The first is JSON, and is written last.
pub(crate) struct Contents {
    pub files: &'static [&'static str],
    /// A key of the first, by which it is known to be Throng's.
    pub telltale: &'static str,
}

impl Contents {
    /// Refuses a folder in which others' files have these names. An earlier result is deleted if
    /// `overwrites`, and else moved to the folder that is returned.
    pub fn claim(&self, folder: &Path, overwrites: bool) -> Result<Option<PathBuf>> {
        prepare_for(&folder.join(self.files[0]))?;
        let in_the_way: Vec<&str> =
            self.files.iter().copied().filter(|name| folder.join(name).is_file()).collect();
        if overwrites {
            let remove = |name: &&str| {
                fs::remove_file(folder.join(name)).map_err(Error::writing(&folder.join(name)))
            };
            return in_the_way.iter().try_for_each(remove).map(|()| None);
        }
        if in_the_way.is_empty() {
            return Ok(None);
        }
        let first = fs::read(folder.join(self.files[0])).unwrap_or_default();
        if !serde_json::from_slice::<serde_json::Value>(&first)
            .is_ok_and(|json| json.get(self.telltale).is_some())
        {
            return Err(Error::input(
                format!(
                    "the results would overwrite {} in {}",
                    in_the_way.join(", "),
                    folder.display()
                ),
                "give `--out` another folder, or add `--overwrite`",
            ));
        }
        let mut numbered =
            (1..u32::MAX).map(|number| folder.join("earlier").join(number.to_string()));
        let kept = numbered.find(|path| !path.exists()).unwrap_or_default();
        fs::create_dir_all(&kept).map_err(Error::writing(&kept))?;
        for name in in_the_way.iter().rev() {
            fs::rename(folder.join(name), kept.join(name)).map_err(Error::writing(&kept))?;
        }
        Ok(Some(kept))
    }
}
