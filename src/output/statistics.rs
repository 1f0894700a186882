//! How many findings each rule has.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use tfhint_config::{Applicability, Diagnostic};

#[derive(Default, Serialize)]
struct Row {
    rule: &'static str,
    severity: &'static str,
    count: usize,
    safe_fixes: usize,
    unsafe_fixes: usize,
}

/// The most frequent first.
#[derive(Serialize)]
pub(super) struct Table(Vec<Row>);

impl Table {
    pub(super) fn of(findings: &[Diagnostic]) -> Self {
        let mut rows = BTreeMap::new();
        for found in findings {
            let (rule, severity) = (found.rule, found.severity.name());
            let row =
                rows.entry((rule, severity)).or_insert(Row { rule, severity, ..Row::default() });
            let applicability = found.fix.as_ref().map(|fix| fix.applicability);
            row.count += 1;
            row.safe_fixes += usize::from(applicability == Some(Applicability::Safe));
            row.unsafe_fixes += usize::from(applicability == Some(Applicability::Unsafe));
        }
        let mut rows: Vec<_> = rows.into_values().collect();
        rows.sort_by_key(|row| Reverse(row.count));
        Self(rows)
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = String> {
        let digits = self.0.first().map_or(0, |row| row.count.to_string().len());
        let width = self.0.iter().map(|row| row.rule.len()).max().unwrap_or(0);
        self.0.iter().map(move |Row { rule, severity, count, safe_fixes, unsafe_fixes }| {
            let fixes = match (safe_fixes, unsafe_fixes) {
                (0, 0) => String::new(),
                (safe, 0) => format!("fixes: {safe} safe"),
                (0, others) => format!("fixes: {others} unsafe"),
                (safe, others) => format!("fixes: {safe} safe, {others} unsafe"),
            };
            format!("{count:digits$}  {severity:7}  {rule:width$}  {fixes}").trim_end().to_owned()
        })
    }
}
