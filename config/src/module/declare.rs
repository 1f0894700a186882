//! Collects a module's declarations from its files, and merges the override files.

use tfhint_syntax::{Block, File, Span, is_identifier};

use super::Module;
use super::content::Content;
use super::declaration::{Declaration, DeclarationId, Repetition};
use super::shape::{check_labels, report_misplaced_argument, spec_of_block};
use crate::findings::diagnostic::Findings;
use crate::language::BlockSpec;
use crate::language::address::{Address, Mode, ProviderName};
use crate::language::blocks::FILE;
use crate::language::dialect::Dialect;
use crate::names::{DUPLICATE_DECLARATION, INVALID_BLOCK, INVALID_OVERRIDE};

const RESERVED_VARIABLE_NAMES: [&str; 10] = [
    "source",
    "version",
    "providers",
    "provider",
    "count",
    "for_each",
    "depends_on",
    "lifecycle",
    "locals",
    "_",
];

pub(super) struct Declarer<'m, 'a> {
    pub(super) module: &'m mut Module<'a>,
    pub(super) findings: &'m mut Findings,
    pub(super) is_override: bool,
}

impl<'a> Declarer<'_, 'a> {
    pub(super) fn file(&mut self, file: &'a File) {
        let is_sound = file.errors().is_empty();
        self.module.has_unread_parts |= !is_sound && file.text().is_empty();
        // JSON and 0.11 files report one error for what may be many, so no part of them can be
        // trusted.
        let is_all_damaged = !is_sound && (file.is_json() || file.is_legacy());
        self.module.damaged_text.extend(is_all_damaged.then(|| file.text()));
        self.module.damaged_text.extend(file.body().unparsed().map(|span| file.slice(span)));
        for attribute in file.body().attributes().filter(|_| is_sound) {
            report_misplaced_argument(&FILE, attribute, self.module.dialect(), self.findings);
        }
        for block in file.body().blocks() {
            let is_damaged = is_all_damaged || holds_error(file, block.span());
            let spec = spec_of_block(&FILE, block, self.module.dialect(), self.findings)
                .filter(|spec| check_labels(spec, block, self.findings));
            if is_damaged || spec.is_none() {
                self.module.damaged_text.push(block.source());
            }
            if let Some(spec) = spec {
                self.block(spec, block, is_damaged);
            }
        }
    }

    fn block(&mut self, spec: &'static BlockSpec, block: Block<'a>, is_damaged: bool) {
        let declare = |address, content| Declaration {
            id: DeclarationId(0),
            address,
            block,
            content,
            lifecycle: Content::default(),
            overrides: Vec::new(),
            replaced: Vec::new(),
            check: None,
            is_damaged,
            spec,
            repetition: Repetition::Single,
            arguments: 0..0,
            references: 0..0,
        };
        if spec.keyword == "locals" {
            for nested in block.body().blocks().filter(|_| !is_damaged) {
                spec_of_block(spec, nested, self.module.dialect(), self.findings);
                self.module.damaged_text.push(nested.source());
            }
            for local in block.body().attributes() {
                let content = Content::new(vec![local], Vec::new());
                self.add(declare(Some(Address::Local(local.name().text())), content));
            }
            return;
        }
        let mut declaration = declare(address_of(block), Content::of(block.body()));
        self.check_names(&declaration);
        self.separate_lifecycle(&mut declaration);
        let scoped =
            declaration.content.blocks_of("data").next().filter(|_| spec.keyword == "check");
        let (Some(check), Some(data), Some(data_spec)) =
            (self.add(declaration), scoped, spec.block("data"))
        else {
            return;
        };
        let count = self.module.declarations.len();
        if data.labels().count() == data_spec.labels.len() {
            self.block(data_spec, data, is_damaged);
        }
        if let Some(declaration) = self.module.declarations.get_mut(count) {
            declaration.check = Some(check);
        }
    }

    fn separate_lifecycle(&mut self, declaration: &mut Declaration<'a>) {
        let dialect = self.module.dialect();
        if !declaration.spec.block("lifecycle").is_some_and(|spec| dialect.accepts(spec.owner)) {
            return;
        }
        // A second `lifecycle` block stays in the content, where it is reported as a duplicate.
        let blocks = &mut declaration.content.blocks;
        if let Some(position) = blocks.iter().position(|block| block.is("lifecycle")) {
            declaration.lifecycle = Content::of(blocks.remove(position).body());
        }
    }

    fn check_names(&mut self, declaration: &Declaration<'a>) {
        for label in declaration.block.labels().filter(|label| !is_identifier(label.text())) {
            self.findings
                .error(INVALID_BLOCK, label, format!("`{}` is not a valid name", label.text()))
                .detail(
                    "A name starts with a letter or `_`, followed by letters, digits, `_` and `-`.",
                );
        }
        if let Some(Address::Variable(name)) = declaration.address
            && RESERVED_VARIABLE_NAMES.contains(&name)
        {
            self.findings
                .error(
                    INVALID_BLOCK,
                    declaration.block,
                    format!("A variable cannot be named `{name}`"),
                )
                .detail(
                    "That name is reserved for a meta-argument of `module` blocks. Choose \
                     another name.",
                );
        }
    }

    /// Returns the id of a new declaration; an override or a duplicate makes none.
    fn add(&mut self, mut declaration: Declaration<'a>) -> Option<DeclarationId> {
        let earlier = declaration.address.and_then(|address| self.module.by_address.get(&address));
        match (earlier.copied(), self.is_override) {
            (_, true) if self.is_ignored_override(&declaration, earlier.is_some()) => {
                self.module.overridden_text.push(declaration.block.source());
                let summary = format!(
                    "Terraform ignores `{}` blocks in an override file",
                    declaration.keyword()
                );
                self.findings
                    .warning(INVALID_OVERRIDE, declaration.location(), summary)
                    .detail("Move the block to a file that is not an override file.");
                return None;
            }
            (Some(base), true) if declaration.keyword() != "check" => {
                self.merge(base, declaration);
                return None;
            }
            (_, true) if !self.may_appear_in_override(&declaration) => return None,
            (Some(first), _) => {
                self.report_duplicate(first, &declaration);
                return None;
            }
            (None, _) => {}
        }
        let id = DeclarationId(self.module.declarations.len() as u32);
        declaration.id = id;
        self.module.by_address.extend(declaration.address.map(|address| (address, id)));
        self.module.declarations.push(declaration);
        Some(id)
    }

    /// OpenTofu merges or refuses these.
    fn is_ignored_override(&self, declaration: &Declaration<'a>, has_base: bool) -> bool {
        matches!(declaration.keyword(), "removed" | "ephemeral")
            && match self.module.dialect() {
                Dialect::Terraform => true,
                Dialect::Tofu => false,
                Dialect::Either => !has_base,
            }
    }

    fn report_duplicate(&mut self, first: DeclarationId, second: &Declaration<'a>) {
        self.module
            .damaged_text
            .push(second.local().map_or(second.block.source(), |local| local.source()));
        let (first, Some(address)) = (&self.module[first], second.address) else { return };
        if first.is_damaged || second.is_damaged {
            return;
        }
        let advice = match address {
            Address::Provider(_) => "Give one of the two an `alias` of its own.",
            _ => {
                "All the files of a folder share one set of names. Rename or remove one of the two."
            }
        };
        self.findings
            .error(
                DUPLICATE_DECLARATION,
                second.location(),
                format!("`{address}` is declared twice"),
            )
            .detail(advice)
            .related(first.location(), "first declared here");
    }

    fn may_appear_in_override(&mut self, declaration: &Declaration<'a>) -> bool {
        let (summary, advice) = match (declaration.address, declaration.keyword()) {
            (Some(Address::Provider(ProviderName { alias: None, .. })), _) => return true,
            (_, "terraform") => return true,
            (Some(address), keyword) if keyword != "check" => {
                if self.module.may_hide(address.name()) || declaration.is_damaged {
                    return false;
                }
                (
                    format!("There is no `{address}` to override"),
                    "An override file can only change a block that another file declares. \
                     Declare it there first.",
                )
            }
            (_, keyword) => (
                format!("An override file cannot contain `{keyword}` blocks"),
                "Move the block to a file that is not an override file.",
            ),
        };
        self.module.damaged_text.push(declaration.block.source());
        self.findings.error(INVALID_OVERRIDE, declaration.location(), summary).detail(advice);
        false
    }

    fn merge(&mut self, base: DeclarationId, mut over: Declaration<'a>) {
        for block in over.conditions() {
            let summary = format!("`{}` blocks cannot be overridden", block.keyword().text());
            self.findings
                .error(INVALID_OVERRIDE, block, summary)
                .detail("Move this block into the original declaration.");
        }
        if let Some(depends_on) = over.meta_argument("depends_on") {
            over.content.attributes.retain(|&attribute| attribute != depends_on);
            if depends_on.value().as_tuple().is_none_or(|entries| entries.count() > 0) {
                self.findings
                    .error(INVALID_OVERRIDE, depends_on.name(), "`depends_on` cannot be overridden")
                    .detail("Add the dependency to the original block.");
            }
        }
        // Terraform ignores an override's `replace_triggered_by`, and its empty `ignore_changes`.
        over.lifecycle.attributes.retain(|attribute| match attribute.name().text() {
            "replace_triggered_by" => false,
            "ignore_changes" => attribute.value().as_tuple().is_none_or(|list| list.count() > 0),
            _ => true,
        });
        let base = &mut self.module.declarations[base.index()];
        self.module
            .overridden_text
            .push(base.local().map_or(base.block.source(), |local| local.source()));
        self.module
            .overridden_text
            .push(over.local().map_or(over.block.source(), |local| local.source()));
        let names = over.content.attributes.iter().map(|attribute| attribute.name().text());
        base.replaced.extend(names.filter_map(|name| base.content.attribute(name)));
        base.content.merge(over.content);
        base.lifecycle.merge(over.lifecycle);
        base.overrides.push(over.block);
        base.is_damaged |= over.is_damaged;
    }
}

fn holds_error(file: &File, span: Span) -> bool {
    file.errors().iter().any(|error| span.contains(Span::empty(error.span.start)))
}

fn address_of(block: Block<'_>) -> Option<Address<'_>> {
    let name = block.labels().last()?.text();
    Some(match block.keyword().text() {
        "variable" => Address::Variable(name),
        "output" => Address::Output(name),
        "module" => Address::Module(name),
        "check" => Address::Check(name),
        "provider" => {
            let alias = block.body().attribute("alias").map(|alias| alias.value().unwrapped());
            let alias = alias.map(|alias| alias.as_string().unwrap_or(alias.source()));
            Address::Provider(ProviderName { name, alias })
        }
        keyword => Address::Resource {
            mode: Mode::of_keyword(keyword)?,
            kind: block.label(0)?.text(),
            name,
        },
    })
}
