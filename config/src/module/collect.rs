//! One pass over each declaration: checks its shape, and lists its arguments and references.

use tfhint_syntax::{Attribute, Block, Expr};

use super::Module;
use super::argument::{Argument, Site, Surroundings};
use super::content::Content;
use super::declaration::{Declaration, Repetition};
use super::path::{Segment, StaticPath, bare_word};
use super::reference::{Reference, Subject};
use super::shape::{
    as_block_advice, check_labels, ignored_by_override, report_misplaced_argument, spec_of_block,
};
use crate::findings::diagnostic::{Diagnostic, Findings};
use crate::language::address::{Address, Mode};
use crate::language::blocks::{DYNAMIC, PROVIDER_BLOCK};
use crate::language::dialect::Dialect;
use crate::language::releases::Feature;
use crate::language::{ArgumentSpec, BlockSpec, Meaning, Rest};
use crate::names::{INVALID_BLOCK, MISSING_ARGUMENT, UNKNOWN_ARGUMENT, UNKNOWN_BLOCK};

pub(super) struct ArgumentCollector<'m, 'a> {
    module: &'m Module<'a>,
    declaration: &'m Declaration<'a>,
    findings: &'m mut Findings,
    arguments: &'m mut Vec<Argument<'a>>,
    references: &'m mut Vec<Reference<'a>>,
    /// The iterators in scope, innermost last.
    iterators: Vec<(&'a str, Block<'a>)>,
    dynamic_errors: Vec<(Block<'a>, Diagnostic)>,
}

/// The name under which a `dynamic` block's content sees the current element.
fn iterator_name<'a>(dynamic: Block<'a>) -> Option<&'a str> {
    match dynamic.body().attribute("iterator") {
        Some(iterator) => bare_word(iterator.value()),
        None => dynamic.label(0).map(|label| label.text()),
    }
}

pub fn runs_at_destroy(provisioner: Block<'_>) -> bool {
    let when = provisioner.body().attribute("when").map(Attribute::value);
    when.and_then(|when| when.as_variable().or(when.as_string())) == Some("destroy")
}

impl<'m, 'a> ArgumentCollector<'m, 'a> {
    /// Returns the errors in the shape of `dynamic` blocks.
    pub(super) fn run(
        module: &'m Module<'a>,
        declaration: &'m Declaration<'a>,
        arguments: &'m mut Vec<Argument<'a>>,
        references: &'m mut Vec<Reference<'a>>,
        findings: &'m mut Findings,
    ) -> Vec<(Block<'a>, Diagnostic)> {
        let is_removed = declaration.keyword() == "removed";
        // An override can add `for_each` to a block with `count`, which then wins.
        let has_each = match declaration.repetition() {
            Repetition::Count(_) if !declaration.overrides.is_empty() => false,
            _ => declaration.meta_argument("for_each").is_some(),
        };
        let around = Surroundings {
            site: Site::Meta,
            has_count: is_removed || matches!(declaration.repetition(), Repetition::Count(_)),
            has_each: is_removed || has_each,
            has_self: false,
            runs_at_destroy: false,
        };
        let mut walk = Self {
            module,
            declaration,
            findings,
            arguments,
            references,
            iterators: Vec::new(),
            dynamic_errors: Vec::new(),
        };
        walk.content(declaration.spec, declaration.block, &declaration.content, around);
        if let Some(spec) = declaration.spec.block("lifecycle") {
            walk.content(spec, declaration.block, &declaration.lifecycle, around);
        }
        for &attribute in &declaration.replaced {
            if declaration.spec.rest == Rest::Nothing
                && declaration.spec.argument(attribute.name().text()).is_none()
            {
                report_misplaced_argument(
                    declaration.spec,
                    attribute,
                    walk.dialect(),
                    walk.findings,
                );
            }
        }
        walk.dynamic_errors
    }

    fn dialect(&self) -> Dialect {
        self.module.dialect()
    }

    fn content(
        &mut self,
        spec: &BlockSpec,
        block: Block<'a>,
        content: &Content<'a>,
        around: Surroundings,
    ) {
        for &attribute in &content.attributes {
            self.attribute(spec, attribute, around);
        }
        for argument in spec.arguments.iter().filter(|argument| argument.is_required) {
            // An override can replace a required argument, but cannot supply it.
            if block.body().attribute(argument.name).is_none()
                && content.blocks_of(argument.name).next().is_none()
            {
                let summary = format!("`{}` needs the argument `{}`", spec.keyword, argument.name);
                self.findings.error(MISSING_ARGUMENT, block, summary);
            }
        }
        for &nested in &content.blocks {
            self.block(spec, nested, around);
        }
    }

