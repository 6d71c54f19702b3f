// Makes elements. A string always becomes a text node, so no data is ever read as markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | Function>} Attributes */

/**
 * An HTML element. An attribute that is a function, such as `onclick`, is a listener.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | string} [attributes] or just the class
 * @param {Content[]} content
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...content) {
  return furnish(document.createElement(tag), attributes, content);
}

/**
 * An SVG element.
 * @param {string} tag
 * @param {Attributes | string} attributes
 * @param {Content[]} content
 */
export function svg(tag, attributes, ...content) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

/**
 * Replaces what an element holds.
 * @template {Element} E
 * @param {E} element
 * @param {Content[]} content
 */
export function fill(element, ...content) {
  const fragment = new DocumentFragment();
  for (const part of content.flat(4)) {
    if (part || part === 0) fragment.append(part instanceof Node ? part : String(part));
  }
  element.replaceChildren(fragment);
  return element;
}

/**
 * The server's words, with the names that it puts in backticks as code.
 * @param {string} words
 */
export const prose = (words) =>
  h(
    "span",
    "prose",
    words.split(/`([^`]+)`/).map((part, at) => (at % 2 ? h("code", "", part) : part)),
  );

/**
 * The policy forbids `style` attributes, so sizes reach the style sheets as variables.
 * @param {HTMLElement} element
 * @param {Record<string, number>} variables
 */
export function sized(element, variables) {
  for (const [name, value] of Object.entries(variables)) {
    element.style.setProperty(`--${name}`, String(value));
  }
  return element;
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes | string} attributes
 * @param {Content[]} content
 */
function furnish(element, attributes, content) {
  const named = typeof attributes === "string" ? { class: attributes || null } : attributes;
  for (const [name, value] of Object.entries(named)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), (e) => value(e));
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  return fill(element, ...content);
}
