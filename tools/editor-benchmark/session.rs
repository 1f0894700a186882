//! A language server with one file open.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::connection::{Connection, framed, uri};
use crate::timing::Outcome;

pub(crate) struct Server {
    pub(crate) name: &'static str,
    pub(crate) program: PathBuf,
    subcommand: &'static str,
}

impl Server {
    pub(crate) fn new(
        name: &'static str,
        program: &Path,
        subcommand: &'static str,
    ) -> Outcome<Self> {
        let program =
            program.canonicalize().map_err(|it| format!("{}: {it}", program.display()))?;
        Ok(Self { name, program, subcommand })
    }
}

#[derive(Clone)]
pub(crate) struct Work {
    pub(crate) workspace: PathBuf,
    pub(crate) uri: String,
    pub(crate) text: String,
}

impl Work {
    pub(crate) fn read(workspace: &Path, file: &Path) -> Outcome<Self> {
        let (workspace, file) = (workspace.canonicalize()?, file.canonicalize()?);
        Ok(Self { workspace, uri: uri(&file), text: std::fs::read_to_string(&file)? })
    }

    /// The number of the first line that is `wanted`.
    pub(crate) fn line(&self, wanted: &str) -> Outcome<usize> {
        let found = self.text.lines().position(|line| line == wanted);
        found.ok_or_else(|| format!("the file has no line `{wanted}`").into())
    }
}

pub(crate) struct Session {
    pub(crate) connection: Connection,
    /// Just before the server was.
    pub(crate) started: Instant,
    uri: String,
    version: usize,
}

impl Session {
    pub(crate) fn open(server: &Server, work: &Work, trace: &str) -> Self {
        let document =
            json!({"uri": work.uri, "languageId": "terraform", "version": 0, "text": work.text});
        let params = json!({"textDocument": document});
        let opening = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": params});
        let opening = framed(&opening.to_string());
        let mut command = Command::new(&server.program);
        command.arg(server.subcommand).env("CHECKPOINT_DISABLE", "1").stderr(Stdio::null());
        let (uri, started) = (work.uri.clone(), Instant::now());
        let mut session = Self { connection: Connection::start(command), started, uri, version: 0 };
        let root = crate::connection::uri(&work.workspace);
        session.request("initialize", json!({"capabilities": {}, "rootUri": root, "trace": trace}));
        session.connection.notify("initialized", json!({}));
        session.connection.write(opening.as_bytes());
        session
    }

    pub(crate) fn wait_for(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.connection.receive();
            if fits(&message) {
                return message;
            }
        }
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.connection.ask(method, params);
        self.wait_for(|message| message["id"] == id && message["method"].is_null())["result"].take()
    }

    /// The next that are published for the open file as it is now.
    pub(crate) fn diagnostics(&mut self) -> Value {
        let (uri, version) = (self.uri.clone(), self.version);
        let mut published = self.wait_for(|message| {
            let params = &message["params"];
            // Servers differ in what they escape.
            let is_own = |other: &str| percent_decode_str(other).eq(percent_decode_str(&uri));
            params["uri"].as_str().is_some_and(is_own)
                && (params["version"] == version || params["version"].is_null())
        });
        published["params"]["diagnostics"].take()
    }

    pub(crate) fn change(&mut self, line: usize, columns: Range<usize>, text: &str) {
        self.version += 1;
        let at = |character| json!({"line": line, "character": character});
        let range = json!({"start": at(columns.start), "end": at(columns.end)});
        let params = json!({
            "textDocument": {"uri": self.uri, "version": self.version},
            "contentChanges": [{"range": range, "text": text}],
        });
        self.connection.notify("textDocument/didChange", params);
    }
}
