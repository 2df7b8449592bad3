import type * as vscode from "vscode";
import type { Server } from "../server";

export function registerPreview(_context: vscode.ExtensionContext, _server: Server): void {}
