//! Tests the glTF and OBJ importers on the variations that real exporters write.

use glam::DVec3;
use promenade_test_support::buildings::hall;
use promenade_test_support::gltf::{embedded_buffer, square};
use promenade_test_support::surface::{assert_surface, model_triangles};
use promenade_test_support::{Baked, can_bake, png};
use promenade_world::{AlphaMode, ChunkKind, DBounds};
use serde_json::{Value, json};

fn baked(document: &Value) -> Baked {
    Baked::from_files(&[("model.gltf", document.to_string().as_bytes())])
}

#[test]
fn centimetre_precision_survives_map_coordinates_nested_nodes_and_a_negative_scale() {
    let world = baked(&square(json!([
        { "translation": [512_000.25, 310.0, -5_403_000.01], "children": [1, 2] },
        { "name": "Panel", "mesh": 0, "scale": [0.01, 2.0, 1.0] },
        { "mesh": 0, "scale": [-1.0, 1.0, 1.0], "translation": [0.0, 0.0, -0.01] },
    ])));
    assert_eq!(world.objects, ["Panel", "node 2"]);
    assert_surface(
        &world,
        1.02,
        [511_999.25, 310.0, -5_403_000.02],
        [512_000.26, 312.0, -5_403_000.01],
    );
}

#[test]
fn an_outlier_far_from_the_building_does_not_reduce_its_precision() {
    let far = |x: f64| json!({ "mesh": 0, "translation": [500_000.0 + x, 0.0, 5_000_000.0] });
    let world = baked(&square(json!([{ "mesh": 0 }, far(0.0), far(1.0), far(2.001)])));
    let near: Vec<DVec3> =
        model_triangles(&world).concat().into_iter().filter(|corner| corner.x > 9.0).collect();
    assert!((DBounds::around(near).size().x - 3.001).abs() < 1e-4);
}

#[test]
fn quantised_and_meshopt_compressed_positions_are_restored() {
    let corners: [[i16; 4]; 4] =
        [[0, 0, 0, 0], [32_767, 0, 0, 0], [0, -32_767, 0, 0], [32_767, -32_767, 0, 0]];
    let packed = meshopt::encode_vertex_buffer(&corners).unwrap();
    let mut document = square(json!([{ "mesh": 0, "scale": [2.0, 3.0, 1.0] }]));
    document["extensionsRequired"] = json!(["EXT_meshopt_compression", "KHR_mesh_quantization"]);
    document["buffers"] = json!([embedded_buffer(&packed), { "byteLength": 32 }]);
    document["accessors"][0] = json!({ "bufferView": 0, "componentType": 5122, "normalized": true, "count": 4, "type": "VEC3" });
    document["bufferViews"][0] = json!({
        "buffer": 1, "byteLength": 32, "byteStride": 8,
        "extensions": { "EXT_meshopt_compression": {
            "buffer": 0, "byteLength": packed.len(), "byteStride": 8, "count": 4, "mode": "ATTRIBUTES",
        } },
    });
    assert_surface(&baked(&document), 6.0, [0.0, -3.0, 0.0], [2.0, 0.0, 0.0]);
}

#[test]
fn transmissive_and_translucent_materials_are_blended_but_not_those_with_full_alpha() {
    let transmissive =
        json!({ "extensions": { "KHR_materials_transmission": { "transmissionFactor": 1 } } });
    let tinted = json!({ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [1, 1, 1, 0.4] } });
    let mut document = square(json!([{ "mesh": 0 }]));
    document["materials"] = json!([transmissive, tinted, { "alphaMode": "BLEND" }]);
    let alpha_modes: Vec<_> =
        baked(&document).index().materials.iter().map(|material| material.alpha_mode).collect();
    assert_eq!(alpha_modes[..3], [AlphaMode::Blend, AlphaMode::Blend, AlphaMode::Opaque]);
}

