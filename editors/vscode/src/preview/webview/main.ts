import type { Direction, Kind, Preview, Range, ToWebview } from "../protocol";
import { Highlights } from "./highlights";
import { button, element, send } from "./host";
import { Player } from "./player";
import { Stage } from "./stage";

const stage = new Stage();
const player = new Player();
const highlights = new Highlights(stage.light.bind(stage), player.replay.bind(player));
const tabs = [...element("tabs", HTMLElement).querySelectorAll("button")];
const direction = element("direction", HTMLSelectElement);
const depth = element("depth", HTMLInputElement);
const banner = button("banner", () => {
  if (fault) send({ type: "reveal", range: fault });
});

let kind: Kind = "net";
let shownUri = "";
let fault: Range | undefined;

function choose(): void {
  for (const tab of tabs) {
    tab.ariaSelected = String(tab.dataset.kind === kind);
    tab.tabIndex = tab.dataset.kind === kind ? 0 : -1;
  }
  element("depth-label", HTMLElement).hidden = kind !== "prefix";
  const choice = {
    kind,
    direction: direction.value ? (direction.value as Direction) : undefined,
    depth: depth.value && depth.validity.valid ? Math.min(depth.valueAsNumber, 1e6) : undefined,
  };
  send({ type: "choose", choice });
}

function show(uri: string, { picture, error, refusal, game, highlights: lights }: Preview): void {
  const name = `${kind} ${uri}`;
  if (uri !== shownUri) player.pause();
  shownUri = uri;
  if (picture) stage.draw(picture, name, game);
  else if (refusal !== undefined || !stage.shows(name)) stage.clear();
  stage.setStale(!picture && stage.shows(name));
  player.show(game);
  if (picture || !error) highlights.show(lights);

  fault = error?.range;
  const advice = kind === "prefix" && refusal?.includes("unbounded") ? " Give a depth to see its beginning." : "";
  const broken = error && `Line ${error.range.start.line + 1}: ${error.message}`;
  banner.textContent = broken ?? (refusal === undefined ? "" : `No picture: ${refusal}.${advice}`);
  banner.hidden = !banner.textContent;
}

tabs.forEach((tab, index) => {
  tab.addEventListener("click", () => {
    kind = tab.dataset.kind as Kind;
    choose();
  });
  tab.addEventListener("keydown", ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const next = tabs.at((index + (key === "ArrowLeft" ? -1 : 1)) % tabs.length);
    next?.focus();
    next?.click();
  });
});
direction.addEventListener("change", choose);
depth.addEventListener("input", choose);
button("export", () => {
  send({ type: "export" });
});
window.addEventListener("message", ({ data: message, origin }: MessageEvent<ToWebview>) => {
  if (origin !== window.origin) return;
  if (message.type === "cursor") stage.setCursor(message.nodes);
  else if (message.type === "refused") player.refuse(message.message);
  else if (message.kind === kind) show(message.uri, message.preview);
});
choose();
