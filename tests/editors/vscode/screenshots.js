// Takes the pictures in docs/images. Start it with `cargo xtask screenshots`.
import { fileURLToPath } from "node:url";
import { Workbench } from "./workbench.js";

const code = new Workbench();

async function save(name) {
  await code.seeNo(".statusbar-item", "Analysing");
  const path = fileURLToPath(new URL(`../../../docs/images/${name}.png`, import.meta.url));
  await code.find(".part.editor").screenshot({ path });
}

async function openAlone(file) {
  await code.open(file);
  await code.run("View: Toggle Primary Side Bar Visibility");
  await code.seeNo(".explorer-item");
}

try {
  const settings = { "breadcrumbs.enabled": false, "editor.hover.above": false, "editor.occurrencesHighlight": "off" };
  await code.start({ settings, viewport: { width: 1100, height: 720 }, deviceScaleFactor: 1.5 });

  await openAlone("queue.petri");
  await code.see(".codelens-decoration", "Replay");
  await code.hover(code.find(".squiggly-warning"), /Unbounded/);
  await save("warning");

  await code.closeAll();
  await code.page.setViewportSize({ width: 1280, height: 700 });
  await code.run("View: Toggle Primary Side Bar Visibility");
  await openAlone("locks.petri");
  await code.run("Petri: Open Preview to the Side");
  const deadlock = await code.preview.locator("#highlight option", { hasText: /^deadlock/ }).getAttribute("value");
  await code.preview.locator("#highlight").selectOption(deadlock);
  await code.preview.locator("#replay").click();
  await code.preview.locator("#status", { hasText: "nothing is enabled" }).waitFor();
  await code.see(".codelens-decoration", /nothing\sis\senabled/);
  await code.page.mouse.move(0, 0);
  await save("preview");
} finally {
  await code.stop();
}
