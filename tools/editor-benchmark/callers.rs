//! Requests after an edit of a module with many callers, beside `tfhint lint` of the same tree.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::session::{Server, Session, Work};
use crate::timing::{Outcome, percentile, since};

const CALLERS: usize = 3000;
/// How long after the edit a request is sent: at once, and at each stage of the background work.
const DELAYS: [u64; 9] = [0, 50, 105, 120, 150, 180, 220, 270, 330];
const REQUESTS: [&str; 7] = [
    "hover",
    "completion",
    "definition",
    "codeAction",
    "inlayHint",
    "semanticTokens/full",
    "diagnostic",
];
const DEFAULT_LINE: &str = "  default = 1";
const REFERENCE_LINE: &str = "  label = \"${var.name}-${var.size}\"";
const MODULE: &str = r#"variable "name" {
  type = string
}

variable "size" {
  type    = number
  default = 1
}

locals {
  label = "${var.name}-${var.size}"
}

resource "terraform_data" "this" {
  input = local.label
}

output "id" {
  value = terraform_data.this.id
}
"#;

pub(crate) fn measure(tfhint: &Server) -> Outcome {
    let folder = tempfile::tempdir()?;
    let work = generate(folder.path())?;
    let (edited, asked) = (work.line(DEFAULT_LINE)?, work.line(REFERENCE_LINE)?);
    let position = json!({"line": asked, "character": "  label = \"${var.n".len()});
    let params = json!({
        "textDocument": {"uri": work.uri},
        "position": position,
        "range": {"start": {"line": asked, "character": 0}, "end": position},
        "context": {"diagnostics": [], "triggerKind": 1},
    });
    let mut session = Session::open(tfhint, &work, "messages");
    let settle = |session: &mut Session| {
        session.wait_for(|message| message["params"]["message"] == "All is checked.")
    };
    settle(&mut session);

    let (mut lints, mut rechecks, mut edits) = (Vec::new(), Vec::new(), 0);
    let mut times = REQUESTS.map(|_| Vec::new());
    // Each edit changes a default, and with it the interface.
    let mut edit = |session: &mut Session| {
        edits += 1;
        let digit = DEFAULT_LINE.len() - 1..DEFAULT_LINE.len();
        session.change(edited, digit, &(1 + edits % 9).to_string());
    };
    for delay in DELAYS {
        for (method, times) in REQUESTS.iter().zip(&mut times) {
            edit(&mut session);
            std::thread::sleep(Duration::from_millis(delay));
            let start = Instant::now();
            let answer = session.request(&format!("textDocument/{method}"), params.clone());
            times.push(since(start));
            if answer.is_null() {
                return Err(format!("no answer to `{method}`").into());
            }
        }
        edit(&mut session);
        session.diagnostics();
        let start = Instant::now();
        settle(&mut session);
        rechecks.push(since(start));
        lints.push(lint(tfhint, &work.workspace)?);
    }

    let lint = percentile(&lints, 50);
    println!("a module with {CALLERS} callers");
    println!("  tfhint lint of the tree, median    {lint:8.1} ms");
    println!("  edit to all callers checked, median{:8.1} ms", percentile(&rechecks, 50));
    let all = times.concat();
    for (method, times) in REQUESTS.into_iter().zip(&times).chain([("any request", &all)]) {
        let (median, slowest) = (percentile(times, 50), percentile(times, 100));
        println!(
            "  {method:<20} median {median:5.1} ms, slowest {slowest:5.1} ms: lint takes {:.0}x and {:.0}x",
            lint / median,
            lint / slowest
        );
    }
    Ok(())
}

fn generate(top: &Path) -> Outcome<Work> {
    let write = |folder: &str, text: &str| {
        fs::create_dir_all(top.join(folder))?;
        fs::write(top.join(folder).join("main.tf"), text)
    };
    write("shared", MODULE)?;
    for number in 0..CALLERS {
        let text = format!(
            "module \"shared\" {{\n  source = \"../../shared\"\n  name   = \"n{number}\"\n}}\n\n\
             output \"id\" {{\n  value = module.shared.id\n}}\n"
        );
        write(&format!("callers/{number}"), &text)?;
    }
    Work::read(top, &top.join("shared/main.tf"))
}

fn lint(tfhint: &Server, folder: &Path) -> Outcome<f64> {
    let (mut command, start) = (Command::new(&tfhint.program), Instant::now());
    command.arg("lint").current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let status = command.status()?;
    status.success().then(|| since(start)).ok_or_else(|| format!("lint: {status}").into())
}
