//! A person's data, as named columns.

mod atomic;
mod carried;
mod definition;
mod store;
mod table;
pub(crate) mod wgsl;

pub(crate) use self::atomic::AtomicColumns;
pub(crate) use self::carried::Carried;
pub(crate) use self::definition::{Column, Definition, Kind, counter_words};
pub(crate) use self::store::{Columns, copy_rows};
pub(crate) use self::table::*;
