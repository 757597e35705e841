// The sparse grid. Twin of `src/model/terrain.rs`.

struct Located {
    // `NONE` off the grid.
    cell: u32,
    // The node at the lower left of the position: on the surface, and within the cell.
    node: vec2i,
    within: vec2u,
}

fn in_nodes(position: vec2f) -> vec2f {
    return (position - NODE_OFFSET) * (1.0 / NODE_SPACING);
}

fn node_position(node: vec2i) -> vec2f {
    return vec2f(node) * NODE_SPACING + NODE_OFFSET;
}

fn locate(surface: u32, position: vec2f) -> Located {
    let node = vec2i(floor(in_nodes(position)));
    // Unsigned, so that what lies before the surface's first node is far beyond its last.
    let on_surface = bitcast<vec2u>(node - surfaces[surface].first_node);
    let cell = on_surface / CELL_NODES;
    var found = Located(NONE, node, on_surface - cell * CELL_NODES);
    if cell.x < surfaces[surface].columns && cell.y < surfaces[surface].rows {
        let tile = cell / TILE_CELLS;
        let first = lookup[surfaces[surface].first_tile + tile.y * surfaces[surface].tile_columns + tile.x];
        if first != NONE {
            found.cell = lookup[first + cell.y % TILE_CELLS * TILE_CELLS + cell.x % TILE_CELLS];
        }
    }
    return found;
}

// As `locate`, for the node nearest to a position, walkable or not.
fn nearest_node(surface: u32, position: vec2f) -> Located {
    return locate(surface, position + NODE_SPACING / 2.0);
}

fn node_number(at: Located) -> u32 {
    return (at.cell * CELL_NODES + at.within.y) * CELL_NODES + at.within.x;
}

// Off the grid, a cell with no neighbours and no edges.
fn cell_record(cell: u32) -> Cell {
    if cell == NONE {
        return Cell();
    }
    return cells[cell];
}
