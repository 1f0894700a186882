//! The blocks that Terraform merges into one: a declaration, and its overrides from the module's
//! own files, from those of Terragrunt units, and from generated ones.

use std::path::Path;

use tfhint_config::terragrunt::{HOLE, UnitSource};
use tfhint_config::{
    Declaration, FileKind, Folder, Module, ModuleTree, Role, SourceFile, generated_type,
    local_path, mentions,
};
use tfhint_syntax::{Block, File, Name};

use super::recipe::{Change, Operation};
use crate::units;

/// The override files that may be read with a module.
#[derive(Default)]
pub(super) struct OverrideFiles<'a> {
    known: Vec<LayerFile<'a>>,
    /// Whether Terragrunt may add one whose content is not known.
    has_unknown: bool,
}

#[derive(Clone)]
struct LayerFile<'a> {
    file: &'a File,
    /// How a TODO names it.
    title: String,
    is_rewritten: bool,
}

/// The other blocks that are merged with the one that is being rewritten.
#[derive(Default)]
pub(super) struct Layers<'a> {
    others: Vec<(Block<'a>, LayerFile<'a>)>,
    has_unknown: bool,
    /// Whether the block overrides one that tfhint cannot see.
    lacks_base: bool,
}

pub(super) fn is_override_file(path: &Path) -> bool {
    matches!(FileKind::of_path(path), Some(FileKind::Configuration { is_override: true, .. }))
}

/// Whether the upgrade reaches the folder.
pub(super) fn is_upgraded(folder: &Folder) -> bool {
    folder.role == Role::Checked
        && folder.configuration().all(|source| source.file.errors().is_empty())
}

/// Whether the upgrade can write the file. A byte that is not UTF-8 has a stand-in in the text,
/// which must not be written back.
pub(super) fn is_writable(source: &SourceFile) -> bool {
    let file = &source.file;
    !file.is_json() && !source.is_excluded && file.text().as_bytes() == file.bytes()
}

/// Whether two blocks are for the same resource, data source or provider configuration.
pub(super) fn have_same_address<'a>(a: Block<'a>, b: Block<'a>) -> bool {
    let alias = |block: Block<'a>| {
        block.body().attribute("alias").filter(|_| block.is("provider"))?.value().as_string()
    };
    a.is(b.keyword().text())
        && a.labels().map(Name::text).eq(b.labels().map(Name::text))
        && alias(a) == alias(b)
}

/// Whether the block may set or ignore what `change` is about. In JSON, a nested block looks like
/// an argument, so only the first name of the path is looked up.
pub(super) fn is_concerned(block: Block<'_>, change: &Change) -> bool {
    let body = block.body();
    let lifecycles = body.blocks().filter(|inner| inner.is("lifecycle"));
    let lists = lifecycles.filter_map(|inner| inner.body().attribute("ignore_changes"));
    let ignored: Vec<_> = lists.map(|list| list.value().source()).collect();
    let has = |first: &String, rest: &[String]| {
        let arguments = body.attribute(first).map(|argument| argument.value().source());
        let blocks = body.blocks().filter(|inner| generated_type(*inner) == first);
        let dynamic = body.attribute("dynamic").map(|argument| argument.value().source());
        let lists = ignored.iter().copied().chain(dynamic).filter(|text| mentions(text, first));
        let mut texts = blocks.map(|inner| inner.source()).chain(arguments).chain(lists);
        texts.any(|text| rest.iter().all(|name| mentions(text, name)))
    };
    match &change.operation {
        Operation::Split(split) => split.taken.iter().any(|name| has(name, &[])),
        _ => change.path.split_first().is_none_or(|(first, rest)| has(first, rest)),
    }
}

impl<'a> LayerFile<'a> {
    fn of(source: &'a SourceFile, folder: &Folder, is_in_unit: bool) -> Self {
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let file = name(source.file.path());
        let title = match is_in_unit {
            true => format!("`{}/{file}`", name(&folder.path)),
            false => format!("`{file}`"),
        };
        Self { file: &source.file, title, is_rewritten: is_writable(source) && is_upgraded(folder) }
    }
}

