//! The time and peak memory of whole processes.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use miette::{IntoDiagnostic, Result, WrapErr, ensure};
use wait4::Wait4;

use crate::median;

pub(crate) struct Job {
    program: PathBuf,
    arguments: Vec<OsString>,
    folder: PathBuf,
    variables: Vec<(&'static str, OsString)>,
    must_succeed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) mebibytes: f64,
}

impl Job {
    pub(crate) fn new(program: &Path, arguments: &str, folder: &Path) -> Self {
        let arguments = arguments.split_whitespace().map(OsString::from).collect();
        Self {
            program: program.into(),
            arguments,
            folder: folder.into(),
            variables: Vec::new(),
            must_succeed: false,
        }
    }

    pub(crate) fn with_path(mut self, flag: &str, path: &Path) -> Self {
        self.arguments.extend([flag.into(), path.into()]);
        self
    }

    pub(crate) fn on_threads(self, threads: usize) -> Self {
        self.with_variable("RAYON_NUM_THREADS", threads.to_string())
    }

    pub(crate) fn with_variable(mut self, name: &'static str, value: impl Into<OsString>) -> Self {
        self.variables.push((name, value.into()));
        self
    }

    /// A run that gives up early would be fast for the wrong reason.
    pub(crate) fn succeeding(self) -> Self {
        Self { must_succeed: true, ..self }
    }

    pub(crate) fn run(&self) -> Result<Cost> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .current_dir(&self.folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        command.envs(self.variables.iter().cloned());
        let start = Instant::now();
        let ended = command.spawn().and_then(|mut child| child.wait4());
        let seconds = start.elapsed().as_secs_f64();
        let ended = ended
            .into_diagnostic()
            .wrap_err_with(|| format!("cannot run {}", self.program.display()))?;
        // Findings give 1, and unformatted files 3.
        let is_expected = ended.status.success()
            || !self.must_succeed && matches!(ended.status.code(), Some(1 | 3));
        ensure!(is_expected, "{command:?} ended with {}", ended.status);
        Ok(Cost { seconds, mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20) })
    }
}

/// The medians. The two take turns, so that a busy moment hits both.
pub(crate) fn side_by_side(jobs: [&Job; 2], runs: u8) -> Result<[Cost; 2]> {
    let pairs =
        (0..runs).map(|_| Ok([jobs[0].run()?, jobs[1].run()?])).collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|side| Cost {
        seconds: median(pairs.iter().map(|pair| pair[side].seconds)),
        mebibytes: median(pairs.iter().map(|pair| pair[side].mebibytes)),
    }))
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.3} s, {:.0} MiB", self.seconds, self.mebibytes)
    }
}
