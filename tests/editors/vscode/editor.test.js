// One window serves all the tests, as it takes long to start. Each leaves a screenshot in target/screenshots.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { Workbench, eventually } from "./workbench.js";

const code = new Workbench();
const PLANTED = path.join(code.folder, "planted");

before(async () => {
  // The folder's own settings name a program that leaves a mark if it is ever run.
  code.write("planted", `#!/bin/sh\ntouch "${PLANTED}.ran"\n`);
  fs.chmodSync(PLANTED, 0o755);
  code.write(".vscode/settings.json", JSON.stringify({ "petri.server.path": PLANTED }));
  code.write("pipe.xml", fs.readFileSync(new URL("../nets/printer.pnml", import.meta.url)));
  code.write("empty.petri", "");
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

for (const file of ["printer.net", "printer.pnml", "printer.petri"]) {
  scenario(`${file}: see the warning, hover, apply the fix, see it go`, async () => {
    await code.open(file);
    await code.hover(code.find(".squiggly-warning"), /printer.*unmarked-siphon/s);
    await code.screenshot(`${file} warning`);
    await code.hover(code.word("start"), /Not enabled.*printer/s);
    await code.screenshot(`${file} transition`);

    await code.codeAction(/token/);
    await code.see(".tab.dirty", file);
    await code.seeNo(".squiggly-warning");
    await code.hover(code.word("start"), /Enabled/);
  });
}

scenario("the token game is played by lens and by command", async () => {
  await code.open("locks.petri");
  await code.find(".codelens-decoration a", /Fire.*concurrent\swith\s\W?b_tape/).click();
  await code.see(".statusbar-item", "Step 1 of 1");
  await code.hover(code.word("a_tape"), /Enabled/);

  await code.run("Petri: Fire Transition");
  await code.see(".quick-input-list .label-description", "in conflict with b_tape");
  await code.pick("b_tape");
  await code.see(".codelens-decoration", /nothing\sis\senabled/);
  await code.run("Petri: Step Back");
  await code.see(".statusbar-item", "Step 1 of 2");
  await code.run("Petri: Reset to the Initial Marking");
  await code.seeNo(".statusbar-item", /Step \d/);

  await code.run("Petri: Replay a Finding");
  await code.find(".statusbar-item", "Step 0 of 2").click();
  await code.find(".quick-input-list .label-name", /^2: /).click();
  await code.see(".statusbar-item", "Step 2 of 2");
  await code.seeNo(".tab.dirty");
});

scenario("a new net is written, and mended", async () => {
  await code.run("Petri: New Net");
  await code.pick("Petri");
  await code.see(".codelens-decoration", "Fire");
  await code.page.keyboard.press("Escape");
  await code.page.keyboard.press("Control+End");
  await code.page.keyboard.type(" + log");
  await code.codeAction(/Declare/, ".squiggly-error");
  await code.hover(code.find(".squiggly-warning"), /log.*is unbounded/s);
});

scenario("Tab takes a completion, and Enter ends the line", async () => {
  await code.open("empty.petri");
  await code.page.keyboard.type("place waiting = 1\ntransition serve: wai");
  await code.see(".suggest-widget .monaco-list-row.focused", "waiting");
  await code.page.keyboard.press("Tab");
  await code.page.keyboard.type(" -> waiting");
  await code.page.keyboard.press("Control+Space");
  await code.see(".suggest-widget .monaco-list-row.focused", "waiting");
  await code.page.keyboard.type("\nassert live");
  await code.see(".view-line", /^transition\sserve:\swaiting\s->\swaiting$/);
  await code.see(".view-line", /^assert\slive.*✓/);
});

scenario("a rename reaches the module's file, which was not open", async () => {
  const onDisk = (file) => fs.readFileSync(path.join(code.folder, file), "utf8");
  const [net, module] = [onDisk("workshop.petri"), onDisk("workers.petri")];
  await code.open("workshop.petri");
  await code.see(".squiggly-warning");
  assert.equal(await code.page.locator(".tab").count(), 1);
  await code.word("busy").click();
  await code.page.keyboard.press("F2");
  await code.find(".rename-box input").fill("working");
  await code.page.keyboard.press("Enter");
  await code.see(".view-line", /ann\.working/);
  // VS Code saves the files of a refactoring that changes several.
  await eventually(() => {
    assert.equal(onDisk("workshop.petri"), net.replaceAll("busy", "working"));
    assert.equal(onDisk("workers.petri"), module.replaceAll("busy", "working"));
  });
  await code.see(".view-line", /working\s<=\s1.*✓/);
});

scenario("the inside of a module is indented", async () => {
  await code.open("empty.petri");
  await code.paste("module M() { # open");
  // VS Code indents only lines that it has already coloured.
  await code.word("module").waitFor();
  await code.page.keyboard.type("\nplace p\n", { delay: 100 });
  await code.see(".view-line", /^\s{4}place\sp/);
  await code.page.keyboard.type("}");
  await code.see(".view-line", /^\}$/);
});

scenario("PNML in an .xml file is read, and converted", async () => {
  await code.open("pipe.xml");
  await code.see(".squiggly-warning");
  await code.run("Petri: Convert to Another Format");
  await code.pick("LoLA");
  await code.see(".view-line", /TRANSITION\sfinish/);
  await code.see(".squiggly-warning");
});

scenario("a setting applies at once, and so does its removal", async () => {
  await code.open("queue.petri");
  await code.see(".squiggly-warning");
  await code.configure({ "petri.findings": { "unbounded-place": "error" } });
  await code.see(".squiggly-error");
  await code.configure({});
  await code.see(".squiggly-warning");
});

scenario("the log is written while its setting is on", async () => {
  await code.open("queue.petri");
  await code.configure({ "petri.server.log": true });
  const logs = path.join(code.home, "data", "logs");
  await eventually(() => {
    const log = fs.readdirSync(logs, { recursive: true }).find((file) => /petri.server\.log$/.test(file));
    assert.match(fs.readFileSync(path.join(logs, log), "utf8"), /queue\.petri.*kind=Search/s);
  });
  assert.equal(await code.find(".notification-toast", "didChangeConfiguration").count(), 0);
  await code.configure({});
  await code.see(".squiggly-warning");
});

scenario("a wrong key of petri.toml is named, as text", async () => {
  code.write("petri.toml", '"[click](command:workbench.action.files.newUntitledFile)" = 1\n');
  await code.open("printer.petri");
  await code.see(".notification-toast", /petri\.toml.*\[click\]/);
  assert.equal(await code.page.locator(".notification-list-item-message a").count(), 0);
  fs.rmSync(path.join(code.folder, "petri.toml"));
});

scenario("a missing server is explained, and a restart recovers", async () => {
  await code.open("printer.net");
  await code.configure({ "petri.server.path": "/no/such/petri" });
  await code.see(".notification-toast", 'petri.server.path names "/no/such/petri"');
  await code.seeNo(".squiggly-warning");
  await code.configure({});
  await code.see(".squiggly-warning");

  await code.open("locks.petri");
  await code.run("Petri: Fire a Maximal Step");
  await code.see(".statusbar-item", "Step 1 of 1");
  await code.run("Petri: Restart Server");
  await code.seeNo(".statusbar-item", /Step \d/);
  await code.see(".squiggly-warning");
});

scenario("a folder chooses the server only once it is trusted", async () => {
  await code.open("printer.net");
  await code.see(".squiggly-warning");
  await code.configure({ "petri.server.path": "${workspaceFolder}/planted" });
  await code.see(".notification-toast", "not trusted");
  await code.configure({});
  await code.see(".squiggly-warning");
  assert.ok(!fs.existsSync(`${PLANTED}.ran`));

  await code.run("Workspaces: Manage Workspace Trust");
  await code.find(".workspace-trust-editor .monaco-button", /^Trust/).click();
  await eventually(() => assert.ok(fs.existsSync(`${PLANTED}.ran`)));
});
