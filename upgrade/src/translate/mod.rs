//! Rewrites modules from Terraform 0.11 to 0.12, so that every value stays the same.
//!
//! Types are inferred across linked modules at once. A use of a value can change how its definition
//! must be written (see [`demands`]), so the rewrite is repeated until nothing changes.

mod blocks;
mod bodies;
mod collections;
mod convert;
mod demands;
mod dynamic;
mod expression;
mod format;
pub(crate) mod functions;
mod guess;
mod merge;
mod meta;
mod module_blocks;
mod names;
mod operators;
mod provisioners;
mod references;
mod types;
mod values;
mod variables;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::{Folder, SourceFile};
use tfhint_syntax::Span;

use crate::legacy::descend;
use crate::legacy::tree::{Body, Item};
use crate::module::{LegacyFile, LegacyModule, Linked};
use crate::schemas::Layouts;
use demands::Demands;
use types::{Place, Type};

/// Far more passes than real code needs. Only types that depend on themselves reach this limit.
const MAX_PASSES: usize = 12;

/// Which later releases can read a module as it is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Age {
    /// Every later release, as far as the translation shows.
    #[default]
    Timeless,
    /// Perhaps 0.12, but not the current release.
    Dated,
    /// No later release.
    Obsolete,
}

#[derive(Default)]
pub(crate) struct Translation<'a> {
    /// The new text of each file, not yet formatted.
    pub(crate) files: Vec<(&'a SourceFile, String)>,
    pub(crate) age: Age,
    /// The providers whose blocks were rewritten without a schema.
    pub(crate) without_schema: BTreeSet<String>,
}

/// Rewrites `modules`, which are indexed like `folders`.
pub(crate) fn translate<'a>(
    folders: &'a [Folder],
    modules: &Linked<'a>,
    layouts: &'a Layouts<'a>,
) -> BTreeMap<usize, Translation<'a>> {
    let first = modules.iter().find_map(|(&index, module)| Some((index, module.files.first()?)));
    let Some((module, file)) = first else {
        return modules.keys().map(|&index| (index, Translation::default())).collect();
    };
    let index = Index::new(modules);
    let mut translator = Translator {
        folders,
        modules,
        index: &index,
        layouts,
        scope: Scope::new(module, file),
        notes: Notes::default(),
        demands: Demands::default(),
        wanted: Demands::default(),
        types: FxHashMap::default(),
        earlier_types: FxHashMap::default(),
        has_cycle: false,
        sensitive: BTreeSet::new(),
        results: BTreeMap::new(),
    };
    for _ in 0..MAX_PASSES {
        if translator.pass() {
            break;
        }
    }
    translator.results
}

/// A block, or one local value, with the place that it is in.
#[derive(Clone, Copy)]
struct Declared<'a> {
    module: usize,
    file: &'a LegacyFile<'a>,
    item: &'a Item,
}

/// A module and an address in it, such as `var.size` or `data.aws_ami.base`.
type Address = (usize, String);

#[derive(Default)]
struct Index<'a> {
    /// Overrides come last.
    declarations: FxHashMap<Address, Vec<Declared<'a>>>,
    called: FxHashSet<usize>,
    /// By module and variable name, the values that calls and variable files give.
    settings: FxHashMap<(usize, String), Vec<(Scope<'a>, &'a Item)>>,
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    module: usize,
    file: &'a LegacyFile<'a>,
    /// The `resource` or `data` block around the code.
    resource: Option<&'a Item>,
    in_provisioner: bool,
    interpolates: bool,
    /// Whether it matters here that `path.module` was absolute in 0.11.
    inspects_paths: bool,
    /// Whether 0.11 showed a literal boolean here as `true` or `false`, rather than "1" or "0".
    shows_literals: bool,
}

/// The comments and TODOs to write above the current statement.
#[derive(Default)]
struct Notes {
    /// Comments from inside code that was rewritten away.
    comments: Vec<String>,
    todos: Vec<String>,
    /// Whether the value is computed from an attribute that its provider calls sensitive.
    is_sensitive: bool,
}

struct Translator<'a, 'i> {
    folders: &'a [Folder],
    modules: &'i Linked<'a>,
    index: &'i Index<'a>,
    layouts: &'a Layouts<'a>,
    scope: Scope<'a>,
    notes: Notes,
    /// The demands of earlier passes, which this pass meets.
    demands: Demands,
    /// `demands`, plus those that this pass has made so far.
    wanted: Demands,
    /// `None` while a type is being worked out.
    types: FxHashMap<Address, Option<Type>>,
    earlier_types: FxHashMap<Address, Option<Type>>,
    has_cycle: bool,
    sensitive: BTreeSet<Address>,
    results: BTreeMap<usize, Translation<'a>>,
}

impl<'a> Index<'a> {
    fn new(modules: &Linked<'a>) -> Self {
        let mut index = Self::default();
        for (&module, content) in modules {
            for file in &content.files {
                for block in file.body.nodes() {
                    let declared = |item| Declared { module, file, item };
                    let mut add = |address, item| {
                        index
                            .declarations
                            .entry((module, address))
                            .or_default()
                            .push(declared(item));
                    };
                    match block.body().filter(|_| block.name() == "locals") {
                        Some(locals) => {
                            locals.nodes().for_each(|l| add(format!("local.{}", l.name()), l))
                        }
                        None => add(address_of(block), block),
                    }
                    let name = block.label(0).filter(|_| block.name() == "module");
                    if let Some(&callee) = name.and_then(|name| content.callees.get(name)) {
                        index.called.insert(callee);
                        index.add_settings(callee, Scope::new(module, file), block.body());
                    }
                }
            }
        }
        for (&module, content) in modules {
            for file in &content.variable_files {
                index.add_settings(module, Scope::new(module, file).literal(), Some(&file.body));
            }
        }
        index
    }

