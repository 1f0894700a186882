//! Converts findings to the protocol's diagnostics.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tfhint_analyzer::Report;
use tfhint_config::{Diagnostic, Location, Severity, Sources};
use tfhint_syntax::File;
use tower_lsp_server::ls_types as lsp;
use tower_lsp_server::ls_types::{DiagnosticSeverity, DiagnosticTag};

use super::Workspace;
use crate::protocol::positions::Lines;

impl Workspace {
    pub(crate) fn diagnostics_by_file(
        &self,
        sources: &Sources<'_>,
        settings_files: &[Arc<File>],
        report: &Report,
    ) -> BTreeMap<PathBuf, Vec<lsp::Diagnostic>> {
        let in_file = |findings: &[Diagnostic]| {
            let path = &findings[0].location.path;
            let unreadable = || Lines::new("", self.editor.encoding);
            let settings =
                || settings_files.iter().find(|file| file.path() == path).map(|file| &**file);
            let lines = sources
                .file(path)
                .or_else(settings)
                .map_or_else(unreadable, |file| self.lines(file));
            let converted = findings.iter().map(|found| self.diagnostic(sources, &lines, found));
            (path.to_path_buf(), converted.collect())
        };
        report
            .diagnostics
            .chunk_by(|a, b| a.location.path == b.location.path)
            .map(in_file)
            .collect()
    }

    pub(crate) fn diagnostic(
        &self,
        sources: &Sources<'_>,
        lines: &Lines<'_>,
        found: &Diagnostic,
    ) -> lsp::Diagnostic {
        let related = found.related.iter().filter_map(|related| {
            let location = self.location(sources, &related.location)?;
            Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
        });
        lsp::Diagnostic {
            range: lines.range(found.location.span),
            severity: Some(match found.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(found.rule.into())),
            code_description: self
                .rule_pages
                .link(found.rule)
                .map(|href| lsp::CodeDescription { href }),
            source: Some("tfhint".into()),
            message: format!("{}\n{}", found.summary, found.detail).trim_end().into(),
            related_information: (!found.related.is_empty()).then(|| related.collect()),
            tags: tag(found.rule).map(|tag| vec![tag]),
            data: None,
        }
    }

    pub(crate) fn location(&self, sources: &Sources<'_>, at: &Location) -> Option<lsp::Location> {
        let range = self.lines(sources.file(&at.path)?).range(at.span);
        Some(lsp::Location::new(self.uri(&at.path)?, range))
    }
}

fn tag(rule: &str) -> Option<DiagnosticTag> {
    match rule {
        _ if rule.starts_with("unused-") || rule.starts_with("redundant-") => {
            Some(DiagnosticTag::UNNECESSARY)
        }
        "deprecated" | "removed-function" => Some(DiagnosticTag::DEPRECATED),
        _ => None,
    }
}
