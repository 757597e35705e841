//! What a row of the table of columns says.

use std::marker::PhantomData;

use crate::model::records::grid::{NODES_PER_CELL, SITES_PER_CELL, marker_side};
use crate::scenario::{GateKind, Scenario};

/// What the words of a column mean, and so what becomes of them when a run is edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An `f32`.
    Number,
    /// A `u32` that is kept as it is.
    Word,
    /// A count of steps, or `NONE`. It follows a change of the time step.
    Step,
    /// A gate's index, or `NONE`. It follows the gate.
    Gate,
}

/// What a column has a row for.
#[derive(Clone, Copy)]
pub(crate) struct Per {
    /// Or else a cell of the grid.
    pub is_person: bool,
    /// Words in a row.
    width: fn(&Scenario) -> usize,
}

impl Per {
    pub const PERSON: Self = Self { is_person: true, width: |_| 1 };
    pub const PERSON_AND_32_COUNTERS: Self = Self { is_person: true, width: counter_words };
    pub const PERSON_AND_32_EXITS: Self =
        Self { is_person: true, width: |scenario| scenario.exit_count().div_ceil(32) };
    pub const NODE: Self = Self { is_person: false, width: |_| NODES_PER_CELL };
    pub const MARKER: Self =
        Self { is_person: false, width: |scenario| marker_side(scenario).pow(2) as usize };
    pub const SITE: Self = Self { is_person: false, width: |_| SITES_PER_CELL as usize };
}

/// Words of a bit for each door and counter.
pub(crate) fn counter_words(scenario: &Scenario) -> usize {
    let counts = |kind: GateKind| matches!(kind, GateKind::Door | GateKind::Counter);
    scenario.gates.iter().filter(|gate| counts(gate.kind)).count().div_ceil(32)
}

pub(crate) struct Definition {
    /// In capitals, as in the table. Checkpoints know a column by it, so it never changes.
    pub name: &'static str,
    pub kind: Kind,
    /// As bits.
    pub default: u32,
    pub per: Per,
    pub exists_in: fn(&Scenario) -> bool,
    /// Its name in `agents.csv`, and the decimal places of a number there.
    pub result: Option<(&'static str, usize)>,
}

impl Definition {
    /// Words, for so many people and cells. A column whose feature is off has none.
    pub fn length(&self, scenario: &Scenario, people: usize, cells: usize) -> usize {
        let rows = if self.per.is_person { people } else { cells };
        if (self.exists_in)(scenario) { rows * (self.per.width)(scenario) } else { 0 }
    }
}

/// Names a column whose values are `T`s.
#[derive(Clone, Copy)]
pub(crate) struct Column<T> {
    /// In `TABLE`.
    pub index: usize,
    value: PhantomData<T>,
}

impl<T> Column<T> {
    pub(super) const fn at(index: usize) -> Self {
        Self { index, value: PhantomData }
    }
}

macro_rules! columns {
    (@type Number) => { f32 };
    (@type $kind:ident) => { u32 };
    (@bits Number $default:expr) => { f32::to_bits($default) };
    (@bits $kind:ident $default:expr) => { $default };
    (@result) => { None };
    (@result $name:literal) => { Some(($name, 0)) };
    (@result $name:literal $places:literal) => { Some(($name, $places)) };
    (
        $(#[$record_doc:meta])* packed $record:ident { $($fields:tt)* }
        separate {$(
            $(#[$doc:meta])* $name:ident: $kind:ident = $default:expr, $per:expr, $exists_in:ident
                $(, $result:literal $(to $places:literal)?)?;
        )*}
    ) => {
        crate::wgsl::shared_record! { $(#[$record_doc])* struct $record { $($fields)* } }

        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($name,)* }

        $($(#[$doc])* pub(crate) const $name: super::definition::Column<columns!(@type $kind)> =
            super::definition::Column::at(Index::$name as usize);)*

        pub(crate) const TABLE: &[super::definition::Definition] = &[$(super::definition::Definition {
            name: stringify!($name),
            kind: super::definition::Kind::$kind,
            default: columns!(@bits $kind $default),
            per: $per,
            exists_in: $exists_in,
            result: columns!(@result $($result $($places)?)?),
        },)*];
    };
}
pub(super) use columns;
