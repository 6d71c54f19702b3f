// Shows the server's SVG of a graph, with pan and zoom by pointer, wheel and keys.

/** @import {Call} from "./api.js" */
import { request } from "./api.js";
import { h } from "./dom.js";
import { button } from "./parts.js";

const STEP = 1.4;
/** Scales, where 1 is the size that the server drew. */
const LARGEST_FIT = 1.25;
const LARGEST = 4;
/** A pointer that moves further than this many pixels drags, and does not click. */
const SLACK = 4;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

/**
 * @param {string} path
 * @param {Call} call
 */
export async function fetchPicture(path, call) {
  const response = await request(path, { ...call, query: { ...call.query, format: "svg" } });
  const parsed = new DOMParser().parseFromString(await response.text(), "image/svg+xml");
  return /** @type {SVGSVGElement} */ (
    document.importNode(parsed.querySelector("svg") ?? h("p"), true)
  );
}

/** @param {Record<string, string | false>} entries the meaning of each kind of vertex */
export const legend = (entries) =>
  h(
    "ul",
    "legend",
    Object.entries(entries).map(
      ([kind, meaning]) => meaning && h("li", "", h("i", `key ${kind}`), meaning),
    ),
  );

/** Which part of a picture its frame shows. */
class Camera {
  /** How much larger than the size that fits. */
  zoom = 1;

  /** @param {SVGSVGElement} picture @param {HTMLElement} frame */
  constructor(picture, frame) {
    const { width, height } = picture.viewBox.baseVal;
    this.picture = picture;
    this.frame = frame;
    this.size = [width, height];
    this.centre = [width / 2, height / 2];
  }

  get #room() {
    return [this.frame.clientWidth, this.frame.clientHeight];
  }

  get #fitting() {
    return Math.min(LARGEST_FIT, ...this.#room.map((length, axis) => length / this.size[axis]));
  }

  get #scale() {
    return this.#fitting * this.zoom;
  }

  show() {
    if (!this.#scale) return;
    const seen = this.#room.map((length) => length / this.#scale);
    const corner = this.centre.map((middle, axis) => middle - seen[axis] / 2);
    this.picture.setAttribute("viewBox", [...corner, ...seen].join(" "));
    this.frame.classList.toggle("zoomed", this.zoom > 1);
  }

  fit() {
    this.zoom = 1;
    this.centre = this.size.map((length) => length / 2);
    this.show();
  }

  /** @param {number[]} by pixels */
  pan(by) {
    const moved = this.centre.map((middle, axis) => middle - by[axis] / this.#scale);
    this.centre = moved.map((middle, axis) => Math.min(Math.max(middle, 0), this.size[axis]));
    this.show();
  }

  /**
   * @param {number} factor
   * @param {number[]} [about] pixels from the middle, which stay in place
   */
  magnify(factor, about = [0, 0]) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), LARGEST / this.#fitting);
    const shift = about.map((offset) => offset * (1 - zoom / this.zoom));
    this.zoom = zoom;
    this.pan(shift);
  }
}

/**
 * @param {SVGSVGElement} picture
 * @param {string} label
 * @param {(vertex: SVGElement | null) => void} onpick is given null for a click on the ground
 */
export function viewer(picture, label, onpick) {
  const keys = "Arrow keys pan, plus and minus zoom, and 0 fits.";
  const frame = h(
    "div",
    { class: "frame", tabindex: 0, role: "group", "aria-label": `${label}. ${keys}` },
    picture,
  );
  const camera = new Camera(picture, frame);
  new ResizeObserver(() => camera.show()).observe(frame);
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
  return h("div", "viewer", frame, controls);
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
