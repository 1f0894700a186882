//! Reports blocks and arguments that Terragrunt does not know, or misses.

use rustc_hash::FxHashMap;
use tfhint_config::language::terragrunt::spec_of_file;
use tfhint_config::language::{BlockSpec, Rest};
use tfhint_config::names::{
    DUPLICATE_DECLARATION, MISSING_ARGUMENT, UNKNOWN_ARGUMENT, UNKNOWN_BLOCK,
};
use tfhint_config::{Findings, as_block_advice, check_labels};
use tfhint_syntax::{Block, Body, File};

pub(crate) fn check(file: &File, findings: &mut Findings) {
    findings.add_syntax_errors(file);
    if file.errors().is_empty() {
        check_body(file.body(), spec_of_file(file.path()), findings);
    }
}

fn check_body(body: Body<'_>, spec: &BlockSpec, findings: &mut Findings) {
    let place = match spec.keyword {
        "" => "at the top level".to_owned(),
        keyword => format!("in `{keyword}`"),
    };
    let keywords = || spec.blocks.iter().map(|block| block.keyword);
    let is_unknown = |name: &str| spec.rest == Rest::Nothing && spec.argument(name).is_none();
    for name in body.attributes().map(|it| it.name()).filter(|name| is_unknown(name.text())) {
        let (text, names) = (name.text(), spec.arguments.iter().map(|argument| argument.name));
        let meant = findings.closest(text, names);
        let summary = format!("Terragrunt expects no `{text}` argument {place}");
        let finding = findings.error(UNKNOWN_ARGUMENT, name, summary);
        match spec.block(text) {
            Some(_) => finding.detail(as_block_advice(text)),
            None => finding.suggest(meant),
        };
    }
    let mut seen = FxHashMap::default();
    for block in body.blocks().filter(|_| spec.rest != Rest::Settings) {
        let keyword = block.keyword().text();
        let Some(nested) = spec.block(keyword) else {
            let meant = findings.closest(keyword, keywords());
            let summary = format!("Terragrunt expects no `{keyword}` block {place}");
            let finding = findings.error(UNKNOWN_BLOCK, block.keyword(), summary);
            match is_unknown(keyword) {
                true => finding.suggest(meant),
                false => finding.detail(format!("It is an argument: write `{keyword} = {{`.")),
            };
            continue;
        };
        let is_bare_include = keyword == "include" && block.label(0).is_none();
        if is_bare_include || check_labels(nested, block, findings) {
            let label = block.label(0).map(|label| label.text());
            let must_differ = nested.is_unique && !block.file().is_json()
                || matches!(keyword, "generate" | "unit" | "stack");
            if let Some(first) = seen.insert((keyword, label), block).filter(|_| must_differ) {
                let name = block.file().slice(block.header());
                findings
                    .error(DUPLICATE_DECLARATION, block, format!("`{name}` is written twice"))
                    .detail("Terragrunt allows only one such block here. Merge the two.")
                    .related(first, "first written here");
            }
            check_block(block, nested, findings);
        }
    }
}

fn check_block(block: Block<'_>, spec: &BlockSpec, findings: &mut Findings) {
    let earlier = findings.0.len();
    check_body(block.body(), spec, findings);
    // A misspelt argument is not missing too.
    let required = spec.arguments.iter().filter(|argument| argument.is_required);
    let missing = required.filter(|argument| block.body().attribute(argument.name).is_none());
    for argument in missing.take(if findings.0.len() > earlier { 0 } else { usize::MAX }) {
        let summary = format!("`{}` needs the argument `{}`", spec.keyword, argument.name);
        findings.error(MISSING_ARGUMENT, block, summary);
    }
}
