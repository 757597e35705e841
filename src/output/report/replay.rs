//! The replay in the page. `replay.js` unpacks and draws what is packed here.

use std::io::Write;

use base64::Engine;
use glam::IVec2;
use maud::{Markup, html};

use super::atlas::{Atlas, Sample, coord};
use super::run::Run;
use crate::error::Result;
use crate::output::page::legend;
use crate::sim::clock::fire::unreadable;
use crate::sim::clock::replay::Replay;

pub(super) const SCRIPT: &str = include_str!("replay.js");

/// People's colours, each up to a speed in metres a second; and that of the fallen.
const SPEEDS: [([u8; 3], f64, &str); 3] = [
    ([213, 64, 0], 0.3, "under 0.3 m/s"),
    ([230, 159, 0], 0.8, "to 0.8"),
    ([0, 114, 178], f64::MAX, "faster"),
];
const FALLEN: [u8; 3] = [0, 0, 0];
const SMOKE_PICTURES: usize = 40;
/// Smoke's colours, each under a visibility in metres.
const SMOKE: [([u8; 3], f64, &str); 3] = [
    ([205, 203, 200], 20.0, "visibility under 20 m"),
    ([165, 162, 158], 10.0, "10 m"),
    ([115, 112, 108], 3.0, "3 m"),
];

/// One person on one storey, in frames that follow each other.
struct Track {
    first_frame: usize,
    /// Twice the storey's place, and 1 for someone who has fallen.
    kind: u32,
    positions: Vec<IVec2>,
}

