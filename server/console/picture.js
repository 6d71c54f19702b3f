// Shows the server's SVG of a graph, with pan and zoom by pointer, wheel and keys.

/** @typedef {import("./api.js").Call} Call */
import { request } from "./api.js";
import { Camera } from "./camera.js";
import { h } from "./dom.js";
import { button } from "./parts.js";

const STEP = 1.4;
/** A pointer that moves further than this many pixels drags, and does not click. */
const SLACK = 4;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

export const DIAGRAM_KINDS = {
  entity: "Entity set",
  relationship: "Relationship",
  derived: "Derived by rules",
};

/**
 * @param {string} path
 * @param {Call} call
 */
export async function fetchPicture(path, call) {
  const response = await request(path, { ...call, query: { ...call.query, format: "svg" } });
  return readPicture(await response.text());
}

/** @param {string} source the server's SVG */
export function readPicture(source) {
  const parsed = new DOMParser().parseFromString(source, "image/svg+xml");
  return /** @type {SVGSVGElement} */ (
    document.importNode(parsed.querySelector("svg") ?? h("p"), true)
  );
}

/**
 * @param {SVGSVGElement} picture
 * @param {string} label
 * @param {Record<string, string | false>} kinds the legend: what each kind of vertex means
 * @param {(vertex: SVGElement | null) => void} onpick is given null for a click on the ground
 */
export function viewer(picture, label, kinds, onpick) {
  const keys = "Arrow keys pan, plus and minus zoom, and 0 fits.";
  const frame = h(
    "div",
    { class: "frame", tabindex: 0, role: "group", "aria-label": `${label}. ${keys}` },
    picture,
  );
  const camera = new Camera(picture, frame);
  let started = false;
  new ResizeObserver(() => {
    if (!frame.clientWidth) return;
    if (started) camera.pan([0, 0]);
    else camera.start();
    started = true;
  }).observe(frame);
  followPointer(frame, camera, onpick);
  frame.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) camera.pan(ARROWS[event.key]);
    else if (event.key === "+" || event.key === "=") camera.magnify(STEP);
    else if (event.key === "-") camera.magnify(1 / STEP);
    else if (event.key === "0") camera.fit();
    else return;
    event.preventDefault();
  };
  const controls = h(
    "div",
    "zoom",
    button("+", () => camera.magnify(STEP), { "aria-label": "Zoom in" }),
    button("−", () => camera.magnify(1 / STEP), { "aria-label": "Zoom out" }),
    button("Fit", () => camera.fit()),
  );
  return h("div", "viewer", frame, h("div", "row", legend(kinds), controls));
}

/** @param {Record<string, string | false>} kinds what each kind of mark means */
export function legend(kinds) {
  const keys = Object.entries(kinds).map(
    ([kind, meaning]) => meaning && h("li", "", h("i", `key ${kind}`), meaning),
  );
  return h("ul", "legend", keys);
}

/**
 * @param {HTMLElement} frame
 * @param {Camera} camera
 * @param {(vertex: SVGElement | null) => void} onpick
 */
function followPointer(frame, camera, onpick) {
  let last = [0, 0];
  let travelled = 0;
  frame.onpointerdown = (event) => {
    [last, travelled] = [[event.clientX, event.clientY], 0];
  };
  frame.onpointermove = (event) => {
    if (event.buttons !== 1 || !event.isPrimary) return;
    const by = [event.clientX - last[0], event.clientY - last[1]];
    last = [event.clientX, event.clientY];
    travelled += Math.hypot(...by);
    if (travelled <= SLACK) return;
    frame.setPointerCapture(event.pointerId);
    camera.pan(by);
  };
  frame.onclick = ({ target }) => {
    if (travelled <= SLACK && target instanceof Element) onpick(target.closest("g.vertex"));
  };
  frame.onwheel = (event) => {
    // Until the picture has the focus, the wheel scrolls the page past it.
    if (!event.ctrlKey && document.activeElement !== frame) return;
    event.preventDefault();
    const { x, y, width, height } = frame.getBoundingClientRect();
    const about = [event.clientX - x - width / 2, event.clientY - y - height / 2];
    camera.magnify(STEP ** Math.max(-1, Math.min(1, -event.deltaY / 100)), about);
  };
}
