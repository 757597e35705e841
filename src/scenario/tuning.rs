//! A parameter that is changed while a run is under way.

use super::checked::Scenario;
use super::parameters::{Parameters, TABLE};
use super::parse::parameter_value;
use super::reader::{Entry, Table};
use super::source::{Place, Reporter, Source};
use super::{no_effect, overrides, support};
use crate::error::{Error, Result};
use crate::problem::{Problems, suggest};

impl Scenario {
    /// What `KEY=VALUE` makes of some parameters, with the checks and warnings that it would meet in a file.
    pub(crate) fn tune(
        &self,
        mut parameters: Parameters,
        setting: &str,
    ) -> Result<(Parameters, Problems)> {
        let key = setting.split('=').next().unwrap_or_default().trim();
        let index = index_of(key)?;
        let row = &TABLE[index];
        if row.section == "panic" && !self.has_panic || row.section == "crush" && !self.has_crush {
            return Err(Error::input(
                format!("`{key}` cannot be set, as the scenario has no `[{}]`", row.section),
                "add that section to the scenario",
            ));
        }
        let (source, mut root) = (Source::new("", "", "".as_ref(), &[setting]), Default::default());
        overrides::apply(&mut root, setting)?;
        let report = Reporter::new(&source);
        let section = Table::new(&root, Place::default(), &report).section(row.section);
        let value = section.as_ref().and_then(|it| parameter_value(row, &it.get(row.key)?));
        report.verdict()?;
        parameters.values_mut()[index] = value.unwrap_or(parameters.values()[index]);

        let mut tuned = Self { parameters, ..self.clone() };
        support::check(&tuned, &[(row.section, section)], &report);
        no_effect::check_settings(&Entry::root(&root, &report), &tuned);
        tuned.set_time_step(Some(self.stated_dt));
        if tuned.dt < self.dt {
            return Err(Error::input(
                format!(
                    "`{setting}` needs a time step of {:.4} s, and the run has a longer one",
                    tuned.dt
                ),
                "set it in the scenario, or lower `run.dt` there",
            ));
        }
        Ok((parameters, report.verdict()?))
    }
}

/// A parameter's place in the table.
fn index_of(key: &str) -> Result<usize> {
    let found = TABLE.iter().position(|row| key.split_once('.') == Some((row.section, row.key)));
    found.ok_or_else(|| {
        let keys = Vec::from_iter(TABLE.iter().map(|row| format!("{}.{}", row.section, row.key)));
        Error::input(
            format!("`{key}` is no parameter that can be changed while a run is under way"),
            suggest(key, keys.iter().map(String::as_str)),
        )
    })
}
