// Keeps stored text from running as a spreadsheet's formula, by the same mark as `sheaf export` uses.

const FORMULA = String.raw`[=+\-@＝＋－＠]`;
const RISKY_START = new RegExp(String.raw`^'*(?:[\t\r\n]|[\p{Z}\p{C}]*${FORMULA})`, "u");
// A spreadsheet that expects another separator ignores the quotes, and starts a new cell at each of these.
const RISKY_MIDDLE = new RegExp(String.raw`[;\t\r\n](?=[\p{Zs}\p{Cf}"]*${FORMULA})`, "gu");

/** @param {string} text */
export const guardCell = (text) => (RISKY_START.test(text) ? "'" : "") + text.replace(RISKY_MIDDLE, "$&'");

/** @param {string} cell */
export const unguardCell = (cell) => (cell.startsWith("'") && RISKY_START.test(cell) ? cell.slice(1) : cell);
