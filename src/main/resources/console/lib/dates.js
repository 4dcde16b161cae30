// ISO 8601 dates and times, in the forms that the server compares as instants.

const DATE = /(\d{4})-(0[1-9]|1[0-2])-(\d\d)/;
const TIME = /([01]\d|2[0-4])(?::([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?)?/;
const OFFSET = /Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?/;
const FORM = new RegExp(`^${DATE.source}(?:[T ]${TIME.source}(?:${OFFSET.source})?)?$`, "i");
const SECONDS_PER_DAY = 86_400;

/** Seconds since 1970, or NaN for text that is no date. No offset means UTC. @param {string} text */
export function epochSeconds(text) {
  const parts = FORM.exec(text);
  if (!parts) return Number.NaN;
  const [year, month, day, hour, minute, second, , , offsetHours, offsetMinutes] = parts
    .slice(1)
    .map((part) => Number(part ?? 0));
  const [fraction = "0", sign] = parts.slice(7);
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  const time = 3600 * hour + 60 * minute + Math.min(second, 59) + Number(`0.${fraction}`);
  if (midnight.getUTCDate() !== day || time > SECONDS_PER_DAY) return Number.NaN;
  return midnight.getTime() / 1000 + time - (sign === "-" ? -1 : 1) * (3600 * offsetHours + 60 * offsetMinutes);
}

/** @param {unknown} value */
export const isDate = (value) => typeof value === "string" && !Number.isNaN(epochSeconds(value));
