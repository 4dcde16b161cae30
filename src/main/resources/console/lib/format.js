import { language } from "./i18n.js";

const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

/** @param {number} value */
export const formatCount = (value) => value.toLocaleString(language());

/** @param {number} bytes */
export function formatBytes(bytes) {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), BYTE_UNITS.length - 1);
  return `${(bytes / 1024 ** power).toLocaleString(language(), { maximumFractionDigits: 1 })} ${BYTE_UNITS[power]}`;
}

/** Rounds down, so that 100% means all. @param {number} share */
export const formatPercent = (share) =>
  (Math.floor(share * 1000 + 1e-6) / 1000).toLocaleString(language(), { style: "percent", maximumFractionDigits: 1 });

/** @param {number} millis */
export const formatMillis = (millis) =>
  `${millis.toLocaleString(language(), { maximumFractionDigits: millis < 100 ? 1 : 0 })}\u00a0ms`;

/** @param {string | undefined} time */
export const formatTime = (time) =>
  time ? new Date(time).toLocaleString(language(), { dateStyle: "medium", timeStyle: "short" }) : "–";

/** @param {number} distance */
export function formatDistance(distance) {
  const plain = distance === 0 || (Math.abs(distance) >= 1e-3 && Math.abs(distance) < 1e7);
  return plain ? distance.toFixed(4) : distance.toExponential(3);
}

/** @param {number} score */
export const formatScore = (score) => (score < 0.1 ? score.toPrecision(2) : score.toFixed(2));

/** Shortens users' text for a message. @param {string} text */
export function excerpt(text) {
  const characters = [...text];
  return characters.length > 32 ? `${characters.slice(0, 32).join("")}…` : text;
}

/** @param {string} text */
export const shellQuote = (text) => `'${text.replaceAll("'", "'\\''")}'`;
