//! The formats that have one line a finding.

use std::io::{self, Write};

use tfhint_config::{Severity, Unchecked};

use super::escape::printable;
use super::placed::Placed;

pub(super) fn write_compact(out: &mut dyn Write, findings: &[Placed<'_>]) -> io::Result<()> {
    findings.iter().try_for_each(|Placed { finding, path, start, .. }| {
        let (severity, rule, summary) = (finding.severity.name(), finding.rule, &finding.summary);
        let line =
            format!("{path}:{}:{}: {severity}: {summary} [{rule}]", start.line, start.column);
        writeln!(out, "{}", printable(&line))
    })
}

/// Workflow commands, which GitHub Actions shows as annotations.
pub(super) fn write_github(
    out: &mut dyn Write,
    findings: &[Placed<'_>],
    unchecked: &Unchecked,
) -> io::Result<()> {
    let data = |text: &str| printable(text).replace('%', "%25");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    // First, because GitHub shows only the first ten notices of a step.
    let gaps = super::unchecked::lines(unchecked);
    if !gaps.is_empty() {
        writeln!(out, "::notice title=tfhint::{}", data(&gaps.join(" ")))?;
    }
    for placed @ Placed { finding, path, start, end, .. } in findings {
        let level =
            if finding.severity == Severity::Hint { "notice" } else { finding.severity.name() };
        write!(out, "::{level} file={},line={},endLine={}", property(path), start.line, end.line)?;
        // GitHub takes columns only within one line.
        if start.line == end.line {
            write!(out, ",col={},endColumn={}", start.column, end.column)?;
        }
        writeln!(out, ",title=tfhint ({})::{}", finding.rule, data(&placed.message()))?;
    }
    Ok(())
}
