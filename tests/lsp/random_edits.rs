//! Whatever is typed, the server answers, and ends up with the findings of `tfhint lint`.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::diagnostics::{CALLER, CHILD};
use crate::editor::{Editor, items};

const MORE: &str = "locals {\r\n  name = \"é😀-${var.size}\"\r\n  idle = lookup({ a = 1 }, \"a\")\r\n}\r\n\r\n\
                    resource \"demo_thing\" \"a\" {\r\n  name = \"${local.name}\"\r\n  size = var.size\r\n}\r\n";
const FILES: [(&str, &str); 4] = [
    ("child/main.tf", CHILD),
    ("child/more.tf", MORE),
    ("root/main.tf", CALLER),
    ("child/terraform.tfvars", "size = 1\n"),
];
const PIECES: [&str; 16] = [
    "",
    "x",
    "😀",
    "\n",
    "\r\n",
    "\"",
    "{",
    "}",
    "(",
    ".",
    "#",
    "${",
    "var.size",
    "\nlocals { z = 1 }\n",
    "\nvariable \"more\" {}\n",
    "\noutput \"p\" { value = module.child.size }\n",
];
const QUESTIONS: [&str; 8] = [
    "completion",
    "hover",
    "signatureHelp",
    "definition",
    "prepareRename",
    "inlayHint",
    "documentLink",
    "semanticTokens/range",
];

/// The nearest offset that is inside neither a character nor a line end.
fn boundary(text: &str, offset: usize) -> usize {
    let offset = text.floor_char_boundary(offset);
    offset - usize::from(text[..offset].ends_with('\r'))
}

/// The findings of the command line in one file, in the form that `pushed` gives.
fn linted(editor: &Editor, report: &Value, name: &str) -> Vec<Value> {
    let here = items(&report["diagnostics"]).iter().filter(|found| {
        found["range"]["filename"].as_str().is_some_and(|path| path.replace('\\', "/") == name)
    });
    let describe = |found: &Value| {
        let position = |end: &str| {
            let offset = found["range"][end]["byte"].as_u64().expect("an offset");
            editor.position(&editor.text(name), offset as usize)
        };
        let text = |field: &str| found[field].as_str().unwrap_or_default();
        let severity =
            ["", "error", "warning", "", "hint"].iter().position(|name| *name == text("severity"));
        let message = format!("{}\n{}", text("summary"), text("detail"));
        json!([found["rule"], severity, position("start"), position("end"), message.trim_end()])
    };
    here.map(describe).collect()
}

fn pushed(editor: &Editor, name: &str) -> Vec<Value> {
    let last =
        editor.published.get(&editor.uri(name)).map_or(&[][..], |last| items(&last["diagnostics"]));
    last.iter()
        .map(|d| {
            json!([d["code"], d["severity"], d["range"]["start"], d["range"]["end"], d["message"]])
        })
        .collect()
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn random_edits_end_with_the_findings_of_lint(
        edits in prop::collection::vec(
            (0..FILES.len(), 0..400_usize, 0..4_usize, 0..PIECES.len(), 0..20_usize),
            1..30,
        ),
    ) {
        let mut editor = Editor::with(&FILES);
        FILES[1..].iter().for_each(|(name, _)| editor.open(name));
        for (file, start, length, piece, question) in edits {
            let (name, text) = (FILES[file].0, editor.text(FILES[file].0));
            let start = start % (text.len() + 1);
            let bytes = boundary(&text, start)..boundary(&text, start + length);
            editor.splice(name, bytes.clone(), PIECES[piece]);
            if let Some(method) = QUESTIONS.get(question) {
                let mut params = editor.place(name, &format!("{}‸", &text[..bytes.start]));
                params["range"] = json!({"start": {"line": 0, "character": 0}, "end": params["position"]});
                editor.request(&format!("textDocument/{method}"), params);
            }
        }
        editor.save_all();
        let report = editor.workspace.json("lint");
        let differs = |editor: &Editor| FILES.iter().any(|(name, _)| {
            let (found, expected) = (pushed(editor, name), linted(editor, &report, name));
            println!("{name}: {found:?}\nexpected: {expected:?}");
            found != expected
        });
        FILES.iter().for_each(|(name, _)| _ = editor.diagnostics(name));
        // Fails when the server falls silent.
        while differs(&editor) {
            editor.receive();
        }
    }
}
