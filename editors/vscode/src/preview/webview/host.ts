import type { FromWebview, Move } from "../protocol";

const host = acquireVsCodeApi();

export function send(message: FromWebview): void {
  host.postMessage(message);
}

export function move(name: Move, ...args: unknown[]): void {
  send({ type: "move", move: name, arguments: args });
}

export function element<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no #${id}.`);
  return found;
}

export function button(id: string, onClick: () => void): HTMLButtonElement {
  const found = element(id, HTMLButtonElement);
  found.addEventListener("click", onClick);
  return found;
}
