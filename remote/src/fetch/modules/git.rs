//! Gets one commit of a repository with the user's `git`.
//!
//! Nothing is checked out. The commit is fetched into an empty bare repository and read from there
//! as an archive, so no hook, filter or submodule command can run.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use base64::Engine;
use tfhint_providers::{Environment, ModuleCache};

use super::error::ModuleError;
use super::unpack::{Fetched, LARGEST_MODULE, Unpacker, too_large};
use crate::cleanup::Process;

const SCHEMES: [&str; 7] = ["https", "http", "ssh", "git+ssh", "ssh+git", "git", "file"];
const LONGEST_RUN: Duration = Duration::from_secs(10 * 60);
const BETWEEN_SIZE_CHECKS: Duration = Duration::from_millis(500);
const LONGEST_DRAIN: Duration = Duration::from_secs(5);
const LONGEST_COMPLAINT: u64 = 64 << 10;

/// These override the repository's own attributes, so that the archive holds the stored bytes.
const ATTRIBUTES: &str =
    "* -filter -text -eol -ident -working-tree-encoding -export-ignore -export-subst\n";

/// A Git hook that runs tfhint sets these, and they would point at the user's repository.
const REPOSITORY_VARIABLES: [&str; 10] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_SHALLOW_FILE",
    "GIT_GRAFT_FILE",
    "GIT_NAMESPACE",
    "GIT_QUARANTINE_PATH",
];

/// Words of Git and SSH for a login that a prompt might have supplied.
const NEEDS_PROMPT: [&str; 4] = [
    "terminal prompts disabled",
    "Permission denied",
    "Host key verification",
    "Authentication failed",
];

/// Words of Git for a revision that a shallow fetch cannot get.
const NEEDS_HISTORY: [&str; 4] =
    ["dumb http", "not our ref", "unadvertised", "does not support shallow"];

pub(super) struct Git<'a> {
    environment: &'a Environment,
    has_terminal: bool,
    /// Held while Git may ask the user something.
    terminal: Mutex<()>,
    /// The user's `GIT_SSH_COMMAND` or `core.sshCommand`.
    ssh_command: OnceLock<Option<String>>,
}

/// A bare repository in a scratch folder.
struct Repository<'g> {
    git: &'g Git<'g>,
    scratch: &'g Path,
    url: &'g str,
    key_file: Option<PathBuf>,
}

impl<'a> Git<'a> {
    pub(super) fn new(environment: &'a Environment, has_terminal: bool) -> Self {
        Self { environment, has_terminal, terminal: Mutex::default(), ssh_command: OnceLock::new() }
    }

    /// Unpacks a commit in `scratch`. Without a `revision`, it is that of the default branch.
    pub(super) fn fetch(
        &self,
        url: &str,
        revision: Option<&str>,
        ssh_key: Option<&str>,
        scratch: &Path,
    ) -> Result<Fetched, ModuleError> {
        check_url(url)?;
        revision.into_iter().try_for_each(check_revision)?;
        let key_file = ssh_key.map(|key| write_key(key, scratch)).transpose()?;
        let repository = Repository { git: self, scratch, url, key_file };
        repository.run(&["init", "--quiet", "--bare", "--template="])?;
        fs::create_dir_all(repository.folder().join("info"))?;
        fs::write(repository.folder().join("info/attributes"), ATTRIBUTES)?;
        let (commit, is_pinned) = repository.get(revision.unwrap_or("HEAD"))?;

        repository.run(&["archive", "--format=tar", "--output=archive", &commit])?;
        let mut unpacker = Unpacker::new(ModuleCache::staged_files(scratch))?;
        unpacker.tar(BufReader::new(File::open(scratch.join("archive"))?))?;
        let mut left_out = unpacker.empty_folders();
        left_out.extend(unpacker.finish()?);
        Ok(Fetched { revision: commit, is_pinned, left_out })
    }
}

