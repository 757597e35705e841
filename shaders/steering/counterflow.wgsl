// How people treat those of another stream, who cross their way or come against it. These terms are
// our own. Twin of `src/model/steering/counterflow.rs`.

// Sums over those ahead, with the weights of the density ahead.
struct Counterflow {
    // The person's own.
    stream: u32,
    // The number of the period for which the right of way is drawn.
    period: u32,
    // As the column `IN_COUNTERFLOW`, after the last step.
    lately: f32,
    // As in `Surroundings`.
    enclosure: f32,
    // Of other streams: everyone, their headings, and the part that comes head-on.
    density: f32,
    headings: vec2f,
    opposing: f32,
    // How far to the left those opponents are, and those who go one's own way.
    opponents_left: f32,
    leaders_left: f32,
    // Toward those nearby who go one's own way, and away from other streams.
    to_own_stream: vec2f,
    // Away from those who are close, and whose turn it is.
    retreat: vec2f,
}

var<private> counterflow: Counterflow;

// The same for all who are bound for the same place.
fn stream_for(slot: u32, id: u32) -> u32 {
    if HAS_CHOICE {
        let chosen = stream_of(id);
        if chosen != NONE {
            return chosen;
        }
    }
    let leg = route_in(slot);
    return select(routes[leg].goals, ~routes[leg].crowd, routes[leg].field == NONE);
}

// Whether someone with the same goals makes for the same bottleneck as the person.
fn converges(slot: u32, id: u32) -> bool {
    if !HAS_CHOICE {
        return false;
    }
    let own = next_bottleneck_of(id_in(disguised_slot()));
    return own != NONE && next_bottleneck_of(id) == own && routes[route_in(slot)].goals == routes[route_in(disguised_slot())].goals;
}

// The stream with the greater lot goes first. All of its people agree on that, so a whole file backs
// off at once; and as the lots are drawn anew, streams take turns.
fn right_of_way(stream: u32) -> u32 {
    return hash(derived.key, stream, counterflow.period, PURPOSE_RIGHT_OF_WAY);
}

// The goal of someone among other streams, turned toward the plain way. The quickest one leads to
// wherever anyone moves, and so into the lanes of those who come the other way.
fn keep_to_plain_way(at: Located, around: Surroundings, desired: DesiredVelocity) -> vec2f {
    // Only the quickest way knows of smoke, and of flames that are close.
    if settings.plain_fields == 0u || HAS_HAZARDS || counterflow.lately == 0.0 || !desired.is_going
        || me.state != PRESENT || route.field == NONE || desired.is_lost {
        return desired.goal;
    }
    let plain = guidance(at, around, settings.plain_fields).direction;
    let agreement = saturate((dot(plain, desired.goal) - OTHER_WAY) / (SAME_WAY - OTHER_WAY));
    return unit(mix(desired.goal, plain, saturate(2.0 * counterflow.lately) * agreement));
}

// Marks a neighbour who is of another stream, and narrows their body.
fn meet(slot: u32, other: ptr<function, Other>, outlook: Outlook) {
    let heading = (*other).heading;
    let along = dot(heading, outlook.goal);
    var conflict = 0.0;
    var goes_first = false;
    var panic = 0.0;
    // People who converge on one door are at an angle too. Only their route tells them apart.
    if along < CROSSING_ONSET && any(heading != vec2f()) && outlook.desired_speed > 0.0 {
        let id = id_in(slot);
        let theirs = stream_for(slot, id);
        if theirs != counterflow.stream && !converges(slot, id) {
            conflict = min((along - CROSSING_ONSET) / (CROSSING - CROSSING_ONSET), 1.0);
            goes_first = right_of_way(theirs) > right_of_way(counterflow.stream);
            panic = panic_in(slot);
        }
    }
    if conflict + counterflow.lately == 0.0 {
        return;
    }
    let head_on = saturate(along / HEAD_ON);
    (*other).conflict = conflict;
    (*other).relief = conflict * (1.0 - mix(tuning.crossing_separation, tuning.opposing_separation, head_on));
    // Those who push meet squarely. A body that changed its size among hard ones would jolt them.
    (*other).bodies *= 1.0 - tuning.shoulder_turn * conflict * head_on * (1.0 - max(panic, me.panic));
    (*other).gap = (*other).distance - (*other).bodies;

    let weight = (*other).nearness * max((*other).ahead, 0.0);
    let aside = perp_dot(outlook.goal, (*other).offset);
    let left = clamp(aside / OUT_OF_LINE, -1.0, 1.0) * max(1.0 - abs(aside) / FILE_REACH, 0.0);
    let apart = weight * conflict;
    let opposes = max(-along, 0.0);
    counterflow.density += apart;
    counterflow.headings += heading * apart;
    counterflow.opposing += apart * opposes;
    counterflow.opponents_left += apart * opposes * left;
    counterflow.leaders_left += weight * max(along, 0.0) * left;
    let cubed = (*other).nearness * (*other).nearness * (*other).nearness;
    let kinship = max(along, 0.0) * (1.0 - conflict) * OWN_STREAM_PULL - conflict;
    counterflow.to_own_stream += (*other).offset * (cubed * cubed * kinship);
    let comes_at_one = max(-dot(heading, (*other).toward), 0.0);
    let urge = conflict * comes_at_one * saturate(1.0 - (*other).gap / GIVING_WAY_GAP);
    counterflow.retreat -= (*other).toward * select(0.0, urge, goes_first);
}

