// Every element is built here. Strings become text nodes, so nothing a user stored is ever read as markup.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Attributes */

/** @type {(parent: Element, ...children: (Child | Child[])[]) => void} */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat().filter((child) => child !== false && child !== undefined));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes a function under `onclick` listens to `click`
 * @param {(Child | Child[])[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {(Child | Child[])[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/** @type {(tag: string, attributes: Attributes, ...children: (Child | Child[])[]) => SVGElement} */
export function svg(tag, attributes, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

let lastId = 0;

export const uniqueId = () => `element-${++lastId}`;

/** Text with its control characters spelled out. @param {string} text */
export function visibleText(text) {
  return text.split(/((?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069])/u).map((part, position) => {
    if (position % 2 === 0) return part;
    return h("span", { class: "control" }, `\\u${part.charCodeAt(0).toString(16).padStart(4, "0")}`);
  });
}

/** Users' text, which keeps its writing direction to itself. @param {string} text */
export const userText = (text) => h("bdi", { class: "user-text" }, visibleText(text));
