//! Maintains a back-to-front order of prisms while the view rotates and prisms are added or
//! removed.

use super::column::Prism;
use super::slab::{self, Facet, Slab};
use super::union;
use crate::shading::Suns;
use crate::view::View;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A set of prisms, kept in back-to-front order for an orthographic view from above or from the
/// side.
///
/// Angles are in radians. An azimuth of 0 looks along −Z, and π/2 looks along −X.
pub struct Painting {
    pub(super) prisms: BTreeMap<usize, Prism>,
    next_number: usize,
    /// The identifiers of the prisms that overlap a prism added after them. The shared volume was
    /// cut out of the later prism, so removing one of these means cutting and sorting all prisms
    /// again.
    overlapped: BTreeSet<usize>,
    pub(super) slabs: Vec<Slab>,
    pub(super) azimuth: f64,
}

impl Painting {
    /// Sorts `prisms` for a view at `azimuth`, and numbers them from 0. Where two prisms overlap,
    /// the shared volume belongs to the earlier one.
    pub fn new(prisms: Vec<Prism>, azimuth: f64) -> Self {
        let (next_number, prisms) = (prisms.len(), prisms.into_iter().enumerate().collect());
        let mut painting =
            Self { prisms, next_number, overlapped: BTreeSet::new(), slabs: Vec::new(), azimuth };
        painting.rebuild();
        painting
    }

    /// Makes the prisms disjoint, cuts them into horizontal layers and sorts each layer from
    /// scratch.
    fn rebuild(&mut self) {
        let (numbers, prisms): (Vec<usize>, Vec<&Prism>) = self.prisms.iter().unzip();
        let remainders = union::subtract_earlier(&prisms);
        let overlapped = remainders.iter().flat_map(|(_, earlier)| earlier);
        self.overlapped = overlapped.map(|&earlier| numbers[earlier]).collect();
        let columns = remainders.iter().zip(&numbers).flat_map(|((pieces, _), &number)| {
            pieces.iter().flat_map(move |piece| piece.columns(number))
        });
        self.slabs = slab::slabs(columns.collect(), self.azimuth);
    }

    /// Rotates the view. The prisms are sorted again only if the rotation passes an azimuth at
    /// which one of their sides is edge-on.
    pub fn turn_to(&mut self, azimuth: f64) {
        self.azimuth = azimuth;
        self.slabs.iter_mut().for_each(|slab| slab.tree.turn_to(azimuth));
    }

    /// Adds a prism to the back-to-front order and returns its identifying number. This usually
    /// takes linear time. If its footprint overlaps another prism's, all prisms may have to be
    /// sorted again.
    pub fn insert(&mut self, prism: Prism) -> usize {
        let number = self.next_number;
        let columns = prism.columns(number);
        self.prisms.insert(number, prism);
        self.next_number += 1;
        for column in columns.into_iter().map(Arc::new) {
            let slabs = Vec::from_iter(
                self.slabs.iter_mut().filter(|slab| column.overlaps_heights(slab.heights)),
            );
            let mut others = slabs.iter().flat_map(|slab| slab.tree.columns());
            if others.any(|other| other.overlaps(&column)) {
                self.rebuild();
                break;
            }
            slabs.into_iter().for_each(|slab| slab.tree.insert(column.clone(), self.azimuth));
        }
        number
    }

    /// Removes the prism with this number, if it exists. This takes linear time, unless a prism
    /// that was added later overlaps it, in which case all prisms are sorted again.
    pub fn remove(&mut self, number: usize) {
        self.prisms.remove(&number);
        if self.overlapped.contains(&number) {
            self.rebuild();
        } else {
            self.slabs.iter_mut().for_each(|slab| slab.tree.remove(number));
        }
    }

    /// Returns the front-facing polygons from back to front, lit from over the viewer's shoulder.
    ///
    /// `elevation` is the angle by which the view looks down from the horizontal, from 0 to π/2.
    pub fn facets(&self, elevation: f64) -> Vec<Facet> {
        let view = View { azimuth: self.azimuth, elevation };
        slab::facets(&self.slabs, &Suns::new(&[view.default_sun()]), view)
    }
}
