use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, Mode, ProviderName};
use tfhint_config::usage::OutOfSight;
use tfhint_config::{Declaration, FileKind, Severity};
use tfhint_syntax::{Node, TextEdit};

use crate::context::Context;
use crate::edits::remove_item;

/// For so many, a search for each is quicker than splitting a text into words.
const FEW_WORDS: usize = 8;

/// A variable, local value, data source or provider alias that nothing refers to.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let providers = module.named_providers().map(|(name, _)| name).collect();
    let unseen = OutOfSight::new(cx.project, module);
    let unused: Vec<_> = module
        .sound_declarations()
        .filter(|found| is_unused(found, &providers, &unseen, cx))
        .collect();
    let variables = unused.iter().filter(|found| found.keyword() == "variable");
    let wanted = variables.filter_map(|found| found.name()).flat_map(|name| words(name.text()));
    let setters = words_of_setters(wanted.collect(), cx);
    // Locals of one block are adjacent in the list. If all of them are removed, so is the block.
    for group in unused.chunk_by(|a, b| a.block == b.block) {
        let block = group[0].block;
        let is_all = group[0].local().is_none() || group.len() == block.body().attributes().count();
        let mut takes_block =
            is_all && group.iter().all(|found| may_remove(found, &setters, &unseen, cx));
        for &declaration in group {
            let Some(address) = declaration.address else { continue };
            let item: Option<Node<'_>> = if std::mem::take(&mut takes_block) {
                Some(*block)
            } else {
                declaration
                    .local()
                    .filter(|_| may_remove(declaration, &setters, &unseen, cx))
                    .map(|local| *local)
            };
            let edits: Option<Vec<TextEdit>> = item.map(remove_item);
            let summary = format!("The {} `{address}` is never used", address.noun());
            let finding = cx.report(declaration.location(), summary);
            // Objects in the state may still need it, to be destroyed.
            if matches!(address, Address::Provider(_)) {
                finding.severity = Severity::Hint;
            }
            finding.detail(consequence(declaration, address));
            finding.unsafe_fix(format!("Remove `{address}`"), edits);
        }
    }
}

fn consequence(declaration: &Declaration<'_>, address: Address<'_>) -> &'static str {
    match address {
        _ if declaration.check.is_some() => {
            "No `assert` in the `check` block refers to the data source, so the check only \
             notices when the read fails. Use the data source in an `assert`, or remove it."
        }
        Address::Variable(_) => {
            "Setting the variable has no effect, which misleads callers. Use the variable or \
             remove it."
        }
        Address::Resource { .. } => {
            "Terraform still reads the data source in every plan, and a failed read fails the \
             plan. Use the data source or remove it."
        }
        Address::Provider(_) => {
            "Remove the `provider` block once no resource in the state belongs to it."
        }
        _ => "Use the local value or remove it.",
    }
}

fn is_unused<'a>(
    declaration: &Declaration<'a>,
    providers: &FxHashSet<ProviderName<'a>>,
    unseen: &OutOfSight<'_, 'a>,
    cx: &Context<'_, 'a>,
) -> bool {
    let Some(address) = declaration.address else { return false };
    let is_candidate = match address {
        Address::Variable(_) => declaration.content.attribute("deprecated").is_none(),
        Address::Local(_) => true,
        // Reading these writes a file, or runs a program.
        Address::Resource { kind: "archive_file" | "external", .. } => false,
        // A data source with a precondition or postcondition is read for the sake of that check.
        Address::Resource { mode: Mode::Data, .. } => declaration.lifecycle.blocks.is_empty(),
        Address::Provider(provider) => provider.alias.is_some() && !providers.contains(&provider),
        _ => false,
    };
    is_candidate
        && cx.module.references_to(declaration.id).all(|reference| reference.from == declaration.id)
        && !cx.project.is_shared(declaration.block.file())
        && !unseen.may_use(address)
}

fn may_remove<'a>(
    declaration: &Declaration<'a>,
    setters: &FxHashSet<&str>,
    unseen: &OutOfSight<'_, 'a>,
    cx: &mut Context<'_, 'a>,
) -> bool {
    let (Some(address), Some(name)) = (declaration.address, declaration.name()) else {
        return false;
    };
    // The author may have meant to use it.
    let is_quoted = unseen.is_in_a_string(address);
    let is_set = matches!(address, Address::Variable(name) if may_be_set(name, setters, cx));
    let place = declaration.local().map_or(*declaration.block, |_| *name);
    // Inside a check, a read that fails is itself a warning that someone may rely on.
    declaration.check.is_none()
        && declaration.overrides.is_empty()
        && !is_quoted
        && !is_set
        && !cx.is_silenced(place)
}

/// Whether a caller, a variables file or a test sets the variable, or one that was not read might.
fn may_be_set(name: &str, setters: &FxHashSet<&str>, cx: &Context<'_, '_>) -> bool {
    !cx.project.sources().knows_all_callers()
        || cx.module.folder.unread_setters().next().is_some()
        || words(name).all(|word| setters.contains(word))
        || cx.project.is_set_for_unknown_module(name)
        || cx.project.is_set_by_unit(cx.module, name)
}

/// Those of the `wanted` words that are in the calls of the module, its variables files or its tests.
fn words_of_setters<'a>(wanted: FxHashSet<&str>, cx: &Context<'_, 'a>) -> FxHashSet<&'a str> {
    if wanted.is_empty() {
        return FxHashSet::default();
    }
    let (project, module) = (cx.project, cx.module);
    let calls =
        project.callers(module).flat_map(|(_, call)| call.overrides.iter().chain([&call.block]));
    let files = module.folder.of_kind(FileKind::Variables).chain(project.test_files(module));
    calls
        .map(|block| block.source())
        .chain(files.map(|source| source.file.text()))
        .filter(|text| wanted.len() > FEW_WORDS || wanted.iter().any(|word| text.contains(word)))
        // Copies of a call are common, and splitting is slow.
        .collect::<FxHashSet<_>>()
        .into_iter()
        .flat_map(words)
        .filter(|word| wanted.contains(word))
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}
