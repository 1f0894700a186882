//! Goes back from each secret to the text that gives it its value.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::Subject;
use tfhint_config::language::Address;
use tfhint_config::{
    Content, Declaration, FileKind, Module, ModuleId, ModuleTree, Reference, generated_type,
};
use tfhint_providers::Block as Schema;
use tfhint_syntax::{Attribute, Call, Expr, ExprKind, File, Span, TokenKind};

use super::damaged::{self, Damage};
use super::names::is_credential;
use super::readers::{ANY_KEY, Keys, holders, leading_keys, readers};
use super::{credentials, lines, nested, terragrunt, test_values};
use crate::schemas::{ModuleSchemas, TreeSchemas};

pub(super) struct Found<'a> {
    /// The text that sets a secret, by file.
    pub(super) spans: FxHashMap<&'a Path, Vec<Span>>,
    /// The variables whose value is a secret, or goes into one.
    pub(super) variables: FxHashSet<(ModuleId, String)>,
    /// The references that read a secret which has no mark.
    pub(super) readers: Option<FxHashSet<Expr<'a>>>,
    /// The expressions whose value may be a secret that is written in no masked text.
    pub(super) unwritten: FxHashSet<Expr<'a>>,
}

pub(super) fn find_secrets<'a>(schemas: &TreeSchemas<'a>, needs_readers: bool) -> Found<'a> {
    let tree = &*schemas.tree;
    let mut search = Search {
        tree,
        spans: FxHashMap::default(),
        pending: Vec::new(),
        reached: FxHashSet::default(),
        secret_objects: FxHashSet::default(),
    };
    let modules = tree.modules().iter();
    search.pending.extend(modules.flat_map(|module| {
        let written = written_secrets(schemas.of(module), module).into_iter();
        let written = written.chain(credentials::in_module(tree, module));
        written.map(move |expr| (module, expr, Keys::new()))
    }));
    for module in tree.modules() {
        let is_secret =
            |found: &&Declaration<'a>| found.keyword() == "variable" && is_marked(found);
        let mut secrets = module.declarations().iter().filter(is_secret).peekable();
        if secrets.peek().is_some() {
            search.doubt_undeclared_inputs(module);
        }
        for variable in secrets {
            search.reach(module, variable, Keys::new());
            optional_defaults(variable).for_each(|default| _ = search.hide(None, default));
        }
    }
    let (mut followed, mut damage) = (FxHashSet::default(), damaged::in_tree(tree));
    loop {
        while let Some((module, expr, keys)) = search.pending.pop() {
            if followed.insert((expr, keys.clone())) {
                search.follow(module, expr, keys);
            }
        }
        if !search.doubt_damage(&mut damage) {
            break;
        }
    }
    let objects = search.secret_objects.iter();
    let variables = objects.filter(|(_, found)| matches!(found, Address::Variable(_)));
    let variables = variables.map(|(module, found)| (*module, found.name().to_owned())).collect();
    let declared =
        |(module, address, _): &(ModuleId, Address<'a>, _)| tree.module(*module).find(*address);
    let unmarked = search.reached.iter().filter(|it| !declared(it).is_some_and(is_marked));
    let from_files = unmarked.clone().filter(|it| {
        declared(it).and_then(Declaration::local).is_some_and(|it| it.source().contains("file("))
    });
    let mut unwritten = readers(tree, from_files);
    let readers = needs_readers.then(|| readers(tree, unmarked));
    search.hide_by_name(&mut unwritten);
    Found { spans: search.spans, variables, readers, unwritten }
}

/// A flag that is not a plain `false` may turn out true.
fn is_marked(declaration: &Declaration<'_>) -> bool {
    ["sensitive", "ephemeral"].into_iter().any(|flag| {
        declaration.content.attribute(flag).is_some() && declaration.flag(flag) != Some(false)
    })
}

/// The secrets that do not come from variables: the arguments of `sensitive()`, the values of
/// sensitive outputs, and the arguments that a schema marks sensitive. What they refer to may be
/// public.
fn written_secrets<'a>(schemas: &ModuleSchemas<'a>, module: &Module<'a>) -> Vec<Expr<'a>> {
    let mut found: Vec<_> =
        module.written_calls_of("sensitive").into_iter().flat_map(Call::arguments).collect();
    for declaration in module.declarations() {
        if matches!(declaration.address, Some(Address::Output(_))) && is_marked(declaration) {
            found.extend(declaration.content.value("value"));
        }
        let schema = schemas.in_any_case(declaration);
        schema.inspect(|schema| sensitive_arguments(&declaration.content, schema, &mut found));
    }
    found
}

