//! The text of a scenario, and problems pinned to places in it.

use std::cell::RefCell;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::problem::{Excerpt, Problem, Problems};

const MOST_FILE_BYTES: u64 = 256 << 20;

#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// What `file` shapes are relative to.
    pub folder: PathBuf,
    pub overrides: Vec<String>,
}

impl Source {
    pub fn new(name: &str, text: &str, folder: &Path, overrides: &[&str]) -> Self {
        Self {
            name: name.to_owned(),
            text: text.trim_start_matches('\u{feff}').to_owned(),
            folder: folder.to_owned(),
            overrides: overrides.iter().map(|&setting| setting.to_owned()).collect(),
        }
    }

    fn excerpt(&self, place: &Place) -> Option<Excerpt> {
        if let Some(span) = &place.span {
            return Some(Excerpt::new(&self.name, &self.text, span.clone()));
        }
        // What has no span was put there by an override: the last with the most of its key.
        let shared_segments = |setting: &str| {
            let key = setting.split('=').next().unwrap_or_default();
            key.split('.').filter(|part| place.key.split('.').any(|own| own == *part)).count()
        };
        let setting = self.overrides.iter().max_by_key(|setting| shared_segments(setting))?;
        (shared_segments(setting) > 0).then(|| Excerpt::new("--set", setting, 0..setting.len()))
    }
}

/// Where something was written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    /// Bytes of the scenario's text.
    pub span: Option<Range<usize>>,
    /// The dotted key, as `--set` takes it.
    pub key: String,
}

/// Collects problems, so that one pass reports them all.
pub(crate) struct Reporter<'a> {
    pub source: &'a Source,
    problems: RefCell<Problems>,
    /// The keys of the items with `enabled = false`.
    pub disabled: RefCell<Vec<String>>,
}

impl<'a> Reporter<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self::after(source, &Problems::default())
    }

    /// Goes on from the warnings of an earlier stage.
    pub fn after(source: &'a Source, warnings: &Problems) -> Self {
        Self { source, problems: RefCell::new(warnings.clone()), disabled: RefCell::default() }
    }

    pub fn error(&self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        let excerpt = self.source.excerpt(place);
        self.problems.borrow_mut().push(Problem { excerpt, ..Problem::error(message, help) });
    }

    pub fn warn(&self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        let excerpt = self.source.excerpt(place);
        let warning = Problem { excerpt, is_error: false, ..Problem::error(message, help) };
        self.problems.borrow_mut().push(warning);
    }

    /// The warnings so far or, if there was an error, everything as an error.
    pub fn verdict(&self) -> Result<Problems> {
        let mut problems = self.problems.borrow().clone();
        problems.sort_by_line();
        if problems.has_errors() { Err(Error::Input(problems)) } else { Ok(problems) }
    }
}

/// Reads a text file however it was saved.
pub(super) fn read_text(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_FILE_BYTES {
        return Err(std::io::Error::other(format!("it is over {} MiB", MOST_FILE_BYTES >> 20)));
    }
    Ok(decode(&bytes))
}

fn decode(bytes: &[u8]) -> String {
    // A byte-order mark overrides this guess. Without one, UTF-16 shows in the zero byte of the
    // first character, which is ASCII in every format read here.
    let guess = match bytes {
        [0, 1..=127, ..] => encoding_rs::UTF_16BE,
        [1..=127, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    let text = guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n");
    text.trim_end_matches(['\u{1a}', '\0']).to_owned()
}
