import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const executable = process.platform === "win32" ? "petri.exe" : "petri";

/** The server's binary: the one that the setting names, else the bundled one, else the one on the PATH. */
export function findBinary(context: vscode.ExtensionContext): string {
  const setting = vscode.workspace.getConfiguration("petri").get<string>("server.path", "").trim();
  const bundled = context.asAbsolutePath(path.join("server", executable));
  const found = (setting ? named(setting) : [bundled, ...onPath(executable)]).find(isExecutable);
  if (found) return found;
  throw new Error(
    setting
      ? `The setting petri.server.path names "${setting}", which is not a program. Correct it, or clear it.`
      : "This build of the extension holds no server, and there is no petri on the PATH. " +
          'Run "cargo xtask install" in petri\'s source folder, or set petri.server.path.',
  );
}

/** The files that the setting can mean. One inside an untrusted folder would let that folder choose the program. */
function named(setting: string): string[] {
  const file = setting.replace(/^~(?=[/\\])/, () => os.homedir()).replace(/^\$\{workspaceFolder\}/, ".");
  const spellings = process.platform === "win32" ? [file, `${file}.exe`] : [file];
  if (path.isAbsolute(file)) return spellings;
  if (path.basename(file) === file) return spellings.flatMap(onPath);
  if (!vscode.workspace.isTrusted) {
    throw new Error("The setting petri.server.path points into this workspace, which is not trusted.");
  }
  const folders = vscode.workspace.workspaceFolders ?? [];
  return folders.flatMap((folder) => spellings.map((spelling) => path.join(folder.uri.fsPath, spelling)));
}

function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return folders.filter((folder) => path.isAbsolute(folder)).map((folder) => path.join(folder, name));
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
