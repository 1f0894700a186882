//! Reads Terragrunt's files with the evaluator, and gives the units that they describe.
//!
//! Nothing is run. What depends on a command, the environment, a cloud account or a state is
//! unknown, and marked as approximate.

mod configuration;
mod dependencies;
mod functions;
mod generate;
mod inputs;
mod merge;
mod module_source;
mod reading;
mod scope;
pub(crate) mod shape;
mod stacks;
mod terraform_block;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tfhint_config::names::MISSING_FILE;
use tfhint_config::terragrunt::{Checkout, Terragrunt, UNIT_FILES, UnitSource};
use tfhint_config::{FileKind, Preferences, Sources};

use reading::{ReadUnit, Reading, Site};

pub use functions::terragrunt_functions;
pub(crate) use inputs::as_json;

/// Adds the units of the project to `sources`, with the modules that they need.
pub fn read_units(sources: &mut Sources<'_>, preferences: &dyn Preferences) {
    read_units_in(sources, &sources.terragrunt_folders(), preferences);
}

/// As [`read_units`], for a caller that knows which folders have Terragrunt files.
pub fn read_units_in(
    sources: &mut Sources<'_>,
    folders: &BTreeSet<PathBuf>,
    preferences: &dyn Preferences,
) {
    if !folders.is_empty() {
        sources.add_units(preferences, |checkout| read_all(checkout, folders));
    }
}

fn read_all(checkout: &Checkout<'_>, folders: &BTreeSet<PathBuf>) -> Terragrunt {
    let folders: Vec<_> = folders.iter().filter(|it| !checkout.is_scaffold(it)).collect();
    let stacks = stacks::expand(checkout, &folders);
    let copied: HashSet<_> = stacks.sites.iter().map(|site| site.home().to_owned()).collect();
    let in_place = folders.iter().filter(|folder| !copied.contains(**folder));
    let sites: Vec<_> = in_place.map(|folder| Site::in_place(folder)).chain(stacks.sites).collect();
    let mut read: Vec<_> = sites.into_par_iter().filter_map(|it| read_unit(checkout, it)).collect();
    read.sort_by(|a, b| a.unit.folder.cmp(&b.unit.folder));
    read.dedup_by(|a, b| a.unit.folder == b.unit.folder);

    // Before `root.hcl`, the shared file was a `terragrunt.hcl` above the units.
    let by_any: HashSet<_> = read.iter().flat_map(|it| &it.included).collect();
    // Files that only include each other stay units, so that their cycle is reported.
    let outermost = read.iter().filter(|it| !by_any.contains(&it.unit.file.to_path_buf()));
    let included: HashSet<_> = outermost.flat_map(|it| it.included.iter().cloned()).collect();
    let has_unit_below = |at: usize| {
        read.get(at + 1).is_some_and(|next| next.unit.folder.starts_with(&read[at].unit.folder))
    };
    let is_parent = |at: usize| {
        included.contains(&*read[at].unit.file)
            || has_unit_below(at) && !has_code(checkout, &read[at])
    };
    let mut is_parent = (0..read.len()).map(is_parent).collect::<Vec<_>>().into_iter();
    read.retain(|_| is_parent.next() == Some(false));

    let templates = read.iter().flat_map(|it| it.templates.iter().cloned()).collect();
    Terragrunt::new(
        read.into_iter().map(|it| it.unit).collect(),
        stacks.findings,
        stacks.unread,
        templates,
    )
}

fn read_unit(checkout: &Checkout<'_>, site: Site) -> Option<ReadUnit> {
    let mut paths = UNIT_FILES.iter().map(|name| site.home().join(name));
    let file = paths.find_map(|path| checkout.load(&path, FileKind::Terragrunt))?;
    let read = |site| checkout.isolate(file.path(), || Reading::unit(checkout, site, &file));
    let first = read(site.clone())?;
    // A stack can also add `dependency` blocks.
    let lacks_context = first.unit.findings.iter().any(|found| {
        found.rule == MISSING_FILE
            || site.component.is_none() && found.summary.starts_with("`dependency.")
    });
    if lacks_context && is_in_catalog(checkout, &site.folder) {
        return read(Site { is_pattern: true, ..site });
    }
    Some(first)
}

/// Whether the folder's name suggests that its files are copied elsewhere before they are run.
fn is_in_catalog(checkout: &Checkout<'_>, folder: &Path) -> bool {
    let inner = checkout.top(folder).and_then(|top| folder.strip_prefix(top).ok());
    inner.into_iter().flatten().any(|name| {
        let name = name.to_string_lossy();
        let name = name.trim_start_matches(['_', '.']).trim_end_matches('s');
        matches!(name, "unit" | "catalog" | "template" | "blueprint" | "skeleton")
    })
}

/// Whether Terraform would have something to run in the unit.
fn has_code(checkout: &Checkout<'_>, read: &ReadUnit) -> bool {
    !read.included.is_empty()
        || !matches!(&read.unit.source, UnitSource::Folder(folder) if folder == read.unit.home())
        || has_terraform_files(checkout, read.unit.home())
}

fn has_terraform_files(checkout: &Checkout<'_>, folder: &Path) -> bool {
    let is_code = |name: &str| matches!(FileKind::of(name), Some(FileKind::Configuration { .. }));
    checkout.disk().list(folder).unwrap_or_default().iter().any(|entry| is_code(&entry.name))
}
