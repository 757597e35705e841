//! The plan as a graph: rooms, which are whatever lies between bottlenecks, and their connections.

use super::bottlenecks::Bottlenecks;
use super::seeds::Seed;
use crate::model::records::*;
use crate::world::geometry::gap_blockers::NARROWEST_ROUTE;
use crate::world::grid::lattice::Lattice;
use crate::world::grid::venue::Venue;

/// The room that all exits lead to.
pub(crate) const OUTDOORS: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Connection {
    pub bottleneck: u32,
    pub rooms: [u32; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Rooms {
    pub count: usize,
    /// In order of their bottlenecks.
    pub connections: Vec<Connection>,
}

/// Disjoint sets of rooms (union-find).
pub(crate) struct Connected(Vec<u32>);

impl Connected {
    pub fn new(rooms: &Rooms) -> Self {
        Self((0..rooms.count as u32).collect())
    }

    fn root(&mut self, mut room: u32) -> u32 {
        while self.0[room as usize] != room {
            self.0[room as usize] = self.0[self.0[room as usize] as usize];
            room = self.0[room as usize];
        }
        room
    }

    /// Returns whether the rooms were apart.
    pub fn join(&mut self, rooms: [u32; 2]) -> bool {
        let [first, second] = rooms.map(|room| self.root(room));
        self.0[first as usize] = second;
        first != second
    }
}

/// By node, the number from 1 of the piece that `links` join it to; `NONE` off the floor.
pub(super) fn pieces(lattice: &Lattice, links: &[u8]) -> (Vec<u32>, usize) {
    let (mut pieces, mut count, mut open) = (vec![NONE; lattice.node_count()], 1, Vec::new());
    for start in (0..lattice.node_count() as u32).filter(|&node| lattice.is_walkable(node)) {
        if pieces[start as usize] != NONE {
            continue;
        }
        pieces[start as usize] = count;
        open.push(start);
        while let Some(node) = open.pop() {
            for next in (0..4).filter_map(|step| lattice.follow(node, links[node as usize], step)) {
                if pieces[next as usize] == NONE {
                    pieces[next as usize] = count;
                    open.push(next);
                }
            }
        }
        count += 1;
    }
    (pieces, count as usize)
}

impl Rooms {
    pub fn new(venue: Venue, bottlenecks: &Bottlenecks, seeds: &[Vec<Seed>]) -> Self {
        let Venue { lattice, terrain, scenario, .. } = venue;
        let passable = lattice.links_without(|edge| {
            let edge = &terrain.edges[edge as usize];
            edge.kind == GAP_BLOCKER && edge.shift.x < NARROWEST_ROUTE
        });
        let mut links = passable.clone();
        bottlenecks.shut(&mut links, |_| true);
        let (rooms, count) = pieces(lattice, &links);
        // A link that passes two bottlenecks cuts a corner of the room between them, and is no way round it.
        let single = bottlenecks
            .passages
            .iter()
            .filter(|passage| bottlenecks.passages_of(passage.node, passage.step).len() == 1);
        let inner = single.filter_map(|passage| {
            let beyond =
                lattice.follow(passage.node, passable[passage.node as usize], passage.step)?;
            let [here, there] = [passage.node, beyond].map(|node| rooms[node as usize]);
            Some(Connection {
                bottleneck: passage.crossing / 2,
                rooms: [here.min(there), here.max(there)],
            })
        });
        let rooms = &rooms;
        let outer = (0..).zip(&seeds[..scenario.exit_count()]).flat_map(|(bottleneck, seeds)| {
            seeds.iter().map(move |seed| Connection {
                bottleneck,
                rooms: [OUTDOORS, rooms[seed.node as usize]],
            })
        });
        let mut connections: Vec<Connection> = inner.chain(outer).collect();
        connections.sort_unstable();
        connections.dedup();
        Self { count, connections }
    }

    /// Whether there is a way round any bottleneck, without going outdoors.
    pub fn has_ways_round(&self) -> bool {
        let mut connected = Connected::new(self);
        let mut inner =
            self.connections.iter().filter(|connection| connection.rooms[0] != OUTDOORS);
        inner.any(|connection| !connected.join(connection.rooms))
    }
}
