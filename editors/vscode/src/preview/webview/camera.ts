/** The point of the picture that is in the middle of the canvas, and the pixels to one of its units. */
interface Shot {
  x: number;
  y: number;
  scale: number;
}

const LARGEST_FIT = 1.5;
const SCALES = { least: 0.01, most: 8 };
/** A pointer that moves further than this drags, and does not click. */
const DRAG_PIXELS = 4;

/** Zoom and position. A picture is fitted to the canvas until the user moves it, and then stays as it was left. */
export class Camera {
  private readonly shots = new Map<string, Shot>();
  private name = "";
  private svg: SVGSVGElement | undefined;
  private page = new DOMRect();

  constructor(private readonly canvas: HTMLElement) {
    new ResizeObserver(this.apply.bind(this)).observe(canvas);
    canvas.addEventListener("wheel", this.onWheel.bind(this), { passive: false });
    canvas.addEventListener("pointerdown", this.onPointerDown.bind(this));
  }

  /** Pictures of one `name` share their zoom and position. */
  attach(svg: SVGSVGElement, name: string): void {
    const { x, y, width, height } = svg.viewBox.baseVal;
    [this.svg, this.name, this.page] = [svg, name, new DOMRect(x, y, width, height)];
    this.apply();
  }

  fit(): void {
    this.shots.delete(this.name);
    this.apply();
  }

  /** Zooms about a point, given in pixels from the middle of the canvas. */
  zoom(factor: number, x = 0, y = 0): void {
    const shot = this.shot();
    const scale = Math.min(SCALES.most, Math.max(SCALES.least, shot.scale * factor));
    const shift = 1 / shot.scale - 1 / scale;
    this.take({ x: shot.x + x * shift, y: shot.y + y * shift, scale });
  }

  pan(right: number, down: number): void {
    const { x, y, scale } = this.shot();
    this.take({ x: x + right / scale, y: y + down / scale, scale });
  }

  /** Moves a figure into the middle, if it is out of sight. */
  reveal(figure: Element): void {
    const [box, frame] = [figure.getBoundingClientRect(), this.canvas.getBoundingClientRect()];
    if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) {
      this.pan(
        (box.left + box.right - frame.left - frame.right) / 2,
        (box.top + box.bottom - frame.top - frame.bottom) / 2,
      );
    }
  }

  private shot(): Shot {
    const { x, y, width, height } = this.page;
    const scale = Math.min(LARGEST_FIT, this.canvas.clientWidth / width, this.canvas.clientHeight / height) || 1;
    return this.shots.get(this.name) ?? { x: x + width / 2, y: y + height / 2, scale };
  }

  private take(shot: Shot): void {
    this.shots.set(this.name, shot);
    this.apply();
  }

  private apply(): void {
    const { x, y, scale } = this.shot();
    const [width, height] = [this.canvas.clientWidth / scale, this.canvas.clientHeight / scale];
    this.svg?.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  }

  private onWheel(event: WheelEvent): void {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) {
      const frame = this.canvas.getBoundingClientRect();
      const [x, y] = [event.clientX - (frame.left + frame.right) / 2, event.clientY - (frame.top + frame.bottom) / 2];
      this.zoom(Math.exp(-event.deltaY / 400), x, y);
    } else {
      this.pan(event.deltaX, event.deltaY);
    }
  }

  private onPointerDown(down: PointerEvent): void {
    if (down.button !== 0) return;
    const dragging = new AbortController();
    const options = { signal: dragging.signal };
    let last = down;
    const drag = (event: PointerEvent): void => {
      if (last === down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < DRAG_PIXELS) return;
      // The capture also sends the click at the end of the drag to the canvas, and not to a figure.
      this.canvas.setPointerCapture(event.pointerId);
      this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    const end = (): void => {
      dragging.abort();
    };
    window.addEventListener("pointermove", drag, options);
    window.addEventListener("pointerup", end, options);
    window.addEventListener("pointercancel", end, options);
  }
}
