//! As much of an editor as the tests need: buffers, diagnostics, and the applying of edits.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::{Value, json};

use crate::connection::{Connection, uri};
use crate::workspace::Workspace;

/// In a text to look for, where the cursor is.
const CURSOR: char = '‸';

pub(crate) struct Editor {
    pub(crate) connection: Connection,
    pub(crate) workspace: Workspace,
    /// What the server offers.
    pub(crate) capabilities: Value,
    /// By file name: the version and the text.
    buffers: BTreeMap<String, (u64, String)>,
    /// By URI: the last `publishDiagnostics`.
    pub(crate) published: BTreeMap<String, Value>,
    /// The messages that no test has asked for yet.
    pub(crate) unclaimed: Vec<Value>,
}

/// The provider `demo`, with one resource type, one data source and one function.
pub(crate) fn demo_schema() -> String {
    let port = json!({"type": "number", "required": true});
    let rule = json!({"nesting_mode": "list", "block": {"attributes": {"port": port}}});
    let attributes = json!({
        "id": {"type": "string", "computed": true, "description": "Given by the cloud."},
        "name": {"type": "string", "required": true, "description": "What it is called."},
        "size": {"type": "number", "required": true},
        "label": {"type": "string", "optional": true, "deprecated": true},
    });
    let thing =
        json!({"description": "A thing.", "attributes": attributes, "block_types": {"rule": rule}});
    let provider = json!({
        "resource_schemas": {"demo_thing": {"block": thing}},
        "data_source_schemas": {"demo_zone": {"block": {}}},
        "functions": {"shout": {
            "summary": "Louder.",
            "return_type": "string",
            "parameters": [{"name": "text", "type": "string"}],
        }},
    });
    let schemas = json!({"registry.terraform.io/hashicorp/demo": provider});
    json!({"format_version": "1.0", "provider_schemas": schemas}).to_string()
}

pub(crate) fn cache_demo_schema(workspace: &Workspace) {
    let run = workspace
        .run_with_input("schema import - --provider-version hashicorp/demo=1.0.0", &demo_schema());
    assert_eq!(run.status, 0, "{}", run.stderr);
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// One field of each item.
pub(crate) fn texts<'v>(list: &'v Value, field: &str) -> Vec<&'v str> {
    items(list).iter().map(|item| item[field].as_str().expect("a string")).collect()
}

impl Editor {
    /// With the schema of `demo` at hand, and the first file open.
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let workspace = Workspace::with(files);
        cache_demo_schema(&workspace);
        let capabilities = json!({
            "textDocument": {
                "completion": {"completionItem": {"snippetSupport": true}},
                "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            },
            "workspace": {"workspaceEdit": {"documentChanges": true, "resourceOperations": ["create"]}},
        });
        let mut editor = Self::start(workspace, &[""], capabilities);
        editor.open(files[0].0);
        editor
    }

    pub(crate) fn main(text: &str) -> Self {
        Self::with(&[("main.tf", text)])
    }

    pub(crate) fn start(workspace: Workspace, folders: &[&str], capabilities: Value) -> Self {
        let connection = Connection::start(workspace.command("lsp"));
        let (buffers, published, unclaimed) = <_>::default();
        let mut editor = Self {
            connection,
            workspace,
            capabilities: Value::Null,
            buffers,
            published,
            unclaimed,
        };
        let folders: Vec<_> =
            folders.iter().map(|name| json!({"uri": editor.uri(name), "name": name})).collect();
        let params =
            json!({"capabilities": capabilities, "workspaceFolders": folders, "trace": "messages"});
        editor.capabilities = editor.request("initialize", params)["capabilities"].take();
        editor.connection.notify("initialized", json!({}));
        editor
    }

