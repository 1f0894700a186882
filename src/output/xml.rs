//! JUnit and Checkstyle reports.

use std::io::{self, Write};

use tfhint_config::Severity;

use super::escape::xml;
use super::placed::Placed;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

fn by_file<'p, 'r>(findings: &'p [Placed<'r>]) -> impl Iterator<Item = (String, &'p [Placed<'r>])> {
    findings.chunk_by(|a, b| a.path == b.path).map(|group| (xml(&group[0].path), group))
}

/// A suite for each file, and a failed case for each finding.
pub(super) fn write_junit(out: &mut dyn Write, findings: &[Placed<'_>]) -> io::Result<()> {
    let (tests, failures) = (findings.len().max(1), findings.len());
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        r#"<testsuites name="tfhint" tests="{tests}" failures="{failures}" errors="0">"#
    )?;
    // Some CI systems refuse a report without any test.
    if findings.is_empty() {
        writeln!(out, r#"  <testsuite name="tfhint" tests="1" failures="0" errors="0">"#)?;
        writeln!(out, r#"    <testcase name="no findings" classname="tfhint"/>"#)?;
        writeln!(out, "  </testsuite>")?;
    }
    for (path, group) in by_file(findings) {
        let count = group.len();
        writeln!(
            out,
            r#"  <testsuite name="{path}" tests="{count}" failures="{count}" errors="0">"#
        )?;
        for placed in group {
            let (finding, line, column) = (placed.finding, placed.start.line, placed.start.column);
            let (name, severity) =
                (format!("{} at {line}:{column}", finding.rule), finding.severity.name());
            let (summary, message) = (xml(&finding.summary), xml(&placed.message()));
            writeln!(
                out,
                r#"    <testcase name="{name}" classname="{path}" file="{path}" line="{line}">"#
            )?;
            write!(out, r#"      <failure type="{severity}" message="{summary}">"#)?;
            writeln!(out, "{path}:{line}:{column}: {message}</failure>\n    </testcase>")?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

pub(super) fn write_checkstyle(out: &mut dyn Write, findings: &[Placed<'_>]) -> io::Result<()> {
    writeln!(out, "{DECLARATION}\n<checkstyle version=\"4.3\">")?;
    for (path, group) in by_file(findings) {
        writeln!(out, r#"  <file name="{path}">"#)?;
        for placed @ Placed { finding, start, .. } in group {
            let severity =
                if finding.severity == Severity::Hint { "info" } else { finding.severity.name() };
            write!(
                out,
                r#"    <error line="{}" column="{}" severity="{severity}""#,
                start.line, start.column
            )?;
            writeln!(
                out,
                r#" message="{}" source="tfhint.{}"/>"#,
                xml(&placed.message()),
                finding.rule
            )?;
        }
        writeln!(out, "  </file>")?;
    }
    writeln!(out, "</checkstyle>")
}
