//! The result of analyzing a project.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::{Diagnostic, EnvironmentName, Severity, Sources, Unchecked};
use tfhint_syntax::File;

use crate::plan::outcome::Plan;
use crate::secrets::Secrets;

#[derive(Default)]
pub struct Report {
    /// Sorted by file and position.
    pub diagnostics: Vec<Diagnostic>,
    pub unchecked: Unchecked,
    /// The text that excerpts must mask. The messages of the findings are already masked.
    pub secrets: Arc<Secrets>,
    /// One for each root module that was planned. Their findings are among the others.
    pub plans: Vec<Plan>,
    /// The Terragrunt units that were planned.
    pub planned_units: Vec<EnvironmentName>,
    /// The folders whose analysis panicked, each with the panic's message.
    pub failures: Vec<(PathBuf, String)>,
    /// Settings files that findings are in. They are not among the sources.
    pub settings_files: Vec<Arc<File>>,
    /// The page of each policy that has a finding, by its name.
    pub policy_pages: BTreeMap<&'static str, String>,
    pub modules: usize,
    pub files: usize,
}

impl Report {
    /// The file that a finding is in.
    pub fn file<'f>(&'f self, sources: &'f Sources<'_>, path: &Path) -> Option<&'f File> {
        let settings = || self.settings_files.iter().find(|file| **file.path() == *path);
        sources.file(path).or_else(|| settings().map(Arc::as_ref))
    }

    /// Adds what another part of the same tree covered and left out, but not its findings.
    pub fn add_coverage(&mut self, part: Self) {
        self.unchecked.merge(part.unchecked);
        self.failures.extend(part.failures);
        self.failures.sort();
        self.settings_files.extend(part.settings_files);
        self.policy_pages.extend(part.policy_pages);
        self.modules += part.modules;
        self.files += part.files;
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
}
