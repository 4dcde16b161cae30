// Long text, cut to a readable length.
import { t } from "../lib/i18n.js";
import { widthOf } from "../lib/metadata.js";
import { fill, h, userText } from "./dom.js";

/** About eight lines of a result. */
const PASSAGE_WIDTH = 700;

/**
 * As much of a text as fits a width, which is counted in Latin letters.
 * @type {(text: string, width: number) => {shown: HTMLElement, isWhole: boolean}}
 */
export function clipped(text, width) {
  let end = 0;
  let used = 0;
  for (const character of text) {
    used += widthOf(character);
    if (used > width) break;
    end += character.length;
  }
  const isWhole = end === text.length;
  return { shown: userText(isWhole ? text : `${text.slice(0, end)}…`), isWhole };
}

/** A text that wraps, with a button for the rest of a very long one. @param {string} text */
export function passage(text) {
  const { shown, isWhole } = clipped(text, PASSAGE_WIDTH);
  const paragraph = h("p", { dir: "auto" }, shown);
  const toggle = h("button", { type: "button", class: "more", "aria-expanded": "false" }, t("passage.more"));
  toggle.addEventListener("click", () => {
    const expand = toggle.ariaExpanded === "false";
    toggle.ariaExpanded = String(expand);
    fill(toggle, t(expand ? "passage.less" : "passage.more"));
    fill(paragraph, expand ? userText(text) : shown);
  });
  return h("div", { class: "passage" }, paragraph, !isWhole && toggle);
}
