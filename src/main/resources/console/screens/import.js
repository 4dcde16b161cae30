// Loads a file into an index: choose or drop it, check what it holds, then write it.
import { at, MOST_ROWS, planImport } from "../files/plan.js";
import { MOST_FILE_BYTES, readText } from "../files/text.js";
import { Upload } from "../files/upload.js";
import { formatBytes, shellQuote } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { inSlices } from "../lib/pacing.js";
import { go, indexLink } from "../lib/router.js";
import { sessionEvents } from "../lib/session.js";
import { button, linkButton, toast } from "../ui/buttons.js";
import { fill, h, userText } from "../ui/dom.js";
import { emptyState, errorNotice, loader, notice, restoreFocus } from "../ui/states.js";
import { previewForm } from "./import-preview.js";

/** @import { IndexName } from "../lib/api.js" */

/** @typedef {{file: File, keyField?: string, keyPrefix: string, upload?: Upload}} Job */

/** Each index's import, which goes on while other screens are shown. @type {Map<string, Job>} */
const jobs = new Map();
const jobEvents = new EventTarget();

sessionEvents.addEventListener("change", () => {
  for (const { upload } of jobs.values()) upload?.stop();
  jobs.clear();
});
addEventListener("beforeunload", (event) => {
  if ([...jobs.values()].some(({ upload }) => upload?.isActive)) event.preventDefault();
});

/** @type {(index: IndexName, file: File | undefined) => void} */
function choose(index, file) {
  if (jobs.get(indexLink(index))?.upload?.isActive) return;
  if (file) jobs.set(indexLink(index), { file, keyPrefix: "" });
  else jobs.delete(indexLink(index));
  jobEvents.dispatchEvent(new Event("change"));
}

/**
 * Makes a file that is dropped anywhere on an index's screen its import.
 * @type {(index: IndexName, signal: AbortSignal) => void}
 */
export function acceptDrops(index, signal) {
  const mark = (/** @type {boolean} */ dragging) => document.body.classList.toggle("dragging", dragging);
  /** @param {DragEvent} event */
  function onDrag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    mark(event.type === "dragover");
    if (event.type !== "drop") return;
    const { files } = event.dataTransfer;
    choose(index, files[0]);
    if (files.length > 1) toast(t("import.oneFile"));
    go(indexLink(index, "import"));
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, onDrag, { signal });
}

/** @type {(index: IndexName, fileName: string) => HTMLElement} */
function commandLine({ bucket, name }, fileName) {
  const path = /^\w[\w.-]*$/.test(fileName) ? fileName : shellQuote(`./${fileName}`);
  return h(
    "div",
    { class: "command" },
    h("p", { class: "muted" }, t("import.otherwise")),
    h("pre", {}, userText(`sheaf import ${path} --bucket ${bucket} --index-name ${name}`)),
  );
}

/** @param {IndexName} index */
function dropZone(index) {
  const picker = h("input", { type: "file", hidden: true });
  picker.addEventListener("change", () => choose(index, picker.files?.[0]));
  const pick = button(t("import.choose"), { kind: "primary" }, () => picker.click());
  const forms = t("import.forms", { size: formatBytes(MOST_FILE_BYTES), limit: MOST_ROWS });
  return [
    h("div", { class: "drop-zone" }, emptyState("import", t("import.drop"), forms, pick), picker),
    commandLine(index, "FILE"),
  ];
}

/** @type {(upload: Upload, context: import("./index.js").TabContext) => HTMLElement} */
function uploadView(upload, { index, signal, refreshFigures }) {
  const bar = h("progress", { max: upload.total, "aria-label": t("import.title") });
  const status = h("p", { role: "status" });
  const outcome = h("div", { class: "stack" });
  /** @type {Upload["state"] | undefined} */
  let shownState;

  function ending() {
    const { state, refusedRow } = upload;
    if (upload.isActive) {
      const stop = button(t("import.stop"), {}, () => upload.stop());
      return [state === "waiting" && notice("warning", t("import.waiting")), h("div", { class: "row" }, stop)];
    }
    if (state === "done") {
      const browse = linkButton(t("insert.browse"), { kind: "primary" }, indexLink(index));
      return [notice("success", t("done.imported", { count: upload.total })), h("div", { class: "row" }, browse)];
    }
    const resume = button(t("import.resume"), { kind: "primary" }, () => upload.start());
    return [
      state === "failed" && errorNotice(upload.error),
      state === "failed" && refusedRow && h("p", {}, at(refusedRow, t("import.refusedRow"))),
      h("p", { class: "muted" }, t("import.stopped")),
      h("div", { class: "row" }, resume),
    ];
  }
  function draw() {
    bar.value = upload.written;
    fill(status, t("import.progress", { written: upload.written, total: upload.total }));
    if (upload.state === shownState) return;
    shownState = upload.state;
    const hadFocus = outcome.contains(document.activeElement);
    fill(outcome, ending());
    if (hadFocus) restoreFocus(undefined, outcome);
    if (!upload.isActive) refreshFigures();
  }
  upload.addEventListener("change", draw, { signal });
  draw();
  return h("div", { class: "stack" }, h("div", {}, status, bar), outcome);
}

/** @param {import("./index.js").TabContext} context */
export function importTab(context) {
  const { index } = context;
  const region = h("section", { class: "card padded stack import" });
  const load = loader(region, context.signal);

  /** @type {(job: Job, signal: AbortSignal) => Promise<HTMLElement[]>} */
  async function preview(job, signal) {
    const bar = h("progress", { value: 0, "aria-label": t("state.loading") });
    fill(region, h("p", {}, t("import.reading")), bar);
    try {
      const work = planImport(await readText(job.file), index, job.keyField);
      const plan = await inSlices(work, signal, (share) => bar.setAttribute("value", String(share)));
      /** @param {typeof plan.rows} rows */
      const start = (rows) => {
        job.upload = new Upload(index, rows);
        job.upload.start();
        draw();
      };
      return [previewForm(plan, job, { start, readAgain: draw })];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      return [notice("error", t("import.refused"), h("p", {}, error.message)), commandLine(index, job.file.name)];
    }
  }

  function draw() {
    const job = jobs.get(indexLink(index));
    load(async (signal) => {
      if (!job) return dropZone(index);
      const { file, upload } = job;
      const another = button(t("import.another"), { icon: "import" }, () => choose(index, undefined));
      const follow = () => another.toggleAttribute("hidden", upload?.isActive ?? false);
      upload?.addEventListener("change", follow, { signal });
      follow();
      const title = h(
        "div",
        { class: "row" },
        h("h2", {}, userText(file.name)),
        h("span", { class: "muted" }, formatBytes(file.size)),
      );
      const content = upload ? [uploadView(upload, { ...context, signal })] : await preview(job, signal);
      return [h("div", { class: "row between" }, title, another), ...content];
    });
  }
  jobEvents.addEventListener("change", draw, { signal: context.signal });
  draw();
  return region;
}
