import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { chromium } from "playwright-core";
import { OWNER, startServer } from "./server.js";

/** Leads to loopback, but a browser does not count it as a secure origin. */
export const PLAIN_HOST = "plain.test";

const DEADLINE_MILLIS = 30_000;

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(found, "Install Chromium, or name its executable in CHROMIUM.");
  return found;
}

export const launchBrowser = () =>
  chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-proxy-server",
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
    ],
  });

export async function signIn(page, key) {
  await page.locator("[name=id]").fill(key.id);
  await page.locator("[name=secret]").fill(key.secret);
  await page.keyboard.press("Enter");
}

/** Waits until `read` gives the expected value. */
export async function eventually(read, expected) {
  for (const start = Date.now(); ; await pause(25)) {
    const actual = await read();
    try {
      return assert.deepEqual(actual, expected);
    } catch (error) {
      if (Date.now() - start > DEADLINE_MILLIS) throw error;
    }
  }
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const labelled = (scope, name) => scope.getByLabel(name, { exact: true });
export const sees = (scope, text) => scope.getByText(text).filter({ visible: true }).first().waitFor();
export const showsKeys = (page, keys) => eventually(() => page.locator("td.main, td .key").allTextContents(), keys);

/** Waits for a message that is tied to the control, as a screen reader would find it. */
export async function hasMistake(control, text) {
  const id = await control.getAttribute("aria-describedby");
  await control.page().locator(`#${id}.error`, { hasText: text }).waitFor();
  assert.equal(await control.getAttribute("aria-invalid"), "true");
}

/** Downloads what the screen lists, and returns the file. */
export async function download(page, format, { withData = false } = {}) {
  const dialog = page.getByRole("dialog");
  await button(page, "Download").click();
  await labelled(dialog, "Format").selectOption(format);
  await dialog.getByRole("switch").setChecked(withData);
  const [file] = await Promise.all([page.waitForEvent("download"), button(dialog, "Download").click()]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

/** Starts a server and a browser for the tests of one file. `prepare` may fill the server. */
export function useConsole(prepare = () => {}, start = startServer) {
  const world = {
    /** Opens a signed-in page. Its test fails on a script error, a broken policy or a request to elsewhere. */
    async open(test, fragment = "", { key = OWNER, origin = world.server.endpoint, ...options } = {}) {
      const context = await world.browser.newContext({ locale: "en-US", reducedMotion: "reduce", ...options });
      context.setDefaultTimeout(DEADLINE_MILLIS);
      const page = await context.newPage();
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
      page.on("request", (request) => new URL(request.url()).origin === origin || faults.push(request.url()));
      test.after(async () => {
        await context.close();
        assert.deepEqual(faults, []);
      });
      await page.goto(`${origin}/-/console/${fragment}`);
      if (key) {
        await signIn(page, key);
        await page.locator(".breadcrumbs").waitFor();
      }
      return page;
    },
  };
  before(async () => {
    world.server = await start();
    world.browser = await launchBrowser();
    await prepare(world.server);
  });
  after(() => Promise.all([world.browser?.close(), world.server?.stop()]));
  return world;
}
