//! The separate columns during a step on the CPU, when all threads write them. Twin of what
//! `wgsl.rs` generates.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

use super::definition::{Column, Kind};
use super::store::Columns;
use super::table::TABLE;

/// To touch a column whose feature is off is a bug, and fails a bounds check.
pub(crate) struct AtomicColumns([Vec<AtomicU32>; TABLE.len()]);

impl From<Columns> for AtomicColumns {
    fn from(columns: Columns) -> Self {
        Self(columns.0.map(|words| words.into_iter().map(AtomicU32::new).collect()))
    }
}

impl AtomicColumns {
    /// Of the column with this index in `TABLE`.
    pub fn words(&self, index: usize) -> Vec<u32> {
        self.0[index].iter().map(|word| word.load(Relaxed)).collect()
    }

    /// As `Columns::append`.
    pub fn append(&mut self, rows: &Columns) {
        for (own, words) in self.0.iter_mut().zip(&rows.0) {
            own.extend(words.iter().copied().map(AtomicU32::new));
        }
    }

    /// Gives a person the default, if the column with this index is there.
    pub fn reset(&mut self, index: usize, id: u32) {
        if let Some(word) = self.0[index].get_mut(id as usize) {
            *word.get_mut() = TABLE[index].default;
        }
    }

    pub fn set_words(&mut self, index: usize, words: &[u32]) {
        self.0[index].iter_mut().zip(words).for_each(|(own, word)| *own.get_mut() = *word);
    }

    #[inline(always)]
    fn word<T>(&self, column: Column<T>, at: u32) -> &AtomicU32 {
        &self.0[column.index][at as usize]
    }

    #[inline(always)]
    pub fn get<T: Pod>(&self, column: Column<T>, at: u32) -> T {
        bytemuck::cast(self.word(column, at).load(Relaxed))
    }

    /// Of a column that may be off.
    #[inline(always)]
    pub fn get_or_default(&self, column: Column<u32>, at: u32) -> u32 {
        let word = self.0[column.index].get(at as usize);
        word.map_or(TABLE[column.index].default, |word| word.load(Relaxed))
    }

    #[inline(always)]
    pub fn run(&self, column: Column<u32>, at: Range<u32>) -> impl DoubleEndedIterator<Item = u32> {
        self.0[column.index][at.start as usize..at.end as usize]
            .iter()
            .map(|word| word.load(Relaxed))
    }

    #[inline(always)]
    pub fn set<T: Pod>(&self, column: Column<T>, at: u32, value: T) {
        self.word(column, at).store(bytemuck::cast(value), Relaxed);
    }

    /// Keeps the greater. Positive floats are in the order of their bits, so they need no loop.
    #[inline(always)]
    pub fn raise<T: Pod>(&self, column: Column<T>, at: u32, value: T) {
        let (word, bits) = (self.word(column, at), bytemuck::cast(value));
        debug_assert!(
            TABLE[column.index].kind != Kind::Number || bits <= f32::MAX.to_bits(),
            "negative or not finite"
        );
        if bits > word.load(Relaxed) {
            word.fetch_max(bits, Relaxed);
        }
    }

    /// Returns the word as it was.
    #[inline(always)]
    pub fn set_bits(&self, column: Column<u32>, at: u32, bits: u32) -> u32 {
        self.word(column, at).fetch_or(bits, Relaxed)
    }
}
