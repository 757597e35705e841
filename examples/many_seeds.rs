//! How long does a room take at worst, with a narrow door and a wide one? Run it with
//! `cargo run --example many_seeds`.

use throng::{Error, Options, Scenario, Study, Values};

fn main() -> Result<(), Error> {
    let study = Study::new(Scenario::load("room", &[])?).with_runs(20);
    let results = study.sweeping("exit.east.width", [0.8, 2.0])?.run(Options::default())?;
    print!("{}", results.text);

    // Each run has a row, as in `runs.csv`.
    if let (Some(Values::Numbers(times)), Some(Values::Texts(commands))) =
        (results.runs.column("evacuation_time"), results.runs.column("command"))
        && let Some((time, command)) = times.iter().zip(commands).max_by(|a, b| a.0.total_cmp(b.0))
    {
        println!("The slowest took {time} s: {}", command.replace("scenario.toml", "room"));
    }
    Ok(())
}
