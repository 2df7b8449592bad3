// VS Code (code-server) in Chromium, with the packed extension installed. Start it with `cargo xtask test vscode`.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);
const ATTEMPT = { timeout: 5000 };

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "telemetry.telemetryLevel": "off",
  "workbench.editor.useModal": "off",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "security.workspace.trust.startupPrompt": "never",
};

const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

function required(name) {
  if (!process.env[name]) throw new Error(`${name} is not set: run "cargo xtask test vscode"`);
  return process.env[name];
}

/** Tries again until `attempt` stops throwing, for what must be redone and not only awaited. */
export async function eventually(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}

export class Workbench {
  home = fs.mkdtempSync(path.join(os.tmpdir(), "petri-vscode-"));
  folder = path.join(this.home, "nets");

  /** Opens the test nets as a folder that is not trusted. */
  async start({ settings, ...window } = {}) {
    fs.cpSync(new URL("../nets", import.meta.url), this.folder, { recursive: true });
    this.write("../data/User/settings.json", JSON.stringify({ ...SETTINGS, ...settings }));
    const url = await this.serve();
    this.browser = await chromium.launch({ executablePath: required("CHROMIUM"), args: CHROMIUM_FLAGS });
    this.page = await this.browser.newPage({
      viewport: { width: 1280, height: 800 },
      permissions: ["clipboard-read", "clipboard-write"],
      ...window,
    });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.goto(`${url}?folder=${encodeURIComponent(this.folder)}`);
    await this.see(".explorer-item", "printer.net");
  }

  serve() {
    const folders = process.env.PATH.split(path.delimiter);
    const PATH = folders.filter((folder) => !fs.existsSync(path.join(folder, "petri"))).join(path.delimiter);
    const env = { PATH, HOME: this.home, EXTENSIONS_GALLERY: "{}" };
    const node = required("CODE_SERVER_NODE");
    const common = [required("CODE_SERVER"), "--disable-telemetry", "--disable-update-check"];
    common.push(
      "--user-data-dir",
      path.join(this.home, "data"),
      "--extensions-dir",
      path.join(this.home, "extensions"),
    );
    execFileSync(node, [...common, "--install-extension", required("VSIX")], { env, stdio: "pipe" });

    const serving = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-proxy"];
    this.server = spawn(node, [...common, ...serving], { env, detached: true });
    process.once("exit", () => this.kill());
    process.once("SIGINT", () => process.exit(130));
    return new Promise((resolve, reject) => {
      let log = "";
      const read = (chunk) => {
        const url = /listening on (http:\S+)\s/.exec((log += chunk));
        if (url) resolve(url[1]);
      };
      this.server.stdout.on("data", read);
      this.server.stderr.on("data", read);
      this.server.once("exit", () => reject(new Error(`code-server ended:\n${log}`)));
    });
  }

  /** Ends code-server's process group, which holds the extension host and the language server. */
  kill() {
    const running = this.server && this.server.exitCode === null && this.server.signalCode === null;
    if (running) process.kill(-this.server.pid, "SIGKILL");
    return running;
  }

  async stop() {
    await this.browser?.close();
    if (this.kill()) await once(this.server, "exit");
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Edits the machine's settings in the window, as this code-server watches no files. */
  async configure(settings) {
    await this.run("Preferences: Open Remote Settings (JSON)");
    await this.see('.monaco-editor.focused[data-uri$="/settings.json"]');
    await this.page.keyboard.press("Control+a");
    await this.paste(JSON.stringify(settings));
    await this.see(".tab.dirty", "settings.json");
    await this.page.keyboard.press("Control+s");
    await this.seeNo(".tab.dirty", "settings.json");
    await this.run("View: Close Editor");
    await this.seeNo(".tab", "settings.json");
  }

  async paste(text) {
    await this.page.evaluate((text) => navigator.clipboard.writeText(text), text);
    await this.page.keyboard.press("Control+v");
  }

  write(file, text) {
    fs.mkdirSync(path.dirname(path.join(this.folder, file)), { recursive: true });
    fs.writeFileSync(path.join(this.folder, file), text);
  }

  find(selector, hasText) {
    return this.page.locator(selector, { hasText }).filter({ visible: true }).first();
  }

  async see(selector, text) {
    await this.find(selector, text).waitFor();
  }

  async seeNo(selector, text) {
    await this.find(selector, text).waitFor({ state: "detached" });
  }

  /** Chooses from the quick pick that is open. */
  async pick(label, options) {
    const exactly = new RegExp(`^${label.replace(/[().+]/g, "\\$&")}(…|\\.\\.\\.| \\(.*\\))?$`);
    await this.find(".quick-input-list .label-name", exactly).click(options);
  }

  /** Runs a command from the palette. */
  async run(title) {
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.find(".quick-input-box input").fill(`>${title}`, ATTEMPT);
      await this.pick(title, ATTEMPT);
    });
  }

  /** The explorer's rows move when a file appears, so a click may miss. */
  async open(file) {
    await eventually(async () => {
      await this.find(".explorer-item", file).dblclick(ATTEMPT);
      await this.find(`.monaco-editor.focused[data-uri$="/${encodeURIComponent(file)}"]`).waitFor(ATTEMPT);
    });
  }

  /** Closes every editor, and throws its changes away. */
  async closeAll() {
    await this.page.keyboard.press("Escape");
    for (let tabs = await this.page.locator(".tab").count(); tabs > 0; tabs--) {
      await this.find(".tab").click();
      await this.run("View: Revert and Close Editor");
      await this.page
        .locator(".tab")
        .nth(tabs - 1)
        .waitFor({ state: "detached" });
    }
  }

  /** Moves the mouse onto a word, or onto what a locator finds, and gives the hover once it holds `text`. */
  async hover(target, text) {
    const hover = this.find(".monaco-hover", text);
    await eventually(async () => {
      await this.page.mouse.move(0, 0);
      await target.hover({ ...ATTEMPT, force: true });
      await hover.waitFor(ATTEMPT);
    });
    return hover;
  }

  /** The first token of the text that is this word. */
  word(word) {
    return this.find(".view-line > span > span", new RegExp(`^[\\s"]*${word}[\\s":]*$`));
  }

  /** Puts the cursor on the first warning, and takes the code action with this title. */
  async codeAction(title, squiggle = ".squiggly-warning") {
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.find(squiggle).click({ ...ATTEMPT, force: true });
      await this.page.keyboard.press("Control+.");
      await this.find(".action-widget .monaco-list-row", title).waitFor(ATTEMPT);
    });
    // The menu ignores clicks until the mouse has moved over it.
    await this.find(".action-widget .monaco-list-row", title).hover({ force: true });
    await this.find(".action-widget .monaco-list-row", title).click({ force: true });
  }

  get preview() {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Saves a picture of the window in `target/screenshots`. */
  async screenshot(name) {
    const file = new URL(`../../../target/screenshots/${name.replace(/\W+/g, "-")}.png`, import.meta.url);
    await this.page.screenshot({ path: fileURLToPath(file) });
  }
}
