import * as vscode from "vscode";
import { isNet } from "../languages";
import { describe } from "../messages";
import type { Server } from "../server";
import { exportPicture } from "./export";
import { page } from "./page";
import { moves } from "./protocol";
import type {
  Choice,
  Direction,
  DrawnInstance,
  FromWebview,
  Kind,
  Opening,
  Preview,
  Range,
  ToWebview,
} from "./protocol";

const TYPING_PAUSE_MS = 80;
/** While the analysis runs, its highlights are fetched this often. */
const POLL_MS = 600;

/** The extension's side of the preview: it asks the server for pictures, and passes the user's moves on. */
export class PreviewPanel {
  private readonly panel: vscode.WebviewPanel;
  private readonly subscriptions: vscode.Disposable[];
  private choice: Choice = { kind: "net" };
  /** The kinds that have been drawn for this document, each with the way that its layers ran. */
  private readonly drawn = new Map<Kind, Direction | null>();
  /** The node whose neighbourhood a large net shows. */
  private around: string | undefined;
  /** For each document, the instances that the user has opened (true) or closed, by name. */
  private readonly toggled = new WeakMap<vscode.TextDocument, Map<string, boolean>>();
  /** The document of the last picture. */
  private lastDrawn: vscode.TextDocument | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** One request is under way at most. If anything changes meanwhile, another follows it. */
  private state: "idle" | "asking" | "outdated" | "closed" = "idle";

