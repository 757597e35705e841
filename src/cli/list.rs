//! `throng list` and `throng show`.

use super::print;
use crate::error::{Error, Result};
use crate::output::text::table;
use crate::problem::suggest;
use crate::scenario::{Scenario, bundled};

pub(super) fn list() -> Result<()> {
    let row =
        |name: &str| Ok(vec![name.to_owned(), Scenario::parse(text(name)?, &[])?.description]);
    print(&table(&bundled::names().map(row).collect::<Result<Vec<_>>>()?, &[]))
}

pub(super) fn show(name: &str) -> Result<()> {
    print(text(name)?)
}

fn text(name: &str) -> Result<&'static str> {
    let unknown = || {
        Error::input(
            format!("there is no bundled scenario `{name}`"),
            suggest(name, bundled::names()),
        )
    };
    bundled::text(name).ok_or_else(unknown)
}
