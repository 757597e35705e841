//! A scenario's TOML as a tree that keeps its comments, for those who change or compare it.

use geo::Coord;
use toml_edit::{Array, DocumentMut, Item, TableLike, Value};

use super::parameters::{Parameter, Parameters, SWITCH, TABLE};
use super::{Scenario, overrides};

pub(crate) fn points(points: impl IntoIterator<Item = Coord>) -> Value {
    points.into_iter().map(|point| Array::from_iter([point.x, point.y])).collect::<Array>().into()
}

impl Parameter {
    /// `KEY=VALUE`, as for `--set`.
    pub fn setting(&self, value: f32) -> String {
        let (section, key) = (self.section, self.key);
        match self.choices.get(value as usize) {
            Some(word) if self.choices == SWITCH => format!("{section}.{key}={word}"),
            Some(word) => format!("{section}.{key}=\"{word}\""),
            None => format!("{section}.{key}={value}"),
        }
    }
}

impl Parameters {
    /// The settings that turn `others` into these.
    pub fn settings_from(&self, others: &Self) -> Vec<String> {
        let rows = || TABLE.iter().zip(self.values()).zip(others.values());
        let is_sight_changed = self.visibility != others.visibility;
        // Stating `visibility` makes everyone a stranger, unless `strangers` is stated too.
        let changed = rows().filter(|((row, own), other)| {
            own != other || is_sight_changed && row.key == "strangers"
        });
        changed.map(|((row, value), _)| row.setting(*value)).collect()
    }
}

impl Scenario {
    /// As `to_toml`, with the parameters as they have been tuned since.
    pub(crate) fn tuned_toml(&self, parameters: &Parameters) -> String {
        let settings = parameters.settings_from(&self.parameters);
        let Some(Ok(mut document)) =
            (!settings.is_empty()).then(|| self.as_run.parse::<DocumentMut>())
        else {
            return self.as_run.clone();
        };
        // Every parameter's key can be set in any scenario that has been read.
        settings.iter().for_each(|setting| drop(overrides::apply(&mut document, setting)));
        document.to_string()
    }
}

/// What a scenario's text says, as `key = value` in order of key, whatever its layout. What does not
/// change the course of a run is left out.
pub(crate) fn meaning(toml: &str) -> Vec<String> {
    fn of_table(table: &dyn TableLike, path: &str, lines: &mut Vec<String>) {
        for (key, item) in table.iter() {
            let (path, mut item) = (format!("{path}{key}"), Item::clone(item));
            let tables = overrides::tables_in(&mut item);
            if matches!(key, "panic" | "crush") {
                lines.push(format!("[{path}]"));
            }
            for (number, inner) in (1..).zip(&tables) {
                of_table(
                    &**inner,
                    &format!(
                        "{path}.{}",
                        if tables.len() > 1 { format!("{number}.") } else { String::new() }
                    ),
                    lines,
                );
            }
            if tables.is_empty()
                && !["name", "description", "run.max_time"].contains(&path.as_str())
            {
                lines.extend(item.as_value().map(|value| format!("{path} = {}", of_value(value))));
            }
        }
    }
    fn of_value(value: &Value) -> String {
        match value {
            Value::Integer(number) => number.value().to_string(),
            Value::Float(number) => number.value().to_string(),
            Value::String(text) => format!("{:?}", text.value()),
            Value::Array(values) => {
                format!("[{}]", values.iter().map(of_value).collect::<Vec<_>>().join(", "))
            }
            other => other.clone().decorated("", "").to_string(),
        }
    }
    let mut lines = Vec::new();
    of_table(toml.parse::<DocumentMut>().unwrap_or_default().as_table(), "", &mut lines);
    lines.sort();
    lines
}
