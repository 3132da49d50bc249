const assert = require("node:assert");
const fs = require("node:fs");
const test = require("node:test");
const vm = require("node:vm");

/** Activates the extension in a stand-in for the editor. @param {boolean} isTrusted */
async function activated(isTrusted) {
  const editor = { isServing: false, grantTrust: async () => {}, exports: /** @type {any} */ ({}) };
  const workspace = {
    isTrusted,
    getConfiguration: () => ({ get: () => "weberc" }),
    onDidGrantWorkspaceTrust: (/** @type {() => Promise<void>} */ listener) => (editor.grantTrust = listener),
  };
  class LanguageClient {
    start = () => (editor.isServing = true);
    stop = () => (editor.isServing = false);
    isRunning = () => editor.isServing;
  }
  const source = fs.readFileSync(`${__dirname}/extension.js`, "utf8");
  vm.runInNewContext(source, { exports: editor.exports, require: () => ({ workspace, LanguageClient }) });
  await editor.exports.activate({ subscriptions: [] });
  return editor;
}

test("the server runs from activation to deactivation", async () => {
  const editor = await activated(true);
  assert(editor.isServing);
  await editor.exports.deactivate();
  assert(!editor.isServing);
});

test("the server waits until the workspace is trusted", async () => {
  const editor = await activated(false);
  assert(!editor.isServing);
  await editor.grantTrust();
  assert(editor.isServing);
});
