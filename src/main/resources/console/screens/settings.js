import { formatCount, formatTime } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { bucketLink, go } from "../lib/router.js";
import { button } from "../ui/buttons.js";
import { h, userText } from "../ui/dom.js";
import { openDeleteIndex } from "./index-dialogs.js";
import { measuredRecall } from "./measured-recall.js";
import { textKeysCard } from "./text-keys.js";

/** @param {import("./index.js").TabContext} context */
export function settingsTab(context) {
  const { index } = context;
  const keys = index.nonFilterableKeys.map((key) => h("li", {}, userText(key)));
  const facts = [
    [t("index.dimension"), formatCount(index.dimension)],
    [t("index.metric"), t(`metric.${index.metric}`)],
    [t("index.dataType"), index.dataType],
    [t("index.nonFilterable"), keys.length > 0 ? h("ul", { class: "chips" }, keys) : t("state.none")],
    [t("list.created"), formatTime(index.createdAt)],
    ["ARN", h("code", {}, `${index.bucketArn}/${index.name}`)],
    [t("index.segments"), formatCount(index.stats.segmentCount)],
    [t("index.unindexed"), formatCount(index.stats.unindexedCount)],
  ].map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)));
  const remove = () => openDeleteIndex(index, () => go(bucketLink(index.bucket)));
  return [
    h(
      "section",
      { class: "card padded" },
      h("dl", { class: "facts" }, facts),
      h("p", { class: "message" }, t("settings.note")),
    ),
    textKeysCard(context),
    measuredRecall(index.stats.recall ?? []),
    h(
      "section",
      { class: "card padded row between" },
      h("div", {}, h("h2", {}, t("settings.delete")), h("p", { class: "muted" }, t("indexes.deleteText"))),
      button(t("settings.delete"), { kind: "danger", icon: "trash" }, remove),
    ),
  ];
}
