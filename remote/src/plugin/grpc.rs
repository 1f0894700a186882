//! As much of gRPC as a plugin needs: unary calls over one HTTP/2 connection.

use std::time::Duration;

use bytes::Bytes;
use h2::client::{ResponseFuture, SendRequest};
use prost::Message;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::Runtime;

use super::launch::Endpoint;
use super::printable;

const LARGEST_ANSWER: usize = 512 << 20;
const WINDOW: u32 = 16 << 20;
/// A flag for compression, then the length.
const PREFIX_BYTES: usize = 5;

#[derive(Debug, thiserror::Error)]
pub(super) enum CallError {
    #[error("it does not implement the call")]
    Unimplemented,
    /// This call failed; another may not.
    #[error("it failed: {0}")]
    Failed(String),
    #[error("it gave no answer within {0:?}")]
    Timeout(Duration),
    #[error("the connection to it broke: {0}")]
    Broken(String),
}

fn broken(error: impl ToString) -> CallError {
    CallError::Broken(error.to_string())
}

/// Any number of threads may call at once.
pub(super) struct Channel {
    requests: SendRequest<Bytes>,
    runtime: Runtime,
    timeout: Duration,
}

impl Channel {
    pub(super) fn connect(endpoint: &Endpoint, timeout: Duration) -> Result<Self, CallError> {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(broken)?;
        let requests = within(&runtime, timeout, async {
            match endpoint {
                Endpoint::Loopback(address) => {
                    let stream = tokio::net::TcpStream::connect(address).await.map_err(broken)?;
                    stream.set_nodelay(true).map_err(broken)?;
                    handshake(stream).await
                }
                #[cfg(unix)]
                Endpoint::Unix(path) => {
                    handshake(tokio::net::UnixStream::connect(path).await.map_err(broken)?).await
                }
                #[cfg(not(unix))]
                Endpoint::Unix(path) => Err(broken(format!("{} is a Unix socket", path.display()))),
            }
        })?;
        runtime.spawn(discard_output(requests.clone()));
        Ok(Self { requests, runtime, timeout })
    }

    pub(super) fn shorten_timeout(&mut self, longest: Duration) {
        self.timeout = self.timeout.min(longest);
    }

    /// `method` is `package.Service/Method`.
    pub(super) fn call<R: Message + Default>(
        &self,
        method: &str,
        request: &impl Message,
    ) -> Result<R, CallError> {
        let answer = within(&self.runtime, self.timeout, async {
            receive(send(self.requests.clone(), method, request).await?).await
        })?;
        let Some((&[0, ..], message)) = answer.split_first_chunk::<PREFIX_BYTES>() else {
            return Err(CallError::Failed("its answer is empty or compressed".into()));
        };
        R::decode(message).map_err(|error| CallError::Failed(error.to_string()))
    }
}

fn within<T>(
    runtime: &Runtime,
    limit: Duration,
    work: impl Future<Output = Result<T, CallError>>,
) -> Result<T, CallError> {
    runtime
        .block_on(async { tokio::time::timeout(limit, work).await })
        .map_err(|_| CallError::Timeout(limit))?
}

async fn handshake(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
) -> Result<SendRequest<Bytes>, CallError> {
    let mut builder = h2::client::Builder::new();
    builder.initial_window_size(WINDOW).initial_connection_window_size(WINDOW);
    let (requests, connection) = builder.handshake(stream).await.map_err(broken)?;
    tokio::spawn(connection);
    Ok(requests)
}

async fn send(
    requests: SendRequest<Bytes>,
    method: &str,
    message: &impl Message,
) -> Result<ResponseFuture, CallError> {
    let length = u32::try_from(message.encoded_len()).map_err(broken)?;
    let frame = [&[0][..], &length.to_be_bytes(), &message.encode_to_vec()].concat();
    let request = http::Request::post(format!("http://plugin/{method}"))
        .header("content-type", "application/grpc")
        .header("te", "trailers")
        .body(())
        .map_err(broken)?;
    let (response, mut body) =
        requests.ready().await.map_err(broken)?.send_request(request, false).map_err(broken)?;
    // A server may answer before it has read the request; the answer tells what happened.
    _ = body.send_data(frame.into(), true);
    Ok(response)
}

async fn receive(response: ResponseFuture) -> Result<Vec<u8>, CallError> {
    let (head, mut body) = response.await.map_err(broken)?.into_parts();
    // A call that fails at once has its status in the headers.
    check_status(&head.headers)?;
    let mut answer = Vec::new();
    while let Some(chunk) = body.data().await {
        let chunk = chunk.map_err(broken)?;
        body.flow_control().release_capacity(chunk.len()).map_err(broken)?;
        answer.extend_from_slice(&chunk);
        if answer.len() > LARGEST_ANSWER {
            return Err(CallError::Failed("its answer is too large".into()));
        }
    }
    check_status(&body.trailers().await.map_err(broken)?.unwrap_or_default())?;
    Ok(answer)
}

fn check_status(headers: &http::HeaderMap) -> Result<(), CallError> {
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
    match text("grpc-status") {
        None | Some("0") => Ok(()),
        Some("12") => Err(CallError::Unimplemented),
        Some(code) => Err(CallError::Failed(printable(text("grpc-message").unwrap_or(code)))),
    }
}

/// Once it serves, a plugin sends what it prints down this stream, and blocks if nobody reads it.
async fn discard_output(requests: SendRequest<Bytes>) -> Option<()> {
    let response = send(requests, "plugin.GRPCStdio/StreamStdio", &()).await.ok()?;
    let mut body = response.await.ok()?.into_body();
    loop {
        let chunk = body.data().await?.ok()?;
        body.flow_control().release_capacity(chunk.len()).ok()?;
    }
}
