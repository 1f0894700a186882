//! GitLab's Code Quality report.

use std::io::{self, Write};

use serde_json::json;
use tfhint_config::Severity;

use super::escape::printable;
use super::placed::Placed;

pub(super) fn write(out: &mut dyn Write, findings: &[Placed<'_>]) -> io::Result<()> {
    let issue = |placed: &Placed<'_>| {
        let severity = match placed.finding.severity {
            Severity::Error => "critical",
            Severity::Warning => "major",
            Severity::Hint => "info",
        };
        json!({
            "description": printable(&placed.message()),
            "check_name": placed.finding.rule,
            "fingerprint": placed.fingerprint,
            "severity": severity,
            "location": {
                "path": placed.path,
                "lines": { "begin": placed.start.line, "end": placed.end.line },
            },
        })
    };
    super::write_json(&mut *out, &findings.iter().map(issue).collect::<Vec<_>>())?;
    writeln!(out)
}
