// Looks into a vector's metadata.
import { stringify } from "./json.js";

/** @import { Json, JsonObject, Scalar } from "./json.js" */

/** Where RAG frameworks, and people, usually keep a passage. */
const PASSAGE_NAME = /^(_?page_?content|(amazon_bedrock_|source_|chunk_?)?text|content|document|passage|body)$/i;
const UNSPACED_SCRIPT = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;
const LEAST_PROSE_WIDTH = 40;

/**
 * Every value that is not an object with fields, under its dotted path.
 * @param {JsonObject} [metadata]
 * @returns {[string, Json][]}
 */
export function leaves(metadata = new Map(), prefix = "") {
  return [...metadata].flatMap(([name, value]) =>
    value instanceof Map && value.size > 0 ? leaves(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}

/**
 * Every value that a filter can test, under the path that it goes by. Being in a list adds nothing to the path.
 * @param {Json} value
 * @returns {[string, Scalar][]}
 */
export function scalarsByPath(value, path = "") {
  if (value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item) => scalarsByPath(item, path));
  if (!(value instanceof Map)) return [[path, value]];
  return [...value].flatMap(([name, field]) => scalarsByPath(field, path ? `${path}.${name}` : name));
}

/**
 * The JSON Merge Patch (RFC 7396) that turns one object into another.
 * @type {(before: JsonObject, after: JsonObject) => JsonObject}
 */
export function mergePatch(before, after) {
  /** @type {JsonObject} */
  const patch = new Map([...before.keys()].filter((name) => !after.has(name)).map((name) => [name, null]));
  for (const [name, value] of after) {
    const old = before.get(name);
    if (old !== undefined && stringify(old) === stringify(value)) continue;
    patch.set(name, old instanceof Map && value instanceof Map ? mergePatch(old, value) : value);
  }
  return patch;
}

/** The room a character takes: East Asian ones are twice as wide as Latin ones. @param {string} character */
export const widthOf = (character) => (character >= "\u2e80" ? 2 : 1);

/** Tells sentences from labels, addresses, hashes and JSON. @param {string} text */
function isProse(text) {
  const start = [...text.slice(0, 200)];
  if (start.reduce((width, character) => width + widthOf(character), 0) < LEAST_PROSE_WIDTH) return false;
  return !/^(\[?\{"|\w+:\/\/)/.test(text) && (start.includes(" ") || UNSPACED_SCRIPT.test(start.join("")));
}

/** LlamaIndex keeps a node's text inside a string of JSON. @param {string} json */
function nodeText(json) {
  try {
    const { text } = JSON.parse(json);
    return typeof text === "string" ? text : "";
  } catch {
    return "";
  }
}

/**
 * The text that a person would read to know what a vector stands for.
 * @param {JsonObject | undefined} metadata
 * @returns {{path: string, text: string} | undefined}
 */
export function findPassage(metadata) {
  const texts = leaves(metadata)
    .flatMap(([path, value]) =>
      typeof value === "string" ? [{ path, text: path === "_node_content" ? nodeText(value) : value }] : [],
    )
    .filter(({ text }) => text.trim() !== "")
    .sort((a, b) => b.text.length - a.text.length);
  return texts.find(({ path }) => PASSAGE_NAME.test(path)) ?? texts.find(({ text }) => isProse(text));
}
