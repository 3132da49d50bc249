// The TextMate grammar in the tokenizer that VS Code uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => JSON.parse(fs.readFileSync(path.join(__dirname, "../weber.tmLanguage.json"), "utf8")),
});

/**
 * Each token that has a scope, as `text/first part of its scope`. No line may leave a state open for the next.
 * @param {string} line
 */
async function tokens(line) {
  const grammar = await registry.loadGrammar("source.weber");
  assert(grammar);
  const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
  assert.equal(ruleStack.depth, 1, line);
  return tokens
    .filter((token) => token.scopes.length > 1 && !token.scopes[1].startsWith("keyword.operator"))
    .map((token) => `${line.slice(token.startIndex, token.endIndex)}/${token.scopes[1].split(".")[0]}`);
}

test("a word is a keyword only where the language takes it for one", async () => {
  for (const [line, expected] of [
    ['unit P-101, "a # b", size: 2 # c', 'unit/keyword P-101/entity "a # b"/entity size/entity 2/constant # c/comment'],
    ["unit печь footprint (1.5, 2e1) turns", "unit/keyword печь/entity footprint/keyword 1.5/constant 2e1/constant turns/keyword"],
    ["link saw -- M-2 -- at: distance", "link/keyword saw/entity M-2/entity at/entity distance/variable"],
    ["require each at step, 7", "require/keyword each/entity at/keyword step/entity 7/entity"],
    ["require u not at a", "require/keyword u/entity not/keyword at/keyword a/entity"],
    ["require each u where u.size > 1: here.to", "require/keyword each/keyword u/variable where/keyword 1/constant here/variable"],
    ["grid bay 4x3 step (1, 1)", "grid/keyword bay/entity 4/constant x/keyword 3/constant step/keyword 1/constant 1/constant"],
    ['links from matrix "c": cell', 'links/keyword from/keyword matrix/keyword "c"/string cell/variable'],
    ['lookup k from "c"', 'lookup/keyword k/entity from/keyword "c"/string'],
    ["boundary (0, 0) to (9, 9)", "boundary/keyword 0/constant 0/constant to/keyword 9/constant 9/constant"],
    ["floor deck (0, 0) to (9, 9) level 6", "floor/keyword deck/entity 0/constant 0/constant to/keyword 9/constant 9/constant level/keyword 6/constant"],
    ["zone hot circle (x, y) radius r", "zone/keyword hot/entity circle/keyword radius/keyword"],
    ["clearance in plan in -- plan: floor(c)", "clearance in plan/keyword in/entity plan/entity floor/support"],
    ["require u: inside(here, hot)", "require/keyword u/entity inside/support here/variable"],
    ["clearance aisle", "clearance/keyword"],
    ["distance road", "distance/keyword"],
    ["unit u { at: 1, else: min(2, 3) }", "unit/keyword u/entity 1/constant else/keyword min/support 2/constant 3/constant"],
    ["size: bay_1_1 turned", "turned/keyword"],
  ]) {
    assert.equal((await tokens(line)).join(" "), expected);
  }
});

test("every statement of the examples starts with a keyword", async () => {
  const folder = path.join(__dirname, "../../examples");
  const models = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".weber"));
  assert(models.length >= 10);
  for (const line of models.flatMap((name) => fs.readFileSync(path.join(folder, name), "utf8").split("\n"))) {
    const [first] = await tokens(line);
    assert.equal(first === `${line.split(" ")[0]}/keyword`, /^[a-z]/.test(line), line);
  }
});
