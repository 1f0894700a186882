// Runs the grammar in the engine that VS Code uses.

import { deepEqual, equal, ok } from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const { contributes } = JSON.parse(readFileSync("package.json", "utf8"));
const { path, scopeName } = contributes.grammars[0];
const engine = loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = new Registry({
  onigLib: engine.then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: async () => parseRawGrammar(readFileSync(path, "utf8"), path),
}).loadGrammar(scopeName);

/** The innermost scope of each piece of text, at its last occurrence; and how much is left open. */
async function highlight(text: string): Promise<{ scopes: Map<string, string>; depth: number }> {
  const loaded = await grammar;
  ok(loaded);
  const scopes = new Map<string, string>();
  let state = INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const { tokens, ruleStack } = loaded.tokenizeLine(line, state);
    for (const token of tokens) {
      scopes.set(line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1) ?? "");
    }
    state = ruleStack;
  }
  return { scopes, depth: state.depth - 1 };
}

/** In these sources, `§` stands for a dollar sign. */
const CASES: Record<string, [string, Record<string, string>]> = {
  "blocks and labels": [
    'resource "demo_thing" bare {\n  rule {\n    max-size = 1.5e3\n  }\n}',
    {
      resource: "entity.name.type",
      '"demo_thing"': "variable.other.enummember",
      bare: "variable.other.enummember",
      rule: "entity.name.type",
      "max-size": "variable.other.property",
      "1.5e3": "constant.numeric",
    },
  ],
  comments: [
    '# one {\n// two "\n/* three\n{ */ a = "http://b#c"',
    { "# one {": "comment.line", '// two "': "comment.line", three: "comment.block", "http://b#c": "string" },
  ],
  "references and functions": [
    "a = provider::demo::shout(var.for) == local.größe-2 ? -null : lower(each.true...)",
    {
      "provider::demo::shout": "support.function",
      lower: "support.function",
      var: "variable.language",
      for: "variable.other.member",
      true: "variable.other.member",
      "größe-2": "variable.other.member",
      null: "constant.language",
      "==": "keyword.operator",
      "...": "keyword.operator",
    },
  ],
  types: [
    "type = map(object({ string = optional(number), list-of = any }))",
    { map: "storage.type", number: "storage.type", any: "storage.type", string: "variable.other.property" },
  ],
  loops: [
    "a = {\n  for k, v in {\n    b = 1\n  } : k => v if format\n}",
    { for: "keyword.control", in: "keyword.control", if: "keyword.control", format: "variable.other" },
  ],
  templates: [
    'a = "one §{f({ b = "two" })} §§{three} \\n \\q %{~ if c }four%{ endif ~}"',
    {
      one: "string",
      f: "support.function",
      two: "string",
      "§§{": "constant.character.escape",
      "three}": "string",
      "\\n": "constant.character.escape",
      "\\q": "invalid",
      endif: "keyword.control",
      four: "string",
    },
  ],
  heredocs: [
    'a = <<-END\r\n  "one" \\q {\r\n  ENDS\r\n  §{var.two}\r\n  END\r\nb = true',
    { '"one" \\q {': "string", ENDS: "string", two: "variable.other.member", true: "constant.language" },
  ],
  "a string that is never closed": ['a = "one\nb = true', { one: "string", true: "constant.language" }],
};

for (const [name, [source, expected]] of Object.entries(CASES)) {
  test(name, async () => {
    const { scopes, depth } = await highlight(source.replaceAll("§", "$"));
    for (const [text, scope] of Object.entries(expected)) {
      const found = scopes.get(text.replaceAll("§", "$"));
      ok(found?.startsWith(scope), `\`${text}\` is ${found}, not ${scope}`);
    }
    equal(depth, 0);
  });
}

test("the example leaves nothing open and has nothing invalid", async () => {
  const folder = "../../examples/shop";
  const names = readdirSync(folder).filter((name) => name.endsWith(".tf"));
  ok(names.length > 0);
  for (const name of names) {
    const { scopes, depth } = await highlight(readFileSync(`${folder}/${name}`, "utf8"));
    deepEqual([depth, [...scopes.values()].filter((scope) => scope.startsWith("invalid"))], [0, []], name);
  }
});

test("every language has the grammar", () => {
  deepEqual(
    contributes.grammars.map((entry: { language: string }) => entry.language),
    contributes.languages.map((entry: { id: string }) => entry.id),
  );
});

test("the language configuration finds words and indents blocks", () => {
  const { wordPattern, indentationRules } = JSON.parse(readFileSync("language-configuration.json", "utf8"));
  const words = "var.größe-2 - 1.5".match(new RegExp(wordPattern.pattern, `g${wordPattern.flags}`));
  deepEqual(words, ["var", "größe-2", "1.5"]);
  const opens = new RegExp(indentationRules.increaseIndentPattern);
  deepEqual(
    ["locals {", "  a = [", "  a = {}", "  # b {"].map((line) => opens.test(line)),
    [true, true, false, false],
  );
  ok(new RegExp(indentationRules.decreaseIndentPattern).test("  })"));
});
