import * as vscode from "vscode";

/** Keeps a node's name as text where VS Code would read `[a](command:b)` as a link, or `$(a)` as an icon. */
export function plain(text: string): string {
  return text.replace(/([\]$])\(/g, "$1\u200b(");
}

/** Shows a message or an error as it is worded. */
export function warn(reason: unknown): void {
  void vscode.window.showWarningMessage(plain(describe(reason)));
}

export function describe(reason: unknown): string {
  return reason instanceof Error ? reason.message : String(reason);
}
