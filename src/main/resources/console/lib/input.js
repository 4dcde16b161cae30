// Reads what people type and paste into fields.
import { isDate } from "./dates.js";
import { excerpt } from "./format.js";
import { t } from "./i18n.js";
import { DEEPEST, isScalar, parse, UnreadableJson, Verbatim } from "./json.js";

/** @import { Json, Scalar } from "./json.js" */

/** @typedef {"text" | "number" | "boolean" | "date"} ScalarType */

/** Something typed that cannot be sent. The message is shown beside its field. */
export class Mistake extends Error {}

/** A server's defaults. They are settings, so going past one earns a warning and the server has the last word. */
export const DEFAULT_LIMITS = {
  dimension: 4096,
  keyCharacters: 1024,
  topK: 100,
  vectorsPerPut: 500,
  metadataFields: 10,
  metadataBytes: 40 * 1024,
  filterableFieldBytes: 2 * 1024,
  nonFilterableKeys: 10,
};

export const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
export const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

/** Turns full-width forms, as a Chinese input method types them, into ASCII. @param {string} text */
function toAscii(text) {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replaceAll("、", ",")
    .replaceAll("。", ".")
    .replaceAll("−", "-")
    .replaceAll("【", "[")
    .replaceAll("】", "]")
    .replaceAll("\u200b", "")
    .trim();
}

/**
 * Reads numbers separated by commas, spaces or line breaks, with or without brackets around them.
 * @param {string} text
 * @param {{dimension: number, metric: string}} index
 */
export function readVector(text, { dimension, metric }) {
  const list = toAscii(text)
    .replace(/\s+/g, " ")
    .replace(/^(\{ ?"float32" ?:|array|tensor)?[[({ ]*/, "")
    .replace(/dtype=[\w.]+/, "")
    .replace(/[\])}, ]+$/, "");
  if (!list) throw new Mistake(t("vector.missing", { count: dimension }));
  return readNumbers(list.split(/ ?, ?| /), { dimension, metric });
}

/** @type {(words: string[], index: {dimension: number, metric: string}) => number[]} */
export function readNumbers(words, { dimension, metric }) {
  const vector = words.map((word, offset) => {
    const number = Number(word);
    const isDecimal = DECIMAL.test(word);
    if (isDecimal && Number.isFinite(Math.fround(number))) return number;
    const place = { position: offset + 1, text: excerpt(word) };
    if (!word) throw new Mistake(t("vector.gap", place));
    throw new Mistake(t(isDecimal ? "vector.tooLarge" : "vector.notNumber", place));
  });
  if (vector.length !== dimension) throw new Mistake(t("vector.wrongLength", { count: vector.length, dimension }));
  if (metric === "cosine" && vector.every((value) => Math.fround(value) === 0)) throw new Mistake(t("vector.zero"));
  return vector;
}

/** @param {string} text */
export function readPositiveInteger(text) {
  const digits = toAscii(text);
  if (!/^\d{1,9}$/.test(digits) || Number(digits) === 0) throw new Mistake(t("value.notPositive"));
  return Number(digits);
}

/** @type {(text: string, type: ScalarType) => Scalar} */
export function readScalar(text, type) {
  if (type === "text") return text;
  const word = toAscii(text);
  if (type === "date") {
    if (!isDate(word)) throw new Mistake(t("value.notDate"));
    return word;
  }
  if (type === "number") {
    if (!JSON_NUMBER.test(word)) throw new Mistake(t("value.notNumber"));
    return new Verbatim(word);
  }
  if (!/^(true|false)$/i.test(word)) throw new Mistake(t("value.notBoolean"));
  return word.toLowerCase() === "true";
}

/** @param {string} text */
export const splitList = (text) =>
  text
    .split(/[,，、\n]/)
    .map((item) => item.trim())
    .filter(Boolean);

/**
 * Reads values of one type separated by commas, or a JSON array, whose items keep their own types.
 * @type {(text: string, type: ScalarType) => Scalar[]}
 */
export function readList(text, type) {
  const items = text.trimStart().startsWith("[")
    ? readJson(text)
    : splitList(text).map((item) => readScalar(item, type));
  if (!Array.isArray(items) || !items.every(isScalar)) throw new Mistake(t("value.notFlatList"));
  if (items.length === 0) throw new Mistake(t("value.emptyList"));
  return items;
}

/** @type {(text: string) => Json} */
export function readJson(text) {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof UnreadableJson)) {
      throw new Mistake(t("json.invalid", { detail: /** @type {Error} */ (error).message }));
    }
    const name = error.repeatedName;
    throw new Mistake(
      name === undefined ? t("json.tooDeep", { limit: DEEPEST }) : t("json.repeated", { name: excerpt(name) }),
    );
  }
}

/** @type {(found: number, limit: number) => string | undefined} */
export const warnPast = (found, limit) => (found > limit ? t("value.pastDefault", { found, limit }) : undefined);

/** @param {string} text */
export const utf8Length = (text) => new TextEncoder().encode(text).length;