/// The defaults in a variable's type, as in `optional(string, "text")`.
fn optional_defaults<'a>(variable: &Declaration<'a>) -> impl Iterator<Item = Expr<'a>> + use<'a> {
    let parts = variable.content.value("type").into_iter().flat_map(Expr::descendants);
    parts.filter_map(|part| Some(part.as_call()?.arguments_if_named::<2>("optional")?[1]))
}

fn sensitive_arguments<'a>(content: &Content<'a>, schema: &Schema, found: &mut Vec<Expr<'a>>) {
    let is_sensitive = |argument: &&Attribute<'a>| {
        let attribute = schema.attributes.get(argument.name().text());
        attribute.is_some_and(|attribute| attribute.sensitive || attribute.write_only)
    };
    found.extend(content.attributes.iter().filter(is_sensitive).map(|argument| argument.value()));
    for argument in &content.attributes {
        let attribute = schema.attributes.get(argument.name().text());
        if let Some(nested) = attribute.and_then(|attribute| attribute.nested_type.as_ref()) {
            found.extend(nested::secret_parts(argument.value(), nested));
        }
    }
    for &block in &content.blocks {
        let body = if block.is("dynamic") { block.body().blocks().next() } else { Some(block) };
        if let Some((body, nested)) = body.zip(schema.blocks.get(generated_type(block))) {
            sensitive_arguments(&Content::of(body.body()), &nested.block, found);
        }
    }
}

struct Search<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    spans: FxHashMap<&'a Path, Vec<Span>>,
    /// Expressions whose value, or a part of it, goes into a secret variable.
    pending: Vec<(&'p Module<'a>, Expr<'a>, Keys<'a>)>,
    reached: FxHashSet<(ModuleId, Address<'a>, Keys<'a>)>,
    /// The declarations in `reached`, without their keys.
    secret_objects: FxHashSet<(ModuleId, Address<'a>)>,
}

impl<'p, 'a> Search<'p, 'a> {
    /// Notes that the value of a variable, a local or an output is secret, and what sets that.
    fn reach(&mut self, module: &'p Module<'a>, declaration: &Declaration<'a>, keys: Keys<'a>) {
        let Some(address) = declaration.address else { return };
        if !self.reached.insert((module.id, address, keys.clone())) {
            return;
        }
        self.secret_objects.insert((module.id, address));
        let (name, tree) = (address.name(), self.tree);
        // A value that an override replaces is still in the source text, so it is hidden too.
        let written = |declaration: &Declaration<'a>, name: &'a str| {
            let blocks = std::iter::once(declaration.block).chain(declaration.overrides.clone());
            let arguments = blocks.flat_map(|block| block.body().attributes());
            let named = arguments.filter(move |argument| argument.name().text() == name);
            named
                .chain(declaration.content.attribute(name))
                .map(Attribute::value)
                .collect::<Vec<_>>()
        };
        let own = match address {
            Address::Variable(_) => "default",
            Address::Output(_) => "value",
            _ => name,
        };
        self.pending
            .extend(written(declaration, own).into_iter().map(|e| (module, e, keys.clone())));
        for (caller, call) in tree.callers(module).filter(|_| own == "default") {
            self.pending.extend(written(call, name).into_iter().map(|e| (caller, e, keys.clone())));
        }
    }

    /// An input that a module with secrets does not declare may be a misspelt one of those.
    fn doubt_undeclared_inputs(&mut self, module: &'p Module<'a>) {
        let tree = self.tree;
        for (caller, call) in tree.callers(module) {
            let undeclared = call.content.attributes.iter().filter(|input| {
                let name = input.name().text();
                module.find(Address::Variable(name)).is_none() && call.spec.argument(name).is_none()
            });
            self.pending.extend(undeclared.map(|input| (caller, input.value(), Keys::new())));
        }
    }

