import * as vscode from "vscode";
import { isNet } from "./languages";
import { plain } from "./messages";
import { registerOnNet } from "./register";
import type { Server } from "./server";

/** The part of the game's state that these commands read. */
interface State {
  summary: string;
  position: number;
  steps: string[][];
  enabled: string[];
  conflicts: [string, string][];
}

/** The token game in the command palette and the status bar. Its code lenses come from the server. */
export function registerGame(context: vscode.ExtensionContext, server: Server): void {
  const state = (uri: string): Promise<State> => server.execute("petri.game", uri);

  for (const name of ["fireMaximal", "back", "forward", "reset", "pump", "makeInitial"]) {
    registerOnNet(context, `petri.game.${name}`, (uri) => server.execute(`petri.${name}`, uri));
  }
  registerOnNet(context, "petri.game.fire", async (uri) => {
    const item = await vscode.window.showQuickPick(enabled(await state(uri)), {
      placeHolder: "The transition to fire",
    });
    if (item) await server.execute("petri.fire", uri, item.name);
  });
  registerOnNet(context, "petri.game.step", async (uri) => {
    const options = { placeHolder: "The transitions to fire together", canPickMany: true } as const;
    const items = (await vscode.window.showQuickPick(enabled(await state(uri)), options)) ?? [];
    const names = items.map(({ name }) => name);
    if (names.length > 0) await server.execute("petri.fire", uri, ...names);
  });
  registerOnNet(context, "petri.game.goto", async (uri) => {
    const item = await vscode.window.showQuickPick(history(await state(uri)), { placeHolder: "The step to go to" });
    if (item) await server.execute("petri.goto", uri, item.position);
  });
  registerOnNet(context, "petri.game.replay", (_uri, document) => replay(document));
  registerStatus(context, server, state);
}

function enabled(state: State): (vscode.QuickPickItem & { name: string })[] {
  if (state.enabled.length === 0) throw new Error("No transition is enabled in this marking.");
  const rivals = new Map(state.enabled.map((name): [string, string[]] => [name, []]));
  for (const [a, b] of state.conflicts) {
    rivals.get(a)?.push(b);
    rivals.get(b)?.push(a);
  }
  return [...rivals].map(([name, others]) => ({
    name,
    label: plain(name),
    description: others.length > 0 ? plain(`in conflict with ${others.join(", ")}`) : undefined,
  }));
}

function history(state: State): (vscode.QuickPickItem & { position: number })[] {
  return ["the initial marking", ...state.steps.map((step) => step.join(" + "))].map((step, position) => ({
    position,
    label: plain(`${position}: ${step}`),
    description: position === state.position ? "in view" : undefined,
  }));
}

/** Offers the replays among the code actions of the whole text. */
async function replay(document: vscode.TextDocument): Promise<void> {
  const text = document.validateRange(new vscode.Range(0, 0, document.lineCount, 0));
  const provider = "vscode.executeCodeActionProvider";
  const actions = await vscode.commands.executeCommand<vscode.CodeAction[]>(provider, document.uri, text);
  const items = actions.flatMap(({ title, command }) =>
    command?.command === "petri.replay" ? [{ label: plain(title), args: (command.arguments ?? []) as unknown[] }] : [],
  );
  if (items.length === 0) throw new Error("No finding in this net has a trace.");
  const item = items.length > 1 ? await vscode.window.showQuickPick(items) : items[0];
  if (item) await vscode.commands.executeCommand("petri.replay", ...item.args);
}

/** Says where the game stands, while one is being played. */
function registerStatus(
  context: vscode.ExtensionContext,
  server: Server,
  state: (uri: string) => Promise<State>,
): void {
  const item = vscode.window.createStatusBarItem("petri.game", vscode.StatusBarAlignment.Left);
  item.name = "Token Game";
  item.command = "petri.game.goto";

  const played = new Set<string>();
  const active = (): string | undefined => {
    const document = vscode.window.activeTextEditor?.document;
    return document && isNet(document) ? document.uri.toString() : undefined;
  };
  const update = async (): Promise<void> => {
    const uri = active();
    const game = uri && played.has(uri) ? await state(uri).catch(() => undefined) : undefined;
    if (uri !== active()) return;
    if (game?.steps.length) {
      item.text = `$(debug-step-over) Step ${game.position} of ${game.steps.length}`;
      item.tooltip = game.summary;
      item.show();
    } else {
      item.hide();
    }
  };
  context.subscriptions.push(
    item,
    server.onNotification("petri/gameChanged", ({ uri }: { uri: string }) => {
      played.add(vscode.Uri.parse(uri).toString());
      return update();
    }),
    server.onDidStart(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeTextDocument(async ({ document }) => {
      if (played.has(document.uri.toString())) await update();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => played.delete(uri.toString())),
  );
}
