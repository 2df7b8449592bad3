import type { Game, Move } from "../protocol";
import { button, element, move } from "./host";

const STEP_MS = 700;

/** The controls of the token game: the trace slider, its buttons, and the status line. */
export class Player {
  private readonly slider = element("slider", HTMLInputElement);
  private readonly status = element("status", HTMLElement);
  private readonly play = button("play", this.toggle.bind(this));
  private readonly buttons = {
    back: this.moveButton("back"),
    forward: this.moveButton("forward"),
    reset: this.moveButton("reset"),
    pump: this.moveButton("pump"),
    fireMaximal: this.moveButton("fireMaximal"),
    makeInitial: this.moveButton("makeInitial"),
  };
  private game: Game | undefined;
  private timer: number | undefined;

  constructor() {
    this.slider.addEventListener("input", () => {
      this.pause();
      move("goto", this.slider.valueAsNumber);
    });
  }

  show(game: Game): void {
    const [position, length] = [game.position, game.steps.length];
    if (game.summary !== this.game?.summary || !this.status.classList.contains("refused"))
      this.say(game.summary, false);
    this.game = game;
    this.slider.max = String(length);
    // Under the pointer, the slider is ahead of the answers.
    if (!this.slider.matches(":active")) this.slider.valueAsNumber = position;
    this.slider.setAttribute("aria-valuetext", game.summary);
    this.slider.disabled = this.buttons.reset.disabled = this.play.disabled = length === 0;
    this.buttons.back.disabled = position === 0;
    this.buttons.forward.disabled = position === length;
    this.buttons.makeInitial.hidden = position === 0;
    this.buttons.pump.hidden = !game.canPump;
    this.buttons.fireMaximal.disabled = game.enabled.length === 0;
  }

  refuse(reason: string): void {
    this.pause();
    this.say(reason, true);
  }

  replay(trace: string[][]): void {
    move("replay", ...trace);
    this.start();
  }

  pause(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.play.textContent = "Play";
  }

  private start(): void {
    this.pause();
    this.play.textContent = "Pause";
    const before = this.game;
    this.timer = setInterval(() => {
      if (this.game !== before && this.isAtEnd()) this.pause();
      else move("forward");
    }, STEP_MS);
  }

  private toggle(): void {
    if (this.timer !== undefined) {
      this.pause();
      return;
    }
    if (this.isAtEnd()) move("goto", 0);
    this.start();
  }

  private isAtEnd(): boolean {
    return this.game?.position === this.game?.steps.length;
  }

  private moveButton(name: Move): HTMLButtonElement {
    return button(name, () => {
      this.pause();
      move(name);
    });
  }

  private say(text: string, isRefusal: boolean): void {
    if (this.status.textContent !== text) this.status.textContent = text;
    this.status.classList.toggle("refused", isRefusal);
  }
}
