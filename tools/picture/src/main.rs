//! Draws the README's picture from a real run. Start it at the top of the repository, with the path
//! of a built tfhint. It needs the `script` command of util-linux.

use std::error::Error;
use std::process::{Command, Stdio};

const ARGUMENTS: &str = "lint examples/shop";
const PICTURE: &str = "docs/lint.svg";

fn main() -> Result<(), Box<dyn Error>> {
    let program = std::env::args_os().nth(1).ok_or("usage: tfhint-picture PATH_OF_TFHINT")?;
    // tfhint prints colours only to a terminal, which `script` gives it.
    let run = Command::new("script")
        .args(["--quiet", "--command", &format!("\"$TFHINT\" {ARGUMENTS}"), "/dev/null"])
        .env("TFHINT", program)
        .env("TERM", "xterm")
        .env_remove("NO_COLOR")
        .stdin(Stdio::null())
        .output()?;
    let printed = String::from_utf8(run.stdout)?.replace("\r\n", "\n");
    if !printed.contains("examples/shop/") {
        return Err(format!("the run found nothing to show: {printed}").into());
    }
    let screen = format!("$ tfhint {ARGUMENTS}\n{printed}");
    Ok(std::fs::write(PICTURE, anstyle_svg::Term::new().render_svg(&screen))?)
}
