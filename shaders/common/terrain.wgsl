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

fn edge_texel(number: u32) -> vec4u {
    return textureLoad(edges, vec2u(number % TEXTURE_WIDTH, number / TEXTURE_WIDTH), 0);
}

// The ends of an edge alone, as if it were a wall.
fn line_at(at: u32) -> Edge {
    let ends = bitcast<vec4f>(edge_texel(2u * at));
    return Edge(ends.xy, ends.zw, vec2f(), WALL, 0u);
}

// Adds the rest to `line_at`.
fn with_kind(line: Edge, at: u32) -> Edge {
    let rest = edge_texel(2u * at + 1u);
    return Edge(line.start, line.end, bitcast<vec2f>(rest.xy), rest.z, rest.w);
}

fn edge_at(at: u32) -> Edge {
    return with_kind(line_at(at), at);
}
