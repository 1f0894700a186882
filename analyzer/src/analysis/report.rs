//! What the analysis of a project comes to.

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
    /// What no excerpt may show. The words of the findings are free of it already.
    pub secrets: Arc<Secrets>,
    /// One for each root module that was planned. Their findings are among the others.
    pub plans: Vec<Plan>,
    /// The folders where a bug of tfhint's ended the work, each with its message.
    pub failures: Vec<(PathBuf, String)>,
    pub modules: usize,
    pub files: usize,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
}
