// What the lists of buckets and of indexes share: search by prefix, paging, and a way in for keys that may not list.
import { hasCode } from "../lib/http.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { currentParam, go } from "../lib/router.js";
import { button, iconButton } from "../ui/buttons.js";
import { h } from "../ui/dom.js";
import { field, form, textInput } from "../ui/fields.js";
import { icon } from "../ui/icons.js";
import { emptyState, loader } from "../ui/states.js";
import { pager, pageToken, prefixSearch } from "../ui/tables.js";

/** @import { NameListing } from "../lib/api.js" */
/** @import { IconName } from "../ui/icons.js" */

/** @type {(kind: IconName, name: string, href: string) => HTMLElement} */
export const nameLink = (kind, name, href) => h("a", { class: "name-link", href }, icon(kind), name);

/** @type {(label: string, pattern: RegExp, link: (name: string) => string) => HTMLElement} */
export function openByName(label, pattern, link) {
  const name = field({
    label,
    hideLabel: true,
    control: textInput("", { placeholder: label }),
    check(text) {
      if (!pattern.test(text.trim())) throw new Mistake(t("list.badName"));
    },
  });
  const submit = () => go(link(name.control.value.trim()));
  return form(
    { class: "inline-form", fields: () => [name], submit },
    name.element,
    button(t("action.open"), { kind: "primary" }),
  );
}

/**
 * @param {object} options
 * @param {(listing: NameListing, signal: AbortSignal) => Promise<{table?: HTMLElement, nextToken?: string}>} options.page
 *     gives no table for an empty page
 * @param {() => HTMLElement} options.empty
 * @param {() => HTMLElement} options.denied
 * @param {AbortSignal} lifetime
 */
export function nameList({ page, empty, denied }, lifetime) {
  const region = h("div");
  const load = loader(region, lifetime);
  const search = prefixSearch(t("list.search"), reload, lifetime);
  const toolbar = h("div", { class: "toolbar" }, search, iconButton(t("action.refresh"), "refresh", reload));

  function reload() {
    return load(async (signal) => {
      const listing = { prefix: currentParam("prefix")?.trim() ?? "", token: pageToken() };
      try {
        const { table, nextToken } = await page(listing, signal);
        const hasNone = !table && !listing.prefix && !listing.token;
        toolbar.hidden = hasNone;
        if (hasNone) return empty();
        return [table ?? emptyState("query", t("list.noMatch"), t("list.noMatchText")), pager(nextToken, reload)];
      } catch (error) {
        toolbar.hidden = !listing.prefix;
        if (hasCode(error, "AccessDenied")) return denied();
        throw error;
      }
    });
  }

  reload();
  return { element: h("section", { class: "card" }, toolbar, region), reload };
}
