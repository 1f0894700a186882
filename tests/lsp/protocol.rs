//! Positions, URIs, order, bad messages and shutdown.

use serde_json::json;

use crate::connection::{framed, uri};
use crate::editor::{Editor, texts};
use crate::workspace::Workspace;

const UNDECLARED: &str = "output \"o\" {\r\n  value = [\"😀é\", var.x]\r\n}\r\n";

#[test]
fn columns_count_what_the_editor_asked_for() {
    for (encodings, column) in [(json!(["utf-16"]), 18), (json!(["utf-8", "utf-16"]), 21)] {
        let capabilities = json!({"general": {"positionEncodings": encodings}});
        let mut editor = Editor::start(Workspace::main(UNDECLARED), &[""], capabilities);
        assert_eq!(editor.capabilities["positionEncoding"], encodings[0]);
        editor.open("main.tf");
        editor.replace("main.tf", "x]", "longer]");
        let range = &editor.diagnostics("main.tf")[0]["range"];
        assert_eq!(range["start"], json!({"line": 1, "character": column}));
        assert_eq!(editor.slice("main.tf", range), "var.longer");
    }
}

#[test]
fn any_uri_works_without_a_workspace() {
    let workspace = Workspace::with(&[("my infra/é #1.tf", UNDECLARED)]);
    let mut editor = Editor::start(workspace, &[], json!({}));
    let on_drives = ["file:///c%3A/My%20Infra/main.tf", "file:///D:/infra/main.tf"];
    for name in ["my infra/é #1.tf", "not/saved.tf", "untitled:Untitled-1"].iter().chain(&on_drives)
    {
        editor.open_with(name, UNDECLARED);
        editor.expect(name, &["undeclared-reference"]);
    }
    editor.open_with("file:///c%3A/My%20Infra/variables.tf", "variable \"x\" { type = bool }");
    editor.expect(on_drives[0], &[]);
}

#[test]
fn a_uri_may_hold_characters_that_should_be_escaped() {
    let workspace = Workspace::with(&[("[é] 100%/main.tf", UNDECLARED)]);
    let root = format!("{}/[é] 100%", uri(&workspace.path("")).trim_end_matches('/'));
    let mut editor = Editor::start(workspace, &[&root], json!({}));
    editor.open_with(&format!("{root}/main.tf"), UNDECLARED);
    editor.expect("[é] 100%/main.tf", &["undeclared-reference"]);
}

#[test]
fn a_burst_of_edits_is_applied_in_order_and_results_never_go_back() {
    let mut editor = Editor::main("output \"o\" {\n  value = var.x\n}\n");
    let name: String = (0..500).map(|number| char::from(b'a' + (number % 26) as u8)).collect();
    let start = editor.text("main.tf").find("x\n").unwrap() + 1;
    for position in 0..name.len() {
        editor.splice("main.tf", start + position..start + position, &name[position..=position]);
    }
    let found = editor.diagnostics("main.tf");
    assert!(found[0]["message"].as_str().unwrap().contains(&name));
    let pushes = editor.unclaimed.iter().filter(|message| message["method"] != "$/logTrace");
    let pushes: Vec<_> = pushes.map(|message| &message["params"]).collect();
    assert!(pushes.is_sorted_by_key(|push| push["version"].as_u64()));
    for push in pushes {
        let end = &push["diagnostics"][0]["range"]["end"]["character"];
        assert_eq!(*end, push["version"].as_u64().unwrap() + 14);
    }
}

#[test]
fn a_change_without_a_range_replaces_the_text() {
    let mut editor = Editor::main("");
    let at_start =
        json!({"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}});
    let changes = json!([{"text": "als { a = 1 }"}, {"range": at_start, "text": "loc"}]);
    let document = json!({"uri": editor.uri("main.tf"), "version": 2});
    editor.connection.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    editor.expect("main.tf", &["unused-declaration"]);
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::main(UNDECLARED);
    let messages = [
        (framed("{not json"), -32700),
        (format!("noise\r\nContent-Length: many\r\n\r\n{}", framed("[]")), -32600),
        (framed(r#"{"jsonrpc": "2.0", "id": "a", "method": 7}"#), -32600),
        (framed(r#"{"jsonrpc": "2.0", "id": "b", "method": "no/such"}"#), -32601),
        (
            framed(
                r#"{"jsonrpc": "2.0", "id": "c", "method": "textDocument/hover", "params": {}}"#,
            ),
            -32602,
        ),
    ];
    for (message, code) in messages {
        editor.connection.write(message.as_bytes());
        assert_eq!(
            editor.claim(|answer| answer["error"].is_object())["error"]["code"],
            code,
            "{message}"
        );
    }
    for name in ["main.tf", "never/opened.tf"] {
        let mut far = editor.document(name);
        far["position"] = json!({"line": 999, "character": 999});
        assert_eq!(editor.request("textDocument/hover", far), json!(null));
    }
    editor.replace("main.tf", "var.x", "var.");
    assert_eq!(texts(&editor.diagnostics("main.tf"), "code"), ["syntax-error"]);
}

#[test]
fn a_request_that_waits_can_be_cancelled() {
    let many: String = (0..20_000)
        .map(|number| format!("output \"o{number}\" {{ value = {number} }}\n"))
        .collect();
    let mut editor = Editor::main(&many);
    let (method, params) = ("textDocument/diagnostic", editor.document("main.tf"));
    let ask = |id: u32| json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
    let cancel = json!({"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": 101}});
    let together =
        [ask(100), ask(101), cancel].map(|message| framed(&message.to_string())).concat();
    editor.connection.write(together.as_bytes());
    assert_eq!(editor.claim(|answer| answer["id"] == 101)["error"]["code"], -32800);
    assert_eq!(editor.claim(|answer| answer["id"] == 100)["result"]["kind"], "full");
}

#[test]
fn the_exit_status_says_whether_there_was_a_shutdown() {
    let mut orderly = Editor::main(UNDECLARED);
    assert_eq!(orderly.request("shutdown", json!(null)), json!(null));
    assert_eq!(orderly.response("textDocument/formatting", json!({}))["error"]["code"], -32600);
    orderly.connection.notify("exit", json!(null));
    let mut abrupt = Editor::main(UNDECLARED);
    abrupt.connection.notify("exit", json!(null));
    for (editor, status) in [(&mut orderly, 0), (&mut abrupt, 1)] {
        let _kept_open = editor.connection.server.stdin.take();
        assert_eq!(editor.connection.server.wait().unwrap().code(), Some(status));
    }
    assert_eq!(orderly.workspace.run("lsp").status, 1, "the end of the input ends the server");
}
