import * as vscode from "vscode";
import { isNet } from "./languages";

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
      void vscode.window.showWarningMessage(plain(error instanceof Error ? error.message : String(error)));
    }
  };
  context.subscriptions.push(vscode.commands.registerCommand(command, handler));
}

/** Keeps a node's name as text where VS Code would read `[a](command:b)` as a link, or `$(a)` as an icon. */
export function plain(text: string): string {
  return text.replace(/([\]$])\(/g, "$1\u200b(");
}
