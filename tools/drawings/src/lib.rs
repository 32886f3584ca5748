//! Orthographic vector drawings of a world, computed on the CPU.
//!
//! [`draw`] produces a hidden-line or shaded view, a cutaway of one storey, or an interactive
//! turntable page. A [`Brief`] holds the options.
//!
//! ```no_run
//! # use promenade_model as promenade_preprocess;
//! use promenade_drawings::{Brief, Style, draw};
//! use promenade_preprocess::Silent;
//! use promenade_world::WorldFile;
//!
//! let mut file = WorldFile::open(std::path::Path::new("house.walk"))?;
//! let mut brief = Brief::default();
//! brief.style = Style::Shaded;
//! std::fs::write("house.svg", draw(&mut file, &brief, &Silent)?.text)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Painting`] keeps vertical [`Prism`]s sorted back to front for the painter's algorithm, while
//! prisms are added and removed and the view rotates.

// Data flows as below. `content` runs the steps before `brep`, and `drawing` runs the rest.
//
// model ─┬─▶ budget ─▶ brep ─┬▶ asp ───────────────────┬▶ page, svg_drawing
//        │      ▲            └▶ visibility ─▶ shading ─┘
//        ├─▶ storey ─▶ priority ─▶ svg_drawing
//        └─▶ map

mod asp;
mod box_tree;
mod brep;
mod budget;
mod content;
mod drawing;
mod error;
mod map;
mod model;
mod options;
mod page;
mod polygon;
mod priority;
mod segments;
mod shading;
mod shaft;
mod storey;
mod svg_drawing;
mod view;
mod visibility;

pub use drawing::{Drawing, draw};
pub use error::DrawError;
pub use model::Colour;
pub use options::{Brief, Style};
pub use priority::{Facet, Painting, Prism};

// Only the `promenade` program uses these.
#[doc(hidden)]
pub use {error::MAX_TRIANGLES, map::map};

/// Internals that the editor, the tests and the benchmark use. They are not a stable API.
#[doc(hidden)]
pub mod toolkit {
    pub use crate::asp::{Asp, AspPlayer, strokes};
    pub use crate::brep::{Brep, FaceSide};
    pub use crate::map::section;
    pub use crate::model::{Colour, Part, read};
    pub use crate::priority::{Painting, Prism};
    pub use crate::shading::{ShadedRegion, Suns};
    pub use crate::storey::{
        COARSE_LEVELS, MIN_STOREY_HEIGHT, SURROUNDINGS, floors, plot, prisms, storey_at,
    };
    pub use crate::view::View;
}
