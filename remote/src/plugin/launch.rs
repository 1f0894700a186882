//! Starts a plugin and reads the line in which it says where it listens.

use std::io::{self, BufRead, BufReader, Read};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use tfhint_providers::Environment;

use super::printable;
use crate::cleanup::Process;

/// Not a secret: it tells a plugin that it was not started by hand.
const MAGIC_COOKIE: &str = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";
/// All that a plugin sees of the user's environment.
const INHERITED: [&str; 2] = ["PATH", "SystemRoot"];
/// These point at an empty folder, so that no credentials file is found by its usual name.
const REDIRECTED: [&str; 8] = [
    "HOME",
    "USERPROFILE",
    "APPDATA",
    "LOCALAPPDATA",
    "TMPDIR",
    "TMP",
    "TEMP",
    "PLUGIN_UNIX_SOCKET_DIR",
];
const LONGEST_OUTPUT: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    V5,
    V6,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Endpoint {
    Unix(PathBuf),
    Loopback(SocketAddr),
}

pub(super) fn command(program: &Path, home: &Path, environment: &Environment) -> Command {
    let mut command = Command::new(program);
    command.env_clear();
    command.envs(INHERITED.iter().filter_map(|name| Some((name, environment.get(name)?))));
    command.envs(REDIRECTED.map(|name| (name, home)));
    command.envs([
        ("TF_PLUGIN_MAGIC_COOKIE", MAGIC_COOKIE),
        ("PLUGIN_PROTOCOL_VERSIONS", "6,5"),
        ("PLUGIN_MIN_PORT", "10000"),
        ("PLUGIN_MAX_PORT", "25000"),
        ("TF_LOG_SDK", "off"),
        // A large provider otherwise spends much of its time collecting garbage.
        ("GOGC", "300"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
    ]);
    command
}

pub(super) fn launch(
    mut command: Command,
    timeout: Duration,
) -> Result<(Process, Protocol, Endpoint), String> {
    let (process, output, errors) =
        spawn(&mut command).map_err(|error| format!("it cannot be started: {error}"))?;
    let (output, errors) = (first_line(output), first_line(errors));
    match output.recv_timeout(timeout) {
        Ok(line) if !line.is_empty() => {
            let (protocol, endpoint) = parse_handshake(&line)?;
            Ok((process, protocol, endpoint))
        }
        Err(RecvTimeoutError::Timeout) => Err(format!("it did not start within {timeout:?}")),
        _ => {
            drop(process);
            let said = errors.recv_timeout(Duration::from_secs(1)).unwrap_or_default();
            let separator = if said.is_empty() { "" } else { ": " };
            Err(format!("it ended before it was ready{separator}{said}"))
        }
    }
}

/// A program just unpacked is busy while a child that another thread is starting still has it open.
fn spawn(command: &mut Command) -> io::Result<(Process, impl Read + use<>, impl Read + use<>)> {
    for _ in 0..50 {
        match Process::spawn(command) {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                thread::sleep(Duration::from_millis(20))
            }
            outcome => return outcome,
        }
    }
    Process::spawn(command)
}

/// The rest is read and dropped, so that the plugin never blocks on a full pipe.
fn first_line(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let (mut pipe, mut line) = (BufReader::new(pipe), Vec::new());
        _ = pipe.by_ref().take(LONGEST_OUTPUT).read_until(b'\n', &mut line);
        _ = sender.send(printable(String::from_utf8_lossy(&line).trim()));
        _ = io::copy(&mut pipe, &mut io::sink());
    });
    receiver
}

fn parse_handshake(line: &str) -> Result<(Protocol, Endpoint), String> {
    let fields: Vec<&str> = line.split('|').collect();
    let ["1", version, network, address, ref rest @ ..] = fields[..] else {
        return Err(format!("it is not a Terraform plugin; it printed `{line}`"));
    };
    let protocol = match (version, rest.first()) {
        ("5", Some(&"grpc")) => Protocol::V5,
        ("6", Some(&"grpc")) => Protocol::V6,
        _ => {
            return Err(format!(
                "it speaks plugin protocol {version}, and tfhint only 5 and 6 over gRPC"
            ));
        }
    };
    match (network, address.parse::<SocketAddr>()) {
        ("unix", _) => Ok((protocol, Endpoint::Unix(address.into()))),
        ("tcp", Ok(address)) if address.ip().is_loopback() => {
            Ok((protocol, Endpoint::Loopback(address)))
        }
        _ => Err(format!("it listens on `{address}`, which is not on this machine")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_a_handshake() {
        assert_eq!(
            parse_handshake("1|6|unix|plugin1|grpc|"),
            Ok((Protocol::V6, Endpoint::Unix("plugin1".into())))
        );
        for (line, reason) in [
            ("1|4|unix|plugin1|netrpc", "protocol 4"),
            ("1|5|unix|plugin1", "over gRPC"),
            ("1|5|tcp|192.0.2.1:1|grpc", "not on this machine"),
            ("usage: provider", "not a Terraform plugin"),
        ] {
            assert!(parse_handshake(line).unwrap_err().contains(reason), "{line}");
        }
    }
}
