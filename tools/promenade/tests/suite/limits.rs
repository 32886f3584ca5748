//! Tests that small files that claim to be huge are rejected within limits on memory and CPU time,
//! and that a model cannot read files that were not sent with it.

use crate::support::program::{
    PROGRAM, assert_contains_all, assert_fails, bake_in, in_folder, promenade,
};
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{folder_with, png};
use serde_json::{Value, json};
use std::io::Write;
use std::path::Path;
use std::process::Command;

/// Returns a command that runs the program with limits of 1 GB of memory and 20 s of CPU time.
/// Exceeding either limit ends the program with a signal.
fn capped(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new("prlimit");
    command.args(["--data=1000000000", "--cpu=20", PROGRAM]).env("RAYON_NUM_THREADS", "2");
    in_folder(command, folder, arguments)
}

/// A data URI that holds the three positions of one triangle.
const TRIANGLE: &str =
    "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAQAAAAAAAAAAAAAAAAAAAgEAAAAAA";

/// Returns a glTF file of one triangle, after `change` has edited its JSON.
fn gltf(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": 36, "uri": TRIANGLE }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "nodes": [{ "mesh": 0 }],
        "scenes": [{ "nodes": [0] }],
    });
    change(&mut document);
    document.to_string().into_bytes()
}

/// Returns a DXF file of `depth` blocks, each of which inserts the previous block `copies` times.
fn nested_blocks(depth: usize, copies: usize) -> Vec<u8> {
    let insert = |block: usize| format!("0\nINSERT\n8\nWALL\n2\nB{block}\n10\n1\n20\n1\n");
    let blocks = (0..depth).map(|block| {
        let content = if block == 0 {
            "0\nLINE\n8\nWALL\n10\n0\n20\n0\n11\n5\n21\n0\n".into()
        } else {
            insert(block - 1).repeat(copies)
        };
        format!("0\nBLOCK\n2\nB{block}\n10\n0\n20\n0\n{content}0\nENDBLK\n")
    });
    format!(
        "0\nSECTION\n2\nBLOCKS\n{}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n",
        String::from_iter(blocks),
        insert(depth - 1)
    )
    .into_bytes()
}

/// Returns a small ZIP archive whose headers claim that its model is 5 GB long.
fn zip_bomb() -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("a.ifc", zip::write::SimpleFileOptions::default().large_file(true)).unwrap();
    archive.write_all(&[b' '; 0x12345]).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    while let Some(size) = bytes.windows(8).position(|run| run == 0x12345_u64.to_le_bytes()) {
        bytes[size..][..8].copy_from_slice(&5_000_000_000_u64.to_le_bytes());
    }
    bytes
}

#[test]
fn files_past_a_limit_are_rejected_quickly_and_in_little_memory() {
    let doubling = gltf(|document| {
        let nodes =
            (1..60).map(|next| json!({ "children": [next, next] })).chain([json!({ "mesh": 0 })]);
        document["nodes"] = nodes.collect();
    });
    let overlapping = gltf(|document| {
        document["buffers"][0] = json!({ "byteLength": 1_000_000, "uri": "a.bin" });
        document["bufferViews"] =
            json!(vec![json!({ "buffer": 0, "byteLength": 1_000_000 }); 5000]);
    });
    let instanced = gltf(|document| {
        document["buffers"][0] = json!({ "byteLength": 1_000_000, "uri": "a.bin" });
        (document["bufferViews"][0]["byteLength"], document["accessors"][0]["count"]) =
            (1_000_000.into(), 75_000.into());
        document["nodes"] = json!(vec![json!({ "mesh": 0 }); 5000]);
        document["scenes"][0]["nodes"] = (0..5000).collect();
    });
    let cases = [
        (
            "count.gltf",
            gltf(|document| document["accessors"][0]["count"] = 90_000_000.into()),
            "broken",
        ),
        (
            "bare.gltf",
            gltf(|document| {
                document["accessors"][0] =
                    json!({ "componentType": 5126, "count": 4_000_000_000_u64, "type": "VEC3" })
            }),
            "over the limit",
        ),
        ("doubling.gltf", doubling, "two parents"),
        ("overlapping.gltf", overlapping, "4 GB"),
        ("instanced.gltf", instanced, "100 million triangles"),
        (
            "deep.gltf",
            format!("{{\"nodes\":{}", "[".repeat(100_000)).into_bytes(),
            "not valid glTF",
        ),
        ("deep.toml", format!("model = {}", "[".repeat(100_000)).into_bytes(), "line 1"),
        ("deep.dxf", nested_blocks(200, 1), "64"),
        ("wide.dxf", nested_blocks(30, 10), "30 million"),
        ("bomb.ifczip", zip_bomb(), "4 GB"),
    ];
    let folder = folder_with(&[("a.bin", &[0; 1_000_000])]);
    for (name, bytes, cause) in cases {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_fails(
            &mut capped(folder.path(), &format!("bake {name} -o out.walk")),
            1,
            &[name, cause],
        );
    }
    for (name, arguments) in [
        ("long.obj", "bake long.obj -o out.walk"),
        ("long.toml", "bake long.toml -o out.walk"),
        ("long.toml", "doctor --config long.toml"),
    ] {
        std::fs::File::create(folder.path().join(name)).unwrap().set_len(5_000_000_000).unwrap();
        assert_fails(&mut capped(folder.path(), arguments), 1, &[name, "over the limit"]);
    }
}

