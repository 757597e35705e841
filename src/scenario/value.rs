//! A scenario as plain data, such as JSON or a Python dict, with GeoJSON geometries for shapes.

use geo::MultiPolygon;
use serde_json::{Map, Value, json};
use toml_edit::{DocumentMut, Item};

use super::checked::Scenario;
use super::keys::{AREA, LINE};
use crate::error::{Error, Result};
use crate::import::wkt;

/// The key of a geometry that stands for whichever of an item's keys it fits.
const SHAPE: &str = "shape";
/// Of lists and tables within each other.
const DEEPEST: usize = 32;

fn is_geometry(value: &Value) -> bool {
    value["type"].is_string() && (value["coordinates"].is_array() || value["geometries"].is_array())
}

fn is_shape_key(key: &str) -> bool {
    [AREA, LINE, &["positions", SHAPE]].iter().any(|keys| keys.contains(&key))
}

/// The key that holds such a geometry, and its value. `place` is the dotted key where it was found.
fn shape_of(geometry: &Value, place: &str) -> Result<(&'static str, Value)> {
    let fault = |cause: &dyn std::fmt::Display| {
        Error::input(
            format!("cannot read the shape of `{place}`: {cause}"),
            "give a Polygon, MultiPolygon, LineString, Point or MultiPoint",
        )
    };
    let parsed: geojson::Geometry =
        serde_json::from_value(geometry.clone()).map_err(|cause| fault(&cause))?;
    let area = |polygons: MultiPolygon| ("wkt", wkt::text_of(&polygons).into());
    Ok(match geo::Geometry::<f64>::try_from(parsed).map_err(|cause| fault(&cause))? {
        geo::Geometry::Polygon(polygon) => area(polygon.into()),
        geo::Geometry::MultiPolygon(polygons) => area(polygons),
        geo::Geometry::LineString(line) => {
            ("line", line.coords().map(|at| json!([at.x, at.y])).collect())
        }
        geo::Geometry::Point(at) => ("positions", json!([[at.x(), at.y()]])),
        geo::Geometry::MultiPoint(points) => {
            ("positions", points.iter().map(|at| json!([at.x(), at.y()])).collect())
        }
        _ => {
            return Err(fault(&format!(
                "it is a {}",
                geometry["type"].as_str().unwrap_or_default()
            )));
        }
    })
}

/// A key of a table with its value, as TOML has them.
fn member(
    key: &str,
    value: &Value,
    place: &str,
    depth: usize,
) -> Result<(String, toml_edit::Value)> {
    if !is_geometry(value) {
        return Ok((key.to_owned(), to_toml(value, place, depth)?));
    }
    let (own, shape) = shape_of(value, place)?;
    let (key, shape) = match (is_shape_key(key), own) {
        (true, _) => (own, shape),
        // Such as `floor` or `part`, whose one item it is.
        (false, "wkt") => (key, json!([{ own: shape }])),
        (false, _) if value["type"] == "Point" => (key, shape[0].clone()),
        (false, _) => (key, shape),
    };
    Ok((key.to_owned(), to_toml(&shape, place, depth)?))
}

fn to_toml(value: &Value, place: &str, depth: usize) -> Result<toml_edit::Value> {
    if depth > DEEPEST {
        return Err(Error::input(
            format!("`{place}` nests too deeply"),
            format!("the limit is {DEEPEST} levels"),
        ));
    }
    Ok(match value {
        Value::Null => {
            return Err(Error::input(
                format!("`{place}` has no value"),
                "give one, or leave it out",
            ));
        }
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| number.as_f64().unwrap_or(f64::NAN).into(), Into::into)
        }
        Value::String(text) => text.into(),
        Value::Array(values) => {
            let element = |value: &Value| match is_geometry(value) {
                true if value["type"] == "Point" => Ok(member("", value, place, depth + 1)?.1),
                true => to_toml(&json!({ SHAPE: value }), place, depth + 1),
                false => to_toml(value, place, depth + 1),
            };
            values.iter().map(element).collect::<Result<toml_edit::Array>>()?.into()
        }
        Value::Object(members) => table(members, &format!("{place}."), depth + 1)?.into(),
    })
}

/// A key with no value is left out.
fn table(
    members: &Map<String, Value>,
    prefix: &str,
    depth: usize,
) -> Result<toml_edit::InlineTable> {
    let mut table = toml_edit::InlineTable::new();
    for (key, value) in members.iter().filter(|(_, value)| !value.is_null()) {
        let place = format!("{prefix}{key}");
        let (key, value) = member(key, value, &place, depth)?;
        if table.insert(&key, value).is_some() {
            return Err(Error::input(
                format!("`{place}` gives a second `{key}`"),
                "keep one of them",
            ));
        }
    }
    Ok(table)
}

