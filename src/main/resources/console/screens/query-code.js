import { endpoint } from "../lib/http.js";
import { t } from "../lib/i18n.js";
import { curl } from "../snippets/curl.js";
import { go } from "../snippets/go.js";
import { javascript } from "../snippets/javascript.js";
import { boto3, python } from "../snippets/python.js";
import { copyButton, segmented } from "../ui/buttons.js";
import { openDialog } from "../ui/dialogs.js";
import { fill, h } from "../ui/dom.js";

/** @import { Index, Query } from "../lib/api.js" */

const SNIPPETS = { curl, Python: python, boto3, JavaScript: javascript, Go: go };

/** @type {keyof typeof SNIPPETS} */
let lastChosen = "curl";

/** Shows a query as code to copy. @type {(index: Index, query: Query) => void} */
export function openCode(index, query) {
  const code = h("pre", { class: "snippet", tabindex: 0 });
  /** @param {keyof typeof SNIPPETS} name */
  function show(name) {
    lastChosen = name;
    fill(code, SNIPPETS[name](endpoint, index, query));
  }
  show(lastChosen);
  const names = /** @type {(keyof typeof SNIPPETS)[]} */ (Object.keys(SNIPPETS));
  const choices = segmented(
    t("code.language"),
    names.map((name) => [name, name]),
    lastChosen,
    show,
  );
  openDialog(
    { title: t("code.title"), shape: "wide" },
    h(
      "div",
      { class: "stack" },
      h("div", { class: "row between" }, choices, copyButton(t("action.copy"), code, { kind: "primary" })),
      code,
      h("p", { class: "message" }, t("code.hint")),
    ),
  );
}
