use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, Meaning, Mode};
use tfhint_config::{Declaration, DeclarationId, Module, Reference, Site, StaticPath};
use tfhint_syntax::Expr;

use crate::context::Context;
use crate::edits::{remove_entry, remove_item_keeping_comments};
use crate::effects::order::Wait;

/// The reference that makes a `depends_on` entry redundant. If it is in a local value, `first` is
/// the block's own reference that leads there.
#[derive(Clone, Copy)]
struct Implication<'a> {
    reference: Expr<'a>,
    first: Expr<'a>,
}

/// For each dependency, the local values that lead to it, each with the final reference.
type Leads<'a> = FxHashMap<Wait<'a>, FxHashMap<DeclarationId, Expr<'a>>>;

enum Reason<'a> {
    ListedAt(Expr<'a>),
    Implied(Implication<'a>),
}

/// An entry that is listed twice, or that a reference already implies.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let mut leads = Leads::default();
    for declaration in cx.module.sound_declarations() {
        check_declaration(declaration, &mut leads, cx);
    }
}

fn check_declaration<'a>(
    declaration: &Declaration<'a>,
    leads: &mut Leads<'a>,
    cx: &mut Context<'_, 'a>,
) {
    let Some(depends_on) = declaration.meta_argument("depends_on") else { return };
    let Some(entries) = depends_on.value().as_tuple() else { return };
    let direct = direct_dependencies(declaration, cx.module);
    let mut listed = FxHashMap::default();
    let mut redundant = Vec::new();
    for entry in entries {
        let (Some(path), Some(reference)) =
            (StaticPath::of_maybe_quoted(entry), cx.module.leading_reference(entry))
        else {
            continue;
        };
        let mut sufficient = Wait::of(reference, cx.module).into_iter().flat_map(Wait::implied_by);
        let implication = sufficient.find_map(|wait| implication(wait, &direct, leads, cx.module));
        match (*listed.entry(path).or_insert(entry), implication) {
            (_, Some(implication)) => redundant.push((entry, Reason::Implied(implication))),
            (first, None) if first != entry => redundant.push((entry, Reason::ListedAt(first))),
            _ => {}
        }
    }

    let mut empties_list = redundant.len() == entries.count()
        && !redundant.iter().any(|(entry, _)| cx.is_silenced(**entry));
    for (entry, reason) in redundant {
        let name = entry.as_string().unwrap_or(entry.source());
        let finding = match reason {
            Reason::ListedAt(first) => cx
                .report(entry, format!("`{name}` is listed twice"))
                .related(first, "first listed here"),
            Reason::Implied(Implication { reference, first }) => {
                let finding = cx.report(
                    entry,
                    format!("This block already depends on `{name}` through a reference"),
                );
                finding.detail(
                    "Remove the entry. `depends_on` is only needed for dependencies that \
                     Terraform cannot see from references.",
                );
                if first != reference {
                    finding.related(first, "the dependency comes through this local value");
                }
                finding.related(reference, "referred to here")
            }
        };
        if std::mem::take(&mut empties_list) {
            finding.safe_fix("Remove `depends_on`", remove_item_keeping_comments(*depends_on));
        } else {
            finding.safe_fix("Remove the entry", remove_entry(entry));
        }
    }
}

/// What the declaration's own references wait for, where a `depends_on` entry would add nothing.
fn direct_dependencies<'a>(
    declaration: &Declaration<'a>,
    module: &Module<'a>,
) -> FxHashMap<Wait<'a>, Expr<'a>> {
    // On a module call, `depends_on` delays everything in the module, which a reference does not.
    // An override file may exist on one machine only, so its references cannot be relied on.
    if declaration.keyword() == "module" || !declaration.overrides.is_empty() {
        return FxHashMap::default();
    }
    // `depends_on` also delays a read until apply. Only a direct reference to a managed resource does the same.
    let mode = |declaration: &Declaration<'a>| declaration.address.and_then(Address::mode);
    let is_read = matches!(mode(declaration), Some(Mode::Data | Mode::Ephemeral));
    let own = module.references_in(declaration).iter().filter(|reference| {
        let argument = module.argument(reference);
        let is_managed =
            reference.target.is_some_and(|target| mode(&module[target]) == Some(Mode::Managed));
        let is_counted = !is_read || is_managed && argument.surroundings.site != Site::Condition;
        argument.meaning != Meaning::DependsOn
            && is_counted
            && module.is_dependency(reference)
            && !reads_part_of_module(reference, module)
    });
    own.rev().filter_map(|reference| Some((Wait::of(reference, module)?, reference.expr))).collect()
}

fn implication<'a>(
    wanted: Wait<'a>,
    direct: &FxHashMap<Wait<'a>, Expr<'a>>,
    leads: &mut Leads<'a>,
    module: &Module<'a>,
) -> Option<Implication<'a>> {
    if let Some(&reference) = direct.get(&wanted) {
        return Some(Implication { reference, first: reference });
    }
    let leading = leads.entry(wanted).or_insert_with(|| locals_leading_to(wanted, module));
    let through = |local| {
        Some(Implication {
            reference: *leading.get(&local)?,
            first: *direct.get(&Wait::whole(local))?,
        })
    };
    let place = |found: &Implication<'a>| found.first.span();
    if leading.len() < direct.len() {
        leading.keys().copied().filter_map(through).min_by_key(place)
    } else {
        direct.keys().map(|wait| wait.target).filter_map(through).min_by_key(place)
    }
}

fn locals_leading_to<'a>(
    wanted: Wait<'a>,
    module: &Module<'a>,
) -> FxHashMap<DeclarationId, Expr<'a>> {
    let last_steps = module.references_to(wanted.target).filter(|reference| {
        Wait::of(reference, module) == Some(wanted) && !reads_part_of_module(reference, module)
    });
    let mut queue: VecDeque<_> =
        last_steps.map(|reference| (reference.from, reference.expr)).collect();
    let mut leading = FxHashMap::default();
    while let Some((from, last)) = queue.pop_front() {
        let is_plain_local = module[from].local().is_some() && module[from].overrides.is_empty();
        if let (true, Entry::Vacant(slot)) = (is_plain_local, leading.entry(from)) {
            slot.insert(last);
            queue.extend(module.references_to(from).map(|earlier| (earlier.from, last)));
        }
    }
    leading
}

/// `module.m[key].x` happens to wait for the whole module, but says that it needs one output.
fn reads_part_of_module<'a>(reference: &Reference<'a>, module: &Module<'a>) -> bool {
    let is_module = reference.target.is_some_and(|target| module[target].keyword() == "module");
    is_module && reference.module_output().is_none() && reference.expr.postfix().is_some()
}
