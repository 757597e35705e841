//! The last sections: what the results rest on, and how to repeat them.

use maud::{Markup, html};

use super::run::Run;
use crate::output::page::{self, facts, header, table};
use crate::output::text::sentence;
use crate::scenario::{GateKind, Model, Profile};

const MOST_WARNINGS: usize = 20;
const MOST_EDITS: usize = 100;

pub(super) fn assumptions(run: &Run) -> Markup {
    let (scenario, summary) = (&run.world.scenario, run.summary);
    let start = match scenario.has_alarm() {
        true => {
            "Pre-movement times count from the alarm. The time to detect a fire is in the results only as far as the alarm's time has it."
        }
        false => {
            "Times count from the start of the run. Detection and warning are in them only as far as the pre-movement times have them."
        }
    };
    let profile = match (scenario.model, scenario.profile) {
        (Model::Steering, Profile::Measured) => {
            "The measured profile reproduces young, alert and willing crowds in the laboratory. It is no cautious estimate."
        }
        (Model::Steering, Profile::Design) => {
            "The design profile is slowed to about the flows of design codes."
        }
        _ => "This movement model is there for comparison, and is not fitted to measured crowds.",
    };
    let choice = summary.route_choice.map(|choice| sentence(&choice.to_string()));
    let all = [
        (true, start),
        (
            true,
            "People are discs that walk at their own desired speed, keep their distance, and slow down in a crowd. Nobody fetches belongings, carries another or fights the fire.",
        ),
        (true, profile),
        (choice.is_some(), choice.as_deref().unwrap_or_default()),
        (
            true,
            "Someone is safe on passing an exit. What lies beyond it is not simulated, and never holds anyone up.",
        ),
        (true, "An open door is a gap of its clear width. Leaves, locks and closers take no time."),
        (
            scenario.has(GateKind::Refuge),
            "Those in a refuge count as safe, though they are still in the building.",
        ),
        (scenario.has(GateKind::Lift), "Lifts work throughout, and nothing harms those in them."),
        (!scenario.seating.is_empty(), "Speeds in rows of seats are estimates."),
        (
            scenario.has_panic,
            "Panic is a what-if model. In it people get out sooner, so it is not cautious.",
        ),
        (
            !scenario.hazards.is_empty(),
            "A hazard spreads by geometry. It has no heat and no poison, and is no fire model.",
        ),
        (
            scenario.fds.is_some(),
            "The fire is as FDS computed it, and doors that people open do not change it. Everyone breathes and sees at one height, and nobody crawls.",
        ),
        (
            scenario.fds.is_some(),
            "Routes shun smoke and heat as if everyone knew where they are, which is a best case. Smoke does not cut anyone's pre-movement time short, and doses count from the start of the run.",
        ),
        (
            scenario.fds.is_some(),
            "Speeds in smoke and doses follow published formulas. They are verified against those formulas, and not validated against real fires.",
        ),
        (!scenario.has_fire(), "There is no fire and no smoke."),
        (
            true,
            "This is one run, with one seed of chance. A study of many seeds gives the spread, and rests its verdict on the 95th percentile.",
        ),
    ];
    // The fire's own are beside the verdict.
    let is_shown = |message: &&str| {
        summary.fire.iter().all(|fire| fire.warnings.iter().all(|it| it != message))
    };
    let warnings = Vec::from_iter(run.world.warnings.messages().filter(is_shown));
    html! {
        ul { @for (_, text) in all.iter().filter(|(applies, _)| *applies) { li { (text) } } }
        @for warning in warnings.iter().take(MOST_WARNINGS) { p.warning { (warning) } }
        @if warnings.len() > MOST_WARNINGS { p.note { code { "throng check" } " lists " (warnings.len() - MOST_WARNINGS) " more warnings." } }
        (page::disclaimer())
    }
}

pub(super) fn method(run: &Run) -> Markup {
    let (summary, scenario) = (run.summary, &run.world.scenario);
    let mut edits = header(&["Edit", "At, s"]);
    edits.extend(
        summary
            .edits
            .iter()
            .take(MOST_EDITS)
            .map(|edit| vec![edit.what.clone(), format!("{:.1}", edit.time)]),
    );
    let rows = [
        ("Version", format!("Throng {}", summary.version)),
        ("Model", summary.model.clone()),
        ("Profile", summary.profile.clone()),
        ("Seed", summary.seed.to_string()),
        ("Time step", format!("{:.4} s", scenario.dt)),
        ("Time allowed", format!("{} s", scenario.max_time)),
        ("Device", format!("{} ({} backend)", summary.adapter, summary.backend)),
        ("State hash", summary.state_hash.clone()),
    ];
    html! {
        .together {
            (facts(&rows))
            @if summary.edited {
                (table(&edits, 1))
                @if summary.edits.len() > MOST_EDITS { p.note { code { "summary.json" } " lists " (summary.edits.len() - MOST_EDITS) " more edits." } }
            } @else {
                p { "In the folder of this report, this command repeats the run. On the same version and device it ends with the same state hash." }
                pre { code { "throng run scenario.toml --backend " (summary.backend) " --out again" } }
            }
        }
    }
}
