import * as vscode from "vscode";
import { ResponseError } from "vscode-languageclient/node";
import { type Format, formats } from "./languages";
import { plain, warn } from "./messages";
import { registerOnNet } from "./register";
import type { Server } from "./server";

interface Conversion {
  text: string;
  languageId: string;
  warnings: string[];
}

/** The commands that make a net, or work on a whole one. */
export function registerNetCommands(context: vscode.ExtensionContext, server: Server): void {
  context.subscriptions.push(vscode.commands.registerCommand("petri.newNet", newNet));
  registerOnNet(context, "petri.net.convert", (uri, document) => convert(server, uri, document.languageId));
  registerOnNet(context, "petri.net.searchLonger", async (uri) => {
    const seconds = await server.execute<number>("petri.searchLonger", uri);
    vscode.window.setStatusBarMessage(`Searching for up to ${seconds} s`, 5000);
  });
  for (const name of ["fold", "unfold"]) {
    registerOnNet(context, `petri.net.${name}`, (uri) => server.execute(`petri.${name}`, uri));
  }
}

async function newNet(): Promise<void> {
  const format = await pickFormat(formats, "The format of the new net");
  if (!format) return;
  await show({ language: format.language });
  await vscode.commands.executeCommand("editor.action.insertSnippet", { langId: format.language, name: "Cycle" });
}

async function convert(server: Server, uri: string, from: string): Promise<void> {
  const others = formats.filter(({ language }) => language !== from);
  const format = await pickFormat(others, "The format to convert to");
  if (!format) return;
  const attempt = (force: boolean): Promise<Conversion> => server.execute("petri.convert", uri, format.language, force);
  const conversion = await attempt(false).catch(async (error: unknown) => {
    if (!isForcible(error)) throw error;
    const forced = await vscode.window.showWarningMessage(plain(error.message), "Convert Anyway");
    return forced ? attempt(true) : undefined;
  });
  if (!conversion) return;
  await show({ language: conversion.languageId, content: conversion.text });
  conversion.warnings.forEach(warn);
}

function isForcible(error: unknown): error is Error {
  return error instanceof ResponseError && (error.data as { forcible?: boolean } | undefined)?.forcible === true;
}

function pickFormat(choices: readonly Format[], placeHolder: string): Thenable<Format | undefined> {
  const items = choices.map((format) => ({ ...format, description: `.${format.extension}` }));
  return vscode.window.showQuickPick(items, { placeHolder });
}

async function show(options: { language: string; content?: string }): Promise<void> {
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument(options));
}
