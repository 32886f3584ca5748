// Plays an asp. A frame is the last one, changed by the visual events between their azimuths.

/**
 * @typedef {[number, number]} Point In metres in the view plane: right and down.
 * @typedef {[Point, Point]} Segment
 * @typedef {object} Table
 * @property {number} elevation All angles are in radians.
 * @property {number} azimuth Where it starts.
 * @property {number} yaw Added to an azimuth to show it.
 * @property {number[][]} edges Each is a point, and the way from it to the other end.
 * @property {number[][]} curves Two forms in an azimuth's sine, its cosine and 1. Minus their ratio is a share of an edge.
 * @property {number[][]} spans An edge, the curves of two ends, 1 if it is inked, and the fills to its left and right, from 1.
 * @property {number[]} first The spans that show at azimuth 0.
 * @property {number[]} azimuths Of the events, in order.
 * @property {number[]} events The span that each shows, or takes away.
 * @property {{colour: string, shadows: [string, number[][][]][]}[]} fills
 * @property {number[][]} labels The place and the size of each.
 * @property {number[][][]} trace
 * @property {string} trace_colour
 */

const TURN = 2 * Math.PI;
const DEGREE = TURN / 360;
/** At round angles many events coincide, and rounding would let only some of them happen. */
const PAST_EVENTS = 2e-5;
/** In pixels. */
const MARGIN = 36;
const DRAG_PER_DEGREE = 3;
const KEY_STEP = 40;

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const readout = /** @type {HTMLOutputElement} */ (document.querySelector("output"));
const labels = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#labels span"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @returns {Promise<Table>} */
function unpack() {
  const text = atob(document.getElementById("table")?.textContent ?? "");
  const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

const table = await unpack();
const shown = new Set(table.first);
/** How many events have been passed. Like the azimuth, it goes on counting from turn to turn. */
let passed = 0;
const view = { degrees: 0, zoom: 1, drop: 0 };

/** @param {number} azimuth */
function turnTo(azimuth) {
  const count = table.events.length;
  const wrapped = (/** @type {number} */ event) => ((event % count) + count) % count;
  const when = (/** @type {number} */ event) => table.azimuths[wrapped(event)] + Math.floor(event / count) * TURN;
  const toggle = (/** @type {number} */ event) => shown.delete(table.events[wrapped(event)]) || shown.add(table.events[wrapped(event)]);
  while (count > 0 && when(passed) <= azimuth) toggle(passed++);
  while (count > 0 && when(passed - 1) > azimuth) toggle(--passed);
}

/**
 * @param {number} azimuth
 * @returns {(point: number[]) => Point}
 */
function projection(azimuth) {
  const [sine, cosine] = [Math.sin(azimuth), Math.cos(azimuth)];
  const [up, level] = [Math.sin(table.elevation), Math.cos(table.elevation)];
  return ([x, y, z]) => [x * cosine - z * sine, (x * sine + z * cosine) * up - y * level];
}

/** The point that it turns about, and the width and height that hold it in every view. */
function frame() {
  const ends = table.edges.flatMap(([x, y, z, dx, dy, dz]) => [[x, y, z], [x + dx, y + dy, z + dz]]);
  const range = (/** @type {(end: number[]) => number} */ measure) =>
    ends.reduce(([least, most], end) => [Math.min(least, measure(end)), Math.max(most, measure(end))], [Infinity, -Infinity]);
  const [[x0, x1], [z0, z1]] = [range((end) => end[0]), range((end) => end[2])];
  const radius = (/** @type {number[]} */ [x, , z]) => Math.hypot(x - (x0 + x1) / 2, z - (z0 + z1) / 2);
  const [up, level] = [Math.abs(Math.sin(table.elevation)), Math.cos(table.elevation)];
  const [top] = range((end) => -end[1] * level - radius(end) * up);
  const [, bottom] = range((end) => -end[1] * level + radius(end) * up);
  return { axis: [(x0 + x1) / 2, 0, (z0 + z1) / 2], middle: (top + bottom) / 2, width: 2 * range(radius)[1], height: bottom - top };
}

const extent = frame();

/**
 * The inked segments, and for each fill those that have it on their left.
 * @param {number} azimuth
 */
function segments(azimuth) {
  const [project, sine, cosine] = [projection(azimuth), Math.sin(azimuth), Math.cos(azimuth)];
  /** @type {Segment[]} */
  const inked = [];
  /** @type {Segment[][]} */
  const borders = [];
  // In order, so that the picture does not depend on the way that it was reached.
  for (const span of Uint32Array.from(shown).sort()) {
    const [edge, start, end, isInked, left, right] = table.spans[span];
    const [x, y, z, dx, dy, dz] = table.edges[edge];
    const [from, to] = [table.curves[start], table.curves[end]].map(([a, b, c, d, e, f]) => {
      const share = Math.min(Math.max(-(a * sine + b * cosine + c) / (d * sine + e * cosine + f) || 0, 0), 1);
      return project([x + share * dx, y + share * dy, z + share * dz]);
    });
    if (isInked) inked.push([from, to]);
    if (left && left !== right) (borders[left - 1] ??= []).push([from, to]);
    if (right && left !== right) (borders[right - 1] ??= []).push([to, from]);
  }
  return { inked, borders };
}

/**
 * Joins the borders of a face into loops. Each end goes on to the nearest start.
 * @param {Segment[]} borders
 */
function loops(borders) {
  const gap = (/** @type {Point} */ a, /** @type {Point} */ b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);
  /** @type {Point[][]} */
  const all = [];
  for (let loop = borders.pop(); loop; loop = borders.pop()) {
    for (;;) {
      const end = loop[loop.length - 1];
      let [nearest, least] = [-1, gap(end, loop[0])];
      for (let other = 0; other < borders.length; other++) {
        const distance = gap(end, borders[other][0]);
        if (distance < least) [nearest, least] = [other, distance];
      }
      if (nearest < 0) break;
      loop.push(...borders.splice(nearest, 1)[0]);
    }
    all.push(loop);
  }
  return all;
}

/** @param {Point[][]} lines */
function path(lines) {
  const made = new Path2D();
  for (const line of lines) line.forEach(([x, y], place) => (place ? made.lineTo(x, y) : made.moveTo(x, y)));
  return made;
}

/**
 * @param {Segment[][]} borders
 * @param {(point: number[]) => Point} project
 */
function shade(borders, project) {
  borders.forEach((own, fill) => {
    const { colour, shadows } = table.fills[fill];
    const [outline, visible] = [path(own), path(loops(own))];
    // A hairline of its own colour keeps the paper from showing between two faces.
    pen.fillStyle = pen.strokeStyle = colour;
    pen.fill(visible);
    pen.stroke(outline);
    for (const [shade, outlines] of shadows) {
      pen.save();
      pen.clip(visible);
      pen.fillStyle = shade;
      pen.fill(path(outlines.map((corners) => corners.map(project))));
      pen.restore();
    }
  });
}

function draw() {
  const [width, height, fineness] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  const azimuth = table.azimuth + view.degrees * DEGREE + PAST_EVENTS;
  turnTo(azimuth);
  const scale = view.zoom * Math.min((width - MARGIN) / extent.width, (height - 2 * MARGIN) / extent.height);
  const project = projection(azimuth);
  const [across, down] = project(extent.axis);
  const [left, top] = [width / 2 - across * scale, height / 2 + view.drop - (down + extent.middle) * scale];
  [canvas.width, canvas.height] = [width * fineness, height * fineness];
  pen.setTransform(scale * fineness, 0, 0, scale * fineness, left * fineness, top * fineness);
  pen.lineCap = pen.lineJoin = "round";
  pen.lineWidth = 0.8 / scale;

  const { inked, borders } = segments(azimuth);
  shade(borders, project);
  pen.strokeStyle = "#000";
  pen.stroke(path(inked));
  [pen.strokeStyle, pen.lineWidth] = [table.trace_colour, 3 / scale];
  pen.stroke(path(table.trace.map((points) => points.map(project))));
  labels.forEach((label, number) => {
    const [x, y] = project(table.labels[number]);
    label.style.cssText = `left: ${left + x * scale}px; top: ${top + y * scale}px; font-size: ${table.labels[number][3] * scale}px`;
  });
  const degrees = Math.round((azimuth + table.yaw) / DEGREE);
  readout.value = `Azimuth ${((degrees % 360) + 360) % 360}°`;
}

let isDue = false;

/** Turns by degrees, zooms by a factor, and moves down by pixels. */
function move({ turn = 0, zoom = 1, drop = 0 }) {
  const zoomed = Math.min(Math.max(view.zoom * zoom, 1), 200);
  const room = ((zoomed - 1) * canvas.clientHeight) / 2;
  view.drop = Math.min(Math.max((view.drop * zoomed) / view.zoom + drop, -room), room);
  [view.degrees, view.zoom] = [view.degrees + turn, zoomed];
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    draw();
  });
}

/** @type {Map<number, PointerEvent>} */
const held = new Map();
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  held.set(event.pointerId, event);
});
canvas.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
canvas.addEventListener("pointermove", (event) => {
  const before = held.get(event.pointerId);
  if (!before) return;
  const other = [...held.values()].find((each) => each !== before);
  held.set(event.pointerId, event);
  if (other) {
    const [was, is] = [before, event].map(({ x, y }) => Math.hypot(x - other.x, y - other.y) + 1);
    move({ zoom: is / was });
  } else {
    move({ turn: (before.x - event.x) / DRAG_PER_DEGREE, drop: event.y - before.y });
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
    ArrowUp: { drop: KEY_STEP },
    ArrowDown: { drop: -KEY_STEP },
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
