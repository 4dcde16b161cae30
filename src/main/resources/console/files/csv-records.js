// The records of a CSV file, or of a bare matrix of numbers.
import { groupBy } from "../lib/collections.js";
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { DECIMAL, JSON_NUMBER, Mistake } from "../lib/input.js";
import { Verbatim } from "../lib/json.js";
import { unguardCell } from "./formulas.js";
import { LiteralReader } from "./literals.js";
import { countsRows, lineCounter } from "./text.js";

/** @import { Json, JsonObject } from "../lib/json.js" */
/** @import { FileRecord } from "./plan.js" */

/** @typedef {{line: number, cells: string[]}} Line */
/** @typedef {(cell: string) => Json | undefined} CellReader */

const SEPARATORS = [",", "\t", ";", "|"];
const POSTGRES_ITEM = /"(?:[^"\\]|\\.)*"|[^\s",{}']+/gs;
const POSTGRES_ARRAY = new RegExp(`^\\{(?:(?:${POSTGRES_ITEM.source})(?:,|(?=\\})))*\\}$`, "s");
const MISSING = /^(nan)?$/i;
const STARTS_AS_VECTOR = /^[[{]\s*-?\d[^\]}]*[, ]/;

/** The one that the first line uses most, outside quotes. @param {string} firstLine */
function separatorOf(firstLine) {
  const bare = firstLine.replace(/"[^"]*"/g, "");
  return SEPARATORS.reduce((best, each) => (bare.split(each).length > bare.split(best).length ? each : best));
}

/**
 * Splits by RFC 4180, dropping blank lines and the spaces outside quotes.
 * @type {(text: string, separator: string) => Line[]}
 */
function split(text, separator) {
  const cell = new RegExp(
    ` *(?:"([^"]*(?:""[^"]*)*)" *|([^" ${separator}\\r\\n][^${separator}\\r\\n]*)?)([${separator}]|\\r\\n?|\\n|$)`,
    "y",
  );
  const lineAt = lineCounter(text);
  const lines = [];
  while (cell.lastIndex < text.length) {
    const line = lineAt(cell.lastIndex);
    const cells = [];
    for (let end = separator; end === separator; ) {
      const found = cell.exec(text);
      if (!found) throw new Mistake(t("import.atLine", { number: line, problem: t("import.badQuote") }));
      cells.push(found[1]?.replaceAll('""', '"') ?? found[2]?.trimEnd() ?? "");
      end = found[3];
    }
    if (cells.some(Boolean)) lines.push({ line, cells });
  }
  return lines;
}

/** @type {CellReader} */
function readLiteral(cell) {
  const reader = new LiteralReader(cell);
  try {
    const value = reader.value();
    return reader.peek() ? cell : value;
  } catch (error) {
    if (error instanceof Mistake) return cell;
    throw error;
  }
}

/** @type {CellReader} */
function readPostgresArray(cell) {
  const items = (cell.match(POSTGRES_ITEM) ?? []).filter((item) => item !== "NULL");
  if (items.every((item) => JSON_NUMBER.test(item))) return items.map((item) => new Verbatim(item));
  return items.map((item) => (item.startsWith('"') ? item.slice(1, -1).replace(/\\(.)/gs, "$1") : item));
}

/**
 * A column has a type only if all its cells do, so that codes such as 02134 stay text.
 * @type {(cells: string[]) => CellReader}
 */
