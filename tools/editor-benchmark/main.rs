//! Times the language server as an editor sees it, beside `terraform validate`.
//! docs/editors.md says how to run it.

#[path = "../../tests/lsp/connection.rs"]
mod connection;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use serde_json::{Value, json};

use connection::{Connection, uri};

const STARTS: usize = 9;
const EDITS: usize = 5000;
/// After this many edits the typist pauses, and the callers are checked.
const BURST: usize = 100;
const PAUSE: std::time::Duration = std::time::Duration::from_millis(400);
/// Typed and deleted again, a character at a time. Most of the texts on the way do not parse.
const TYPED: &str = "typed = length(var.name) > 0 ? \"${path.module}-a\" : null";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Arguments {
    /// The editor's workspace
    workspace: PathBuf,
    /// The file to type in, which has a `locals` block. It is not changed.
    file: PathBuf,
    /// A folder after `terraform init`, for the baseline
    initialized: PathBuf,
    /// The Terraform program
    #[arg(long, default_value = "terraform")]
    terraform: PathBuf,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let (workspace, file) = (arguments.workspace.canonicalize()?, arguments.file.canonicalize()?);
    let text = std::fs::read_to_string(&file)?;
    let line = 1 + text.lines().position(|line| line == "locals {").ok_or("no `locals {` line")?;

    let starts = timed(STARTS, |_| {
        open(&workspace, &file, &text);
        Ok(())
    })?;
    let mut server = open(&workspace, &file, &text);
    let mut edits = Vec::new();
    change(&mut server, &file, 1, line, 0..0, "\n");
    while edits.len() < EDITS {
        std::thread::sleep(PAUSE);
        let done = edits.len();
        edits.extend(timed(BURST, |number| {
            let step = (done + number) % (2 * TYPED.len());
            let (columns, new) = match TYPED.get(step..=step) {
                Some(character) => (step..step, character),
                None => (2 * TYPED.len() - step - 1..2 * TYPED.len() - step, ""),
            };
            change(&mut server, &file, done + number + 2, line, columns, new);
            Ok(())
        })?);
    }
    let memory = peak_mebibytes(server.server.id());
    let baseline = timed(STARTS, |_| {
        let mut validate = Command::new(&arguments.terraform);
        let output = validate.arg("validate").current_dir(&arguments.initialized).output()?;
        output
            .status
            .success()
            .then_some(())
            .ok_or_else(|| String::from_utf8_lossy(&output.stderr).into())
    })?;

    let (slow_edit, validate) = (percentile(&edits, 95), percentile(&baseline, 50));
    println!("start to first diagnostics, median   {:8.1} ms", percentile(&starts, 50));
    println!("edit to diagnostics, median          {:8.1} ms", percentile(&edits, 50));
    println!("edit to diagnostics, 95th percentile {slow_edit:8.1} ms");
    match memory {
        Some(peak) => println!("peak memory over {EDITS} edits          {peak:8.1} MiB"),
        None => println!("peak memory is measured on Linux only"),
    }
    println!("terraform validate, median           {validate:8.1} ms");
    println!("an edit at the 95th percentile is {:.0} times as fast", validate / slow_edit);
    Ok(())
}

/// In milliseconds.
fn timed(runs: usize, mut run: impl FnMut(usize) -> Outcome) -> Outcome<Vec<f64>> {
    let time = |number| {
        let start = Instant::now();
        run(number).map(|()| start.elapsed().as_secs_f64() * 1000.0)
    };
    (0..runs).map(time).collect()
}

fn percentile(times: &[f64], percent: usize) -> f64 {
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() * percent / 100]
}

/// Starts a server, and waits for the diagnostics of the file.
fn open(workspace: &Path, file: &Path, text: &str) -> Connection {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tfhint"));
    command.arg("lsp");
    let mut server = Connection::start(command);
    server.ask("initialize", json!({"capabilities": {}, "rootUri": uri(workspace)}));
    server.receive();
    server.notify("initialized", json!({}));
    let document = json!({"uri": uri(file), "languageId": "terraform", "version": 0, "text": text});
    server.notify("textDocument/didOpen", json!({"textDocument": document}));
    await_diagnostics(&mut server, &document);
    server
}

fn change(
    server: &mut Connection,
    file: &Path,
    version: usize,
    line: usize,
    columns: std::ops::Range<usize>,
    text: &str,
) {
    let at = |character| json!({"line": line, "character": character});
    let changes =
        json!([{"range": {"start": at(columns.start), "end": at(columns.end)}, "text": text}]);
    let document = json!({"uri": uri(file), "version": version});
    server.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    await_diagnostics(server, &document);
}

fn await_diagnostics(server: &mut Connection, document: &Value) {
    let is_answer = |message: Value| {
        ["uri", "version"].iter().all(|&key| message["params"][key] == document[key])
    };
    while !is_answer(server.receive()) {}
}

fn peak_mebibytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}
