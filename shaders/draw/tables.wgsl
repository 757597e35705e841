// What a picture looks up by place. `common/terrain.wgsl` finds the place.

@group(1) @binding(0) var<storage, read> lookup: array<u32>;
// The squares of the maps, a field, or the exit of each square: whichever is being drawn.
@group(1) @binding(1) var<storage, read> table: array<u32>;
// Never bound, as no picture needs a cell's record.
@group(1) @binding(2) var<storage, read> cells: array<Cell>;

// Of the node nearest to a position, or `NONE`.
fn square_at(sheet: u32, position: vec2f) -> u32 {
    let at = locate(sheet, position + NODE_SPACING / 2.0);
    let quarter = at.within / SQUARE_NODES;
    return select(at.cell * SQUARES_PER_CELL + quarter.y * 2u + quarter.x, NONE, at.cell == NONE);
}

// Between the four squares around, of those that have any floor.
fn density_at(sheet: u32, position: vec2f) -> f32 {
    let exact = position / SQUARE_SIDE - 0.5;
    var sums = vec2f(0.0, 1e-6);
    for (var corner = 0u; corner < 4u; corner++) {
        let place = floor(exact) + vec2f(f32(corner & 1u), f32(corner >> 1u));
        let square = square_at(sheet, (place + 0.5) * SQUARE_SIDE);
        if square != NONE && table[square * SQUARE_WORDS + SQUARE_AREA] != 0u {
            let nearness = 1.0 - abs(exact - place);
            sums += vec2f(bitcast<f32>(table[square * SQUARE_WORDS + SQUARE_DENSITY]), 1.0) * nearness.x * nearness.y;
        }
    }
    return sums.x / sums.y;
}
