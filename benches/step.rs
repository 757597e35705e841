//! Set-up and stepping on both backends: `cargo bench`.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use throng::{BackendChoice, Options, Scenario, Simulation};

const PEOPLE: u32 = 50_000;
/// Two simulated seconds, which include the refreshes of the routes.
const STEPS: u32 = 40;

fn scenarios() -> [(&'static str, Scenario); 2] {
    [
        ("plaza", format!("crowd.people.count={PEOPLE}")),
        ("stadium", "crowd.fans.delay=0".to_owned()),
    ]
    .map(|(name, setting)| (name, Scenario::load(name, &[&setting]).expect("a bundled scenario")))
}

fn set_up(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("set-up");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let options = Options::default().with_backend(BackendChoice::Cpu);
    for (name, scenario) in scenarios() {
        group.bench_function(name, |bencher| bencher.iter(|| Simulation::new(&scenario, options)));
    }
}

fn step(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("agent-steps");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.throughput(Throughput::Elements((PEOPLE * STEPS).into()));
    for (name, scenario) in scenarios() {
        for backend in [BackendChoice::Cpu, BackendChoice::Gpu] {
            // A crowd changes as it runs, so every sample steps the same two seconds afresh.
            let sample = |_| -> Duration {
                let mut simulation =
                    Simulation::new(&scenario, Options::default().with_backend(backend))
                        .expect("a backend");
                simulation.advance(1).expect("a warm-up step");
                let started = Instant::now();
                simulation.advance(STEPS).expect("steps");
                started.elapsed()
            };
            group.bench_function(format!("{name}/{backend:?}"), |bencher| {
                bencher.iter_custom(|samples| (0..samples).map(sample).sum())
            });
        }
    }
}

criterion_group!(benches, set_up, step);
criterion_main!(benches);
