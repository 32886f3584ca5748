"""Prints the error in a frame's radiance relative to Mitsuba, and saves both images side by side.

    compare-light.py PROMENADE MODEL X,Y,Z,YAW,PITCH OUT.jpg [--sun]

Both renderers get the triangles that `promenade convert` writes. Every material is made matte, and
glass is removed because it blocks Mitsuba's shadow rays. With --sun, a sun is the only light.
"""

import json
import struct
import subprocess
import sys
import tempfile
from io import BytesIO
from pathlib import Path
from typing import Any

import mitsuba as mi
import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]
Json = dict[str, Any]

WIDTH, HEIGHT, FOV, SAMPLES = 240, 180, 70, 6144
# The direction towards the sun, and its illuminance. Promenade's own sky and lamps are turned off.
SUN_DIRECTION = np.array([-0.45, 0.62, 0.64])
SUN_LUX = 30.0


def read_glb(path: Path) -> tuple[Json, bytes]:
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    return json.loads(data[20 : 20 + length]), data[28 + length :]


def write_glb(path: Path, document: Json, binary: bytes) -> None:
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(binary), len(text), b"JSON")
    path.write_bytes(head + text + struct.pack("<I4s", len(binary), b"BIN") + binary)


def read_view(document: Json, binary: bytes, number: int) -> bytes:
    view = document["bufferViews"][number]
    return binary[view["byteOffset"] : view["byteOffset"] + view["byteLength"]]


def read_accessor(document: Json, binary: bytes, number: int, dtype: str, width: int) -> Array:
    view = read_view(document, binary, document["accessors"][number]["bufferView"])
    return np.frombuffer(view, dtype).reshape(-1, width)


def make_matte(document: Json) -> None:
    materials = document["materials"]
    for material in materials:
        material["pbrMetallicRoughness"].update(metallicFactor=0, roughnessFactor=1)
    for mesh in document["meshes"]:
        parts = mesh["primitives"]
        parts[:] = [part for part in parts if "alphaMode" not in materials[part["material"]]]


