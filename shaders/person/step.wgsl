// The frame of every model's step: reads `sorted`, has the model `act`, and writes `people`. Twin of
// `src/model/person/step.rs`.

var<private> own_slot: u32;

fn is_waiting() -> bool {
    return me.state == PRESENT && index.step < me.due_step;
}

// From -1 to 1, drawn anew for each period of swaying.
fn noise() -> f32 {
    let period = (index.step + (me.id % 8u) * settings.sway_steps / 8u) / settings.sway_steps;
    return signed_unit(hash(settings.key, me.id, period, PURPOSE_SWAY));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= index.present {
        // The sort closed the gaps that leavers left; what was beyond them must not count twice.
        if slot < index.stale {
            people[slot].state = GONE;
        }
        return;
    }
    own_slot = slot;
    me = person_in(slot);
    // Fire, fright and pressure reach those who have not started, too.
    if me.state != FALLEN && (HAS_HAZARDS || HAS_CRUSH || !is_waiting()) {
        act();
    }
    if me.state == LEAVING
        && (index.step >= me.due_step || locate(surface_of(me.surface_and_route), me.position).cell == NONE) {
        me.state = GONE;
        atomicAdd(&tally.gone, 1u);
    }
    people[slot] = me;
    check_loops_ran();
}