/// `KEY=VALUE`, as `--set` and [`Scenario::load`] take it. Text stays text, whatever it looks like.
///
/// ```
/// use throng::{json, setting};
///
/// assert_eq!(setting("crowd.fans.delay", json!({ "uniform": [0, 30] }))?, "crowd.fans.delay={ uniform = [0, 30] }");
/// assert_eq!(setting("name", "1984")?, "name=\"1984\"");
/// # Ok::<(), throng::Error>(())
/// ```
pub fn setting(key: &str, value: impl Into<Value>) -> Result<String> {
    if key.contains('=') {
        return Err(Error::input(
            format!("the key `{key}` has a `=` in it"),
            "give the value apart",
        ));
    }
    let (path, last) = key.split_at(key.rfind('.').map_or(0, |dot| dot + 1));
    let (last, value) = member(last, &value.into(), key, 0)?;
    let is_plain = |text: &&str| {
        *text == text.trim() && !text.is_empty() && text.parse::<toml_edit::Value>().is_err()
    };
    Ok(format!(
        "{path}{last}={}",
        value.as_str().filter(is_plain).map_or(value.to_string(), str::to_owned)
    ))
}

impl Scenario {
    /// Reads a scenario from data with the keys of a file. A key that is null is left out, and a GeoJSON geometry may
    /// stand for an item's shape: under the key `shape`, or as the whole item.
    ///
    /// ```
    /// let scenario = throng::Scenario::from_value(&throng::json!({
    ///     "floor": [{ "type": "Polygon", "coordinates": [[[0, 0], [10, 0], [10, 6], [0, 0]]] }],
    ///     "exit": [{ "name": "east", "line": [[10, 2], [10, 3]] }],
    /// }), &[])?;
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn from_value(value: &Value, overrides: &[&str]) -> Result<Self> {
        let Some(members) = value.as_object() else {
            return Err(Error::input(
                "a scenario must be a table of keys",
                "give `floor`, `exit` and `crowd`",
            ));
        };
        // Each item gets lines of its own, which messages can point at.
        let mut document = DocumentMut::new();
        for (key, value) in table(members, "", 0)? {
            let item = match Item::Value(value).into_table() {
                Ok(table) => Item::Table(table),
                Err(item) => {
                    item.into_array_of_tables().map_or_else(|item| item, Item::ArrayOfTables)
                }
            };
            document.insert(&key, item);
        }
        Self::parse(&document.to_string(), overrides)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::document::meaning;
    use crate::testing::assert_says;

    #[test]
    fn geometries_become_the_keys_that_a_file_has() {
        let ring = |a: u32, b: u32| json!([[a, a], [b, a], [b, b], [a, b], [a, a]]);
        let line = |points: Value| json!({ "type": "LineString", "coordinates": points });
        let data = json!({
            "name": "a \"hall\"\n[run]",
            "description": null,
            "floor": { "type": "Polygon", "coordinates": [ring(0, 9), ring(4, 5)] },
            "wall": [line(json!([[1, 1, 7], [1, 2, 7]]))],
            "exit": [{ "name": "7", "shape": line(json!([[9, 1], [9, 2]])) }],
            "crowd": [
                { "shape": { "type": "MultiPoint", "coordinates": [[2, 2], [3, 2]] } },
                { "positions": [{ "type": "Point", "coordinates": [7, 7] }] },
            ],
        });
        let text = r#"
            floor = [{ wkt = "POLYGON((0 0,9 0,9 9,0 9,0 0),(4 4,5 4,5 5,4 5,4 4))" }]
            wall = [{ line = [[1, 1], [1, 2]] }]
            exit = [{ name = "7", line = [[9, 1], [9, 2]] }]
            crowd = [{ positions = [[2, 2], [3, 2]] }, { positions = [[7, 7]] }]"#;
        let scenario = Scenario::from_value(&data, &[]).unwrap();
        assert_eq!(
            meaning(scenario.to_toml()),
            meaning(Scenario::parse(text, &[]).unwrap().to_toml())
        );
        assert_eq!(scenario.name(), "a \"hall\"\n[run]");
    }

    #[test]
    fn bad_data_is_refused_at_its_key() {
        let deep = (0..100).fold(json!(1), |inner, _| json!([inner]));
        let lines = json!({ "type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]]] });
        let line = json!({ "type": "LineString", "coordinates": [[0, 0], [1, 1]] });
        for (data, parts) in [
            (json!([1]), ["must be a table", "floor"]),
            (
                json!({ "floor": [{ "rect": [0, 0, null, 1] }] }),
                ["`floor.rect` has no value", "give one"],
            ),
            (json!({ "floor": [{ "rect": deep }] }), ["`floor.rect` nests too deeply", "32"]),
            (json!({ "wall": [lines] }), ["`wall.shape`", "MultiLineString"]),
            (json!({ "wall": [{ "line": [], "shape": line }] }), ["a second `line`", "keep one"]),
            (
                json!({ "floor": [{ "rect": [0, 0, 1, 1], "levl": 1 }] }),
                ["levl = 1", "did you mean `level`"],
            ),
        ] {
            assert_says(&Scenario::from_value(&data, &[]).unwrap_err().to_string(), &parts);
        }
    }

    #[test]
    fn a_setting_reads_back_as_the_text_that_it_was_given() {
        for text in [
            "design",
            "12",
            "true",
            "[1]",
            " padded ",
            "",
            "a=b",
            "\"quoted\"",
            "two\nlines",
            "2027-01-01",
        ] {
            let scenario = Scenario::load("room", &[&setting("name", text).unwrap()]).unwrap();
            assert_eq!(scenario.name(), text);
        }
    }
}
