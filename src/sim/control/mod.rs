//! What a program can change in a run that is under way.

mod edits;
mod gates;
mod goals;
mod parameters;
mod people;

pub use self::people::Newcomers;