impl Repository<'_> {
    fn folder(&self) -> PathBuf {
        self.scratch.join("repository")
    }

    /// The commit that `revision` names, and whether it always will.
    fn get(&self, revision: &str) -> Result<(String, bool), ModuleError> {
        let is_hash = revision.len() >= 4 && revision.bytes().all(|byte| byte.is_ascii_hexdigit());
        let name = without_remote(revision);
        match self.download(&["--depth=1", "--no-tags"], &[name]) {
            Ok(()) => {
                // Git describes what it fetched as "tag 'v1' of …" or "branch 'main' of …".
                let record = fs::read_to_string(self.folder().join("FETCH_HEAD"))?;
                let is_tag = record.split('\t').nth(2).is_some_and(|it| it.starts_with("tag '"));
                let commit = self.commit("FETCH_HEAD")?;
                let is_pinned = is_tag || commit.eq_ignore_ascii_case(revision);
                return Ok((commit, is_pinned));
            }
            Err(ModuleError::Git(complaint))
                if NEEDS_HISTORY.iter().any(|words| complaint.contains(words))
                    || is_hash && complaint.contains("couldn't find remote ref") => {}
            Err(other) => return Err(other),
        }
        let everything = ["refs/heads/*:refs/branches/*", "refs/tags/*:refs/tags/*"];
        self.download(
            &[],
            if name == "HEAD" { &["HEAD:refs/branches/HEAD"] } else { &everything },
        )?;
        let meanings = [("refs/tags/", true), ("refs/branches/", false), ("", true)];
        let found = meanings.into_iter().find_map(|(prefix, is_pinned)| {
            Some((self.commit(&format!("{prefix}{name}")).ok()?, is_pinned))
        });
        found.ok_or_else(|| {
            ModuleError::Git("the repository has no such branch, tag or commit".into())
        })
    }

    fn commit(&self, name: &str) -> Result<String, ModuleError> {
        let printed = self.run(&["rev-parse", "--verify", &format!("{name}^{{commit}}")])?;
        Ok(printed.trim().into())
    }

    /// Tries without prompts first, so that only the downloads that need one wait for each other.
    fn download(&self, options: &[&str], references: &[&str]) -> Result<(), ModuleError> {
        let start = ["fetch", "--quiet", "--no-recurse-submodules"];
        let arguments = [&start, options, &["--", self.url], references].concat();
        match self.run(&arguments) {
            Err(ModuleError::Git(complaint))
                if self.git.has_terminal
                    && NEEDS_PROMPT.iter().any(|it| complaint.contains(it)) =>
            {
                let _alone = self.git.terminal.lock().unwrap_or_else(PoisonError::into_inner);
                let mut command = self.command(&arguments, true);
                let ended = command.stdin(Stdio::null()).output().map_err(not_started)?;
                if ended.status.success() { Ok(()) } else { Err(self.failure(&ended.stderr)) }
            }
            outcome => outcome.map(drop),
        }
    }

    /// Returns what Git prints. It is stopped if it takes too long or writes too much.
    fn run(&self, arguments: &[&str]) -> Result<String, ModuleError> {
        let (process, output, errors) =
            Process::spawn(&mut self.command(arguments, false)).map_err(not_started)?;
        let (output, errors, started) = (collect(output), collect(errors), Instant::now());
        let is_success = loop {
            match process.wait(BETWEEN_SIZE_CHECKS)? {
                Some(status) => break status.success(),
                None if size_of(self.scratch) > 2 * LARGEST_MODULE => return Err(too_large()),
                None if started.elapsed() > LONGEST_RUN => {
                    return Err(ModuleError::Git("it did not end within ten minutes".into()));
                }
                None => {}
            }
        };
        // A program that Git left running, such as a shared SSH connection, may hold a pipe open.
        let text = |pipe: mpsc::Receiver<Vec<u8>>| {
            std::iter::from_fn(|| pipe.recv_timeout(LONGEST_DRAIN).ok())
                .flatten()
                .collect::<Vec<_>>()
        };
        if is_success {
            Ok(String::from_utf8_lossy(&text(output)).into())
        } else {
            Err(self.failure(&text(errors)))
        }
    }

    fn command(&self, arguments: &[&str], may_prompt: bool) -> Command {
        let mut command = Command::new("git");
        command.env_clear().envs(self.git.environment.texts()).current_dir(self.scratch);
        REPOSITORY_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        command.env("GIT_DIR", self.folder()).env("LC_ALL", "C");
        let no_hooks = format!("core.hooksPath={}", self.scratch.join("no-hooks").display());
        for setting in
            [&*no_hooks, "protocol.ext.allow=never", "gc.auto=0", "maintenance.auto=false"]
        {
            command.args(["-c", setting]);
        }
        if !may_prompt {
            command.env("GIT_TERMINAL_PROMPT", "0").env("GCM_INTERACTIVE", "never");
            // An SSH command of the user's own then asks this program instead of the terminal.
            command.env("SSH_ASKPASS", "false").env("SSH_ASKPASS_REQUIRE", "force");
        }
        if arguments.first() == Some(&"fetch") {
            self.set_ssh(&mut command, may_prompt);
        }
        command.args(arguments);
        command
    }

    fn set_ssh(&self, command: &mut Command, may_prompt: bool) {
        let environment = self.git.environment;
        let own = self.git.ssh_command.get_or_init(|| {
            let configured = || Some(self.run(&["config", "core.sshCommand"]).ok()?.trim().into());
            environment.text("GIT_SSH_COMMAND").map(String::from).or_else(configured)
        });
        let mut ssh = match own {
            Some(own) => own.clone(),
            None if environment.get("GIT_SSH").is_some() && self.key_file.is_none() => return,
            None if may_prompt => "ssh".into(),
            None => "ssh -o BatchMode=yes".into(),
        };
        if let Some(path) = &self.key_file {
            command.env("TFHINT_SSH_KEY", path);
            ssh += " -i \"$TFHINT_SSH_KEY\"";
        }
        command.env("GIT_SSH_COMMAND", ssh);
    }

    /// Git's complaint in one line, without the login that the URL may hold.
    fn failure(&self, printed: &[u8]) -> ModuleError {
        let mut text = String::from_utf8_lossy(printed).into_owned();
        let login = authority(self.url).rsplit_once('@').map(|(login, _)| login);
        for secret in login.into_iter().flat_map(|it| it.split(':')).filter(|it| it.len() > 3) {
            text = text.replace(secret, "…");
        }
        // What follows an empty line is general advice.
        let lines = text.lines().map(str::trim).take_while(|line| !line.is_empty());
        let lines = lines.filter(|line| !line.contains("askpass"));
        let lines: Vec<_> = lines.map(|line| line.trim_start_matches("fatal: ")).take(4).collect();
        ModuleError::Git(lines.join(" "))
    }
}

