//! The folders of a run, read as Terraform 0.11 would read them.

use std::collections::BTreeMap;
use std::path::Path;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use tfhint_config::{FileKind, Folder, Location, SourceFile, Sources, language};
use tfhint_syntax::{Block, File, Name, Span};

use crate::legacy::parser::parse;
use crate::legacy::tree::{Body, Item, Value};

pub(crate) struct LegacyFile<'a> {
    /// Identifies the file on disk, so symbolic links to one file share it.
    pub(crate) id: usize,
    pub(crate) source: &'a SourceFile,
    pub(crate) body: Body,
}

pub(crate) struct LegacyModule<'a> {
    pub(crate) folder: &'a Folder,
    pub(crate) files: Vec<LegacyFile<'a>>,
    /// The `.tfvars` files in the folder, and in the folders below that are no modules.
    pub(crate) variable_files: Vec<LegacyFile<'a>>,
    /// The variable files that are in JSON, are for Terragrunt, or parse in no dialect.
    pub(crate) skipped_files: Vec<&'a SourceFile>,
    /// The `.tf` files that hold JSON, which only 0.11 read.
    pub(crate) misnamed_json: Vec<&'a SourceFile>,
    /// The folder that each call of a local module names.
    pub(crate) callees: BTreeMap<String, usize>,
}

/// Where and why 0.11 cannot read a module.
pub(crate) struct Unreadable {
    pub(crate) location: Location,
    pub(crate) reason: String,
}

/// One result for each folder of `sources`.
pub(crate) fn read_all<'a>(sources: &'a Sources<'_>) -> Vec<Result<LegacyModule<'a>, Unreadable>> {
    let folders = sources.folders();
    let modules = folders.iter().enumerate().filter(|(_, folder)| folder.is_module());
    let by_path: FxHashMap<&Path, usize> = modules.map(|(i, folder)| (&*folder.path, i)).collect();
    let mut variable_files: FxHashMap<usize, Vec<&SourceFile>> = FxHashMap::default();
    for folder in folders {
        let owner = folder.path.ancestors().find_map(|path| by_path.get(path));
        if let Some(&owner) = owner {
            variable_files.entry(owner).or_default().extend(folder.of_kind(FileKind::Variables));
        }
    }

    let mut ids: FxHashMap<&Path, usize> = FxHashMap::default();
    let mut read = |source: &'a SourceFile| {
        let unreadable =
            |span, reason| Unreadable { location: Location::new(&source.file, span), reason };
        let text = std::str::from_utf8(source.file.bytes())
            .ok()
            .filter(|text| text.len() == source.file.text().len())
            .ok_or_else(|| {
                unreadable(Span::empty(0), "the file is not UTF-8, or is too large".into())
            })?;
        let body = parse(text).map_err(|error| unreadable(error.span, error.message))?;
        let next = ids.len();
        Ok(LegacyFile { id: *ids.entry(&source.real_path).or_insert(next), source, body })
    };
    let is_native = |source: &&SourceFile| !source.file.is_json();
    let modules = folders.iter().enumerate().map(|(index, folder)| {
        if let Some(first) = folder.configuration().next().filter(|_| is_plainly_current(folder)) {
            let location = Location::new(&first.file, Span::empty(0));
            return Err(Unreadable {
                location,
                reason: "it has expressions outside quotes".into(),
            });
        }
        let (misnamed_json, native): (Vec<_>, Vec<_>) =
            folder.configuration().filter(is_native).partition(|source| holds_json(source));
        let files = native.into_iter().map(&mut read).collect::<Result<_, _>>()?;
        let mut module = LegacyModule {
            folder,
            files,
            variable_files: Vec::new(),
            skipped_files: Vec::new(),
            misnamed_json,
            callees: BTreeMap::new(),
        };
        for source in variable_files.remove(&index).unwrap_or_default() {
            match read(source) {
                Ok(file) if is_native(&source) && file.body.get("terragrunt").is_none() => {
                    module.variable_files.push(file)
                }
                Err(_) if is_native(&source) && source.file.errors().is_empty() => {}
                _ => module.skipped_files.push(source),
            }
        }
        let calls = module.blocks("module").filter_map(|call| {
            let path = folder.path.join(call.body()?.get("source")?.as_str()?);
            let callee = by_path.get(&*sources.disk().real_path(&path).ok()?)?;
            Some((call.label(0)?.to_owned(), *callee))
        });
        module.callees = calls.collect();
        Ok(module)
    });
    modules.collect()
}

fn holds_json(source: &SourceFile) -> bool {
    let file = &source.file;
    file.text().trim_start().starts_with('{')
        && File::parse_json(file.path(), file.bytes(), &language::FILE).errors().is_empty()
}

/// Modules by the index of their folder.
pub(crate) type Linked<'a> = BTreeMap<usize, &'a LegacyModule<'a>>;

/// Modules that call each other or share a file are in one group. No type flows between groups.
pub(crate) fn linked_groups<'a>(
    modules: impl Iterator<Item = (usize, &'a LegacyModule<'a>)>,
) -> Vec<Linked<'a>> {
    let modules: Linked<'a> = modules.collect();
    let mut sets = UnionFind::new(modules.keys().last().map_or(0, |last| last + 1));
    let mut first_users = FxHashMap::default();
    for (&index, module) in &modules {
        let files = module.files.iter().chain(&module.variable_files);
        let sharers = files.map(|file| *first_users.entry(file.id).or_insert(index));
        let callees =
            module.callees.values().copied().filter(|callee| modules.contains_key(callee));
        sharers.chain(callees).for_each(|other| _ = sets.union(index, other));
    }
    let mut groups: BTreeMap<usize, Linked<'a>> = BTreeMap::new();
    for (index, module) in modules {
        groups.entry(sets.find_mut(index)).or_default().insert(index, module);
    }
    groups.into_values().collect()
}

impl LegacyModule<'_> {
    pub(crate) fn items(&self) -> impl Iterator<Item = &Item> {
        self.files.iter().flat_map(|file| file.body.nodes())
    }

    pub(crate) fn blocks<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = &'a Item> {
        self.items().filter(move |item| item.name() == keyword)
    }

    pub(crate) fn required_versions(&self) -> impl Iterator<Item = &str> {
        let settings = self.blocks("terraform").filter_map(Item::body);
        settings.filter_map(|body| body.get("required_version").and_then(Value::as_str))
    }

    /// The body of the resource or data source at `address`, if a JSON file declares it.
    pub(crate) fn json_resource(&self, address: &str) -> Option<tfhint_syntax::Body<'_>> {
        let (keyword, labels) =
            address.strip_prefix("data.").map_or(("resource", address), |rest| ("data", rest));
        let files = self.folder.configuration().filter(|source| source.file.is_json());
        let mut blocks = files.flat_map(|source| source.file.body().blocks());
        blocks
            .find(|block| block.is(keyword) && block.labels().map(Name::text).eq(labels.split('.')))
            .map(Block::body)
    }
}

/// Whether the module has an expression outside quotes, so that there is no need to read it as 0.11.
pub(crate) fn is_plainly_current(folder: &Folder) -> bool {
    folder.configuration().all(|source| source.file.errors().is_empty())
        && folder.configuration().any(|source| source.file.has_modern_syntax())
}
