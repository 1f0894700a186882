//! A fingerprint of all that the findings in a module's callers can depend on.
//!
//! That is more than the variables and the outputs: an input is followed into the resources that it
//! reaches, and cycles run through a module's references. So all code counts, except what is known
//! not to.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use tfhint_analyzer::Project;
use tfhint_config::language::Address;
use tfhint_config::{Declaration, DeclarationId, Module, Site};
use tfhint_syntax::{Expr, ExprKind, Node, Span, TokenKind};

use super::Workspace;
use super::loading::Reach;
use super::view::analyze;

impl Workspace {
    pub(crate) fn interface(&self, folder: &Path) -> Option<u64> {
        let sources = self.load(folder, Reach::Near);
        let project = Project::new(&sources, &self.engine.options.schemas);
        let (module, mut hasher) = (project.module_in(folder)?, DefaultHasher::new());
        if module.is_complete() {
            hash_code(module, &mut hasher);
        } else {
            // Text that does not parse may declare any name that occurs in it.
            module.folder.configuration().for_each(|source| source.file.text().hash(&mut hasher));
        }
        // Validation gives callers the type and the marks of an output, but never its value.
        let outputs = analyze(&project, module, |analysis| {
            let values = module.all("output").map(|it| analysis.value(it.content.value("value")?));
            let seen = values.map(|value| value.map(|it| (it.ty().clone(), it.deep_marks())));
            Some(seen.collect::<Vec<_>>())
        });
        outputs.hash(&mut hasher);
        Some(hasher.finish())
    }
}

fn hash_code(module: &Module<'_>, hasher: &mut DefaultHasher) {
    let mut private: HashMap<&Path, Vec<Span>> = HashMap::new();
    for node in private_parts(module) {
        private.entry(node.file().path()).or_default().push(node.span());
    }
    for file in module.folder.configuration().map(|source| &*source.file) {
        let mut spans = private.remove(&**file.path()).unwrap_or_default();
        spans.sort();
        let counts = |span: &Span| {
            let next = spans.get(spans.partition_point(|private| private.end <= span.start));
            !span.range().is_empty() && !next.is_some_and(|private| private.contains(*span))
        };
        let is_layout = |kind: TokenKind| kind.is_comment() || kind == TokenKind::Newline;
        let code = file.tokens().iter().filter(|it| !is_layout(it.kind)).map(|it| it.span);
        let mut code = code.filter(counts).peekable();
        // A new file changes nothing until it has code.
        if code.peek().is_some() || !file.errors().is_empty() {
            (file.path(), file.errors().len()).hash(hasher);
        }
        code.for_each(|span| file.slice(span).hash(hasher));
    }
}

/// The code that cannot change a caller's findings, unless it changes the type of an output.
fn private_parts<'a>(module: &Module<'a>) -> Vec<Node<'a>> {
    let of_outputs = locals_read_by(module, |reader| reader.keyword() == "output");
    let of_others = locals_read_by(module, |it| it.keyword() != "output" && it.local().is_none());
    let mut parts = Vec::new();
    for owner in module.declarations() {
        for argument in module.arguments_of(owner) {
            let (whole, site) = (argument.attribute, argument.surroundings.site);
            let value_if_plain = || is_plain(whole.value()).then(|| *whole.value());
            parts.extend(match (owner.address, whole.name().text()) {
                (Some(Address::Variable(_) | Address::Output(_)), "description") => Some(*whole),
                (Some(Address::Output(_)), "value") => value_if_plain(),
                (Some(Address::Local(_)), _) if of_others.contains(&owner.id) => None,
                (Some(Address::Local(_)), _) if of_outputs.contains(&owner.id) => value_if_plain(),
                (Some(Address::Local(_)), _) => Some(*whole),
                (Some(Address::Resource { .. }), name) if site == Site::Configuration => {
                    value_if_plain().filter(|_| name != "for_each").map(|_| *whole)
                }
                _ => None,
            });
        }
    }
    parts
}

/// The local values that some declarations read, directly or through other local values.
pub(crate) fn locals_read_by<'a>(
    module: &Module<'a>,
    is_reader: impl Fn(&Declaration<'a>) -> bool,
) -> HashSet<DeclarationId> {
    let mut pending: Vec<_> = module.declarations().iter().filter(|it| is_reader(it)).collect();
    let mut found = HashSet::new();
    while let Some(reader) = pending.pop() {
        let read = module.references_in(reader).iter().filter_map(|it| Some(&module[it.target?]));
        pending.extend(read.filter(|it| it.local().is_some() && found.insert(it.id)));
    }
    found
}

/// Whether the value is written out, with nothing to look up or to compute.
pub(crate) fn is_plain(expr: Expr<'_>) -> bool {
    use ExprKind::{BareKey, Object, Tuple, Unary};
    expr.descendants().all(|part| {
        part.is_literal() || matches!(part.kind(), Tuple(_) | Object(_) | BareKey(_) | Unary { .. })
    })
}
