// Reaching the console and signing in.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, labelled, link, PLAIN_HOST, sees, showsKeys, signIn, useConsole } from "./support/browser.js";
import { line, OWNER, startServer } from "./support/server.js";

const world = useConsole(async (server) => {
  await server.createIndex("granted", "points", {}, line(2));
  await server.createIndex("private", "points", {}, line(2));
});

async function createKey(...flags) {
  const { accessKeyId, accessKeySecret } = JSON.parse(await world.server.command("keys", "create", "--json", ...flags));
  return { id: accessKeyId, secret: accessKeySecret };
}

const plainOrigin = (server) => server.endpoint.replace("127.0.0.1", PLAIN_HOST);

test("a browser that opens / lands on the console, where no string can become markup", async (t) => {
  const page = await world.browser.newPage({ locale: "en-US" });
  t.after(() => page.close());
  await page.goto(`${world.server.endpoint}/`);
  await sees(page, "Sign in to Sheaf");
  assert.equal(page.url(), `${world.server.endpoint}/-/console/`);
  await assert.rejects(page.evaluate("document.body.innerHTML = '<b>'"), /TrustedHTML/);
});

test("signing in leads to the link that was opened, lasts through a reload, and ends on signing out", async (t) => {
  const page = await world.open(t, "#/granted/points/browse", { key: null });
  for (const wrong of [{ secret: "wrong 密碼" }, { id: "nobody" }]) {
    await signIn(page, { ...OWNER, ...wrong });
    await sees(page, "The key ID or the secret is wrong.");
    await page.reload();
  }
  await signIn(page, { id: ` ${OWNER.id} `, secret: `${OWNER.secret} ` });
  await showsKeys(page, ["p00", "p01"]);
  await page.reload();
  await showsKeys(page, ["p00", "p01"]);
  assert.equal(await page.evaluate("localStorage.length + document.cookie.length"), 0);

  await button(page, "Sign out").click();
  await sees(page, "Sign in to Sheaf");
  assert.equal(await page.evaluate("sessionStorage.length"), 0);
});

test("a read-only key sees its one bucket, is refused a delete, and is signed out once revoked", async (t) => {
  const key = await createKey("--read-only", "granted");
  const page = await world.open(t, "", { key });
  await showsKeys(page, ["granted"]);
  await link(page, "granted").click();
  await link(page, "points").click();
  await labelled(page, "Select p00").check();
  await button(page, "Delete selected").click();
  await button(page, "Delete").click();
  await sees(page.getByRole("dialog"), "This key is not allowed to do that");
  await page.keyboard.press("Escape");

  await world.server.command("keys", "revoke", key.id);
  await button(page, "Refresh").click();
  await sees(page, "The server no longer accepts your key.");
});

test("a key that may list nothing opens its bucket and index by name", async (t) => {
  const key = await createKey();
  const Statement = [
    { Effect: "Allow", Action: ["oss:*"], Principal: [key.id], Resource: ["acs:ossvector:*:*:private/points"] },
  ];
  await world.server.call("PUT", "/private/?policy", { Version: "1", Statement });
  const page = await world.open(t, "", { key });
  await labelled(page, "Bucket name").fill("private");
  await page.keyboard.press("Enter");
  await labelled(page, "Index name").fill("points");
  await page.keyboard.press("Enter");
  await showsKeys(page, ["p00", "p01"]);
  await link(page, "Buckets").click();
  await page.locator(".empty").getByRole("link", { name: "private" }).waitFor();
  assert.equal(await button(page, "Create bucket").count(), 0);
});

test("on plain HTTP that the server allows, the console warns and works", async (t) => {
  const page = await world.open(t, "#/granted/points/browse?key=p01", { key: null, origin: plainOrigin(world.server) });
  await sees(page, "This connection is not encrypted");
  await signIn(page, OWNER);
  await button(page, "Copy JSON").click();
  await sees(page, "Copied");
});

test("where the server refuses Basic, the console says what to do, and on plain HTTP asks for no secret", async (t) => {
  const server = await startServer("--set", "basic-auth=never");
  t.after(server.stop);
  const plain = await world.open(t, "", { key: null, origin: plainOrigin(server) });
  await sees(plain, "Signing in needs a secure connection");
  await sees(plain, "ssh -L");
  assert.equal(await plain.locator("input").count(), 0);

  const secure = await world.open(t, "", { key: null, origin: server.endpoint });
  await signIn(secure, OWNER);
  await sees(secure, "--set basic-auth=always");
  assert.equal(await secure.evaluate("sessionStorage.length"), 0);
});
