//! Catches a panic without its being printed.
//!
//! wgpu 30 panics if the device is lost in `Device::poll` (`handle_error_fatal`), and Rust's hook
//! prints a panic before anything can catch it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static CAUGHT: Cell<Option<String>> = const { Cell::new(None) };
}

/// The error is the panic's place and message. Any panic outside `work` goes to the earlier hook.
pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    // A panic that aborts must be printed, and a thread that unwinds may not set the hook.
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        HOOK.call_once(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(move |info| match IS_CATCHING.get() {
                true => CAUGHT.set(Some(info.to_string())),
                false => earlier(info),
            }));
        });
    }
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    outcome.map_err(|_| CAUGHT.take().unwrap_or_else(|| "panicked".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_says;

    #[test]
    fn a_caught_panic_keeps_its_place_and_message_and_later_ones_are_left_alone() {
        let outer = catch(|| {
            assert_eq!(catch(|| 1), Ok(1));
            panic!("reset")
        });
        assert_says(&outer.unwrap_err(), &["panics.rs", "reset"]);
        assert!(panic::catch_unwind(|| panic!("a bug")).is_err());
        assert_eq!(CAUGHT.take(), None);
    }
}
