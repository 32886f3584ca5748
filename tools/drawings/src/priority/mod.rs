//! Sorts vertical prisms back to front for the painter's algorithm, following Egyed, "Theoretical
//! Results on the Priority Approach to Hidden-Surface Removal" (1988).
//!
//! Where we depart from the paper:
//! - Prisms may overlap, and are made disjoint first.
//! - The sides of a prism are always vertical.
//! - The dominance tree holds convex columns instead of their faces.
//! - The tree for an interval of azimuths is built only when the view enters that interval.
//!
//! ```text
//! union ─▶ column ─▶ cuts ─▶ slab, each with a dominance tree ─▶ facets
//! ```

mod column;
mod cuts;
mod dominance_tree;
mod painting;
mod slab;
mod union;

pub use column::{Prism, at_height};
pub use painting::Painting;
pub use slab::{Facet, facets_of_disjoint};
pub use union::{make_disjoint, push_layer};

#[cfg(test)]
mod tests;
