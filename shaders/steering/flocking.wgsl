// The sums over neighbours that a calm evacuation does without. Twin of
// `src/model/steering/flocking.rs`.

fn is_in_view(other: Other, outlook: Outlook) -> bool {
    return dot(other.toward, outlook.facing) >= derived.view_cosine;
}

// The strength of separation, with every option. The inverse law is Reynolds' (1999), held to 1 at
// contact.
fn custom_push(other: Other, outlook: Outlook, usual: f32) -> f32 {
    let push = select(usual, min(other.bodies / other.distance, 1.0), tuning.separation_law == 1.0);
    return select(0.0, push, is_in_view(other, outlook) && other.distance < tuning.separation_radius);
}

// 1 on top of the person, and 0 from `radius` on, or if out of view.
fn weight_within(radius: f32, other: Other, outlook: Outlook) -> f32 {
    let weight = max(1.0 - other.distance * other.distance / (radius * radius), 0.0);
    return select(0.0, weight, is_in_view(other, outlook) && other.distance < outlook.sight);
}

// Reynolds' cohesion (1987): sums toward the neighbours' mean offset, in metres.
fn cohere(other: Other, outlook: Outlook) {
    let weight = weight_within(tuning.cohesion_radius, other, outlook);
    seen.cohering += weight;
    seen.mean_offset += other.offset * weight;
}

// Reynolds' alignment (1987): sums toward the neighbours' mean velocity, in metres a second.
fn align(other: Other, outlook: Outlook) {
    let weight = weight_within(tuning.alignment_radius, other, outlook);
    seen.aligning += weight;
    seen.mean_velocity += other.velocity * weight;
}

fn feel_crush(other: Other) {
    let overlap = max(-other.gap, 0.0);
    let hard = max(overlap - tuning.give, 0.0);
    // Where any body is hard, everyone has `contact_gain`. One sum for both spares two registers.
    seen.contact -= other.toward * (hard * (derived.hard_gain / derived.contact_gain));
    let pressed = overlap * derived.contact_gain + hard * derived.hard_gain;
    seen.pressed += pressed;
    seen.friction += friction_of_body(other, pressed);
    let weight = other.nearness * other.nearness;
    seen.local_weight += weight;
    seen.local_velocity += other.velocity * weight;
    seen.local_energy += dot(other.velocity, other.velocity) * weight;
}
