// Metadata as the rows of a form: each field's name, type and value as typed.
import { t } from "./i18n.js";
import { Mistake, readJson, readScalar, splitList } from "./input.js";
import { pretty, Verbatim } from "./json.js";

/** @import { Json, JsonObject } from "./json.js" */

export const FIELD_TYPES = /** @type {const} */ (["text", "number", "boolean", "list", "object", "null"]);

/** @typedef {typeof FIELD_TYPES[number]} FieldType */
/** @typedef {{name: string, type: FieldType, value: string, wasEmpty?: boolean}} FieldDraft */

/** @type {(value: Json) => FieldType} */
export function fieldType(value) {
  if (value === null) return "null";
  if (Array.isArray(value)) return "list";
  if (value instanceof Map) return "object";
  if (value instanceof Verbatim) return "number";
  return typeof value === "boolean" ? "boolean" : "text";
}

/** @type {(draft: FieldDraft) => Json} */
export function readValue({ type, value }) {
  if (type === "null") return null;
  if (type === "list") return value.trimStart().startsWith("[") ? readJson(value) : splitList(value);
  if (type !== "object") return readScalar(value, type);
  const object = readJson(value);
  if (!(object instanceof Map)) throw new Mistake(t("value.notObject"));
  return object;
}

/** @param {FieldDraft} draft */
export const isFilled = ({ name, type, value }) => name !== "" || (value !== "" && type !== "null");

/** @type {(drafts: FieldDraft[]) => JsonObject} */
export const readDrafts = (drafts) => new Map(drafts.filter(isFilled).map((each) => [each.name, readValue(each)]));

/** The rows for stored metadata, or one blank row if there is none. @type {(metadata: JsonObject) => FieldDraft[]} */
export function toDrafts(metadata) {
  if (metadata.size === 0) return [{ name: "", type: "text", value: "" }];
  return [...metadata].map(([name, value]) => ({
    name,
    type: fieldType(value),
    value: typeof value === "string" ? value : value === null ? "" : pretty(value),
    wasEmpty: value === "",
  }));
}
