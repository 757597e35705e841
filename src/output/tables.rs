//! The tables of a run, but for that of its people.

use super::bottlenecks::Bottleneck;
use super::table::{Kind, Rows, cell, header};
use super::timeline::Timeline;
use crate::sim::clock::measurement::Sample;
use crate::sim::results::level_of_service::{Scale, service_letter};
use crate::sim::results::maps::Maps;
use crate::world::World;

/// `samples` are by area.
pub(super) fn areas<'a>(world: &'a World, samples: &'a [Vec<Sample>]) -> Rows<'a> {
    let named = world.scenario.areas.iter().zip(samples);
    let rows = named.flat_map(|(area, samples)| {
        samples.iter().map(|sample| {
            let number = |value: Option<f64>| cell(value, 4);
            [
                area.name.clone(),
                sample.time.to_string(),
                sample.people.to_string(),
                number(Some(sample.density)),
                number(sample.speeds.map(|speeds| speeds[0])),
                number(sample.speeds.map(|speeds| speeds[1])),
                number(sample.polarisation),
                number(sample.spacing),
            ]
        })
    });
    let names =
        ["area", "time", "people", "density", "speed", "route_speed", "polarisation", "spacing"];
    Rows::new(header(names, &["people"], &["area"]), rows)
}

pub(super) fn timeline(timeline: &Timeline) -> Rows<'_> {
    let mut columns = vec![
        ("inside".to_owned(), &timeline.inside),
        ("evacuated".to_owned(), &timeline.evacuated),
    ];
    for (kind, gates) in [("exit", &timeline.exits), ("counter", &timeline.counters)] {
        columns.extend(gates.iter().map(|(name, counts)| (format!("{kind}:{name}"), counts)));
    }
    let (names, columns): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let rows = timeline.times.iter().enumerate().map(move |(row, time)| {
        let counts = columns.iter().map(|counts| counts[row].to_string());
        Vec::from_iter([time.to_string()].into_iter().chain(counts))
    });
    let counted = names.into_iter().map(|name| (name, Kind::Count));
    Rows::new([("time".to_owned(), Kind::Number)].into_iter().chain(counted).collect(), rows)
}

pub(super) fn maps<'a>(world: &'a World, maps: &'a Maps) -> Rows<'a> {
    let has_fire = !maps.asets.is_empty();
    let rows = maps.floor().filter(move |(index, _)| has_fire || maps.is_used(*index)).map(
        |(index, map_cell)| {
            let at = world.plan.origin + map_cell.position.as_dvec2();
            let of_fire = maps.asets.get(index).map(|aset| {
                let cause = match aset.passed {
                    Some((_, limit)) => limit.definition().key,
                    None if !aset.is_evaluated => "not evaluated",
                    None if aset.is_partial => "partly evaluated",
                    None => "tenable",
                };
                [
                    cell(maps.aset(index), 1),
                    cause.to_owned(),
                    cell(maps.rset(index), 1),
                    cell(maps.margin(index), 1),
                ]
            });
            let own = [
                at.x.to_string(),
                at.y.to_string(),
                world.plan.walkable_areas[map_cell.surface as usize].level.to_string(),
                map_cell.area.to_string(),
                cell(Some(map_cell.peak), 2),
                cell(Some(maps.density_met(index)), 2),
                maps.level_of_service(index)
                    .map(service_letter)
                    .map(String::from)
                    .unwrap_or_default(),
                cell(Some(maps.congested_time(index)), 1),
                cell(Some(maps.time_lost(index)), 2),
                cell(maps.clear_time(index), 1),
                cell(maps.peak_loads.get(index).copied(), 0),
                maps.scale(index).map_or("seats", Scale::name).to_owned(),
            ];
            own.into_iter().chain(of_fire.into_iter().flatten())
        },
    );
    let usual = "x,y,level,area,peak_density,density_met,level_of_service,congested_time,time_lost,clear_time,peak_load,kind";
    let of_fire = ["aset", "aset_cause", "rset", "margin"].into_iter().filter(|_| has_fire);
    let texts = ["level_of_service", "kind", "aset_cause"];
    Rows::new(header(usual.split(',').chain(of_fire), &[], &texts), rows)
}

pub(super) fn bottlenecks(bottlenecks: &[Bottleneck]) -> Rows<'_> {
    let rows = (1..).zip(bottlenecks).map(|(rank, place): (u32, _)| {
        let [x, y, level] =
            [place.at.x, place.at.y, place.at.level].map(|number| number.to_string());
        let [area, peak, congested] = [place.area, place.peak_density, place.congested_time]
            .map(|number| cell(Some(number), 2));
        [
            rank.to_string(),
            x,
            y,
            level,
            place.near.clone(),
            cell(Some(place.time_lost), 0),
            area,
            peak,
            congested,
        ]
    });
    let names =
        ["rank", "x", "y", "level", "near", "time_lost", "area", "peak_density", "congested_time"];
    Rows::new(header(names, &["rank"], &["near"]), rows)
}