    /// A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.into() } else { uri(&self.workspace.path(name)) }
    }

    pub(crate) fn name(&self, uri: &Value) -> String {
        uri.as_str()
            .and_then(|uri| uri.strip_prefix(&self.uri("")))
            .expect("a file of the workspace")
            .into()
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    /// The buffer, or else the file.
    pub(crate) fn text(&self, name: &str) -> String {
        self.buffers.get(name).map_or_else(|| self.workspace.read(name), |buffer| buffer.1.clone())
    }

    pub(crate) fn open(&mut self, name: &str) {
        self.open_with(name, &self.workspace.read(name));
    }

    pub(crate) fn open_with(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), (1, text.into()));
        let document =
            json!({"uri": self.uri(name), "languageId": "terraform", "version": 1, "text": text});
        self.connection.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.connection.notify("textDocument/didClose", self.document(name));
    }

    pub(crate) fn splice(&mut self, name: &str, bytes: Range<usize>, new: &str) {
        let (uri, old) = (self.uri(name), self.text(name));
        let range = json!({"start": self.position(&old, bytes.start), "end": self.position(&old, bytes.end)});
        let (version, text) = self.buffers.get_mut(name).expect("an open file");
        text.replace_range(bytes, new);
        *version += 1;
        let params = json!({
            "textDocument": {"uri": uri, "version": version},
            "contentChanges": [{"range": range, "text": new}],
        });
        self.connection.notify("textDocument/didChange", params);
    }

    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).expect("the text is there");
        self.splice(name, start..start + old.len(), new);
    }

    /// Tells the server of a change on disk.
    pub(crate) fn report_change(&mut self, name: &str) {
        let kind = if self.workspace.path(name).exists() { 2 } else { 3 };
        let changes = json!({"changes": [{"uri": self.uri(name), "type": kind}]});
        self.connection.notify("workspace/didChangeWatchedFiles", changes);
    }

    pub(crate) fn position(&self, text: &str, offset: usize) -> Value {
        let line = text[..offset].rsplit('\n').next().unwrap_or_default();
        let counts_bytes = self.capabilities["positionEncoding"] == "utf-8";
        let character = if counts_bytes { line.len() } else { line.encode_utf16().count() };
        json!({"line": text[..offset].matches('\n').count(), "character": character})
    }

    pub(crate) fn offset(&self, text: &str, position: &Value) -> usize {
        let mut offsets = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
        offsets
            .find(|&offset| self.position(text, offset) == *position)
            .expect("a position in the text")
    }

    pub(crate) fn slice(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[self.offset(&text, &range["start"])..self.offset(&text, &range["end"])].into()
    }

    /// The parameters for the place where `marked` has its cursor, or else starts.
    pub(crate) fn place(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let start = text
            .find(&marked.replace(CURSOR, ""))
            .unwrap_or_else(|| panic!("no `{marked}` in {name}"));
        let mut params = self.document(name);
        params["position"] = self.position(&text, start + marked.find(CURSOR).unwrap_or(0));
        params
    }

    pub(crate) fn at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.place(name, marked))
    }

    /// Replaces all of `main.tf`, and asks at the cursor.
    pub(crate) fn typing(&mut self, method: &str, marked: &str) -> Value {
        self.typing_in(method, "main.tf", marked)
    }

    pub(crate) fn typing_in(&mut self, method: &str, name: &str, marked: &str) -> Value {
        if !self.buffers.contains_key(name) {
            self.open_with(name, "");
        }
        self.splice(name, 0..self.text(name).len(), &marked.replace(CURSOR, ""));
        self.at(method, name, marked)
    }

    /// What the server says it did, until it has nothing left to do.
    pub(crate) fn work_until_rest(&mut self) -> Vec<String> {
        let next = || self.hear("$/logTrace")["message"].as_str().map(String::from);
        std::iter::from_fn(next).take_while(|message| message != "All is checked.").collect()
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.response(method, params);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    pub(crate) fn response(&mut self, method: &str, params: Value) -> Value {
        let id = self.connection.ask(method, params);
        self.claim(|message| message["id"] == id && message["method"].is_null())
    }

    /// Reads one message, and agrees to it if it is a request.
    pub(crate) fn receive(&mut self) {
        let message = self.connection.receive();
        if let Some(method) = message["method"].as_str() {
            let params = &message["params"];
            if method == "textDocument/publishDiagnostics" {
                self.published
                    .insert(params["uri"].as_str().expect("a URI").into(), params.clone());
            } else if !message["id"].is_null() {
                let result = (method == "workspace/applyEdit").then(|| json!({"applied": true}));
                self.connection.send(json!({"id": message["id"], "result": result}));
            }
        }
        self.unclaimed.push(message);
    }

    /// The first message that fits, also if it came earlier: answers and notifications may
    /// overtake each other.
    pub(crate) fn claim(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        loop {
            match self.unclaimed.iter().position(&fits) {
                Some(position) => return self.unclaimed.remove(position),
                None => self.receive(),
            }
        }
    }

    /// The parameters of the first such message.
    pub(crate) fn hear(&mut self, method: &str) -> Value {
        self.claim(|message| message["method"] == method)["params"].take()
    }

    /// Those that were pushed for the buffer as it is now.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        while self.published.get(&uri).is_none_or(|last| last["version"] != self.buffers[name].0) {
            self.receive();
        }
        self.published[&uri]["diagnostics"].clone()
    }

    /// Waits until the diagnostics of a file have these rules.
    pub(crate) fn expect(&mut self, name: &str, rules: &[&str]) {
        loop {
            let last =
                self.published.get(&self.uri(name)).map(|last| texts(&last["diagnostics"], "code"));
            if last.as_deref() == Some(rules) {
                return;
            }
            println!("{name} has {last:?}; waiting for {rules:?}");
            self.receive();
        }
    }

    /// Applies a `WorkspaceEdit` to buffers, which it opens as needed.
    pub(crate) fn apply(&mut self, edit: &Value) {
        for change in items(&edit["documentChanges"]) {
            if change["kind"] == "create" {
                self.open_with(&self.name(&change["uri"]), "");
                continue;
            }
            let (name, version) =
                (self.name(&change["textDocument"]["uri"]), &change["textDocument"]["version"]);
            assert!(version.is_null() || *version == self.buffers[&name].0, "the edit is outdated");
            self.apply_to(&name, &change["edits"]);
        }
    }

    pub(crate) fn apply_to(&mut self, name: &str, edits: &Value) {
        if !self.buffers.contains_key(name) {
            self.open(name);
        }
        let text = self.text(name);
        for edit in items(edits).iter().rev() {
            let bytes = self.offset(&text, &edit["range"]["start"])
                ..self.offset(&text, &edit["range"]["end"]);
            self.splice(name, bytes, edit["newText"].as_str().expect("a string"));
        }
    }

    pub(crate) fn save_all(&self) {
        self.buffers.iter().for_each(|(name, (_, text))| self.workspace.write(name, text));
    }
}
