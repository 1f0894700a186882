import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { commands, type ExtensionContext, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const LANGUAGES = ["terraform", "terraform-vars", "terraform-test", "opentofu", "opentofu-vars"];

let client: LanguageClient | undefined;

/** A package for one platform holds the program. */
function defaultProgram(context: ExtensionContext): string {
  const bundled = context.asAbsolutePath(process.platform === "win32" ? "out/tfhint.exe" : "out/tfhint");
  return existsSync(bundled) ? bundled : "tfhint";
}

async function restart(context: ExtensionContext): Promise<void> {
  await deactivate();
  const settings = workspace.getConfiguration("tfhint");
  const server = {
    command: settings.get<string>("path") || defaultProgram(context),
    args: ["lsp", ...settings.get<string[]>("arguments", [])],
    // Windows looks for a program in the working folder first, so that must not be the checkout.
    options: { cwd: homedir() },
  };
  const documentSelector = [
    ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
    { scheme: "file", pattern: "**/*.{tf.json,tofu.json,tfvars.json,tftest.json,tofutest.json,tfmock.json,hcl.json}" },
    // Terragrunt's shared files can have any name.
    { scheme: "file", pattern: "**/*.hcl" },
  ];
  client = new LanguageClient("tfhint", server, { documentSelector });
  await client.start();
}

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("tfhint.restart", () => restart(context)),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("tfhint")) {
        await restart(context);
      }
    }),
  );
  await restart(context);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
  client = undefined;
}
