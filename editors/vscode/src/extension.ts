import { setTimeout as delay } from "node:timers/promises";
import * as vscode from "vscode";
import { registerNetCommands } from "./commands";
import { registerGame } from "./game";
import { claimPnml, isNet } from "./languages";
import { registerPreview } from "./preview";
import { Server } from "./server";

/** The client first tells the old server of a changed setting, and shows an error if that server has stopped. */
const RESTART_DELAY_MS = 200;

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  registerNetCommands(context, server);
  registerGame(context, server);
  registerPreview(context, server);

  const claim = claimPnml();
  const opened = (document: vscode.TextDocument): Promise<void> => (isNet(document) ? server.start() : claim(document));
  context.subscriptions.push(
    server.output,
    vscode.commands.registerCommand("petri.restartServer", () => server.restart()),
    vscode.commands.registerCommand("petri.showLog", () => {
      server.output.show();
    }),
    vscode.workspace.onDidOpenTextDocument(opened),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (!change.affectsConfiguration("petri.server")) return;
      await delay(RESTART_DELAY_MS);
      await server.restart();
    }),
  );
  for (const document of vscode.workspace.textDocuments) void opened(document);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
