//! Child processes and temporary folders that go away when dropped, and also on Ctrl-C.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

const INTERRUPTED_STATUS: i32 = 130;

struct Live {
    processes: Vec<Family>,
    folders: Vec<PathBuf>,
}

fn live() -> MutexGuard<'static, Live> {
    static LIVE: Mutex<Live> = Mutex::new(Live { processes: Vec::new(), folders: Vec::new() });
    static HANDLER: Once = Once::new();
    // Plugins ignore Ctrl-C, so they must be killed. Setting the handler fails only if the program
    // has its own.
    HANDLER.call_once(|| _ = ctrlc::set_handler(clean_up_and_exit));
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_and_exit() {
    // The lock is held to the end, so that nothing new is started.
    let mut live = live();
    live.processes.clear();
    live.folders.iter().for_each(|folder| _ = std::fs::remove_dir_all(folder));
    std::process::exit(INTERRUPTED_STATUS);
}

/// A temporary folder that only the user can enter.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> io::Result<Self> {
        Self::new_in(&std::env::temp_dir())
    }

    pub(crate) fn new_in(parent: &Path) -> io::Result<Self> {
        let mut live = live();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix("tfhint-").tempdir_in(parent)?;
        live.folders.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut live = live();
        _ = std::fs::remove_dir_all(self.path());
        live.folders.retain(|folder| folder != self.path());
    }
}

/// A child, and the watchdog that ends it and all that it started.
struct Family {
    child: Option<Child>,
    watchdog: Option<Child>,
}

impl Drop for Family {
    fn drop(&mut self) {
        // `wait` closes the watchdog's input first.
        if let Some(watchdog) = &mut self.watchdog {
            _ = watchdog.wait();
        }
        if let Some(child) = &mut self.child {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

/// Leads a process group for `command`, and kills that group when its input closes. That happens
/// however this process ends, even by a signal that cannot be handled.
#[cfg(unix)]
fn start_watchdog(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r _; kill -s KILL 0"]).env_clear().process_group(0);
    let watchdog =
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(watchdog.id().cast_signed());
    Some(watchdog)
}

#[cfg(not(unix))]
fn start_watchdog(_: &mut Command) -> Option<Child> {
    None
}

/// A running program, killed when this is dropped.
pub(crate) struct Process(u32);

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<(Self, ChildStdout, ChildStderr)> {
        let mut live = live();
        let mut family = Family { child: None, watchdog: start_watchdog(command) };
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = family.child.insert(command.spawn()?);
        let (id, pipes) = (child.id(), child.stdout.take().zip(child.stderr.take()));
        let (output, errors) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        live.processes.push(family);
        Ok((Self(id), output, errors))
    }

    /// `None` if the program is still running after `patience`.
    pub(crate) fn wait(&self, patience: Duration) -> io::Result<Option<ExitStatus>> {
        let started = Instant::now();
        loop {
            // The lock is not held while waiting, so that Ctrl-C can take it.
            let mut live = live();
            let mut children = live.processes.iter_mut().filter_map(|family| family.child.as_mut());
            let child =
                children.find(|child| child.id() == self.0).ok_or(io::ErrorKind::NotFound)?;
            let status = child.try_wait()?;
            drop(live);
            if status.is_some() || started.elapsed() >= patience {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_millis(1).max(started.elapsed() / 10));
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        live().processes.retain(|family| family.child.as_ref().map(Child::id) != Some(self.0));
    }
}
