import { svg } from "./dom.js";

const PATHS = {
  alert: "M10 3 2.5 16.5h15zM10 8v4m0 2.3v.1",
  browse: "M3 4h14v12H3zM3 8h14M3 12h14M8 8v8",
  bucket: "M3.5 5.5c0-3 13-3 13 0s-13 3-13 0zm0 .3L5 15c.5 2.6 9.5 2.6 10 0l1.5-9.2",
  check: "m4 10.5 4 4 8-9",
  close: "m5 5 10 10M15 5 5 15",
  code: "m6.5 6-4 4 4 4m7-8 4 4-4 4m-2.5-9.5-2 11",
  copy: "M7 7h10v10H7zM13 4.5V3H3v10h1.5",
  download: "M10 3v10m-4-4 4 4 4-4M3.5 16.5h13",
  edit: "m3.5 16.5.7-3.5 9.5-9.5 2.8 2.8L7 15.8zM11.7 5.5l2.8 2.8",
  filter: "M3 4h14l-5.5 6.5V16l-3-1.5v-4z",
  import: "M10 13V3M6 7l4-4 4 4M3.5 12.5v4h13v-4",
  index: "m10 3 7.5 4-7.5 4-7.5-4zM2.5 10.2l7.5 4 7.5-4M2.5 13.4l7.5 4 7.5-4",
  insert: "M10 4v12M4 10h12",
  lock: "M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3",
  map: "m2.5 5.5 5-2 5 2 5-2v11l-5 2-5-2-5 2zm5-2v11m5-9v11",
  next: "m8 5 5 5-5 5",
  previous: "m12 5-5 5 5 5",
  query: "M9 3a6 6 0 1 0 0 12A6 6 0 0 0 9 3zm4.5 10.5L17 17",
  refresh: "M16.5 10a6.5 6.5 0 1 1-2-4.7L16.5 7m0-4v4h-4",
  settings: "M3 6h7m4 0h3M3 14h3m4 0h7M12 4a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM8 12a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  signOut: "M8 3.5H3.5v13H8m5-10 3.5 3.5-3.5 3.5M8 10h8.5",
  similar: "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14zm0 4a3 3 0 1 0 0 6 3 3 0 0 0 0-6zm0 3v.01",
  trash: "M3.5 5.5h13M8 5.5V3h4v2.5M5 5.5 5.8 17h8.4L15 5.5M8.5 9v4.5m3-4.5v4.5",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
