import { t } from "../lib/i18n.js";
import { currentParam, updateParams } from "../lib/router.js";
import { button } from "./buttons.js";
import { h } from "./dom.js";
import { textInput } from "./fields.js";

/** @import { Child } from "./dom.js" */

const SEARCH_PAUSE_MILLIS = 200;

/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {string} class decides its width, its alignment and its place in a narrow window
 * @property {(item: Item, position: number) => Child | Child[]} cell
 * @property {Node} [head] shown in place of the title
 */

/**
 * @template Item
 * @param {string} label
 * @param {(Column<Item> | false)[]} allColumns
 * @param {Item[]} items
 */
export function table(label, allColumns, items) {
  const columns = allColumns.filter((column) => column !== false);
  const heads = columns.map((column) =>
    h("th", { scope: "col", class: column.class }, column.head ?? h("span", {}, column.title)),
  );
  const rows = items.map((item, position) =>
    h(
      "tr",
      {},
      columns.map((column) =>
        h("td", { class: column.class, "data-title": column.title }, column.cell(item, position)),
      ),
    ),
  );
  return h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows));
}

// The API pages forwards only. The way back is kept with the history entry, which outlives a reload.
/** @returns {string[]} */
const earlierTokens = () => history.state?.earlierTokens ?? [];

/** The token of the page that the address names. */
export const pageToken = () => currentParam("page");

/**
 * Goes back to the first page, as any change to what is listed must.
 * @type {(changes: import("../lib/router.js").Params, push?: boolean) => void}
 */
export function resetPaging(changes, push = false) {
  updateParams({ ...changes, page: undefined }, { push, state: null });
}

/**
 * A box that puts what is typed in the address, as the prefix of what is listed.
 * @type {(label: string, reload: () => unknown, lifetime: AbortSignal) => HTMLInputElement}
 */
export function prefixSearch(label, reload, lifetime) {
  const search = textInput(currentParam("prefix"), { type: "search", placeholder: label, "aria-label": label });
  let timer = 0;
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (lifetime.aborted) return;
      resetPaging({ prefix: search.value });
      reload();
    }, SEARCH_PAUSE_MILLIS);
  });
  return search;
}

/**
 * Buttons to the pages before and after this one; nothing if it is the only page.
 * @type {(nextToken: string | undefined, reload: () => unknown) => Child}
 */
export function pager(nextToken, reload) {
  const token = pageToken();
  if (!token && !nextToken) return undefined;
  const earlier = earlierTokens();
  // Someone who was sent a link to a later page has no way back but the start.
  const fromStart = !token || earlier[0] === "";
  const turn = async (/** @type {string | undefined} */ page, /** @type {string[]} */ tokens) => {
    updateParams({ page }, { push: true, state: { earlierTokens: tokens } });
    const card = next.closest(".card");
    await reload();
    if (card && card.getBoundingClientRect().top < 0) card.scrollIntoView();
  };
  const backLabel = t(token && earlier.length === 0 ? "page.first" : "page.previous");
  const previous = button(backLabel, { icon: "previous" }, () => turn(earlier.at(-1), earlier.slice(0, -1)));
  const next = button(t("page.next"), { icon: "next" }, () => turn(nextToken, [...earlier, token ?? ""]));
  Object.assign(previous, { id: "previous-page", disabled: !token });
  Object.assign(next, { id: "next-page", disabled: !nextToken });
  const number = fromStart && h("span", { class: "muted" }, t("page.number", { number: earlier.length + 1 }));
  return h("nav", { class: "pager row", "aria-label": t("page.label") }, number, previous, next);
}
