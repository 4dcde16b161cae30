// How a vector's parts look in a table.
import { t } from "../lib/i18n.js";
import { stringify } from "../lib/json.js";
import { findPassage, leaves } from "../lib/metadata.js";
import { indexLink } from "../lib/router.js";
import { linkButton } from "./buttons.js";
import { h, userText } from "./dom.js";
import { clipped, passage } from "./passage.js";

/** @import { Highlight, Index, Row } from "../lib/api.js" */
/** @import { Json } from "../lib/json.js" */
/** @import { Params } from "../lib/router.js" */
/** @import { Child } from "./dom.js" */

const PREVIEW_NUMBERS = 4;
const PREVIEW_FIELDS = 8;
const PREVIEW_ITEMS = 3;
const PREVIEW_WIDTH = 100;

/** @type {(key: string, open: (key: string) => void) => HTMLElement} */
export const keyButton = (key, open) =>
  h("button", { type: "button", class: "key-button", title: key, onclick: () => open(key) }, userText(key));

/** @param {Row} row */
export function dataPreview({ data = [] }) {
  const numbers = data.slice(0, PREVIEW_NUMBERS).map((number) => number.text);
  return h("span", { class: "preview" }, numbers.join(", "), data.length > PREVIEW_NUMBERS && ", …");
}

/** @type {(value: Json, matches: Highlight[]) => HTMLElement} */
function valuePreview(value, matches) {
  if (typeof value === "string") return clipped(matches[0]?.parts ?? [value], PREVIEW_WIDTH).shown;
  if (matches.length > 0) {
    const items = matches.slice(0, PREVIEW_ITEMS).flatMap(({ parts }) => [", ", clipped(parts, PREVIEW_WIDTH).shown]);
    return h("span", {}, items.slice(1), Array.isArray(value) && value.length > items.length / 2 && ", …");
  }
  return h("span", { class: "literal" }, clipped([stringify(value, "").replace(/\n */g, " ")], PREVIEW_WIDTH).shown);
}

/**
 * A list may hold objects, whose fields have longer paths.
 * @type {(row: Row, path: string, isList?: boolean) => Highlight[]}
 */
const matchesIn = ({ highlights = [] }, path, isList = false) =>
  highlights.filter(({ metadataKey }) => metadataKey === path || (isList && metadataKey.startsWith(`${path}.`)));

/** A row's fields, those that a search matched first. @type {(row: Row, omittedPath?: string) => Child[]} */
function chips(row, omittedPath) {
  const fields = leaves(row.metadata)
    .filter(([path]) => path !== omittedPath)
    .map(([path, value]) => ({ path, value, matches: matchesIn(row, path, Array.isArray(value)) }))
    .sort((a, b) => Math.sign(b.matches.length) - Math.sign(a.matches.length));
  const shown = fields
    .slice(0, PREVIEW_FIELDS)
    .map(({ path, value, matches }) =>
      h("li", {}, h("span", { class: "muted" }, userText(path)), " ", valuePreview(value, matches)),
    );
  const more = fields.length - PREVIEW_FIELDS;
  return [...shown, more > 0 && h("li", { class: "muted" }, `+${more}`)];
}

/** @param {Row} row */
export function metadataPreview(row) {
  if (!row.metadata?.size) return h("span", { class: "muted" }, "–");
  return h("ul", { class: "chips" }, chips(row));
}

/** Whether rows are best shown as {@link passageCell}s. @param {Row[]} rows */
export const havePassages = (rows) => rows.some((row) => findPassage(row.metadata) !== undefined);

/**
 * A row that leads with its text. The key and the other fields follow.
 * @type {(row: Row, open?: (key: string) => void) => HTMLElement}
 */
export function passageCell(row, open) {
  const { key } = row;
  const lead = findPassage(row.metadata);
  return h(
    "div",
    { class: "passage-cell" },
    lead && passage(matchesIn(row, lead.path)[0]?.parts ?? [lead.text]),
    h(
      "ul",
      { class: "chips" },
      h("li", { class: "key" }, open ? keyButton(key, open) : userText(key)),
      chips(row, lead?.path),
    ),
  );
}

/** @type {(index: Index, key: string, params?: Params) => HTMLElement} */
export function similarLink(index, key, params) {
  const href = indexLink(index, "query", { ...params, like: key });
  const link = linkButton(t("vector.similar"), { kind: "quiet", icon: "similar" }, href);
  link.title = t("vector.similar");
  return link;
}
