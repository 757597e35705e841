//! Estimates from the runs of one variant. A run that never finished counts as infinite, so it can
//! only ever make a figure worse or unknown. JSON shows what is unknown as null.

use serde::Serialize;
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// The chance that the truth lies beyond one end of an interval, which makes it one of 95 %.
const TAIL: f64 = 0.025;
/// From so many runs on, the 95th percentile has an upper bound: 0.95^72 is less than `TAIL`.
pub(super) const RUNS_FOR_A_BOUND: usize = 72;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Estimate {
    pub mean: Option<f64>,
    /// By Student's t.
    pub mean_interval: Option<[f64; 2]>,
    pub standard_deviation: Option<f64>,
    pub min: Option<f64>,
    pub median: Option<f64>,
    pub p95: Option<f64>,
    /// By order statistics, which assume no distribution.
    pub p95_interval: [Option<f64>; 2],
    pub max: Option<f64>,
}

fn known(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

pub(super) fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// Between the two nearest values, as NumPy and spreadsheets take it.
pub(super) fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (low, high) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    known(low + (high - low) * place.fract())
}

impl Estimate {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values = sorted(values);
        let count = values.len() as f64;
        let mean = known(values.iter().sum::<f64>() / count);
        let deviation = mean.and_then(|mean| {
            known(
                (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
                    .sqrt(),
            )
        });
        let factor =
            StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|curve| curve.inverse_cdf(1.0 - TAIL));
        let margin =
            factor.zip(deviation).map(|(factor, deviation)| factor * deviation / count.sqrt());
        // By index, the chance that the value there lies above the true percentile.
        let below = Binomial::new(0.95, values.len() as u64).ok();
        let ranked =
            || (0..).zip(&values).filter_map(|(index, value)| Some((below?.cdf(index), *value)));
        let lower = ranked().take_while(|(chance, _)| *chance <= TAIL).last();
        let upper = ranked().find(|(chance, _)| *chance >= 1.0 - TAIL);
        Self {
            mean,
            mean_interval: mean.zip(margin).map(|(mean, margin)| [mean - margin, mean + margin]),
            standard_deviation: deviation,
            min: quantile(&values, 0.0),
            median: quantile(&values, 0.5),
            p95: quantile(&values, 0.95),
            p95_interval: [lower, upper].map(|bound| known(bound?.1)),
            max: quantile(&values, 1.0),
        }
    }

    /// Half the width of the mean's interval.
    pub fn margin(&self) -> Option<f64> {
        self.mean_interval.map(|[low, high]| (high - low) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn estimates_match_the_tables() {
        // Student's t for 9 degrees of freedom is 2.262.
        let ten = Estimate::of((1..=10).rev().map(f64::from));
        assert_near(ten.standard_deviation.unwrap(), 3.02765, 1e-5);
        assert_near(ten.margin().unwrap(), 2.262 * 3.02765 / 10_f64.sqrt(), 1e-3);
        assert_near(ten.p95.unwrap(), 9.55, 1e-9);
        assert_eq!(
            (ten.mean, ten.median, ten.p95_interval),
            (Some(5.5), Some(5.5), [Some(8.0), None])
        );
        assert_eq!(Estimate::of((1..=100).map(f64::from)).p95_interval, [Some(90.0), Some(100.0)]);
        let upper = |runs: usize| Estimate::of((0..runs).map(|run| run as f64)).p95_interval[1];
        assert!(upper(RUNS_FOR_A_BOUND).is_some() && upper(RUNS_FOR_A_BOUND - 1).is_none());
    }

    #[test]
    fn the_intervals_hold_the_truth_19_times_in_20() {
        let mut random = crate::random::Stream::new(7, 0, crate::random::Purpose::Speed);
        let (mut means, mut percentiles) = (0, 0);
        for _ in 0..1000 {
            let estimate = Estimate::of((0..80).map(|_| -random.unit().ln()));
            let ([low, high], [lower, upper]) =
                (estimate.mean_interval.unwrap(), estimate.p95_interval.map(Option::unwrap));
            means += u32::from((low..high).contains(&1.0));
            percentiles += u32::from((lower..upper).contains(&-0.05_f64.ln()));
        }
        assert!((925..=970).contains(&means) && percentiles >= 940, "{means} {percentiles}");
    }

    #[test]
    fn a_run_that_never_ended_is_not_averaged_away() {
        let estimate = Estimate::of([10.0, 11.0, f64::INFINITY, 12.0, 13.0]);
        assert_eq!(
            [estimate.mean, estimate.p95, estimate.max, estimate.median],
            [None, None, None, Some(12.0)]
        );
        assert!(Estimate::of([]).mean.is_none() && Estimate::of([3.0]).mean_interval.is_none());
    }
}
