// Lists the ids in each cell, in whatever order the tickets were drawn.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot < arrayLength(&people) && tickets[slot].x != NONE {
        ids[index.words[tickets[slot].x] + tickets[slot].y] = people[slot].id;
    }
}
