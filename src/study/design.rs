//! What a study is to run. It is kept in the study's folder, and is all that another machine needs.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::search::Search;
use crate::error::{Error, Result};
use crate::scenario::{GateKind, Scenario, document};

/// The version of a study's files.
pub(super) const FORMAT: u32 = 1;
const MOST_VARIANTS: usize = 10_000;
const MOST_RUNS: u64 = 1_000_000;
pub(super) const CLOSED: &str = "run.closed";

#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    key: String,
    values: Vec<String>,
}

impl FromStr for Sweep {
    type Err = &'static str;

    /// Commas within brackets or quotes belong to a value.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (key, list) = text.split_once('=').ok_or("write KEY=A,B,C")?;
        let (mut depth, mut quote) = (0, None);
        let is_separator = |c: char| {
            match (c, quote) {
                ('"' | '\'', None) => quote = Some(c),
                (_, Some(open)) => quote = quote.filter(|_| c != open),
                _ => depth += i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}')),
            }
            c == ',' && depth == 0 && quote.is_none()
        };
        let values: Vec<String> =
            list.split(is_separator).map(|value| value.trim().to_owned()).collect();
        Self::new(key, values)
    }
}

impl Sweep {
    /// The values are as `--set` takes them.
    pub(super) fn new(key: &str, values: Vec<String>) -> std::result::Result<Self, &'static str> {
        match key.trim() {
            "run.seed" => Err("the seeds are set by `--seed` and `--runs`"),
            _ if values.is_empty() || values.iter().any(String::is_empty) => {
                Err("a value is empty; write KEY=A,B,C")
            }
            key => Ok(Self { key: key.to_owned(), values }),
        }
    }
}

/// One of several equal shares of the runs, numbered from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub number: usize,
    pub of: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(number, of)| {
            Some(Self { number: number.trim().parse().ok()?, of: of.trim().parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.of).contains(&shard.number))
            .ok_or("write I/N with I from 1 to N, such as 2/8")
    }
}

/// Half the width of the mean's confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Precision {
    Seconds(f64),
    Percent(f64),
}

impl FromStr for Precision {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let number = text
            .trim_end_matches(['%', 's'])
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| *number > 0.0 && number.is_finite());
        let number = number.ok_or("give seconds or a share of the mean, such as 2s or 1%")?;
        Ok(if text.ends_with('%') { Self::Percent(number) } else { Self::Seconds(number) })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub name: String,
    /// Its copy in the study's folder.
    pub file: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub label: String,
    /// Index into `Design::layouts`.
    pub layout: usize,
    /// Keys and values, as for `--set`.
    pub settings: Vec<(String, String)>,
    /// Of all that decides its runs but the seed. Their files are named after it.
    pub fingerprint: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub format: u32,
    /// Of Throng.
    pub version: String,
    /// As asked for: `auto`, `gpu` or `cpu`.
    pub backend: String,
    /// As `--adapter` gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adapter: Option<String>,
    pub layouts: Vec<Layout>,
    /// The first is what the others are compared with.
    pub variants: Vec<Variant>,
    pub first_seed: u64,
    /// Of each variant.
    pub runs: u64,
    /// What was asked for, and the most runs to spend on it.
    pub precision: Option<(Precision, u64)>,
    pub closes_exits: bool,
    pub search: Option<Search>,
}

/// One run.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub variant: &'a Variant,
    pub seed: u64,
}

