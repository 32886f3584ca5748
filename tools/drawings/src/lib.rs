//! Vector drawings of a world: exact views, turntables, cutaways, and the map of its cells.
//!
//! ```text
//! model ─▶ outside ─▶ scene ─┬▶ asp ──────────────▶ page, sheet
//!   └▶ storey ─▶ priority ─┘ └▶ exposure ─▶ shading ─▶ page, sheet
//! ```

mod asp;
mod beam;
mod drawing;
mod exposure;
mod map;
mod model;
mod outside;
mod page;
mod polygon;
mod priority;
mod scene;
mod segments;
mod shading;
mod sheet;
mod storey;
mod subject;
mod tree;
mod view;

pub use drawing::{Brief, DrawError, Drawing, MOST_SUNS, MOST_TRIANGLES, Style, draw};
pub use map::map;

/// What the editor, the tests and the benchmark use. It is no part of the interface.
#[doc(hidden)]
pub mod toolkit {
    pub use crate::asp::{Asp, Turning, strokes};
    pub use crate::model::{Colour, Part, read};
    pub use crate::priority::{Facet, Painting, Prism};
    pub use crate::scene::{Scene, Side};
    pub use crate::shading::{Suns, Wash};
    pub use crate::storey::{COARSE, LEAST_STOREY, SURROUNDINGS, floors, plot, prisms};
    pub use crate::view::View;
}
