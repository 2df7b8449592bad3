import * as vscode from "vscode";

/** The formats that the server reads, by language id. */
export const formats = [
  { language: "petri", label: "Petri", extension: "petri" },
  { language: "tina", label: "Tina", extension: "net" },
  { language: "pnml", label: "PNML", extension: "pnml" },
  { language: "lola", label: "LoLA", extension: "lola" },
  { language: "apt", label: "APT", extension: "apt" },
] as const;

export type Format = (typeof formats)[number];

export function isNet(document: vscode.TextDocument): boolean {
  return formats.some(({ language }) => language === document.languageId);
}

/** PIPE and TAPAAL save PNML as `.xml`. Such a file is claimed once, so that its user can switch it back. */
export function claimPnml(): (document: vscode.TextDocument) => Promise<void> {
  const claimed = new Set<string>();
  return async (document) => {
    const uri = document.uri.toString();
    if (document.languageId !== "xml" || claimed.has(uri)) return;
    if (/<pnml[\s>]/.test(document.getText(new vscode.Range(0, 0, 30, 0)))) {
      claimed.add(uri);
      await vscode.languages.setTextDocumentLanguage(document, "pnml");
    }
  };
}
