//! Arranges findings for a terminal, where only the last lines stay in view.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};

use tfhint_config::{Diagnostic, Severity};
use tfhint_values::counted;

/// How many hints or warnings of one rule are shown.
const MOST_SHOWN: usize = 10;

/// As [`arrange`] on a terminal, and otherwise all findings in their order.
pub(super) fn arrange_for_stdout(
    findings: &[Diagnostic],
    shows_all: bool,
) -> (Vec<usize>, Vec<String>) {
    if io::stdout().is_terminal() {
        arrange(findings, shows_all)
    } else {
        ((0..findings.len()).collect(), Vec::new())
    }
}

/// The indexes of the findings to show, errors last, and a line for each rule that has more.
fn arrange(findings: &[Diagnostic], shows_all: bool) -> (Vec<usize>, Vec<String>) {
    let mut counts = BTreeMap::<_, usize>::new();
    let is_shown = |&index: &usize| {
        let found = &findings[index];
        let count = counts.entry((found.severity, found.rule)).or_default();
        *count += usize::from(!shows_all && found.severity != Severity::Error);
        *count <= MOST_SHOWN
    };
    let mut shown: Vec<_> = (0..findings.len()).filter(is_shown).collect();
    shown.sort_by_key(|&index| findings[index].severity);
    let describe = |((severity, rule), count): ((Severity, &str), usize)| {
        let more = counted(count - MOST_SHOWN, &format!("more `{rule}` {}", severity.name()));
        format!("Not shown: {more} (use `--show-all`).")
    };
    (shown, counts.into_iter().filter(|(_, count)| *count > MOST_SHOWN).map(describe).collect())
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use tfhint_config::Location;
    use tfhint_syntax::Span;

    use super::*;

    #[test]
    fn errors_come_last_and_only_they_are_all_shown() {
        let kinds =
            [(Severity::Error, "e", 12), (Severity::Hint, "h", 13), (Severity::Warning, "w", 10)];
        let at = Location { path: Path::new("main.tf").into(), span: Span::default() };
        let repeated =
            |(severity, rule, count)| vec![Diagnostic::new(severity, rule, at.clone(), ""); count];
        let findings = kinds.map(repeated).concat();
        let rules =
            |shown: &[usize]| shown.iter().map(|&index| findings[index].rule).collect::<String>();

        let (shown, rest) = arrange(&findings, false);
        assert_eq!(rules(&shown), "h".repeat(10) + &"w".repeat(10) + &"e".repeat(12));
        assert_eq!(rest, ["Not shown: 3 more `h` hints (use `--show-all`)."]);

        let (shown, rest) = arrange(&findings, true);
        assert_eq!(rules(&shown), "h".repeat(13) + &"w".repeat(10) + &"e".repeat(12));
        assert!(rest.is_empty());
    }
}