fn remember_counterflow() {
    let now = max(min(counterflow.density, 1.0), counterflow.lately - settings.dt / COUNTERFLOW_MEMORY);
    if now + counterflow.lately > 0.0 {
        set_in_counterflow(me.id, now);
    }
}

// What other streams add to the density ahead. Where their headings cancel there is no one stream to
// pass behind, and they count for more.
fn counterflow_crowding() -> f32 {
    return counterflow.opposing * parameters.opposing_crowding
        + (counterflow.density - counterflow.opposing) * parameters.crossing_crowding
        + (counterflow.density - length(counterflow.headings)) * parameters.disorder_crowding;
}

// Steering to the left of the goal. The majority makes way, or a thin lane would be pressed against
// the wall.
fn counterflow_aside(goal: vec2f) -> f32 {
    let own = seen.crowding + OWN_WEIGHT;
    let majority = own / (own + counterflow.opposing * OPPONENT_WEIGHT);
    let making_way = counterflow.opposing * parameters.side_keeping * settings.side
        + counterflow.opponents_left * parameters.lane_forming;
    // Opponents who only weave are no crossing stream. To pass behind them would break up the lanes.
    let across = perp_dot(goal, counterflow.headings);
    let weaving = counterflow.opposing * WEAVING;
    let crossing = across - clamp(across, -weaving, weaving);
    let sum = counterflow.leaders_left * min(2.0 * counterflow.opposing, 1.0) * parameters.leader_following
        - making_way * majority
        - crossing * parameters.passing_behind;
    return sum / max(counterflow.density, CROWDING_AREA) + perp_dot(goal, to_stripe(goal)) * parameters.stripe_forming;
}

// Toward the middle of one's own stripe. Stripes lie square to the bisector of two streams, which
// vanishes where they come head-on. In a door or on a landing there is no room for them.
fn to_stripe(goal: vec2f) -> vec2f {
    let bisector = (goal + unit(counterflow.headings)) * sqrt(0.5);
    let off = dot(bisector, counterflow.to_own_stream) * min(2.0 * counterflow.density, 1.0) / OUT_OF_LINE;
    return bisector * clamp(off, -1.0, 1.0) * max(1.0 - counterflow.enclosure / TOO_ENCLOSED, 0.0);
}

// The share of their speed that the person keeps while their stripe is behind them.
fn counterflow_waiting(goal: vec2f) -> f32 {
    return clamp(1.0 + dot(to_stripe(goal), goal) * parameters.stripe_waiting, SLOWEST_WAITING, 1.0);
}

// Metres a second, on top of `creep_speed`.
fn counterflow_creep() -> f32 {
    return min(counterflow.opposing / CROWDING_AREA, 1.0) * parameters.opposing_creep;
}

// The velocity with which the person backs off, without turning round.
fn giving_way() -> vec2f {
    let stuck = max(1.0 - me.speed_ratio / STUCK_RATIO, 0.0);
    return counterflow.retreat / max(length(counterflow.retreat), 1.0) * stuck * parameters.giving_way;
}