    fn attribute(&mut self, spec: &BlockSpec, attribute: Attribute<'a>, around: Surroundings) {
        let name = attribute.name().text();
        let meaning = match (spec.argument(name), spec.rest) {
            // OpenTofu ignores `required_version` in a `.tf` file, assuming that it is meant for
            // Terraform.
            (Some(ArgumentSpec { name: "required_version", .. }), _)
                if self.dialect() == Dialect::Tofu
                    && !self.module.is_tofu_file(attribute.file()) =>
            {
                return self.argument(attribute, Meaning::Words, around);
            }
            (Some(argument), _) if self.dialect().accepts(argument.owner) => {
                return self.argument(attribute, argument.meaning, around);
            }
            (Some(argument), Rest::Arguments(meaning)) if argument.meaning == Meaning::Flag => {
                meaning
            }
            (Some(_), _) | (None, Rest::Nothing) => {
                report_misplaced_argument(spec, attribute, self.dialect(), self.findings);
                Meaning::Setting
            }
            (None, Rest::Schema) if name == "lifecycle" && spec.block(name).is_some() => {
                let summary = "No `lifecycle` argument is expected here";
                self.findings
                    .error(UNKNOWN_ARGUMENT, attribute.name(), summary)
                    .detail(as_block_advice(name));
                Meaning::Words
            }
            (None, Rest::Arguments(meaning)) => meaning,
            (None, Rest::Schema) => Meaning::Expression,
            (None, Rest::Settings) => Meaning::Setting,
        };
        self.argument(attribute, meaning, in_configuration(around));
    }

    fn block(&mut self, parent: &BlockSpec, block: Block<'a>, around: Surroundings) {
        let keyword = block.keyword().text();
        let content = Content::of(block.body());
        if parent.block(keyword).is_none() {
            match parent.rest {
                Rest::Schema if keyword == "dynamic" => {
                    return self.dynamic(block, in_configuration(around));
                }
                Rest::Schema => {
                    return self.content(
                        &PROVIDER_BLOCK,
                        block,
                        &content,
                        in_configuration(around),
                    );
                }
                Rest::Settings => return self.content(parent, block, &content, around),
                Rest::Arguments(_) if self.is_ignored(parent, keyword) => {
                    let summary = format!("No `{keyword}` block is expected in `module`");
                    ignored_by_override(self.findings.error(
                        UNKNOWN_BLOCK,
                        block.keyword(),
                        summary,
                    ));
                    let settings = BlockSpec { rest: Rest::Settings, ..PROVIDER_BLOCK };
                    return self.content(&settings, block, &content, around);
                }
                _ => {}
            }
        }
        let Some(spec) = spec_of_block(parent, block, self.dialect(), self.findings) else {
            // Still collect the block's references, so that their targets do not seem unused.
            return self.content(
                &BlockSpec { rest: Rest::Settings, ..PROVIDER_BLOCK },
                block,
                &content,
                around,
            );
        };
        check_labels(spec, block, self.findings);
        if spec.is_unique {
            self.report_if_repeated(block);
        }
        let inner = match keyword {
            "data" => return,
            "validation" | "assert" | "precondition" => {
                Surroundings { site: Site::Condition, ..around }
            }
            "postcondition" => Surroundings { site: Site::Condition, has_self: true, ..around },
            "action_trigger" => Surroundings { has_self: true, ..around },
            "provisioner" => {
                let runs_at_destroy = runs_at_destroy(block);
                Surroundings { site: Site::Provisioner, has_self: true, runs_at_destroy, ..around }
            }
            "connection" => {
                let mut provisioners = self.declaration.content.blocks_of("provisioner");
                let is_shared = around.site != Site::Provisioner;
                let runs_at_destroy =
                    around.runs_at_destroy || is_shared && provisioners.any(runs_at_destroy);
                Surroundings { site: Site::Connection, has_self: true, runs_at_destroy, ..around }
            }
            _ => around,
        };
        self.content(spec, block, &content, inner);
    }

    /// Whether an unknown block in a module call goes unnoticed, because the call is overridden.
    fn is_ignored(&self, parent: &BlockSpec, keyword: &str) -> bool {
        parent.keyword == "module"
            && !self.declaration.overrides.is_empty()
            && !matches!(keyword, "locals" | "provider")
    }

    fn report_if_repeated(&mut self, block: Block<'a>) {
        let keyword = block.keyword().text();
        let siblings = block.parent().and_then(tfhint_syntax::Body::cast);
        let first = siblings.and_then(|body| body.blocks().find(|sibling| sibling.is(keyword)));
        if let Some(first) = first.filter(|&first| first != block) {
            self.findings
                .error(INVALID_BLOCK, block, format!("Only one `{keyword}` block is allowed here"))
                .detail("Merge the two.")
                .related(first, "the first is here");
        }
    }

