//! On random plans another exit does no harm, and exits share a crowd as well as a split by hand.

use proptest::prelude::*;

use super::*;
use crate::testing::*;

/// An exit on each side of a room, and perhaps a wall with gaps across its middle.
#[derive(Clone, Debug)]
struct Plan {
    size: [f64; 2],
    /// Each exit's place along its side from 0 to 1, its width, and its flow cap.
    exits: Vec<(f64, f64, Option<f64>)>,
    gaps: Vec<f64>,
    /// The share of the room's length that the crowd starts on.
    filled: f64,
}

fn plan(gaps: impl Strategy<Value = Vec<f64>>) -> impl Strategy<Value = Plan> {
    let place = prop_oneof![0.15..0.38, 0.62..0.85];
    let exit = (place, 0.8..1.6, prop::option::weighted(0.25, 0.6..1.0));
    (20.0..34.0, 14.0..20.0, prop::collection::vec(exit, 3..=4), gaps, 0.4..1.0).prop_map(
        |(length, width, exits, gaps, filled)| Plan { size: [length, width], exits, gaps, filled },
    )
}

const PEOPLE: f64 = 300.0;

impl Plan {
    /// With only these exits open.
    fn run(&self, open: impl Fn(usize) -> bool) -> Summary {
        let [length, width] = self.size;
        let exit = |(side, &(place, wide, cap)): (usize, &(f64, f64, Option<f64>))| {
            let [from, to] = [-0.5, 0.5].map(|half| place * self.size[side % 2] + half * wide);
            let across = [0.0, length, width, 0.0][side];
            let line = if side % 2 == 0 {
                [[from, across], [to, across]]
            } else {
                [[across, from], [across, to]]
            };
            let cap = cap.map(|flow| format!(", max_flow = {flow}")).unwrap_or_default();
            format!("{{ line = {line:?}, open = {}{cap} }},", open(side))
        };
        let (middle, stretch) = (length / 2.0, width / self.gaps.len() as f64);
        let wall = |(index, gap): (usize, &f64)| {
            let line = [0, 1].map(|end| [middle, (index + end) as f64 * stretch]);
            format!("{{ line = {line:?}, gap = {{ width = {gap} }} }},")
        };
        let text = format!(
            "floor = [{{ rect = [0, 0, {length}, {width}] }}]
            exit = [{}]
            wall = [{}]
            crowd = [{{ rect = [0, 0, {}, {width}], count = {PEOPLE}, speed = {{ normal = [1.34, 0.26], min = 0.9, max = 2 }} }}]",
            self.exits.iter().enumerate().map(exit).collect::<String>(),
            self.gaps.iter().enumerate().map(wall).collect::<String>(),
            self.filled * length,
        );
        finish(&mut on_cpu(&text, &[]))
    }
}

proptest! {
    #![proptest_config(seeded(fuzz_cases(12)))]

    #[test]
    fn one_more_exit_never_costs_over_a_tenth(plan in plan(prop::collection::vec(0.9..2.0, 0..=3))) {
        let runs: Vec<Summary> = (1..=plan.exits.len()).map(|count| plan.run(|exit| exit < count)).collect();
        for pair in runs.windows(2) {
            prop_assert!(pair[1].simulated_time <= 1.1 * pair[0].simulated_time, "{:#?}", pair);
        }
    }
}

proptest! {
    #![proptest_config(seeded(fuzz_cases(8)))]

    /// The best split has every exit busy, at the flow that it has alone, from its first arrival until all end together.
    #[test]
    fn a_room_empties_within_15_percent_of_the_best_split(plan in plan(Just(Vec::new()))) {
        let (mut flows, mut missed) = (0.0, 0.0);
        for only in 0..plan.exits.len() {
            let alone = plan.run(|exit| exit == only).exits[&format!("exit-{}", only + 1)];
            flows += alone.flow.unwrap();
            missed += alone.flow.unwrap() * alone.first.unwrap();
        }
        let (best, all) = ((PEOPLE + missed) / flows, plan.run(|_| true));
        prop_assert!(all.simulated_time <= 1.15 * best, "best {best}: {:#?}", all.exits);
    }
}
