// The part of the query form in which a person types words, and chooses the fields to look for them in.
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { currentParam, currentParams, indexLink } from "../lib/router.js";
import { h, userText } from "../ui/dom.js";
import { field, textInput } from "../ui/fields.js";
import { textKeyStatus } from "../ui/index-status.js";

/** @import { Index } from "../lib/api.js" */

const MOST_CHARACTERS = 1024;

/** @param {import("./index.js").TabContext} context */
export function wordsControl({ index, watch }) {
  const linkedKeys = currentParams("in");
  const choices = index.textKeys.map((key) => {
    const box = h("input", {
      type: "checkbox",
      checked: linkedKeys.length === 0 || linkedKeys.includes(key.metadataKey),
    });
    box.addEventListener("change", () => words.recheck());
    const status = textKeyStatus({ ...key, status: "BUILDING" });
    return { name: key.metadataKey, box, status, element: h("label", {}, box, userText(key.metadataKey), status) };
  });
  const chosenKeys = () => choices.filter(({ box }) => box.checked && !box.disabled).map(({ name }) => name);
  const words = field({
    label: t("query.words"),
    control: textInput(currentParam("words"), { type: "search", placeholder: t("query.wordsExample") }),
    check(text) {
      const found = [...text.trim()].length;
      if (found > MOST_CHARACTERS) throw new Mistake(t("query.wordsTooLong", { found, limit: MOST_CHARACTERS }));
      if (found === 0 || chosenKeys().length > 0) return;
      throw new Mistake(t(choices.some(({ box }) => !box.disabled) ? "query.chooseField" : "query.noTextKey"));
    },
  });
  const searchIn = h(
    "div",
    { class: "search-in", role: "group", "aria-label": t("query.searchIn") },
    h("span", { class: "muted" }, t("query.searchIn")),
    choices.map(({ element }) => element),
  );

  /** A field can be chosen from the moment that its build ends. @param {Index} latest */
  function follow({ textKeys }) {
    for (const { name, box, status } of choices) {
      const current = textKeys.find((key) => key.metadataKey === name);
      box.disabled = current?.status !== "ACTIVE";
      status.hidden = current?.status !== "BUILDING";
    }
    searchIn.hidden = choices.length === 0 || (choices.length === 1 && !choices[0].box.disabled);
    words.recheck();
  }
  follow(index);
  watch(follow);

  const isOffered = choices.length > 0 || words.control.value !== "";
  const text = () => words.control.value.trim();
  return {
    isOffered,
    field: words,
    element: isOffered && h("div", {}, words.element, searchIn),
    setUpLink: !isOffered && h("a", { class: "message", href: indexLink(index, "settings") }, t("query.setUpWords")),
    queryTexts: () => (text() ? chosenKeys().map((metadataKey) => ({ metadataKey, text: text() })) : undefined),
    params: () => ({ words: text(), in: text() && choices.some(({ box }) => !box.checked) ? chosenKeys() : undefined }),
  };
}