fn not_started(error: io::Error) -> ModuleError {
    ModuleError::Git(format!("it cannot be started, so check that it is installed ({error})"))
}

/// Reads a pipe on another thread, so that the program never waits for a reader.
fn collect(mut pipe: impl Read + Send + 'static) -> mpsc::Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let (mut buffer, mut kept) = ([0; 4096], (&mut pipe).take(LONGEST_COMPLAINT));
        while let Ok(count @ 1..) = kept.read(&mut buffer) {
            _ = sender.send(buffer[..count].to_vec());
        }
        drop(sender);
        _ = io::copy(&mut pipe, &mut io::sink());
    });
    receiver
}

fn size_of(folder: &Path) -> u64 {
    let files = walkdir::WalkDir::new(folder).into_iter().flatten();
    files.filter_map(|file| Some(file.metadata().ok()?.len())).sum()
}

fn authority(url: &str) -> &str {
    url.split_once("://").and_then(|(_, rest)| rest.split('/').next()).unwrap_or("")
}

/// Any other scheme would start a program named after it, and SSH would read a leading `-` as an
/// option.
fn check_url(url: &str) -> Result<(), ModuleError> {
    if !url.split_once("://").is_some_and(|(scheme, _)| SCHEMES.contains(&scheme)) {
        let reason = "a Git URL must start with https://, http://, ssh://, git:// or file://";
        return Err(ModuleError::Refused(reason.into()));
    }
    let is_option = |part: &str| {
        let part = part.trim_start_matches('[').to_ascii_lowercase();
        part.starts_with('-') || part.starts_with("%2d")
    };
    let (login, host) = authority(url).rsplit_once('@').unwrap_or(("", authority(url)));
    let is_ssh = url.split("://").next().is_some_and(|scheme| scheme.contains("ssh"));
    if is_option(host) || is_ssh && is_option(login) || url.contains(char::is_control) {
        return Err(ModuleError::Refused("the host of the Git URL is not a host name".into()));
    }
    Ok(())
}

/// Terraform clones the repository, so a branch may be named as a clone names it.
fn without_remote(revision: &str) -> &str {
    let prefixes = ["origin/", "remotes/origin/", "refs/remotes/origin/"];
    prefixes.iter().find_map(|prefix| revision.strip_prefix(prefix)).unwrap_or(revision)
}

/// Git would read these characters as an option, or as a mapping between references.
fn check_revision(revision: &str) -> Result<(), ModuleError> {
    let is_special = |c: char| c.is_control() || " ~^:?*[\\".contains(c);
    let name = without_remote(revision);
    if name.is_empty() || name.starts_with(['-', '+']) || name.contains(is_special) {
        return Err(ModuleError::Refused(
            "the `ref` is not the name of a branch, tag or commit".into(),
        ));
    }
    Ok(())
}

fn write_key(encoded: &str, scratch: &Path) -> Result<PathBuf, ModuleError> {
    // A `+` that was not escaped has become a space.
    let key = base64::prelude::BASE64_STANDARD.decode(encoded.replace(' ', "+"));
    let key = key.map_err(|_| ModuleError::Refused("the `sshkey` is not in Base64".into()))?;
    let (mut file, path) =
        tempfile::NamedTempFile::new_in(scratch)?.keep().map_err(|it| it.error)?;
    file.write_all(&key)?;
    Ok(path)
}
