//! Whether a declaration without references may be used somewhere that tfhint cannot analyze.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;
use tfhint_syntax::{Expr, ExprKind, TemplatePart};
use tfhint_values::closest;

use super::Usage;
use super::mentions::attribute_name;
use super::templates::Templates;
use crate::language::Meaning;
use crate::language::address::{Address, ProviderName};
use crate::module::reference::Subject;
use crate::module::{Module, may_spell, mentions};
use crate::sources::folder::SourceFile;
use crate::tree::ModuleTree;

/// With more misspelt names than this, a module is too broken to call anything in it unused.
const MAX_MISSPELT: usize = 256;

/// What tests, templates, misspelt references and ignored text say about one module. Each part is
/// worked out when it is first needed.
pub struct OutOfSight<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    module: &'p Module<'a>,
    mentioned: OnceCell<FxHashSet<Address<'a>>>,
    misspelt: OnceCell<FxHashSet<&'a str>>,
    undeclared_providers: OnceCell<FxHashSet<ProviderName<'a>>>,
    in_strings: OnceCell<FxHashSet<&'a str>>,
    templates: OnceCell<Templates>,
}

impl<'p, 'a> OutOfSight<'p, 'a> {
    pub fn new(tree: &'p ModuleTree<'a>, module: &'p Module<'a>) -> Self {
        let (mentioned, misspelt, undeclared_providers, in_strings, templates) = Default::default();
        Self { tree, module, mentioned, misspelt, undeclared_providers, in_strings, templates }
    }

    /// Whether something that is not one of the module's references may use the declaration.
    pub fn may_use(&self, address: Address<'a>) -> bool {
        if let Address::Provider(provider) = address {
            return self.may_use_alias(provider);
        }
        let (name, spelt) = (address.name(), address.to_string());
        // Files with syntax errors have no usable tree, so their text is searched.
        let unread = self.dormant_files().map(|source| &source.file);
        let unread = unread.filter(|file| !file.errors().is_empty());
        let mut texts = unread.map(|file| file.text()).chain(self.other_text());
        self.module.may_hide(name)
            || self.mentioned().contains(&address)
            || texts.any(|text| mentions(text, &spelt))
            || is_near(name, self.misspelt().iter().copied())
            || self.templates().texts.iter().any(|text| mentions(text, &spelt))
    }

    /// As [`Self::may_use`], for the entry of `required_providers` with this local name.
    pub fn may_use_provider(&self, name: &'a str) -> bool {
        let required: Vec<_> = self.module.requirements().iter().map(|it| it.name()).collect();
        let used = self.module.provider_uses().map(|(used, ..)| used);
        let unrequired: FxHashSet<_> = used.filter(|used| !required.contains(used)).collect();
        let companions = &self.module.folder.companions;
        self.dormant_files().any(|source| may_spell(source.file.text(), name))
            || companions.has_unknown
            || companions.files.iter().any(|file| may_spell(file.text(), name))
            || is_near(name, unrequired.into_iter())
            || self.template_may_call(name)
    }

    /// Whether a template of the module may call a function of the provider with this local name.
    pub fn template_may_call(&self, name: &str) -> bool {
        let templates = self.templates();
        let calls = |text: &String| text.contains("::") && mentions(text, name);
        templates.has_unknown || templates.texts.iter().any(calls)
    }

    /// Whether a string spells the address, as the failed interpolations `"$var.x"` and `"var.x"` do.
    pub fn is_in_a_string(&self, address: Address<'a>) -> bool {
        let words = self.in_strings.get_or_init(|| {
            let declarations = self.module.declarations().iter();
            let arguments = declarations.flat_map(|found| self.module.arguments_of(found));
            // Descriptions and error messages mention names as prose, not as failed references.
            let is_prose = |name| matches!(name, "description" | "error_message");
            let arguments = arguments.filter(|it| !is_prose(it.attribute.name().text()));
            let parts = arguments.flat_map(|argument| argument.attribute.value().descendants());
            let strings = parts.filter(|part| part.template_style().is_some());
            let texts = strings.flat_map(literal_texts).filter(|text| text.contains('.'));
            texts.flat_map(dotted_names).collect()
        });
        words.contains(&*address.to_string())
    }

