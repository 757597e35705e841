//! `report.html` for one run: a document that starts with its verdict.

mod atlas;
mod basis;
mod by_hand;
mod choice;
mod fire;
mod gaps;
mod inputs;
mod labels;
mod maps;
mod opening;
mod people;
pub(crate) mod plans;
mod replay;
mod results;
mod run;
mod tags;

use maud::html;

use self::atlas::Atlas;
use self::choice::ExitUse;
pub(super) use self::run::Run;
use super::page;
use crate::error::Result;

pub(super) fn html(run: &Run) -> Result<String> {
    let &Run { world, summary, timeline, maps, entries_and_exits, capacities, .. } = run;
    let (atlas, exit_use) =
        (Atlas::new(world), ExitUse { world, timeline, entries_and_exits, capacities });
    let has_maps = !maps.map_cells.is_empty();
    let congestion = match has_maps {
        true => {
            html! { (results::bottlenecks(run, &atlas)) (maps::section(&atlas, maps, summary)) }
        }
        false => html! { p.note { "This run kept no maps." } },
    };
    let replay = replay::section(run, &atlas)?;
    let sections = [
        Some(("Verdict", opening::verdict(run))),
        Some(("Plans", plans::section(world))),
        Some(("Inputs", inputs::section(run))),
        Some(("Evacuation", results::evacuation(run, &atlas))),
        summary
            .route_choice
            .as_ref()
            .map(|choice| ("Choice of exit", exit_use.section(&atlas, choice))),
        Some(("Hand calculation", by_hand::section(run))),
        Some(("Congestion", congestion)),
        fire::section(run, &atlas).map(|section| ("Fire and tenability", section)),
        Some(("Assumptions and limits", basis::assumptions(run))),
        Some(("How this was computed", basis::method(run))),
    ];
    let sections = Vec::from_iter(sections.into_iter().flatten());
    let anchor = |title: &str| title.to_lowercase().replace(' ', "-");
    let body = html! {
        (atlas.definitions())
        (page::title_block("Evacuation report", &summary.name, &world.scenario))
        main.numbered {
            @for (index, (title, section)) in sections.iter().enumerate() {
                section id=(anchor(title)) { h2 { (title) } (section) }
                @if index == 0 {
                    nav.together aria-label="Contents" {
                        h3 { "Contents" }
                        ol {
                            @for (title, _) in &sections { li { a href={ "#" (anchor(title)) } { (title) } } }
                            @if replay.is_some() { li.on-screen { a href="#replay" { "Replay" } } }
                        }
                    }
                }
            }
            // Last, so that the sections have the same numbers in print.
            @if let Some(replay) = &replay { section #replay .on-screen { h2 { "Replay" } (replay) } }
        }
    };
    let script = replay.map(|_| replay::SCRIPT);
    Ok(page::with_script(&format!("{}: evacuation report", summary.name), &body, script))
}

/// `None` if the run kept none.
pub(super) fn replay_page(run: &Run) -> Result<Option<String>> {
    let atlas = Atlas::new(run.world);
    Ok(replay::section(run, &atlas)?.map(|replay| {
        let body = html! { (atlas.definitions()) section #replay { (replay) } };
        page::with_script(&format!("{}: replay", run.summary.name), &body, Some(replay::SCRIPT))
    }))
}
