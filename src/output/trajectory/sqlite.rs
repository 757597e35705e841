//! JuPedSim's SQLite schema, in version 2, as PedPy reads it.

use std::path::{Path, PathBuf};

use geo::{BoundingRect, MultiPolygon};
use glam::DVec2;
use rusqlite::{Connection, params};

use super::passes::Sighting;
use super::rows::Row;
use super::start::{Start, not_of_this_run};
use super::walkable::{placed, walkable_area};
use crate::error::{Error, Result};
use crate::import::wkt;
use crate::world::World;

const SCHEMA: &str = "
CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);";
const ROWS_A_TRANSACTION: usize = 500_000;

pub(super) struct Database {
    path: PathBuf,
    connection: Connection,
    panel: u32,
    geometry_hash: i64,
    uncommitted: usize,
}

fn failure(path: &Path) -> impl Fn(rusqlite::Error) -> Error {
    move |cause| Error::writing(path)(std::io::Error::other(cause))
}

fn signature(start: Start) -> String {
    format!("{} at {}", start.run, start.rate)
}

impl Database {
    pub fn open(path: &Path, world: &World, panel: u32, start: Start) -> Result<Self> {
        let continues = start.frame > 0 && path.is_file();
        if !continues && path.is_file() {
            std::fs::remove_file(path).map_err(Error::writing(path))?;
        }
        let floor = walkable_area(world, panel);
        // Of the floor alone, by which a resumed run knows the files that any Throng began.
        let hash = xxhash_rust::xxh3::xxh3_64(
            wkt::text_of(&placed(world, world.floor_of_storey(panel))).as_bytes(),
        );
        let text = wkt::text_of(&floor);
        // By its full path, so that SQLite takes no name for a URI.
        let full_path = std::path::absolute(path).map_err(Error::writing(path))?;
        let database = Self {
            path: path.to_owned(),
            connection: Connection::open(full_path).map_err(failure(path))?,
            panel,
            geometry_hash: (hash >> 1) as i64,
            uncommitted: 0,
        };
        if continues && !database.leads_up_to(start).unwrap_or(false) {
            return Err(not_of_this_run(path));
        }
        let begun = database.connection.execute_batch("BEGIN").and_then(|()| match continues {
            true => database
                .connection
                .execute("UPDATE geometry SET wkt = ?", [&text])
                .and_then(|_| database.drop_frames(start.frame)),
            false => database.describe(world, &floor, &text, start),
        });
        begun.map(|()| database).map_err(failure(path))
    }

    fn leads_up_to(&self, start: Start) -> rusqlite::Result<bool> {
        let query = "SELECT count(*) > 0 FROM frame_data, metadata WHERE frame = ? AND geometry_hash = ? AND key = 'run' AND value = ?";
        self.connection.query_row(
            query,
            params![start.frame - 1, self.geometry_hash, signature(start)],
            |row| row.get(0),
        )
    }

    fn drop_frames(&self, first: u32) -> rusqlite::Result<()> {
        let statements = [
            "DELETE FROM trajectory_data WHERE frame >= ?",
            "DELETE FROM frame_data WHERE frame >= ?",
        ];
        statements
            .into_iter()
            .try_for_each(|statement| self.connection.execute(statement, [first]).map(drop))
    }

    fn describe(
        &self,
        world: &World,
        floor: &MultiPolygon,
        text: &str,
        start: Start,
    ) -> rusqlite::Result<()> {
        self.connection.execute_batch(SCHEMA)?;
        self.connection
            .execute("INSERT INTO geometry VALUES (?, ?)", params![self.geometry_hash, text])?;
        let [min, max] =
            floor.bounding_rect().map(|bounds| [bounds.min(), bounds.max()]).unwrap_or_default();
        let numbers = [
            ("version", 2.0),
            ("fps", start.rate),
            ("xmin", min.x),
            ("xmax", max.x),
            ("ymin", min.y),
            ("ymax", max.y),
        ];
        let mut entries = numbers
            .map(|(key, number)| (key, number.to_string()))
            .into_iter()
            .chain([("name", world.scenario.name.clone()), ("run", signature(start))]);
        entries.try_for_each(|entry| {
            self.connection.execute("INSERT INTO metadata VALUES (?, ?)", entry).map(drop)
        })
    }

    pub fn add(&mut self, world: &World, frame: u32, rows: &[Row]) -> Result<()> {
        let mut insert = || {
            self.uncommitted += self.connection.execute(
                "INSERT INTO frame_data VALUES (?, ?)",
                params![frame, self.geometry_hash],
            )?;
            let mut statement =
                self.connection.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")?;
            let is_here =
                |row: &&Row| world.terrain.surfaces[row.surface as usize].panel == self.panel;
            for &Row { id, place: [x, y, _], heading, .. } in rows.iter().filter(is_here) {
                self.uncommitted +=
                    statement.execute(params![frame, id as i64, x, y, heading.x, heading.y])?;
            }
            Ok(())
        };
        insert().map_err(failure(&self.path))?;
        if self.uncommitted >= ROWS_A_TRANSACTION { self.flush() } else { Ok(()) }
    }

    /// Those of the frame before one.
    pub fn last_seen(&self, frame: u32) -> Result<Vec<Sighting>> {
        let read = || {
            let mut query = self
                .connection
                .prepare("SELECT id, pos_x, pos_y FROM trajectory_data WHERE frame = ? - 1")?;
            let sighting = |row: &rusqlite::Row| {
                Ok((row.get::<_, i64>(0)? as u64, DVec2::new(row.get(1)?, row.get(2)?)))
            };
            query.query_map([frame], sighting)?.collect::<rusqlite::Result<_>>()
        };
        read().map_err(failure(&self.path))
    }

    /// Returns its path if it was removed.
    pub fn remove_if_empty(self) -> Result<Option<PathBuf>> {
        let Self { path, connection, .. } = self;
        let query = "SELECT EXISTS (SELECT 1 FROM trajectory_data)";
        if connection.query_row(query, [], |row| row.get(0)).map_err(failure(&path))? {
            return Ok(None);
        }
        drop(connection);
        std::fs::remove_file(&path).map_err(Error::writing(&path))?;
        Ok(Some(path))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.uncommitted = 0;
        self.connection.execute_batch("COMMIT; BEGIN").map_err(failure(&self.path))
    }
}
