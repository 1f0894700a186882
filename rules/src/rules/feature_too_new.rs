use std::sync::LazyLock;

use tfhint_config::language::{Address, Dialect, Feature, Meaning, Release, is_guarded};
use tfhint_config::{Declaration, Location, Module, Subject};
use tfhint_providers::Constraints;
use tfhint_syntax::{Attribute, Block, Expr, Form, TextEdit};

use crate::context::Context;
use crate::null_checks::read_after_null_check;

/// How many uses a finding shows.
const SHOWN_USES: usize = 3;

/// Each path of newer syntax, its first name, the rest after that, and its second name.
static SYNTAX_PATHS: LazyLock<Vec<[&str; 4]>> = LazyLock::new(|| {
    let split = |path: &'static str| {
        let (keyword, inner) = path.split_once('.').unwrap_or((path, ""));
        [path, keyword, inner, inner.split_once('.').map_or(inner, |(next, _)| next)]
    };
    Feature::syntax_paths().map(split).collect()
});

struct Use {
    needs: Release,
    what: String,
    at: Location,
}

/// Collects the uses of what the oldest allowed release lacks.
struct Search<'m, 'a> {
    module: &'m Module<'a>,
    product: Dialect,
    oldest: Release,
    uses: Vec<Use>,
}

/// The module uses what the oldest release in its `required_version` lacks. One finding a module.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let product =
        if module.dialect() == Dialect::Tofu { Dialect::Tofu } else { Dialect::Terraform };
    let Some((oldest, constraint)) = lower_bound(module, product) else { return };
    // An experiment gives an older release some of the newer features.
    if module.all("terraform").any(|settings| settings.content.attribute("experiments").is_some()) {
        return;
    }
    // Terraform checks the constraints of called modules too, before anything else.
    let callees = module.all("module").filter_map(|call| cx.project.callee(module, call));
    let enforced = callees.filter_map(|callee| Some(lower_bound(callee, product)?.0));
    let mut search =
        Search { module, product, oldest: enforced.fold(oldest, Release::max), uses: Vec::new() };
    search.syntax();
    search.functions();
    search.null_checks();
    module.all("resource").chain(module.all("variable")).for_each(|it| search.declaration(it));
    let mut uses = search.uses;
    uses.sort_by(|a, b| (b.needs, &a.what).cmp(&(a.needs, &b.what)));
    uses.dedup_by(|a, b| a.what == b.what);
    let Some(Use { needs, what, .. }) = uses.first() else { return };
    let name = product.product();
    let summary = format!("The module allows {name} {oldest}, but {what} needs {needs}");
    let finding = cx.report(constraint, summary);
    finding.detail(format!(
        "With an older release, users get a confusing error instead of a request to upgrade. \
         Require at least {needs}."
    ));
    for found in uses.iter().take(SHOWN_USES) {
        finding.related(found.at.clone(), format!("this needs {}", found.needs));
    }
    let is_minimum = |text: &str| text.trim_start().starts_with(">=") && !text.contains(',');
    let raised = TextEdit::replace(constraint.span(), format!("\">= {needs}\""));
    let edits = constraint.as_string().is_some_and(is_minimum).then(|| vec![raised]);
    finding.unsafe_fix(format!("Require `>= {needs}`"), edits);
}

fn feature_of(function: &str) -> Feature<'_> {
    match function {
        "optional" => Feature::OptionalAttributes,
        _ if function.starts_with("provider::") => Feature::ProviderFunctions,
        _ => Feature::Function(function),
    }
}

/// The oldest release that the module allows, and the constraint that says so.
fn lower_bound<'a>(module: &Module<'a>, product: Dialect) -> Option<(Release, Expr<'a>)> {
    let bound = |written: Expr<'a>| {
        let constraints = Constraints::parse_core(written.as_string()?).ok()?;
        Some((Release::of(constraints.lower_bound()?), written))
    };
    module.version_constraints(product).into_iter().filter_map(bound).max_by_key(|found| found.0)
}

