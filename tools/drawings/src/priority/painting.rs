//! Keeps the slabs in order while the view turns, and prisms come and go.

use super::column::Prism;
use super::slab::{self, Facet, Slab};
use super::union;
use crate::shading::Suns;
use crate::view::View;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Prisms, kept in painter's order for an orthographic view from above or from the side.
///
/// Its angles are in radians. An azimuth of 0 looks along −Z, and a quarter of a turn along −X.
pub struct Painting {
    pub(super) prisms: BTreeMap<usize, Prism>,
    next_number: usize,
    /// Those that a later prism has given way to.
    overlapped: BTreeSet<usize>,
    pub(super) slabs: Vec<Slab>,
    pub(super) azimuth: f64,
}

impl Painting {
    /// The prisms are numbered from 0. Where two overlap, the first has the space.
    pub fn new(prisms: Vec<Prism>, azimuth: f64) -> Self {
        let (next_number, prisms) = (prisms.len(), prisms.into_iter().enumerate().collect());
        let mut painting =
            Self { prisms, next_number, overlapped: BTreeSet::new(), slabs: Vec::new(), azimuth };
        painting.cut();
        painting
    }

    fn cut(&mut self) {
        let (numbers, prisms): (Vec<usize>, Vec<&Prism>) = self.prisms.iter().unzip();
        let united = union::united(&prisms);
        let overlapped = united.iter().flat_map(|(_, earlier)| earlier);
        self.overlapped = overlapped.map(|&earlier| numbers[earlier]).collect();
        let columns = united.iter().zip(&numbers).flat_map(|((pieces, _), &number)| {
            pieces.iter().flat_map(move |piece| piece.columns(number))
        });
        self.slabs = slab::slabs(columns.collect(), self.azimuth);
    }

    /// It orders them afresh only if a side has been edge-on since the last azimuth.
    pub fn turn_to(&mut self, azimuth: f64) {
        self.azimuth = azimuth;
        self.slabs.iter_mut().for_each(|slab| slab.order.turn_to(azimuth));
    }

    /// Gives its number. It takes linear time, unless the prism overlaps another or needs a new cut.
    pub fn insert(&mut self, prism: Prism) -> usize {
        let number = self.next_number;
        let columns = prism.columns(number);
        self.prisms.insert(number, prism);
        self.next_number += 1;
        for column in columns.into_iter().map(Arc::new) {
            let own =
                Vec::from_iter(self.slabs.iter_mut().filter(|slab| column.reaches(slab.heights)));
            let mut others = own.iter().flat_map(|slab| slab.order.columns());
            if others.any(|other| other.overlaps(&column)) {
                self.cut();
                break;
            }
            own.into_iter().for_each(|slab| slab.order.insert(column.clone(), self.azimuth));
        }
        number
    }

    /// Takes away the prism with this number, if there is one. It takes linear time, unless another had given way to it.
    pub fn remove(&mut self, number: usize) {
        self.prisms.remove(&number);
        if self.overlapped.contains(&number) {
            self.cut();
        } else {
            self.slabs.iter_mut().for_each(|slab| slab.order.remove(number));
        }
    }

    /// In the order to paint them in, lit from over the viewer's shoulder.
    ///
    /// The elevation is the angle down from level, from 0 to a quarter of a turn.
    pub fn facets(&self, elevation: f64) -> Vec<Facet> {
        let view = View { azimuth: self.azimuth, elevation };
        slab::facets(&self.slabs, &Suns::new(&[view.usual_sun()]), view)
    }
}
