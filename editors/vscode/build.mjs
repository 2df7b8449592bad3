import { readFile, readdir, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const common = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };

await rm("dist", { recursive: true, force: true });
const { metafile } = await build({
  ...common,
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  platform: "node",
  external: ["vscode"],
  metafile: true,
});
await build({
  ...common,
  entryPoints: ["src/preview/webview/main.ts", "src/preview/webview/style.css"],
  outdir: "dist/webview",
});

// The bundled packages ask that their licences travel with them.
const packages = new Set(
  Object.keys(metafile.inputs).flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
);
const notices = [];
for (const folder of packages) {
  const licence = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
  notices.push(`${folder.split("node_modules/").at(-1)}\n\n${await readFile(`${folder}/${licence}`, "utf8")}`);
}
await writeFile("dist/THIRD-PARTY-NOTICES.txt", notices.join("\n\n"));
