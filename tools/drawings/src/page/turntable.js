// Plays back the precomputed hidden-line data of a turntable (an "asp"; see asp/mod.rs). Each frame
// is derived from the previous one by applying the visual events between their azimuths.

/**
 * @typedef {[number, number]} Point A position in the view plane, in metres: x right and y down.
 * @typedef {[Point, Point]} Segment
 * @typedef {object} PageData The data embedded in the page. Angles are in radians.
 * @property {number} elevation The angle by which the view looks down from the horizontal.
 * @property {number} azimuth The initial azimuth, in world space.
 * @property {number} yaw The angle added to an azimuth to display it in the model's coordinates.
 * @property {number[][]} edges Each edge's start point, and the vector to its end point.
 * @property {number[][]} curves Two triples of coefficients for (sin, cos, 1) of the azimuth. Minus
 *   the ratio of the two sums is a position along an edge, from 0 to 1.
 * @property {number[][]} spans The visible sections of edges. Each holds an edge index, the curve
 *   indices of its two ends, 1 if it is drawn as a line, and the fills on its left and right.
 *   Fills are numbered from 1, and 0 means none.
 * @property {number[]} first The indices of the spans that are visible at azimuth 0.
 * @property {number[]} azimuths The azimuth of each event, in ascending order.
 * @property {number[]} events The index of the span whose visibility each event toggles.
 * @property {{colour: string, shadows: [string, number[][][]][]}[]} fills Each face's base colour,
 *   and the colours and 3D outlines of its shadows.
 * @property {number[][]} labels Each room label's position and font size, in metres.
 * @property {number[][][]} trace The path of a walk, as 3D polylines.
 * @property {string} trace_colour The CSS colour of that path.
 */

const TURN = 2 * Math.PI;
const DEGREE = TURN / 360;
/**
 * The angle added to every azimuth, in radians. Many events coincide at round angles, where
 * rounding errors would otherwise apply only some of them.
 */
const AZIMUTH_BIAS = 2e-5;
/** The space kept clear around the drawing, in pixels. */
const MARGIN = 36;
/** The distance of a drag that turns the view by one degree, in pixels. */
const DRAG_PER_DEGREE = 3;
/** The distance that the up and down keys pan the view, in pixels. */
const KEY_STEP = 40;

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const readout = /** @type {HTMLOutputElement} */ (document.querySelector("output"));
const labels = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#labels span"));
const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * Decodes and decompresses the data embedded in the page.
 * @returns {Promise<PageData>}
 */
