import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient, ShowMessageNotification, State } from "vscode-languageclient/node";
import { findBinary } from "./binary";
import { formats } from "./languages";
import { describe, plain, warn } from "./messages";

/** The language server. Its users keep their handlers across a restart. */
export class Server {
  readonly output = vscode.window.createOutputChannel("Petri", { log: true });
  private readonly started = new vscode.EventEmitter<void>();
  private readonly notifications = new Map<string, vscode.EventEmitter<unknown>>();
  /** Starts and stops are chained on this, so that two never overlap. */
  private client: Promise<LanguageClient | undefined> | undefined;

  /** Fires each time that a server has started, which knows nothing of earlier requests. */
  readonly onDidStart = this.started.event;

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** Starts the server, unless that has been tried. */
  async start(): Promise<void> {
    await (this.client ??= this.launch());
  }

  async restart(): Promise<void> {
    await (this.client = this.stop().then(() => this.launch()));
  }

  async stop(): Promise<void> {
    const client = await this.client;
    // A server that does not answer the shutdown request is killed, and the client logs that.
    await client?.dispose().catch(() => undefined);
  }

  async request<R>(method: string, params: unknown): Promise<R> {
    await this.start();
    const client = await this.client;
    if (!client) throw new Error("The Petri language server is not running.");
    return client.sendRequest<R>(method, params);
  }

  /** Runs one of the server's commands. */
  execute<R>(command: string, ...args: unknown[]): Promise<R> {
    return this.request<R>(ExecuteCommandRequest.method, { command, arguments: args });
  }

  onNotification(method: string, handler: (params: never) => unknown): vscode.Disposable {
    let emitter = this.notifications.get(method);
    if (!emitter) {
      const created = (emitter = new vscode.EventEmitter<unknown>());
      this.notifications.set(method, created);
      void this.client?.then((client) => client?.onNotification(method, created.fire.bind(created)));
    }
    return emitter.event(handler as (params: unknown) => unknown);
  }

  private async launch(): Promise<LanguageClient | undefined> {
    try {
      const client = this.createClient(findBinary(this.context), await this.logArguments());
      await client.start();
      return client;
    } catch (error) {
      void this.explain(describe(error));
      return undefined;
    }
  }

  /** The file lies in the folder that VS Code keeps for this extension's logs, and clears out by itself. */
  private async logArguments(): Promise<string[]> {
    if (!vscode.workspace.getConfiguration("petri").get<boolean>("server.log", false)) return [];
    await vscode.workspace.fs.createDirectory(this.context.logUri);
    const file = vscode.Uri.joinPath(this.context.logUri, "server.log").fsPath;
    this.output.info(`The server logs its steps to ${file}`);
    return ["--log", file];
  }

  private createClient(command: string, options: string[]): LanguageClient {
    this.output.info(`Starting ${command}`);
    const documentSelector = formats.map(({ language }) => ({ language }));
    const client = new LanguageClient(
      "petri",
      "Petri",
      { command, args: ["lsp", ...options] },
      {
        documentSelector,
        outputChannel: this.output,
        initializationOptions: () => vscode.workspace.getConfiguration().get("petri"),
        // A move that a lens asks for may be refused, which the client would report as a failure of the server.
        middleware: { executeCommand: (name, args) => this.execute(name, ...(args as unknown[])).catch(warn) },
      },
    );
    // These quote petri.toml, which must not be able to put a link into them.
    client.onNotification(ShowMessageNotification.type, ({ message }) => {
      warn(message);
    });
    for (const [method, emitter] of this.notifications) client.onNotification(method, emitter.fire.bind(emitter));
    client.onDidChangeState(({ newState }) => {
      // The client reports this state just before it takes requests.
      if (newState === State.Running) setImmediate(this.started.fire.bind(this.started));
    });
    return client;
  }

  private async explain(reason: string): Promise<void> {
    this.output.error(reason);
    const message = `The Petri language server did not start. ${plain(reason)}`;
    const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Try Again");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "petri.server.path");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}
