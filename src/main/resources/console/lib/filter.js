// Converts between a filter and the rows of the filter builder.
import { isDate } from "./dates.js";
import { t } from "./i18n.js";
import { Mistake, readJson, readList, readScalar, splitList } from "./input.js";
import { isScalar, stringify, Verbatim } from "./json.js";

/** @import { ScalarType } from "./input.js" */
/** @import { Json, JsonObject, Scalar } from "./json.js" */

/** @typedef {{types: ScalarType[], list?: boolean}} OperandRule */

/** @type {ScalarType[]} */
const EQUATED = ["text", "number", "boolean"];
/** @type {ScalarType[]} */
const ORDERED = ["number", "date"];

/** Each operator, with the types that it takes, the usual one first, and whether it takes a list. */
export const OPERATORS = /** @satisfies {Record<string, OperandRule>} */ ({
  $eq: { types: EQUATED },
  $ne: { types: EQUATED },
  $in: { types: EQUATED, list: true },
  $nin: { types: EQUATED, list: true },
  $gt: { types: ORDERED },
  $gte: { types: ORDERED },
  $lt: { types: ORDERED },
  $lte: { types: ORDERED },
  $startsWith: { types: ["text"] },
  $exists: { types: ["boolean"] },
});

/** @typedef {keyof typeof OPERATORS} Operator */
/** @typedef {{field: string, operator: Operator, type: ScalarType, value: string}} Condition */
/** @typedef {{join: "$and" | "$or", conditions: Condition[]}} Conditions */

/** @type {(operator: Operator) => OperandRule} */
export const operandRule = (operator) => OPERATORS[operator];

/** @type {(value: unknown) => ScalarType} */
function typeOf(value) {
  if (Array.isArray(value)) return typeOf(value[0]);
  if (value instanceof Verbatim) return "number";
  return typeof value === "boolean" ? "boolean" : "text";
}

/** The type to suggest for a field that holds this value. @type {(value: Scalar) => ScalarType} */
export const suggestedType = (value) => (isDate(value) ? "date" : typeOf(value));

/** @param {Condition} condition */
export function readOperand({ operator, type, value }) {
  return operandRule(operator).list ? readList(value, type) : readScalar(value, type);
}

/** @type {(conditions: Conditions) => JsonObject | undefined} */
export function buildFilter({ join, conditions }) {
  const filters = conditions.map((each) => new Map([[each.field, new Map([[each.operator, readOperand(each)]])]]));
  return filters.length > 1 ? new Map([[join, filters]]) : filters[0];
}

/** @type {(text: string) => JsonObject | undefined} */
export function readFilter(text) {
  if (!text.trim()) return undefined;
  const filter = readJson(text);
  if (!(filter instanceof Map)) throw new Mistake(t("filter.notObject"));
  return filter.size > 0 ? filter : undefined;
}

/** @param {Scalar} value */
const spell = (value) => (typeof value === "string" ? value : stringify(value));

/** Commas where they read back as the same list, JSON otherwise. @param {Scalar[]} items */
function spellList(items) {
  const plain = items.map(spell).join(", ");
  const readsBack =
    !plain.startsWith("[") &&
    items.every((item) => typeOf(item) === typeOf(items)) &&
    stringify(splitList(plain)) === stringify(items.map(spell));
  return readsBack ? plain : stringify(items);
}

/** @type {(field: string, name: string, operand: Json) => Condition | undefined} */
function toCondition(field, name, operand) {
  if (!field || !Object.hasOwn(OPERATORS, name)) return undefined;
  const operator = /** @type {Operator} */ (name);
  const rule = operandRule(operator);
  const type = rule.types.includes("date") && isDate(operand) ? "date" : typeOf(operand);
  let value;
  if (rule.list && Array.isArray(operand) && operand.every(isScalar)) value = spellList(operand);
  if (!rule.list && isScalar(operand) && rule.types.includes(type)) value = spell(operand);
  // A one-line field would drop line breaks.
  return value === undefined || /[\r\n]/.test(field + value) ? undefined : { field, operator, type, value };
}

/** @type {(filter: Json) => (Condition | undefined)[]} */
function flatten(filter) {
  if (!(filter instanceof Map) || filter.size === 0) return [undefined];
  return [...filter].flatMap(([field, test]) => {
    if (field === "$and" || field === "$or") return [undefined];
    if (!(test instanceof Map)) return [toCondition(field, "$eq", test)];
    return test.size > 0 ? [...test].map(([name, operand]) => toCondition(field, name, operand)) : [undefined];
  });
}

/**
 * @param {JsonObject | undefined} filter
 * @returns {Conditions | undefined} nothing when the builder's one level cannot say the same
 */
export function toConditions(filter) {
  if (!filter) return { join: "$and", conditions: [] };
  const [[name, operands]] = filter;
  const joined = filter.size === 1 && (name === "$and" || name === "$or") && Array.isArray(operands);
  const join = joined ? name : "$and";
  const groups = (joined ? operands : [filter]).map(flatten);
  if (groups.length === 0 || (join === "$or" && groups.some((group) => group.length > 1))) return undefined;
  const conditions = groups.flat();
  return conditions.every((each) => each !== undefined) ? { join, conditions } : undefined;
}