    fn add_settings(&mut self, module: usize, scope: Scope<'a>, body: Option<&'a Body>) {
        for item in body.into_iter().flat_map(Body::nodes) {
            self.settings.entry((module, item.name().into())).or_default().push((scope, item));
        }
    }
}

fn address_of(block: &Item) -> String {
    let prefix = match block.name() {
        "resource" => None,
        "variable" => Some("var"),
        keyword => Some(keyword),
    };
    let labels = block.labels.iter().map(|label| label.text.value.as_str());
    prefix.into_iter().chain(labels).collect::<Vec<_>>().join(".")
}

impl<'a> Scope<'a> {
    fn new(module: usize, file: &'a LegacyFile<'a>) -> Self {
        Self {
            module,
            file,
            resource: None,
            in_provisioner: false,
            interpolates: true,
            inspects_paths: false,
            shows_literals: false,
        }
    }

    /// The scope for text in which 0.11 did not interpolate, such as a default.
    fn literal(self) -> Self {
        Self { interpolates: false, ..self }
    }
}

impl<'a> Declared<'a> {
    fn scope(self) -> Scope<'a> {
        Scope::new(self.module, self.file)
    }
}

impl<'a, 'i> Translator<'a, 'i> {
    /// Rewrites everything once. Returns whether another pass would give the same.
    fn pass(&mut self) -> bool {
        self.results.clear();
        self.demands = self.wanted.clone();
        self.earlier_types = std::mem::take(&mut self.types);
        for (&index, module) in self.modules {
            let mut files = Vec::new();
            for file in &module.files {
                files.push((file.source, self.within(Scope::new(index, file), Self::file)));
            }
            for file in &module.variable_files {
                let scope = Scope::new(index, file).literal();
                files.push((file.source, self.within(scope, Self::variable_file)));
            }
            self.results.entry(index).or_default().files = files;
        }
        self.wanted == self.demands && (!self.has_cycle || self.types == self.earlier_types)
    }

    fn within<T>(&mut self, scope: Scope<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Runs `work` in another scope only for its result, and discards the notes that it makes.
    fn peek<T>(&mut self, scope: Scope<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut notes = std::mem::take(&mut self.notes);
        let result = descend(|| self.within(scope, work));
        notes.is_sensitive |= self.notes.is_sensitive;
        self.notes = notes;
        result
    }

    /// Computes a type once a pass. One that depends on itself starts from the pass before.
    fn remembered(&mut self, address: Address, compute: impl FnOnce(&mut Self) -> Type) -> Type {
        match self.types.get(&address) {
            Some(Some(ty)) => {
                self.notes.is_sensitive |= self.sensitive.contains(&address);
                ty.clone()
            }
            Some(None) => {
                self.has_cycle = true;
                self.earlier_types.get(&address).cloned().flatten().unwrap_or_else(Type::unknown)
            }
            None => {
                self.types.insert(address.clone(), None);
                let was_sensitive = std::mem::take(&mut self.notes.is_sensitive);
                let ty = compute(self);
                // A variable is sensitive in some calls only.
                self.notes.is_sensitive &= !address.1.starts_with("var.");
                if self.notes.is_sensitive {
                    self.sensitive.insert(address.clone());
                }
                self.notes.is_sensitive |= was_sensitive;
                self.types.insert(address, Some(ty.clone()));
                ty
            }
        }
    }

    fn declarations(&self, module: usize, address: &str) -> &'i [Declared<'a>] {
        self.index.declarations.get(&(module, address.to_owned())).map_or(&[], Vec::as_slice)
    }

    fn given(&self, module: usize, name: &str) -> &'i [(Scope<'a>, &'a Item)] {
        self.index.settings.get(&(module, name.to_owned())).map_or(&[], Vec::as_slice)
    }

    fn is_root(&self) -> bool {
        !self.index.called.contains(&self.scope.module)
    }

    fn module(&self) -> &'a LegacyModule<'a> {
        self.modules[&self.scope.module]
    }

    fn text(&self) -> &'a str {
        self.scope.file.source.file.text()
    }

    fn source(&self, span: Span) -> &'a str {
        self.scope.file.source.file.slice(span)
    }

    fn place(&self, offset: u32) -> Place {
        Place { file: self.scope.file.id, offset }
    }

    fn todo(&mut self, message: impl Into<String>) {
        let message = message.into();
        if !self.notes.todos.contains(&message) {
            self.notes.todos.push(message);
        }
    }

    /// Records that the module uses something of this age.
    fn date(&mut self, age: Age) {
        let result = self.results.entry(self.scope.module).or_default();
        result.age = result.age.max(age);
    }

    /// Records that the module uses something that 0.12 already refused.
    fn obsolete(&mut self) {
        self.date(Age::Obsolete);
    }

    /// Records that the module uses something that today's Terraform refuses, and 0.12 may not have.
    fn dated(&mut self) {
        self.date(Age::Dated);
    }

    fn obsolete_if(&mut self, applies: bool) {
        if applies {
            self.obsolete();
        }
    }
}
