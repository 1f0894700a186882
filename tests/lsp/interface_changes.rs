//! However an interface changes, the callers hear of it. Other changes leave them alone.

use serde_json::json;

use crate::background::callers_checked;
use crate::editor::Editor;
use crate::workspace::Workspace;

const CALLERS: usize = 20;
const MAIN: &str = "shared/main.tf";
const INPUTS: &str = "shared/inputs.tf";
const OUTPUT: &str = "module \"inner\" {\n  source = \"../inner\"\n}\n\n\
                      output \"word\" {\n  value = module.inner.word\n}\n";
const INNER: &str = "output \"word\" {\n  value = \"a\"\n}\n";
const SIZE: &str = "variable \"size\" {\n  type    = string\n  default = <<-E\n    a\n  E\n}\n";
const CALLER: &str = "module \"shared\" {\n  source = \"../shared\"\n  size   = 1\n}\n\n\
                      output \"word\" {\n  value = upper(module.shared.word)\n}\n";
const BROKEN: &[&str] = &["unknown-argument"];

fn started() -> Editor {
    let workspace = Workspace::with(&[(MAIN, OUTPUT), (INPUTS, SIZE), ("inner/main.tf", INNER)]);
    (0..CALLERS).for_each(|number| workspace.write(&format!("c{number}/main.tf"), CALLER));
    Editor::start(workspace, &[""], json!({}))
}

fn at_rest_with(name: &str) -> Editor {
    let mut editor = started();
    editor.open(name);
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
    editor
}

fn renamed() -> String {
    SIZE.replace("size", "width")
}

fn commented() -> String {
    format!("# A note.\n{SIZE}")
}

fn write_and_report(editor: &mut Editor, name: &str, text: &str) {
    editor.workspace.write(name, text);
    editor.report_change(name);
}

fn expect_in_callers(editor: &mut Editor, rules: &[&str]) {
    (0..CALLERS).for_each(|number| editor.expect(&format!("c{number}/main.tf"), rules));
}

/// Each way leads from `SIZE` to the given text. The disk is written first where the server could
/// be too slow to see what it held.
const WAYS: [fn(&str) -> Editor; 7] = [
    |text| {
        let mut editor = at_rest_with(MAIN);
        write_and_report(&mut editor, INPUTS, text);
        editor
    },
    // Not every editor reports changes on disk.
    |text| {
        let mut editor = at_rest_with(MAIN);
        editor.workspace.write(INPUTS, text);
        editor.connection.notify("textDocument/didSave", editor.document(MAIN));
        editor
    },
    // A restored session.
    |text| {
        let mut editor = started();
        editor.open_with(INPUTS, text);
        editor
    },
    |text| {
        let mut editor = at_rest_with(MAIN);
        editor.open_with(INPUTS, text);
        editor
    },
    // A replacement in files.
    |text| {
        let mut editor = started();
        replace_and_save(&mut editor, text);
        editor
    },
    |text| {
        let mut editor = at_rest_with(MAIN);
        replace_and_save(&mut editor, text);
        editor.close(INPUTS);
        editor
    },
    // The editor loads an open file again.
    |text| {
        let mut editor = at_rest_with(INPUTS);
        editor.workspace.write(INPUTS, text);
        editor.replace(INPUTS, SIZE, text);
        editor.report_change(INPUTS);
        editor
    },
];

fn replace_and_save(editor: &mut Editor, text: &str) {
    editor.workspace.write(INPUTS, text);
    editor.open_with(INPUTS, SIZE);
    editor.replace(INPUTS, SIZE, text);
    editor.connection.notify("textDocument/didSave", editor.document(INPUTS));
    editor.report_change(INPUTS);
}

#[test]
fn callers_hear_of_a_new_interface_however_it_arrives() {
    for (number, way) in WAYS.iter().enumerate() {
        println!("way {number}");
        expect_in_callers(&mut way(&renamed()), BROKEN);
    }
}

#[test]
fn callers_are_not_checked_for_a_comment_however_it_arrives() {
    for (number, way) in WAYS.iter().enumerate() {
        assert_eq!(callers_checked(&way(&commented()).work_until_rest()), 0, "way {number}");
    }
}

#[test]
fn callers_follow_a_file_that_is_deleted_and_comes_back() {
    let mut editor = at_rest_with(MAIN);
    std::fs::remove_file(editor.workspace.path(INPUTS)).unwrap();
    editor.report_change(INPUTS);
    assert_eq!(callers_checked(&editor.work_until_rest()), CALLERS);
    expect_in_callers(&mut editor, BROKEN);
    editor.replace(MAIN, "output", "# A note.\noutput");
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
    write_and_report(&mut editor, INPUTS, SIZE);
    expect_in_callers(&mut editor, &[]);
}

#[test]
fn callers_that_are_shown_are_checked_once_for_a_new_interface_on_disk_and_not_for_a_comment() {
    let mut editor = at_rest_with(MAIN);
    let number = "variable \"size\" {\n  type = number\n}\n";
    for (text, checked) in [(number, CALLERS), (SIZE, CALLERS), (&commented(), 0), (SIZE, 0)] {
        write_and_report(&mut editor, INPUTS, text);
        assert_eq!(callers_checked(&editor.work_until_rest()), checked, "{text}");
    }
}

#[test]
fn a_new_file_counts_once_it_has_code() {
    let mut editor = at_rest_with(MAIN);
    write_and_report(&mut editor, "shared/more.tf", "# Nothing yet.\n");
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
    write_and_report(&mut editor, "shared/more.tf", "variable \"more\" {}\n");
    expect_in_callers(&mut editor, &["missing-argument"]);
}

#[test]
fn a_change_on_disk_reaches_the_callers_through_the_open_module() {
    let mut editor = at_rest_with(MAIN);
    write_and_report(&mut editor, "inner/main.tf", &INNER.replace("\"a\"", "\"b\""));
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
    write_and_report(&mut editor, "inner/main.tf", &INNER.replace("\"a\"", "[1]"));
    expect_in_callers(&mut editor, &["fails-at-plan"]);
}

#[test]
fn a_byte_order_mark_and_line_ends_that_the_editor_drops_are_no_change() {
    let mut editor = started();
    editor.workspace.write(INPUTS, format!("\u{feff}{}", SIZE.trim_end().replace('\n', "\r\n")));
    editor.open_with(INPUTS, SIZE);
    assert_eq!(callers_checked(&editor.work_until_rest()), 0);
}

#[test]
fn units_hear_of_an_included_file_that_is_opened_with_unsaved_text() {
    let unit = "include \"root\" {\n  path = find_in_parent_folders(\"root.hcl\")\n}\n\n\
                terraform {\n  source = \"../../shared\"\n}\n";
    let root = "inputs = {\n  size = 1\n}\n";
    for (text, units) in [(root, 0), ("inputs = {}\n", 1)] {
        let files = [(INPUTS, SIZE), ("live/root.hcl", root), ("live/a/terragrunt.hcl", unit)];
        let mut editor = Editor::start(Workspace::with(&files), &[""], json!({}));
        editor.open_with("live/root.hcl", text);
        assert_eq!(callers_checked(&editor.work_until_rest()), units);
    }
}

#[cfg(unix)]
#[test]
fn an_edit_through_a_link_reaches_the_callers_of_its_target() {
    let mut editor = started();
    editor.workspace.write("other/main.tf", "");
    editor.workspace.link("other/inputs.tf", "../shared/inputs.tf");
    editor.open("other/inputs.tf");
    editor.replace("other/inputs.tf", "size", "width");
    expect_in_callers(&mut editor, BROKEN);
}
