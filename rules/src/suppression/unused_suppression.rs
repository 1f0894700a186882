use tfhint_config::{Diagnostic, Findings, Location, Severity};
use tfhint_syntax::{File, Span, TextEdit};
use tfhint_values::closest;

use super::{Entry, Suppressions};
use crate::edits::remove_comment;
use crate::registry::Rule;
use crate::selection::{Selection, SelectionError};
use crate::settings::policies::Policies;

pub(crate) const NAME: &str = "unused-suppression";

/// How much this run could see of a module.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'s> {
    pub(crate) has_plan: bool,
    pub(crate) has_everything: bool,
    /// Whether a policy or a rule that depends on values might find more with other values.
    pub(crate) is_undecided: &'s dyn Fn(&str) -> bool,
    pub(crate) policies: &'s Policies,
}

/// The rules that ignore comments name must run even when off, to tell if the comments are used.
pub(crate) fn rules_to_run(comments: &Suppressions<'_>, selected: Selection) -> Selection {
    if !selected.contains(NAME) {
        return Selection::NONE;
    }
    let entries = comments.entries.iter().filter(|entry| entry.is_own);
    entries.fold(Selection::NONE, |all, entry| all.with(judged_rules(entry)))
}

/// The rules to test an entry against. Testing `all` against every rule would almost always find
/// some matter of style.
fn judged_rules(entry: &Entry<'_>) -> Selection {
    if entry.name == "all" { Selection::default() } else { entry.rules }
}

/// An ignore comment that silences nothing. Those for tflint may still serve tflint.
pub(crate) fn check(
    file: &File,
    suppressions: &Suppressions<'_>,
    seen: Seen<'_>,
) -> Vec<Diagnostic> {
    let could_have_found = |rule: &Rule| {
        (seen.has_plan || !rule.needs_plan())
            && (seen.has_everything || !rule.uses_types && !rule.is_from_engine())
    };
    let is_unused = |entry: &Entry<'_>| {
        let mut rules =
            judged_rules(entry).rules().filter(|rule| entry.name != "all" || !rule.needs_plan());
        let mut policies = seen.policies.0.iter().map(|(policy, _)| policy.name);
        let may_serve = (seen.is_undecided)(entry.name)
            || entry.name == "all" && policies.any(seen.is_undecided);
        !may_serve
            && entry.is_own
            && !entry.is_used
            && entry.name != NAME
            && rules.all(could_have_found)
    };
    let mut findings = Findings::default();
    for comment in suppressions.entries.chunk_by(|a, b| a.comment == b.comment) {
        for (position, entry) in comment.iter().enumerate().filter(|(_, entry)| is_unused(entry)) {
            findings.add(describe(file, entry, seen.policies, removal(file, comment, position)));
        }
    }
    findings.0
}

fn describe(
    file: &File,
    entry: &Entry<'_>,
    policies: &Policies,
    removal: Option<Vec<TextEdit>>,
) -> Diagnostic {
    let name = entry.name;
    let new =
        |summary| Diagnostic::new(Severity::Hint, NAME, Location::new(file, entry.span), summary);
    let mut finding;
    match policies.find(name).map_or_else(|| Selection::named(name), |_| Ok(Selection::NONE)) {
        Ok(_) => {
            finding =
                new(format!("This comment ignores `{name}`, but there is no such finding here"));
            finding
                .detail("An unused ignore comment could hide a real finding later.")
                .unsafe_fix(format!("Stop ignoring `{name}`"), removal);
        }
        Err(SelectionError::Unknown { suggestion, .. }) => {
            let own = policies.0.iter().map(|(policy, _)| policy.name);
            let suggestion = closest(name, own).or(suggestion);
            finding = new(format!("There is no rule `{name}` to ignore"));
            finding.detail("`tfhint rules` lists the rules.").suggest(suggestion);
        }
        Err(SelectionError::EngineError(_)) => {
            finding = new(format!("`{name}` cannot be ignored"));
            finding
                .detail("It is an error that Terraform itself reports, so tfhint always shows it.");
        }
    }
    finding
}

/// Removes one rule name from a list of several, or else the whole comment, unless that also holds
/// another tool's directive.
fn removal(file: &File, names: &[Entry<'_>], position: usize) -> Option<Vec<TextEdit>> {
    let entry = &names[position];
    let text = file.slice(entry.comment);
    let is_shared = text.trim_start_matches(['#', '/', '*']).contains(['#', '\n'])
        || text.contains("tflint-ignore");
    match (position.checked_sub(1).map(|before| &names[before]), names.get(position + 1)) {
        (_, Some(next)) if next.is_own => Some(Span::new(entry.span.start, next.span.start)),
        (Some(before), _) => Some(Span::new(before.span.end, entry.span.end)),
        _ => return (!is_shared).then(|| remove_comment(file, entry.comment)),
    }
    .map(|span| vec![TextEdit::delete(span)])
}
