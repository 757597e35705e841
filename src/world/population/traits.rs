//! Draws each person's desired speed, size, motivation, pre-movement time and group.

use crate::model::records::Person;
use crate::model::records::columns::{
    Columns, MOTIVATION, PRE_MOVEMENT_TIME, STAIR_SPEED_DOWN, STAIR_SPEED_UP,
};
use crate::random::{Purpose, Stream, key_of_seed};
use crate::scenario::{Addition, Crowd, Scenario};

/// People who join a crowd at one time, even if its own flow in.
pub(crate) fn draw_added(
    scenario: &Scenario,
    addition: Addition,
    first_id: u32,
    columns: &mut Columns,
) -> Vec<Person> {
    let Some(crowd) = scenario.crowds.get(addition.crowd) else { return Vec::new() };
    draw_arriving(scenario, (crowd, true), first_id, addition.count as usize, columns)
}

/// The people of a crowd, not yet placed or routed. `columns` holds the values of all earlier
/// people, and takes theirs.
pub(super) fn draw(
    scenario: &Scenario,
    crowd: &Crowd,
    first_id: u32,
    count: usize,
    columns: &mut Columns,
) -> Vec<Person> {
    draw_arriving(scenario, (crowd, false), first_id, count, columns)
}

fn draw_arriving(
    scenario: &Scenario,
    (crowd, is_added): (&Crowd, bool),
    first_id: u32,
    count: usize,
    columns: &mut Columns,
) -> Vec<Person> {
    let key = key_of_seed(scenario.seed);
    let draw = |id: u32, purpose: Purpose| Stream::new(key, id, purpose).unit();
    let mut people: Vec<Person> = Vec::with_capacity(count);
    // Independent draws, in order, are a Poisson process that brings exactly `count`.
    let ids = first_id..first_id + count as u32;
    let profile = crowd.arrivals.iter().filter(|_| !is_added);
    let mut arrivals = Vec::from_iter(
        profile.flat_map(|it| ids.clone().map(|id| it.quantile(draw(id, Purpose::Arrival)))),
    );
    arrivals.sort_by(f64::total_cmp);
    let heeds_alarm = scenario.heeds_alarm(crowd);
    while people.len() < count {
        let (start, leader) = (people.len(), first_id + people.len() as u32);
        let size =
            crowd.group_size.map_or(1.0, |size| size.quantile(draw(leader, Purpose::GroupSize)));
        let size = (size.round() as usize).min(count - start) as u32;
        let arrival = crowd.rate.filter(|_| !is_added).map_or(0.0, |rate| start as f64 / rate)
            + arrivals.get(start).unwrap_or(&0.0);
        // A group sets off together.
        let delay = crowd.delay.quantile(draw(leader, Purpose::Delay));
        let due_step = scenario.step_at(arrival + if heeds_alarm { 0.0 } else { delay });
        for id in leader..leader + size {
            let speeds = crowd.speeds(draw(id, Purpose::Cohort), draw(id, Purpose::Speed));
            let to_the_millimetre = |speed: f64| (speed * 1000.0).round() as f32 * 0.001;
            columns.push(scenario, STAIR_SPEED_UP, to_the_millimetre(speeds.up));
            columns.push(scenario, STAIR_SPEED_DOWN, to_the_millimetre(speeds.down));
            let motivation = crowd.motivation.quantile(draw(id, Purpose::Motivation));
            columns.push(scenario, MOTIVATION, motivation as f32);
            columns.push(scenario, PRE_MOVEMENT_TIME, delay as f32);
            people.push(Person {
                id,
                radius: crowd.radius.quantile(draw(id, Purpose::Radius)) as f32,
                desired_speed: speeds.level as f32,
                speed_ratio: 1.0,
                due_step,
                group: if size > 1 { leader << 4 | size } else { 0 },
                ..Person::default()
            });
        }
    }
    if is_added {
        // An exact share of each few who are added would be none.
        let panics = |id| draw(id, Purpose::Panic) < scenario.initial_panic;
        people.iter_mut().for_each(|person| person.panic = panics(person.id).into());
    } else if scenario.initial_panic > 0.0 {
        let mut order: Vec<usize> = (0..count).collect();
        Stream::new(key, first_id, Purpose::Panic).shuffle(&mut order);
        for &index in &order[..(scenario.initial_panic * count as f64).round() as usize] {
            people[index].panic = 1.0;
        }
    }
    people
}
