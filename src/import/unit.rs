//! The unit of a plan's numbers, and whether the size that it gives is believable.

use std::ops::RangeInclusive;

use super::drawing::Drawing;
use super::{Fault, Hints, Role};

/// Metres along the longer side.
const USUAL_SIZES: RangeInclusive<f64> = 3.0..=5000.0;
const POSSIBLE_SIZES: RangeInclusive<f64> = 1.0..=16_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub symbol: &'static str,
    pub metres: f64,
}

impl Unit {
    pub const METRE: Self = Self { symbol: "m", metres: 1.0 };
    const MILLIMETRE: Self = Self { symbol: "mm", metres: 0.001 };
    /// With the code of each in a DXF's `$INSUNITS`.
    pub const ALL: [(Self, i32); 9] = [
        (Self::MILLIMETRE, 4),
        (Self { symbol: "cm", metres: 0.01 }, 5),
        (Self { symbol: "dm", metres: 0.1 }, 14),
        (Self::METRE, 6),
        (Self { symbol: "km", metres: 1000.0 }, 7),
        (Self { symbol: "in", metres: 0.0254 }, 1),
        (Self { symbol: "ft", metres: 0.3048 }, 2),
        (Self { symbol: "us-ft", metres: 1200.0 / 3937.0 }, 21),
        (Self { symbol: "yd", metres: 0.9144 }, 10),
    ];

    pub fn named(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase().replace("meter", "metre");
        let symbol = match word.strip_suffix('s').unwrap_or(&word) {
            "millimetre" => "mm",
            "centimetre" => "cm",
            "metre" => "m",
            "inch" | "inche" => "in",
            "foot" | "feet" => "ft",
            _ => &word,
        };
        Self::ALL.into_iter().map(|(unit, _)| unit).find(|unit| unit.symbol == symbol)
    }
}

impl Drawing {
    /// The unit to read the numbers in, given the one that the file states. Says which, and why.
    pub fn choose_unit(&mut self, stated: Option<Unit>, hints: &Hints) -> Unit {
        let [width, height] = self.bounds(hints).map_or([0.0; 2], |b| [b.width(), b.height()]);
        let size = |unit: Unit| width.max(height) * unit.metres;
        let describe = |unit: Unit| {
            let [width, height] =
                [width, height].map(|side| (side * unit.metres * 1e3).round() / 1e3);
            format!("{width} x {height} m")
        };
        let first = hints.unit.or(stated).unwrap_or(Unit::METRE);
        let source = match (hints.unit, stated) {
            (Some(_), _) => "as asked",
            (None, Some(_)) => "as the header says",
            (None, None) => "as the file states no unit",
        };
        // One pillar or one door may be of any small size.
        let is_detail = hints.wanted.is_some_and(|role| role != Role::Floor);
        if USUAL_SIZES.contains(&size(first)) || is_detail || size(first) == 0.0 {
            self.notes.push(format!("read in {}, {source}", first.symbol));
            return first;
        }
        let is_open = hints.unit.is_none() && !POSSIBLE_SIZES.contains(&size(first));
        let better = [Unit::METRE, Unit::MILLIMETRE]
            .into_iter()
            .find(|unit| is_open && USUAL_SIZES.contains(&size(*unit)));
        let doubt = format!("in {}, {source}, the plan is {}", first.symbol, describe(first));
        let cause = match better {
            Some(unit) => format!(
                "{doubt}, which is implausible; it is read in {} instead, and is {}",
                unit.symbol,
                describe(unit)
            ),
            None => format!("{doubt}, which is implausible"),
        };
        let help = "check a length that you know, and state the unit with `--units`, or with `units` beside `file`";
        self.warnings.push(Fault::new(cause, help));
        better.unwrap_or(first)
    }

    pub fn convert_from(&mut self, unit: Unit) {
        self.map(|point| point * unit.metres);
        self.features.iter_mut().for_each(|feature| feature.width *= unit.metres);
    }
}
