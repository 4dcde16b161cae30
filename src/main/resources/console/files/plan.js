// Works out what importing a file would write, and what is wrong with it, before anything is sent.
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS, Mistake, readNumbers, readVector, utf8Length } from "../lib/input.js";
import { stringify, Verbatim } from "../lib/json.js";
import { leaves } from "../lib/metadata.js";
import { csvRecords } from "./csv-records.js";
import { CHROMA_COLUMNS, jsonRecords } from "./json-records.js";

/** @import { Index, NewRow } from "../lib/api.js" */
/** @import { Json, JsonObject } from "../lib/json.js" */

// A label is a data frame's index, unless that only counts the rows.
/** @typedef {{line?: number, progress: number, fields: JsonObject | Mistake, label?: string}} FileRecord */
/** @typedef {{line?: number, number: number}} Place */
/** @typedef {NewRow & Place} PlannedRow */
// A keyField of "" numbers the rows.
/** @typedef {{keyField: string, keyChoices: string[], vectorField: string}} Layout */
/**
 * @typedef {object} Plan
 * @property {Layout} layout
 * @property {PlannedRow[]} rows each key once
 * @property {number} repeatedCount rows that a later one with the same key replaces
 * @property {number} badCount
 * @property {string[]} problems those of the first few bad rows
 * @property {string} [warning] the first row that is past a default limit
 */

export const MOST_ROWS = 100_000;
const PROBLEMS_NAMED = 5;
const KEY_NAMES = ["key", "id", "_id"];
const VECTOR_NAMES = ["vector", "embedding", "embeddings", "float32", "values", "data"];
const METADATA_NAME = /^(metadata|payload)$/i;
const RANKING_FIELDS = ["distance", "scores"];

/** @type {(place: Place, problem: string) => string} */
export const at = ({ line, number }, problem) =>
  t(line === undefined ? "import.atRow" : "import.atLine", { number: line ?? number + 1, problem });

/** @type {(value: Json | undefined) => string | undefined} */
const keyText = (value) => (value instanceof Verbatim ? value.text : typeof value === "string" ? value : undefined);

/**
 * A row with no key of a usual name takes it from Chroma's `ids`, or from its label.
 * @type {(fields: JsonObject, label: string | undefined) => JsonObject}
 */
function withKey(fields, label) {
  const names = [...fields.keys()];
  if (names.some((name) => KEY_NAMES.includes(name.toLowerCase()))) return fields;
  if (fields.has("ids") && fields.has("embeddings") && !names.some((name) => CHROMA_COLUMNS.has(`${name}s`)))
    return new Map([...fields].map(([name, value]) => [CHROMA_COLUMNS.get(name) ?? name, value]));
  return label === undefined ? fields : new Map([["id", label], ...fields]);
}

/** @type {(fields: JsonObject, index: Index, keyField: string | undefined) => Layout | undefined} */
function findLayout(fields, index, keyField) {
  const names = [...fields.keys()];
  /** @type {(wanted: string[]) => string | undefined} */
  const named = (wanted) => wanted.flatMap((each) => names.filter((name) => name.toLowerCase() === each))[0];
  const fitting = names.filter((name) => {
    const value = fields.get(name);
    return Array.isArray(value) && value.length === index.dimension && value.every((item) => item instanceof Verbatim);
  });
  const vectorField = named(VECTOR_NAMES) ?? (fitting.length === 1 ? fitting[0] : undefined);
  if (vectorField === undefined) return undefined;
  const usualKey = named(KEY_NAMES);
  const keyChoices = names.filter((name) => name === usualKey || (name !== vectorField && keyText(fields.get(name))));
  return { vectorField, keyChoices, keyField: keyField ?? usualKey ?? "" };
}

