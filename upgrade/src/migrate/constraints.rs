//! Raises the version constraints on a provider.

use tfhint_analyzer::Project;
use tfhint_config::{Module, Requirement, Role, is_local};
use tfhint_providers::{Constraints, ProviderAddress, Version};
use tfhint_syntax::{Attribute, Block, Expr, Span};

use super::standing::is_named;
use super::target::Target;
use super::text::formulas::literal;
use crate::calls::reachable;
use crate::current::edits::Edits;
use crate::units;

fn entries<'a>(module: &Module<'a>, provider: &ProviderAddress) -> Vec<Requirement<'a>> {
    let mut all = module.requirements();
    all.retain(|entry| is_named(module, entry.name(), provider));
    all
}

/// The constraints on `provider` in the module's own files.
pub(super) fn written<'a>(module: &Module<'a>, provider: &ProviderAddress) -> Vec<Expr<'a>> {
    let blocks = module.all("provider");
    let blocks = blocks
        .filter(|block| block.name().is_some_and(|name| is_named(module, name.text(), provider)));
    let in_blocks = blocks.filter_map(|block| block.content.value("version"));
    entries(module, provider)
        .into_iter()
        .filter_map(Requirement::version)
        .chain(in_blocks)
        .collect()
}

pub(super) fn own(module: &Module<'_>, provider: &ProviderAddress) -> Constraints {
    let mut all = Constraints::default();
    for text in written(module, provider).into_iter().filter_map(literal) {
        all.require(&Constraints::parse_provider(text).unwrap_or_default());
    }
    all
}

/// Returns whether a constraint was raised or added.
pub(super) fn raise<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    provider: &ProviderAddress,
    version: &Version,
    edits: &mut Edits,
) -> bool {
    let (written, mut is_raised) = (written(module, provider), false);
    for &constraint in &written {
        let Some(old) = literal(constraint) else { continue };
        if let Some(new) = raised(old, version).filter(|new| new != old) {
            edits.replace_or_ask(constraint, &format!("\"{new}\""));
            is_raised = true;
        }
    }
    // The constraint is also what tells a later run that the module has been upgraded.
    if let Some(entry) = entries(module, provider).first().filter(|_| written.is_empty()) {
        let style = if project.is_root(module) { "~> 0.0" } else { ">= 0.0" };
        let line = format!("version = \"{}\"", raised(style, version).unwrap_or_default());
        let (object, file) = (entry.0.value(), entry.0.file());
        let end = object.span().end;
        match object.as_object().and_then(Iterator::last) {
            _ if file.is_json() => edits.todo(entry.0, &format!("Add `{line}` here.")),
            None => edits.replace_span(file, Span::empty(end - 1), line),
            Some(last) if file.line_number(last.span().end) == file.line_number(end) => {
                edits.replace_span(file, Span::empty(last.span().end), format!(", {line}"));
            }
            Some(last) => {
                let after = file.line_span(file.line_number(last.span().end)).end;
                edits.replace_span(file, Span::empty(after), line + "\n");
            }
        }
        is_raised = true;
    }
    is_raised
}

/// A constraint of the same style that starts at `version`. `None` if it already starts there or
/// later.
fn raised(old: &str, version: &Version) -> Option<String> {
    let constraints = Constraints::parse_provider(old).unwrap_or_default();
    if constraints.lower_bound().is_some_and(|lowest| lowest >= version) {
        return None;
    }
    let &[major, minor, patch, ..] = version.numbers() else { return None };
    let parts: Vec<_> = old.split(',').map(str::trim).collect();
    let pessimistic = parts.iter().find_map(|part| part.strip_prefix("~>"));
    let lowest = if patch == 0 { format!("{major}.{minor}") } else { version.to_string() };
    let skips_later = |part: &&&str| {
        let skipped = part.strip_prefix("!=").and_then(|text| Version::parse(text.trim()));
        skipped.is_some_and(|(skipped, _)| skipped > *version)
    };
    let skipped: String = parts.iter().filter(skips_later).flat_map(|part| [", ", part]).collect();
    let range = match pessimistic {
        _ if constraints.pinned().is_some() || version.is_prerelease() => version.to_string(),
        Some(operand) if operand.matches('.').count() > 1 => format!("~> {version}"),
        Some(_) => format!("~> {major}.{minor}"),
        None if parts.iter().any(|part| part.starts_with('<')) => {
            let allows = |part: &&&str| {
                Constraints::parse_provider(part).is_ok_and(|own| own.allows(version))
            };
            let kept = parts.iter().filter(|part| part.starts_with('<')).find(allows);
            let limit = kept.map_or_else(
                || format!("< {}.0", major.saturating_add(1)),
                |kept| (*kept).to_owned(),
            );
            format!(">= {lowest}, {limit}")
        }
        None => format!(">= {lowest}"),
    };
    Some(range + &skipped)
}

