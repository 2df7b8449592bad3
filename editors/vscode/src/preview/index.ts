import * as vscode from "vscode";
import { isNet } from "../languages";
import { registerOnNet } from "../register";
import type { Server } from "../server";
import { exportPicture } from "./export";
import { PreviewPanel } from "./panel";

/** One preview, which follows the net in the active editor. */
export function registerPreview(context: vscode.ExtensionContext, server: Server): void {
  let panel: PreviewPanel | undefined;

  registerOnNet(context, "petri.preview.show", (_uri, document) => {
    panel ??= new PreviewPanel(context.extensionUri, server, document, () => (panel = undefined));
    panel.show(document);
    return Promise.resolve();
  });
  context.subscriptions.push(
    vscode.commands.registerCommand("petri.preview.export", () => {
      const active = vscode.window.activeTextEditor?.document;
      if (panel && (!active || !isNet(active) || active === panel.document)) return panel.export();
      return exportPicture(server, active && isNet(active) ? active : undefined, { kind: "net" });
    }),
    new vscode.Disposable(() => panel?.close()),
  );
}
