import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { env } from "node:process";
import { test } from "node:test";

/** The text of a snippet whose user changes nothing. */
function expand(body) {
  const defaults = new Map();
  const text = body.join("\n").replace(/\$\{(\d):([^}]*)\}/g, (_, stop, value) => defaults.set(stop, value).get(stop));
  return text.replace(/\$(\d)/g, (_, stop) => defaults.get(stop));
}

for (const file of readdirSync("snippets")) {
  for (const [name, { body }] of Object.entries(JSON.parse(readFileSync(`snippets/${file}`, "utf8")))) {
    test(`the snippet ${name} in ${file} is a net without warnings`, () => {
      const check = spawnSync(env.PETRI ?? "petri", ["check", "-"], { input: expand(body), encoding: "utf8" });
      assert.equal(check.status, 0, check.error ?? check.stdout + check.stderr);
    });
  }
}
