//! One module: its declarations after overrides, their arguments, and the references in those.

pub(crate) mod argument;
pub(crate) mod collect;
pub(crate) mod content;
pub(crate) mod declaration;
mod declare;
pub(crate) mod node_map;
pub(crate) mod object_path;
pub(crate) mod origins;
pub(crate) mod path;
pub(crate) mod reference;
mod releases;
pub(crate) mod requirements;
pub(crate) mod shape;
mod spelling;

pub use spelling::{may_spell, mentions, unescaped};

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use tfhint_syntax::{Attribute, Block, Call, Expr, File, prefetch};

use crate::findings::diagnostic::{Diagnostic, Findings};
use crate::language::Meaning;
use crate::language::address::Address;
use crate::language::dialect::Dialect;
use crate::sources::folder::Folder;
use crate::sources::kind::FileKind;
use argument::{Argument, Site};
use collect::ArgumentCollector;
use declaration::{Declaration, DeclarationId};
use declare::Declarer;
use node_map::NodeMap;
use reference::{Reference, Subject};
use releases::Releases;

/// A module's index in its `ModuleTree`, which is also its folder's index in the `Sources`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub usize);

impl ModuleId {
    pub fn index(self) -> usize {
        self.0
    }
}

pub struct Module<'a> {
    pub id: ModuleId,
    pub folder: &'a Folder,
    declarations: Vec<Declaration<'a>>,
    by_address: FxHashMap<Address<'a>, DeclarationId>,
    /// The declarations that have no syntax error, for each block type.
    by_keyword: Vec<(&'static str, Vec<DeclarationId>)>,
    arguments: Vec<Argument<'a>>,
    references: Vec<Reference<'a>>,
    by_expression: NodeMap<u32>,
    /// For each declaration, the indexes of the references to it.
    uses: OnceLock<Vec<Vec<u32>>>,
    by_attribute: OnceLock<FxHashMap<Attribute<'a>, u32>>,
    inputs: OnceLock<FxHashMap<(DeclarationId, &'a str), Attribute<'a>>>,
    releases: OnceLock<Releases>,
    /// Each with the name of its function.
    calls: Vec<(&'a str, Call<'a>)>,
    /// The source text of overridden and overriding blocks, which still has the replaced arguments.
    overridden_text: Vec<&'a str>,
    /// Text that could not be understood, and so may declare or use any name in it.
    damaged_text: Vec<&'a str>,
    /// Whether a whole file could not be read, so that it may declare or use anything.
    has_unread_parts: bool,
    /// Errors of syntax and shape.
    pub errors: Vec<Diagnostic>,
    /// Errors in the shape of `dynamic` blocks, which Terraform sees only when it expands them.
    pub dynamic_errors: Vec<(Block<'a>, Diagnostic)>,
}

impl<'a> Module<'a> {
    /// A module of which nothing is known.
    pub(crate) fn unread(id: ModuleId, folder: &'a Folder) -> Self {
        Self {
            id,
            folder,
            declarations: Vec::new(),
            by_address: FxHashMap::default(),
            by_keyword: Vec::new(),
            arguments: Vec::new(),
            references: Vec::new(),
            by_expression: NodeMap::default(),
            uses: OnceLock::new(),
            by_attribute: OnceLock::new(),
            inputs: OnceLock::new(),
            releases: OnceLock::new(),
            calls: Vec::new(),
            overridden_text: Vec::new(),
            damaged_text: Vec::new(),
            has_unread_parts: true,
            errors: Vec::new(),
            dynamic_errors: Vec::new(),
        }
    }

    pub fn new(id: ModuleId, folder: &'a Folder) -> Self {
        let has_unread_parts = folder.has_unread_configuration();
        let mut module = Self { has_unread_parts, ..Self::unread(id, folder) };
        folder.prefetch();
        let mut findings = Findings::default();
        folder.configuration().for_each(|source| findings.add_syntax_errors(&source.file));
        // In a module for 0.11, the files that happen to parse do not mean what they seem to.
        let any_file =
            |is: fn(&File) -> bool| folder.configuration().any(|source| is(&source.file));
        if any_file(File::is_legacy) && !any_file(File::has_modern_syntax) {
            module.has_unread_parts = true;
        } else {
            module.reserve();
            for source in folder.configuration() {
                let is_override =
                    matches!(source.kind, FileKind::Configuration { is_override: true, .. });
                Declarer { module: &mut module, findings: &mut findings, is_override }
                    .file(&source.file);
            }
            module.walk(&mut findings);
        }
        module.errors = findings.0;
        module
    }

    /// Growing the lists as they fill would copy them many times.
    fn reserve(&mut self) {
        let blocks = self.folder.configuration().flat_map(|source| source.file.body().blocks());
        let declares = |block: Block<'_>| {
            if block.is("locals") { block.body().attributes().count() } else { 1 }
        };
        let count = blocks.map(declares).sum();
        self.declarations.reserve_exact(count);
        self.by_address.reserve(count);
    }

    fn walk(&mut self, findings: &mut Findings) {
        let nodes: usize = self.folder.configuration().map(|source| source.file.node_count()).sum();
        let (mut arguments, mut references) =
            (Vec::with_capacity(nodes / 4), Vec::with_capacity(nodes / 8));
        for found in &mut self.declarations {
            found.content.seal();
            found.repetition = found.written_repetition();
            match self.by_keyword.iter_mut().find(|(keyword, _)| *keyword == found.keyword()) {
                _ if found.is_damaged => {}
                Some((_, ids)) => ids.push(found.id),
                None => self.by_keyword.push((found.keyword(), vec![found.id])),
            }
        }
        for index in 0..self.declarations.len() {
            let (first_argument, first_reference) = (arguments.len(), references.len());
            let declaration = &self.declarations[index];
            let findings =
                if declaration.is_damaged { &mut Findings::default() } else { &mut *findings };
            let postponed = ArgumentCollector::run(
                self,
                declaration,
                &mut arguments,
                &mut references,
                findings,
            );
            self.dynamic_errors.extend(postponed);
            for argument in &arguments[first_argument..] {
                let calls = argument.attribute.value().subtree().filter_map(Call::cast);
                calls.for_each(|call| self.calls.push((call.function(), call)));
            }
            self.declarations[index].arguments = first_argument..arguments.len();
            self.declarations[index].references = first_reference..references.len();
        }
        for (reference, index) in references.iter().zip(0..) {
            if let Some(earlier) = self.by_expression.insert_with(*reference.expr, || index) {
                *earlier = index;
            }
        }
        (self.arguments, self.references) = (arguments, references);
    }

    /// In a large run, a module and its files have left the processor's cache between two passes.
    pub fn prefetch(&self) {
        self.folder.prefetch();
        prefetch(&self.declarations, |it| {
            let first = it.content.attributes.first().copied();
            (first, it.lifecycle.blocks.len(), it.overrides.len(), it.address, it.is_damaged)
        });
        prefetch(&self.arguments, |it| it.owner);
        prefetch(&self.references, |it| it.from);
        self.by_expression.prefetch();
    }

    pub fn dialect(&self) -> Dialect {
        self.folder.dialect
    }

    pub fn declarations(&self) -> &[Declaration<'a>] {
        &self.declarations
    }

    /// The declarations that have no syntax error.
    pub fn sound_declarations(&self) -> impl Iterator<Item = &Declaration<'a>> {
        self.declarations.iter().filter(|declaration| !declaration.is_damaged)
    }

    /// The declarations of one block type that have no syntax error.
    pub fn all(&self, keyword: &str) -> impl Iterator<Item = &Declaration<'a>> {
        let found = self.by_keyword.iter().find(|(own, _)| *own == keyword);
        found.map_or(&[][..], |(_, ids)| ids).iter().map(|&id| &self[id])
    }

    /// The blocks of one type inside all `terraform` blocks, those of override files last.
    pub fn settings(&self, keyword: &str) -> impl Iterator<Item = Block<'a>> {
        self.all("terraform").flat_map(move |settings| settings.content.blocks_of(keyword))
    }

    pub fn find(&self, address: Address<'_>) -> Option<&Declaration<'a>> {
        let by_address: &FxHashMap<Address<'_>, _> = &self.by_address;
        by_address.get(&address).map(|&id| &self[id])
    }

    pub fn arguments_of(&self, declaration: &Declaration<'a>) -> &[Argument<'a>] {
        &self.arguments[declaration.arguments.clone()]
    }

    /// The calls of some functions in all arguments, and what looks like one in a type.
    pub fn calls_of(&self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Call<'a>> {
        self.calls.iter().filter(move |(name, _)| is_wanted(name)).map(|&(_, call)| call)
    }

    /// The calls of a function, also in text that is overridden or not understood.
    pub fn written_calls_of(&self, function: &str) -> Vec<Call<'a>> {
        if self.errors.is_empty() && self.is_complete() && self.overridden_text.is_empty() {
            return self.calls_of(|name| name == function).collect();
        }
        let files = self.folder.configuration().map(|source| &*source.file);
        let files = files.filter(|file| may_spell(file.text(), function));
        let calls = files.flat_map(|file| file.root().subtree()).filter_map(Call::cast);
        calls.filter(|call| call.function() == function).collect()
    }

    pub fn references(&self) -> &[Reference<'a>] {
        &self.references
    }

    pub fn references_in(&self, declaration: &Declaration<'a>) -> &[Reference<'a>] {
        &self.references[declaration.references.clone()]
    }

    pub fn references_to(&self, target: DeclarationId) -> impl Iterator<Item = &Reference<'a>> {
        let uses = self.uses.get_or_init(|| {
            let mut uses = vec![Vec::new(); self.declarations.len()];
            for (reference, index) in self.references.iter().zip(0..) {
                reference.target.inspect(|target| uses[target.index()].push(index));
            }
            uses
        });
        uses[target.index()].iter().map(|&index| &self.references[index as usize])
    }

    /// The argument that a reference is in.
    pub fn argument(&self, reference: &Reference<'a>) -> &Argument<'a> {
        &self.arguments[reference.argument as usize]
    }

    /// The reference whose subject is exactly `expr`, as in `var.x` but not `var.x.y`.
    pub fn reference(&self, expr: Expr<'a>) -> Option<&Reference<'a>> {
        self.by_expression.get(*expr).map(|&index| &self.references[index as usize])
    }

    /// What the reference that starts with the bare name `root` refers to, and the sub-expression
    /// that names it.
    pub fn subject_at(&self, root: Expr<'a>) -> Option<(Expr<'a>, Subject<'a>)> {
        let is_value = |found: &&Reference<'a>| {
            matches!(found.subject, Subject::Named(Address::Variable(_) | Address::Local(_)))
        };
        match self.reference(root).or_else(|| self.reference(root.postfix()?).filter(is_value)) {
            Some(reference) => Some((reference.expr, reference.subject)),
            None => Subject::starting_at(root, self.dialect().accepts(Dialect::Tofu)),
        }
    }

    /// The argument that `attribute` is, unless it was overridden.
    pub fn argument_at(&self, attribute: Attribute<'a>) -> Option<&Argument<'a>> {
        let index = self.by_attribute.get_or_init(|| {
            self.arguments.iter().map(|argument| argument.attribute).zip(0..).collect()
        });
        index.get(&attribute).map(|&position| &self.arguments[position as usize])
    }

    /// As [`Declaration::input`] of a module call, without a search.
    pub fn input(&self, call: DeclarationId, name: &'a str) -> Option<Attribute<'a>> {
        let inputs = self.inputs.get_or_init(|| {
            let of = |call: &Declaration<'a>| {
                let (id, inputs) = (call.id, call.configuration().attributes.into_iter());
                inputs.map(move |input| ((id, input.name().text()), input))
            };
            self.all("module").flat_map(of).collect()
        });
        inputs.get(&(call, name)).copied()
    }

    /// The reference that a chain of attribute accesses and indexes starts with.
    pub fn leading_reference(&self, mut expr: Expr<'a>) -> Option<&Reference<'a>> {
        use tfhint_syntax::ExprKind::{GetAttribute, Index};
        loop {
            match (self.reference(expr), expr.kind()) {
                (None, GetAttribute { base, .. } | Index { base, .. }) => expr = base,
                (found, _) => return found,
            }
        }
    }

    /// The declaration that `expr` names, as in `var.x` but not `var.x.y`.
    pub fn target(&self, expr: Expr<'a>) -> Option<&Declaration<'a>> {
        Some(&self[self.reference(expr)?.target?])
    }

    /// Whether Terraform orders the two objects because of this reference.
    pub fn is_dependency(&self, reference: &Reference<'a>) -> bool {
        let argument = self.argument(reference);
        let has_provisioner =
            || self[reference.from].content.blocks_of("provisioner").next().is_some();
        let is_action_trigger =
            argument.surroundings.site == Site::Meta && argument.surroundings.has_self;
        (argument.meaning.is_expression()
            || matches!(argument.meaning, Meaning::DependsOn | Meaning::Triggers))
            && !is_action_trigger
            && (argument.surroundings.site != Site::Connection || has_provisioner())
    }

    pub fn overridden_text(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.overridden_text.iter().copied()
    }

    /// Whether text that could not be read or understood might declare or use `name`.
    pub fn may_hide(&self, name: &str) -> bool {
        let companions = &self.folder.companions;
        self.may_hide_itself(name) || companions.has_unknown || companions.declares(name)
    }

    /// As [`Module::may_hide`], without the files that Terragrunt adds when it runs the module.
    pub fn may_hide_itself(&self, name: &str) -> bool {
        self.has_unread_parts || self.damaged_text.iter().any(|text| mentions(text, name))
    }

    /// Whether every file was read and understood.
    pub fn is_complete(&self) -> bool {
        !self.has_unread_parts && self.damaged_text.is_empty()
    }
}

impl<'a> std::ops::Index<DeclarationId> for Module<'a> {
    type Output = Declaration<'a>;

    fn index(&self, id: DeclarationId) -> &Declaration<'a> {
        &self.declarations[id.index()]
    }
}