#[test]
fn changing_any_one_number_or_byte_of_a_model_does_not_panic() {
    let (glb, mut random) = (hall([4.0, 4.0]).glb(), fastrand::Rng::with_seed(1));
    let text = square(json!([{ "mesh": 0, "children": [1], "scale": [1, 2, 3] }, { "mesh": 0 }]))
        .to_string();
    let obj = "v 0 0 0\nv 4 0 0\nv 4 3 0\nv 0 3 1\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 4/1/1\nf 1 2 4\n";
    let mut cases = Vec::new();
    for (name, text) in [("model.gltf", text.as_str()), ("model.obj", obj)] {
        for (at, _) in text.match_indices(|letter: char| letter.is_ascii_digit()) {
            let changed = ["0", "7", "-1", "4000000000", "1e300", "1e-300"]
                .map(|new| format!("{}{new}{}", &text[..at], &text[at + 1..]));
            cases.extend(changed.map(|text| (name, text.into_bytes())));
        }
    }
    cases.extend((0..300).map(|_| {
        let (mut bytes, at) = (glb.clone(), random.usize(..glb.len()));
        bytes[at] = random.u8(..);
        ("model.glb", bytes)
    }));
    let successes = cases.iter().filter(|(name, bytes)| can_bake(name, bytes)).count();
    assert!((100..cases.len() - 100).contains(&successes));
}

#[test]
fn an_obj_from_windows_keeps_its_concave_face_its_name_and_its_texture() {
    let obj = "mtllib My House.mtl\r\no T\u{fc}r\r\nv 2 1 0\r\nv 1 1 0\r\nv 1 2 0\r\nv 0 2 0\r\nv 0 0 0\r\nv 2 0 0\r\nvt 0 0\r\n\
               usemtl oak\r\nf 1/1 2/1 3/1 \\\r\n4/1 5/1 6/1\r\nusemtl pane\r\nf -5 -4 -6\r\n";
    let mtl =
        "newmtl oak\r\nmap_Kd -s 1 1 1 C:\\Users\\Public\\Old Oak.PNG\r\nnewmtl pane\r\nd 0.3\r\n";
    let legacy: Vec<u8> = obj.chars().map(|letter| letter as u8).collect();
    let picture = png(image::RgbImage::new(3, 5));
    let world = Baked::from_files(&[
        ("house.obj", &legacy),
        ("My House.mtl", mtl.as_bytes()),
        ("old oak.png", &picture),
    ]);
    assert_surface(&world, 3.5, [0.0; 3], [2.0, 2.0, 0.0]);
    let index = world.index();
    assert_eq!((&world.objects[..], index.doors.len()), (&["Tür".to_owned()][..], 1));
    assert_eq!(index.chunks[index.materials[0].texture.unwrap() as usize].kind, ChunkKind::Texture);
    assert_eq!(index.materials[1].alpha_mode, AlphaMode::Blend);
}

#[test]
fn polylines_and_degenerate_faces_in_an_obj_are_ignored() {
    let obj = "v 0 0 0\nv 4 0 0\nv 4 3 0\nv 0 3 0\nv 0 0 2\nl 1 2 3 4\nf\nf 1 2\nf 1 2 5\n";
    let baked = Baked::from_files(&[("model.obj", obj.as_bytes())]);
    assert_surface(&baked, 4.0, [0.0; 3], [4.0, 0.0, 2.0]);
}

#[test]
fn a_folder_named_in_the_wrong_case_is_found() {
    let baked = Baked::from_files(&[
        ("model.obj", b"mtllib m.mtl\nusemtl a\nv 0 0 0\nv 4 0 0\nv 4 3 0\nf 1 2 3\n"),
        ("m.mtl", b"newmtl a\nmap_Kd Maps\\Oak.png\n"),
        ("maps/oak.png", &png(image::RgbImage::new(2, 2))),
    ]);
    assert!(baked.index().materials[0].texture.is_some());
}