function unpack() {
  const text = atob(document.getElementById("table")?.textContent ?? "");
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

const data = await unpack();
const visibleSpans = new Set(data.first);
/** The number of events applied. Like the azimuth, the count does not wrap after a full turn. */
let passed = 0;
const view = { degrees: 0, zoom: 1, pan: 0 };

/**
 * Updates the set of visible spans, by applying or undoing the events up to an azimuth.
 * @param {number} azimuth
 */
function turnTo(azimuth) {
  const count = data.events.length;
  const wrapped = (/** @type {number} */ event) => ((event % count) + count) % count;
  const azimuthOf = (/** @type {number} */ event) => data.azimuths[wrapped(event)] + Math.floor(event / count) * TURN;
  const toggle = (/** @type {number} */ event) => visibleSpans.delete(data.events[wrapped(event)]) || visibleSpans.add(data.events[wrapped(event)]);
  while (count > 0 && azimuthOf(passed) <= azimuth) toggle(passed++);
  while (count > 0 && azimuthOf(passed - 1) > azimuth) toggle(--passed);
}

/**
 * Returns the function that projects a point in world space onto the view plane.
 * @param {number} azimuth
 * @returns {(point: number[]) => Point}
 */
function projection(azimuth) {
  const [sine, cosine] = [Math.sin(azimuth), Math.cos(azimuth)];
  const [up, horizontal] = [Math.sin(data.elevation), Math.cos(data.elevation)];
  return ([x, y, z]) => [x * cosine - z * sine, (x * sine + z * cosine) * up - y * horizontal];
}

/** Returns the axis of rotation, and the extent in the view plane that fits every azimuth. */
function measureExtent() {
  const ends = data.edges.flatMap(([x, y, z, dx, dy, dz]) => [[x, y, z], [x + dx, y + dy, z + dz]]);
  const range = (/** @type {(end: number[]) => number} */ measure) =>
    ends.reduce(([min, max], end) => [Math.min(min, measure(end)), Math.max(max, measure(end))], [Infinity, -Infinity]);
  const [[x0, x1], [z0, z1]] = [range((end) => end[0]), range((end) => end[2])];
  const radius = (/** @type {number[]} */ [x, , z]) => Math.hypot(x - (x0 + x1) / 2, z - (z0 + z1) / 2);
  const [up, horizontal] = [Math.abs(Math.sin(data.elevation)), Math.cos(data.elevation)];
  const [top] = range((end) => -end[1] * horizontal - radius(end) * up);
  const [, bottom] = range((end) => -end[1] * horizontal + radius(end) * up);
  return { axis: [(x0 + x1) / 2, 0, (z0 + z1) / 2], middle: (top + bottom) / 2, width: 2 * range(radius)[1], height: bottom - top };
}

const extent = measureExtent();

/**
 * Returns the lines to draw and, for each fill, the segments that have the fill on their left.
 * @param {number} azimuth
 */
function segments(azimuth) {
  const [project, sine, cosine] = [projection(azimuth), Math.sin(azimuth), Math.cos(azimuth)];
  /** @type {Segment[]} */
  const lines = [];
  /** @type {Segment[][]} */
  const borders = [];
  // Sort the spans, so that the image does not depend on the order in which they appeared.
  for (const span of Uint32Array.from(visibleSpans).sort()) {
    const [edge, start, end, isLine, left, right] = data.spans[span];
    const [x, y, z, dx, dy, dz] = data.edges[edge];
    const [from, to] = [data.curves[start], data.curves[end]].map(([a, b, c, d, e, f]) => {
      const t = Math.min(Math.max(-(a * sine + b * cosine + c) / (d * sine + e * cosine + f) || 0, 0), 1);
      return project([x + t * dx, y + t * dy, z + t * dz]);
    });
    if (isLine) lines.push([from, to]);
    if (left && left !== right) (borders[left - 1] ??= []).push([from, to]);
    if (right && left !== right) (borders[right - 1] ??= []).push([to, from]);
  }
  return { lines, borders };
}

/**
 * Joins the boundary segments of a face into loops, connecting each end to the nearest start.
 * Empties `borders`.
 * @param {Segment[]} borders
 */
function loops(borders) {
  const gap = (/** @type {Point} */ a, /** @type {Point} */ b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);
  /** @type {Point[][]} */
  const all = [];
  for (let loop = borders.pop(); loop; loop = borders.pop()) {
    for (;;) {
      const end = loop[loop.length - 1];
      let [nearest, min] = [-1, gap(end, loop[0])];
      for (let other = 0; other < borders.length; other++) {
        const distance = gap(end, borders[other][0]);
        if (distance < min) [nearest, min] = [other, distance];
      }
      if (nearest < 0) break;
      loop.push(...borders.splice(nearest, 1)[0]);
    }
    all.push(loop);
  }
  return all;
}

/**
 * Converts polylines to a canvas path.
 * @param {Point[][]} lines
 */
function path(lines) {
  const result = new Path2D();
  for (const line of lines) line.forEach(([x, y], index) => (index ? result.lineTo(x, y) : result.moveTo(x, y)));
  return result;
}

/**
 * Fills the visible region of each face, and paints the face's shadows clipped to that region.
 * @param {Segment[][]} borders
 * @param {(point: number[]) => Point} project
 */
function shade(borders, project) {
  borders.forEach((boundary, fill) => {
    const { colour, shadows } = data.fills[fill];
    const [outline, visible] = [path(boundary), path(loops(boundary))];
    // Stroke each face in its own colour, so that the background does not show through seams.
    context.fillStyle = context.strokeStyle = colour;
    context.fill(visible);
    context.stroke(outline);
    for (const [shadowColour, outlines] of shadows) {
      context.save();
      context.clip(visible);
      context.fillStyle = shadowColour;
      context.fill(path(outlines.map((corners) => corners.map(project))));
      context.restore();
    }
  });
}

function draw() {
  const [width, height, pixelRatio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  const azimuth = data.azimuth + view.degrees * DEGREE + AZIMUTH_BIAS;
  turnTo(azimuth);
  const scale = view.zoom * Math.min((width - MARGIN) / extent.width, (height - 2 * MARGIN) / extent.height);
  const project = projection(azimuth);
  const [across, down] = project(extent.axis);
  const [left, top] = [width / 2 - across * scale, height / 2 + view.pan - (down + extent.middle) * scale];
  [canvas.width, canvas.height] = [width * pixelRatio, height * pixelRatio];
  context.setTransform(scale * pixelRatio, 0, 0, scale * pixelRatio, left * pixelRatio, top * pixelRatio);
  context.lineCap = context.lineJoin = "round";
  context.lineWidth = 0.8 / scale;

  const { lines, borders } = segments(azimuth);
  shade(borders, project);
  context.strokeStyle = "#000";
  context.stroke(path(lines));
  [context.strokeStyle, context.lineWidth] = [data.trace_colour, 3 / scale];
  context.stroke(path(data.trace.map((points) => points.map(project))));
  labels.forEach((label, number) => {
    const [x, y] = project(data.labels[number]);
    label.style.cssText = `left: ${left + x * scale}px; top: ${top + y * scale}px; font-size: ${data.labels[number][3] * scale}px`;
  });
  const degrees = Math.round((azimuth + data.yaw) / DEGREE);
  readout.value = `Azimuth ${((degrees % 360) + 360) % 360}°`;
}

let isFrameRequested = false;

/** Rotates by `turn` degrees, scales by `zoom`, pans down by `pan` pixels, and requests a frame. */
function move({ turn = 0, zoom = 1, pan = 0 }) {
  const zoomed = Math.min(Math.max(view.zoom * zoom, 1), 200);
  const maxPan = ((zoomed - 1) * canvas.clientHeight) / 2;
  view.pan = Math.min(Math.max((view.pan * zoomed) / view.zoom + pan, -maxPan), maxPan);
  [view.degrees, view.zoom] = [view.degrees + turn, zoomed];
  if (isFrameRequested) return;
  isFrameRequested = true;
  requestAnimationFrame(() => {
    isFrameRequested = false;
    draw();
  });
}

/**
 * The latest event of each pointer that is down, by pointer ID.
 * @type {Map<number, PointerEvent>}
 */
const pointers = new Map();
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
});
canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
canvas.addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  const other = [...pointers.values()].find((each) => each !== before);
  pointers.set(event.pointerId, event);
  if (other) {
    const [oldGap, newGap] = [before, event].map(({ x, y }) => Math.hypot(x - other.x, y - other.y) + 1);
    move({ zoom: newGap / oldGap });
  } else {
    move({ turn: (before.x - event.x) / DRAG_PER_DEGREE, pan: event.y - before.y });
  }
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  move({ zoom: Math.exp(-event.deltaY / 500) });
});
addEventListener("keydown", (event) => {
  const step = event.shiftKey ? 15 : 1;
  const change = {
    ArrowLeft: { turn: step },
    ArrowRight: { turn: -step },
    ArrowUp: { pan: KEY_STEP },
    ArrowDown: { pan: -KEY_STEP },
    "+": { zoom: 1.25 },
    "=": { zoom: 1.25 },
    "-": { zoom: 0.8 },
    Home: { turn: -view.degrees, zoom: 0 },
  }[event.key];
  if (!change || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  move(change);
});
addEventListener("resize", () => move({}));
draw();
