import * as vscode from "vscode";
import { isNet } from "./languages";
import { warn } from "./messages";

/** Registers a command on the net in the active editor. The server's refusals are shown as they are worded. */
export function registerOnNet(
  context: vscode.ExtensionContext,
  command: string,
  run: (uri: string, document: vscode.TextDocument) => Promise<unknown>,
): void {
  const handler = async (): Promise<void> => {
    const document = vscode.window.activeTextEditor?.document;
    try {
      if (!document || !isNet(document)) throw new Error("Open a Petri net first.");
      await run(document.uri.toString(), document);
    } catch (error) {
      warn(error);
    }
  };
  context.subscriptions.push(vscode.commands.registerCommand(command, handler));
}
