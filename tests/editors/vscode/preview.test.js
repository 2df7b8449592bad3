// The preview, in one window. The tests follow each other, as a user would go on from one to the next.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, afterEach, before, test } from "node:test";
import { Workbench, eventually } from "./workbench.js";

const NET = `net crossing

place a_idle = 1
place b_idle = 1
place left = 1
place right = 1
place a_waits, b_waits

transition a_left: a_idle + left -> a_waits
transition a_done: a_waits + right -> a_idle + left + right
transition b_right: b_idle + right -> b_waits
transition b_done: b_waits + left -> b_idle + left + right
`;

const code = new Workbench();
const inPreview = (selector, hasText) => code.preview.locator(selector, { hasText });
const figure = (name) => code.preview.locator(`.figure[aria-label^="${name},"]`);
const status = (text) => inPreview("#status", text).waitFor();
const camera = () => inPreview("#canvas svg").getAttribute("viewBox");
const layout = () => inPreview("#canvas").getAttribute("data-layout");
const tab = (name) => code.preview.getByRole("tab", { name }).click();

before(async () => {
  code.write("crossing.petri", NET);
  const links = Array.from({ length: 400 }, (_, i) => `tr t${i} p${i} -> p${i + 1}\n`);
  code.write("chain.net", `pl p0 (1)\n${links.join("")}`);
  await code.start();
  await code.open("crossing.petri");
  await code.run("Petri: Open Preview to the Side");
  await status("Initial marking");
});
afterEach((context) => code.screenshot(`preview ${context.name}`));
after(() => code.stop());

test("a click fires, without a new layout", async () => {
  const first = await layout();
  await figure("a_left").click();
  await status("Step 1, after `a_left`");
  assert.equal(await figure("a_waits").locator(".token").count(), 1);
  assert.equal(await layout(), first);
  await figure("a_done").hover();
  await figure("b_right").and(inPreview(".rival")).waitFor();
  await inPreview("#reset").click();
  await status(/^Initial marking$/);
});

test("the keyboard fires, and Shift gathers a step", async () => {
  await inPreview("#canvas").press("ArrowRight");
  await code.page.keyboard.press("Enter");
  await status("Step 1, after `a_left`");
  await code.page.keyboard.press("[");
  await status("step 0 of 1");
  await figure("a_left").click({ modifiers: ["Shift"] });
  await figure("b_right").click({ modifiers: ["Shift"] });
  await inPreview("#step").click();
  await status("Step 1, after `a_left` and `b_right`");
  await inPreview("#reset").click();
});

test("a deadlock is lit up and replayed", async () => {
  const deadlock = await inPreview("#highlight option", /^deadlock/).getAttribute("value");
  await inPreview("#highlight").selectOption(deadlock);
  await inPreview(".figure.lit").first().waitFor();
  await inPreview("#replay").click();
  await status(/^Step 2, .*nothing is enabled/);
  assert.equal(await inPreview(".figure.enabled").count(), 0);
});

test("the slider and the tabs follow the trace", async () => {
  await inPreview("#highlight").selectOption("");
  await tab("Run");
  await inPreview(".caption", "The run is complete").waitFor();
  await inPreview("#slider").fill("1");
  await status("Step 1 of 2");
  assert.equal(await inPreview(".figure.transition").count(), 1);
  await tab("Prefix");
  await inPreview(".figure.repeated").first().waitFor();
  await tab("Markings");
  await inPreview(".figure.current").waitFor();
  assert.equal(await inPreview(".figure.dead").count(), 1);
});

test("a click goes to the source, and the cursor lights its node", async () => {
  await tab("Net");
  await figure("right").locator(".outline").click();
  await code.see(".statusbar-item", "Ln 6, Col 12");
  await figure("right").and(inPreview(".cursor")).waitFor();
  await code.page.keyboard.press("ArrowUp");
  await figure("left").and(inPreview(".cursor")).waitFor();
});

test("typing keeps the zoom, and a broken line keeps the picture", async () => {
  await inPreview("#zoom-in").click();
  const zoomed = await camera();
  await code.find(".view-line", "net crossing").click();
  await code.page.keyboard.press("Control+End");
  await code.paste("transition stop: a_idle + ");
  await inPreview("#banner", "Line 13").waitFor();
  assert.equal(await inPreview(".figure").count(), 10);
  await code.screenshot("preview broken");
  await code.paste('left -> "<img src=x>"\nplace "<img src=x>"\n');
  await figure("<img src=x>").waitFor();
  assert.equal(await inPreview("img").count(), 0);
  assert.equal(await camera(), zoomed);
  await status("Step 1 of 2");
});

test("the picture follows the theme, and is exported", async () => {
  await inPreview("#fit").click();
  const ink = () => inPreview("#canvas svg").getAttribute("fill");
  const before = await ink();
  await code.run("Preferences: Toggle between Light/Dark Themes");
  await eventually(async () => assert.notEqual(await ink(), before));
  await inPreview("#export").click();
  await code.pick("SVG");
  const file = path.join(code.folder, "crossing.svg");
  await eventually(async () => assert.equal(await code.find(".quick-input-box input").inputValue(), file));
  await code.find(".quick-input-action", "OK").click();
  await eventually(() => assert.match(fs.readFileSync(file, "utf8"), /<svg[^]*a_left/));
});

test("a large net shows the neighbourhood of the cursor", async () => {
  await code.find(".view-line", "net crossing").click();
  await code.open("chain.net");
  await inPreview(".caption", "of 801 nodes").waitFor();
  await code.page.keyboard.press("Control+End");
  await code.page.keyboard.press("ArrowUp");
  await figure("t399").waitFor();
  assert.equal(await figure("p0").count(), 0);
});

test("an instance closes and opens, and the game goes on", async () => {
  const box = (name) => figure(`${name}: Worker`);
  const isOpen = (name, open) =>
    box(name)
      .and(inPreview(`[aria-expanded="${open}"]`))
      .waitFor();
  await code.open("workshop.petri");
  await isOpen("ann", true);
  await box("ann").click();
  await isOpen("ann", false);
  assert.equal(await figure("ann.reach").count(), 0);
  assert.match(await box("ann").getAttribute("aria-label"), /enabled, 1 tokens/);

  await figure("bob.reach").click();
  await status("Step 1, after `bob.reach`");
  const invariant = await inPreview("#highlight option", /^ann\.resting/)
    .first()
    .getAttribute("value");
  await inPreview("#highlight").selectOption(invariant);
  await box("ann").and(inPreview(".lit")).waitFor();
  assert.equal(await box("bob").and(inPreview(".lit")).count(), 0);
  await code.screenshot("preview closed instance");

  await box("ann").press("Enter");
  await isOpen("ann", true);
  await code.page.keyboard.press("Enter");
  await isOpen("ann", false);
  await code.page.keyboard.press("Enter");
  await figure("ann.reach").click();
  await status(/^Step 2, .*nothing is enabled/);
  await box("bob").click({ modifiers: ["Alt"] });
  await code.see(".statusbar-item", "Ln 6, Col 13");
});

test("the net stays in view while its module is edited", async () => {
  await code.open("workers.petri");
  await code.find(".view-line", /place\sresting/).click();
  await code.page.keyboard.press("End");
  await code.paste(", spare");
  await figure("ann.spare").waitFor();
  await figure("bob.spare").waitFor();
});
