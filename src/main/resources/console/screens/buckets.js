import { createBucket, deleteBucket, listBuckets } from "../lib/api.js";
import { formatTime } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Mistake } from "../lib/input.js";
import { bucketLink, CLUSTER_LINK, EXISTING_BUCKET, go } from "../lib/router.js";
import { recentBuckets } from "../lib/session.js";
import { button, iconButton, linkButton, toast } from "../ui/buttons.js";
import { confirmDelete, openFormDialog } from "../ui/dialogs.js";
import { h } from "../ui/dom.js";
import { field, textInput } from "../ui/fields.js";
import { pageHead } from "../ui/shell.js";
import { emptyState } from "../ui/states.js";
import { table } from "../ui/tables.js";
import { nameLink, nameList, openByName } from "./name-list.js";

const NEW_BUCKET = /^[a-z0-9][a-z0-9-]{1,30}[a-z0-9]$/;

function openCreateBucket() {
  const name = field({
    label: t("list.name"),
    hint: t("buckets.nameRule"),
    control: textInput(),
    check(text) {
      if (!NEW_BUCKET.test(text.trim())) throw new Mistake(t("buckets.nameRule"));
    },
  });
  const chosen = () => name.control.value.trim();
  openFormDialog({
    title: t("buckets.create"),
    fields: [name],
    action: button(t("action.create"), { kind: "primary" }),
    submit: () => createBucket(chosen()),
    done() {
      toast(t("done.created", { name: chosen() }));
      go(bucketLink(chosen()));
    },
  });
}

/** @type {(name: string, done: () => void) => HTMLElement} */
function deleteButton(name, done) {
  return iconButton(t("delete.named", { name }), "trash", () =>
    confirmDelete({
      title: t("buckets.deleteTitle", { name }),
      consequence: t("buckets.deleteText"),
      submit: () => deleteBucket(name),
      done() {
        toast(t("done.deleted", { name }));
        done();
      },
    }),
  );
}

function unlisted() {
  const recent = recentBuckets().map((name) => nameLink("bucket", name, bucketLink(name)));
  return emptyState(
    "lock",
    t("buckets.denied"),
    t("buckets.deniedText"),
    openByName(t("buckets.name"), EXISTING_BUCKET, bucketLink),
    recent.length > 0 && h("div", { class: "row recent" }, recent),
  );
}

/** @param {AbortSignal} lifetime */
export function bucketsScreen(lifetime) {
  const create = () => button(t("buckets.create"), { kind: "primary", icon: "insert" }, openCreateBucket);
  const createAtTop = create();
  const cluster = linkButton(t("cluster.title"), {}, CLUSTER_LINK);
  cluster.hidden = true;
  const list = nameList(
    {
      async page(listing, signal) {
        const { buckets, nextToken, inCluster } = await listBuckets(listing, signal);
        cluster.hidden = !inCluster;
        if (buckets.length === 0) return {};
        /** @type {import("../ui/tables.js").Column<typeof buckets[number]>[]} */
        const columns = [
          { title: t("list.name"), class: "main", cell: ({ name }) => nameLink("bucket", name, bucketLink(name)) },
          { title: "ARN", class: "optional", cell: ({ arn }) => h("span", { class: "preview" }, arn) },
          { title: t("list.created"), class: "fact", cell: ({ createdAt }) => formatTime(createdAt) },
          { title: t("list.actions"), class: "actions", cell: ({ name }) => deleteButton(name, () => list.reload()) },
        ];
        return { table: table(t("buckets.title"), columns, buckets), nextToken };
      },
      empty: () => emptyState("bucket", t("buckets.empty"), t("buckets.emptyText"), create()),
      denied() {
        // Only the owner creates buckets, and the owner may always list them.
        createAtTop.hidden = true;
        return unlisted();
      },
    },
    lifetime,
  );
  return [
    pageHead(t("buckets.title"), t("buckets.subtitle"), h("div", { class: "row" }, cluster, createAtTop)),
    list.element,
  ];
}
