//! Where people were, coarsely, for the replay in the report. It has a fixed budget, whatever the run's length.

use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};

use crate::model::records::{FALLEN, Person};
use crate::world::World;

/// Of a larger crowd, every second or third person is kept, and so on.
const MOST_PEOPLE: usize = 25_000;
/// Positions in all, of 8 bytes each. Beyond it every other frame is dropped.
const MOST_MARKS: usize = 2_000_000;
const MOST_FRAMES: usize = 4096;
/// People for each second between frames at first, as a GPU has to send them all back.
const PEOPLE_A_SECOND: usize = 32_768;
/// Metres. A plan wider than `MOST_UNITS` of them has coarser ones.
const FINEST_UNIT: f32 = 0.05;
const MOST_UNITS: f32 = 8000.0;

/// One person in one frame.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// Among those who are kept.
    pub person: u32,
    pub panel: u32,
    pub has_fallen: bool,
    /// In units, from the plan's lower left corner.
    pub position: UVec2,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Replay {
    /// Steps from one frame to the next; zero if none are taken.
    pub interval: u32,
    /// As `stride` gives it; zero before the first frame, and in a checkpoint from before people could be added.
    #[serde(default)]
    stride: u32,
    /// The number of marks in each.
    frames: Vec<u32>,
    #[serde(skip)]
    pub marks: Vec<[u32; 2]>,
}

impl Replay {
    /// `second` is the steps of one.
    pub fn new(world: &World, second: u32) -> Self {
        let seconds = world.head_count().div_ceil(PEOPLE_A_SECOND).next_power_of_two();
        Self { interval: second * seconds as u32, ..Self::default() }
    }

    /// One person in so many is kept.
    pub fn stride(&self, world: &World) -> u32 {
        match self.stride {
            0 => world.head_count().div_ceil(MOST_PEOPLE).max(1) as u32,
            stride => stride,
        }
    }

    /// Whether so many people were added that the last are not kept.
    pub fn is_outgrown(&self, world: &World) -> bool {
        world.head_count() > (self.stride(world) as usize) << 16
    }

    /// The corner that positions count from, and their unit in metres.
    pub fn grid(world: &World) -> (Vec2, f32) {
        let (min, max) = world.plan.bounds();
        (min, ((max - min).max_element() / MOST_UNITS).max(FINEST_UNIT))
    }

    pub fn is_due(&self, step: u32) -> bool {
        self.interval > 0 && step.is_multiple_of(self.interval)
    }

    /// In place of any frame of the same step.
    pub(super) fn record(&mut self, world: &World, people: &[Person], step: u32) {
        let replaced =
            self.frames.split_off(self.frames.len().min((step / self.interval) as usize));
        self.marks.truncate(self.marks.len() - replaced.iter().sum::<u32>() as usize);
        self.stride = self.stride(world);
        let (stride, (corner, unit), first) = (self.stride, Self::grid(world), self.marks.len());
        let is_kept =
            |person: &&Person| person.id.is_multiple_of(stride) && person.id / stride < 1 << 16;
        self.marks.extend(people.iter().filter(is_kept).map(|person| {
            let at =
                ((person.position - corner) / unit).round().as_uvec2().min(UVec2::splat(0xffff));
            let panel = world.terrain.surfaces[person.surface() as usize].panel;
            [
                (person.id / stride) << 16 | panel << 1 | u32::from(person.state == FALLEN),
                at.x << 16 | at.y,
            ]
        }));
        self.marks[first..].sort_unstable();
        self.frames.push((self.marks.len() - first) as u32);
        if self.marks.len() > MOST_MARKS || self.frames.len() > MOST_FRAMES {
            self.marks = self.by_frame().step_by(2).flatten().copied().collect();
            self.frames = self.frames.iter().step_by(2).copied().collect();
            self.interval *= 2;
        }
    }

    fn by_frame(&self) -> impl Iterator<Item = &[[u32; 2]]> {
        let mut rest = &self.marks[..];
        self.frames.iter().map_while(move |&count| rest.split_off(..count as usize))
    }

    /// From step 0 on.
    pub fn frames(&self) -> impl Iterator<Item = impl Iterator<Item = Mark>> {
        self.by_frame().map(|marks| {
            marks.iter().map(|&[who, at]| Mark {
                person: who >> 16,
                panel: (who & 0xffff) >> 1,
                has_fallen: who & 1 == 1,
                position: UVec2::new(at >> 16, at & 0xffff),
            })
        })
    }
}
