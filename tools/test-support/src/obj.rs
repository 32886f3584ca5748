//! Builds small scenes of rectangles with arbitrary materials and lights, as OBJ, MTL and glTF
//! files.

use crate::{Baked, settings_with_light};
use glam::{DQuat, DVec3};
use promenade_preprocess::{BakeSettings, Lamps, Light, Weather};
use serde_json::{Value, json};

/// A builder for a scene of rectangles. Each material is given as MTL statements separated by
/// semicolons, such as `Kd 1 1 1; Pr 0`.
#[derive(Clone, Default)]
pub struct Obj {
    /// The object name, material and corners of each rectangle.
    faces: Vec<(String, String, [DVec3; 4])>,
    /// The `KHR_lights_punctual` light and the glTF node of each light.
    lights: Vec<[Value; 2]>,
}

/// Returns settings for a draft-quality light bake in which only the model's own lights shine. The
/// bake adds no ceiling lamps and no sky.
pub fn model_lights_only() -> BakeSettings {
    let mut settings = settings_with_light(Light::Draft);
    (settings.lamps, settings.sky) = (Lamps::None, Weather::None);
    settings
}

impl Obj {
    /// Adds an axis-aligned rectangle. The corners must be equal on one axis, and the rectangle
    /// faces the positive direction of that axis.
    pub fn rectangle(mut self, material: &str, min: [f64; 3], max: [f64; 3]) -> Self {
        let (min, max) = (DVec3::from(min), DVec3::from(max));
        let axis = (0..3).find(|&axis| min[axis] == max[axis]).unwrap();
        let [u, v] = [1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3] * (max - min));
        self.faces.push((
            format!("Face{}", self.faces.len()),
            material.into(),
            [min, min + u, max, min + v],
        ));
        self
    }

    /// Adds an axis-aligned box whose faces point outward.
    pub fn block(mut self, material: &str, min: [f64; 3], max: [f64; 3]) -> Self {
        let name = format!("Block{}", self.faces.len());
        for (axis, is_low) in (0..6).map(|side| (side / 2, side % 2 == 0)) {
            let (mut from, mut to) = (min, max);
            (from[axis], to[axis]) =
                if is_low { (min[axis], min[axis]) } else { (max[axis], max[axis]) };
            self = self.rectangle(material, from, to);
            let face = self.faces.last_mut().unwrap();
            face.0.clone_from(&name);
            if is_low {
                face.2.reverse();
            }
        }
        self
    }

    /// Renames the rectangle or box that was added last.
    pub fn named(mut self, name: &str) -> Self {
        let last = self.faces.last().unwrap().0.clone();
        self.faces.iter_mut().filter(|face| face.0 == last).for_each(|face| face.0 = name.into());
        self
    }

    /// Adds a `KHR_lights_punctual` light that points down, tilted towards +x by `tilt` degrees.
    pub fn light(mut self, light: Value, position: [f64; 3], tilt: f64) -> Self {
        let rotation = DQuat::from_rotation_z(tilt.to_radians())
            * DQuat::from_rotation_x(-std::f64::consts::FRAC_PI_2);
        let extensions = json!({ "KHR_lights_punctual": { "light": self.lights.len() } });
        self.lights.push([
            light,
            json!({ "translation": position, "rotation": rotation, "extensions": extensions }),
        ]);
        self
    }

    /// Applies `transform` to the corners of every rectangle in the scene. Lights are not moved.
    pub fn moved(mut self, transform: impl Fn(DVec3) -> DVec3) -> Self {
        self.faces.iter_mut().for_each(|face| face.2 = face.2.map(&transform));
        self
    }

    /// Returns the names and contents of `model.obj`, `model.mtl` and `lights.gltf`.
    pub fn files(&self) -> [(&'static str, Vec<u8>); 3] {
        let (mut obj, mut mtl, mut last) =
            (String::from("mtllib model.mtl\n"), String::new(), ("", ""));
        for (name, material, corners) in &self.faces {
            let number = self.faces.iter().position(|face| face.1 == *material).unwrap();
            if std::mem::replace(&mut last, (name, material)) != (name, material) {
                obj += &format!("o {name}\nusemtl m{number}\n");
            }
            corners.iter().for_each(|DVec3 { x, y, z }| obj += &format!("v {x} {y} {z}\n"));
            obj += "f -4 -3 -2 -1\n";
            mtl += &format!("newmtl m{number}\n{}\n", material.replace("; ", "\n"));
        }
        let [lights, nodes] =
            [0, 1].map(|part| Vec::from_iter(self.lights.iter().map(|each| &each[part])));
        let gltf = json!({ "asset": { "version": "2.0" }, "nodes": nodes, "extensions": { "KHR_lights_punctual": { "lights": lights } } });
        [
            ("model.obj", obj.into()),
            ("model.mtl", mtl.into()),
            ("lights.gltf", gltf.to_string().into()),
        ]
    }

    /// Bakes the rectangles together with the lights, if there are any.
    pub fn bake(&self, settings: &BakeSettings) -> Baked {
        let files = self.files();
        let models = &["model.obj", "lights.gltf"][..1 + self.lights.len().min(1)];
        Baked::with_settings(
            &files.each_ref().map(|(name, bytes)| (*name, &bytes[..])),
            models,
            settings,
        )
    }
}

/// A diffuse material with an albedo of 0.7.
pub const WHITE: &str = "Kd 0.7 0.7 0.7";

/// Returns closed rooms, each 4 m square and 3 m high, in a row along x.
pub fn closed_rooms(count: u8) -> Obj {
    let shell = Obj::default().block(WHITE, [0.0; 3], [4.0 * f64::from(count), 3.0, 4.0]);
    (1..count)
        .map(|wall| 4.0 * f64::from(wall))
        .fold(shell, |rooms, x| rooms.block(WHITE, [x - 0.05, 0.0, 0.0], [x + 0.05, 3.0, 4.0]))
}

/// A perfect mirror material.
pub const MIRROR: &str = "Kd 1 1 1; Pm 1; Pr 0";

/// Returns a black material that emits the given linear colour.
pub fn emissive(colour: [u8; 3]) -> String {
    format!("Kd 0 0 0; Ke {} {} {}", colour[0], colour[1], colour[2])
}
