//! A record of the findings that a team has accepted for now.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use miette::{IntoDiagnostic, Result, WrapErr, bail};
use serde::{Deserialize, Serialize};
use tfhint_analyzer::Report;
use tfhint_config::{Diagnostic, Disk, FileSystem, Role, Sources, StagedWrite};
use tfhint_values::counted;

use crate::fingerprint::{Fingerprint, fingerprints};
use crate::output;

const VERSION: u64 = 1;

#[derive(Deserialize)]
struct Header {
    tfhint_baseline: u64,
}

#[derive(Deserialize)]
struct Document {
    findings: Vec<Entry>,
}

#[derive(Deserialize, Serialize)]
struct Entry {
    file: String,
    rule: String,
    block: String,
    code: String,
    count: usize,
}

/// The file is relative to the baseline's folder, with `/` between its parts.
type Key = (String, String, Fingerprint);

pub(crate) struct Baseline {
    folder: PathBuf,
    counts: BTreeMap<Key, usize>,
}

impl Baseline {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(path, &Disk.read(path).into_diagnostic()?);
        read().wrap_err_with(|| format!("cannot use the baseline {}", path.display()))
    }

    fn empty(path: &Path) -> Result<Self> {
        let absolute = std::path::absolute(path).into_diagnostic()?;
        let folder = Disk.real_path(absolute.parent().unwrap_or(&absolute)).into_diagnostic()?;
        Ok(Self { folder, counts: BTreeMap::new() })
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let header: Header = serde_json::from_slice(bytes)
            .into_diagnostic()
            .wrap_err("it is not a baseline from --write-baseline")?;
        if header.tfhint_baseline != VERSION {
            bail!(
                help = "Use a newer tfhint.",
                "it has format version {}, not {VERSION}",
                header.tfhint_baseline
            );
        }
        let mut baseline = Self::empty(path)?;
        for Entry { file, rule, block, code, count } in
            serde_json::from_slice::<Document>(bytes).into_diagnostic()?.findings
        {
            let total =
                baseline.counts.entry((file, rule, Fingerprint { block, code })).or_default();
            *total = total.saturating_add(count);
        }
        Ok(baseline)
    }

    /// Records `report`, and keeps the file's entries for modules that this run did not lint.
    pub(crate) fn write(path: &Path, sources: &Sources<'_>, report: &Report) -> Result<Self> {
        let write = || {
            let before = match Disk.read(path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                other => Some(other.into_diagnostic()?),
            };
            let written = before.as_deref().filter(|bytes| !bytes.is_empty());
            let mut baseline =
                written.map_or_else(|| Self::empty(path), |bytes| Self::parse(path, bytes))?;
            baseline.replace_linted(sources, report);
            let content = baseline.content().into_diagnostic()?;
            let staged = match &before {
                Some(before) => StagedWrite::new(path, before, &content),
                None => StagedWrite::create_plain(path, &content),
            };
            staged.and_then(StagedWrite::commit).into_diagnostic().map(|()| baseline)
        };
        let baseline =
            write().wrap_err_with(|| format!("cannot write the baseline {}", path.display()))?;
        output::note(&format!(
            "Recorded {} in {}.",
            counted(report.diagnostics.len(), "finding"),
            path.display()
        ));
        Ok(baseline)
    }

    fn replace_linted(&mut self, sources: &Sources<'_>, report: &Report) {
        let is_linted = |path: &Path| {
            let folder = path.parent().and_then(|folder| sources.folder(folder));
            folder.is_some_and(|folder| folder.role == Role::Checked)
                || sources.covers(path) && !path.exists()
        };
        self.counts.retain(|(file, ..), _| !is_linted(&resolved(&self.folder, file)));
        for key in self.keys(sources, &report.diagnostics) {
            *self.counts.entry(key).or_default() += 1;
        }
    }

    /// One finding a line, sorted, so that the file merges well.
    fn content(&self) -> io::Result<Vec<u8>> {
        let mut content =
            format!("{{\n  \"tfhint_baseline\": {VERSION},\n  \"findings\": [").into_bytes();
        for (index, (key, &count)) in self.counts.iter().enumerate() {
            let (file, rule, Fingerprint { block, code }) = key.clone();
            write!(content, "{}\n    ", if index == 0 { "" } else { "," })?;
            serde_json::to_writer(&mut content, &Entry { file, rule, block, code, count })?;
        }
        writeln!(content, "\n  ]\n}}").map(|()| content)
    }

    /// Takes the recorded findings out of `report`, and returns how many there were.
    pub(crate) fn leave_out(&self, sources: &Sources<'_>, report: &mut Report) -> usize {
        let (before, mut seen) = (report.diagnostics.len(), HashMap::new());
        let mut is_new = self.keys(sources, &report.diagnostics).into_iter().map(|key| {
            let recorded = self.counts.get(&key).copied().unwrap_or(0);
            *seen.entry(key).and_modify(|count| *count += 1).or_insert(1) > recorded
        });
        report.diagnostics.retain(|_| is_new.next().unwrap_or(true));
        before - report.diagnostics.len()
    }

    fn keys(&self, sources: &Sources<'_>, findings: &[Diagnostic]) -> Vec<Key> {
        let mut keys = Vec::new();
        for group in findings.chunk_by(|a, b| a.location.path == b.location.path) {
            let path = &group[0].location.path;
            let file = output::with_slashes(
                &pathdiff::diff_paths(path, &self.folder).unwrap_or_else(|| path.to_path_buf()),
            );
            let prints = group.iter().zip(fingerprints(sources.file(path), group));
            keys.extend(prints.map(|(found, print)| (file.clone(), found.rule.to_owned(), print)));
        }
        keys
    }
}

fn resolved(folder: &Path, file: &str) -> PathBuf {
    Path::new(file).components().fold(folder.to_owned(), |mut path, component| {
        if component == Component::ParentDir {
            _ = path.pop()
        } else {
            path.push(component)
        }
        path
    })
}
