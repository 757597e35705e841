// Contact load, turbulence and injury. Twin of `src/model/steering/crush.rs`.

// The crowd pressure of Helbing, Johansson and Al-Abideen (2007), per square second: density times
// the variance of the velocities around. Rounding could make that variance negative.
fn turbulence() -> f32 {
    let weight = seen.local_weight + 1.0;
    let mean = (seen.local_velocity + me.velocity) / weight;
    let variance = max((seen.local_energy + dot(me.velocity, me.velocity)) / weight - dot(mean, mean), 0.0);
    // The person in the middle is no sample of how full the ground is.
    let density = seen.local_weight / LOCAL_AREA;
    return select(0.0, density * variance, density >= parameters.dense);
}

// From changes of velocity in one step to newtons a metre of the body's circumference, the measure
// of injury of Helbing, Farkas and Vicsek (2000).
fn as_load(pressed: f32) -> f32 {
    return pressed / settings.dt * parameters.mass / (2.0 * PI * me.radius);
}

// `stopped` is the velocity that walls took away in this step.
fn update_load(occluders: u32, present_turbulence: f32, stopped: f32) {
    let load = averaged(load_of(me.id), as_load(seen.pressed + stopped));
    let mean_turbulence = averaged(turbulence_of(me.id), present_turbulence);
    set_load(me.id, load);
    set_turbulence(me.id, mean_turbulence);
    raise_peak_load(me.id, load);
    raise_peak_turbulence(me.id, mean_turbulence);
    let node = node_under(occluders);
    if node != NONE {
        raise_node_load(node, load);
        raise_node_turbulence(node, mean_turbulence);
    }
    if update_dose(load) >= 1.0 && parameters.injury == 1.0 {
        fall(INJURED);
    }
}

// Adds the time until the next steering under a load to the person's dose, and returns that. With an `injury_time` of 0, one step
// over `injury_load` is a full dose.
fn update_dose(load: f32) -> f32 {
    var dose = crush_dose_of(me.id);
    if load > parameters.injury_load {
        dose += pow(load / parameters.injury_load, DOSE_EXPONENT) * (span() / max(parameters.injury_time, span()));
        set_crush_dose(me.id, dose);
    }
    return dose;
}

// Exponentially, over `crush.load_time`. Left to decay, it would become subnormal.
fn averaged(so_far: f32, now: f32) -> f32 {
    let average = mix(so_far, now, select(settings.load_share, settings.coasting_load_share, may_coast));
    return select(average, 0.0, average < 1e-9);
}
