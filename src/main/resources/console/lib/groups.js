// Sorts vectors into a few groups by one field, to colour them.
import { groupBy } from "./collections.js";
import { epochSeconds } from "./dates.js";
import { t } from "./i18n.js";
import { stringify, Verbatim } from "./json.js";
import { scalarsByPath } from "./metadata.js";

/** @import { Json, JsonObject } from "./json.js" */

/** @typedef {{position: number, value: Json}} Entry */
/** @typedef {{label: string, colour: string, members: number[]}} Group `colour` names a class of the style sheet */

const MOST_CATEGORIES = 10;
const RANGES = 5;
const MOST_FIELDS = 100;

/** @param {Json} value */
const spell = (value) => (typeof value === "string" ? value : stringify(value));

/** @param {Entry[]} entries */
const byValue = (entries) => [...groupBy(entries, ({ value }) => stringify(value)).values()];

/** @param {Entry[]} entries */
const positions = (entries) => entries.map(({ position }) => position);

/**
 * Each field's values, the most widely used field first. A list counts as its first item, and null as missing.
 * @param {(JsonObject | undefined)[]} metadata
 */
export function valuesByField(metadata) {
  const entries = metadata.flatMap((fields, position) =>
    [...new Map(scalarsByPath(fields ?? null).reverse())].reverse().map(([path, value]) => ({ path, position, value })),
  );
  const fields = [...groupBy(entries, ({ path }) => path)].sort(([, a], [, b]) => b.length - a.length);
  return new Map(fields.slice(0, MOST_FIELDS));
}

/** The field whose commonest values say most about the vectors. @param {Map<string, Entry[]>} fields */
export function suggestField(fields) {
  /** @param {Entry[]} entries */
  function merit(entries) {
    const sizes = byValue(entries)
      .map((same) => same.length)
      .sort((a, b) => b - a);
    const shared = sizes.slice(0, MOST_CATEGORIES).filter((size) => size > 1);
    // Names mean more to a reader than page numbers and dates do.
    const [{ value }] = entries;
    const weight = typeof value === "string" && Number.isNaN(magnitude(value)) ? 1 : 0.25;
    return (
      weight * shared.reduce((sum, size) => sum + size * Math.log(Math.min(entries.length / size, MOST_CATEGORIES)), 0)
    );
  }
  const merits = [...fields].map(([path, entries]) => ({ path, merit: merit(entries) }));
  return merits.sort((a, b) => b.merit - a.merit)[0]?.path;
}

/** Where a number or a date stands in order; NaN for anything else. @param {Json} value */
function magnitude(value) {
  if (value instanceof Verbatim) return Number(value.text);
  return typeof value === "string" ? epochSeconds(value) : Number.NaN;
}

/** Ranges that hold about as many vectors each. @type {(distinct: Entry[][]) => Group[]} */
function ranges(distinct) {
  const total = distinct.flat().length;
  let before = 0;
  const sorted = distinct.toSorted((a, b) => magnitude(a[0].value) - magnitude(b[0].value));
  const parts = groupBy(sorted, (same) => {
    const middle = before + same.length / 2;
    before += same.length;
    return Math.floor((RANGES * middle) / total);
  });
  return [...parts].map(([step, part]) => {
    const ends = [part[0], part[part.length - 1]].map(([{ value }]) =>
      typeof value === "string" ? value.slice(0, 10) : spell(value),
    );
    return { label: [...new Set(ends)].join(" – "), colour: `step-${step}`, members: positions(part.flat()) };
  });
}

/** @type {(distinct: Entry[][]) => Group[]} */
function categories(distinct) {
  const sorted = distinct.toSorted((a, b) => b.length - a.length);
  const named = sorted
    .slice(0, MOST_CATEGORIES)
    .map((same, n) => ({ label: spell(same[0].value), colour: `hue-${n}`, members: positions(same) }));
  return [
    ...named,
    { label: t("map.others"), colour: "others", members: positions(sorted.slice(MOST_CATEGORIES).flat()) },
  ];
}

/** @type {(entries: Entry[], count: number) => Group[]} */
export function groupsOf(entries, count) {
  const distinct = byValue(entries);
  const isScale = distinct.length > MOST_CATEGORIES && entries.every(({ value }) => !Number.isNaN(magnitude(value)));
  const present = new Set(positions(entries));
  const missing = [...Array(count).keys()].filter((position) => !present.has(position));
  return [
    ...(isScale ? ranges : categories)(distinct),
    { label: t("map.missing"), colour: "missing", members: missing },
  ].filter(({ members }) => members.length > 0);
}
