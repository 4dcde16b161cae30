// JSON that survives a round trip. JSON.parse would round 9007199254740993, shorten 1.50 and reorder fields.

/** JSON text that is written out untouched: a number as it was spelled, or a filter as it was typed. */
export class Verbatim {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }
}

/** @typedef {string | boolean | Verbatim} Scalar */
/** @typedef {null | Scalar | Json[] | JsonObject} Json */
/** @typedef {Map<string, Json>} JsonObject */

export const DEEPEST = 200;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s"[\]{},:]+/g;

/** Valid JSON that this reader refuses, since it could not give it back as written. */
export class UnreadableJson extends Error {
  /** @param {string} [repeatedName] absent when the cause is nesting */
  constructor(repeatedName) {
    super(repeatedName === undefined ? "JSON is nested too deeply" : "JSON repeats a name");
    this.repeatedName = repeatedName;
  }
}

/**
 * Reads objects as maps and numbers as {@link Verbatim}.
 * @param {string} text
 * @returns {Json}
 */
export function parse(text) {
  // The browser checks the syntax, so the tokens below can be trusted.
  JSON.parse(text);
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;

  /** @type {(depth: number) => Json} */
  const read = (depth) => {
    if (depth > DEEPEST) throw new UnreadableJson();
    const token = tokens[next++];
    if (token === "[") {
      const items = [];
      while (tokens[next] !== "]") items.push(read(depth + 1));
      next++;
      return items;
    }
    if (token === "{") {
      const fields = new Map();
      while (tokens[next] !== "}") {
        const name = JSON.parse(tokens[next++]);
        if (fields.has(name)) throw new UnreadableJson(name);
        fields.set(name, read(depth + 1));
      }
      next++;
      return fields;
    }
    return /^[-\d]/.test(token) ? new Verbatim(token) : JSON.parse(token);
  };
  return read(0);
}

/**
 * Writes what {@link parse} returns, and plain objects, leaving out undefined fields.
 * @param {unknown} value
 * @param {string} [margin] the current indentation; given, each field of an object gets its own line
 * @returns {string}
 */
export function stringify(value, margin) {
  if (value instanceof Verbatim) return value.text;
  if (Object.is(value, -0)) return "-0.0";
  if (value === null || typeof value !== "object") return JSON.stringify(value);

  const inner = margin === undefined ? undefined : `${margin}  `;
  const space = margin === undefined ? "" : " ";
  const lines = (/** @type {string[]} */ parts) => `\n${inner}${parts.join(`,\n${inner}`)}\n${margin}`;
  if (Array.isArray(value)) {
    const items = value.map((item) => stringify(item, inner));
    return `[${items.some((item) => item.includes("\n")) ? lines(items) : items.join(`,${space}`)}]`;
  }
  const fields = (value instanceof Map ? [...value] : Object.entries(value))
    .filter(([, field]) => field !== undefined)
    .map(([name, field]) => `${JSON.stringify(name)}:${space}${stringify(field, inner)}`);
  const short = fields.length < 2 && !fields[0]?.includes("\n");
  return `{${margin === undefined || short ? fields.join(",") : lines(fields)}}`;
}

/** @type {(value: unknown) => string} */
export const pretty = (value) => stringify(value, "");

/** @type {(value: unknown) => value is Scalar} */
export const isScalar = (value) => typeof value === "string" || typeof value === "boolean" || value instanceof Verbatim;
