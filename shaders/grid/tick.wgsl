// Starts a step: advances the clock, checks the head count, and sets each gate's state.

// A flow cap is a token bucket, in persons. Twin of `GateTally::next_state`.
fn update_gate(gate: u32) {
    let at = gate * GATE_WORDS;
    let is_open = atomicLoad(&tally.words[at + GATE_IS_OPEN]) != 0u;
    let allowance = bitcast<f32>(atomicLoad(&tally.words[at + GATE_ALLOWANCE]));
    let passes = f32(atomicExchange(&tally.words[at + GATE_PASSES], 0u));
    let request = atomicExchange(&tally.words[at + GATE_REQUEST], NONE);
    let held = f32(atomicExchange(&tally.words[at + GATE_HELD], 0u));
    var credit = bitcast<f32>(atomicLoad(&tally.words[at + GATE_CREDIT])) - passes + allowance;
    var has_queue = is_open && (atomicLoad(&tally.words[at + GATE_HAS_QUEUE]) != 0u || request != NONE);
    let made_up = select(0.0, max(allowance * MAKE_UP_TIME / settings.dt, 1.0), has_queue);
    if credit > 1.0 + allowance + made_up {
        credit = 1.0 + allowance;
        has_queue = false;
    }
    atomicStore(&tally.words[at + GATE_CREDIT], bitcast<u32>(credit));
    atomicStore(&tally.words[at + GATE_HAS_QUEUE], u32(has_queue));
    var state = GATE_OPEN;
    if !is_open {
        state = GATE_CLOSED;
    } else if allowance > 0.0 && credit < 1.0 {
        state = GATE_HOLDING;
    } else if request != NONE && allowance < ONE_AT_A_TIME {
        state = request;
    } else if request != NONE && credit < held {
        // The lowest ticket, and on average as many of the others as the credit pays for.
        let share = (credit - 1.0) / (held - 1.0);
        state = AND_LOWER | (request + u32(f32(TICKETS - min(request, TICKETS)) * share));
    }
    index.words[extents.gate_states + gate] = state;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = thread_number(group, thread);
    if number < extents.gate_count {
        update_gate(number);
    }
    if number == 0u {
        let present = index.words[extents.cell_count];
        index.step = atomicAdd(&tally.steps, 1u);
        index.present = present;
        index.stale = atomicExchange(&tally.filled, present);
        // No workgroups yet, in one row and one layer.
        atomicStore(&newly_acting[0], 0u);
        atomicStore(&newly_acting[1], 1u);
        atomicStore(&newly_acting[2], 1u);
        atomicStore(&newly_acting[ACTING_COUNT], 0u);
        if present + atomicLoad(&tally.gone) != atomicLoad(&tally.entered) {
            atomicOr(&tally.failures, FAILED_HEAD_COUNT);
        }
    }
}

@compute @workgroup_size(1)
fn count_submit() {
    atomicAdd(&tally.submits, 1u);
}
