import type { DrawnInstance, DrawnNode, Game, Picture } from "../protocol";
import { Camera } from "./camera";
import { button, element, move, send } from "./host";

const ZOOM_STEP = 1.25;
const PAN_PIXELS = 60;
const ARROWS: Partial<Record<string, [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The classes that figures get for their nodes. They outlast a redrawing. */
type Mark = "cursor" | "lit" | "chosen" | "rival" | "concurrent";

/** The picture, and what the pointer and the keys do in it. */
export class Stage {
  private readonly canvas = element("canvas", HTMLElement);
  private readonly camera = new Camera(this.canvas);
  private readonly marks = new Map<Mark, Set<string>>();
  private readonly stepButton = button("step", this.fireChosen.bind(this));
  private picture: Picture | undefined;
  private name = "";
  private game: Game | undefined;
  private stale = false;
  /** The instance that was just opened or closed. The next layout must not move it out of sight. */
  private toggled: string | undefined;

  constructor() {
    button("zoom-in", this.camera.zoom.bind(this.camera, ZOOM_STEP, 0, 0));
    button("zoom-out", this.camera.zoom.bind(this.camera, 1 / ZOOM_STEP, 0, 0));
    button("fit", this.camera.fit.bind(this.camera));
    this.canvas.addEventListener("keydown", this.onKey.bind(this));
    this.canvas.addEventListener("click", (event) => {
      this.activate(figureOf(event.target), event);
    });
    for (const type of ["pointerover", "focusin"]) {
      this.canvas.addEventListener(type, ({ target }) => {
        this.showCompany(figureOf(target));
      });
    }
    this.choose([]);
  }

  /** `name` tells pictures of different nets and kinds apart. */
  draw(picture: Picture, name: string, game: Game): void {
    const isSame = picture.svg === this.picture?.svg && name === this.name;
    const hadFocus = this.canvas.contains(document.activeElement);
    const focused = this.nodeOf(figureOf(document.activeElement))?.key;
    [this.picture, this.name, this.game] = [picture, name, game];
    if (isSame) return;
    const svg = new DOMParser().parseFromString(picture.svg, "image/svg+xml").documentElement;
    if (!(svg instanceof SVGSVGElement)) return;
    svg.querySelector(":scope > title")?.remove();
    this.canvas.replaceChildren(svg);
    this.canvas.dataset.layout = String(picture.layout);
    this.camera.attach(svg, name);
    this.figures().forEach(makeAccessible);
    const toggled = this.figures().find(({ dataset }) => this.toggled && dataset.node === this.toggled);
    if (toggled) this.camera.reveal(toggled);
    this.toggled = undefined;
    for (const passing of ["rival", "concurrent"] as const) this.marks.delete(passing);
    this.choose([]);
    for (const [mark, keys] of this.marks) this.mark(mark, keys);
    if (hadFocus) (this.figures().find(({ dataset }) => focused && dataset.node === focused) ?? this.canvas).focus();
  }

  clear(): void {
    this.picture = undefined;
    this.canvas.replaceChildren();
  }

  /** A stale picture is the last good one of a text that is broken now. */
  setStale(stale: boolean): void {
    this.stale = stale;
    this.canvas.classList.toggle("stale", stale);
  }

  shows(name: string): boolean {
    return this.picture !== undefined && this.name === name;
  }

  /** A net that is cut is drawn anew when the cursor comes to its rim, or leaves it. */
  setCursor(keys: string[]): void {
    if (this.stale) return;
    const moved = keys.join() !== [...(this.marks.get("cursor") ?? [])].join();
    this.mark("cursor", keys);
    if (moved) this.bringIn(keys);
  }

  light(keys: string[]): void {
    if (this.stale) return;
    const changed = keys.join() !== [...(this.marks.get("lit") ?? [])].join();
    this.mark("lit", keys);
    if (changed) this.bringIn(keys);
  }

  private bringIn(keys: string[]): void {
    const inner = this.figures().some(
      ({ dataset, classList }) =>
        keys.includes(dataset.node ?? "") && !classList.contains("open") && !classList.contains("expanded"),
    );
    // The frames around a node may be drawn without it, so a frame counts only where it is itself meant.
    const isFrame = this.picture?.instances?.some(({ key, open }) => open && key === keys[0]);
    if (isFrame || keys[0] === undefined || !this.picture?.cut || !this.name.startsWith("net ") || inner) return;
    send({ type: "recentre", node: keys[0] });
    this.camera.fit();
  }

  private mark(mark: Mark, keys: Iterable<string>): void {
    const marked = new Set(keys);
    this.marks.set(mark, marked);
    for (const figure of this.figures()) figure.classList.toggle(mark, marked.has(figure.dataset.node ?? ""));
    if (mark !== "lit") return;
    this.canvas.classList.toggle("lighting", this.canvas.querySelector(".figure.lit") !== null);
    for (const link of this.canvas.querySelectorAll<SVGElement>(".link")) {
      link.classList.toggle("lit", marked.has(link.dataset.from ?? "") || marked.has(link.dataset.to ?? ""));
    }
  }

  private figures(): SVGElement[] {
    return [...this.canvas.querySelectorAll<SVGElement>(".figure")];
  }

  private nodeOf(figure: SVGElement | undefined): DrawnNode | undefined {
    return this.picture?.nodes.find(({ key }) => key === figure?.dataset.node) ?? this.instanceOf(figure);
  }

  private instanceOf(figure: SVGElement | undefined): DrawnInstance | undefined {
    return this.picture?.instances?.find(({ key }) => key === figure?.dataset.node);
  }

  private activate(figure: SVGElement | undefined, event: MouseEvent | KeyboardEvent): void {
    const node = this.nodeOf(figure);
    if (!node || this.stale) return;
    const instance = this.instanceOf(figure);
    const isActive = instance !== undefined || figure?.classList.contains("enabled");
    if (!isActive || event.altKey || event.ctrlKey || event.metaKey) {
      send({ type: "reveal", range: node.range });
    } else if (instance) {
      this.toggled = instance.key;
      send({ type: "toggle", instance });
    } else if (event.shiftKey) {
      const chosen = new Set(this.marks.get("chosen"));
      if (!chosen.delete(node.key)) chosen.add(node.key);
      this.choose([...chosen]);
    } else {
      move("fire", node.name);
    }
  }

  private choose(keys: string[]): void {
    this.mark("chosen", keys);
    this.stepButton.hidden = keys.length === 0;
  }

  private fireChosen(): void {
    const chosen = this.picture?.nodes.filter(({ key }) => this.marks.get("chosen")?.has(key)) ?? [];
    move("fire", ...chosen.map(({ name }) => name));
    this.choose([]);
  }

  /** Marks the transitions that are in conflict with an enabled one, and those that are concurrent with it. */
  private showCompany(figure: SVGElement | undefined): void {
    const name = figure?.matches(".transition.enabled") ? this.nodeOf(figure)?.name : undefined;
    const transitions = this.picture?.nodes.filter(({ key }) => key.startsWith("t")) ?? [];
    const partners = (pairs: [string, string][] = []): string[] => {
      const names = new Set(pairs.flatMap(([a, b]) => (a === name ? [b] : b === name ? [a] : [])));
      return transitions.filter((node) => names.has(node.name)).map(({ key }) => key);
    };
    this.mark("rival", partners(this.game?.conflicts));
    this.mark("concurrent", partners(this.game?.concurrent));
  }

  private onKey(event: KeyboardEvent): void {
    const [figure, way] = [figureOf(event.target), ARROWS[event.key]];
    const node = this.nodeOf(figure);
    if (event.key === "Enter" || event.key === " ") this.activate(figure, event);
    else if (event.ctrlKey || event.metaKey || event.altKey) return;
    else if (way && event.shiftKey) this.camera.pan(way[0] * PAN_PIXELS, way[1] * PAN_PIXELS);
    else if (way) this.focus(figure ? nearest(figure, this.figures(), way) : this.firstFigure());
    else if (event.key === "s" && node) send({ type: "reveal", range: node.range });
    else if (event.key === "+" || event.key === "=") this.camera.zoom(ZOOM_STEP);
    else if (event.key === "-") this.camera.zoom(1 / ZOOM_STEP);
    else if (event.key === "0") this.camera.fit();
    else if (event.key === "[") move("back");
    else if (event.key === "]") move("forward");
    else return;
    event.preventDefault();
  }

  private firstFigure(): SVGElement | undefined {
    return this.canvas.querySelector<SVGElement>(".figure.enabled") ?? this.figures()[0];
  }

  private focus(figure: SVGElement | undefined): void {
    figure?.focus({ preventScroll: true });
    if (figure) this.camera.reveal(figure);
  }
}

function figureOf(target: EventTarget | null): SVGElement | undefined {
  return (target instanceof Element && target.closest<SVGElement>(".figure")) || undefined;
}

/** Tab stops at the enabled transitions and at the boxes that hide one, and the arrow keys reach every figure. */
function makeAccessible(figure: SVGElement): void {
  const traits = [...figure.classList].filter((name) => name !== "figure");
  const tokens = figure.querySelector(".tokens")?.textContent ?? figure.querySelectorAll(".token").length;
  if (figure.matches(".place, .collapsed")) traits.push(`${tokens} tokens`);
  figure.setAttribute("aria-label", [figure.querySelector("title")?.textContent, ...traits].join(", "));
  figure.setAttribute("role", figure.dataset.node ? "button" : "img");
  if (figure.classList.contains("instance")) figure.setAttribute("aria-expanded", String(figure.matches(".expanded")));
  figure.tabIndex = figure.classList.contains("enabled") ? 0 : -1;
}

/** The nearest figure that lies in a direction, where a step sideways counts double. */
function nearest(from: SVGElement, figures: SVGElement[], [right, down]: [number, number]): SVGElement | undefined {
  const start = centreOf(from);
  const ahead = figures.flatMap((figure) => {
    const { x, y } = centreOf(figure);
    const [along, aside] = [(x - start.x) * right + (y - start.y) * down, (x - start.x) * down + (y - start.y) * right];
    return along > 1 ? [{ figure, distance: along + 2 * Math.abs(aside) }] : [];
  });
  return ahead.sort((a, b) => a.distance - b.distance)[0]?.figure;
}

function centreOf(figure: SVGElement): DOMPoint {
  const box = (figure.querySelector(".outline") ?? figure).getBoundingClientRect();
  return new DOMPoint(box.x + box.width / 2, box.y + box.height / 2);
}
