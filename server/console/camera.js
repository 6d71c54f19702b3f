// Which part of a picture its frame shows.

/** Scales, where 1 is the size that the server drew. */
const LARGEST_FIT = 1.25;
const LARGEST = 4;
const SMALLEST_LEGIBLE = 0.6;

export class Camera {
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
    const seen = this.#room.map((length) => length / this.#scale);
    const corner = this.centre.map((middle, axis) => middle - seen[axis] / 2);
    this.picture.setAttribute("viewBox", [...corner, ...seen].join(" "));
    this.frame.classList.toggle("zoomed", this.zoom > 1);
  }

  /** Shows it all if that can be read, and otherwise the part around the viewpoint. */
  start() {
    const focus =
      this.picture.querySelector(".viewpoint") ?? this.picture.querySelector(".up, .down");
    if (focus instanceof SVGGElement && this.#fitting < 0.8 * SMALLEST_LEGIBLE) {
      const { x, y, width, height } = focus.getBBox();
      this.zoom = SMALLEST_LEGIBLE / this.#fitting;
      this.centre = [x + width / 2, y + height / 2];
    }
    this.pan([0, 0]);
  }

  fit() {
    this.zoom = 1;
    this.centre = this.size.map((length) => length / 2);
    this.show();
  }

  /** @param {number[]} by pixels */
  pan(by) {
    const moved = this.centre.map((middle, axis) => middle - by[axis] / this.#scale);
    // The frame stays within the picture, as far as the picture fills it.
    this.centre = moved.map((middle, axis) => {
      const margin = Math.min(this.#room[axis] / this.#scale, this.size[axis]) / 2;
      return Math.min(Math.max(middle, margin), this.size[axis] - margin);
    });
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
