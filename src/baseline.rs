//! A record of the findings that a team has accepted for now.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use miette::{IntoDiagnostic, Result, WrapErr, bail};
use serde::{Deserialize, Serialize};
use tfhint_analyzer::Report;
use tfhint_config::{Diagnostic, Disk, EnvironmentName, FileSystem, Role, Sources, StagedWrite};
use tfhint_rules::AcceptedCopies;
use tfhint_values::counted;

use crate::fingerprint::{Fingerprint, fingerprints};
use crate::output;

const VERSION: u64 = 1;
/// Between the paths that name one environment.
const JOINER: &str = " + ";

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
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    environments: BTreeSet<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    deep: bool,
}

#[derive(Default)]
struct Recorded {
    count: usize,
    /// Paths like that of the file. If there are none, it is accepted in every environment.
    environments: BTreeSet<String>,
    /// Whether it is for units that were planned, so that only another plan can show it fixed.
    is_deep: bool,
}

impl Recorded {
    fn add(&mut self, Self { count, environments, is_deep }: Self) {
        if environments.is_empty() || self.count > 0 && self.environments.is_empty() {
            self.environments.clear();
        } else {
            self.environments.extend(environments);
        }
        self.count = self.count.saturating_add(count);
        self.is_deep = (self.is_deep || is_deep) && !self.environments.is_empty();
    }
}

/// The file is relative to the baseline's folder, with `/` between its parts.
type Key = (String, String, Fingerprint);

pub(crate) struct Baseline {
    folder: PathBuf,
    entries: BTreeMap<Key, Recorded>,
}

impl Baseline {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(path, &Disk.read(path).into_diagnostic()?);
        read().wrap_err_with(|| format!("cannot use the baseline {}", path.display()))
    }

    fn empty(path: &Path) -> Result<Self> {
        let absolute = std::path::absolute(path).into_diagnostic()?;
        let folder = Disk.real_path(absolute.parent().unwrap_or(&absolute)).into_diagnostic()?;
        Ok(Self { folder, entries: BTreeMap::new() })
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
        for Entry { file, rule, block, code, count, environments, deep } in
            serde_json::from_slice::<Document>(bytes).into_diagnostic()?.findings
        {
            let key = (file, rule, Fingerprint { block, code });
            baseline.entries.entry(key).or_default().add(Recorded {
                count,
                environments,
                is_deep: deep,
            });
        }
        Ok(baseline)
    }

    /// Records `report`, and keeps the file's entries for what this run did not lint or plan.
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
                || sources.source(path).is_some() && sources.is_checked(path)
                || sources.covers(path) && !path.exists()
        };
        let of_roots = report.plans.iter().flat_map(|plan| &plan.environments);
        let of_roots: BTreeSet<_> = of_roots.map(|it| self.name(it)).collect();
        let of_units: BTreeSet<_> = report.planned_units.iter().map(|it| self.name(it)).collect();
        let (folder, terragrunt) = (&self.folder, sources.terragrunt());
        let unit = |name: &str| terragrunt.unit_in(&resolved(folder, name));
        // The folder of a stack's unit is yet to be generated.
        let is_gone = |name: &str| {
            let path = resolved(folder, name);
            sources.covers(&path) && !path.exists() && unit(name).is_none()
        };
        let is_settled = |name: &str, is_deep: bool| {
            of_roots.contains(name)
                || of_units.contains(name)
                || !is_deep && unit(name).is_some_and(|unit| unit.is_checked)
                || is_gone(name) && name.split(JOINER).any(is_gone)
        };
        self.entries.retain(|(file, ..), Recorded { environments, is_deep, .. }| {
            let path = resolved(folder, file);
            if !is_linted(&path) {
                return true;
            }
            environments.retain(|name| !is_settled(name, *is_deep));
            !environments.is_empty() && path.exists()
        });

        let mut current: BTreeMap<_, Recorded> = BTreeMap::new();
        for (key, found) in
            self.keys(sources, &report.diagnostics).into_iter().zip(&report.diagnostics)
        {
            let environments = self.environments(found);
            let is_deep = !environments.is_disjoint(&of_units);
            current.entry(key).or_default().add(Recorded { count: 1, environments, is_deep });
        }
        for (key, found) in current {
            // What is left of the old entry counts the same places.
            let recorded = self.entries.entry(key).or_default();
            let count = found.count.saturating_sub(recorded.count);
            recorded.add(Recorded { count, ..found });
        }
    }

    /// One finding a line, sorted, so that the file merges well.
    fn content(&self) -> io::Result<Vec<u8>> {
        let mut content =
            format!("{{\n  \"tfhint_baseline\": {VERSION},\n  \"findings\": [").into_bytes();
        for (index, (key, recorded)) in self.entries.iter().enumerate() {
            let (file, rule, Fingerprint { block, code }) = key.clone();
            write!(content, "{}\n    ", if index == 0 { "" } else { "," })?;
            let (count, environments) = (recorded.count, recorded.environments.clone());
            let entry =
                Entry { file, rule, block, code, count, environments, deep: recorded.is_deep };
            serde_json::to_writer(&mut content, &entry)?;
        }
        writeln!(content, "\n  ]\n}}").map(|()| content)
    }

    /// Takes the recorded findings out of `report`, and returns how many there were.
    pub(crate) fn leave_out(&self, sources: &Sources<'_>, report: &mut Report) -> usize {
        let (before, mut seen) = (report.diagnostics.len(), HashMap::new());
        let mut keys = self.keys(sources, &report.diagnostics).into_iter();
        let mut copies = AcceptedCopies::default();
        report.diagnostics.retain_mut(|found| {
            let entry = keys.next().and_then(|key| self.entries.get_key_value(&key));
            let Some((key, recorded)) = entry else { return true };
            let environments = self.environments(found);
            let mut new = environments.difference(&recorded.environments);
            if let Some(first) = new.next().filter(|_| !recorded.environments.is_empty()) {
                let more = Some(new.count()).filter(|&more| more > 0);
                let more = more.map(|more| format!(" and {more} more")).unwrap_or_default();
                let note = format!("The baseline has this finding, but not for {first}{more}.");
                found.detail(format!("{} {note}", found.detail).trim_start());
                return true;
            }
            let is_new =
                *seen.entry(key).and_modify(|count| *count += 1).or_insert(1) > recorded.count;
            if !is_new {
                copies.add(found);
            }
            is_new
        });
        copies.spare_new_ones(&mut report.diagnostics);
        before - report.diagnostics.len()
    }

    fn relative(&self, path: &Path) -> String {
        output::with_slashes(pathdiff::diff_paths(path, &self.folder).as_deref().unwrap_or(path))
    }

    fn environments(&self, found: &Diagnostic) -> BTreeSet<String> {
        found.environments.iter().map(|paths| self.name(paths)).collect()
    }

    fn name(&self, environment: &EnvironmentName) -> String {
        let paths = environment.iter().map(|path| self.relative(path));
        let parts: Vec<_> = paths.map(|it| if it.is_empty() { ".".into() } else { it }).collect();
        parts.join(JOINER)
    }

    fn keys(&self, sources: &Sources<'_>, findings: &[Diagnostic]) -> Vec<Key> {
        let mut keys = Vec::new();
        for group in findings.chunk_by(|a, b| a.location.path == b.location.path) {
            let path = &group[0].location.path;
            let file = self.relative(path);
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
