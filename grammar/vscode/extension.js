const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

async function start() {
  const server = { command: vscode.workspace.getConfiguration("weber").get("command", "weberc"), args: ["lsp"] };
  client = new LanguageClient("weberc", server, { documentSelector: [{ language: "weber" }] });
  await client.start();
}

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  // The server opens any file that a model names, and on Windows a `weberc.exe` in the workspace would be run first.
  if (vscode.workspace.isTrusted) {
    await start();
  } else {
    context.subscriptions.push(vscode.workspace.onDidGrantWorkspaceTrust(start));
  }
};

// VS Code waits for this, and not for what is disposed of.
exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
