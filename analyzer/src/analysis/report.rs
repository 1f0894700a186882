//! The result of analyzing a project.

use std::path::PathBuf;
use std::sync::Arc;

use tfhint_config::{Diagnostic, Severity, Unchecked};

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
    /// The folders whose analysis panicked, each with the panic's message.
    pub failures: Vec<(PathBuf, String)>,
    pub modules: usize,
    pub files: usize,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
}
