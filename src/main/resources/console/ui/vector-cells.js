// How a vector's parts look in a table.
import { t } from "../lib/i18n.js";
import { stringify } from "../lib/json.js";
import { indexLink } from "../lib/router.js";
import { linkButton } from "./buttons.js";
import { h, userText } from "./dom.js";

/** @import { Index, Row } from "../lib/api.js" */
/** @import { Json } from "../lib/json.js" */
/** @import { Params } from "../lib/router.js" */

const PREVIEW_NUMBERS = 4;
const PREVIEW_FIELDS = 6;
const PREVIEW_CHARACTERS = 200;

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
  const isText = typeof value === "string";
  const text = isText ? value : stringify(value, "");
  return h("span", { class: isText ? undefined : "literal" }, userText(text.slice(0, PREVIEW_CHARACTERS)));
}

/** @param {Row} row */
export function metadataPreview({ metadata }) {
  if (!metadata?.size) return h("span", { class: "muted" }, "–");
  const chips = [...metadata]
    .slice(0, PREVIEW_FIELDS)
    .map(([name, value]) => h("li", {}, h("span", { class: "muted" }, userText(name)), " ", valuePreview(value)));
  const more = metadata.size - PREVIEW_FIELDS;
  return h("ul", { class: "chips" }, chips, more > 0 && h("li", { class: "muted" }, `+${more}`));
}

/** @type {(index: Index, key: string, params?: Params) => HTMLElement} */
export function similarLink(index, key, params) {
  const href = indexLink(index, "query", { ...params, like: key });
  const link = linkButton(t("vector.similar"), { kind: "quiet", icon: "similar" }, href);
  link.title = t("vector.similar");
  return link;
}
