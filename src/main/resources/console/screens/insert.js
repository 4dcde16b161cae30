import { putVectors } from "../lib/api.js";
import { t } from "../lib/i18n.js";
import { DEFAULT_LIMITS } from "../lib/input.js";
import { indexLink } from "../lib/router.js";
import { sessionEvents } from "../lib/session.js";
import { button } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { form } from "../ui/fields.js";
import { notice } from "../ui/states.js";
import { entryForm, isBlank, toVector } from "./insert-entry.js";

/** @import { Draft } from "./insert-entry.js" */

/** Unsent vectors by index, so that a look at another tab loses nothing. @type {Map<string, Draft[]>} */
const unsent = new Map();
sessionEvents.addEventListener("change", () => unsent.clear());
addEventListener("beforeunload", (event) => {
  if (![...unsent.values()].flat().every(isBlank)) event.preventDefault();
});

/** An empty draft with the metadata fields of the one before. @type {(before?: Draft) => Draft} */
const nextDraft = (before) => ({
  key: "",
  vector: "",
  metadata: before?.metadata.map((each) => ({ ...each, value: "" })) ?? [],
});

/** @param {import("./index.js").TabContext} context */
export function insertTab({ index, refreshFigures }) {
  const drafts = unsent.get(indexLink(index)) ?? [nextDraft()];
  unsent.set(indexLink(index), drafts);
  const list = h("div", { class: "stack" });
  const outcome = h("div", { class: "outcome" });
  /** @type {ReturnType<typeof entryForm>[]} */
  let entries = [];

  /** @param {number} [focused] the entry that gets the cursor */
  function draw(focused) {
    entries = drafts.map((draft, position) => {
      const remove = () => {
        drafts.splice(position, 1);
        draw(Math.max(position - 1, 0));
      };
      return entryForm(draft, { index, drafts, remove });
    });
    fill(
      list,
      entries.map((entry) => entry.element),
    );
    for (const each of entries.flatMap((entry) => entry.fields())) each.recheck();
    add.disabled = drafts.length >= DEFAULT_LIMITS.vectorsPerPut;
    if (focused !== undefined) entries[focused].fields()[0].control.focus();
  }

  const add = button(t("insert.addEntry"), { icon: "insert" }, () => draw(drafts.push(nextDraft(drafts.at(-1))) - 1));

  /** Entries left empty are ignored, unless all are. */
  function wanted() {
    const filled = entries.filter((entry) => !isBlank(entry.draft));
    return filled.length > 0 ? filled : entries.slice(0, 1);
  }

  async function submit() {
    fill(outcome);
    const vectors = wanted().map((entry) => toVector(entry.draft, index));
    // What is typed while the request is under way would be cleared with the rest.
    list.inert = true;
    try {
      await putVectors(index, vectors);
    } finally {
      list.inert = false;
    }
    refreshFigures();
    drafts.splice(0, drafts.length, nextDraft(drafts.at(-1)));
    const browse = h("a", { href: indexLink(index) }, t("insert.browse"));
    fill(outcome, notice("success", t("done.inserted", { count: vectors.length }), h("p", {}, browse)));
    draw(0);
  }

  draw();
  return form(
    { class: "stack", fields: () => wanted().flatMap((entry) => entry.fields()), submit },
    outcome,
    h("p", { class: "muted" }, t("insert.hint")),
    list,
    h("div", { class: "row between" }, add, button(t("insert.action"), { kind: "primary" })),
  );
}
