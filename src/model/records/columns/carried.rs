//! The columns that travel with a person through the CPU's sort. By id they would miss the cache in
//! every step, and threads would write to the same lines of it.

use super::atomic::AtomicColumns;
use super::table::{CHOSEN_FIELD, COASTS_UNTIL, NEXT_BOTTLENECK, STREAM};

/// As the columns of these names, or their defaults if they are off. A step changes only the first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Carried {
    pub coasts_until: u32,
    pub chosen_field: u32,
    pub stream: u32,
    pub next_bottleneck: u32,
}

impl Carried {
    #[inline]
    pub fn load(columns: &AtomicColumns, id: u32) -> Self {
        Self {
            coasts_until: columns.get_or_default(COASTS_UNTIL, id),
            chosen_field: columns.get_or_default(CHOSEN_FIELD, id),
            stream: columns.get_or_default(STREAM, id),
            next_bottleneck: columns.get_or_default(NEXT_BOTTLENECK, id),
        }
    }

    /// Only where people may coast.
    #[inline]
    pub fn store(&self, columns: &AtomicColumns, id: u32) {
        columns.set(COASTS_UNTIL, id, self.coasts_until);
    }
}