    fn dynamic(&mut self, block: Block<'a>, around: Surroundings) {
        let before = self.findings.0.len();
        check_labels(&DYNAMIC, block, self.findings);
        let mut content = Content::of(block.body());
        if content.blocks_of("content").next().is_none() {
            self.findings
                .error(INVALID_BLOCK, block, "A `dynamic` block needs a `content` block")
                .detail("`content { }` holds the body of each generated block.");
        }
        // The collection is outside the scope of its own iterator.
        let spec = match content.attributes.iter().position(|a| a.name().text() == "for_each") {
            Some(position) => {
                self.attribute(&DYNAMIC, content.attributes.remove(position), around);
                BlockSpec { arguments: &DYNAMIC.arguments[1..], ..DYNAMIC }
            }
            None => DYNAMIC,
        };
        self.iterators.push((iterator_name(block).unwrap_or_default(), block));
        self.content(&spec, block, &content, around);
        self.iterators.pop();
        self.dynamic_errors.extend(self.findings.0.drain(before..).map(|error| (block, error)));
    }

    fn argument(&mut self, attribute: Attribute<'a>, meaning: Meaning, mut around: Surroundings) {
        if meaning == Meaning::Repetition {
            (around.has_count, around.has_each) = (false, false);
        }
        self.arguments.push(Argument {
            attribute,
            meaning,
            owner: self.declaration.id,
            surroundings: around,
        });
        let value = attribute.value();
        match meaning {
            Meaning::Expression | Meaning::Repetition | Meaning::Setting => self.expression(value),
            Meaning::FlagOrExpression | Meaning::Triggers | Meaning::Actions => {
                self.expression(value)
            }
            Meaning::DependsOn => {
                self.expression(value);
                for entry in value.as_tuple().into_iter().flatten() {
                    // A quoted name, or one such as `null.a`, does not parse as a reference, so add
                    // it here.
                    let is_no_expression = entry.as_traversal().is_none();
                    if let Some(path) =
                        StaticPath::of_maybe_quoted(entry).filter(|_| is_no_expression)
                    {
                        self.add(entry, Subject::of_path(&path).0);
                    }
                }
            }
            Meaning::Provider | Meaning::ImportTarget => self.computed_keys(value),
            Meaning::ProviderMap => {
                value
                    .as_object()
                    .into_iter()
                    .flatten()
                    .for_each(|item| self.computed_keys(item.value()));
            }
            _ => {}
        }
    }

    fn computed_keys(&mut self, address: Expr<'a>) {
        for segment in StaticPath::of(address).into_iter().flat_map(|path| path.0) {
            if let Segment::Computed(key) = segment {
                self.expression(key);
            }
        }
    }

    fn expression(&mut self, value: Expr<'a>) {
        let bound = bound_names(value);
        for root in value.descendants() {
            let Some(name) = root.as_variable() else { continue };
            if bound.contains(&name) && root.for_binding().is_some() {
                continue;
            }
            if let Some(&(_, block)) = self.iterators.iter().rfind(|iterator| iterator.0 == name) {
                self.add(root, Subject::Iterator(block));
                continue;
            }
            if name == "caller"
                && self.declaration.keyword() == "action"
                && self.module.releases().may_have(Feature::ActionCaller)
            {
                self.add(root, Subject::Caller);
                continue;
            }
            if let Some((expr, subject)) =
                Subject::starting_at(root, self.dialect().accepts(Dialect::Tofu))
            {
                self.add(expr, subject);
            }
        }
    }

    fn add(&mut self, expr: Expr<'a>, subject: Subject<'a>) {
        let subject = match subject {
            // OpenTofu has no actions, so this is a resource of the type `action`.
            Subject::Named(Address::Resource { mode: Mode::Action, kind: name, .. })
                if self.dialect() == Dialect::Tofu =>
            {
                Subject::Named(Address::Resource { mode: Mode::Managed, kind: "action", name })
            }
            other => other,
        };
        let target = match subject {
            Subject::Named(address) => self.module.find(address).map(|declaration| declaration.id),
            _ => None,
        };
        let argument = self.arguments.len() as u32 - 1;
        self.references.push(Reference {
            expr,
            subject,
            target,
            from: self.declaration.id,
            argument,
        });
    }
}

fn in_configuration(around: Surroundings) -> Surroundings {
    let site = if around.site == Site::Meta { Site::Configuration } else { around.site };
    Surroundings { site, ..around }
}

/// Every name that a loop in `value` declares. Looking these up first spares other names the climb
/// to the top of the expression, which in a long chain of operators would be quadratic.
fn bound_names<'a>(value: Expr<'a>) -> Vec<&'a str> {
    let mut names: Vec<_> = value.loop_variables().map(|name| name.text()).collect();
    names.sort_unstable();
    names.dedup();
    names
}
