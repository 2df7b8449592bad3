import type { Highlight } from "../protocol";
import { button, element } from "./host";

/** The list of findings, invariants, siphons and traps, of which one can be lit up. */
export class Highlights {
  private readonly list = element("highlight", HTMLSelectElement);
  private readonly replayButton: HTMLButtonElement;
  private all: Highlight[] = [];
  private listed: string | undefined;
  /** The choice is kept while its entry is missing, as it is just after an edit. */
  private wanted = "";

  constructor(
    private readonly onLight: (nodes: string[]) => void,
    onReplay: (trace: string[][]) => void,
  ) {
    this.list.addEventListener("change", () => {
      this.wanted = this.list.value;
      this.apply();
    });
    this.replayButton = button("replay", () => {
      const trace = this.chosen()?.replay;
      if (trace) onReplay(trace);
    });
    this.show([]);
  }

  show(all: Highlight[]): void {
    this.all = all;
    const listed = JSON.stringify(all.map(idOf));
    if (listed !== this.listed) this.fill();
    this.listed = listed;
    this.apply();
  }

  private fill(): void {
    const groups = [...new Set(this.all.map(({ group }) => group))].map((label) => {
      const group = Object.assign(document.createElement("optgroup"), { label });
      const members = this.all.filter((highlight) => highlight.group === label);
      group.append(...members.map((highlight) => new Option(highlight.label, idOf(highlight))));
      return group;
    });
    this.list.replaceChildren(new Option("Light up…", ""), ...groups);
    this.list.value = this.chosen() ? this.wanted : "";
  }

  private chosen(): Highlight | undefined {
    return this.all.find((highlight) => idOf(highlight) === this.wanted);
  }

  private apply(): void {
    const chosen = this.chosen();
    this.list.title = chosen?.label ?? "";
    this.replayButton.hidden = !chosen?.replay;
    this.onLight([...(chosen?.nodes ?? []), ...(chosen?.instances ?? [])]);
  }
}

function idOf({ group, label }: Highlight): string {
  return `${group}: ${label}`;
}
