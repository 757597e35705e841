// What a picture looks up by place. `common/terrain.wgsl` finds the place.

@group(1) @binding(0) var<storage, read> lookup: array<u32>;
// The map cells, a field, or each person's exit or load: whichever is being drawn.
@group(1) @binding(1) var<storage, read> table: array<u32>;
// Never bound, as no picture needs a cell's record.
@group(1) @binding(2) var<storage, read> cells: array<Cell>;

// Of the node nearest to a position, or `NONE`.
fn map_cell_at(surface: u32, position: vec2f) -> u32 {
    let at = nearest_node(surface, position);
    let quarter = at.within / MAP_CELL_NODES;
    return select(at.cell * MAP_CELLS_PER_CELL + quarter.y * 2u + quarter.x, NONE, at.cell == NONE);
}

// Between the four map cells around, of those that have any floor.
fn density_at(surface: u32, position: vec2f) -> f32 {
    let exact = position / MAP_CELL_SIDE - 0.5;
    var sums = vec2f(0.0, 1e-6);
    for (var corner = 0u; corner < 4u; corner++) {
        let place = floor(exact) + vec2f(f32(corner & 1u), f32(corner >> 1u));
        let map_cell = map_cell_at(surface, (place + 0.5) * MAP_CELL_SIDE);
        if map_cell != NONE && table[map_cell * MAP_CELL_WORDS + MAP_CELL_AREA] != 0u {
            let nearness = 1.0 - abs(exact - place);
            sums += vec2f(bitcast<f32>(table[map_cell * MAP_CELL_WORDS + MAP_CELL_DENSITY]), 1.0) * nearness.x * nearness.y;
        }
    }
    return sums.x / sums.y;
}
