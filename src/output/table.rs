//! A table of results: row by row for a CSV file, or column by column for a program.

use std::path::Path;

use crate::error::Result;
use crate::files::write_with;

/// The values of one column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Ids and counts, none of which is missing.
    Integers(Vec<i64>),
    /// NaN where there is none.
    Numbers(Vec<f64>),
    /// Empty where there is none.
    Texts(Vec<String>),
}

/// What one of the CSV files holds, to the same decimal places.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Each with its name, in the file's order.
    pub columns: Vec<(String, Values)>,
}

impl Table {
    /// The first of that name.
    pub fn column(&self, name: &str) -> Option<&Values> {
        self.columns.iter().find(|(own, _)| own == name).map(|(_, values)| values)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Count,
    Number,
    Text,
    /// A swept key's values, which may be any of those.
    Setting,
}

/// Each row is made as it is asked for, so that a million need no more memory than one.
pub(crate) struct Rows<'a> {
    header: Vec<(String, Kind)>,
    rows: Box<dyn Iterator<Item = Vec<String>> + 'a>,
}

/// A spreadsheet runs a cell that starts like a formula; an apostrophe keeps it text.
fn as_text(mut name: String) -> String {
    if name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']) {
        name.insert(0, '\'');
    }
    name
}

/// Empty for none.
pub(crate) fn cell(value: Option<impl Into<f64>>, places: usize) -> String {
    value.map_or(String::new(), |value| format!("{:.places$}", value.into()))
}

/// Columns of numbers, but for those that are among `counts` or `texts`.
pub(crate) fn header<'a>(
    names: impl IntoIterator<Item = &'a str>,
    counts: &[&str],
    texts: &[&str],
) -> Vec<(String, Kind)> {
    let kind = |name| match (counts.contains(&name), texts.contains(&name)) {
        (true, _) => Kind::Count,
        (_, true) => Kind::Text,
        _ => Kind::Number,
    };
    names.into_iter().map(|name| (name.to_owned(), kind(name))).collect()
}

impl<'a> Rows<'a> {
    pub fn new(
        header: Vec<(String, Kind)>,
        rows: impl Iterator<Item: IntoIterator<Item = String>> + 'a,
    ) -> Self {
        Self { header, rows: Box::new(rows.map(Vec::from_iter)) }
    }

    pub fn write(self, path: &Path) -> Result<()> {
        let Self { header, mut rows } = self;
        let guarded = |(cell, (_, kind)): (String, &(String, Kind))| match kind {
            Kind::Count | Kind::Number => cell,
            // A number stays one, though it starts with a minus.
            Kind::Setting if cell.parse::<f64>().is_ok() => cell,
            Kind::Setting | Kind::Text => as_text(cell),
        };
        write_with(path, |file| {
            let mut writer = csv::Writer::from_writer(file);
            writer.write_record(header.iter().map(|(name, _)| as_text(name.clone())))?;
            rows.try_for_each(|row| {
                writer.write_record(row.into_iter().zip(&header).map(guarded))
            })?;
            writer.flush()
        })
    }

    pub fn into_table(self) -> Table {
        let empty = |(_, kind): &(String, Kind)| match kind {
            Kind::Number => Values::Numbers(Vec::new()),
            _ => Values::Texts(Vec::new()),
        };
        let mut columns = Vec::from_iter(self.header.iter().map(empty));
        for row in self.rows {
            for (values, cell) in columns.iter_mut().zip(row) {
                match values {
                    Values::Numbers(numbers) => numbers.push(cell.parse().unwrap_or(f64::NAN)),
                    Values::Texts(texts) => texts.push(cell),
                    Values::Integers(_) => {}
                }
            }
        }
        let typed = |((name, kind), values)| match values {
            Values::Texts(cells) if kind != Kind::Text => (name, narrowest(cells)),
            values => (name, values),
        };
        Table { columns: self.header.into_iter().zip(columns).map(typed).collect() }
    }
}

fn narrowest(cells: Vec<String>) -> Values {
    let number = |cell: &String| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() };
    let integers = cells.iter().map(|cell| cell.parse().ok()).collect::<Option<_>>();
    (integers.map(Values::Integers))
        .or_else(|| cells.iter().map(number).collect::<Option<_>>().map(Values::Numbers))
        .unwrap_or(Values::Texts(cells))
}
