// The code that the console offers to copy is taken from the clipboard and run.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cp, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { button, sees, showsKeys, useConsole } from "./support/browser.js";
import { line, OWNER, startServer } from "./support/server.js";

// biome-ignore lint/suspicious/noTemplateCurlyInString: copied JavaScript must not expand it
const AWKWARD = JSON.stringify('it\'s "$HOME" `id` ${id} \\n 麥🌾\ufeff');
const RUNNERS = {
  curl: ["query.sh", "sh"],
  Python: ["query.py", process.env.PYTHON ?? "python3"],
  boto3: ["query_s3.py", process.env.PYTHON ?? "python3"],
  JavaScript: ["query.mjs", process.execPath],
  Go: ["main.go", "go", "run"],
};

// The AWS SDKs look for nothing beyond the endpoint in the code, and fail at once.
const AWS_SETTINGS = { AWS_EC2_METADATA_DISABLED: "true", AWS_MAX_ATTEMPTS: "1" };
const TRUST_VARIABLES = ["CURL_CA_BUNDLE", "SSL_CERT_FILE", "AWS_CA_BUNDLE", "NODE_EXTRA_CA_CERTS"];

const run = promisify(execFile);
const world = useConsole(async (server) => {
  const post = await server.createIndex("exact", "ids", {
    dimension: 1,
    metadata: { textSearchConfigurations: [{ metadataKey: "note" }] },
  });
  const vector = (key, id) =>
    `{"key":"${key}","data":{"float32":[1]},"metadata":{"id":${id},"live":true,"note":${AWKWARD}}}`;
  const vectors = [vector("rounded", "9007199254740992"), vector("wanted", "9007199254740993")];
  await post("putVectors", `{"indexName":"ids","vectors":[${vectors}]}`);
});

async function scratchFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), "sheaf-snippet-"));
  t.after(() => rm(folder, { recursive: true }));
  await cp(new URL("snippets", import.meta.url), folder, { recursive: true });
  await symlink(new URL("node_modules", import.meta.url), join(folder, "node_modules"));
  return folder;
}

/** Copies the page's query in one language, and returns a function that runs it and gives its output. */
async function copyAs(name, page, folder) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, "Copy as code").click();
  await button(page, name).click();
  await button(page, "Copy").click();
  await sees(page, "Copied");
  const code = await page.evaluate("navigator.clipboard.readText()");
  await page.keyboard.press("Escape");
  assert.ok(code.includes(new URL(page.url()).origin) && !code.includes(OWNER.secret));

  const [file, program, ...words] = RUNNERS[name];
  await writeFile(join(folder, file), code);
  return async (variables = {}) => {
    const env = {
      ...process.env,
      SHEAF_ACCESS_KEY_ID: OWNER.id,
      SHEAF_ACCESS_KEY_SECRET: OWNER.secret,
      ...AWS_SETTINGS,
      ...variables,
    };
    return (await run(program, [...words, file], { cwd: folder, env, timeout: 300_000 })).stdout;
  };
}

for (const name of Object.keys(RUNNERS)) {
  test(`the query copied as ${name} runs, with an exact filter and without the secret`, async (t) => {
    const filter = `{"id":9007199254740993,"live":true,"note":{"$in":[${AWKWARD}]}}`;
    const page = await world.open(t, `#/exact/ids/query?${new URLSearchParams({ vector: "-1e-7", filter })}`);
    await showsKeys(page, ["wanted"]);
    const runCopy = await copyAs(name, page, await scratchFolder(t));
    const output = await runCopy();
    assert.match(output, /wanted/);
    assert.doesNotMatch(output, /rounded/);
  });
}

test("a search by words is copied in every language, and gives its scores", async (t) => {
  const params = new URLSearchParams({ words: JSON.parse(AWKWARD), filter: '{"id":9007199254740993}' });
  const page = await world.open(t, `#/exact/ids/query?${params}`);
  await showsKeys(page, ["wanted"]);
  const folder = await scratchFolder(t);
  for (const name of Object.keys(RUNNERS)) {
    const runCopy = await copyAs(name, page, folder);
    const output = await runCopy();
    assert.ok(/wanted/.test(output) && /bm25Scores/.test(output) && !/rounded/.test(output), `${name}: ${output}`);
  }
});

test("the code for the S3 SDKs reaches an index whose name is too short for them", async (t) => {
  await world.server.createIndex("short", "X", {}, line(3));
  const page = await world.open(t, "#/short/X/query?vector=4+0+0&topK=1");
  await showsKeys(page, ["p02"]);
  for (const name of ["boto3", "JavaScript"]) {
    const runCopy = await copyAs(name, page, await scratchFolder(t));
    assert.match(await runCopy(), /p02/);
  }
});

test("over TLS the console works, and its code runs and checks the certificate", async (t) => {
  const folder = await scratchFolder(t);
  const [certificate, key] = ["cert.pem", "key.pem"].map((name) => join(folder, name));
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1".split(" ");
  await run("openssl", [...request, "-out", certificate, "-keyout", key]);
  const server = await startServer("--demo", "--tls-certificate", certificate, "--tls-key", key);
  t.after(server.stop);
  const options = { origin: server.endpoint, ignoreHTTPSErrors: true };
  const page = await world.open(t, "#/demo/colors/query?vector=255+99+70&topK=1", options);
  await showsKeys(page, ["tomato"]);
  for (const name of Object.keys(RUNNERS)) {
    const runCopy = await copyAs(name, page, folder);
    assert.match(await runCopy(Object.fromEntries(TRUST_VARIABLES.map((each) => [each, certificate]))), /tomato/);
    await assert.rejects(runCopy(), /certificate/i);
  }
});
