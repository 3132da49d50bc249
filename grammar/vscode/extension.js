const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const server = { command: vscode.workspace.getConfiguration("weber").get("command", "weberc"), args: ["lsp"] };
  const client = new LanguageClient("weberc", server, { documentSelector: [{ language: "weber" }] });
  context.subscriptions.push(client);
  await client.start();
};
