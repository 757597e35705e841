//! The tables of who is there.

use super::tags;
use crate::model::records::Person;
use crate::model::records::columns::{PRE_MOVEMENT_TIME, STAIR_SPEED_DOWN, STAIR_SPEED_UP};
use crate::output::page::header;
use crate::output::text::grouped;
use crate::scenario::{Crowd, Scenario};
use crate::sim::EntryAndExit;
use crate::world::{World, listed};

/// The mean of what was drawn, with the least and the most if they differ.
fn drawn(values: impl Iterator<Item = f32>, places: usize) -> String {
    let (sum, count, least, most) =
        values.fold((0.0, 0.0, f32::MAX, f32::MIN), |(sum, count, least, most), value| {
            (sum + f64::from(value), count + 1.0, least.min(value), most.max(value))
        });
    match count {
        0.0 => "-".to_owned(),
        _ if least == most => format!("{least:.places$}"),
        _ => format!("{:.places$} ({least:.places$} to {most:.places$})", sum / count),
    }
}

pub(super) fn names(scenario: &Scenario, gates: &[usize]) -> String {
    listed(&Vec::from_iter(gates.iter().map(|&gate| &scenario.gates[gate].name)))
}

fn behaviour(scenario: &Scenario, crowd: &Crowd) -> String {
    let mut parts = Vec::new();
    parts.extend(crowd.rate.map(|rate| format!("enter at {rate} a second")));
    parts.extend(crowd.arrivals.as_ref().map(|profile| {
        let [first, half, last] = [0.0, 0.5, 1.0].map(|rank| profile.quantile(rank));
        format!("arrive from {first:.0} to {last:.0} s, half of them by {half:.0} s")
    }));
    parts.extend(crowd.itinerary.visits.iter().map(|visit| {
        let choices = visit.choices.iter().map(|&(place, share)| {
            let name = &scenario.gates[crowd.itinerary.places[place][0]].family;
            if share < 1.0 { format!("{name} ({:.0} %)", 100.0 * share) } else { name.clone() }
        });
        let stay = if visit.stay.quantile(1.0) > 0.0 {
            format!(", for {}", visit.stay.in_words(" s"))
        } else {
            String::new()
        };
        let until =
            if visit.until > 0.0 { format!(", until {} s", visit.until) } else { String::new() };
        format!("visit {}{stay}{until}", Vec::from_iter(choices).join(" or "))
    }));
    parts.extend(crowd.via.iter().map(|gates| format!("pass {}", names(scenario, gates))));
    parts.push(match crowd.direction {
        Some(_) => "walk with no route".to_owned(),
        None if crowd.exits.len() == scenario.exit_count() => "any exit".to_owned(),
        None => format!("leave by {}", names(scenario, &crowd.exits)),
    });
    parts.extend(crowd.familiar.iter().map(|shares| {
        let known = shares.iter().zip(&scenario.gates).filter(|(share, _)| **share > 0.0);
        let known = Vec::from_iter(
            known.map(|(share, exit)| format!("{} ({:.0} %)", exit.name, 100.0 * share)),
        );
        format!("know {}", if known.is_empty() { "no exit".to_owned() } else { known.join(", ") })
    }));
    let flights = crowd.avoided.flights.iter().map(|&flight| &scenario.flights[flight].name);
    let mut avoided = Vec::from_iter(
        flights.chain(crowd.avoided.gates.iter().map(|&gate| &scenario.gates[gate].name)),
    );
    // A lift has a door on each level.
    avoided.dedup();
    parts.extend((!avoided.is_empty()).then(|| format!("avoid {}", listed(&avoided))));
    parts.extend(crowd.group_size.map(|size| format!("groups of {}", size.in_words(""))));
    parts.extend(
        (crowd.motivation.quantile(1.0) > 0.0)
            .then(|| format!("motivation {}", crowd.motivation.in_words(""))),
    );
    parts.join("; ")
}

/// What the scenario states, and what was drawn from that. Each has a header.
pub(super) fn tables(world: &World, entries: &[EntryAndExit]) -> [Vec<Vec<String>>; 2] {
    let scenario = &world.scenario;
    let mut members: Vec<Vec<&Person>> = vec![Vec::new(); scenario.crowds.len()];
    for person in world.present.iter().chain(&world.queued) {
        members[world.terrain.routes[person.route() as usize].crowd as usize].push(person);
    }
    let has_stairs = !world.drawn.get(STAIR_SPEED_UP).is_empty();
    let mut stated =
        header(&["Crowd", "People", "Desired speed", "Pre-movement time", "Where they go"]);
    let mut found = header(&[
        "Crowd",
        "Speed, m/s",
        "Down stairs, m/s",
        "Up stairs, m/s",
        "Pre-movement, s",
        "Body radius, m",
    ]);
    for (index, (crowd, members)) in scenario.crowds.iter().zip(&members).enumerate() {
        let (name, heeds_alarm) =
            (format!("{} {}", tags::crowd(index), crowd.name), scenario.heeds_alarm(crowd));
        let delay = crowd.delay.in_words(" s") + if heeds_alarm { ", from the alarm" } else { "" };
        stated.push(vec![
            name.clone(),
            grouped(members.len() as u64),
            crowd.speed_in_words(),
            delay,
            behaviour(scenario, crowd),
        ]);
        let column = |column, places| {
            drawn(members.iter().map(|person| world.drawn.of(column, person.id)), places)
        };
        let delays = match heeds_alarm {
            true => column(PRE_MOVEMENT_TIME, 0),
            false if crowd.is_inflow() => "-".to_owned(),
            false => {
                // That of someone who was added counts from then.
                let steps = |person: &Person| {
                    person.due_step.saturating_sub(entries[person.id as usize].entry_step)
                };
                drawn(members.iter().map(|person| scenario.time_of(steps(person)) as f32), 0)
            }
        };
        let [speeds, radii] = [|it: &&Person| it.desired_speed, |it: &&Person| it.radius]
            .map(|of| drawn(members.iter().map(of), 2));
        found.push(vec![
            name,
            speeds,
            column(STAIR_SPEED_DOWN, 2),
            column(STAIR_SPEED_UP, 2),
            delays,
            radii,
        ]);
    }
    if !has_stairs {
        found.iter_mut().for_each(|row| drop(row.drain(2..4)));
    }
    [stated, found]
}
