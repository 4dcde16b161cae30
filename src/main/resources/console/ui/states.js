// What a part of a screen shows while it loads, when it is empty, and when it fails.
import { ApiError } from "../lib/http.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { button } from "./buttons.js";
import { fill, h } from "./dom.js";
import { icon } from "./icons.js";

/** @import { MessageId } from "../lib/i18n.js" */
/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */

/** @type {Map<string, MessageId>} */
const ERROR_TITLES = new Map([
  ["AccessDenied", "error.denied"],
  ["BucketAlreadyExists", "error.nameTaken"],
  ["InvalidArgument", "error.refused"],
  ["NoSuchBucket", "error.noBucket"],
  ["NoSuchVectorIndex", "error.noIndex"],
  ["QpsLimitExceeded", "error.tooFast"],
  ["TooManyBuckets", "error.quota"],
  ["Unreachable", "error.unreachable"],
  ["VectorBucketIndexAlreadyExist", "error.nameTaken"],
  ["VectorBucketIndexExceedLimit", "error.quota"],
  ["VectorBucketNotEmpty", "error.notEmpty"],
  ["VectorIndexBuilding", "text.buildingNote"],
  ["VectorIndexParameterInvalid", "error.refused"],
]);

/** @type {(tone: "error" | "warning" | "success", title: string, ...details: Child[]) => HTMLElement} */
export function notice(tone, title, ...details) {
  return h(
    "div",
    { class: `notice ${tone}`, role: tone === "error" ? "alert" : "status" },
    icon(tone === "success" ? "check" : "alert"),
    h("div", {}, h("strong", {}, title), details),
  );
}

/**
 * A title in the reader's language, then the server's own words.
 * @type {(error: unknown, retry?: () => unknown) => HTMLElement}
 */
export function errorNotice(error, retry) {
  if (error instanceof Mistake) return notice("error", error.message);
  const again = retry && button(t("action.retry"), { icon: "refresh" }, retry);
  if (!(error instanceof ApiError)) {
    reportError(error);
    return notice("error", t("error.other"), h("p", {}, String(error)), again);
  }
  return notice(
    "error",
    t(ERROR_TITLES.get(error.code) ?? "error.other"),
    error.code === "Unreachable" && h("p", {}, t("error.unreachableHint")),
    error.message !== "" && h("p", { lang: "en" }, error.message),
    error.requestId !== undefined && h("p", { class: "reference" }, `${error.code} · ${error.requestId}`),
    again,
  );
}

/** @type {(name: IconName, title: string, text: string, ...actions: Child[]) => HTMLElement} */
export function emptyState(name, title, text, ...actions) {
  return h("div", { class: "empty" }, icon(name), h("h2", {}, title), h("p", {}, text), actions);
}

const skeleton = () =>
  h("div", { class: "skeleton", role: "status", "aria-label": t("state.loading") }, h("i"), h("i"), h("i"));

/**
 * Returns a function that fills `region` with what a task produces, or with its error and a way to try again.
 * A new task cancels the one before, so a slow answer never replaces a newer one.
 * @param {HTMLElement} region
 * @param {AbortSignal} lifetime
 */
export function loader(region, lifetime) {
  let latest = new AbortController();

  /** @param {(signal: AbortSignal) => Promise<Child | Child[]>} task */
  async function load(task) {
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([lifetime, latest.signal]);
    if (!region.hasChildNodes()) fill(region, skeleton());
    region.ariaBusy = "true";
    let content;
    try {
      content = await task(signal);
    } catch (error) {
      if (!signal.aborted) content = errorNotice(error, () => load(task));
    }
    if (signal.aborted) return;
    const focused = region.contains(document.activeElement) ? document.activeElement : null;
    fill(region, content);
    region.ariaBusy = null;
    if (focused) restoreFocus(focused.id, region);
  }
  return load;
}

/**
 * After drawing anew, gives the focus to the element that replaced the focused one.
 * @type {(id: string | undefined, fallback: HTMLElement) => void}
 */
export function restoreFocus(id, fallback) {
  const successor = id ? document.getElementById(id) : null;
  successor?.focus({ preventScroll: true });
  if (successor && document.activeElement === successor) return;
  fallback.tabIndex = -1;
  fallback.focus({ preventScroll: true });
}
