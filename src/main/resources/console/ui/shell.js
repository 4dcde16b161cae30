// The bar above every screen.
import { LANGUAGES, language, setLanguage, t } from "../lib/i18n.js";
import { bucketLink } from "../lib/router.js";
import { currentKey, signOut } from "../lib/session.js";
import { preferences } from "../lib/storage.js";
import { button, iconButton } from "./buttons.js";
import { h } from "./dom.js";
import { select } from "./fields.js";

/** @import { Route } from "../lib/router.js" */
/** @import { Child } from "./dom.js" */

const THEMES = /** @type {const} */ (["system", "light", "dark"]);

const theme = () => preferences.get("theme") ?? "system";

export function applyPreferences() {
  document.documentElement.lang = language();
  document.documentElement.dataset.theme = theme();
}

/** @param {Route | undefined} route */
function breadcrumbs(route) {
  const trail = [[t("buckets.title"), "#/"]];
  if (route?.cluster) trail.push([t("cluster.title"), ""]);
  if (route?.bucket) trail.push([route.bucket, bucketLink(route.bucket)]);
  if (route?.index) trail.push([route.index, ""]);
  const items = trail.map(([name, href], position) => {
    const here = route && position === trail.length - 1;
    return h("li", {}, here ? h("span", { "aria-current": "page" }, name) : h("a", { href }, name));
  });
  return h("nav", { class: "breadcrumbs", "aria-label": t("shell.breadcrumbs") }, h("ol", {}, items));
}

/** @type {(route: Route | undefined, redraw: () => void) => HTMLElement} */
export function topBar(route, redraw) {
  const key = currentKey();
  const languages = select(
    Object.entries(LANGUAGES).map(([tag, { name }]) => [tag, name]),
    language(),
    { id: "language", class: "quiet", "aria-label": t("shell.language") },
  );
  languages.addEventListener("change", () => {
    setLanguage(languages.value);
    redraw();
  });
  const themes = select(
    THEMES.map((name) => [name, t(`theme.${name}`)]),
    theme(),
    { class: "quiet", "aria-label": t("shell.theme") },
  );
  themes.addEventListener("change", () => {
    preferences.set("theme", themes.value);
    applyPreferences();
  });
  const skip = button(t("shell.skip"), {}, () => document.querySelector("main")?.focus());
  skip.classList.add("skip");
  return h(
    "header",
    { class: "top-bar" },
    skip,
    h("a", { class: "brand", href: "#/" }, h("img", { src: "logo.svg", alt: "", width: 26, height: 26 }), "Sheaf"),
    key && breadcrumbs(route),
    h(
      "div",
      { class: "tools" },
      languages,
      themes,
      key && h("span", { class: "key-id", title: t("signIn.id") }, key.id),
      key && iconButton(t("shell.signOut"), "signOut", () => signOut()),
    ),
  );
}

/** @type {(title: string, subtitle: string, ...actions: Child[]) => HTMLElement} */
export function pageHead(title, subtitle, ...actions) {
  return h(
    "div",
    { class: "page-head" },
    h("div", {}, h("h1", {}, title), h("p", { class: "muted" }, subtitle)),
    actions,
  );
}