impl<'a> OverrideFiles<'a> {
    pub(super) fn of(tree: &ModuleTree<'a>, module: &Module<'a>) -> Self {
        let (mut files, sources, path) = (Self::default(), tree.sources(), &*module.folder.path);
        files.add_folder(module.folder, false, true);
        if let Some(host) = units::host(tree, module) {
            files.add_folder(host.folder, true, false);
        }
        for unit in &sources.terragrunt().units {
            let is_for_module = unit.home() == path || unit.may_run(path);
            // A unit that could run any module at all would otherwise hold back every module.
            let is_guess = matches!(unit.source, UnitSource::Unknown { ending: None });
            let counts_unknown = unit.home() == path || !is_guess;
            let mut has_unknown = is_for_module && unit.has_unknown_files;
            if let Some(fragment) = units::fragment_over(sources, unit, module) {
                let is_linked = unit.module_folder() == Some(path) && unit.folder == unit.home();
                files.add_folder(fragment, true, is_linked);
                has_unknown |= fragment.has_unread_configuration();
            }
            // A path such as `modules/a/override.tf` puts the file in a called module.
            let root = if is_for_module { Some(path) } else { unit.module_folder() };
            let overrides = unit.generated.iter().filter(|it| is_override_file(it.path.as_ref()));
            for generated in overrides.filter(|generated| {
                root.is_some_and(|root| local_path(root, &generated.path).parent() == Some(path))
            }) {
                let file = generated.contents.as_ref().map(|contents| &*contents.file);
                has_unknown |= !generated.is_certain || file.is_none_or(hides_blocks);
                let title = format!("the generated `{}`", generated.path);
                files.known.extend(file.map(|file| LayerFile { file, title, is_rewritten: false }));
            }
            files.has_unknown |= has_unknown && counts_unknown;
        }
        files
    }

    /// `is_linked` says whether the upgrade of that folder knows what its blocks override.
    fn add_folder(&mut self, folder: &'a Folder, is_in_unit: bool, is_linked: bool) {
        for source in folder.configuration().filter(|it| is_override_file(it.file.path())) {
            let file = LayerFile::of(source, folder, is_in_unit);
            self.has_unknown |= !source.file.errors().is_empty();
            self.known.push(LayerFile { is_rewritten: file.is_rewritten && is_linked, ..file });
        }
    }

    pub(super) fn contains(&self, file: &File) -> bool {
        self.known.iter().any(|known| std::ptr::eq(known.file, file))
    }

    /// What is merged with `block`, which is `declaration` of `module` or overrides it.
    pub(super) fn layers(
        &self,
        module: &Module<'a>,
        declaration: &Declaration<'a>,
        block: Block<'a>,
    ) -> Layers<'a> {
        let base = declaration.block;
        let mut own = module.folder.configuration().filter(|_| base != block);
        let source = own.find(|source| std::ptr::eq(&*source.file, base.file()));
        let first = source.map(|source| (base, LayerFile::of(source, module.folder, false)));
        let overrides = self.known.iter().flat_map(|known| {
            let blocks = known.file.body().blocks();
            let same = blocks.filter(move |it| *it != block && have_same_address(*it, base));
            same.map(move |it| (it, known.clone()))
        });
        let others = first.into_iter().chain(overrides).collect();
        Layers { others, has_unknown: self.has_unknown, lacks_base: false }
    }
}

/// Whether generated code may have blocks that it does not show.
fn hides_blocks(file: &File) -> bool {
    let mut labels = file.body().blocks().flat_map(|block| block.labels());
    !file.errors().is_empty() || labels.any(|label| label.text().contains(HOLE))
}

impl Layers<'_> {
    pub(super) fn over_unseen_block() -> Self {
        Self { lacks_base: true, ..Self::default() }
    }

    /// Takes all the other blocks to be rewritten along with this one, or none of them.
    pub(super) fn assuming_rewritten(mut self, is_rewritten: bool) -> Self {
        self.others.iter_mut().for_each(|(_, file)| file.is_rewritten = is_rewritten);
        self
    }

    /// Why the block may not hold all the settings of its resource.
    pub(super) fn overriding(&self) -> Option<&'static str> {
        if self.lacks_base || !self.others.is_empty() {
            return Some("an override file changes this resource");
        }
        self.has_unknown.then_some("Terragrunt may add an override file that changes this resource")
    }

    /// Why `change` must not be made in this block alone.
    pub(super) fn hindrance(&self, change: &Change) -> Option<String> {
        use Operation::{Move, RenameType, Switch, ToArgument, ToBlocks};
        match change.operation {
            Move { .. } | ToBlocks { .. } | ToArgument { .. } | Switch | RenameType { .. } => {}
            _ => return None,
        }
        if self.lacks_base {
            return Some("tfhint cannot see the block that this one overrides".to_owned());
        }
        let mut fixed = self.others.iter().filter(|(_, file)| !file.is_rewritten);
        let (_, file) = fixed.find(|(block, _)| is_concerned(*block, change))?;
        Some(format!("{} has it too, and that file is not rewritten", file.title))
    }
}
