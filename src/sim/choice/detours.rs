//! Makes fields lead round the worst queues, so that people have other ways to choose.

use crate::model::records::*;
use crate::world::World;
use crate::world::navigation::bottlenecks::BottleneckKind;
use crate::world::navigation::conditions::Diversions;
use crate::world::navigation::field_kind::FieldKind;
use crate::world::navigation::rooms::{Connected, Connection, OUTDOORS};

/// Seconds. No way round is sought for a shorter wait.
const WORTH_AVOIDING: f32 = 6.0;
/// A detour avoids the waits above one of these shares of the longest.
const LEVELS: [f32; 3] = [0.7, 0.4, 0.0];
/// Two detours that have this share of their bottlenecks in common serve the same end.
const ALIKE: f32 = 0.8;

/// What a revision of the detours goes by.
pub(crate) struct Demand<'a> {
    pub gate_states: &'a [u32],
    /// By bottleneck, the longest, in seconds.
    pub waits: &'a [f32],
    /// By field.
    pub followers: &'a [usize],
    /// Whether a route's least used detour may be taken from those who follow it.
    pub may_withdraw: bool,
}

/// Gives the detours that are no longer needed the bottlenecks to avoid now.
pub(crate) fn revise(world: &World, demand: &Demand, diversions: &mut Diversions) {
    for (route, fields) in world.field_routes.iter().zip(&world.alternatives) {
        let kinds = &world.field_kinds;
        let detours: Vec<usize> =
            fields.clone().filter(|&field| matches!(kinds[field], FieldKind::Detour)).collect();
        let has_own_field =
            |exit: u32| kinds[fields.clone()].iter().any(|kind| kind.is_only_to(exit as usize));
        let mut exits = (0..world.scenario.exit_count() as u32)
            .filter(|&exit| world.terrain.is_goal(route, exit));
        let all_have_fields = exits.all(has_own_field);
        let mut wanted: Vec<Vec<u32>> = Vec::new();
        for level in LEVELS.into_iter().filter(|_| !detours.is_empty()) {
            let shut = worst(world, route, demand, level);
            // The way round an exit alone is the field of another.
            let is_needless =
                shut.iter().all(|&bottleneck| all_have_fields && has_own_field(bottleneck));
            if !is_needless && !wanted.iter().any(|other| are_alike(other, &shut)) {
                wanted.push(shut);
            }
        }
        let is_wanted =
            |field: &usize| wanted.iter().any(|shut| are_alike(shut, diversions.shut_in(*field)));
        let (kept, mut spare): (Vec<usize>, Vec<usize>) = detours.into_iter().partition(is_wanted);
        wanted.retain(|shut| !kept.iter().any(|&field| are_alike(shut, diversions.shut_in(field))));
        spare
            .sort_by_key(|&field| (demand.followers[field], !diversions.shut_in(field).is_empty()));
        spare.truncate(
            spare.partition_point(|&field| demand.followers[field] == 0)
                + usize::from(demand.may_withdraw),
        );
        for (field, shut) in spare.into_iter().zip(wanted) {
            diversions.shut.resize(world.field_routes.len(), Vec::new());
            diversions.shut[field] = shut;
        }
    }
}

/// Both are in order.
fn are_alike(first: &[u32], second: &[u32]) -> bool {
    let common = first.iter().filter(|bottleneck| second.binary_search(bottleneck).is_ok()).count();
    common as f32 > ALIKE * (first.len() + second.len() - common) as f32
}

/// The bottlenecks whose wait is above a share of the longest, less those without which a room has no
/// way out. In order.
fn worst(world: &World, route: &Route, demand: &Demand, share: f32) -> Vec<u32> {
    let is_usable =
        |connection: &&Connection| match world.bottlenecks.all[connection.bottleneck as usize].kind
        {
            BottleneckKind::Gate(gate) => {
                demand.gate_states[gate as usize] != GATE_CLOSED
                    && (connection.rooms[0] != OUTDOORS || world.terrain.is_goal(route, gate))
            }
            _ => true,
        };
    let usable = world.rooms.connections.iter().filter(is_usable);
    let wait = |connection: &Connection| demand.waits[connection.bottleneck as usize];
    let least = (share * usable.clone().map(wait).fold(0.0, f32::max)).max(WORTH_AVOIDING);
    let (mut long, others): (Vec<&Connection>, Vec<&Connection>) =
        usable.partition(|connection| wait(connection) > least);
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
