// Reads JSON as Python writes it too: with NaN, or as the repr of lists, dicts and NumPy scalars.
import { excerpt } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { DEEPEST, Verbatim } from "../lib/json.js";

/** @import { Json, JsonObject } from "../lib/json.js" */

const SPACE = /\s*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/iy;
const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'/y;
const WORD = /np\.\w+\(?|[A-Za-z]+/y;
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|.)/g;

/** @type {Record<string, string | undefined>} */
const ESCAPED = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", '"': '"', "'": "'", "/": "/", "\\": "\\" };

/** NaN is how pandas spells a missing value. @type {Map<string, Json | undefined>} */
const WORDS = new Map([
  ["true", true],
  ["True", true],
  ["np.True_", true],
  ["false", false],
  ["False", false],
  ["np.False_", false],
  ["null", null],
  ["None", null],
  ["NaN", undefined],
  ["nan", undefined],
]);

/** @param {string} quoted */
const unquote = (quoted) =>
  quoted
    .slice(1, -1)
    .replace(ESCAPE, (whole, code) =>
      code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPED[code] ?? whole),
    );

export class LiteralReader {
  position = 0;

  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  /** The next character that is not a space, or "" at the end. */
  peek() {
    if (!(this.text[this.position] > " ")) this.#match(SPACE);
    return this.text.charAt(this.position);
  }

  /** Passes over a character if it comes next. @param {string} mark */
  take(mark) {
    const found = this.peek() === mark;
    if (found) this.position++;
    return found;
  }

  /** Pauses before each item between an opening mark, already taken, and its closing one. @param {string} closer */
  *items(closer) {
    while (!this.take(closer)) {
      yield;
      if (!this.take(",") && this.peek() !== closer) throw this.#unexpected();
    }
  }

  /** @returns {Json | undefined} nothing for NaN */
  value(depth = 0) {
    if (depth > DEEPEST) throw new Mistake(t("json.tooDeep", { limit: DEEPEST }));
    this.peek();
    const number = this.#match(NUMBER);
    if (number) return new Verbatim(number);
    if (this.take("{")) return this.#object(depth);
    const closer = (this.take("[") && "]") || (this.take("(") && ")");
    if (closer) return Array.from(this.items(closer), () => this.value(depth + 1) ?? null);
    const quoted = this.#match(STRING);
    return quoted ? unquote(quoted) : this.#word(depth);
  }

  /** @param {number} depth */
  #object(depth) {
    /** @type {JsonObject} */
    const fields = new Map();
    for (const _ of this.items("}")) {
      const quoted = this.#match(STRING);
      if (!quoted || !this.take(":")) throw this.#unexpected();
      const name = unquote(quoted);
      if (fields.has(name)) throw new Mistake(t("import.repeatedField", { name: excerpt(name) }));
      const value = this.value(depth + 1);
      if (value !== undefined) fields.set(name, value);
    }
    return fields;
  }

  /** @type {(depth: number) => Json | undefined} */
  #word(depth) {
    const word = this.#match(WORD);
    if (WORDS.has(word)) return WORDS.get(word);
    if (word.endsWith("(")) {
      const scalar = this.value(depth + 1);
      if (this.take(")")) return scalar;
    } else this.position -= word.length;
    throw this.#unexpected();
  }

  /** @param {RegExp} pattern */
  #match(pattern) {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0] ?? "";
    this.position += found.length;
    return found;
  }

  #unexpected() {
    const [rest] = this.text.slice(this.position, this.position + 80).split(/[\r\n]/);
    return new Mistake(rest ? t("import.unexpected", { text: excerpt(rest) }) : t("import.cutShort"));
  }
}
