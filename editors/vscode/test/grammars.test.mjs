import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(await readFile(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: {
    createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns),
    createOnigString: (text) => new oniguruma.OnigString(text),
  },
  loadGrammar: async (scope) => JSON.parse(await readFile(`languages/${scope.split(".")[1]}.tmLanguage.json`, "utf8")),
});

/** Checks that each of the expected pieces of text is one token, whose scope begins as given. */
async function check(language, text, expected) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  const scopes = new Map();
  let stack = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    for (const token of tokens) scopes.set(line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1));
    stack = ruleStack;
  }
  for (const [piece, scope] of Object.entries(expected)) {
    assert.ok(scopes.get(piece)?.startsWith(scope), `${piece} is ${scopes.get(piece)}, not ${scope}`);
  }
}

test("petri", () =>
  check(
    "petri",
    `color Seat = 0..4 # seats
     place "a # b", größe2, placement capacity 3 strict
     transition eat(i: Seat) where i != 1: fork[i] -> () when x >= 2
     assert deadlock_free`,
    {
      color: "storage.type",
      Seat: "variable",
      "# seats": "comment",
      '"a # b"': "variable",
      größe2: "variable",
      placement: "variable",
      strict: "storage.modifier",
      eat: "entity.name.function",
      when: "keyword.control",
      "->": "keyword.operator",
      4: "constant.numeric",
      deadlock_free: "support.constant",
    },
  ));

test("petri with modules", () =>
  check(
    "petri",
    `use "lib/locks.petri"
     module Worker(tool: place) { instance part = Part }
     instance crew(i: Id) where i != 0 = Team(tools[i])
     assert forall (j: 0..9) exists (k: Id) team[j].busy == 1 implies boss.idle > 0`,
    {
      use: "keyword.control.import",
      '"lib/locks.petri"': "string",
      module: "storage.type",
      Worker: "entity.name.type.class",
      part: "entity.name.namespace",
      instance: "storage.type",
      crew: "entity.name.namespace",
      Team: "entity.name.type.class",
      tools: "variable",
      forall: "keyword.control",
      exists: "keyword.control",
      team: "entity.name.namespace",
      busy: "variable",
      implies: "keyword.operator",
      boss: "entity.name.namespace",
    },
  ));

for (const word of ["module", "instance", "use", "implies", "forall", "exists"]) {
  test(`petri with a place called ${word}`, async () => {
    const lines = ["place X = 1", "  X,", "  X capacity 2", "  X when (a > 0)", "  X reset a", "  X -> a", "  X"];
    lines.push("assert always X == 1", "assert never a > X and (b > 0)", "assert reachable p[X] > 0");
    for (const line of lines) await check("petri", line.replace("X", word), { [word]: "variable" });
  });
}

test("tina", () =>
  check("tina", "# note\npl 1st (2K)\ntr {a \\} #b} : go ]1,w[ p*3 q?-4 -> net'", {
    "# note": "comment",
    "1st": "variable",
    "2K": "constant.numeric",
    "{a \\} #b}": "entity.name.function",
    go: "string",
    "]1,w[": "constant.numeric",
    "?-": "keyword.operator",
    "net'": "variable",
  }));

test("lola", () =>
  check("lola", "PLACE SAFE 2: p#1, PLACES, 7;\n/* over\nlines\n*/ TRANSITION t.1 WEAK FAIR CONSUME p#1: 3;", {
    PLACE: "storage.type",
    "p#1": "variable",
    PLACES: "variable",
    7: "variable",
    lines: "comment",
    "t.1": "entity.name.function",
    CONSUME: "keyword.control",
    3: "constant.numeric",
  }));

test("apt", () =>
  check("apt", '.type LPN // kind\n.transitions u[label="a//b"]\n.flows t: {2*p} -> {7}', {
    LPN: "constant.language",
    "// kind": "comment",
    label: "entity.other.attribute-name",
    "a//b": "string",
    ".flows": "keyword.control",
    t: "entity.name.function",
    2: "constant.numeric",
    7: "variable",
  }));
