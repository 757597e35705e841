//! The crowd at regular steps, kept until it is written.

use crate::model::records::Person;

pub(crate) struct Frame {
    pub step: u32,
    pub evacuated: u32,
    /// Those who are inside.
    pub people: Vec<Person>,
}

pub(crate) struct Frames {
    /// Steps. A frame is taken at each multiple, while anyone is left who can move.
    pub interval: u32,
    /// Oldest first.
    pub taken: Vec<Frame>,
}
