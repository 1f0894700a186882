//! The lines that end a run.

use tfhint_analyzer::Report;
use tfhint_config::Severity;
use tfhint_values::counted;

use super::{Presentation, unchecked};

pub(super) fn lines(
    report: &Report,
    &Presentation { fixed, fixable, known, .. }: &Presentation,
) -> Vec<String> {
    if report.files == 0 && report.diagnostics.is_empty() {
        let nothing = "No Terraform files found.".to_owned();
        return [nothing].into_iter().chain(unchecked::gaps(&report.unchecked)).collect();
    }
    let counts = [Severity::Error, Severity::Warning, Severity::Hint]
        .map(|severity| (report.count(severity), severity.name()));
    let found: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|&(count, noun)| counted(count, noun))
        .collect();
    let found = if found.is_empty() { "No findings".to_owned() } else { found.join(", ") };
    let mut lines = vec![format!(
        "{found} in {} ({}).",
        counted(report.modules, "module"),
        counted(report.files, "file")
    )];
    if fixed > 0 {
        lines.insert(0, format!("Fixed {}.", counted(fixed, "finding")));
    }
    if known > 0 {
        lines.push(format!("Not shown: {} in the baseline.", counted(known, "finding")));
    }
    let has_fix = || report.diagnostics.iter().any(|found| found.fix.is_some());
    lines.extend(match fixable.map(|[safe, all]| (safe, all - safe)) {
        None => has_fix().then(|| "`tfhint lint` has fixes for some of these.".to_owned()),
        Some((0, 0)) => None,
        Some((safe, 0)) => Some(format!("`tfhint lint --fix` fixes {}.", counted(safe, "finding"))),
        Some((0, others)) => Some(format!(
            "`tfhint lint --fix --unsafe-fixes` fixes {}.",
            counted(others, "finding")
        )),
        Some((safe, others)) => Some(format!(
            "`tfhint lint --fix` fixes {}, and with `--unsafe-fixes` {others} more.",
            counted(safe, "finding")
        )),
    });
    if known > 0 && fixable.is_some_and(|[_, all]| all > 0) {
        lines.push("The fixes include those for findings in the baseline.".to_owned());
    }
    lines.extend(unchecked::shares(&report.unchecked));
    lines.extend(unchecked::gaps(&report.unchecked));
    lines
}
