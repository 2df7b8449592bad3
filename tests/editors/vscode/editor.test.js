// One window serves all the tests, as it takes long to start. Each leaves a screenshot in target/screenshots.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { Workbench } from "./workbench.js";

const code = new Workbench();
const PLANTED = path.join(code.folder, "planted");

before(async () => {
  code.write("planted", `#!/bin/sh\ntouch "${PLANTED}.ran"\n`);
  fs.chmodSync(PLANTED, 0o755);
  code.write(".vscode/settings.json", JSON.stringify({ "petri.server.path": PLANTED }));
  await code.start();
});
after(() => code.stop());

function scenario(name, body) {
  test(name, async () => {
    try {
      await body();
    } finally {
      await code.screenshot(name);
      await code.closeAll();
    }
  });
}

scenario("a missing server is explained", async () => {
  code.configure({ "petri.server.path": "/no/such/petri" });
  await code.open("printer.net");
  await code.see(".notification-toast", /petri\.server\.path names "\/no\/such\/petri"/);
  await code.screenshot("missing");
  await code.run("Petri: New Net");
  await code.pick("Petri");
  await code.see(".view-line", "transition finish");
  await code.run("Welcome: Open Walkthrough");
  await code.pick("Get Started with Petri Nets");
  await code.see(".getting-started-step", "Write a net");
  await code.page.waitForTimeout(3000);
});
