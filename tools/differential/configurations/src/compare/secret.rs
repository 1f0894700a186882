//! Looks for a planted secret in everything that tfhint prints.

use fastrand::Rng;
use serde_json::json;

use super::Outcome;
use crate::Result;
use crate::editor::Editor;
use crate::folder::{Folder, printed};
use crate::generate::{self, Files, SECRET, Style, Tree};

const COMMANDS: [&str; 15] = [
    "validate",
    "plan",
    "plan --format json",
    "plan --var-file environments/prod.tfvars",
    "lint --deep --preset all",
    "lint --deep --preset all --format json",
    "lint --deep --preset all --format sarif",
    "lint --deep --preset all --format github",
    "lint --deep --preset all --format gitlab",
    "lint --deep --preset all --format junit",
    "lint --deep --preset all --format checkstyle",
    "lint --deep --preset all --format compact",
    "lint --diff --unsafe-fixes --preset all",
    "fmt --check --diff --recursive",
    "upgrade --diff",
];

pub(crate) fn secret(folder: &Folder<'_>, random: &mut Rng) -> Result<Outcome> {
    let mut files = generate::write(&Tree::random(random), Style::Valid);
    let environment = generate::plant_secret(&mut files, random);
    folder.write(&files)?;
    let mut outputs = vec![("lsp", editor_transcript(folder, &files)?)];
    for arguments in COMMANDS {
        let mut command = folder.tfhint_command(arguments);
        command.envs(environment.iter().map(|value| ("TF_VAR_planted", value)));
        outputs.push((arguments, printed(&command.output()?)));
    }
    for (command, text) in &outputs {
        if let Some(at) = text.to_ascii_lowercase().find(SECRET) {
            let around = text.floor_char_boundary(at.saturating_sub(300))
                ..text.floor_char_boundary(at + 100);
            return Ok(Outcome::Differs(format!(
                "`{command}` shows the secret:\n{}",
                &text[around]
            )));
        }
    }
    let is_refused =
        outputs.iter().any(|(command, text)| *command == "plan" && text.contains("error["));
    Ok(Outcome::Agrees(vec![if is_refused { "with an error" } else { "without an error" }]))
}

/// The findings in the planted files, and a hover at the start of each word in them.
fn editor_transcript(folder: &Folder<'_>, files: &Files) -> Result<String> {
    let mut editor = Editor::start(folder)?;
    for (name, text) in files.iter().filter(|(_, text)| text.contains("plant")) {
        editor.open(name, text)?;
        editor.ask("textDocument/diagnostic", json!({ "textDocument": editor.document(name) }))?;
        let words = ["plant", "plain", "part", "key", "use", "default", "{ ", "[", SECRET];
        for (offset, _) in words.iter().flat_map(|word| text.match_indices(word)) {
            editor.ask("textDocument/hover", editor.place(name, text, offset))?;
        }
    }
    Ok(std::mem::take(&mut editor.transcript))
}