impl<'a> Search<'_, 'a> {
    fn declaration(&mut self, declaration: &Declaration<'a>) {
        if matches!(declaration.address, Some(Address::Resource { kind: "terraform_data", .. })) {
            self.add(Feature::DataResource, || "`terraform_data`".into(), declaration.block);
        }
        if declaration.keyword() != "variable" {
            return;
        }
        for reference in self.module.references_in(declaration) {
            if matches!(reference.subject, Subject::Named(_))
                && reference.target.is_some_and(|target| target != declaration.id)
            {
                let what = || "a validation that refers to another object".into();
                self.add(Feature::WideValidation, what, reference.expr);
            }
        }
    }

    fn functions(&mut self) {
        let module = self.module;
        let is_new = |name: &str| self.needs(feature_of(name)).is_some();
        let calls: Vec<_> = module.calls_of(is_new).collect();
        for call in calls.into_iter().filter(|call| !is_guarded(call.expr())) {
            let attribute = call.ancestors().find_map(Attribute::cast);
            let Some(argument) = attribute.and_then(|it| module.argument_at(it)) else { continue };
            let is_real = call.function() != "optional" || argument.meaning == Meaning::Type;
            if is_real && !module[argument.owner].is_damaged {
                self.add(
                    feature_of(call.function()),
                    || format!("`{}`", call.function()),
                    call.name(),
                );
            }
        }
    }

    fn null_checks(&mut self) {
        let module = self.module;
        if self.needs(Feature::ShortCircuit).is_none() {
            return;
        }
        for declaration in module.sound_declarations() {
            let arguments = module.arguments_of(declaration).iter();
            for argument in arguments.filter(|it| it.meaning.is_expression()) {
                let parts = argument.attribute.value().descendants();
                for part in parts.filter(|part| part.form() == Some(Form::Binary)) {
                    if let Some(read) = read_after_null_check(module, declaration, part) {
                        let what = || "a check for null with `&&` or `||`".into();
                        self.add(Feature::ShortCircuit, what, read);
                    }
                }
            }
        }
    }

    /// Looks for each block and argument that is too new, since those are few.
    fn syntax(&mut self) {
        let module = self.module;
        for &[path, keyword, inner, next] in &*SYNTAX_PATHS {
            let may_have_it = |Declaration { content, lifecycle, .. }: &&Declaration<'a>| match next
            {
                "" => true,
                "lifecycle" => !lifecycle.attributes.is_empty() || !lifecycle.blocks.is_empty(),
                _ => content.attribute(next).is_some() || content.blocks_of(next).next().is_some(),
            };
            let mut candidates = module.all(keyword).peekable();
            let Some(needs) = candidates.peek().and_then(|_| self.needs(Feature::Syntax(path)))
            else {
                continue;
            };
            for declaration in candidates.filter(may_have_it).filter(|it| it.check.is_none()) {
                self.find(declaration.block, inner, needs);
            }
        }
    }

    /// `path` leads from the block to what `needs` a release, and is empty for the block itself.
    fn find(&mut self, block: Block<'a>, path: &str, needs: Release) {
        let keyword = block.keyword().text();
        if path.is_empty() {
            return self.uses.push(Use { needs, what: format!("`{keyword}`"), at: block.into() });
        }
        if let Some(argument) = block.body().attribute(path) {
            let what = format!("`{path}` in `{keyword}`");
            self.uses.push(Use { needs, what, at: argument.name().into() });
        }
        let (next, rest) = path.split_once('.').unwrap_or((path, ""));
        for inner in block.body().blocks().filter(|inner| inner.is(next)) {
            self.find(inner, rest, needs);
        }
    }

    /// The first release with the feature, if that is newer than the oldest allowed one.
    fn needs(&self, feature: Feature<'_>) -> Option<Release> {
        let needs = feature.first_release(self.product).filter(|&first| first > self.oldest)?;
        // The constraint may be meant for OpenTofu, which had some features earlier.
        let suits_tofu = self.module.dialect() == Dialect::Either
            && feature.first_release(Dialect::Tofu).is_some_and(|first| first <= self.oldest);
        // What no allowed release has is an error of its own.
        (!suits_tofu && self.module.releases().may_have(feature)).then_some(needs)
    }

    fn add(&mut self, feature: Feature<'_>, what: impl Fn() -> String, at: impl Into<Location>) {
        if let Some(needs) = self.needs(feature) {
            self.uses.push(Use { needs, what: what(), at: at.into() });
        }
    }
}