/// Returns an MTL file whose only material has the given texture path.
fn textured(picture: &str) -> String {
    format!("newmtl a\nmap_Kd {picture}\n")
}

const OBJ: &[u8] = b"mtllib m.mtl\nusemtl a\nv 0 0 0\nv 4 0 0\nv 0 4 0\nvt 0 0\nf 1/1 2/1 3/1\n";

#[test]
fn a_texture_that_claims_to_be_huge_is_left_out() {
    let mut picture = png(image::RgbImage::new(1, 1));
    picture[16..24].copy_from_slice([60_000_u32.to_be_bytes(); 2].as_flattened());
    let checksum = crc32fast::hash(&picture[12..29]);
    picture[29..33].copy_from_slice(&checksum.to_be_bytes());
    let folder = folder_with(&[
        ("m.obj", OBJ),
        ("m.mtl", textured("a.png").as_bytes()),
        ("a.png", &picture),
    ]);
    assert_contains_all(
        &output_text(&succeed(&mut capped(folder.path(), "bake m.obj -o out.walk"))),
        &["warning", "a.png", "limit"],
    );
}

#[test]
fn a_model_reads_nearby_textures_but_no_other_files() {
    let picture = png(image::RgbImage::new(2, 2));
    let paths = [
        "job/textures/a.png",
        "Textures/b.png",
        "job/models/maps/c.png",
        "job/Pictures/d.png",
        "job/models/.private/e.png",
    ];
    let mut files = Vec::from(paths.map(|path| (path, &picture[..])));
    files.extend([
        ("job/models/m.obj", OBJ),
        ("job/models/diary.txt", &[0; 36]),
        ("job/f.bin", &[0; 36]),
    ]);
    let folder = folder_with(&files);
    let (models, private) = (folder.path().join("job/models"), folder.path().join(paths[3]));
    std::os::unix::fs::symlink(&private, models.join("link.png")).unwrap();
    for (name, is_read) in [
        ("../textures/a.png", true),
        ("..\\..\\textures\\B.PNG", true),
        ("maps/c.png", true),
        ("../Pictures/d.png", false),
        ("../textures/../Pictures/d.png", false),
        (private.to_str().unwrap(), false),
        (".private/e.png", false),
        ("link.png", false),
    ] {
        std::fs::write(models.join("m.mtl"), textured(name)).unwrap();
        let printed = output_text(&succeed(&mut promenade(&models, "convert m.obj out.glb")));
        let has_picture =
            std::fs::read(models.join("out.glb")).unwrap().windows(4).any(|run| run == b"\x89PNG");
        assert_eq!(
            (has_picture, printed.contains("texture")),
            (is_read, !is_read),
            "{name}: {printed}"
        );
    }
    for (name, cause) in [("diary.txt", "end in .bin"), ("../f.bin", "outside the model's folder")]
    {
        std::fs::write(
            models.join("m.gltf"),
            gltf(|document| document["buffers"][0]["uri"] = name.into()),
        )
        .unwrap();
        assert_fails(&mut promenade(&models, "convert m.gltf out.glb"), 1, &[name, cause]);
    }
}

#[test]
fn a_url_in_a_model_is_never_fetched() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/a", listener.local_addr().unwrap());
    let remote = gltf(|document| document["buffers"][0]["uri"] = format!("{address}.bin").into());
    let folder = folder_with(&[
        ("m.obj", OBJ),
        ("m.mtl", textured(&format!("{address}.png")).as_bytes()),
        ("m.gltf", &remote),
    ]);
    assert_contains_all(&bake_in(folder.path(), "m.obj"), &["not beside the model"]);
    assert_fails(
        &mut promenade(folder.path(), "bake m.gltf -o out.walk"),
        1,
        &["not beside the model"],
    );
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}
