//! The crowd at regular steps, kept until it is written.

use crate::error::{Error, Result};
use crate::model::records::Person;

/// Positions that are kept in memory, at 64 bytes each.
const MOST_POSITIONS: usize = 40_000_000;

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

impl Frames {
    /// In place of any of the same step.
    pub fn add(&mut self, frame: Frame) {
        self.taken.pop_if(|last| last.step == frame.step);
        self.taken.push(frame);
    }

    /// The steps that can be taken before they may be too many, with so many people.
    pub fn room(&self, people: u32) -> Result<u32> {
        let kept: usize = self.taken.iter().map(|frame| frame.people.len()).sum();
        match MOST_POSITIONS.saturating_sub(kept) / people.max(1) as usize {
            0 => Err(Error::input(
                format!(
                    "the trajectory would have more than {MOST_POSITIONS} positions, the most that are kept in memory"
                ),
                "take fewer frames a second, or write it to a file with `throng run --trajectory`",
            )),
            frames => Ok(self.interval.saturating_mul(frames as u32)),
        }
    }
}
