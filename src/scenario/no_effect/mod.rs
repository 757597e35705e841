//! Warns of keys that are read and then change nothing, as whoever wrote one counts on it.
//!
//! A warning must hold for every seed and on both backends. So a limit that a run merely does not
//! reach gets none.

mod items;
mod settings;
#[cfg(test)]
mod tests;

use super::checked::Scenario;
use super::reader::Entry;

pub(super) use self::settings::check as check_settings;

/// `scenario` must have been read from `root` without an error.
pub(super) fn check(root: &Entry, scenario: &Scenario) {
    settings::check(root, scenario);
    items::check(root, scenario);
}
