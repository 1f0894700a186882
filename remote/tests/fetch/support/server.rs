//! An https server on loopback, and a proxy to it.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread;

use rcgen::{CertifiedKey, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

/// A name for loopback that, unlike `localhost`, is not exempt from proxies.
pub(crate) const PROXIED_HOST: &str = "registry.localhost";

pub(crate) static CERTIFICATE: LazyLock<CertifiedKey<KeyPair>> = LazyLock::new(|| {
    rcgen::generate_simple_self_signed(["127.0.0.1".into(), PROXIED_HOST.into()]).unwrap()
});

type Gate = Box<dyn Fn(&str) + Send>;

#[derive(Default)]
struct State {
    /// The answers for a path are given in turn, and the last one from then on.
    answers: BTreeMap<String, VecDeque<Vec<u8>>>,
    /// Each path asked for, with its `Authorization`.
    requests: Vec<(String, Option<String>)>,
    /// Called with each path before it is answered.
    gate: Option<Gate>,
}

pub(crate) struct Server {
    pub(crate) port: u16,
    state: Arc<Mutex<State>>,
}

pub(crate) fn answer(status: u16, headers: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "HTTP/1.1 {status} -\r\n{headers}connection: close\r\ncontent-length: {}\r\n\r\n",
        body.len()
    );
    [head.as_bytes(), body].concat()
}

fn listen(serve: impl Fn(TcpStream) -> io::Result<()> + Send + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| _ = serve(stream)));
    port
}

fn tunnel(mut client: TcpStream, port: u16) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port))?;
    let (mut from_client, mut to_server) = (client.try_clone()?, server.try_clone()?);
    thread::spawn(move || io::copy(&mut from_client, &mut to_server));
    io::copy(&mut server, &mut client).map(drop)
}

/// The target of a request, and its `Authorization`.
fn read_request(stream: impl Read) -> io::Result<(String, Option<String>)> {
    let lines =
        BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let lines: Vec<String> = lines.collect();
    let target = lines
        .first()
        .and_then(|line| line.split(' ').nth(1))
        .ok_or(io::ErrorKind::UnexpectedEof)?;
    Ok((
        target.into(),
        lines.iter().find_map(|line| line.strip_prefix("authorization: ")).map(String::from),
    ))
}

impl Server {
    pub(crate) fn start() -> Self {
        let key = CERTIFICATE.signing_key.serialize_der().try_into().unwrap();
        #[allow(deprecated, reason = "ring is the only provider built")]
        let config = ServerConfig::builder().with_no_client_auth();
        let config =
            Arc::new(config.with_single_cert(vec![CERTIFICATE.cert.der().clone()], key).unwrap());
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let port = listen(move |stream| {
            let mut stream =
                StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream);
            let request = read_request(&mut stream)?;
            let mut state = shared.lock().unwrap();
            state.gate.iter().for_each(|gate| gate(&request.0));
            let next = state.answers.get_mut(&request.0).and_then(|queue| {
                if queue.len() > 1 { queue.pop_front() } else { queue.front().cloned() }
            });
            state.requests.push(request);
            stream.write_all(&next.unwrap_or_else(|| answer(404, "", b"")))?;
            stream.conn.send_close_notify();
            stream.flush()
        });
        Self { port, state }
    }

    pub(crate) fn host(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    pub(crate) fn serve(&self, path: &str, body: impl AsRef<[u8]>) {
        self.answer_always(path, answer(200, "", body.as_ref()));
    }

    pub(crate) fn answer_always(&self, path: &str, answer: Vec<u8>) {
        self.state.lock().unwrap().answers.insert(path.into(), [answer].into());
    }

    /// Gives this answer before any that the path already has.
    pub(crate) fn answer_first(&self, path: &str, answer: Vec<u8>) {
        self.state.lock().unwrap().answers.entry(path.into()).or_default().push_front(answer);
    }

    pub(crate) fn before_each_answer(&self, gate: impl Fn(&str) + Send + 'static) {
        self.state.lock().unwrap().gate = Some(Box::new(gate));
    }

    pub(crate) fn requests(&self) -> Vec<(String, Option<String>)> {
        self.state.lock().unwrap().requests.clone()
    }

    pub(crate) fn downloads(&self) -> usize {
        self.requests().iter().filter(|(path, _)| path.ends_with(".zip")).count()
    }

    /// As [`Server::proxy`], with SOCKS 5. It takes only host names, which it logs.
    pub(crate) fn socks_proxy(&self) -> (u16, Arc<Mutex<Vec<String>>>) {
        let (port, log) = (self.port, Arc::new(Mutex::new(Vec::new())));
        let targets = log.clone();
        let own_port = listen(move |mut client| {
            let read = |client: &mut TcpStream, count: u8| {
                let mut bytes = vec![0; count.into()];
                client.read_exact(&mut bytes).map(|()| bytes)
            };
            let methods = read(&mut client, 2)?[1];
            read(&mut client, methods)?;
            client.write_all(&[5, 0])?;
            let [5, 1, 0, 3, length] = read(&mut client, 5)?[..] else { return Ok(()) };
            let name = String::from_utf8(read(&mut client, length)?).unwrap();
            targets.lock().unwrap().push(name);
            read(&mut client, 2)?;
            client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
            tunnel(client, port)
        });
        (own_port, log)
    }

    /// Starts a proxy that tunnels every request to this server. Returns its URL and its log.
    pub(crate) fn proxy(&self) -> (String, Arc<Mutex<Vec<String>>>) {
        let (port, log) = (self.port, Arc::new(Mutex::new(Vec::new())));
        let targets = log.clone();
        let own_port = listen(move |mut client| {
            targets.lock().unwrap().push(read_request(&mut client)?.0);
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            tunnel(client, port)
        });
        (format!("http://127.0.0.1:{own_port}"), log)
    }
}
