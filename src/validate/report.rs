//! The findings as a table for the terminal, for the docs, and as a page with plots.

use super::finding::{Check, Limit, Verdict};
use super::{Outcome, count};
use crate::output::text::table;

const HEADER: [&str; 6] = ["case", "check", "measured", "expected", "limit", "verdict"];

const NOTES: [&str; 3] = [
    "A limit marked `official` is the guideline's own. One marked `ours` is this project's, or another's that runs the same tests, and is no part of any standard.",
    "The tests of RiMEA 4.1.1 and IMO MSC.1/Circ.1533 are restated from secondary sources, not from the guidelines' own text.",
    "Corridor speeds and the flows of doors from 2.4 m are from the Pedestrian Dynamics Data Archive of Forschungszentrum Jülich (doi:10.34735/ped.da; Hermes, 2009). The other door flows (Kretz 2006, Seyfried 2009, Wuppertal 2018) are as tabulated in JuPedSim's repository. The `measured` profile was fitted to these figures.",
];

fn cells(name: &str, check: &Check) -> Vec<String> {
    let limit = match check.limit {
        Some(Limit::Official) => "official",
        Some(Limit::Ours) => "ours",
        None => "",
    };
    let verdict = match check.verdict {
        Verdict::Pass => "pass",
        Verdict::Miss => "MISS",
        Verdict::Reported => "reported",
    };
    [name, &check.what, &check.measured, &check.expected, limit, verdict]
        .map(str::to_owned)
        .to_vec()
}

fn rows(outcomes: &[Outcome]) -> Vec<Vec<String>> {
    let checks = outcomes
        .iter()
        .flat_map(|outcome| outcome.findings.checks.iter().map(|check| cells(outcome.name, check)));
    [HEADER.map(str::to_owned).to_vec()].into_iter().chain(checks).collect()
}

fn totals(outcomes: &[Outcome]) -> String {
    let [passed, missed, reported] =
        [Verdict::Pass, Verdict::Miss, Verdict::Reported].map(|verdict| count(outcomes, verdict));
    format!("Checks met: {passed}. Missed: {missed}. Reported without a limit: {reported}.")
}

/// `setting` says where and how the cases were run.
pub(crate) fn text(outcomes: &[Outcome], setting: &str) -> String {
    format!(
        "{}\n{}\n{setting}\n\n{}\n",
        table(&rows(outcomes), &[]),
        totals(outcomes),
        NOTES.join("\n")
    )
}

pub(crate) fn markdown(outcomes: &[Outcome], setting: &str) -> String {
    let mut lines: Vec<String> =
        rows(outcomes).iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    lines.insert(1, "|---".repeat(HEADER.len()) + "|\n");
    format!("{} {setting}\n\n{}\n{}\n", totals(outcomes), lines.concat(), NOTES.join("\n\n"))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(crate) fn html(outcomes: &[Outcome], setting: &str) -> String {
    let row = |tag: &str, cells: &[String]| -> String {
        cells[1..].iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect()
    };
    let section = |outcome: &Outcome| {
        let line = |check: &Check| {
            format!("<tr class=\"{:?}\">{}</tr>\n", check.verdict, row("td", &cells("", check)))
        };
        format!(
            "<h2 id=\"{name}\">{} <small>{name}</small></h2>\n<table>\n<tr>{}</tr>\n{}</table>\n{}\n",
            escaped(outcome.title),
            row("th", &HEADER.map(str::to_owned)),
            outcome.findings.checks.iter().map(line).collect::<String>(),
            outcome.findings.plots.iter().map(crate::output::plot::Plot::svg).collect::<String>(),
            name = outcome.name,
        )
    };
    let has_miss = |outcome: &&Outcome| {
        outcome.findings.checks.iter().any(|check| check.verdict == Verdict::Miss)
    };
    let misses: String = outcomes
        .iter()
        .filter(has_miss)
        .map(|case| format!(" <a href=\"#{0}\">{0}</a>", case.name))
        .collect();
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>Throng validation</title>\n<style>{STYLE}</style>\n\
         <h1>Throng validation</h1>\n<p><strong>{}</strong>{}{misses}</p>\n<p>{}</p>\n{}{}</html>\n",
        totals(outcomes),
        if misses.is_empty() { "" } else { " Misses are in:" },
        escaped(setting),
        NOTES
            .map(|note| format!("<p class=\"note\">{}</p>\n", escaped(&note.replace('`', "\""))))
            .concat(),
        outcomes.iter().map(section).collect::<String>(),
    )
}

const STYLE: &str = "
body { font: 15px/1.45 system-ui, sans-serif; max-width: 960px; margin: 2em auto; padding: 0 1em; color: #1c2128; }
h2 { margin: 1.8em 0 0.4em; font-size: 1.15em; }
small, .note { color: #59636e; font-weight: normal; }
table { border-collapse: collapse; width: 100%; table-layout: fixed; margin-bottom: 0.6em; }
th, td { text-align: left; padding: 0.2em 0.6em 0.2em 0; border-bottom: 1px solid #e3e6ea; vertical-align: top; }
th:first-child { width: 44%; }
th:nth-child(n+4) { width: 8%; }
.Pass td:last-child { color: #116329; }
.Miss { background: #ffebe9; font-weight: 600; }
";
