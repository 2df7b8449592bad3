import { randomBytes } from "node:crypto";
import * as vscode from "vscode";
import { kinds } from "./protocol";

function button(id: string, text: string, title: string): string {
  return `<button id="${id}" title="${title}" aria-label="${title}">${text}</button>`;
}

/** The webview's page. It holds nothing from the net, and may load only its own script and style sheet. */
export function page(webview: vscode.Webview, folder: vscode.Uri): string {
  const nonce = randomBytes(16).toString("hex");
  const file = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  const tabs = Object.entries(kinds).map(
    ([kind, title]) => `<button role="tab" aria-controls="canvas" data-kind="${kind}">${title}</button>`,
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" nonce="${nonce}" href="${file("style.css")}">
<title>Petri preview</title>
</head>
<body>
<header>
  <div class="row">
    <div id="tabs" role="tablist" aria-label="Picture">${tabs.join("")}</div>
    <span class="spring"></span>
    ${button("export", "Export", "Export the picture")}
  </div>
  <div class="row">
    <select id="highlight" aria-label="Light up a finding, invariant, siphon or trap"></select>
    ${button("replay", "Replay", "Replay the trace of this finding")}
    <label id="depth-label" hidden>Depth <input id="depth" type="number" min="1" placeholder="any"></label>
    <select id="direction" aria-label="Layout">
      <option value="">Automatic layout</option>
      <option value="right">Left to right</option>
      <option value="down">Top to bottom</option>
    </select>
  </div>
</header>
<button id="banner" aria-live="polite" hidden></button>
<main id="canvas" role="tabpanel" tabindex="0"
  aria-label="The picture. Arrow keys move between nodes, Enter fires, or opens and closes an instance, and S goes to the source."></main>
<div id="zoom">
  ${button("zoom-out", "−", "Zoom out (-)")}${button("zoom-in", "+", "Zoom in (+)")}
  ${button("fit", "Fit", "Fit the picture (0)")}
</div>
<footer>
  <div class="row">
    ${button("back", "‹", "Back ([)")}${button("play", "Play", "Play the rest of the trace")}
    ${button("forward", "›", "Forward (])")}
    <input id="slider" type="range" min="0" max="0" value="0" aria-label="Step of the trace">
    ${button("reset", "Reset", "Forget the trace")}
  </div>
  <div class="row">
    <span id="status" class="spring" role="status"></span>
    ${button("step", "Fire step", "Fire the chosen transitions as one step")}
    ${button("makeInitial", "Make initial", "Write this marking into the file")}
    ${button("pump", "Pump", "Repeat the pump")}${button("fireMaximal", "Maximal step", "Fire a maximal step")}
  </div>
</footer>
<script nonce="${nonce}" src="${file("main.js")}"></script>
</body>
</html>`;
}
