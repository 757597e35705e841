//! Where people flow in.

use glam::Vec2;

use crate::wgsl::{shared_constants, shared_record};

shared_constants! {
    inlet_wgsl;
    /// How many inlets further on a newcomer may enter. It keeps a shader's loop short.
    LONGEST_DETOUR: u32 = 4096;

    // What an inlet has to do with the others of its source, in one step.
    INLET_BUSY: u32 = 0;
    /// It is clear, and none of its own people is due.
    INLET_FREE: u32 = 1;
    /// One of its own is due, but it is not clear.
    INLET_BLOCKED: u32 = 2;
}

shared_record! {
    /// A place where the people of an inflow enter, one after another. While it is blocked, they take
    /// the next free one of their source.
    struct Inlet {
        position: Vec2,
        surface: u32,
        /// Metres: the largest body of its crowd; zero if it takes nobody from other inlets.
        radius: f32,
        /// Its queue within `World::queued`.
        first: u32,
        end: u32,
        /// The inlets of its crowd.
        source_first: u32,
        source_end: u32,
        /// Inlets that might overlap take turns, a step each.
        turn: u32,
        turns: u32,
        /// Passed from one of the GPU's passes to the next.
        status: u32,
        padding: u32,
    }
}
