//! A snapshot in a file, for `run --checkpoint` and for the viewer's saves.
//!
//! After `MAGIC` and four bytes of `FORMAT` come parts, each led by eight bytes of its length and
//! eight of its XXH3. Numbers are little-endian.
//!
//! | Part | Content |
//! |---|---|
//! | 1 | The `Label`, as JSON |
//! | 2 | The names of the sections, as JSON |
//! | The rest | A section each, in LZ4 |

use std::io::{self, Read};
use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::format_1;
use super::sections::{Section, Sections, damaged};
use super::snapshot::Snapshot;
use crate::error::{Error, Result};
use crate::files;
use crate::scenario::{Scenario, document};
use crate::sim::backend::auto::Work;
use crate::sim::backend::options::Options;
use crate::sim::backend::placement::Placement;
use crate::sim::clock::simulation::Simulation;

pub(crate) const EXTENSION: &str = "throng";
/// Its last two bytes show a transfer that changed the line ends.
const MAGIC: [u8; 8] = *b"THRONG\r\n";
const FORMAT: u32 = 2;

/// What can be said of a checkpoint without reading the rest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Label {
    pub name: String,
    /// Of Throng.
    pub version: String,
    pub time: f64,
    pub evacuated: u32,
    pub agents: u32,
}

pub(crate) fn is_checkpoint(path: &Path) -> bool {
    let mut start = [0; 6];
    // Looking into a pipe would use it up.
    let is_read = path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    files::extension(path) == EXTENSION || is_read && MAGIC.starts_with(&start)
}

fn part(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut frame, mut bytes) = ([[0; 8]; 2], Vec::new());
    file.read_exact(frame.as_flattened_mut())?;
    let [length, checksum] = frame.map(u64::from_le_bytes);
    if (file.take(length).read_to_end(&mut bytes)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    if xxh3_64(&bytes) == checksum {
        Ok(bytes)
    } else {
        Err(damaged("it is damaged: its checksum does not match"))
    }
}

/// Opens a checkpoint, and has `read` go on after the format and the label.
fn open<T>(
    path: &Path,
    read: impl FnOnce(u32, Label, &mut std::fs::File) -> io::Result<T>,
) -> Result<T> {
    let attempt = || {
        let (mut file, mut head) = (std::fs::File::open(path)?, Vec::new());
        (&mut file).take(12).read_to_end(&mut head)?;
        let format = match head.split_first_chunk() {
            Some((&MAGIC, &[a, b, c, d])) => u32::from_le_bytes([a, b, c, d]),
            _ if head.iter().zip(MAGIC).all(|(found, wanted)| *found == wanted) => {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            _ => return Err(damaged("it is not a checkpoint, or its start is damaged")),
        };
        match format {
            1..=FORMAT => read(format, serde_json::from_slice(&part(&mut file)?)?, &mut file),
            0 => Err(damaged("its start is damaged")),
            _ => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                format!("it has format {format}, and this Throng reads up to {FORMAT}"),
            )),
        }
    };
    attempt().map_err(|cause| {
        let (kind, other_copy) = (cause.kind(), "use another copy of it, or start the run again");
        let (cause, help) = match kind {
            io::ErrorKind::UnexpectedEof => ("it is cut short".to_owned(), other_copy),
            io::ErrorKind::InvalidData => (cause.to_string(), other_copy),
            io::ErrorKind::Unsupported => (cause.to_string(), "install a newer Throng"),
            _ => (cause.to_string(), "check the path"),
        };
        Error::input(format!("cannot read the checkpoint {}: {cause}", path.display()), help)
    })
}

#[cfg(feature = "viewer")]
pub(crate) fn label(path: &Path) -> Result<Label> {
    open(path, |_, label, _| Ok(label))
}

impl Snapshot {
    pub fn read(path: &Path) -> Result<Self> {
        open(path, |format, _, file| {
            if format == 1 {
                return format_1::read(&part(file)?);
            }
            let names: Vec<String> = serde_json::from_slice(&part(file)?)?;
            let sections = names.into_iter().map(|name| Ok((name, part(file)?)));
            Self::from_sections(Sections(sections.collect::<io::Result<_>>()?))
        })
    }

