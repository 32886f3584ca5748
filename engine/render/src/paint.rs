use glam::Vec3;
use promenade_world::{AlphaMode, Cluster, Index, Material, Sky};

/// What a frame's surfaces are painted with.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Paint {
    #[default]
    Materials,
    /// Red is the object's number, negated and less one, which no sky is. Glass is solid.
    Numbers,
    /// Black glass of [`FILM_OPACITY`], so that how much sky is left tells how many layers there are.
    Films,
}

pub const FILM_OPACITY: f32 = 0.125;

/// Where no light is baked.
pub const SKY: Vec3 = Vec3::new(0.46, 0.64, 0.88);

impl Paint {
    /// A picture is cleared to this.
    pub const PLAIN_SKY: Sky = Sky { zenith: SKY, horizon: SKY, below: SKY, sun: Vec3::ZERO };

    pub fn sky(self, index: &Index) -> Sky {
        let lighting = index.lighting.as_ref().filter(|_| self == Self::Materials);
        lighting.map_or(Self::PLAIN_SKY, |lighting| lighting.sky)
    }

    pub fn over(self, material: &Material, cluster: &Cluster) -> Material {
        let number = cluster.object.map_or(0.0, |object| -1.0 - object as f32);
        let plain = Material {
            colour: [0.0, 0.0, 0.0, 1.0],
            emission: [number, 0.0, 0.0],
            texture: None,
            ..*material
        };
        match (self, material.alpha_mode) {
            (Self::Materials, _) => *material,
            (Self::Numbers, AlphaMode::Mask { .. }) => Material {
                colour: [0.0, 0.0, 0.0, material.colour[3]],
                texture: material.texture,
                ..plain
            },
            (Self::Numbers, _) => plain,
            (Self::Films, _) => Material {
                colour: [0.0, 0.0, 0.0, FILM_OPACITY],
                emission: [0.0; 3],
                alpha_mode: AlphaMode::Blend,
                ..plain
            },
        }
    }
}
