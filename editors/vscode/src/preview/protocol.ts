/** What the server, the extension and the webview tell each other about a preview. */

export const kinds = {
  net: "Net",
  reachability: "Markings",
  coverability: "Coverability",
  "coverability-tree": "Tree",
  run: "Run",
  prefix: "Prefix",
} as const;

export type Kind = keyof typeof kinds;
export type Direction = "right" | "down";

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** What the user has chosen to see. */
export interface Choice {
  kind: Kind;
  direction?: Direction;
  depth?: number;
}

export interface DrawnNode {
  /** The `data-node` of its figures. */
  key: string;
  name: string;
  range: Range;
}

/** A frame around its nodes if it is open, and else one box. */
export interface DrawnInstance extends DrawnNode {
  module: string;
  open: boolean;
}

/** The instances that the user has opened and closed, by name. The server decides about the others. */
export interface Opening {
  open: string[];
  close: string[];
}

export interface Picture {
  svg: string;
  /** Changes when the picture was laid out anew. */
  layout: number;
  direction: Direction | null;
  cut: boolean;
  nodes: DrawnNode[];
  instances?: DrawnInstance[];
}

export interface Game {
  summary: string;
  position: number;
  steps: string[][];
  enabled: string[];
  conflicts: [string, string][];
  concurrent: [string, string][];
  canPump: boolean;
}

export interface Highlight {
  group: string;
  label: string;
  nodes: string[];
  /** The keys of the instances that hold one of the nodes. */
  instances?: string[];
  replay?: string[][];
}

/** The answer to `petri/preview`. */
export interface Preview {
  error: { message: string; range: Range } | null;
  /** The analysis has ended, so that no more highlights will come. */
  settled: boolean;
  game: Game;
  highlights: Highlight[];
  picture?: Picture;
  refusal?: string;
  /** The file declares modules and no net, so it has no picture. */
  onlyModules?: true;
}

export const moves = [
  "fire",
  "fireMaximal",
  "back",
  "forward",
  "goto",
  "reset",
  "replay",
  "pump",
  "makeInitial",
] as const;

export type Move = (typeof moves)[number];

export type ToWebview =
  | { type: "preview"; uri: string; kind: Kind; preview: Preview }
  | { type: "cursor"; nodes: string[] }
  | { type: "refused"; message: string };

export type FromWebview =
  | { type: "choose"; choice: Choice }
  | { type: "move"; move: Move; arguments: unknown[] }
  | { type: "reveal"; range: Range }
  | { type: "toggle"; instance: DrawnInstance }
  | { type: "recentre"; node: string }
  | { type: "export" };
