//! Builds a scenario in code, with the keys of a file.

use serde_json::{Map, Value, json};

use super::checked::Scenario;
use super::value::setting;
use crate::error::Result;

/// A floor, exit, crowd or any other item of a scenario. Lengths are in metres.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Item(Map<String, Value>);

impl Item {
    /// One with no shape yet, or one that needs none, such as an event.
    pub fn new() -> Self {
        Self::default()
    }

    /// Between two opposite corners.
    pub fn rect([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Self {
        Self::new().with("rect", json!([x0, y0, x1, y1]))
    }

    /// A disc.
    pub fn circle([x, y]: [f64; 2], radius: f64) -> Self {
        Self::new().with("circle", json!([x, y, radius]))
    }

    /// In either winding, closed or not.
    pub fn polygon(corners: &[[f64; 2]]) -> Self {
        Self::new().with("polygon", json!(corners))
    }

    /// Through two or more points.
    pub fn line(points: &[[f64; 2]]) -> Self {
        Self::new().with("line", json!(points))
    }

    /// A crowd with one person at each.
    pub fn positions(points: &[[f64; 2]]) -> Self {
        Self::new().with("positions", json!(points))
    }

    /// With any key of the file, such as `count`, `level` or `speed`.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }
}

/// Collects a scenario's items and settings. Nothing is checked until [`build`](Self::build).
///
/// ```
/// use throng::{Item, Scenario, json};
///
/// let scenario = Scenario::builder("Hall")
///     .floor(Item::rect([0.0, 0.0], [20.0, 12.0]))
///     .obstacle(Item::circle([10.0, 6.0], 1.0))
///     .exit("east", Item::line(&[[20.0, 5.0], [20.0, 6.2]]))
///     .crowd("visitors", Item::rect([1.0, 1.0], [8.0, 11.0]).with("count", 100))
///     .set("crowd.visitors.delay", json!({ "uniform": [0, 30] }))
///     .build()?;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScenarioBuilder {
    name: String,
    /// Each with its kind.
    items: Vec<(String, Item)>,
    settings: Vec<(String, Value)>,
}

impl Scenario {
    /// Starts an empty scenario.
    pub fn builder(name: impl Into<String>) -> ScenarioBuilder {
        ScenarioBuilder { name: name.into(), items: Vec::new(), settings: Vec::new() }
    }
}

impl ScenarioBuilder {
    /// An item of any kind that a file has in double brackets, such as `stair` or `event`.
    pub fn item(mut self, kind: &str, item: Item) -> Self {
        self.items.push((kind.to_owned(), item));
        self
    }

    /// Walkable ground.
    pub fn floor(self, item: Item) -> Self {
        self.item("floor", item)
    }

    /// An area that is taken from the floor.
    pub fn obstacle(self, item: Item) -> Self {
        self.item("obstacle", item)
    }

    /// A line that nobody crosses.
    pub fn wall(self, item: Item) -> Self {
        self.item("wall", item)
    }

    /// A line in the floor's edge, or an area that is left on entering it.
    pub fn exit(self, name: &str, item: Item) -> Self {
        self.item("exit", item.with("name", name))
    }

    /// A line within the floor that counts people, and can be closed.
    pub fn door(self, name: &str, item: Item) -> Self {
        self.item("door", item.with("name", name))
    }

    /// An area with a `count` or a `density`, or positions.
    pub fn crowd(self, name: &str, item: Item) -> Self {
        self.item("crowd", item.with("name", name))
    }

    /// Sets a dotted key, as `--set` does.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.settings.push((key.to_owned(), value.into()));
        self
    }

    /// Reads it as a file would be read, and reports every problem.
    pub fn build(&self) -> Result<Scenario> {
        let mut data = json!({ "name": self.name });
        for (kind, Item(keys)) in &self.items {
            match &mut data[kind] {
                Value::Array(items) => items.push(keys.clone().into()),
                first => *first = json!([keys]),
            }
        }
        let settings = self.settings.iter().map(|(key, value)| setting(key, value.clone()));
        let settings: Vec<String> = settings.collect::<Result<_>>()?;
        Scenario::from_value(&data, &Vec::from_iter(settings.iter().map(String::as_str)))
    }
}
