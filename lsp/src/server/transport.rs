//! Messages over standard input and output.
//!
//! The framework's own loop ends at the first malformed message, and does not promise to start
//! handlers in order. This one answers with an error and goes on, and starts them in order.

use std::future::poll_fn;
use std::io::{self, BufRead, Read, Write};
use std::thread::{self, JoinHandle};

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower_lsp_server::LspService;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use super::backend::Backend;
use super::worker::Queue;
use crate::protocol::outbox::Letters;
use crate::protocol::uris::escape_uris;

const LENGTH_HEADER: &str = "content-length:";

/// The thread's result is whether `shutdown` was received.
pub(crate) fn start(queue: Queue, letters: Letters) -> io::Result<JoinHandle<bool>> {
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let (received, bodies) = mpsc::unbounded_channel();
    let (output, to_write) = std::sync::mpsc::channel::<Vec<u8>>();
    // Never joined: an editor may keep the input open after `exit`.
    thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while read_body(&mut input).is_some_and(|body| received.send(body).is_ok()) {}
    })?;
    let writer = thread::Builder::new().spawn(move || {
        to_write.iter().try_for_each(|body| {
            let mut out = io::stdout().lock();
            write!(out, "Content-Length: {}\r\n\r\n", body.len())?;
            out.write_all(&body)?;
            out.flush()
        })
    })?;
    thread::Builder::new().spawn(move || {
        let was_shut_down = runtime.block_on(converse(&queue, letters, bodies, Output(output)));
        drop(runtime);
        queue.stop();
        // A failure to write means that the editor is gone.
        let _ = writer.join();
        was_shut_down
    })
}

#[derive(Clone)]
struct Output(std::sync::mpsc::Sender<Vec<u8>>);

impl Output {
    fn send(&self, message: Option<impl Serialize>) {
        if let Some(Ok(body)) = message.map(|message| serde_json::to_vec(&message)) {
            let _ = self.0.send(body);
        }
    }
}

async fn converse(
    queue: &Queue,
    letters: Letters,
    mut bodies: mpsc::UnboundedReceiver<Vec<u8>>,
    output: Output,
) -> bool {
    let (mut service, socket) = LspService::new(|client| {
        tokio::spawn(letters.deliver(client));
        Backend(queue.clone())
    });
    let (mut to_client, mut from_client) = socket.split();
    let forward = output.clone();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            forward.send(Some(request));
        }
    });

    let (mut handlers, mut was_shut_down) = (JoinSet::new(), false);
    while let Some(body) = bodies.recv().await {
        let request = match decode(&body) {
            Message::Request(request) => request,
            Message::Response(response) => {
                let _ = from_client.send(response).await;
                continue;
            }
            Message::Malformed(answer) => {
                output.send(Some(answer));
                continue;
            }
        };
        was_shut_down |= request.method() == "shutdown";
        if request.method() == "exit" || poll_fn(|cx| service.poll_ready(cx)).await.is_err() {
            break;
        }
        let is_first = request.method() == "initialize";
        let (handling, output) = (service.call(request), output.clone());
        let mut handler = Box::pin(async move { output.send(handling.await.ok().flatten()) });
        if is_first {
            handler.await;
        // The first poll puts the handler's job in the queue, before the next message is looked at.
        } else if (&mut handler).now_or_never().is_none() {
            handlers.spawn(handler);
        }
        while handlers.try_join_next().is_some() {}
    }
    if was_shut_down {
        while handlers.join_next().await.is_some() {}
    }
    was_shut_down
}

enum Message {
    Request(Request),
    Response(Response),
    /// An invalid message, with the error response to send.
    Malformed(Response),
}

fn decode(body: &[u8]) -> Message {
    let Ok(mut message) = serde_json::from_slice::<Value>(body) else {
        return Message::Malformed(Response::from_error(Id::Null, Error::parse_error()));
    };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    // Some editors send empty parameters where the protocol has none.
    if matches!(message["method"].as_str(), Some("shutdown" | "exit")) {
        message.as_object_mut().map(|fields| fields.remove("params"));
    }
    escape_uris(&mut message);
    let decoded = if message.get("method").is_some() {
        serde_json::from_value(message).map(Message::Request)
    } else {
        serde_json::from_value(message).map(Message::Response)
    };
    decoded.unwrap_or_else(|_| {
        Message::Malformed(Response::from_error(id.unwrap_or(Id::Null), Error::invalid_request()))
    })
}

/// `None` at the end of the input. Whatever comes before a valid length header is passed over.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, digits)) = line.rsplit_once(LENGTH_HEADER) {
            length = digits.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            return input.take(length).read_to_end(&mut body).ok().map(|_| body);
        }
    }
}
