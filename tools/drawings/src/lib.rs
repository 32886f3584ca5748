//! Vector drawings of a world, made with no graphics card.
//!
//! [`draw`] makes what a [`Brief`] asks for: an exact view in lines or shaded, a cutaway of a storey, or a turntable.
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
//! A [`Painting`] keeps [`Prism`]s in an order to paint them in, while they move and the view turns.

// `subject` runs the steps before `scene`, and `drawing` the rest.
//
// model ─┬─▶ outside ─▶ scene ─┬▶ asp ────────────────┬▶ page, sheet
//        │      ▲              └▶ exposure ─▶ shading ┘
//        ├─▶ storey ─▶ priority ─▶ sheet
//        └─▶ map

mod asp;
mod beam;
mod brief;
mod drawing;
mod error;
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

pub use brief::{Brief, Style};
pub use drawing::{Drawing, draw};
pub use error::DrawError;
pub use model::Colour;
pub use priority::{Facet, Painting, Prism};

// For the program alone.
#[doc(hidden)]
pub use {error::MAX_TRIANGLES, map::map};

/// What the editor, the tests and the benchmark use. It is no part of the interface.
#[doc(hidden)]
pub mod toolkit {
    pub use crate::asp::{Asp, Turning, strokes};
    pub use crate::model::{Colour, Part, read};
    pub use crate::priority::{Painting, Prism};
    pub use crate::scene::{Scene, Side};
    pub use crate::shading::{Suns, Wash};
    pub use crate::storey::{COARSE, MIN_STOREY, SURROUNDINGS, floors, plot, prisms};
    pub use crate::view::View;
}
