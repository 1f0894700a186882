//! The lines that end a run.

use tfhint_analyzer::Report;
use tfhint_config::{Applicability, Severity, Unchecked};

use super::Presentation;

const NAMED_PROVIDERS: usize = 3;

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn lines(
    report: &Report,
    &Presentation { fixed, known, .. }: &Presentation,
) -> Vec<String> {
    if report.files == 0 && report.diagnostics.is_empty() {
        return vec!["No Terraform files found.".to_owned()];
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
    let fixable = |wanted| {
        report
            .diagnostics
            .iter()
            .filter(|found| found.fix.as_ref().is_some_and(|fix| fix.applicability == wanted))
            .count()
    };
    match (fixable(Applicability::Safe), fixable(Applicability::Unsafe)) {
        (0, 0) => {}
        (safe, 0) => lines.push(format!("`tfhint lint --fix` fixes {safe}.")),
        (0, others) => lines.push(format!("`tfhint lint --fix --unsafe-fixes` fixes {others}.")),
        (safe, others) => lines.push(format!(
            "`tfhint lint --fix` fixes {safe}, and with `--unsafe-fixes` {others} more."
        )),
    }
    lines
}

pub(super) fn unchecked(unchecked: &Unchecked) -> Option<String> {
    let mut parts = Vec::new();
    if !unchecked.providers.is_empty() {
        let mut names: Vec<_> = unchecked.providers.iter().take(NAMED_PROVIDERS).cloned().collect();
        names.extend(
            unchecked
                .providers
                .len()
                .checked_sub(NAMED_PROVIDERS)
                .filter(|&more| more > 0)
                .map(|more| format!("{more} more")),
        );
        parts.push(format!(
            "the resources of {} (no schema; run `tfhint schema sync`)",
            names.join(", ")
        ));
    }
    parts.extend_from_slice(&unchecked.gaps);
    if unchecked.module_calls > 0 {
        parts.push(format!(
            "{} (not installed; run `terraform get`)",
            counted(unchecked.module_calls, "module call")
        ));
    }
    if unchecked.links_out > 0 {
        parts.push(format!(
            "{} (linked from outside the project)",
            counted(unchecked.links_out, "file")
        ));
    }
    (!parts.is_empty()).then(|| format!("Not checked: {}.", parts.join("; ")))
}
