import { rm } from "node:fs/promises";
import { build } from "esbuild";

const common = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };

await rm("dist", { recursive: true, force: true });
await build({ ...common, entryPoints: ["src/extension.ts"], outdir: "dist", platform: "node", external: ["vscode"] });
await build({
  ...common,
  entryPoints: ["src/preview/webview/main.ts", "src/preview/webview/style.css"],
  outdir: "dist/webview",
});