/// In sevens of bits, the lowest first, with the top bit set while more follow.
fn put(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// For each track: its kind, its first frame and its length, and then each move in x and y, with the sign in the
/// lowest bit. All of it is deflated.
fn packed(replay: &Replay) -> std::io::Result<Vec<u8>> {
    let (mut tracks, mut open) = (Vec::<Track>::new(), Vec::<Option<usize>>::new());
    for (frame, marks) in replay.frames().enumerate() {
        for mark in marks {
            let (person, kind) =
                (mark.person as usize, mark.panel << 1 | u32::from(mark.has_fallen));
            open.resize(open.len().max(person + 1), None);
            let goes_on = |&index: &usize| {
                tracks[index].kind == kind
                    && tracks[index].first_frame + tracks[index].positions.len() == frame
            };
            let index = open[person].filter(goes_on).unwrap_or_else(|| {
                tracks.push(Track { first_frame: frame, kind, positions: Vec::new() });
                tracks.len() - 1
            });
            tracks[index].positions.push(mark.position.as_ivec2());
            open[person] = Some(index);
        }
    }
    let mut bytes = Vec::new();
    for Track { first_frame, kind, positions } in tracks {
        [kind, first_frame as u32, positions.len() as u32]
            .into_iter()
            .for_each(|number| put(&mut bytes, number));
        let mut before = IVec2::ZERO;
        for position in positions {
            let step = position - std::mem::replace(&mut before, position);
            step.to_array()
                .into_iter()
                .for_each(|units| put(&mut bytes, (units << 1 ^ units >> 31) as u32));
        }
    }
    let mut deflater = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    deflater.write_all(&bytes).and_then(|()| deflater.finish())
}

/// Of a fire from FDS: times from which a picture holds, and its samples.
fn smoke(run: &Run) -> Result<Vec<(f64, Vec<Sample>)>> {
    let world = run.world;
    let (venue, map_cells) = (world.venue(), &run.maps.map_cells);
    let fire = world.scenario.fds.as_ref().zip(world.fds_fire.as_ref());
    let Some((fds, fire)) = fire.filter(|_| !map_cells.is_empty()) else { return Ok(Vec::new()) };
    let nodes = fire.nodes.iter().filter(|node| world.lattice.is_on_floor(**node));
    let nodes = Vec::from_iter(nodes.map(|&node| (node, venue.map_cell_seeing(map_cells, node))));
    let (mut stream, interval) =
        (fire.stream(), (run.summary.simulated_time / SMOKE_PICTURES as f64).ceil().max(1.0));
    let times = (0..=SMOKE_PICTURES).map(|number| number as f64 * interval);
    let picture = |time: f64| {
        let atmosphere = fire.atmosphere(venue, &mut stream, time).map_err(unreadable)?;
        let mut densest = vec![0.0_f32; map_cells.len()];
        for &(node, index) in &nodes {
            densest[index] = densest[index].max(atmosphere.extinctions[node as usize]);
        }
        let samples = run.maps.floor().filter_map(|(index, map_cell)| {
            let visibility = fds.visibility_factor / f64::from(densest[index]);
            let class = SMOKE.iter().rposition(|(_, metres, _)| visibility < *metres)?;
            Some((map_cell.surface, map_cell.position, class as u8))
        });
        Ok((time - interval / 2.0, samples.collect()))
    };
    times.filter(|time| *time <= run.summary.simulated_time).map(picture).collect()
}

/// `None` if the run kept none.
pub(super) fn section(run: &Run, atlas: &Atlas) -> Result<Option<Markup>> {
    let (world, replay, end) = (run.world, run.replay, run.summary.simulated_time);
    let Some(data) = packed(replay).ok().filter(|_| !replay.marks.is_empty() && end > 0.0) else {
        return Ok(None);
    };
    let (smoke, (corner, unit), stride) = (smoke(run)?, Replay::grid(world), replay.stride(world));
    let (interval, hex) = (world.scenario.time_of(replay.interval), |[r, g, b]: [u8; 3]| {
        format!("#{r:02x}{g:02x}{b:02x}")
    });
    let times = &run.timeline.times;
    let shown = (0..times.len()).step_by(times.len().div_ceil(2000)).chain([times.len() - 1]);
    let settings = serde_json::json!({
        "interval": interval,
        "corner": atlas.page.pixel(coord(corner)),
        "unit": unit,
        "scale": atlas.page.pixels_a_metre,
        "speeds": SPEEDS.map(|(_, speed, _)| speed),
        "colours": Vec::from_iter(SPEEDS.iter().map(|(colour, ..)| *colour).chain([FALLEN]).map(hex)),
        "counts": Vec::from_iter(shown.map(|at| (times[at], run.timeline.inside[at], run.timeline.evacuated[at]))),
    });
    let under = |panel: u32| {
        html! {
            @for (time, samples) in &smoke {
                g data-from=(time) visibility="hidden" {
                    @if samples.iter().any(|(surface, ..)| atlas.panel_of(*surface) == panel) {
                        (atlas.raster(panel, samples, &SMOKE.map(|(colour, ..)| colour)))
                    }
                }
            }
        }
    };
    let people = SPEEDS.into_iter().map(|(colour, _, name)| (colour, name));
    let fallen = (run.summary.remaining_by_cause.fallen() > 0).then_some((FALLEN, "fallen"));
    let of_smoke =
        SMOKE.into_iter().filter(|_| !smoke.is_empty()).map(|(colour, _, name)| (colour, name));
    Ok(Some(html! {
        .controls data-settings=(settings) data-tracks=(base64::engine::general_purpose::STANDARD.encode(data)) {
            button type="button" disabled { "Play" }
            input type="range" min="0" max=(end) step="any" value="0" aria-label="Time" disabled;
            select aria-label="Speed" {
                @for factor in [1, 5, 20, 100] { option value=(factor) selected[factor == if end > 600.0 { 20 } else { 5 }] { (factor) " ×" } }
            }
            output { "The replay needs JavaScript, in a browser of 2023 or later." }
        }
        (legend(people.chain(fallen).chain(of_smoke)))
        (atlas.figures("Replay", under, |panel| atlas.exit_names(panel)))
        p.note {
            "Positions are " (interval) " s apart and joined by straight lines, which may cut a corner."
            @if stride > 1 { " One person in " (stride) " is drawn." }
            @if replay.is_outgrown(world) { " Those who were added last are not drawn." }
            @if !world.scenario.hazards.is_empty() { " Hazards are not drawn." }
        }
    }))
}