    /// Takes out the damage that may involve a secret, and reaches all that it mentions. Returns
    /// whether there was any.
    fn doubt_damage(&mut self, damage: &mut Vec<Damage<'p, 'a>>) -> bool {
        if damage.is_empty() {
            return false;
        }
        let holding: FxHashSet<_> = self.secret_objects.iter().map(|(module, _)| *module).collect();
        let has_secret = |module: &Module<'a>| {
            let mut files = module.folder.configuration();
            holding.contains(&module.id)
                || files.any(|source| self.spans.contains_key(&**source.file.path()))
        };
        let doubtful: Vec<_> =
            damage.extract_if(.., |it| it.may_make_secret() || has_secret(it.module)).collect();
        for text in &doubtful {
            self.doubt_undeclared_inputs(text.module);
            for (module, declaration) in text.mentions(self.tree) {
                self.reach(module, declaration, Keys::new());
            }
        }
        !doubtful.is_empty()
    }

    fn follow(&mut self, module: &'p Module<'a>, expr: Expr<'a>, keys: Keys<'a>) {
        if let (Some(items), [first, rest @ ..]) = (expr.unwrapped().as_object(), &keys[..]) {
            let named = items
                .filter(|item| item.key_text().is_none_or(|key| [key, ANY_KEY].contains(first)));
            return self.pending.extend(named.map(|item| (module, item.value(), rest.to_vec())));
        }
        for reference in self.hide(Some(module), expr) {
            let collection = match reference.subject {
                Subject::EachKey | Subject::EachValue => {
                    module[reference.from].meta_argument("for_each")
                }
                Subject::Iterator(block) => block.body().attribute("for_each"),
                _ => None,
            };
            if let Some(collection) = collection {
                let keys = match reference.subject {
                    Subject::EachValue => {
                        std::iter::once(ANY_KEY).chain(leading_keys(reference)).collect()
                    }
                    _ => Keys::new(),
                };
                self.pending.push((module, collection.value(), keys));
                continue;
            }
            let Some(target) = reference.target.map(|id| &module[id]) else { continue };
            match target.address {
                Some(Address::Variable(_) | Address::Local(_)) => {
                    self.reach(module, target, leading_keys(reference).collect())
                }
                Some(Address::Module(_)) => {
                    let child = self.tree.callee(module, target);
                    let output = reference.module_output().map(Address::Output);
                    if let Some((child, output)) = child.zip(output)
                        && let Some(output) = child.find(output)
                    {
                        self.reach(child, output, Keys::new());
                    }
                }
                _ => {}
            }
        }
    }

    /// Hides the literals in `expr`, and returns its references in `module`. Conditions and indexes
    /// only choose among values, and are left out.
    fn hide(&mut self, module: Option<&'p Module<'a>>, expr: Expr<'a>) -> Vec<&'p Reference<'a>> {
        let file = expr.file();
        let spans = self.spans.entry(file.path()).or_default();
        let (mut references, mut choosers) = (Vec::new(), Vec::<Expr<'a>>::new());
        let mut chooser = None;
        // In reverse order, each expression comes right before those inside it.
        for part in expr.descendants().collect::<Vec<_>>().into_iter().rev() {
            chooser = choosers.pop_if(|next| *next == part).or(chooser);
            if chooser.is_some_and(|outer: Expr<'a>| outer.span().contains(part.span())) {
                continue;
            }
            references.extend(module.and_then(|module| module.reference(part)));
            match part.kind() {
                ExprKind::Conditional { condition: inner, .. } => choosers.push(inner),
                ExprKind::Index { key, .. } => choosers.push(key),
                ExprKind::Template(_) if !file.is_json() => {
                    let texts = file.tokens_in(part.span()).iter();
                    spans.extend(texts.filter(|t| t.kind == TokenKind::Text).map(|t| t.span));
                }
                ExprKind::String(_) | ExprKind::Template(_) => {
                    spans.push(without_quotes(file, part.span()))
                }
                ExprKind::Number(_)
                | ExprKind::Bool(_)
                | ExprKind::BareKey(_)
                | ExprKind::Error => spans.push(part.span()),
                // A bare word may be a secret whose quotes were forgotten.
                ExprKind::Variable(_)
                    if part.postfix().is_none() && part.for_binding().is_none() =>
                {
                    spans.push(part.span())
                }
                _ => {}
            }
        }
        references
    }

    /// Variables files and tests name a variable but not its module, and so do broken files.
    fn hide_by_name(&mut self, unwritten: &mut FxHashSet<Expr<'a>>) {
        let (tree, objects) = (self.tree, std::mem::take(&mut self.secret_objects));
        let variables = objects.iter().filter(|(_, found)| matches!(found, Address::Variable(_)));
        let names: FxHashSet<_> = variables.map(|(_, variable)| variable.name()).collect();
        let has_modules = tree.modules().iter().any(|module| module.folder.is_module());
        let declared = std::cell::LazyCell::new(|| {
            let all = tree.modules().iter().flat_map(|module| module.all("variable"));
            all.filter_map(|variable| Some(variable.address?.name())).collect::<FxHashSet<_>>()
        });
        // An undeclared name may be a misspelt secret, or a secret of a module that was not loaded.
        let has_secrets = !names.is_empty() || tree.sources().is_part();
        let may_be_secret = |name: &str| {
            !has_modules || (has_secrets || is_credential(name)) && !declared.contains(name)
        };
        let in_folders = tree.modules().iter().flat_map(|module| {
            module.folder.files.iter().map(move |source| (Some(module), source))
        });
        let named = tree.sources().named_variables_files().iter().map(|source| (None, source));
        let of_units = tree.sources().terragrunt().files().map(|source| (None, source));
        let in_units = terragrunt::secrets(tree, &names, may_be_secret);
        in_units.expressions.into_iter().for_each(|expr| _ = self.hide(None, expr));
        for (file, span) in in_units.in_texts {
            self.spans.entry(file.path()).or_default().push(span);
        }
        unwritten.extend(in_units.readers);
        let outputs = std::cell::LazyCell::new(|| {
            let all = tree.modules().iter().flat_map(|module| module.all("output"));
            all.filter(|it| is_marked(it)).filter_map(|it| Some(it.address?.name())).collect()
        });
        let reached = std::mem::take(&mut self.reached);
        let holders = std::cell::LazyCell::new(|| holders(tree, reached.iter()));
        let mut tests = Vec::new();
        for (module, source) in in_folders.chain(named).chain(of_units) {
            let file = &*source.file;
            let is_own = |address: Address<'_>| {
                let found = module?.find(address)?.address?;
                Some(objects.contains(&(module?.id, found)))
            };
            // Only the files that Terraform loads by itself are certain to be for this module.
            let is_secret = |name: &str, is_variable: bool| {
                let own = is_own(Address::Variable(name))
                    .filter(|_| tfhint_config::is_automatic(file.path()));
                own.unwrap_or_else(|| names.contains(name) || is_variable && may_be_secret(name))
            };
            let is_broken = !file.errors().is_empty();
            let spans = match source.kind {
                FileKind::Variables if is_broken || file.body().blocks().next().is_some() => {
                    lines::in_variables_file(file.text(), is_secret)
                }
                FileKind::Variables => {
                    let settings = file.body().attributes();
                    let secret = settings.filter(|setting| is_secret(setting.name().text(), true));
                    secret.flat_map(|setting| all_words(file, setting.value().span())).collect()
                }
                FileKind::Test if !is_broken => {
                    let secrets =
                        test_values::in_test(file, &names, &outputs, &holders, may_be_secret);
                    secrets.into_iter().for_each(|secret| _ = self.hide(None, secret));
                    tests.push(file);
                    continue;
                }
                FileKind::Terragrunt if !is_broken => continue,
                FileKind::Terragrunt | FileKind::Stack => lines::in_configuration(
                    file.text(),
                    |name| {
                        names.contains(name) || is_credential(name) || name == "inputs" && is_broken
                    },
                    |_| false,
                ),
                FileKind::Configuration { .. }
                    if !is_broken && !source.is_hidden && module.is_some() =>
                {
                    continue;
                }
                FileKind::Configuration { .. } | FileKind::Test => lines::in_configuration(
                    file.text(),
                    |name| {
                        names.contains(name)
                            || is_own(Address::Local(name)) == Some(true)
                            || is_broken && !file.is_legacy() && is_credential(name)
                    },
                    |name| is_own(Address::Variable(name)) == Some(true),
                ),
                FileKind::Lock => continue,
            };
            self.spans.entry(file.path()).or_default().extend(spans);
        }
        let by_folder = tests.chunk_by(|a, b| a.path().parent() == b.path().parent());
        by_folder.for_each(|tests| self.hide_repeats(tests));
        self.spans.retain(|_, spans| !spans.is_empty());
    }

    /// A test may repeat a secret that is set in its own file, or in the folders above it.
    /// `tests` are those of one folder.
    fn hide_repeats(&mut self, tests: &[&'a File]) {
        let above = tests.iter().take(1).flat_map(|test| test.path().ancestors());
        let folders = above.filter_map(|path| self.tree.sources().folder(path));
        let files = folders.flat_map(|folder| &folder.files).map(|source| &*source.file);
        let secrets = files.flat_map(|file| {
            self.spans
                .get(&**file.path())
                .into_iter()
                .flatten()
                .map(|&span| file.slice(span).trim())
        });
        let secrets: FxHashSet<_> = secrets.collect();
        for &test in tests {
            let repeats = test_values::repeats(test, secrets.iter().copied());
            self.spans.entry(test.path()).or_default().extend(repeats);
        }
    }
}

fn without_quotes(file: &File, span: Span) -> Span {
    let text = file.slice(span);
    let is_quoted = text.len() >= 2 && text.starts_with('"') && text.ends_with('"');
    if is_quoted { Span::new(span.start + 1, span.end - 1) } else { span }
}

/// Everything in a constant but its punctuation, which helps to read a type error.
fn all_words(file: &File, span: Span) -> impl Iterator<Item = Span> {
    use TokenKind::*;
    let words = file.tokens_in(span).iter().filter(|token| {
        token.kind.is_comment()
            || matches!(token.kind, Identifier | Number | Text | JsonString | Invalid)
    });
    words.map(|token| without_quotes(file, token.span))
}