/// Adds a float accessor that has its own buffer, and returns the accessor's index.
fn add_floats(document: &mut Value, kind: &str, count: usize, numbers: &[f32]) -> usize {
    let bytes = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
    let view = add_view(document, &bytes);
    push(
        document,
        "accessors",
        json!({ "bufferView": view, "componentType": 5126, "count": count, "type": kind }),
    )
}

/// Adds a buffer and a view of all of it, and returns the view's index.
fn add_view(document: &mut Value, bytes: &[u8]) -> usize {
    let buffer = push(document, "buffers", embedded_buffer(bytes));
    push(document, "bufferViews", json!({ "buffer": buffer, "byteLength": bytes.len() }))
}

/// Appends an item to one of the document's top-level arrays, and returns the item's index.
fn push(document: &mut Value, list: &str, item: Value) -> usize {
    let list = document[list].as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

#[test]
fn a_sparse_accessor_replaces_vertices_of_a_triangle_fan() {
    let mut document = square(json!([{ "mesh": 0 }]));
    let corners = [3.0_f32, 2.0, 0.0, 0.0, 2.0, 0.0].map(f32::to_le_bytes);
    let (indices, values) =
        (add_view(&mut document, &[2, 3]), add_view(&mut document, corners.as_flattened()));
    document["accessors"][0]["sparse"] = json!({
        "count": 2, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values },
    });
    document["meshes"][0]["primitives"][0]["mode"] = json!(6);
    assert_surface(&baked(&document), 4.0, [0.0; 3], [3.0, 2.0, 0.0]);
}

#[test]
fn instances_are_placed_inside_their_node() {
    let mut document = square(json!([{ "mesh": 0, "translation": [0, 0, 5] }]));
    let half = 0.5_f32.sqrt();
    let attributes = json!({
        "TRANSLATION": add_floats(&mut document, "VEC3", 2, &[0.0, 0.0, 0.0, 4.0, 0.0, 0.0]),
        "ROTATION": add_floats(&mut document, "VEC4", 2, &[0.0, 0.0, 0.0, 1.0, 0.0, half, 0.0, half]),
        "SCALE": add_floats(&mut document, "VEC3", 2, &[1.0, 1.0, 1.0, 2.0, 3.0, 1.0]),
    });
    document["nodes"][0]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": attributes } });
    document["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    assert_surface(&baked(&document), 7.0, [0.0, 0.0, 3.0], [4.0, 3.0, 5.0]);
}

#[test]
fn a_texture_transform_scales_then_rotates_then_translates() {
    let mut document = square(json!([{ "mesh": 0 }]));
    let uvs = add_floats(&mut document, "VEC2", 4, &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
    let transform =
        json!({ "scale": [2, 3], "rotation": std::f64::consts::FRAC_PI_2, "offset": [0.25, 0.5] });
    let texture = json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } });
    document["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] = json!(uvs);
    document["meshes"][0]["primitives"][0]["material"] = json!(0);
    document["materials"] = json!([{ "pbrMetallicRoughness": { "baseColorTexture": texture } }]);
    document["textures"] = json!([{ "source": 0 }]);
    document["images"] =
        json!([{ "uri": embedded_buffer(&png(image::RgbImage::new(2, 2)))["uri"] }]);

    let world = baked(&document);
    let draws = world.all_draws(&[]);
    let cluster = draws.iter().find(|draw| draw.cluster.object.is_some()).unwrap().cluster;
    let textured =
        world.world.geometry(cluster.chunk).unwrap().vertices.iter().map(|vertex| vertex.uv);
    let uvs = Vec::from_iter(
        textured.map(|uv| (glam::Vec2::from(uv) * 100.0).round().as_ivec2().to_array()),
    );
    for corner in [[25, 50], [25, -150], [325, 50], [325, -150]] {
        assert!(uvs.contains(&corner), "{corner:?} in {uvs:?}");
    }
}
