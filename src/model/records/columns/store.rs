//! The separate columns between steps.

use bytemuck::Pod;

use super::definition::{Column, Definition, Kind};
use super::table::TABLE;
use crate::scenario::Scenario;

/// In the order of `TABLE`. One that is not there is empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Columns(pub [Vec<u32>; TABLE.len()]);

impl Default for Columns {
    fn default() -> Self {
        Self([const { Vec::new() }; _])
    }
}

impl Columns {
    /// Those that a scenario needs, at their defaults.
    pub fn new(scenario: &Scenario, people: usize, cells: usize) -> Self {
        Self(std::array::from_fn(|index| {
            vec![TABLE[index].default; TABLE[index].length(scenario, people, cells)]
        }))
    }

    pub fn get<T: Pod>(&self, column: Column<T>) -> &[T] {
        bytemuck::cast_slice(&self.0[column.index])
    }

    pub fn get_mut<T: Pod>(&mut self, column: Column<T>) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0[column.index])
    }

    /// A person's value; the default if the column is not there.
    pub fn of<T: Pod>(&self, column: Column<T>, id: u32) -> T {
        let word = self.0[column.index].get(id as usize);
        bytemuck::cast(word.copied().unwrap_or(TABLE[column.index].default))
    }

    /// Gives a person a value, if the column is there.
    pub fn set<T: Pod>(&mut self, column: Column<T>, id: u32, value: T) {
        if let Some(word) = self.0[column.index].get_mut(id as usize) {
            *word = bytemuck::cast(value);
        }
    }

    /// Gives a person the default, if the column is there.
    pub fn reset<T>(&mut self, column: Column<T>, id: u32) {
        if let Some(word) = self.0[column.index].get_mut(id as usize) {
            *word = TABLE[column.index].default;
        }
    }

    /// Adds the next person's value, if the scenario has the column.
    pub fn push<T: Pod>(&mut self, scenario: &Scenario, column: Column<T>, value: T) {
        if (TABLE[column.index].exists_in)(scenario) {
            self.0[column.index].push(bytemuck::cast(value));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static Definition, &Vec<u32>)> {
        TABLE.iter().zip(&self.0)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&'static Definition, &mut Vec<u32>)> {
        TABLE.iter().zip(&mut self.0)
    }

    pub fn words_of_kind(&mut self, kind: Kind) -> impl Iterator<Item = &mut u32> {
        self.iter_mut().filter(move |(column, _)| column.kind == kind).flat_map(|(_, words)| words)
    }

    /// Puts the rows of further people below these.
    pub fn append(&mut self, rows: &Self) {
        self.0.iter_mut().zip(&rows.0).for_each(|(own, words)| own.extend(words));
    }

    /// Takes the columns that both have, and keeps the rest.
    pub fn overlay(&mut self, other: &Self) {
        let pairs = self.0.iter_mut().zip(&other.0);
        for (own, other) in pairs.filter(|(own, other)| !own.is_empty() && !other.is_empty()) {
            own.copy_from_slice(other);
        }
    }

    /// Fills each person's row from the one that `sources` names among the `rows` of `old`.
    pub fn copy_people(&mut self, old: &Self, rows: usize, sources: &[Option<usize>]) {
        self.copy(true, old, rows, sources);
    }

    /// The same for each cell's.
    pub fn copy_cells(&mut self, old: &Self, rows: usize, sources: &[Option<usize>]) {
        self.copy(false, old, rows, sources);
    }

    fn copy(&mut self, is_person: bool, old: &Self, rows: usize, sources: &[Option<usize>]) {
        for ((column, new), old) in self.iter_mut().zip(&old.0) {
            let width = new.len() / sources.len().max(1);
            // A row of another width means something else.
            if column.per.is_person == is_person && old.len() == rows * width {
                copy_rows(new, old, sources, width);
            }
        }
    }
}

/// Fills each row of `width` items from the old row that `sources` names for it.
pub(crate) fn copy_rows<T: Copy>(
    new: &mut [T],
    old: &[T],
    sources: &[Option<usize>],
    width: usize,
) {
    for (row, source) in new.chunks_mut(width.max(1)).zip(sources) {
        if let Some(source) =
            source.and_then(|source| old.get(source * width..(source + 1) * width))
        {
            row.copy_from_slice(source);
        }
    }
}
