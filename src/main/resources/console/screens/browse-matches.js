// How many vectors a prefix and a filter select, and the way to delete them all.
import { countVectors, deleteMatches } from "../lib/api.js";
import { t } from "../lib/i18n.js";
import { pretty, stringify } from "../lib/json.js";
import { button, toast, whileBusy } from "../ui/buttons.js";
import { confirmDelete } from "../ui/dialogs.js";
import { fill, h, userText } from "../ui/dom.js";
import { loader } from "../ui/states.js";

/** @import { Index, Selection } from "../lib/api.js" */

/** From this many on, as for a whole index, a click is too easy a way to say yes. */
const LEAST_TO_TYPE_NAME = 100;

/** @type {(index: Index, selection: Selection, count: number, done: () => void) => void} */
function openDeleteMatches(index, selection, count, done) {
  const { prefix, filter } = selection;
  /** @type {(label: string, text: string) => HTMLElement} */
  const shown = (label, text) =>
    h("div", {}, h("p", { class: "label" }, label), h("pre", { tabindex: 0 }, userText(text)));
  let deleted = 0;
  confirmDelete({
    title: t("delete.matchesTitle", { count }),
    consequence: t("delete.matchesText", { name: index.name }),
    details: h(
      "div",
      { class: "criteria" },
      prefix && shown(t("browse.prefix"), stringify(prefix)),
      filter && shown(t("filter.title"), pretty(filter)),
    ),
    nameToType: count >= LEAST_TO_TYPE_NAME ? index.name : undefined,
    async submit() {
      deleted = await deleteMatches(index, selection);
    },
    done() {
      toast(t("done.deletedVectors", { count: deleted }));
      done();
    },
  });
}

/**
 * @param {import("./index.js").TabContext} context
 * @param {() => Selection} currentSelection
 * @param {() => void} onDeleted
 */
export function matchesBar({ index, signal: lifetime }, currentSelection, onDeleted) {
  const element = h("div", { class: "matches" });
  const load = loader(element, lifetime);

  /** @param {boolean} thenAskToDelete */
  function recount(thenAskToDelete) {
    // No button may stay that would delete an earlier selection.
    if (!thenAskToDelete) fill(element, h("span", { class: "muted" }, t("browse.counting")));
    return load(async (signal) => {
      const selection = currentSelection();
      element.hidden = !selection.prefix && !selection.filter;
      if (element.hidden) return undefined;
      const count = await countVectors(index, selection, signal);
      if (thenAskToDelete && count > 0) openDeleteMatches(index, selection, count, onDeleted);
      const remove = button(t("browse.deleteMatches"), { kind: "quiet", icon: "trash" }, () =>
        whileBusy(remove, () => recount(true)),
      );
      return [h("strong", { role: "status" }, t("browse.matches", { count })), count > 0 && remove];
    });
  }
  return { element, recount: () => recount(false) };
}
