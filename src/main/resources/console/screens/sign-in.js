import { basicRefusal, hasCode, isWrongKey, send } from "../lib/http.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { signIn, wasKeyRejected } from "../lib/session.js";
import { button } from "../ui/buttons.js";
import { fill, h } from "../ui/dom.js";
import { field, form, textInput } from "../ui/fields.js";
import { loader, notice } from "../ui/states.js";

/** What to do when the server takes no secret over this connection. @param {string} reason the server's own */
function connectionHelp(reason) {
  const port = location.port || "80";
  const tunnel = `ssh -L 9400:127.0.0.1:${port} ${location.hostname}`;
  return h(
    "div",
    { class: "stack" },
    h("h1", {}, t("insecure.title")),
    h("p", { class: "muted" }, t(isSecureContext ? "insecure.behindProxy" : "insecure.text")),
    h(
      "ul",
      { class: "remedies" },
      !isSecureContext && h("li", {}, t("insecure.tunnel"), h("pre", {}, `${tunnel}\nhttp://localhost:9400/`)),
      h("li", {}, t("insecure.tls"), h("pre", {}, "--tls-certificate cert.pem --tls-key key.pem")),
      h("li", {}, t("insecure.allow"), h("pre", {}, "--set basic-auth=always")),
    ),
    h("p", { class: "message" }, t("insecure.reason"), " ", h("q", { lang: "en" }, reason)),
  );
}

/** @param {(reason: string) => void} showHelp */
function signInForm(showHelp) {
  const check = (/** @type {string} */ text) => {
    if (!text.trim()) throw new Mistake(t("value.required"));
  };
  const id = field({ label: t("signIn.id"), control: textInput("", { name: "id", autocomplete: "username" }), check });
  const secret = field({
    label: t("signIn.secret"),
    control: textInput("", { name: "secret", type: "password", autocomplete: "current-password" }),
    check,
  });

  async function submit() {
    const key = { id: id.control.value.trim(), secret: secret.control.value.trim() };
    try {
      await send("GET", "/?max-keys=1", { key });
    } catch (error) {
      if (isWrongKey(error)) throw new Mistake(t("signIn.wrong"));
      if (!hasCode(error, "AccessDenied")) throw error;
      // Either the connection was refused, or the key is good and may not list buckets.
      const reason = await basicRefusal();
      if (reason !== undefined) return showHelp(reason);
    }
    signIn(key);
  }

  return form(
    { class: "stack", fields: () => [id, secret], submit },
    h("div", {}, h("h1", {}, t("signIn.title")), h("p", { class: "muted" }, location.host)),
    wasKeyRejected() && notice("warning", t("signIn.rejected")),
    !isSecureContext && notice("warning", t("insecure.allowedTitle"), h("p", {}, t("insecure.allowedText"))),
    id.element,
    secret.element,
    h(
      "div",
      { class: "stack" },
      button(t("signIn.action"), { kind: "primary" }),
      h("p", { class: "message" }, t("signIn.hint")),
    ),
  );
}

/** @param {AbortSignal} signal */
export function signInScreen(signal) {
  const card = h("section", { class: "card sign-in" });
  const load = loader(card, signal);
  // On plain HTTP the secret would cross the network readable, so ask for it only if the server is set to take it.
  load(async () => {
    const reason = isSecureContext ? undefined : await basicRefusal();
    return reason === undefined ? signInForm((later) => fill(card, connectionHelp(later))) : connectionHelp(reason);
  }).then(() => {
    if (document.activeElement?.id !== "language") card.querySelector("input")?.focus();
  });
  return card;
}
