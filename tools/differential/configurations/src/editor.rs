//! A small client of tfhint's language server. The generated files are ASCII.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::Result;
use crate::folder::Folder;
use crate::generate::Files;

pub(crate) struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    root: String,
    /// Everything that the server has sent.
    pub(crate) transcript: String,
}

impl Editor {
    pub(crate) fn start(folder: &Folder<'_>) -> Result<Self> {
        let mut command = folder.tfhint_command("lsp");
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("no pipes")?;
        let root = format!("file://{}/", folder.path("").canonicalize()?.display());
        let (output, transcript) = (BufReader::new(output), String::new());
        let mut editor = Self { server, input, output, root, transcript };
        editor.ask("initialize", json!({ "rootUri": editor.root, "capabilities": {} }))?;
        editor.send(json!({ "method": "initialized", "params": {} }))?;
        Ok(editor)
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({ "uri": format!("{}{name}", self.root) })
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) -> Result<()> {
        let uri = &self.document(name)["uri"];
        let document = json!({ "uri": uri, "languageId": "terraform", "version": 1, "text": text });
        self.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        )
    }

    /// The parameters that name an offset in a file.
    pub(crate) fn place(&self, name: &str, text: &str, offset: usize) -> Value {
        let before = &text[..offset];
        let column = offset - before.rfind('\n').map_or(0, |end| end + 1);
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        json!({ "textDocument": self.document(name), "position": position })
    }

    /// The whole answer, with its `result` or its `error`.
    pub(crate) fn ask(&mut self, method: &str, parameters: Value) -> Result<Value> {
        self.send(json!({ "id": 1, "method": method, "params": parameters }))?;
        loop {
            let message = self.receive()?;
            if message["method"].is_null() {
                return Ok(message);
            }
            if !message["id"].is_null() {
                self.send(json!({ "id": message["id"], "result": null }))?;
            }
        }
    }

    /// Makes the changes of a workspace edit in `files`.
    pub(crate) fn apply(&self, edit: &Value, files: &mut Files) -> Result<()> {
        for (uri, edits) in edit["changes"].as_object().ok_or("an edit without changes")? {
            let name = uri.strip_prefix(&self.root).ok_or("an edit outside the tree")?;
            let text = files.entry(name.to_owned()).or_default();
            let ends = text.match_indices('\n').map(|(at, _)| at + 1);
            let starts: Vec<_> = std::iter::once(0).chain(ends).collect();
            let offset = |position: &Value| {
                let number = |name: &str| usize::try_from(position[name].as_u64()?).ok();
                Some(starts.get(number("line")?)? + number("character")?)
            };
            let replacement = |edit: &Value| {
                let (start, end) =
                    (offset(&edit["range"]["start"])?, offset(&edit["range"]["end"])?);
                Some((start, end, edit["newText"].as_str()?.to_owned()))
            };
            let all: Option<Vec<_>> =
                edits.as_array().into_iter().flatten().map(replacement).collect();
            let mut all = all.ok_or("a malformed edit")?;
            all.sort_by_key(|(start, end, _)| (*start, *end));
            all.into_iter()
                .rev()
                .for_each(|(start, end, new)| text.replace_range(start..end, &new));
        }
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        Ok(write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let mut length = None;
        loop {
            let mut header = String::new();
            self.output.read_line(&mut header)?;
            match header.trim().split_once(": ") {
                Some(("Content-Length", value)) => length = Some(value.parse()?),
                Some(_) => {}
                None => break,
            }
        }
        let mut body = vec![0; length.ok_or("the language server has ended")?];
        self.output.read_exact(&mut body)?;
        self.transcript += &String::from_utf8_lossy(&body);
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