/** @type {(fields: JsonObject, name: string, index: Index) => number[]} */
function readData(fields, name, index) {
  const field = fields.get(name);
  const data = field instanceof Map ? field.get("float32") : field;
  if (Array.isArray(data))
    return readNumbers(
      data.map((item) => keyText(item) ?? stringify(item)),
      index,
    );
  const text = keyText(data);
  if (!text) throw new Mistake(t("import.noValue", { name: excerpt(name) }));
  return readVector(text, index);
}

/** @type {(fields: JsonObject, layout: Layout) => JsonObject | undefined} */
function readMetadata(fields, { keyField, vectorField }) {
  // A query's hits, as the API gives them, also say how they ranked.
  const ignored = [keyField, vectorField, ...(fields.get(vectorField) instanceof Map ? RANKING_FIELDS : [])];
  /** @type {JsonObject} */
  const metadata = new Map();
  for (const [outerName, outer] of fields) {
    if (outer === null || ignored.includes(outerName)) continue;
    const entries = outer instanceof Map && METADATA_NAME.test(outerName) ? outer : new Map([[outerName, outer]]);
    for (const [name, value] of entries) {
      if (metadata.has(name)) throw new Mistake(t("import.repeatedField", { name: excerpt(name) }));
      metadata.set(name, value);
    }
  }
  return metadata.size > 0 ? metadata : undefined;
}

/** @type {(fields: JsonObject, place: Place, layout: Layout, index: Index) => PlannedRow} */
function toRow(fields, place, layout, index) {
  const key = layout.keyField ? keyText(fields.get(layout.keyField)) : String(place.number);
  if (!key) throw new Mistake(t("import.noValue", { name: excerpt(layout.keyField) }));
  return { ...place, key, vector: readData(fields, layout.vectorField, index), metadata: readMetadata(fields, layout) };
}

/** @type {(row: PlannedRow, index: Index) => string | undefined} */
function pastDefaults({ metadata = new Map(), ...place }, { nonFilterableKeys }) {
  const { metadataFields, filterableFieldBytes: limit } = DEFAULT_LIMITS;
  if (metadata.size > metadataFields)
    return at(place, t("import.manyFields", { found: metadata.size, limit: metadataFields }));
  for (const [path, value] of leaves(new Map([...metadata].filter(([name]) => !nonFilterableKeys.includes(name))))) {
    const found = typeof value === "string" ? utf8Length(value) : 0;
    if (found > limit) return at(place, t("import.longField", { name: excerpt(path), found, limit }));
  }
  return undefined;
}

/**
 * @param {string} text
 * @param {Index} index
 * @param {string} [keyField] in place of the one with a usual name
 * @returns {Generator<number, Plan>} yields the share that has been read
 */
export function* planImport(text, index, keyField) {
  const isVectorName = (/** @type {string} */ name) => VECTOR_NAMES.includes(name.toLowerCase());
  const records = /^\s*[[{]/.test(text)
    ? jsonRecords(text)
    : csvRecords(text, { dimension: index.dimension, isVectorName });
  /** @type {Map<string, PlannedRow>} */
  const rows = new Map();
  const problems = [];
  let layout;
  let warning;
  let count = 0;
  let badCount = 0;
  for (const { line, progress, fields: written, label } of records) {
    const place = { line, number: count++ };
    if (count > MOST_ROWS) throw new Mistake(t("import.tooManyRows", { limit: MOST_ROWS }));
    try {
      if (written instanceof Mistake) throw written;
      const fields = withKey(written, label);
      layout ??= findLayout(fields, index, keyField);
      if (!layout) throw new Mistake(t("import.noVector"));
      const row = toRow(fields, place, layout, index);
      warning ??= pastDefaults(row, index);
      rows.set(row.key, row);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      if (badCount++ < PROBLEMS_NAMED) problems.push(at(place, error.message));
    }
    yield progress;
  }
  if (!layout || rows.size === 0) throw new Mistake(problems[0] ?? t("import.empty"));
  return { layout, rows: [...rows.values()], repeatedCount: count - badCount - rows.size, badCount, problems, warning };
}
