// Rows as the text of a file.
import { stringify, Verbatim } from "../lib/json.js";
import { leaves } from "../lib/metadata.js";
import { guardCell } from "./formulas.js";

/** @import { Row } from "../lib/api.js" */

/** @typedef {{name: string, value: (row: Row, position: number) => unknown}} Column */

const MOST_FIELD_COLUMNS = 200;

/** Rows as the API gives them, one to a line. @param {Row[]} rows */
export const toJsonLines = (rows) =>
  rows
    .map(
      ({ key, distance, scores, data, metadata }) =>
        `${stringify({ key, distance, scores, data: data && { float32: data }, metadata })}\n`,
    )
    .join("");

/** @param {unknown} value */
function cell(value) {
  if (value === undefined || value === null) return "";
  if (value instanceof Verbatim || typeof value === "number" || typeof value === "boolean") return stringify(value);
  return `"${guardCell(typeof value === "string" ? value : stringify(value)).replaceAll('"', '""')}"`;
}

/**
 * A column for each field, or one of JSON where that would lose a value or be too wide.
 * @type {(rows: Row[], takenNames: string[]) => Column[]}
 */
function metadataColumns(rows, takenNames) {
  const fields = rows.map((row) => leaves(row.metadata));
  const byPath = fields.map((each) => new Map(each));
  const paths = [...new Set(fields.flat().map(([path]) => path))];
  // A field named "a.b" and the field b of an object a have one path.
  if (paths.length > MOST_FIELD_COLUMNS || byPath.some((each, position) => each.size < fields[position].length)) {
    return [{ name: "metadata", value: (row) => row.metadata }];
  }
  const prefix = paths.some((path) => takenNames.includes(path)) ? "metadata." : "";
  return paths.map((path) => ({ name: prefix + path, value: (_, position) => byPath[position].get(path) }));
}

/** @type {(rows: Row[]) => Column[]} */
function bm25Columns(rows) {
  const scoresOf = (/** @type {Row} */ row) => row.scores?.bm25Scores ?? [];
  return [...new Set(rows.flatMap(scoresOf).map((each) => each.metadataKey))].map((key) => ({
    name: `bm25.${key}`,
    value: (row) => scoresOf(row).find((each) => each.metadataKey === key)?.score,
  }));
}

/** A table for a spreadsheet, which needs the byte-order mark to know that it is UTF-8. @param {Row[]} rows */
export function toCsv(rows) {
  const inUse = (/** @type {Column[]} */ columns) =>
    columns.filter(({ value }) => rows.some((row, position) => value(row, position) !== undefined));
  /** @type {Column[]} */
  const first = [
    { name: "key", value: (row) => row.key },
    ...inUse([
      { name: "fused", value: (row) => row.scores?.fused },
      { name: "distance", value: (row) => row.distance },
    ]),
    ...bm25Columns(rows),
  ];
  const last = inUse([{ name: "vector", value: (row) => row.data }]);
  const ownNames = [...first, ...last].map(({ name }) => name);
  const columns = [...first, ...metadataColumns(rows, ownNames), ...last];
  const lines = [
    columns.map(({ name }) => cell(name)),
    ...rows.map((row, position) => columns.map(({ value }) => cell(value(row, position)))),
  ];
  return `\ufeff${lines.map((cells) => `${cells.join(",")}\r\n`).join("")}`;
}
