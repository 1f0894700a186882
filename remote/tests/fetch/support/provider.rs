//! A provider for tests: a gRPC server in this process, and a script that announces it as a plugin
//! would. Messages are put together by field number, apart from the definitions under test.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use prost::encoding::encode_varint;

pub(crate) fn field(number: u64, content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_varint(number << 3 | 2, &mut bytes);
    encode_varint(content.as_ref().len() as u64, &mut bytes);
    [&bytes, content.as_ref()].concat()
}

pub(crate) fn message<const N: usize>(number: u64, fields: [Vec<u8>; N]) -> Vec<u8> {
    field(number, fields.concat())
}

pub(crate) fn small(number: u8, value: u8) -> Vec<u8> {
    vec![number << 3, value]
}

/// An entry of a map of schemas, whose block has these fields.
pub(crate) fn schema_entry(number: u64, name: &str, block: &[Vec<u8>]) -> Vec<u8> {
    message(number, [field(1, name), message(2, [field(2, block.concat())])])
}

/// An optional string, as a field of a block.
pub(crate) fn attribute(name: &str, more: &[Vec<u8>]) -> Vec<u8> {
    message(2, [field(1, name), field(2, "\"string\""), small(5, 1), more.concat()])
}

pub(crate) enum Reply {
    Answer(Vec<u8>),
    Silence,
    Crash,
}

type Validator = Arc<dyn Fn(&[u8]) -> Reply + Send + Sync>;

#[derive(Default)]
struct State {
    /// Answers each validation call, given its request.
    validator: Option<Validator>,
    /// By method; `None` never answers.
    answers: BTreeMap<String, Option<Vec<u8>>>,
    calls: Vec<(String, Vec<u8>)>,
}

pub(crate) struct Provider {
    handshake: String,
    state: Arc<Mutex<State>>,
}

impl Provider {
    /// It has one resource type, `demo_thing`, with an attribute `name`.
    pub(crate) fn start(protocol: u8) -> Self {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let handshake = format!("1|{protocol}|tcp|{}|grpc|", listener.local_addr().unwrap());
        let provider = Self { handshake, state: Arc::default() };
        let method = if protocol == 5 { "GetSchema" } else { "GetProviderSchema" };
        provider.answer(method, Some(schema_entry(2, "demo_thing", &[attribute("name", &[])])));

        let state = provider.state.clone();
        listener.set_nonblocking(true).unwrap();
        std::thread::spawn(move || {
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(
                async {
                    let listener = tokio::net::TcpListener::from_std(listener).unwrap();
                    while let Ok((stream, _)) = listener.accept().await {
                        tokio::spawn(serve(stream, protocol, state.clone()));
                    }
                },
            );
        });
        provider
    }

    pub(crate) fn answer(&self, method: &str, answer: Option<Vec<u8>>) {
        self.state.lock().unwrap().answers.insert(method.into(), answer);
    }

    pub(crate) fn validate_with(&self, validator: impl Fn(&[u8]) -> Reply + Send + Sync + 'static) {
        self.state.lock().unwrap().validator = Some(Arc::new(validator));
    }

    /// Each method called, with its request.
    pub(crate) fn calls(&self) -> Vec<(String, Vec<u8>)> {
        self.state.lock().unwrap().calls.clone()
    }

    /// The program. Each run adds a line to `log/runs` with its own id and that of a child.
    pub(crate) fn script(&self, log: &Path) -> String {
        let (log, handshake) = (log.display(), &self.handshake);
        format!(
            "#!/bin/sh\nenv >'{log}/env'\nsleep 600 &\necho $$ $! >>'{log}/runs'\necho '{handshake}'\nwait\n"
        )
    }
}

async fn serve(
    stream: tokio::net::TcpStream,
    protocol: u8,
    state: Arc<Mutex<State>>,
) -> Option<()> {
    stream.set_nodelay(true).ok()?;
    let mut connection = h2::server::handshake(stream).await.ok()?;
    loop {
        let (request, mut respond) = connection.accept().await?.ok()?;
        let state = state.clone();
        tokio::spawn(async move {
            let service = format!("/tfplugin{protocol}.Provider/");
            let method = request.uri().path().strip_prefix(&service)?.to_owned();
            let (mut chunks, mut body) = (request.into_body(), Vec::new());
            while let Some(chunk) = chunks.data().await {
                let chunk = chunk.ok()?;
                chunks.flow_control().release_capacity(chunk.len()).ok()?;
                body.extend(chunk);
            }
            state.lock().unwrap().calls.push((method.clone(), body[5..].to_vec()));
            let validator = state.lock().unwrap().validator.clone();
            let answer =
                match validator.filter(|_| method.starts_with("Validate")).map(|it| it(&body[5..]))
                {
                    Some(Reply::Answer(answer)) => Some(Some(answer)),
                    Some(Reply::Silence) => Some(None),
                    Some(Reply::Crash) => return None,
                    None => state.lock().unwrap().answers.get(&method).cloned(),
                };
            let head = http::Response::builder().header("content-type", "application/grpc");
            let answer = match answer {
                None => {
                    return respond
                        .send_response(head.header("grpc-status", "12").body(()).ok()?, true)
                        .ok()
                        .map(drop);
                }
                Some(None) => std::future::pending().await,
                Some(Some(answer)) => answer,
            };
            let mut body = respond.send_response(head.body(()).ok()?, false).ok()?;
            let frame = [&[0][..], &(answer.len() as u32).to_be_bytes(), &answer].concat();
            body.send_data(Bytes::from(frame), false).ok()?;
            body.send_trailers([("grpc-status".parse().ok()?, 0.into())].into_iter().collect()).ok()
        });
    }
}
