//! Makes a field lead round the worst queues, so that people have another way to choose.

use crate::model::records::*;
use crate::world::World;
use crate::world::navigation::bottlenecks::BottleneckKind;
use crate::world::navigation::conditions::Diversions;
use crate::world::navigation::field_kind::FieldKind;
use crate::world::navigation::rooms::{Connected, Connection, OUTDOORS};

/// Seconds. No way round is sought for a shorter wait.
const WORTH_AVOIDING: f32 = 6.0;

/// Gives a detour that is not `is_followed` the bottlenecks to avoid now, unless another has them.
pub(crate) fn revise(
    world: &World,
    gate_states: &[u32],
    waits: &[f32],
    is_followed: &[bool],
    diversions: &mut Diversions,
) {
    for (route, fields) in world.field_routes.iter().zip(&world.alternatives) {
        let kinds = &world.field_kinds;
        let detours = fields.clone().filter(|&field| matches!(kinds[field], FieldKind::Detour));
        let spare = detours.clone().filter(|&field| !is_followed[field]);
        let Some(spare) = spare.min_by_key(|&field| !diversions.shut_in(field).is_empty()) else {
            continue;
        };
        let shut = worst(world, route, gate_states, waits);
        let has_own_field = |exit: u32| {
            kinds[fields.clone()]
                .iter()
                .any(|kind| matches!(kind, FieldKind::Exits(exits) if exits[..] == [exit as usize]))
        };
        // The way round an exit alone is the field of another.
        let is_needless = shut.iter().all(|&bottleneck| has_own_field(bottleneck))
            && (0..world.scenario.exit_count() as u32)
                .all(|exit| has_own_field(exit) || !world.terrain.is_goal(route, exit));
        if !shut.is_empty()
            && !is_needless
            && detours.clone().all(|field| diversions.shut_in(field) != shut)
        {
            diversions.shut.resize(world.field_routes.len(), Vec::new());
            diversions.shut[spare] = shut;
        }
    }
}

/// The bottlenecks whose wait is long for their rooms, less those without which a room has no way out.
fn worst(world: &World, route: &Route, gate_states: &[u32], waits: &[f32]) -> Vec<u32> {
    let is_usable =
        |connection: &&Connection| match world.bottlenecks.all[connection.bottleneck as usize].kind
        {
            BottleneckKind::Gate(gate) => {
                gate_states[gate as usize] != GATE_CLOSED
                    && (connection.rooms[0] != OUTDOORS || world.terrain.is_goal(route, gate))
            }
            _ => true,
        };
    let usable = world.rooms.connections.iter().filter(is_usable);
    let wait = |connection: &Connection| waits[connection.bottleneck as usize];
    // By room: the sum of the waits, and their number.
    let mut sums = vec![(0.0, 0.0); world.rooms.count];
    for connection in usable.clone() {
        for room in connection.rooms.into_iter().filter(|&room| room != OUTDOORS) {
            let (sum, count) = &mut sums[room as usize];
            (*sum, *count) = (*sum + wait(connection), *count + 1.0);
        }
    }
    let is_long = |connection: &&Connection| {
        let sums = connection.rooms.map(|room| sums[room as usize]);
        wait(connection) > WORTH_AVOIDING
            && sums.iter().all(|(sum, count)| wait(connection) * count >= *sum)
    };
    let (mut long, others): (Vec<&Connection>, Vec<&Connection>) = usable.partition(is_long);
    let mut connected = Connected::new(&world.rooms);
    for connection in others {
        connected.join(connection.rooms);
    }
    // The shortest waits are put back first, as in Kruskal's spanning tree.
    long.sort_by(|a, b| wait(a).total_cmp(&wait(b)));
    let mut shut = Vec::new();
    for connections in long.chunk_by(|a, b| a.bottleneck == b.bottleneck) {
        let joined =
            connections.iter().filter(|connection| connected.join(connection.rooms)).count();
        shut.extend((joined == 0).then_some(connections[0].bottleneck));
    }
    shut.sort_unstable();
    shut
}
