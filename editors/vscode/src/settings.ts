import * as vscode from "vscode";

interface Settings {
  [key: string]: unknown;
}

/** The server's settings, without those left at their default: a default must not overrule `petri.toml`. */
export function chosenSettings(): Settings {
  const configuration = vscode.workspace.getConfiguration();
  const chosen = (section: string, defaults: Settings): Settings => {
    const settings: Settings = {};
    for (const [name, fallback] of Object.entries(defaults)) {
      const key = `${section}.${name}`;
      const set = configuration.inspect(key);
      if (key === "petri.server" || (set?.workspaceValue ?? set?.globalValue) === undefined) {
        continue;
      }
      const isGroup = typeof fallback === "object" && fallback !== null && Object.keys(fallback).length > 0;
      settings[name] = isGroup ? chosen(key, fallback as Settings) : configuration.get(key);
    }
    return settings;
  };
  return chosen("petri", configuration.inspect<Settings>("petri")?.defaultValue ?? {});
}
