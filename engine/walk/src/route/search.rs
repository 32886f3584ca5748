//! Dijkstra's search (1959) over the patches, which finds the nearest of many rooms as cheaply as
//! one. A patch is entered once, at the square nearest to where the one before was.

use glam::Vec2;
use promenade_world::{Footing, Patch, Place, Walkways};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// What a metre up or down costs, in metres on the level. It also keeps a route off low furniture.
const CLIMBING: f32 = 6.0;

#[derive(Clone, Copy)]
struct Visit {
    cost: f32,
    at: Vec2,
    /// The square that it was entered from.
    from: Option<Place>,
}

const UNVISITED: Visit = Visit { cost: f32::INFINITY, at: Vec2::ZERO, from: None };

pub struct Search {
    visits: Vec<Visit>,
    visited: Vec<u32>,
}

impl Search {
    pub fn new(ways: &Walkways) -> Self {
        Self { visits: vec![UNVISITED; ways.patches.len()], visited: Vec::new() }
    }

    /// The nearest goal's number, and the corners of a way there. Each is in sight of the next.
    pub fn nearest(
        &mut self,
        ways: &Walkways,
        start: Place,
        goals: impl DoubleEndedIterator<Item = (u32, Place)>,
    ) -> Option<(u32, Vec<Place>)> {
        let goals =
            HashMap::<u32, (u32, Place)>::from_iter(goals.rev().map(|goal| (goal.1.patch, goal)));
        self.visited.drain(..).for_each(|patch| self.visits[patch as usize] = UNVISITED);
        self.visits[start.patch as usize] = Visit { cost: 0.0, at: start.at, from: None };
        self.visited.push(start.patch);
        // The bits of a positive float are in its order.
        let mut waiting = BinaryHeap::from([Reverse((0, start.patch))]);
        while let Some(Reverse((bits, patch))) = waiting.pop().filter(|_| !goals.is_empty()) {
            let (own, Visit { cost, at, .. }) =
                (&ways.patches[patch as usize], self.visits[patch as usize]);
            if bits != cost.to_bits() {
                continue;
            }
            if let Some(&(number, goal)) = goals.get(&patch) {
                return Some((number, self.corners(goal)));
            }
            for &next in &own.neighbours {
                let other = &ways.patches[next as usize];
                let entry = other.nearest(own.nearest(other.nearest(at)));
                let exit = own.nearest(entry);
                let cost = cost
                    + at.distance(exit) * toll(own)
                    + toll(other)
                    + (other.height - own.height).abs() * CLIMBING;
                let visit = &mut self.visits[next as usize];
                if cost < visit.cost {
                    *visit = Visit { cost, at: entry, from: Some(Place { patch, at: exit }) };
                    self.visited.push(next);
                    waiting.push(Reverse((cost.to_bits(), next)));
                }
            }
        }
        None
    }

    fn corners(&self, goal: Place) -> Vec<Place> {
        let exits =
            std::iter::successors(Some(goal), |place| self.visits[place.patch as usize].from);
        let both = exits
            .flat_map(|exit| [exit, Place { at: self.visits[exit.patch as usize].at, ..exit }]);
        let mut corners = Vec::from_iter(both);
        corners.dedup();
        corners.reverse();
        corners
    }
}

/// For each square that is crossed.
fn toll(patch: &Patch) -> f32 {
    Walkways::SQUARE
        * match patch.footing {
            Footing::Roomy => 1.0,
            Footing::Tight => 1.7,
            Footing::Low => 4.0,
        }
}
