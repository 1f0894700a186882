//! Gives a resource or a data source a new type, and takes its state along.

use tfhint_config::language::Address;
use tfhint_config::{Declaration, Module, ModuleTree, mentions};
use tfhint_syntax::Block;

use super::Site;
use super::adoption::{Instances, import};
use crate::current::expressions::is_read_only;
use crate::migrate::layers::OverrideFiles;
use crate::migrate::recipe::{Adoption, Change, Operation};
use crate::migrate::standing::Standing;
use crate::migrate::text::draft::Work;
use crate::migrate::text::formulas::{attribute_of, enclosed, free_names, parsed, rewritten};
use crate::release::MinorRelease;

pub(crate) fn new_type<'c>(changes: &[(&'c Change, Standing)]) -> Option<(&'c str, &'c Adoption)> {
    changes.iter().find_map(|(change, standing)| match &change.operation {
        Operation::RenameType { to, adoption } if *standing == Standing::Due => {
            Some((&**to, adoption))
        }
        _ => None,
    })
}

/// The TODO for a block whose type must be renamed but cannot be. It then gets no other change.
pub(crate) fn obstacle<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    declaration: &Declaration<'a>,
    changes: &[(&Change, Standing)],
) -> Option<String> {
    let (to, adoption) = new_type(changes)?;
    let Some(Address::Resource { mode, kind, name }) = declaration.address else { return None };
    let mut files = module.references_to(declaration.id).map(|reference| reference.expr.file());
    let is_in_state_block =
        ["moved", "import"].into_iter().flat_map(|keyword| module.all(keyword)).any(|block| {
            block.content.value("to").is_some_and(|target| {
                target.source().split('[').next() == Some(&format!("{kind}.{name}"))
            })
        });
    let layers = OverrideFiles::of(tree, module).layers(module, declaration, declaration.block);
    let overriding = layers.overriding();
    let mut added = module.folder.companions.files.iter().map(|file| file.text());
    let address = format!("{kind}.{name}");
    let reason = match adoption {
        _ if module.find(Address::Resource { mode, kind: to, name }).is_some() => {
            "one with that type has the same name"
        }
        _ if overriding.is_some() => overriding?,
        _ if added.any(|text| mentions(text, &address)) => {
            "a file that Terragrunt puts beside this one names it"
        }
        _ if is_read_only(module, declaration.block.file())
            || files.any(|file| is_read_only(module, file)) =>
        {
            "a JSON file or an excluded file names it"
        }
        Adoption::Import(_) if is_in_state_block => "a `moved` or `import` block names it",
        Adoption::Import(id) if import_id(id, declaration.block).is_none() => {
            "it leaves out an argument that its import ID is made of"
        }
        _ => return None,
    };
    Some(format!(
        "`{kind}` is replaced by `{to}`. This block was not renamed, because {reason}. Rename it \
         by hand, and check that the plan destroys nothing."
    ))
}

/// The old resource is gone, so `self.name` stands for the expression in that argument.
fn import_id(formula: &str, resource: Block<'_>) -> Option<String> {
    let argument =
        |name: &str| resource.body().attribute(name).map(|found| enclosed(found.value()));
    let is_complete = parsed(formula, |formula| {
        let mut own = free_names(*formula).filter(|(root, _)| *root == "self");
        own.all(|(_, expr)| attribute_of(expr).is_some_and(|(name, _)| argument(name).is_some()))
    });
    is_complete?.then(|| {
        rewritten(formula, |root, expr| {
            let (name, access) = attribute_of(expr).filter(|_| root == "self")?;
            Some((access, argument(name)?))
        })
    })
}

pub(super) fn rename(
    site: Site<'_, '_>,
    to: &str,
    adoption: &Adoption,
    block: Block<'_>,
    work: &mut Work,
) {
    let (Some(kind), Some(name)) = (block.label(0), block.label(1)) else { return };
    let (old, new) = (format!("{}.{}", kind.text(), name.text()), format!("{to}.{}", name.text()));
    match adoption {
        Adoption::Needless => {}
        Adoption::Moved => {
            work.edits.need(MinorRelease::MOVES_BY_PROVIDERS);
            work.appended += &format!("\nmoved {{\nfrom = {old}\nto = {new}\n}}\n");
        }
        Adoption::Import(id) => {
            let Some(id) = import_id(id, block) else { return };
            work.edits.need(MinorRelease::REPEATED_IMPORTS);
            work.appended +=
                &format!("\nremoved {{\nfrom = {old}\n\nlifecycle {{\ndestroy = false\n}}\n}}\n");
            import(site, block, &new, &Instances::of(block), &id, work);
        }
    }
    work.edits.replace(kind, format!("\"{to}\""));
    work.rewrites.push(format!("{} became `{to}`", site.describe(&[])));
}