def light_by_sun(document: Json) -> None:
    for material in document["materials"]:
        material["emissiveFactor"] = [0, 0, 0]
    back = SUN_DIRECTION / np.linalg.norm(SUN_DIRECTION)
    right = np.cross([0, 1, 0], back) / np.linalg.norm(np.cross([0, 1, 0], back))
    matrix = [*right, 0, *np.cross(back, right), 0, *back, 0, 0, 0, 0, 1]
    lights = {"lights": [{"type": "directional", "intensity": SUN_LUX}]}
    document["extensions"] = {"KHR_lights_punctual": lights}
    document["scenes"][0]["nodes"].append(len(document["nodes"]))
    document["nodes"].append(
        {"matrix": matrix, "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )


def make_bsdf(document: Json, binary: bytes, material: Json) -> Json:
    factors = material["pbrMetallicRoughness"]
    reflectance: Json = {"type": "rgb", "value": factors["baseColorFactor"][:3]}
    if "baseColorTexture" in factors:
        image = document["images"][factors["baseColorTexture"]["index"]]
        encoded = read_view(document, binary, image["bufferView"])
        pixels = Image.open(BytesIO(encoded)).convert("RGB")
        reflectance = {"type": "bitmap", "bitmap": mi.Bitmap(np.array(pixels))}
    return {"type": "twosided", "inner": {"type": "diffuse", "reflectance": reflectance}}


def make_meshes(document: Json, binary: bytes) -> list[Any]:
    meshes: list[Any] = []
    bsdfs = [mi.load_dict(make_bsdf(document, binary, each)) for each in document["materials"]]
    for node in (node for node in document["nodes"] if "mesh" in node):
        matrix = np.reshape(node["matrix"], (4, 4))
        for part in document["meshes"][node["mesh"]]["primitives"]:
            material, attributes = document["materials"][part["material"]], part["attributes"]
            strength = material.get("extensions", {}).get("KHR_materials_emissive_strength", {})
            emission = np.multiply(material["emissiveFactor"], strength.get("emissiveStrength", 1))
            properties = mi.Properties()
            properties["bsdf"] = bsdfs[part["material"]]
            if emission.any():
                radiance = {"type": "rgb", "value": list(emission)}
                properties["emitter"] = mi.load_dict({"type": "area", "radiance": radiance})
            points = read_accessor(document, binary, attributes["POSITION"], "<f4", 3)
            faces = read_accessor(document, binary, part["indices"], "<u4", 3)
            has_uvs = "TEXCOORD_0" in attributes
            mesh = mi.Mesh(
                str(len(meshes)), len(points), len(faces), properties, has_vertex_texcoords=has_uvs
            )
            fields = mi.traverse(mesh)
            fields["vertex_positions"] = (points @ matrix[:3, :3] + matrix[3, :3]).ravel()
            fields["faces"] = faces.ravel()
            if has_uvs:
                uvs = read_accessor(document, binary, attributes["TEXCOORD_0"], "<f4", 2)
                fields["vertex_texcoords"] = uvs.ravel()
            fields.update()
            meshes.append(mesh)
    return meshes


def render_mitsuba(document: Json, binary: bytes, pose: list[float], has_sun: bool) -> list[Array]:
    """Returns Mitsuba's path-traced image, and an image of only the directly visible emitters."""
    *eye, yaw, pitch = pose
    yaw, pitch = np.radians([yaw, pitch])
    forward = np.array([-np.sin(yaw) * np.cos(pitch), np.sin(pitch), -np.cos(yaw) * np.cos(pitch)])
    film = {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}}
    camera = mi.ScalarTransform4f().look_at(eye, list(eye + forward), [0, 1, 0])
    scene: Json = {
        "type": "scene",
        "sensor": {"type": "perspective", "fov": FOV, "to_world": camera, "film": film},
        **{f"shape{number}": mesh for number, mesh in enumerate(make_meshes(document, binary))},
    }
    if has_sun:
        lux = {"type": "rgb", "value": SUN_LUX}
        scene["sun"] = {"type": "directional", "direction": list(-SUN_DIRECTION), "irradiance": lux}
    loaded = mi.load_dict(scene)
    full, emission = (mi.load_dict({"type": "path", "max_depth": depth}) for depth in (-1, 1))
    seeds = [mi.UInt32(n) for n in range(SAMPLES // 64)]
    passes = [np.array(mi.render(loaded, integrator=full, spp=64, seed=seed)) for seed in seeds]
    return [np.mean(passes, axis=0), np.array(mi.render(loaded, integrator=emission, spp=64))]


def render_promenade(promenade: str, folder: Path, pose: str, light: str) -> Array:
    """Returns Promenade's image, supersampled 3 x 3 to match Mitsuba's box filter."""
    (folder / "view.csv").write_text(f"t,x,y,z,yaw,pitch\n0,{pose}\n")
    # Mitsuba's area lights emit only from their front faces.
    (folder / "front.toml").write_text('[bake.lighting]\nemit = "front"\n')
    size = f"{3 * WIDTH}x{3 * HEIGHT}"
    for command in (
        f"bake model.glb -o world.walk --light {light} --lamps none --sky none --config front.toml",
        f"render world.walk --path view.csv --out . --radiance --fov {FOV} --size {size}",
    ):
        subprocess.run([promenade, *command.split()], cwd=folder, check=True, stdout=sys.stderr)
    data = (folder / "000000.rgb.pfm").read_bytes()[-108 * WIDTH * HEIGHT :]
    rows = np.frombuffer(data, "<f4").reshape(HEIGHT, 3, WIDTH, 3, 3)
    return np.array(rows.mean(axis=(1, 3))[::-1])


def main(promenade: str, model: str, pose: str, picture: str, *flags: str) -> None:
    mi.set_variant("llvm_ad_rgb")
    with tempfile.TemporaryDirectory() as name:
        glb = Path(name) / "model.glb"
        subprocess.run([promenade, "convert", model, glb], check=True, stdout=sys.stderr)
        document, binary = read_glb(glb)
        make_matte(document)
        if "--sun" in flags:
            light_by_sun(document)
        write_glb(glb, document, binary)
        numbers = [float(part) for part in pose.split(",")]
        reference, emitters = render_mitsuba(document, binary, numbers, "--sun" in flags)
        draft, final = (
            render_promenade(promenade, glb.parent, pose, light) for light in ("draft", "final")
        )
    # Pixels that show an emitter would dominate the mean, so they are left out.
    mask = emitters.max(axis=2) == 0
    mean = reference[mask].mean()
    errors = [np.abs(image - reference)[mask].mean() / mean for image in (draft, final)]
    print(f"| {Path(model).stem} | {errors[0]:.1%} | {errors[1]:.1%} |")
    pair = np.hstack([final, reference]) * 0.4 / mean
    Image.fromarray((255 * np.tanh(pair) ** (1 / 2.2)).astype("u1")).save(picture, quality=88)


if __name__ == "__main__":
    main(*sys.argv[1:])
