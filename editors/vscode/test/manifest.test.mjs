import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { contributes } = manifest;

test("the extension has the server's version", () => {
  assert.equal(manifest.version, /^version = "(.*)"/m.exec(readFileSync("../../Cargo.toml", "utf8"))[1]);
});

test("every file that the manifest names is there", () => {
  const paths = [
    manifest.icon,
    ...contributes.languages.map(({ configuration }) => configuration),
    ...[...contributes.grammars, ...contributes.snippets].map(({ path }) => path),
    ...contributes.walkthroughs.flatMap(({ steps }) => steps.map(({ media }) => media.markdown)),
  ];
  assert.deepEqual(
    paths.filter((path) => !existsSync(path)),
    [],
  );
});

test("the manual names every setting and command", () => {
  const manual = readFileSync("../../docs/editors.md", "utf8");
  const names = [
    ...Object.keys(contributes.configuration.properties),
    ...contributes.commands.map(({ title }) => title.replace("…", "")),
  ];
  assert.deepEqual(
    names.filter((name) => !manual.includes(name)),
    [],
  );
});

test("the search and finding limits have the server's defaults", () => {
  const manual = readFileSync("../../docs/configuration.md", "utf8");
  for (const key of ["search.time", "search.memory", "maxFindings"]) {
    assert.ok(
      manual.includes(`| \`${key}\` | \`${contributes.configuration.properties[`petri.${key}`].default}\` |`),
      key,
    );
  }
});

test("the lock file names no registry", () => {
  assert.doesNotMatch(readFileSync("package-lock.json", "utf8"), /"resolved"/);
});
