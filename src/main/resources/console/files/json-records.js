// The records of a JSON or JSON Lines file.
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { LiteralReader } from "./literals.js";
import { countsRows, lineCounter } from "./text.js";

/** @import { Json, JsonObject } from "../lib/json.js" */
/** @import { FileRecord } from "./plan.js" */

/** Where APIs' bodies and replies keep their rows. */
const WRAPPERS = ["vectors", "points", "matches", "data", "result"];
export const CHROMA_COLUMNS = new Map(["id", "embedding", "document", "metadata"].map((name) => [`${name}s`, name]));

/** @type {(value: Json | undefined) => value is JsonObject} */
const isObject = (value) => value instanceof Map;

/** @type {(fields: [string, Json | undefined][]) => JsonObject} */
const objectOf = (fields) => new Map(fields.map(([name, value]) => [name, value ?? null]));

/** Rows from the column-wise layouts of Chroma and pandas. @type {(document: JsonObject) => Json[] | undefined} */
function transpose(document) {
  const [ids, names, data] = ["ids", "columns", "data"].map((name) => document.get(name));
  if (Array.isArray(ids) && document.has("embeddings")) {
    const columns = [...CHROMA_COLUMNS].map(([plural, name]) => ({ name, cells: document.get(plural) }));
    return ids.map((_, row) =>
      objectOf(columns.map(({ name, cells }) => [name, Array.isArray(cells) ? cells[row] : null])),
    );
  }
  if (Array.isArray(names) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((cells) => objectOf(names.map((name, column) => [String(name), cells[column]])));
  }
  const columns = [...document].flatMap(([name, cells]) => (isObject(cells) ? [{ name, cells }] : []));
  const labels = [...(columns[0]?.cells.keys() ?? [])];
  if (columns.length < document.size || labels.length === 0 || !labels.every((label) => /^\d+$/.test(label)))
    return undefined;
  return labels.map((label) => objectOf(columns.map(({ name, cells }) => [name, cells.get(label)])));
}

/** The index of pandas' `split` layout. @type {(document: Json | undefined) => string[]} */
function labelsOf(document) {
  const index = isObject(document) ? document.get("index") : undefined;
  const labels = Array.isArray(index)
    ? index.map((label) => (typeof label === "string" ? label : stringify(label)))
    : [];
  return countsRows(labels) ? [] : labels;
}

/** The rows inside a value that is not itself one. @type {(value: Json | undefined) => Json[] | undefined} */
function unwrap(value) {
  if (!isObject(value) || value.has("key") || (value.has("id") && !isObject(value.get("id")))) return undefined;
  for (const inner of WRAPPERS.map((name) => value.get(name))) {
    if (Array.isArray(inner) && inner.length > 0 && inner.every(isObject)) return inner;
    if (isObject(inner) && inner.has("points")) return unwrap(inner);
  }
  return transpose(value);
}

/** @type {(value: Json | undefined) => JsonObject | Mistake} */
function toFields(value) {
  if (Array.isArray(value)) return new Map([["vector", value]]);
  return isObject(value) ? value : new Mistake(t("import.notRow"));
}

/**
 * @param {string} text
 * @returns {Generator<FileRecord>}
 */
export function* jsonRecords(text) {
  const reader = new LiteralReader(text);
  const lineAt = lineCounter(text);
  const place = () => ({ line: lineAt(reader.position), progress: reader.position / text.length });

  if (/^\s*\[\s*[[{\]]/.test(text)) {
    reader.take("[");
    try {
      for (const _ of reader.items("]")) yield { ...place(), fields: toFields(reader.value()) };
    } catch (error) {
      // Inside an array there is no telling where the next row starts.
      if (!(error instanceof Mistake)) throw error;
      throw new Mistake(t("import.atLine", { number: place().line, problem: error.message }));
    }
  }
  while (reader.peek()) {
    const start = reader.position;
    const at = place();
    try {
      const value = reader.value();
      const rows = unwrap(value);
      const labels = rows ? labelsOf(value) : [];
      if (rows) yield* rows.map((row, n) => ({ progress: at.progress, fields: toFields(row), label: labels[n] }));
      else yield { ...at, fields: toFields(value) };
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      yield { ...at, fields: error };
      const nextRow = /[\r\n][[{]/g;
      nextRow.lastIndex = start;
      reader.position = nextRow.exec(text)?.index ?? text.length;
    }
  }
}