impl Design {
    /// `scenarios` come with what the user called them. All share the first one's seed.
    pub fn new(
        scenarios: &[(String, Scenario)],
        sweeps: &[Sweep],
        runs: u64,
        backend: &str,
    ) -> Result<Self> {
        let is_name_unique =
            |name: &str| scenarios.iter().filter(|(_, other)| other.name() == name).count() == 1;
        let layout = |(number, (path, scenario)): (usize, &(String, Scenario))| Layout {
            name: if is_name_unique(scenario.name()) {
                scenario.name().to_owned()
            } else {
                path.clone()
            },
            file: if scenarios.len() == 1 {
                "scenario.toml".to_owned()
            } else {
                format!("scenario-{number}.toml")
            },
            text: scenario.to_toml().to_owned(),
        };
        let mut design = Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            backend: backend.to_owned(),
            adapter: None,
            layouts: (1..).zip(scenarios).map(layout).collect(),
            variants: Vec::new(),
            first_seed: scenarios[0].1.seed,
            runs,
            precision: None,
            closes_exits: false,
            search: None,
        };
        check_size(
            sweeps
                .iter()
                .fold(scenarios.len(), |count, sweep| count.saturating_mul(sweep.values.len())),
            runs,
        )?;
        let mut combinations = vec![Vec::new()];
        for (index, Sweep { key, values }) in sweeps.iter().enumerate() {
            if sweeps[..index].iter().any(|earlier| earlier.key == *key) {
                return Err(Error::input(
                    format!("`{key}` is swept twice"),
                    "list all its values in one `--sweep`",
                ));
            }
            let extend = |settings: &Vec<(String, String)>| -> Vec<_> {
                values
                    .iter()
                    .map(|value| [&settings[..], &[(key.clone(), value.clone())]].concat())
                    .collect()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        for (layout, (_, scenario)) in scenarios.iter().enumerate() {
            for mut settings in combinations.iter().cloned() {
                let mut words: Vec<String> =
                    settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
                if scenarios.len() > 1 || words.is_empty() {
                    words.insert(0, design.layouts[layout].name.clone());
                }
                // The copy of the scenario lies elsewhere.
                for (_, file) in settings.iter_mut().filter(|(key, _)| key.ends_with(".file")) {
                    let path = std::path::absolute(
                        scenario.source.folder.join(file.trim_matches(['"', '\''])),
                    );
                    *file = path.map_or(file.clone(), |path| path.to_string_lossy().into_owned());
                }
                design.variants.push(design.variant(words.join(", "), layout, settings)?);
            }
        }
        Ok(design)
    }

    /// Adds a variant without each exit that the one scenario has.
    pub fn closing_each_exit(mut self) -> Result<Self> {
        let scenario = self.scenario(&self.variants[0], self.first_seed)?;
        let opens = |gate: usize| {
            scenario.gates[gate].open
                || scenario.events.iter().any(|event| event.open && event.gates.contains(&gate))
        };
        let exits: Vec<usize> = (0..scenario.gates.len())
            .filter(|&gate| scenario.gates[gate].kind == GateKind::Exit && opens(gate))
            .collect();
        check_size(exits.len() + 1, self.runs)?;

        let are_all_open =
            exits.len() == scenario.gates.iter().filter(|gate| gate.kind == GateKind::Exit).count();
        self.variants[0].label =
            if are_all_open { "all exits open" } else { "as given" }.to_owned();
        self.closes_exits = true;
        for exit in exits {
            let closed: toml_edit::Array = scenario
                .closed
                .iter()
                .chain([&exit])
                .map(|&gate| &scenario.gates[gate].name)
                .collect();
            let label = format!("{} closed", scenario.gates[exit].name);
            self.variants.push(self.variant(
                label,
                0,
                vec![(CLOSED.to_owned(), closed.to_string())],
            )?);
        }
        Ok(self)
    }

    /// Fails if the settings cannot be read.
    pub fn variant(
        &self,
        label: String,
        layout: usize,
        settings: Vec<(String, String)>,
    ) -> Result<Variant> {
        let variant = Variant { label, layout, settings, fingerprint: String::new() };
        let scenario = self.scenario(&variant, 0)?;
        let meaning = format!("{:?} {}", document::meaning(scenario.to_toml()), scenario.max_time);
        Ok(Variant {
            fingerprint: format!("{:016x}", xxhash_rust::xxh3::xxh3_64(meaning.as_bytes())),
            ..variant
        })
    }

    pub fn scenario(&self, variant: &Variant, seed: u64) -> Result<Scenario> {
        let settings = variant.settings.iter().map(|(key, value)| format!("{key}={value}"));
        let settings: Vec<String> = settings.chain([format!("run.seed={seed}")]).collect();
        let Layout { file, text, .. } = &self.layouts[variant.layout];
        Scenario::from_text(
            text,
            file.as_ref(),
            &settings.iter().map(String::as_str).collect::<Vec<_>>(),
        )
    }

    /// What repeats a run alone, from within the study's folder.
    pub fn command(&self, job: Job, backend: &str) -> String {
        let mut words = [
            "throng",
            "run",
            &self.layouts[job.variant.layout].file,
            "--backend",
            backend,
            "--seed",
            &job.seed.to_string(),
        ]
        .map(str::to_owned)
        .to_vec();
        let adapter = self.adapter.iter().filter(|_| backend == "gpu");
        words.extend(adapter.flat_map(|name| ["--adapter".to_owned(), name.clone()]));
        words.extend(
            job.variant
                .settings
                .iter()
                .flat_map(|(key, value)| ["--set".to_owned(), format!("{key}={value}")]),
        );
        shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default()
    }

    pub fn seeds(&self) -> std::ops::Range<u64> {
        self.first_seed..self.first_seed + self.runs
    }

    /// Variant by variant.
    pub fn jobs(&self, shard: Option<Shard>) -> Vec<Job<'_>> {
        let all = self
            .variants
            .iter()
            .flat_map(|variant| self.seeds().map(move |seed| Job { variant, seed }));
        all.skip(shard.map_or(0, |shard| shard.number - 1))
            .step_by(shard.map_or(1, |shard| shard.of))
            .collect()
    }

    /// How another differs, if in more than the number of its runs.
    pub fn difference_from(&self, other: &Self) -> Option<&'static str> {
        let marks = |design: &Self| -> Vec<String> {
            // A search adds its winner.
            let asked =
                design.variants.iter().take(if design.search.is_some() { 1 } else { usize::MAX });
            asked.map(|variant| variant.fingerprint.clone()).collect()
        };
        [
            (marks(self) != marks(other), "other scenarios, settings or sweeps"),
            (self.search != other.search, "another search"),
            (self.first_seed != other.first_seed, "another first seed"),
            (self.version != other.version, "the runs of another version of Throng"),
        ]
        .into_iter()
        .find_map(|(differs, how)| differs.then_some(how))
    }
}

fn check_size(variants: usize, runs: u64) -> Result<()> {
    if variants > MOST_VARIANTS || (variants as u64).saturating_mul(runs) > MOST_RUNS {
        let help = format!(
            "the limits are {MOST_VARIANTS} variants and {MOST_RUNS} runs in all; sweep fewer values, or lower `--runs`"
        );
        return Err(Error::input(
            format!("this study has {variants} variants of {runs} runs each"),
            help,
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_keeps_lists_tables_and_text_whole() {
        let sweep: Sweep = r#"a.b = 1, [2, [3, 4]],{ normal = [1, 2] },"x,'y""#.parse().unwrap();
        assert_eq!(
            (sweep.key.as_str(), sweep.values),
            (
                "a.b",
                ["1", "[2, [3, 4]]", "{ normal = [1, 2] }", "\"x,'y\""].map(String::from).into()
            )
        );
    }
}