  constructor(
    extension: vscode.Uri,
    private readonly server: Server,
    public document: vscode.TextDocument,
    onClose: () => void,
  ) {
    const folder = vscode.Uri.joinPath(extension, "dist", "webview");
    const column = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [folder] };
    this.panel = vscode.window.createWebviewPanel("petri.preview", "Preview", column, options);
    this.panel.webview.html = page(this.panel.webview, folder);
    this.subscriptions = this.subscribe();
    this.panel.onDidDispose(() => {
      this.state = "closed";
      clearTimeout(this.timer);
      vscode.Disposable.from(...this.subscriptions).dispose();
      onClose();
    });
  }

  show(document: vscode.TextDocument): void {
    this.follow(document);
    this.panel.reveal(undefined, true);
  }

  close(): void {
    this.panel.dispose();
  }

  export(): Promise<void> {
    return exportPicture(this.server, this.document, this.options());
  }

  private subscribe(): vscode.Disposable[] {
    const refreshFor = (uri: vscode.Uri, delay: number): void => {
      if (uri.toString() === this.uri) this.schedule(delay);
    };
    const refresh = this.schedule.bind(this, 0);
    return [
      this.panel.webview.onDidReceiveMessage((message: FromWebview) => this.receive(message)),
      this.panel.onDidChangeViewState(refresh),
      this.server.onDidStart(refresh),
      vscode.window.onDidChangeActiveColorTheme(refresh),
      this.server.onNotification("petri/gameChanged", ({ uri }: { uri: string }) => {
        refreshFor(vscode.Uri.parse(uri), 0);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        // Any other `.petri` file may hold a module that this net uses.
        if (document === this.document || document.languageId === "petri") this.schedule(TYPING_PAUSE_MS);
      }),
      vscode.languages.onDidChangeDiagnostics(({ uris }) => {
        for (const uri of uris) refreshFor(uri, TYPING_PAUSE_MS);
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isNet(editor.document)) this.follow(editor.document);
      }),
      vscode.window.onDidChangeTextEditorSelection(async ({ textEditor }) => {
        if (textEditor.document === this.document) await this.sendCursor();
      }),
    ];
  }

  private get uri(): string {
    return this.document.uri.toString();
  }

  private editor(): vscode.TextEditor | undefined {
    const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
    return editors.find((editor) => editor?.document === this.document);
  }

  private follow(document: vscode.TextDocument): void {
    if (document !== this.document) {
      this.document = document;
      this.around = undefined;
      this.drawn.clear();
    }
    this.panel.title = `Preview ${document.uri.path.replace(/.*\//, "")}`;
    this.schedule(0);
  }

  private options(): Choice & { theme: string; around?: string; lastDirection?: Direction | null; instances: Opening } {
    const { Light, HighContrastLight } = vscode.ColorThemeKind;
    const theme = [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? "light" : "dark";
    const instances: Opening = { open: [], close: [] };
    for (const [name, isOpen] of this.toggled.get(this.document) ?? []) instances[isOpen ? "open" : "close"].push(name);
    return { ...this.choice, theme, around: this.around, lastDirection: this.drawn.get(this.choice.kind), instances };
  }

  private toggle({ key, name, open }: DrawnInstance): void {
    const toggled = this.toggled.get(this.document) ?? new Map<string, boolean>();
    this.toggled.set(this.document, toggled.set(name, !open));
    // Should the picture now be too large, it is cut around this instance.
    this.around = key;
    this.schedule(0);
  }

  private schedule(delay: number): void {
    clearTimeout(this.timer);
    if (this.state === "idle") this.timer = setTimeout(() => void this.refresh(), delay);
    else if (this.state === "asking") this.state = "outdated";
  }

  private async refresh(): Promise<void> {
    if (!this.panel.visible) return;
    this.state = "asking";
    const settled = await this.draw().catch((error: unknown) => {
      this.refuse(this.document.isClosed ? "The net is closed." : error);
      return true;
    });
    this.proceed(settled);
  }

  private proceed(settled: boolean): void {
    if (this.state === "closed") return;
    const outdated = this.state === "outdated";
    this.state = "idle";
    if (outdated || !settled) this.schedule(outdated ? 0 : POLL_MS);
  }

  /** Returns whether the analysis has ended. */
  private async draw(): Promise<boolean> {
    const [uri, options] = [this.uri, this.options()];
    const { kind } = options;
    const params = { uri, ...options, hasPicture: this.drawn.has(kind) };
    const preview = await this.server.request<Preview>("petri/preview", params);
    if (uri !== this.uri) return true;
    // Whoever goes to a file of modules wants to see what an edit there does to the net.
    if (preview.onlyModules && this.lastDrawn && this.lastDrawn !== this.document && !this.lastDrawn.isClosed) {
      this.follow(this.lastDrawn);
      return true;
    }
    if (preview.picture) {
      this.lastDrawn = this.document;
      this.drawn.set(kind, options.direction ? null : preview.picture.direction);
    }
    this.post({ type: "preview", uri, kind, preview });
    await this.sendCursor();
    return preview.settled;
  }

  private async sendCursor(): Promise<void> {
    const cursor = this.editor()?.selection.active;
    if (!cursor || !this.panel.visible) return;
    const params = { textDocument: { uri: this.uri }, position: { line: cursor.line, character: cursor.character } };
    // An edit may overtake the request, and then another follows.
    const nodes = await this.server.request<string[] | null>("petri/nodesAt", params).catch(() => undefined);
    if (nodes !== undefined) this.post({ type: "cursor", nodes: nodes ?? [] });
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.type) {
      case "choose":
        this.choice = message.choice;
        this.schedule(0);
        break;
      case "toggle":
        this.toggle(message.instance);
        break;
      case "recentre":
        if (this.around !== message.node) this.schedule(0);
        this.around = message.node;
        break;
      case "move":
        if (!moves.includes(message.move)) break;
        await this.server
          .execute(`petri.${message.move}`, this.uri, ...message.arguments)
          .catch(this.refuse.bind(this));
        break;
      case "reveal":
        await this.reveal(message.range);
        break;
      case "export":
        await this.export();
    }
  }

  private async reveal({ start, end }: Range): Promise<void> {
    const selection = new vscode.Range(start.line, start.character, end.line, end.character);
    const viewColumn = this.editor()?.viewColumn ?? vscode.ViewColumn.One;
    await vscode.window.showTextDocument(this.document.uri, { selection, viewColumn });
  }

  private refuse(error: unknown): void {
    this.post({ type: "refused", message: describe(error) });
  }

  private post(message: ToWebview): void {
    if (this.state !== "closed") void this.panel.webview.postMessage(message);
  }
}
