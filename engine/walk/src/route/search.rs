//! Finds shortest paths over the navigation mesh, which is made of rectangles on a 10 cm grid.
//!
//! The search is Dijkstra's algorithm (1959), which finds the nearest of many goals as cheaply as a
//! single goal. Each rectangle keeps only one entry point, the grid square nearest to the previous
//! rectangle's entry point, so the path is approximately the shortest.

use glam::Vec2;
use promenade_world::{Clearance, NavMesh, NavPoint, Patch};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// The cost of one metre of ascent or descent, in metres of level walking. The cost also keeps
/// routes off low furniture.
const CLIMB_COST: f32 = 6.0;

/// The cheapest known path to one rectangle of the navigation mesh.
#[derive(Clone, Copy)]
struct Node {
    /// The cost of the cheapest known path from the start to this navigation-mesh rectangle, in
    /// metres of level walking.
    cost: f32,
    /// The point at which the path enters this navigation-mesh rectangle, in 10 cm grid squares.
    at: Vec2,
    /// The point at which the path left the previous navigation-mesh rectangle, or `None` at the
    /// start.
    from: Option<NavPoint>,
}

const UNVISITED: Node = Node { cost: f32::INFINITY, at: Vec2::ZERO, from: None };

/// The scratch buffers of the path search.
pub struct PathSearch {
    /// The search state of each rectangle of the navigation mesh.
    nodes: Vec<Node>,
    /// The navigation-mesh rectangles whose state must be reset before the next search.
    visited: Vec<u32>,
}

impl PathSearch {
    pub fn new(navmesh: &NavMesh) -> Self {
        Self { nodes: vec![UNVISITED; navmesh.patches.len()], visited: Vec::new() }
    }

    /// Returns the ID of the goal that is cheapest to reach, and the waypoints of a path to it.
    /// Consecutive waypoints are joined by walkable straight lines. Returns `None` if no goal is
    /// reachable.
    pub fn nearest(
        &mut self,
        navmesh: &NavMesh,
        start: NavPoint,
        goals: impl DoubleEndedIterator<Item = (u32, NavPoint)>,
    ) -> Option<(u32, Vec<NavPoint>)> {
        let goals = HashMap::<u32, (u32, NavPoint)>::from_iter(
            goals.rev().map(|goal| (goal.1.patch, goal)),
        );
        self.visited.drain(..).for_each(|patch| self.nodes[patch as usize] = UNVISITED);
        self.nodes[start.patch as usize] = Node { cost: 0.0, at: start.at, from: None };
        self.visited.push(start.patch);
        // Non-negative floats sort in the same order as their bit patterns.
        let mut open = BinaryHeap::from([Reverse((0, start.patch))]);
        while let Some(Reverse((bits, patch))) = open.pop().filter(|_| !goals.is_empty()) {
            let (current, Node { cost, at, .. }) =
                (&navmesh.patches[patch as usize], self.nodes[patch as usize]);
            if bits != cost.to_bits() {
                continue;
            }
            if let Some(&(id, goal)) = goals.get(&patch) {
                return Some((id, self.waypoints(goal)));
            }
            for &next in &current.neighbours {
                let other = &navmesh.patches[next as usize];
                let entry = other.nearest(current.nearest(other.nearest(at)));
                let exit = current.nearest(entry);
                let cost = cost
                    + at.distance(exit) * cost_per_square(current)
                    + cost_per_square(other)
                    + (other.height - current.height).abs() * CLIMB_COST;
                let node = &mut self.nodes[next as usize];
                if cost < node.cost {
                    *node = Node { cost, at: entry, from: Some(NavPoint { patch, at: exit }) };
                    self.visited.push(next);
                    open.push(Reverse((cost.to_bits(), next)));
                }
            }
        }
        None
    }

    /// Returns the waypoints from the start to `goal`, by following predecessors backwards.
    fn waypoints(&self, goal: NavPoint) -> Vec<NavPoint> {
        let exits = std::iter::successors(Some(goal), |nav_point| {
            self.nodes[nav_point.patch as usize].from
        });
        let both = exits
            .flat_map(|exit| [exit, NavPoint { at: self.nodes[exit.patch as usize].at, ..exit }]);
        let mut waypoints = Vec::from_iter(both);
        waypoints.dedup();
        waypoints.reverse();
        waypoints
    }
}

/// Returns the cost of crossing one 10 cm grid square of a navigation-mesh rectangle, in metres of
/// level walking. Tight spaces and low ceilings cost more.
fn cost_per_square(patch: &Patch) -> f32 {
    NavMesh::SQUARE
        * match patch.clearance {
            Clearance::Roomy => 1.0,
            Clearance::Tight => 1.7,
            Clearance::Low => 4.0,
        }
}
