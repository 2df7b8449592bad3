import * as vscode from "vscode";
import { warn } from "../messages";
import type { Server } from "../server";
import type { Choice } from "./protocol";

const targets = [
  { label: "SVG", description: "on white", to: "svg", theme: "light" },
  { label: "Dark SVG", description: "on dark grey", to: "svg", theme: "dark" },
  { label: "DOT", description: "for Graphviz", to: "dot", theme: "light" },
] as const;

/** Saves the picture that `options` describe, at the marking in view. */
export async function exportPicture(
  server: Server,
  document: vscode.TextDocument | undefined,
  options: Choice,
): Promise<void> {
  try {
    if (!document) throw new Error("Open a Petri net first.");
    const target = await vscode.window.showQuickPick(targets, { placeHolder: "The format of the picture" });
    if (!target) return;
    const { to, theme } = target;
    const uri = document.uri.toString();
    const { content } = await server.execute<{ content: string }>("petri.picture", uri, { ...options, to, theme });
    const suffix = options.kind === "net" ? "" : `-${options.kind}`;
    const beside = document.uri.with({ path: `${document.uri.path.replace(/\.[^./]*$/, "")}${suffix}.${to}` });
    const file = await vscode.window.showSaveDialog({
      defaultUri: document.isUntitled ? undefined : beside,
      filters: { [to.toUpperCase()]: [to] },
    });
    if (file) await vscode.workspace.fs.writeFile(file, new TextEncoder().encode(content));
  } catch (error) {
    warn(error);
  }
}
