import en from "../locales/en.js";
import zhHans from "../locales/zh-hans.js";
import zhHant from "../locales/zh-hant.js";
import { preferences } from "./storage.js";

/** @typedef {keyof typeof en} MessageId */
/** @typedef {Record<string, string | number>} Values */

export const LANGUAGES = {
  en: { name: "English", messages: en },
  "zh-Hant": { name: "繁體中文", messages: zhHant },
  "zh-Hans": { name: "简体中文", messages: zhHans },
};

/** @typedef {keyof typeof LANGUAGES} Language */

/**
 * @param {readonly string[]} tags language tags, most wanted first
 * @returns {Language}
 */
export function bestLanguage(tags) {
  const tag = tags.find((each) => /^(en|zh)\b/i.test(each)) ?? "en";
  if (/^en/i.test(tag)) return "en";
  return /^zh-(hant|tw|hk|mo)\b/i.test(tag) ? "zh-Hant" : "zh-Hans";
}

let current = bestLanguage([preferences.get("language") ?? "", ...(globalThis.navigator?.languages ?? [])]);

export const language = () => current;

/** @param {string} tag */
export function setLanguage(tag) {
  current = bestLanguage([tag]);
  preferences.set("language", current);
}

/**
 * Fills in a message. One with a `|` has a singular and a plural form, chosen by `count`.
 * @param {MessageId} id
 * @param {Values} [values]
 */
export function t(id, values = {}) {
  const [singular, plural = singular] = LANGUAGES[current].messages[id].split("|");
  return (values.count === 1 ? singular : plural).replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name];
    return typeof value === "number" ? value.toLocaleString(current) : value;
  });
}
