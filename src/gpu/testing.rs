//! Lets a test count what its thread asks of the device, and have the device drop work.

use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Traffic {
    /// Times that the thread slept until a submit was done. They depend on who is quicker.
    pub waits: u32,
    /// Times that it needed its latest submit, with no other queued behind that.
    pub round_trips: u32,
    /// Read back.
    pub bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Loss {
    /// With its copies, so that what comes back is what the staging buffers held before.
    Submit,
    Dispatches,
    /// What the host wrote before a submit.
    Uploads,
}

thread_local! {
    static TRAFFIC: Cell<Traffic> = Cell::default();
    static PLANNED: Cell<Option<(Loss, u32)>> = Cell::default();
}

pub(super) fn count(add: impl FnOnce(&mut Traffic)) {
    let mut traffic = TRAFFIC.get();
    add(&mut traffic);
    TRAFFIC.set(traffic);
}

pub(crate) fn traffic_of(work: impl FnOnce()) -> Traffic {
    TRAFFIC.take();
    work();
    TRAFFIC.take()
}

/// Has one loss happen, after so many chances of it.
pub(crate) fn plan(loss: Loss, spared: u32) {
    PLANNED.set(Some((loss, spared)));
}

/// Returns whether the loss was still to happen.
pub(crate) fn call_off() -> bool {
    PLANNED.take().is_some()
}

pub(crate) fn drops(loss: Loss) -> bool {
    let Some((_, spared)) = PLANNED.get().filter(|(planned, _)| *planned == loss) else {
        return false;
    };
    PLANNED.set(spared.checked_sub(1).map(|spared| (loss, spared)));
    spared == 0
}
