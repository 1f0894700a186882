//! The files that Terragrunt puts beside those of a folder before it runs Terraform.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use tfhint_syntax::{Attribute, Block, File};

/// What any of the units adds. Nothing that these files may declare or use is called undeclared or
/// unused in the folder itself; each unit is checked later with exactly its own files.
#[derive(Clone, Default)]
pub struct Companions {
    /// Each has another text.
    pub files: Vec<Arc<File>>,
    /// Whether there is a file of unknown content, which may declare or use anything.
    pub has_unknown: bool,
    /// Whether the folder's module is run by a unit, which sets its variables.
    pub has_unit: bool,
    /// Whether the folder is put together for one unit, and so is a root module.
    pub(crate) is_assembled: bool,
    /// The lock file of the first unit that has one.
    pub lock: Option<Arc<File>>,
    /// The folders of the units, whose other files are copied too.
    pub(super) copied_folders: Vec<PathBuf>,
    /// The paths of all generated files, relative to the folder.
    pub(super) generated: FxHashSet<String>,
    declared: FxHashSet<String>,
}

impl Companions {
    pub(super) fn add(&mut self, file: &Arc<File>) {
        if self.files.iter().any(|known| known.text() == file.text()) {
            return;
        }
        self.has_unknown |= !file.errors().is_empty();
        self.declared.extend(file.body().blocks().flat_map(declared_names).map(String::from));
        self.files.push(file.clone());
    }

    /// Whether one of the known files declares something of this name.
    pub fn declares(&self, name: &str) -> bool {
        self.declared.contains(name)
    }

    /// Whether Terragrunt may put something at this path, relative to the folder at `own`.
    pub fn may_supply(&self, own: &Path, relative: &Path) -> bool {
        self.generated.contains(&*relative.to_string_lossy())
            || self.copied_folders.iter().any(|it| it != own && it.join(relative).exists())
    }

    /// The entries of their `required_providers` blocks.
    pub fn requirements(&self) -> impl Iterator<Item = Attribute<'_>> {
        let blocks = self.files.iter().flat_map(|file| file.body().blocks());
        let settings = blocks.filter(|block| block.is("terraform"));
        let inner = settings.flat_map(|block| block.body().blocks());
        inner.filter(|block| block.is("required_providers")).flat_map(|it| it.body().attributes())
    }
}

fn declared_names(block: Block<'_>) -> Vec<&str> {
    let body = block.body();
    let arguments = || body.attributes().map(|argument| argument.name().text());
    match block.keyword().text() {
        "locals" => arguments().collect(),
        "terraform" => arguments().chain(body.blocks().map(|it| it.keyword().text())).collect(),
        "provider" => Vec::from_iter(body.attribute("alias").and_then(|it| it.value().as_string())),
        _ => Vec::from_iter(block.labels().last().map(|name| name.text())),
    }
}
