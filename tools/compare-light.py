"""Prints how far a frame's radiance is from Mitsuba's, and draws the two side by side.

    compare-light.py PROMENADE MODEL X,Y,Z,YAW,PITCH OUT.jpg [--sun]

Mitsuba is given the triangles that `convert` writes. Every material is made matte, and glass
is taken out, since Mitsuba's shadow rays do not pass it. With --sun, a sun is the only light.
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
# The way to the sun, and its lux. Our own sky and lamps are left out.
SUN, SUN_LUX = np.array([-0.45, 0.62, 0.64]), 30.0


def read_glb(path: Path) -> tuple[Json, bytes]:
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    return json.loads(data[20 : 20 + length]), data[28 + length :]


def write_glb(path: Path, document: Json, binary: bytes) -> None:
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(binary), len(text), b"JSON")
    path.write_bytes(head + text + struct.pack("<I4s", len(binary), b"BIN") + binary)


def view_of(document: Json, binary: bytes, number: int) -> bytes:
    view = document["bufferViews"][number]
    return binary[view["byteOffset"] : view["byteOffset"] + view["byteLength"]]


def values(document: Json, binary: bytes, number: int, kind: str, width: int) -> Array:
    view = view_of(document, binary, document["accessors"][number]["bufferView"])
    return np.frombuffer(view, kind).reshape(-1, width)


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
    back = SUN / np.linalg.norm(SUN)
    right = np.cross([0, 1, 0], back) / np.linalg.norm(np.cross([0, 1, 0], back))
    matrix = [*right, 0, *np.cross(back, right), 0, *back, 0, 0, 0, 0, 1]
    lights = {"lights": [{"type": "directional", "intensity": SUN_LUX}]}
    document["extensions"] = {"KHR_lights_punctual": lights}
    document["scenes"][0]["nodes"].append(len(document["nodes"]))
    document["nodes"].append(
        {"matrix": matrix, "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )


def surface(document: Json, binary: bytes, material: Json) -> Json:
    factors = material["pbrMetallicRoughness"]
    reflectance: Json = {"type": "rgb", "value": factors["baseColorFactor"][:3]}
    if "baseColorTexture" in factors:
        image = document["images"][factors["baseColorTexture"]["index"]]
        pixels = Image.open(BytesIO(view_of(document, binary, image["bufferView"]))).convert("RGB")
        reflectance = {"type": "bitmap", "bitmap": mi.Bitmap(np.array(pixels))}
    return {"type": "twosided", "inner": {"type": "diffuse", "reflectance": reflectance}}


def shapes(document: Json, binary: bytes) -> list[Any]:
    found: list[Any] = []
    surfaces = [mi.load_dict(surface(document, binary, each)) for each in document["materials"]]
    for node in (node for node in document["nodes"] if "mesh" in node):
        matrix = np.reshape(node["matrix"], (4, 4))
        for part in document["meshes"][node["mesh"]]["primitives"]:
            material, columns = document["materials"][part["material"]], part["attributes"]
            strength = material.get("extensions", {}).get("KHR_materials_emissive_strength", {})
            glow = np.multiply(material["emissiveFactor"], strength.get("emissiveStrength", 1))
            properties = mi.Properties()
            properties["bsdf"] = surfaces[part["material"]]
            if glow.any():
                radiance = {"type": "rgb", "value": list(glow)}
                properties["emitter"] = mi.load_dict({"type": "area", "radiance": radiance})
            points = values(document, binary, columns["POSITION"], "<f4", 3)
            faces = values(document, binary, part["indices"], "<u4", 3)
            has_uvs = "TEXCOORD_0" in columns
            mesh = mi.Mesh(
                str(len(found)), len(points), len(faces), properties, has_vertex_texcoords=has_uvs
            )
            fields = mi.traverse(mesh)
            fields["vertex_positions"] = (points @ matrix[:3, :3] + matrix[3, :3]).ravel()
            fields["faces"] = faces.ravel()
            if has_uvs:
                uvs = values(document, binary, columns["TEXCOORD_0"], "<f4", 2)
                fields["vertex_texcoords"] = uvs.ravel()
            fields.update()
            found.append(mesh)
    return found


def reference(document: Json, binary: bytes, pose: list[float], has_sun: bool) -> list[Array]:
    """Mitsuba's picture, and what of it is the sources themselves."""
    *eye, yaw, pitch = pose
    yaw, pitch = np.radians([yaw, pitch])
    ahead = np.array([-np.sin(yaw) * np.cos(pitch), np.sin(pitch), -np.cos(yaw) * np.cos(pitch)])
    film = {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}}
    place = mi.ScalarTransform4f().look_at(eye, list(eye + ahead), [0, 1, 0])
    scene: Json = {
        "type": "scene",
        "sensor": {"type": "perspective", "fov": FOV, "to_world": place, "film": film},
        **{f"shape{number}": mesh for number, mesh in enumerate(shapes(document, binary))},
    }
    if has_sun:
        lux = {"type": "rgb", "value": SUN_LUX}
        scene["sun"] = {"type": "directional", "direction": list(-SUN), "irradiance": lux}
    loaded = mi.load_dict(scene)
    whole, first = (mi.load_dict({"type": "path", "max_depth": depth}) for depth in (-1, 1))
    seeds = [mi.UInt32(n) for n in range(SAMPLES // 64)]
    passes = [np.array(mi.render(loaded, integrator=whole, spp=64, seed=seed)) for seed in seeds]
    return [np.mean(passes, axis=0), np.array(mi.render(loaded, integrator=first, spp=64))]


def ours(promenade: str, folder: Path, pose: str, light: str) -> Array:
    """Drawn at three times the size and averaged, as Mitsuba averages over a pixel."""
    (folder / "view.csv").write_text(f"t,x,y,z,yaw,pitch\n0,{pose}\n")
    # Mitsuba's faces glow only from the front.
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
        true, sources = reference(document, binary, numbers, "--sun" in flags)
        draft, final = (ours(promenade, glb.parent, pose, light) for light in ("draft", "final"))
    kept = sources.max(axis=2) == 0
    errors = [np.abs(each - true)[kept].mean() / true[kept].mean() for each in (draft, final)]
    print(f"| {Path(model).stem} | {errors[0]:.1%} | {errors[1]:.1%} |")
    pair = np.hstack([final, true]) * 0.4 / true[kept].mean()
    Image.fromarray((255 * np.tanh(pair) ** (1 / 2.2)).astype("u1")).save(picture, quality=88)


if __name__ == "__main__":
    main(*sys.argv[1:])