    /// `name` is the scenario's.
    pub fn write(&self, name: &str, path: &Path) -> Result<()> {
        let [evacuated, agents] = self.progress();
        let label = Label {
            name: name.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            time: self.time(),
            evacuated,
            agents,
        };
        files::write_with(path, |file| {
            let sections = self.sections()?;
            let names: Vec<&String> = sections.iter().map(|section| &section.name).collect();
            file.write_all(&MAGIC)?;
            file.write_all(&FORMAT.to_le_bytes())?;
            let head = [serde_json::to_vec(&label)?, serde_json::to_vec(&names)?];
            head.into_iter().map(Ok).chain(sections.iter().map(Section::compressed)).try_for_each(
                |part| {
                    let part = part?;
                    let frame = [part.len() as u64, xxh3_64(&part)].map(u64::to_le_bytes);
                    file.write_all(frame.as_flattened())?;
                    file.write_all(&part)
                },
            )
        })
    }

    /// Its own scenario, to run until `asked` would end, if it is a snapshot of that one.
    pub fn scenario_matching(&self, asked: &Scenario, path: &Path) -> Result<Scenario> {
        let mut settings = vec![format!("run.max_time={:?}", asked.max_time)];
        // The fire's files may have moved.
        if let Some(fds) = asked.fds.as_ref().filter(|fds| self.scenario.contains(&fds.fingerprint))
        {
            settings.push(format!("fds.file={}", toml_edit::Value::from(fds.file())));
        }
        let mut own = Scenario::from_text(
            &self.scenario,
            path,
            &Vec::from_iter(settings.iter().map(String::as_str)),
        )?;
        own.details.clone_from(&asked.details);
        let tuned = own.tuned_toml(&self.parameters(own.parameters));
        let [theirs, ours, tuned] = [asked.to_toml(), own.to_toml(), &tuned].map(|text| {
            // A run keeps the time step that it began with, whatever the default is now.
            let counts = |line: &String| asked.states_dt || !line.starts_with("run.dt =");
            Vec::from_iter(document::meaning(text).into_iter().filter(counts))
        });
        if theirs == ours || theirs == tuned {
            return Ok(own);
        }
        let only_in = |these: &[String], others: &[String]| {
            let line = these.iter().find(|line| others.binary_search(line).is_err());
            line.map_or("nothing of the kind".to_owned(), |line| {
                format!("`{}`", line.chars().take(80).collect::<String>())
            })
        };
        Err(Error::input(
            format!(
                "{} belongs to another scenario, \"{}\": it has {}, and this one has {}",
                path.display(),
                own.name(),
                only_in(&ours, &theirs),
                only_in(&theirs, &ours),
            ),
            format!(
                "give the same scenario, seed and settings; or `throng run {}` goes on with its own",
                path.display()
            ),
        ))
    }
}

impl Scenario {
    /// The scenario that a checkpoint is of, with overrides such as a later `run.max_time`.
    pub fn of_checkpoint(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Self::from_text(&Snapshot::read(path.as_ref())?.scenario, path.as_ref(), overrides)
    }
}

impl Simulation {
    /// Writes the whole state of the run. An earlier file is replaced only once the new one is complete.
    pub fn save_checkpoint(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.snapshot()?.write(self.world.scenario.name(), path.as_ref())
    }

    /// Goes on from a checkpoint of this scenario, of which only `run.max_time` may differ. On the same
    /// backend and device, the run ends with the same bits as an unbroken one.
    pub fn resume(
        scenario: &Scenario,
        checkpoint: impl AsRef<Path>,
        options: Options,
    ) -> Result<Self> {
        Self::resume_telling(scenario, checkpoint.as_ref(), options, |_| ())
    }

    /// With `tell` as in `new_telling`.
    pub(crate) fn resume_telling(
        scenario: &Scenario,
        path: &Path,
        options: Options,
        tell: impl FnOnce(&Placement),
    ) -> Result<Self> {
        let started = Instant::now();
        let snapshot = Snapshot::read(path)?;
        let scenario = snapshot.scenario_matching(scenario, path)?;
        let placement = Placement::open(options, Work::of(&scenario))?;
        tell(&placement);
        let simulation =
            Self::resumed(&scenario, snapshot, placement.gpu.as_ref(), options.threads)?;
        Ok(simulation.set_up(placement, started))
    }
}
