//! Small sums over runs. All of them pass a NaN on, so that an unfinished run cannot hide.

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(|a, b| if a > b || a.is_nan() { a } else { b }).unwrap_or(f64::NAN)
}

pub(super) fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    -largest(values.into_iter().map(|value| -value))
}

/// The mean of each column.
pub(super) fn means<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| mean(rows.iter().map(|row| row[column])))
}

/// Straight lines between points in order of x, and level beyond them.
pub(super) fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < x).clamp(1, points.len() - 1);
    let ((x0, y0), (x1, y1)) = (points[after - 1], points[after]);
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
}

/// The Kolmogorov-Smirnov p-value of a large sample against a distribution function.
pub(super) fn kolmogorov_smirnov(mut sample: Vec<f64>, cdf: impl Fn(f64) -> f64) -> f64 {
    sample.sort_by(f64::total_cmp);
    let count = sample.len() as f64;
    let gaps = sample.iter().enumerate().map(|(below, &value)| {
        let gap = cdf(value) - below as f64 / count;
        gap.max(1.0 / count - gap)
    });
    let scaled = largest(gaps) * count.sqrt();
    let terms = (1..=100)
        .map(|k: i32| (-1.0_f64).powi(k - 1) * (-2.0 * (f64::from(k) * scaled).powi(2)).exp());
    (2.0 * terms.sum::<f64>()).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tabulated_critical_gap_has_a_p_value_of_five_percent() {
        // The largest gap of 1.358 / sqrt(n) is the textbook limit at 5 %.
        let sample = (0..10_000).map(|index| f64::from(index) / 10_000.0).collect();
        let p = kolmogorov_smirnov(sample, |value| value + 0.01358);
        assert!((p - 0.05).abs() < 0.001, "{p}");
    }

    #[test]
    fn an_unfinished_run_spoils_every_sum() {
        for values in [[f64::NAN, 1.0, 2.0], [1.0, f64::NAN, 2.0], [1.0, 2.0, f64::NAN]] {
            assert!(mean(values).is_nan() && largest(values).is_nan() && smallest(values).is_nan());
        }
    }
}
