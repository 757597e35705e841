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

/// Events a second, over the middle 80 % of their times.
pub(super) fn middle_rate(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    let (first, last) = (times.len() / 10, times.len() * 9 / 10);
    let span = times.get(last).zip(times.get(first)).map_or(f64::NAN, |(last, first)| last - first);
    (last - first) as f64 / span
}

/// 1 if all who share a lane are of one stream, and near 0 for a mixed crowd (Rex and Löwen 2007).
/// Each person is a place across the lanes, in metres, and which of two streams they are of.
pub(super) fn lane_order(people: &[(f32, bool)]) -> f64 {
    const HALF_LANE: f32 = 0.25;
    mean(people.iter().map(|(place, _)| {
        let lane = people.iter().filter(|(other, _)| (other - place).abs() < HALF_LANE);
        mean(lane.map(|(_, is_first)| if *is_first { 1.0 } else { -1.0 })).powi(2)
    }))
}

/// The exponent of a power-law density fitted to the largest tenth of a sample, by maximum
/// likelihood (Hill 1975). The smaller it is, the heavier the tail.
pub(super) fn tail_exponent(mut sample: Vec<f64>) -> f64 {
    sample.sort_by(f64::total_cmp);
    let tail = &sample[sample.len() * 9 / 10..];
    1.0 + 1.0 / mean(tail.iter().skip(1).map(|value| (value / tail[0]).ln()))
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
    fn the_tail_of_a_pareto_sample_gives_its_exponent() {
        // Quantiles of the density x^-4.2, whose survival function is x^-3.2.
        let sample =
            (0..20_000).map(|index| ((f64::from(index) + 0.5) / 20_000.0).powf(-1.0 / 3.2));
        assert!((tail_exponent(sample.collect()) - 4.2).abs() < 0.02);
    }

    #[test]
    fn lane_order_is_one_for_sorted_lanes_and_zero_for_mixed_ones() {
        assert_eq!(lane_order(&[(0.0, true), (0.1, true), (1.0, false), (1.1, false)]), 1.0);
        assert_eq!(lane_order(&[(0.0, true), (0.1, false), (1.0, true), (1.1, false)]), 0.0);
    }

    #[test]
    fn an_unfinished_run_spoils_every_sum() {
        for values in [[f64::NAN, 1.0, 2.0], [1.0, f64::NAN, 2.0], [1.0, 2.0, f64::NAN]] {
            assert!(mean(values).is_nan() && largest(values).is_nan() && smallest(values).is_nan());
        }
    }
}
