// A screen's whole state is in the fragment, so a link survives a reload and no vector or filter reaches a server log.

export const TABS = /** @type {const} */ (["browse", "query", "map", "insert", "import", "settings"]);

/** @typedef {typeof TABS[number]} Tab */
/** @typedef {{bucket?: string, index?: string, cluster?: boolean, tab: Tab, params: URLSearchParams}} Route */
/** @typedef {Record<string, string | string[] | undefined>} Params */

// Wider than the rules for new names: the S3 Vectors API can create any of these.
export const EXISTING_BUCKET = /^[a-z0-9][a-z0-9-]{2,62}$/;
export const EXISTING_INDEX = /^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$/;

export const CLUSTER_LINK = "#/-/cluster";

/** @returns {Route | undefined} nothing for an address that names no screen */
export function currentRoute() {
  const [, path, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  if (`#/${path}` === CLUSTER_LINK) return { cluster: true, tab: TABS[0], params: new URLSearchParams() };
  const [bucket, index, tabName = "browse", ...rest] = path.split("/").filter(Boolean);
  const tab = TABS.find((name) => name === tabName);
  if (!tab || rest.length > 0) return undefined;
  if ((bucket && !EXISTING_BUCKET.test(bucket)) || (index && !EXISTING_INDEX.test(index))) return undefined;
  return { bucket, index, tab, params: new URLSearchParams(query) };
}

/** @type {(path: string, params: Params) => string} */
function withParams(path, params) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) {
    for (const each of [value].flat()) if (each) query.append(name, each);
  }
  return query.size > 0 ? `${path}?${query}` : path;
}

/** @param {string} bucket */
export const bucketLink = (bucket) => `#/${bucket}`;

/** @type {(index: {bucket: string, name: string}, tab?: Tab, params?: Params) => string} */
export const indexLink = ({ bucket, name }, tab = "browse", params = {}) =>
  withParams(`#/${bucket}/${name}/${tab}`, params);

/** @param {string} link */
export function go(link) {
  location.hash = link;
}

/** @param {string} name */
export const currentParam = (name) => currentRoute()?.params.get(name) ?? undefined;

/** Every value of a parameter that may be repeated. @param {string} name */
export const currentParams = (name) => currentRoute()?.params.getAll(name) ?? [];

/**
 * Records a change that the current screen has already made, without drawing it again.
 * @param {Params} changes an empty value removes its parameter
 * @param {{push?: boolean, state?: unknown}} [options] `push` makes it a step that Back undoes
 */
export function updateParams(changes, { push = false, state = history.state } = {}) {
  const names = [...(currentRoute()?.params.keys() ?? [])];
  const params = { ...Object.fromEntries(names.map((name) => [name, currentParams(name)])), ...changes };
  const link = withParams(location.hash.split("?")[0] || "#/", params);
  if (push && link !== location.hash) history.pushState(state, "", link);
  else history.replaceState(state, "", link);
}
