// Long text, cut to a readable length, with the words that a search matched marked.
import { t } from "../lib/i18n.js";
import { widthOf } from "../lib/metadata.js";
import { fill, h, visibleText } from "./dom.js";

/** A text in pieces, of which every second one is a match. @typedef {string[]} Parts */

/** About eight lines of a result. */
const PASSAGE_WIDTH = 700;

/**
 * How many code units of some characters fit a width.
 * @type {(characters: Iterable<string>, width: number) => number}
 */
function fitting(characters, width) {
  let length = 0;
  let used = 0;
  for (const character of characters) {
    used += widthOf(character);
    if (used > width) break;
    length += character.length;
  }
  return length;
}

/**
 * Where to begin, so that the first match shows with a few words before it.
 * @type {(parts: Parts, width: number) => number}
 */
function startOf(parts, width) {
  const [before] = parts;
  if (parts.length === 1 || fitting(before, width * 0.7) === before.length) return 0;
  const start = before.length - fitting([...before.slice(-width)].reverse(), width * 0.25);
  return start + before.slice(start, start + 20).indexOf(" ") + 1;
}

/** @type {(parts: Parts, start?: number, end?: number) => HTMLElement} */
function marked(parts, start = 0, end = Infinity) {
  let offset = 0;
  const pieces = parts.flatMap((part, position) => {
    const piece = part.slice(Math.max(start - offset, 0), Math.max(end - offset, 0));
    offset += part.length;
    return position % 2 === 1 && piece ? [h("mark", {}, visibleText(piece))] : visibleText(piece);
  });
  return h("bdi", { class: "user-text" }, start > 0 && "…", pieces, end < offset && "…");
}

/**
 * As much of a text as fits a width, which is counted in Latin letters.
 * @type {(parts: Parts, width: number) => {shown: HTMLElement, isWhole: boolean}}
 */
export function clipped(parts, width) {
  const text = parts.join("");
  if (fitting(text, width) === text.length) return { shown: marked(parts), isWhole: true };
  const start = startOf(parts, width);
  return { shown: marked(parts, start, start + fitting(text.slice(start), width)), isWhole: false };
}

/** A text that wraps, with a button for the rest of a very long one. @param {Parts} parts */
export function passage(parts) {
  const { shown, isWhole } = clipped(parts, PASSAGE_WIDTH);
  const paragraph = h("p", { dir: "auto" }, shown);
  const toggle = h("button", { type: "button", class: "more", "aria-expanded": "false" }, t("passage.more"));
  toggle.addEventListener("click", () => {
    const expand = toggle.ariaExpanded === "false";
    toggle.ariaExpanded = String(expand);
    fill(toggle, t(expand ? "passage.less" : "passage.more"));
    fill(paragraph, expand ? marked(parts) : shown);
  });
  return h("div", { class: "passage" }, paragraph, !isWhole && toggle);
}
