// Packs the extension. Given a tfhint program, the package holds it and is for one platform.

import { chmodSync, copyFileSync, rmSync } from "node:fs";
import { createVSIX } from "@vscode/vsce";

async function pack(program: string | undefined, platform: string): Promise<void> {
  for (const earlier of ["out/tfhint", "out/tfhint.exe"]) {
    rmSync(earlier, { force: true });
  }
  for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) {
    copyFileSync(`../../${licence}`, `out/${licence}`);
  }
  if (program) {
    const bundled = platform.startsWith("win32") ? "out/tfhint.exe" : "out/tfhint";
    copyFileSync(program, bundled);
    chmodSync(bundled, 0o755);
  }
  await createVSIX({
    target: program ? platform : undefined,
    packagePath: program ? `tfhint-${platform}.vsix` : "tfhint.vsix",
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

const [program, platform = `${process.platform}-${process.arch}`] = process.argv.slice(2);
pack(program, platform).catch((error: Error) => {
  console.error(`Cannot pack the extension: ${error.message}`);
  process.exitCode = 1;
});