    fn may_use_alias(&self, provider: ProviderName<'a>) -> bool {
        let alias = provider.alias.unwrap_or(provider.name);
        let undeclared = self.undeclared_providers.get_or_init(|| {
            let passed: Vec<_> = self.module.configuration_aliases().map(|it| it.0).collect();
            let is_declared = |name: &ProviderName<'a>| {
                passed.contains(name) || self.module.find(Address::Provider(*name)).is_some()
            };
            let named = self.module.named_providers().map(|(name, _)| name);
            named.filter(|name| !is_declared(name)).collect()
        });
        let texts = self.dormant_files().map(|source| source.file.text());
        // Only OpenTofu can call a provider function through an alias.
        let may_be_called = self.module.dialect() == crate::language::dialect::Dialect::Tofu
            && self.templates().has_unknown
            || self.templates().texts.iter().any(|text| text.contains(&format!("::{alias}::")));
        self.module.may_hide(alias)
            || texts.chain(self.other_text()).any(|text| mentions(text, alias))
            || is_near(alias, undeclared.iter().map(|name| name.alias.unwrap_or(name.name)))
            || is_near(alias, self.misspelt().iter().copied())
            || may_be_called
    }

    /// Tests, and the files for the other dialect.
    fn dormant_files(&self) -> impl Iterator<Item = &'a SourceFile> {
        let hidden = self.module.folder.files.iter().filter(|source| source.is_hidden);
        hidden.chain(self.tree.test_files(self.module))
    }

    /// Overridden blocks, and the files that Terragrunt adds.
    fn other_text(&self) -> impl Iterator<Item = &'a str> {
        let added = self.module.folder.companions.files.iter().map(|file| file.text());
        self.module.overridden_text().chain(added)
    }

    fn mentioned(&self) -> &FxHashSet<Address<'a>> {
        self.mentioned.get_or_init(|| {
            let all = self.dormant_files().flat_map(|source| self.tree.mentions_in(source));
            // Setting a variable by its bare name does not count as using it.
            let uses = all.filter(|mention| {
                mention.target.module == self.module.id
                    && mention.usage == Usage::Use
                    && mention.whole != mention.name
            });
            uses.map(|mention| mention.target.address).collect()
        })
    }

    /// The names in references that match no declaration, or that stand where Terraform allows no
    /// reference.
    fn misspelt(&self) -> &FxHashSet<&'a str> {
        self.misspelt.get_or_init(|| {
            let module = self.module;
            let broken = module.references().iter().filter(|reference| match reference.subject {
                Subject::Named(_) => reference.target.is_none(),
                Subject::Incomplete(_) | Subject::UnknownAttribute(..) | Subject::Reserved(_) => {
                    true
                }
                _ => false,
            });
            let arguments = module.declarations().iter().flat_map(|it| module.arguments_of(it));
            let constants = arguments
                .filter(|it| {
                    matches!(it.meaning, Meaning::Text | Meaning::Flag | Meaning::Constant)
                })
                .flat_map(|argument| argument.attribute.value().descendants())
                .filter(|part| part.as_variable().is_some() && part.for_binding().is_none());
            let roots = broken.filter_map(|it| it.expr.descendants().next()).chain(constants);
            roots.flat_map(leading_names).collect()
        })
    }

    fn templates(&self) -> &Templates {
        self.templates.get_or_init(|| Templates::of(self.tree, self.module))
    }
}

fn is_near<'n>(name: &str, mut written: impl ExactSizeIterator<Item = &'n str>) -> bool {
    written.len() > MAX_MISSPELT
        || written.any(|other| other == name || closest(other, [name]).is_some())
}

/// The names that say what a reference means: `a.b`, or `data.b.c`. Also those written as `["name"]`.
fn leading_names(root: Expr<'_>) -> impl Iterator<Item = &str> {
    let count = if is_near("data", root.as_variable().into_iter()) { 3 } else { 2 };
    let steps = std::iter::successors(Some(root), |step| step.postfix()).take(count);
    steps.filter_map(|step| match step.kind() {
        ExprKind::Index { key, .. } => key.as_string(),
        _ => step.as_variable().or_else(|| Some(attribute_name(step)?.text())),
    })
}

fn literal_texts(expr: Expr<'_>) -> impl Iterator<Item = &str> {
    let template = if let ExprKind::Template(found) = expr.kind() { Some(found) } else { None };
    let parts = template.into_iter().flat_map(|template| template.parts());
    let texts = parts.filter_map(|part| match part {
        TemplatePart::Text { text, .. } => Some(text),
        _ => None,
    });
    expr.as_string().into_iter().chain(texts)
}

/// Each `a.b` and `a.b.c` that a word of the text starts with.
fn dotted_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.')).flat_map(|word| {
        let ends = word.match_indices('.').map(|(at, _)| at).chain([word.len()]);
        ends.skip(1).take(2).map(|end| &word[..end])
    })
}
