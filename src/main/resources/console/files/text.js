// Turns a chosen file into text, or says what it is instead.
import { formatBytes } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";

/** The whole file is checked before any of it is written, so it has to fit in the page's memory. */
export const MOST_FILE_BYTES = 50 * 1024 * 1024;

const GZIP = "\x1f\x8b";
const BINARY_FORMATS = [
  ["PAR1", "Parquet"],
  ["\x93NUMPY", "NumPy"],
  ["\x89HDF", "HDF5"],
  ["PK\x03\x04", "ZIP (.npz, .xlsx)"],
  ["ARROW1", "Arrow"],
  ["\x80", "pickle"],
  ["\x28\xb5\x2f\xfd", "Zstandard"],
];

/** @param {Blob} content */
const firstBytes = async (content) => String.fromCharCode(...new Uint8Array(await content.slice(0, 8).arrayBuffer()));

const tooLarge = () => new Mistake(t("import.tooLarge", { size: formatBytes(MOST_FILE_BYTES) }));

/** Stops at the bound, however far the file would expand. @param {Blob} packed */
async function gunzip(packed) {
  const reader = packed.stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const chunks = [];
  for (let size = 0; size <= MOST_FILE_BYTES; ) {
    const { value } = await reader.read();
    if (!value) return new Blob(chunks);
    chunks.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw tooLarge();
}

/** @param {Blob} content */
async function decode(content) {
  const start = await firstBytes(content);
  const format = BINARY_FORMATS.find(([magic]) => start.startsWith(magic))?.[1];
  if (format) throw new Mistake(t("import.binaryFormat", { format }));
  if (content.size > MOST_FILE_BYTES) throw tooLarge();
  const encoding = { "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" }[start.slice(0, 2)] ?? "utf-8";
  const bytes = new Uint8Array(await content.arrayBuffer());
  if (encoding === "utf-8" && bytes.includes(0)) throw new Mistake(t("import.binary"));
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Mistake(t("import.notUnicode"));
  }
}

/** @param {Blob} file */
export async function readText(file) {
  try {
    return await decode((await firstBytes(file)).startsWith(GZIP) ? await gunzip(file) : file);
  } catch (error) {
    throw error instanceof Mistake ? error : new Mistake(t("import.unreadable"));
  }
}

/** Gives the line numbers of places in a text, which must be asked for in order. @param {string} text */
export function lineCounter(text) {
  const lineEnd = /\r\n?|\n/g;
  let line = 1;
  let next = lineEnd.exec(text);
  return (/** @type {number} */ position) => {
    for (; next && next.index < position; next = lineEnd.exec(text)) line++;
    return line;
  };
}

/** True for 0, 1, 2 and so on. @param {string[]} labels */
export const countsRows = (labels) => labels.every((label, n) => label === String(n));
