//! Which work is done for an edit, and in which order. The server's trace tells both.

use serde_json::json;

use crate::editor::{Editor, texts};
use crate::workspace::Workspace;

const CALLERS: usize = 150;
const SHARED: &str = "shared/main.tf";
const MODULE: &str = r#"variable "size" {
  type        = number
  description = "How large."
}

locals {
  word = "public"
}

resource "terraform_data" "this" {
  input            = "constant"
  triggers_replace = var.size
}

output "word" {
  value = local.word
}
"#;
const CALLER: &str = "module \"shared\" {\n  source = \"../shared\"\n  size   = 1\n}\n\n\
                      output \"word\" {\n  value = upper(module.shared.word)\n}\n";

fn workspace() -> Workspace {
    let workspace = Workspace::with(&[(SHARED, MODULE)]);
    (0..CALLERS).for_each(|number| workspace.write(&format!("c{number}/main.tf"), CALLER));
    workspace
}

fn at_rest(workspace: Workspace) -> Editor {
    let mut editor = Editor::start(workspace, &[""], json!({}));
    editor.open(SHARED);
    editor.work_until_rest();
    editor
}

fn numbers_before(work: &[String], ending: &str) -> Vec<usize> {
    let starts = work.iter().filter_map(|message| message.strip_suffix(ending));
    starts.filter_map(|start| start.rsplit(' ').next()?.parse().ok()).collect()
}

pub(crate) fn callers_checked(work: &[String]) -> usize {
    numbers_before(work, " closed modules.").iter().sum()
}

/// By each check of an open module.
pub(crate) fn folders_read(work: &[String]) -> Vec<usize> {
    let checks = work.iter().filter(|message| message.starts_with("Checked"));
    numbers_before(&checks.cloned().collect::<Vec<_>>(), " folders.")
}

#[test]
fn the_first_diagnostics_come_before_the_scan() {
    let mut editor = Editor::start(workspace(), &[""], json!({}));
    editor.workspace.write(SHARED, MODULE.replace("var.size", "var.other"));
    editor.open(SHARED);
    assert!(texts(&editor.diagnostics(SHARED), "code").contains(&"undeclared-reference"));
    assert!(!json!(editor.unclaimed).to_string().contains("Scanned"));
    let work = editor.work_until_rest();
    assert_eq!((folders_read(&work), callers_checked(&work)), (vec![1, 1 + CALLERS], 0));
}

#[test]
fn callers_are_checked_only_after_a_change_of_the_interface() {
    let mut editor = at_rest(workspace());
    for (old, new, is_interface) in [
        ("locals {", "# A note.\n\nlocals   {", false),
        ("How large.", "The size.", false),
        ("\"constant\"", "\"another\"", false),
        ("\"public\"", "\"open\"", false),
        ("  word = ", "  idle = var.size\n  word = ", false),
        ("\"open\"", "7", true),
        ("word = 7", "word = 8", false),
        ("word = 8", "word = sensitive(8)", true),
        ("number", "string", true),
        ("triggers_replace = var.size", "triggers_replace = [var.size]", true),
        ("The size.", "Again.", false),
    ] {
        editor.replace(SHARED, old, new);
        let work = editor.work_until_rest();
        assert_eq!(callers_checked(&work), if is_interface { CALLERS } else { 0 }, "{new}");
        // First with a few callers, for the diagnostics that the editor waits for.
        assert_eq!(folders_read(&work), [17, 1 + CALLERS], "{new}");
    }
    editor.save_all();
    editor.connection.notify("textDocument/didSave", editor.document(SHARED));
    editor.report_change(SHARED);
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
}

#[test]
fn every_caller_hears_of_an_output_whose_type_alone_has_changed() {
    let mut editor = at_rest(workspace());
    for (old, new, rules) in [("\"public\"", "[1]", &["fails-at-plan"][..]), ("[1]", "\"a\"", &[])]
    {
        editor.replace(SHARED, old, new);
        (0..CALLERS).for_each(|number| editor.expect(&format!("c{number}/main.tf"), rules));
    }
}

#[test]
fn a_finding_that_points_into_the_module_follows_its_lines() {
    let mut editor = at_rest(workspace());
    let (caller, line) =
        (editor.uri("c7/main.tf"), "/diagnostics/0/relatedInformation/0/location/range/start/line");
    editor.replace(SHARED, "number", "list(number)");
    editor.work_until_rest();
    let before = editor.published[&caller].pointer(line).and_then(|it| it.as_u64());
    editor.replace(SHARED, "variable", "\n\nvariable");
    editor.work_until_rest();
    let after = editor.published[&caller].pointer(line).and_then(|it| it.as_u64());
    assert_eq!(after, Some(before.expect("a related place") + 2));
}

#[test]
fn work_for_an_edit_that_was_taken_back_is_dropped() {
    let mut editor = at_rest(workspace());
    editor.replace(SHARED, "number", "list(number)");
    editor.expect("c0/main.tf", &["type-mismatch"]);
    editor.replace(SHARED, "list(number)", "number");
    editor.diagnostics(SHARED);
    editor.unclaimed.clear();
    editor.work_until_rest();
    let mut later = editor.unclaimed.iter().filter_map(|it| it["params"]["diagnostics"].as_array());
    assert!(later.all(Vec::is_empty));
    assert!(editor.published.values().all(|last| last["diagnostics"] == json!([])));
}

#[test]
fn a_secret_of_a_distant_caller_is_not_shown() {
    let workspace = workspace();
    let taker = "module \"shared\" {\n  source = \"../shared\"\n  size   = 1\n}\n\n\
                 locals {\n  key = sensitive(module.shared.word)\n}\n";
    workspace.write("z/main.tf", taker);
    let shown = |editor: &mut Editor| {
        let hover = editor.at("hover", SHARED, "local.‸word");
        format!("{hover} {:?}", crate::inlay_hints::hints(editor, SHARED)).contains("public")
    };
    let mut editor = Editor::start(workspace, &[""], json!({}));
    editor.open(SHARED);
    assert!(!shown(&mut editor));
    editor.work_until_rest();
    assert!(!shown(&mut editor));
    editor.workspace.write("z/main.tf", CALLER);
    editor.report_change("z/main.tf");
    editor.work_until_rest();
    assert!(shown(&mut editor));
}

#[test]
fn an_edit_of_a_module_that_0_11_could_read_too_does_not_search_the_project() {
    let old = "module \"leaf\" {\n  source = \"../leaf\"\n}\n\nterraform {\n  required_version = \"< 0.12\"\n}\n";
    let own = "module \"leaf\" {\n  source = \"../leaf\"\n}\n\nlocals {\n  idle = 1\n}\n";
    let mut editor = Editor::with(&[
        ("own/main.tf", own),
        ("leaf/main.tf", "output \"a\" {\n  value = 1\n}\n"),
        ("old/main.tf", old),
    ]);
    // Only a search finds the other caller of `leaf`, which makes all three modules old.
    assert!(editor.workspace.json("lint own").to_string().contains("written for Terraform 0.11"));
    let found = editor.diagnostics("own/main.tf");
    assert_eq!(texts(&found, "code"), ["unused-declaration"]);
    assert!(!found.to_string().contains("0.11"), "{found}");
}