function readerFor(cells) {
  const filled = cells.filter((cell) => !MISSING.test(cell));
  const allMatch = (/** @type {RegExp} */ pattern) => filled.every((cell) => pattern.test(cell));
  /** @type {(read: CellReader) => CellReader} */
  const unlessMissing = (read) => (cell) => (MISSING.test(cell) ? undefined : read(cell));
  if (allMatch(JSON_NUMBER)) return unlessMissing((cell) => new Verbatim(cell));
  if (allMatch(/^(true|false)$/i) || allMatch(/^[tf]$/)) return unlessMissing((cell) => /^t/i.test(cell));
  if (allMatch(POSTGRES_ARRAY) && filled.some((cell) => cell !== "{}")) return unlessMissing(readPostgresArray);
  if (allMatch(/^[[{]/)) return unlessMissing(readLiteral);
  return (cell) => (cell === "" ? undefined : unguardCell(cell));
}

/**
 * The longest series of columns such as v0, v1, v2, if it is one that could be a vector.
 * @type {(names: string[], dimension: number) => number[]}
 */
function numberedColumns(names, dimension) {
  const series = groupBy(
    [...names.keys()].filter((column) => /\d$/.test(names[column])),
    (column) => names[column].replace(/\d{1,9}$/, ""),
  );
  const longest = [...series.values()].sort((a, b) => b.length - a.length)[0] ?? [];
  const number = (/** @type {number} */ column) => Number(/\d{1,9}$/.exec(names[column]));
  return longest.length >= Math.min(dimension, 2) ? longest.sort((a, b) => number(a) - number(b)) : [];
}

/** True for a first line that is a row and no header. @param {string[]} cells */
const isKeyAndVector = ([, ...rest]) =>
  rest.length === 1
    ? STARTS_AS_VECTOR.test(rest[0])
    : rest.every((cell) => DECIMAL.test(cell)) && rest.some((cell) => cell.includes("."));

/**
 * @param {string} text
 * @param {{dimension: number, isVectorName: (name: string) => boolean}} options
 * @returns {Generator<FileRecord>}
 */
export function* csvRecords(text, { dimension, isVectorName }) {
  const [firstLine] = text.trimStart().split(/[\r\n]/, 1);
  const lines = split(text, separatorOf(firstLine));
  const words = (/** @type {Line} */ { cells }) => cells.flatMap((cell) => cell.split(/ +/));
  if (lines.length === 0) return;
  // pandas names unnamed columns 0, 1, 2, and that line is no vector.
  const isMatrix = words(lines[0]).every((word) => DECIMAL.test(word)) && !countsRows(words(lines[0]));
  if (isMatrix) {
    for (const [n, each] of lines.entries()) {
      yield { line: each.line, progress: n / lines.length, fields: new Map([["vector", words(each)]]) };
    }
    return;
  }

  if (isKeyAndVector(lines[0].cells)) {
    for (const [
      n,
      {
        line,
        cells: [label, ...rest],
      },
    ] of lines.entries()) {
      yield {
        line,
        progress: n / lines.length,
        fields: new Map([["vector", rest.length === 1 ? rest[0] : rest]]),
        label,
      };
    }
    return;
  }

  const [{ cells: header }, ...rows] = lines;
  if (header.some((cell) => STARTS_AS_VECTOR.test(cell))) throw new Mistake(t("import.noVector"));
  const names = header.map(unguardCell);
  const lastColumns = new Map(names.map((name, column) => [name, column]));
  const repeated = names.find((name, column) => name && lastColumns.get(name) !== column);
  if (repeated) throw new Mistake(t("import.repeatedField", { name: excerpt(repeated) }));
  const series = new Set(names.some(isVectorName) ? [] : numberedColumns(names, dimension));
  if (series.size === 0 && names.length < 2 && !names.some(isVectorName)) throw new Mistake(t("import.noVector"));
  const columns = names
    .map((name, column) => ({ name, column }))
    .filter(({ name, column }) => name !== "" && !series.has(column))
    .map((each) => ({ ...each, read: readerFor(rows.map(({ cells }) => cells[each.column] ?? "")) }));

  /** @type {(cells: string[]) => JsonObject | Mistake} */
  function toFields(cells) {
    if (cells.length !== names.length)
      return new Mistake(t("import.cellCount", { found: cells.length, expected: names.length }));
    /** @type {JsonObject} */
    const fields = new Map(columns.map(({ name, column, read }) => [name, read(cells[column]) ?? null]));
    if (series.size > 0)
      fields.set(
        "vector",
        Array.from(series, (column) => cells[column]),
      );
    return fields;
  }
  const index = names[0] === "" ? rows.map(({ cells }) => cells[0]) : [];
  const labels = countsRows(index) ? [] : index;
  for (const [n, { line, cells }] of rows.entries())
    yield { line, progress: n / rows.length, fields: toFields(cells), label: labels[n] };
}