/// Reports the constraints that Terragrunt generates, if they need raising or are not known.
pub(super) fn check_generated<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    Target { address, version, .. }: &Target,
    edits: &mut Edits,
) {
    for (at, file) in units::generated_code(project.sources(), module) {
        let Some(file) = file else {
            let message = format!(
                "tfhint cannot work out this code. If it configures {address}, constrains its \
                 version, or overrides or reads its resources, change it for {version}."
            );
            edits.generated_todos.push((at, message));
            continue;
        };
        let blocks = file.root().subtree().filter_map(Block::cast);
        let constraints = blocks.flat_map(|block| match block.label(0) {
            Some(name) if block.is("provider") => {
                vec![(name.text(), block.body().attribute("version").map(Attribute::value))]
            }
            None if block.is("required_providers") => {
                let entries = block.body().attributes().map(Requirement);
                entries.map(|entry| (entry.name(), entry.version())).collect()
            }
            _ => Vec::new(),
        });
        let own = constraints.filter(|(name, _)| is_named(module, name, address));
        for old in own.filter_map(|(_, constraint)| literal(constraint?)) {
            if let Some(new) = raised(old, version).filter(|new| new != old) {
                let message = format!(
                    "Raise the constraint on {address} from `{old}` to `{new}`, once every module \
                     that gets this code is upgraded."
                );
                edits.generated_todos.push((at.clone(), message));
            }
        }
    }
}

/// Marks the calls of modules that the upgrade does not reach, and that the new version breaks.
pub(super) fn check_callees<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    target: &Target,
    uses_removed: impl Fn(&Module<'a>) -> bool,
    edits: &mut Edits,
) {
    let Target { address, version, .. } = target;
    let outside = |caller: &Module<'a>, call| {
        Some(
            project
                .callee(caller, call)
                .filter(|callee| callee.folder.role != Role::Checked)?
                .id
                .index(),
        )
    };
    for call in module.all("module") {
        let below = reachable(outside(module, call), |index| {
            let caller = &project.modules()[index];
            caller.all("module").filter_map(move |call| outside(caller, call))
        });
        let reason = below.into_iter().map(|index| &project.modules()[index]).find_map(|callee| {
            let allowed = own(callee, address);
            if allowed.allows(version) {
                return uses_removed(callee).then(|| format!("uses what {address} has removed"));
            }
            Some(format!("asks for {address} `{allowed}`"))
        });
        let advice = match call.content.value("source").and_then(literal) {
            Some(source) if is_local(source) => "Upgrade its folder too".to_owned(),
            _ => format!("Choose a version of it that works with {version}"),
        };
        if let Some(reason) = reason {
            edits.todo(
                call.block,
                &format!("This module was not upgraded, and {reason}. {advice}."),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_raised_constraint_keeps_its_style() {
        for (old, new) in [
            ("~> 5.0", Some("~> 6.19")),
            ("~>5.1.0", Some("~> 6.19.0")),
            ("= 5.1.0", Some("6.19.0")),
            (">= 4.0", Some(">= 6.19")),
            (">= 5.1, < 6.0.0", Some(">= 6.19, < 7.0")),
            (">= 5.1, < 9", Some(">= 6.19, < 9")),
            (">= 5.0, != 5.2.0, != 6.21.0", Some(">= 6.19, != 6.21.0")),
            ("~> 6.20", None),
        ] {
            assert_eq!(raised(old, &Version::new(6, 19, 0)).as_deref(), new, "{old}");
        }
    }
}
