//! The stored records of version 1. Fields are serialised by position, in the order written here.

use crate::file::stored::{Stored, stored_enum, stored_struct};
use serde::{Deserialize, Serialize};

stored_struct!(#[derive(Clone, Copy)] Bounds for crate::Bounds { min: [f32; 3], max: [f32; 3] });
stored_struct!(DBounds for crate::DBounds { min: [f64; 3], max: [f64; 3] });
stored_struct!(#[derive(Clone, Copy)] Plane for crate::Plane { normal: [f32; 3], offset: f32 });
stored_struct!(Split for crate::Split { plane: Plane, children: [u32; 2] });
stored_struct!(Tree for crate::Tree { splits: Vec<Split> });

stored_struct!(Siting for crate::Siting { origin: [f64; 3], yaw: f64 });
stored_struct!(Start for crate::Start { feet: [f32; 3], heading: f32 });
stored_struct!(Summary for crate::Summary {
    triangles: u64,
    portals: u64,
    cuttings: u64,
    caps: u64,
    occluding_objects: u64,
    occluding_area: f64,
    source_bounds: DBounds,
});

stored_struct!(Material for crate::Material {
    colour: [f32; 4],
    emission: [f32; 3],
    texture: Option<u32>,
    texture_colour: [f32; 4],
    alpha_mode: AlphaMode,
    unlit: bool,
    roughness: f32,
    is_mirror: bool,
});

#[derive(Serialize, Deserialize)]
pub enum AlphaMode {
    Opaque,
    Mask(f32),
    Blend,
}

impl Stored<crate::AlphaMode> for AlphaMode {
    fn store(value: &crate::AlphaMode) -> Self {
        match *value {
            crate::AlphaMode::Opaque => Self::Opaque,
            crate::AlphaMode::Mask { threshold } => Self::Mask(threshold),
            crate::AlphaMode::Blend => Self::Blend,
        }
    }

    fn load(self) -> crate::AlphaMode {
        match self {
            Self::Opaque => crate::AlphaMode::Opaque,
            Self::Mask(threshold) => crate::AlphaMode::Mask { threshold },
            Self::Blend => crate::AlphaMode::Blend,
        }
    }
}

stored_enum!(DoorState for crate::DoorState { Automatic, Open, Shut, Locked });
stored_struct!(Door for crate::Door {
    bounds: Bounds,
    through: [f32; 3],
    object: u32,
    state: DoorState,
});
stored_struct!(Room for crate::Room {
    name: String,
    long_name: String,
    storey: String,
    point: [f32; 3],
    height: f32,
    outline: Vec<Vec<[f32; 2]>>,
});
stored_struct!(Tour for crate::Tour { name: String, rooms: Vec<u32> });

stored_struct!(Sky for crate::Sky {
    zenith: [f32; 3],
    horizon: [f32; 3],
    below: [f32; 3],
    sun: [f32; 3],
});
stored_struct!(Lighting for crate::Lighting { sky: Sky, exposures: Vec<i16> });
stored_struct!(Mirror for crate::Mirror {
    plane: Plane,
    bounds: Bounds,
    is_two_sided: bool,
    tint: [f32; 3],
});

stored_struct!(IndexRange for crate::IndexRange { chunk: u32, first_index: u32, index_count: u32 });
stored_struct!(ProxyMesh for crate::ProxyMesh {
    table: u32,
    door: Option<u32>,
    coarse: IndexRange,
    coarsest: Option<IndexRange>,
});

stored_struct!(Hinge for crate::Hinge { point: [f32; 3], turns_left: bool });
stored_struct!(Motion for crate::DoorMotion { door: u32, hinge: Option<Hinge> });
stored_struct!(LightmapRef for crate::LightmapRef { chunk: u32, first_word: u32 });
stored_struct!(Cluster for crate::Cluster {
    id: u32,
    object: Option<u32>,
    material: u32,
    chunk: u32,
    first_index: u32,
    index_count: u32,
    transform: [f32; 12],
    bounds: Bounds,
    layer: u8,
    motion: Option<Motion>,
    light: Option<LightmapRef>,
    mirror: Option<u32>,
});

stored_enum!(Clearance for crate::Clearance { Roomy, Tight, Low });
stored_struct!(Patch for crate::Patch {
    min: [i32; 2],
    max: [i32; 2],
    height: f32,
    clearance: Clearance,
    neighbours: Vec<u32>,
});
stored_struct!(NavPoint for crate::NavPoint { patch: u32, at: [f32; 2] });
stored_struct!(NavMesh for crate::NavMesh {
    patches: Vec<Patch>,
    destinations: Vec<Option<NavPoint>>,
});

stored_enum!(Wrap for crate::Wrap { Repeat, Mirror, Clamp });

/// A texture with all its mipmap levels, as BC7 blocks.
#[derive(Serialize, Deserialize)]
pub struct Texture {
    width: u32,
    height: u32,
    wrap: [Wrap; 2],
    blocks: Vec<u8>,
}

impl Stored<crate::Texture> for Texture {
    fn store(&crate::Texture { width, height, wrap, ref bytes, .. }: &crate::Texture) -> Self {
        Self { width, height, wrap: Stored::store(&wrap), blocks: bytes.clone() }
    }

    fn load(self) -> crate::Texture {
        let Self { width, height, wrap, blocks: mut bytes } = self;
        bytes.shrink_to_fit();
        crate::Texture { width, height, wrap: wrap.load(), encoding: crate::Encoding::Bc7, bytes }
    }
}
