import { tabStorage } from "./storage.js";

/** @typedef {{id: string, secret: string}} AccessKey */

const MOST_RECENT_BUCKETS = 20;

/** Fires "change" on signing in or out. */
export const sessionEvents = new EventTarget();

let rejected = false;

/** @returns {AccessKey | undefined} */
export function currentKey() {
  const stored = tabStorage.get("key");
  return stored ? JSON.parse(stored) : undefined;
}

/** @param {AccessKey} key */
export function signIn(key) {
  rejected = false;
  tabStorage.set("key", JSON.stringify(key));
  sessionEvents.dispatchEvent(new Event("change"));
}

/** @param {{keyWasRejected?: boolean}} [cause] */
export function signOut({ keyWasRejected = false } = {}) {
  rejected = keyWasRejected;
  tabStorage.set("key", undefined);
  tabStorage.set("buckets", undefined);
  sessionEvents.dispatchEvent(new Event("change"));
}

/** Whether the last session ended because the server stopped accepting its key. */
export const wasKeyRejected = () => rejected;

/** The buckets this tab has opened, latest first. They stand in for the listing that some keys are refused. */
export const recentBuckets = () => tabStorage.get("buckets")?.split(" ") ?? [];

/** @param {string} bucket */
export function rememberBucket(bucket) {
  const others = recentBuckets().filter((name) => name !== bucket);
  tabStorage.set("buckets", [bucket, ...others].slice(0, MOST_RECENT_BUCKETS).join(" "));
}
