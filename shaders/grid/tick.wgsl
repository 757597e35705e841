// Starts a step: advances the clock, checks the head count, and sets each gate's state.

fn update_gate(gate: u32) {
    let at = gate * GATE_WORDS;
    let allowance = bitcast<f32>(atomicLoad(&tally.words[at + GATE_ALLOWANCE]));
    let passes = f32(atomicExchange(&tally.words[at + GATE_PASSES], 0u));
    let saved = bitcast<f32>(atomicLoad(&tally.words[at + GATE_CREDIT]));
    let credit = min(saved - passes + allowance, 1.0 + allowance);
    atomicStore(&tally.words[at + GATE_CREDIT], bitcast<u32>(credit));
    let request = atomicExchange(&tally.words[at + GATE_REQUEST], NONE);
    var state = GATE_OPEN;
    if atomicLoad(&tally.words[at + GATE_IS_OPEN]) == 0u {
        state = GATE_CLOSED;
    } else if allowance > 0.0 && credit < 1.0 {
        state = GATE_HOLDING;
    } else if request != NONE && allowance < ONE_AT_A_TIME {
        state = request;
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
        if present + atomicLoad(&tally.gone) != atomicLoad(&tally.entered) {
            atomicOr(&tally.failures, FAILED_HEAD_COUNT);
        }
    }
}
