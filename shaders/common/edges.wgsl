// `edges` holds each edge in two texels.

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
