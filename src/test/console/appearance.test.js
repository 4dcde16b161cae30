// Languages, themes, narrow windows and the keyboard.
import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { labelled, sees, showsKeys, useConsole } from "./support/browser.js";
import { line } from "./support/server.js";

const BUCKET = "b".repeat(32);
const INDEX = "I".repeat(63);

const world = useConsole(async (server) => {
  const long = { key: "w".repeat(1024), data: { float32: [0, 1, 0] }, metadata: { note: "w".repeat(2000) } };
  await server.createIndex(BUCKET, INDEX, {}, [...line(3), long]);
  const passages = ["Wheat is cut and bound. ".repeat(50), "麥子割下後綑成一束。".repeat(9), "w".repeat(900)];
  await server.createIndex(
    "texts",
    "passages",
    { metadata: { textSearchConfigurations: [{ metadataKey: "text" }, { metadataKey: "t".repeat(63) }] } },
    line(3).map((row, n) => ({ ...row, metadata: { text: passages[n], n } })),
  );
});

const filter = encodeURIComponent('{"$or":[{"n":1},{"note":{"$exists":true}}]}');

/** Each screen, and something that it shows once it is complete. */
const SCREENS = [
  ["#/", "td"],
  [`#/${BUCKET}`, "td .status"],
  [`#/${BUCKET}/${INDEX}/browse?filter=${filter}`, ".chips"],
  [`#/${BUCKET}/${INDEX}/browse?key=${"w".repeat(1024)}`, ".numbers"],
  [`#/${BUCKET}/${INDEX}/query?like=p01&filter=${filter}`, ".plot"],
  [`#/${BUCKET}/${INDEX}/map`, ".map-legend"],
  [`#/${BUCKET}/${INDEX}/insert`, ".entry"],
  [`#/${BUCKET}/${INDEX}/import`, ".drop-zone"],
  ["#/texts/passages/query?like=p00&words=wheat", ".plot"],
  ["#/texts/passages/settings", ".text-keys td"],
  [`#/${BUCKET}/${INDEX}/settings`, ".facts code"],
];

for (const [locale, colorScheme, width] of [
  ["zh-CN", "light", 1280],
  ["zh-TW", "dark", 800],
  ["en-US", "light", 340],
]) {
  test(`every screen fits and passes the accessibility rules: ${locale}, ${colorScheme}, ${width} px`, async (t) => {
    const page = await world.open(t, "", { locale, colorScheme, viewport: { width, height: 800 } });
    await page.evaluate(axe.source);
    for (const [fragment, landmark] of SCREENS) {
      await page.goto(`${world.server.endpoint}/-/console/${fragment}`);
      await page.locator(landmark).first().waitFor();
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width, fragment);
      const { violations } = await page.evaluate(
        "axe.run({ runOnly: ['wcag2a', 'wcag2aa', 'wcag21aa'], resultTypes: ['violations'], preload: false })",
      );
      assert.deepEqual(
        violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`)),
        [],
        fragment,
      );
    }
  });
}

test("language and theme follow the browser until chosen, and the choice is kept", async (t) => {
  const page = await world.open(t, "", { locale: "zh-HK", colorScheme: "dark" });
  const isDark = async () =>
    (await page.evaluate("getComputedStyle(document.body).backgroundColor")).match(/\d+/)[0] < 128;
  await sees(page, "建立儲存貯體");
  assert.ok(await isDark());
  await labelled(page, "外觀").selectOption("light");
  await labelled(page, "語言").selectOption("zh-Hans");
  await page.reload();
  await sees(page, "创建存储桶");
  assert.equal(await page.getAttribute("html", "lang"), "zh-Hans");
  assert.ok(!(await isDark()));
});

test("the keyboard alone leads from the buckets to a vector and back", async (t) => {
  const page = await world.open(t);
  const focusedText = () => page.evaluate("document.activeElement.textContent");
  async function activate(text) {
    await sees(page.locator("td"), text);
    for (let presses = 0; (await focusedText()) !== text; presses++) {
      assert.ok(presses < 20, `Tab does not reach ${text}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  }
  await activate(BUCKET);
  await showsKeys(page, [INDEX]);
  await activate(INDEX);
  await activate("p01");
  await sees(page.getByRole("dialog"), "parity");
  await page.keyboard.press("Escape");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  assert.equal(await focusedText(), "p01");
});
