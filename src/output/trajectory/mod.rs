//! Trajectories, streamed to disk a frame at a time.

mod memory;
mod passes;
mod rate;
mod rows;
mod sqlite;
mod start;
mod text;
mod walkable;

use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

pub use self::memory::Trajectories;
use self::passes::{Passes, Sighting};
pub(crate) use self::rate::RATES;
use self::rate::{rate_of, steps_a_frame};
use self::rows::{FRAMES_AFTER_EXIT, Rows};
use self::sqlite::Database;
use self::start::Start;
use self::text::TextFile;
use crate::error::{Error, Result};
use crate::files;
use crate::model::records::Person;
use crate::scenario::{Scenario, document};
use crate::sim::{Frame, Frames, Simulation};
use crate::world::World;

/// Of the frames that a device sends back before they are written, and their bytes.
const MOST_FRAMES_HELD: usize = 100;
const MOST_BYTES_HELD: usize = 128 << 20;

/// What is known to be possible before the world is built.
pub(crate) struct Request<'a> {
    path: &'a Path,
    is_sqlite: bool,
    fps: Option<f64>,
}

enum Files {
    Text(TextFile),
    /// One for each storey.
    Sqlite(Vec<Database>),
}

impl Files {
    /// Those of the frame before the first that is to be written.
    fn last_seen(&self, start: Start) -> Result<Vec<Sighting>> {
        match self {
            Self::Text(file) => Ok(file.last_seen()),
            Self::Sqlite(databases) => {
                let each: Result<Vec<_>> =
                    databases.iter().map(|it| it.last_seen(start.frame)).collect();
                Ok(each?.concat())
            }
        }
    }
}

pub(crate) struct Trajectory {
    files: Files,
    rows: Rows,
    steps_a_frame: u32,
    /// The most steps from one `record` to the next.
    pub stride: u32,
}

impl<'a> Request<'a> {
    pub fn new(path: &'a Path, scenario: &Scenario, fps: Option<f64>) -> Result<Self> {
        let is_sqlite = match files::extension(path).as_str() {
            "txt" => false,
            "sqlite" => true,
            _ => {
                let message = format!("{} names no known trajectory format", path.display());
                return Err(Error::input(message, "end the name in `.txt` or `.sqlite`"));
            }
        };
        steps_a_frame(scenario, fps).map(|_| Self { path, is_sqlite, fps })
    }

    /// PedPy takes one polygon, so in SQLite each storey has a file.
    pub fn files(&self, world: &World) -> Vec<PathBuf> {
        let of_storey = |storey: &i32| {
            let mut name = self.path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-level-{storey}.sqlite"));
            self.path.with_file_name(name)
        };
        match &world.storeys()[..] {
            storeys @ [_, _, ..] if self.is_sqlite => storeys.iter().map(of_storey).collect(),
            _ => vec![self.path.to_owned()],
        }
    }

    /// A resumed run continues the files that it began.
    pub fn open(&self, simulation: &Simulation) -> Result<Trajectory> {
        // Its time step may not be that of the scenario that was asked for.
        let world = &simulation.world;
        let steps_a_frame = steps_a_frame(&world.scenario, self.fps)?;
        let rate = rate_of(&world.scenario, steps_a_frame);
        let run = xxh3_64(document::meaning(world.scenario.to_toml()).concat().as_bytes());
        let start = Start { rate, frame: simulation.steps().div_ceil(steps_a_frame), run };
        files::prepare_for(self.path)?;
        let files = if self.is_sqlite {
            let open = |(panel, path): (u32, PathBuf)| Database::open(&path, world, panel, start);
            Files::Sqlite((0..).zip(self.files(world)).map(open).collect::<Result<_>>()?)
        } else {
            Files::Text(TextFile::open(self.path, simulation, start)?)
        };
        // The CPU would gain nothing from going on, as it is what writes them.
        let held = simulation
            .device_buffers()
            .map_or(1, |_| MOST_BYTES_HELD / (world.head_count().max(1) * size_of::<Person>()));
        let stride = steps_a_frame.saturating_mul(held.clamp(1, MOST_FRAMES_HELD) as u32);
        let passes = Passes::new(world, world.head_count(), 1.0 / rate, || files.last_seen(start))?;
        Ok(Trajectory {
            files,
            rows: Rows::new(world, steps_a_frame, passes),
            steps_a_frame,
            stride,
        })
    }
}

impl Trajectory {
    /// Writes the frames since the last call or, at the first, the present moment if a frame falls on it.
    /// Once nobody is left who could move, it writes the frames in which the last walk out.
    pub fn record(&mut self, simulation: &mut Simulation) -> Result<()> {
        let interval = self.steps_a_frame;
        let earlier = simulation.frames.replace(Frames { interval, taken: Vec::new() });
        let count = match simulation.is_everyone_out_or_fallen() {
            true => FRAMES_AFTER_EXIT,
            false => (earlier.is_none() && simulation.steps().is_multiple_of(interval)).into(),
        };
        for frame in earlier.into_iter().flat_map(|frames| frames.taken) {
            self.write(simulation, &frame)?;
        }
        for number in (simulation.steps().div_ceil(interval)..).take(count as usize) {
            let frame = simulation.frame_at(number * interval)?;
            self.write(simulation, &frame)?;
        }
        Ok(())
    }

    fn write(&mut self, simulation: &mut Simulation, frame: &Frame) -> Result<()> {
        let (number, rows) = (frame.step / self.steps_a_frame, self.rows.at(simulation, frame)?);
        match &mut self.files {
            Files::Text(file) => file.add(number, &rows),
            Files::Sqlite(databases) => databases
                .iter_mut()
                .try_for_each(|database| database.add(&simulation.world, number, &rows)),
        }
    }

    /// After it, all frames so far outlast the process.
    pub fn flush(&mut self) -> Result<()> {
        match &mut self.files {
            Files::Text(file) => file.flush(),
            Files::Sqlite(databases) => databases.iter_mut().try_for_each(Database::flush),
        }
    }

    /// For a run that will not go on. PedPy refuses the file of a storey that nobody was on, so those are removed,
    /// and returned.
    pub fn finish(mut self) -> Result<Vec<PathBuf>> {
        self.flush()?;
        match self.files {
            Files::Sqlite(storeys) if storeys.len() > 1 => {
                storeys.into_iter().filter_map(|it| it.remove_if_empty().transpose()).collect()
            }
            _ => Ok(Vec::new()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Status;
    use crate::testing::*;

    #[test]
    fn frames_that_were_held_are_written_as_if_each_had_been_at_once() {
        let text = "floor = [{ rect = [0, 0, 6, 4] }]
            exit = [{ line = [[0, 1], [0, 3]] }]
            crowd = [{ rect = [1, 0, 6, 4], count = 12 }]
            run = { dt = 0.05 }";
        let folder = tempfile::tempdir().unwrap();
        let [at_once, held] = [false, true].map(|holds| {
            let ([_, mut simulation], path) =
                (on_both(text, &[]), folder.path().join(format!("{holds}.txt")));
            let request = Request::new(&path, &simulation.world.scenario, None).unwrap();
            let mut trajectory = request.open(&simulation).unwrap();
            assert!(trajectory.stride > 100);
            trajectory.record(&mut simulation).unwrap();
            while simulation.status() == Status::Running {
                simulation.advance(if holds { trajectory.stride } else { 1 }).unwrap();
                trajectory.record(&mut simulation).unwrap();
            }
            trajectory.flush().unwrap();
            std::fs::read_to_string(path).unwrap()
        });
        assert!(at_once == held && held.lines().count() > 200);
    }
}
