// How a vector's parts look in a table.
import { t } from "../lib/i18n.js";
import { stringify } from "../lib/json.js";
import { findPassage, leaves } from "../lib/metadata.js";
import { indexLink } from "../lib/router.js";
import { linkButton } from "./buttons.js";
import { h, userText } from "./dom.js";
import { clipped, passage } from "./passage.js";

/** @import { Index, Row } from "../lib/api.js" */
/** @import { Json } from "../lib/json.js" */
/** @import { Params } from "../lib/router.js" */

const PREVIEW_NUMBERS = 4;
const PREVIEW_FIELDS = 8;
const PREVIEW_WIDTH = 100;

/** @type {(key: string, open: (key: string) => void) => HTMLElement} */
export const keyButton = (key, open) =>
  h("button", { type: "button", class: "key-button", title: key, onclick: () => open(key) }, userText(key));

/** @param {Row} row */
export function dataPreview({ data = [] }) {
  const numbers = data.slice(0, PREVIEW_NUMBERS).map((number) => number.text);
  return h("span", { class: "preview" }, numbers.join(", "), data.length > PREVIEW_NUMBERS && ", …");
}

/** @param {Json} value */
function valuePreview(value) {
  if (typeof value === "string") return clipped(value, PREVIEW_WIDTH).shown;
  return h("span", { class: "literal" }, clipped(stringify(value, "").replace(/\n */g, " "), PREVIEW_WIDTH).shown);
}

/** @param {[string, Json][]} fields */
function chips(fields) {
  const shown = fields
    .slice(0, PREVIEW_FIELDS)
    .map(([path, value]) => h("li", {}, h("span", { class: "muted" }, userText(path)), " ", valuePreview(value)));
  const more = fields.length - PREVIEW_FIELDS;
  return [...shown, more > 0 && h("li", { class: "muted" }, `+${more}`)];
}

/** @param {Row} row */
export function metadataPreview({ metadata }) {
  if (!metadata?.size) return h("span", { class: "muted" }, "–");
  return h("ul", { class: "chips" }, chips(leaves(metadata)));
}

/** Whether rows are best shown as {@link passageCell}s. @param {Row[]} rows */
export const havePassages = (rows) => rows.some((row) => findPassage(row.metadata) !== undefined);

/**
 * A row that leads with its text. The key and the other fields follow.
 * @type {(row: Row, open?: (key: string) => void) => HTMLElement}
 */
export function passageCell({ key, metadata }, open) {
  const lead = findPassage(metadata);
  const others = leaves(metadata).filter(([path]) => path !== lead?.path);
  return h(
    "div",
    { class: "passage-cell" },
    lead && passage(lead.text),
    h("ul", { class: "chips" }, h("li", { class: "key" }, open ? keyButton(key, open) : userText(key)), chips(others)),
  );
}

/** @type {(index: Index, key: string, params?: Params) => HTMLElement} */
export function similarLink(index, key, params) {
  const href = indexLink(index, "query", { ...params, like: key });
  const link = linkButton(t("vector.similar"), { kind: "quiet", icon: "similar" }, href);
  link.title = t("vector.similar");
  return link;
}
