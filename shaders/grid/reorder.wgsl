// Copies people into cell order, and into id order within a cell. Sums over neighbours then run in
// one order, however the atomics fell, and give the same bits every time.

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= arrayLength(&people) || tickets[slot].x == NONE {
        return;
    }
    let person = people[slot];
    let first = index.words[tickets[slot].x];
    let end = index.words[tickets[slot].x + 1u];
    var place = first;
    for (var other = first; other < end; other++) {
        place += u32(ids[other] < person.id);
    }
    let planes = planes_of(person);
    textureStore(newly_sorted, texel_of(place, 0u), planes[0]);
    textureStore(newly_sorted, texel_of(place, 1u), planes[1]);
    textureStore(newly_sorted, texel_of(place, 2u), planes[2]);
    textureStore(newly_sorted, texel_of(place, 3u), planes[3]);
    if HAS_GROUPS && person.group != 0u {
        index.words[extents.slot_of_id + person.id] = place;
    }
    check_loops_ran();
}
