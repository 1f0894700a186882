//! The time and peak memory of whole processes.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr, ensure};
use wait4::Wait4;

use crate::median;

pub(crate) struct Job {
    program: PathBuf,
    arguments: Vec<OsString>,
    folder: PathBuf,
    variables: Vec<(&'static str, OsString)>,
    expected_statuses: &'static [i32],
    /// Removed before each run.
    leftovers: Option<PathBuf>,
}

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) processor_seconds: f64,
    /// Of the largest process, if the program starts others.
    pub(crate) mebibytes: f64,
    pub(crate) runs: usize,
}

/// How often each program runs.
#[derive(Args, Clone, Copy)]
pub(crate) struct Turns {
    /// How often to run each program
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    pub(crate) runs: u8,
    /// A program gets no more turns at one piece of work once it has spent this long on it
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    patience: u32,
}

impl Job {
    pub(crate) fn new(program: &Path, arguments: &str, folder: &Path) -> Self {
        let arguments = arguments.split_whitespace().map(OsString::from).collect();
        Self {
            program: program.into(),
            arguments,
            folder: folder.into(),
            variables: Vec::new(),
            // Findings give 1, and unformatted files 3.
            expected_statuses: &[0, 1, 3],
            leftovers: None,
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
        self.ending_with(&[0])
    }

    pub(crate) fn ending_with(self, expected_statuses: &'static [i32]) -> Self {
        Self { expected_statuses, ..self }
    }

    pub(crate) fn with_cache(self, folder: &Path) -> Self {
        self.with_variable("TFHINT_CACHE_DIR", folder)
    }

    /// Each run starts with nothing in `folder`.
    pub(crate) fn with_empty_cache(self, folder: &Path) -> Self {
        Self { leftovers: Some(folder.into()), ..self.with_cache(folder) }
    }

    pub(crate) fn run(&self) -> Result<Cost> {
        self.leftovers.iter().for_each(|folder| _ = std::fs::remove_dir_all(folder));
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
        let is_expected =
            ended.status.code().is_some_and(|it| self.expected_statuses.contains(&it));
        ensure!(is_expected, "{command:?} ended with {}", ended.status);
        Ok(Cost {
            seconds,
            processor_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
            runs: 1,
        })
    }
}

impl Turns {
    /// The medians for each job. The jobs take turns, so that a busy moment hits all of them.
    pub(crate) fn take<'j>(self, jobs: impl IntoIterator<Item = &'j Job>) -> Result<Vec<Cost>> {
        let mut all: Vec<_> = jobs.into_iter().map(|job| (job, Vec::<Cost>::new())).collect();
        for _ in 0..self.runs {
            for (job, costs) in &mut all {
                if costs.iter().map(|cost| cost.seconds).sum::<f64>() <= f64::from(self.patience) {
                    costs.push(job.run()?);
                }
            }
        }
        Ok(all.iter().map(|(_, costs)| Cost::median(costs)).collect())
    }

    pub(crate) fn side_by_side(self, jobs: [&Job; 2]) -> Result<[Cost; 2]> {
        self.take(jobs).map(|costs| [costs[0], costs[1]])
    }
}

impl Cost {
    fn median(costs: &[Self]) -> Self {
        let of = |part: fn(&Self) -> f64| median(costs.iter().map(part));
        Self {
            seconds: of(|cost| cost.seconds),
            processor_seconds: of(|cost| cost.processor_seconds),
            mebibytes: of(|cost| cost.mebibytes),
            runs: costs.len(),
        }
    }

    /// The average times, and the most memory.
    pub(crate) fn average(costs: &[Self]) -> Self {
        let of = |part: fn(&Self) -> f64| costs.iter().map(part).sum::<f64>() / costs.len() as f64;
        Self {
            seconds: of(|cost| cost.seconds),
            processor_seconds: of(|cost| cost.processor_seconds),
            mebibytes: costs.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max),
            runs: costs.iter().map(|cost| cost.runs).min().unwrap_or(0),
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.4} s, {:.0} MiB", self.seconds, self.mebibytes)
    }
}
