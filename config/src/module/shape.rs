//! Reports arguments, blocks and labels that the language does not allow where they are.

use tfhint_syntax::{Attribute, Block, Body};
use tfhint_values::closest;

use crate::findings::diagnostic::{Diagnostic, Findings, Severity};
use crate::language::dialect::Dialect;
use crate::language::{BlockSpec, Rest};
use crate::names::{
    DUPLICATE_DECLARATION, INVALID_BLOCK, MISSING_ARGUMENT, UNKNOWN_ARGUMENT, UNKNOWN_BLOCK,
};

fn place(spec: &BlockSpec) -> String {
    match spec.keyword {
        "" => "at the top level".to_owned(),
        keyword => format!("in `{keyword}`"),
    }
}

fn other_dialect(owner: Dialect, dialect: Dialect) -> String {
    format!(
        "Only {} supports it, and tfhint reads this module as {}. Use \
         `--dialect` to change that.",
        owner.product(),
        dialect.product()
    )
}

pub fn as_argument_advice(name: &str) -> String {
    format!(
        "It is an argument: write `{name} = …`. Terraform 0.11 took both forms; `tfhint upgrade` \
         rewrites the old one."
    )
}

pub fn as_block_advice(name: &str) -> String {
    format!("It is a block: write `{name} {{`, without the `=`.")
}

/// Makes the finding a warning: Terraform skips unknown top-level content of a block that an
/// override file changes.
pub fn ignored_by_override(finding: &mut Diagnostic) {
    finding.severity = Severity::Warning;
    let note =
        "Terraform ignores it without an error, because an override file changes this block.";
    finding.detail = format!("{} {note}", finding.detail).trim_start().to_owned();
}

/// The specification of `block` inside `parent`, or `None` after reporting that it has none.
pub(super) fn spec_of_block(
    parent: &BlockSpec,
    block: Block<'_>,
    dialect: Dialect,
    findings: &mut Findings,
) -> Option<&'static BlockSpec> {
    let keyword = block.keyword().text();
    let known = parent.block(keyword);
    if known.is_some_and(|spec| dialect.accepts(spec.owner)) {
        return known;
    }
    let summary = format!("No `{keyword}` block is expected {}", place(parent));
    let finding = findings.error(UNKNOWN_BLOCK, block.keyword(), summary);
    if let Some(spec) = known {
        finding.detail(other_dialect(spec.owner, dialect));
    } else if parent.argument(keyword).is_some() || matches!(parent.rest, Rest::Arguments(_)) {
        finding.detail(as_argument_advice(keyword));
    } else {
        finding.suggest(closest(keyword, parent.blocks.iter().map(|spec| spec.keyword)));
    }
    None
}

pub(super) fn report_misplaced_argument(
    parent: &BlockSpec,
    attribute: Attribute<'_>,
    dialect: Dialect,
    findings: &mut Findings,
) {
    let name = attribute.name().text();
    let summary = format!("No `{name}` argument is expected {}", place(parent));
    let finding = findings.error(UNKNOWN_ARGUMENT, attribute.name(), summary);
    if let Some(argument) = parent.argument(name) {
        finding.detail(other_dialect(argument.owner, dialect));
    } else if parent.block(name).is_some() {
        finding.detail(as_block_advice(name));
    } else if parent.keyword.is_empty() && !attribute.file().is_json() {
        finding.detail("Name a value inside `locals { }`, or set a variable in a .tfvars file.");
    } else {
        let arguments = parent.arguments.iter().map(|argument| argument.name);
        finding
            .suggest(closest(name, arguments.chain(parent.blocks.iter().map(|spec| spec.keyword))));
    }
}

/// Whether the block has the right number of labels.
pub fn check_labels(spec: &BlockSpec, block: Block<'_>, findings: &mut Findings) -> bool {
    let (found, wanted) = (block.labels().count(), spec.labels.len());
    if found != wanted {
        let amount = ["no label", "one label", "two labels"][wanted.min(2)];
        let labels: String = spec.labels.iter().map(|label| format!(" \"{label}\"")).collect();
        findings
            .error(INVALID_BLOCK, block, format!("`{}` takes {amount}, not {found}", spec.keyword))
            .detail(format!("Write `{}{labels} {{`.", spec.keyword));
    }
    found == wanted
}

/// Checks a body that no override file changes, and all the blocks in it.
pub fn check_shape(spec: &BlockSpec, body: Body<'_>, dialect: Dialect, findings: &mut Findings) {
    for attribute in body.attributes() {
        let known = spec.argument(attribute.name().text());
        if !known.map_or(spec.rest != Rest::Nothing, |known| dialect.accepts(known.owner)) {
            report_misplaced_argument(spec, attribute, dialect, findings);
        }
    }
    for block in body.blocks().filter(|_| spec.rest != Rest::Schema) {
        let Some(inner) = spec_of_block(spec, block, dialect, findings) else { continue };
        let first = inner.is_unique.then(|| body.blocks().find(|other| other.is(inner.keyword)));
        if let Some(first) = first.flatten().filter(|&first| first != block) {
            let summary = format!("Only one `{}` block is allowed {}", inner.keyword, place(spec));
            findings.error(DUPLICATE_DECLARATION, block, summary).related(first, "the first one");
        }
        check_labels(inner, block, findings);
        let required = inner.arguments.iter().filter(|argument| argument.is_required);
        for missing in required.filter(|argument| block.body().attribute(argument.name).is_none()) {
            let summary = format!("`{}` needs the argument `{}`", inner.keyword, missing.name);
            findings.error(MISSING_ARGUMENT, block, summary);
        }
        check_shape(inner, block.body(), dialect, findings);
    }
}
