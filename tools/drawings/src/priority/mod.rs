//! Egyed, "Theoretical Results on the Priority Approach to Hidden-Surface Removal" (1988): an order in
//! which upright prisms can be painted, each over those before it.
//!
//! Where we depart from the paper: prisms may overlap, and are united first; their sides are upright; the
//! tree holds convex columns, and not their faces; and an interval is swept when a view first enters it.
//!
//! ```text
//! union ─▶ column ─▶ cuts ─▶ slab, each with its order ─▶ facets
//! ```

mod column;
mod cuts;
mod order;
mod painting;
mod slab;
mod union;

pub use column::{Prism, raised};
pub use painting::Painting;
pub use slab::{Facet, facets_of_apart};
pub use union::{apart, stack};

#[cfg(test)]
mod tests;
