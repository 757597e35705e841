// What the density ahead does to people's speed. These terms are our own. Twin of
// `src/model/steering/queueing.rs`.

struct Queueing {
    // 0 for those who stand and wait, and 1 for those who go on.
    going_on: f32,
    // The share that is left of the speed which the gap ahead allows.
    speed_share: f32,
}

fn motivation() -> f32 {
    if HAS_MOTIVATION {
        return motivation_of(me.id);
    }
    return 0.0;
}

// The share of separation that the person sheds to get out of an arch. Those behind wait, so nothing
// else would break it.
fn wriggling() -> f32 {
    let ahead = seen.queue + counterflow.density;
    return saturate(1.0 - me.speed_ratio / WEDGED_RATIO) * saturate(1.0 - ahead / NOT_FOREMOST) * parameters.wriggling;
}

// The density that the person started in.
fn update_start_density(density: f32) -> f32 {
    let known = start_density_of(me.id);
    // Walls are noticed only once there is a heading.
    if known < 0.0 && any(me.heading != vec2f()) {
        set_start_density(me.id, density);
    }
    return select(known, density, known < 0.0);
}

fn update_queued_distance(wanted_speed: f32) {
    let queues = saturate((WALKING_RATIO - me.speed_ratio) / (WALKING_RATIO - QUEUEING_RATIO));
    let stride = queues * me.speed_ratio * wanted_speed * span();
    if stride > 0.0 {
        set_queued_distance(me.id, queued_distance_of(me.id) + stride);
    }
}

fn queue(enclosure: f32, goal: vec2f) -> Queueing {
    // Walls take up part of the ground that the density was spread over.
    let per_area = (1.0 + parameters.wall_crowding * enclosure) / CROWDING_AREA;
    let density = (seen.crowding + counterflow_crowding()) * per_area;
    let motivated = motivation();
    let at_start = update_start_density((seen.crowding + counterflow.density) * per_area);
    let accepted = max(mix(parameters.queue_density, parameters.motivated_density, motivated), at_start * START_MARGIN);
    let queue_density = (seen.queue * per_area + OWN_DENSITY) * (1.0 - me.panic);
    let going_on = saturate((accepted - queue_density) / QUEUE_BAND);
    let crowding = max(density - parameters.crowding_onset, 0.0) * (1.0 - motivated);
    let fatigue = saturate((queued_distance_of(me.id) - parameters.fatigue_onset) / parameters.fatigue_distance)
        * (1.0 - max(motivated, me.panic));
    let slowing = (1.0 + parameters.crowding * crowding) * (1.0 + parameters.fatigue * fatigue);
    return Queueing(mix(1.0, going_on, parameters.brake), going_on * counterflow_waiting(goal) / slowing);
}
