use tfhint_config::language::{Address, Dialect, Feature, Meaning, Release, is_guarded};
use tfhint_config::{Declaration, Location, Module, Subject};
use tfhint_providers::Constraints;
use tfhint_syntax::{Block, Expr, Form, TextEdit};

use crate::context::Context;
use crate::null_checks::read_after_null_check;

/// How many uses a finding shows.
const SHOWN_USES: usize = 3;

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
    let mut path = String::new();
    module.sound_declarations().for_each(|declaration| search.declaration(declaration, &mut path));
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

/// The oldest release that the module allows, and the constraint that says so.
fn lower_bound<'a>(module: &Module<'a>, product: Dialect) -> Option<(Release, Expr<'a>)> {
    let bound = |written: Expr<'a>| {
        let constraints = Constraints::parse_core(written.as_string()?).ok()?;
        Some((Release::of(constraints.lower_bound()?), written))
    };
    module.version_constraints(product).into_iter().filter_map(bound).max_by_key(|found| found.0)
}

impl<'a> Search<'_, 'a> {
    /// `path` is a buffer for the types of the blocks around a place.
    fn declaration(&mut self, declaration: &Declaration<'a>, path: &mut String) {
        let (module, block) = (self.module, declaration.block);
        if declaration.local().is_none() && declaration.check.is_none() {
            path.clear();
            path.push_str(block.keyword().text());
            self.block(block, path);
        }
        if matches!(declaration.address, Some(Address::Resource { kind: "terraform_data", .. })) {
            self.add(Feature::DataResource, || "`terraform_data`".into(), block);
        }
        for reference in module.references_in(declaration) {
            let is_other = matches!(reference.subject, Subject::Named(_))
                && reference.target.is_some_and(|target| target != declaration.id);
            if is_other && declaration.keyword() == "variable" {
                let what = || "a validation that refers to another object".into();
                self.add(Feature::WideValidation, what, reference.expr);
            }
        }
        for argument in module.arguments_of(declaration) {
            let parts = argument.attribute.value().descendants();
            for part in parts.filter(|part| matches!(part.form(), Some(Form::Binary | Form::Call)))
            {
                if let Some(read) = read_after_null_check(module, declaration, part) {
                    let what = || "a check for null with `&&` or `||`".into();
                    self.add(Feature::ShortCircuit, what, read);
                }
                let Some(call) = part.as_call() else { continue };
                let feature = match (argument.meaning, call.function()) {
                    (Meaning::Type, "optional") => Feature::OptionalAttributes,
                    (_, name) if name.starts_with("provider::") => Feature::ProviderFunctions,
                    (_, name) => Feature::Function(name),
                };
                if self.needs(feature).is_some() && !is_guarded(call.expr()) {
                    self.add(feature, || format!("`{}`", call.function()), call.name());
                }
            }
        }
    }

    fn block(&mut self, block: Block<'a>, path: &mut String) {
        self.add(Feature::Syntax(path), || format!("`{}`", block.keyword().text()), block);
        if !Feature::has_syntax_in(path) {
            return;
        }
        path.push('.');
        let start = path.len();
        for name in block.body().attributes().map(|attribute| attribute.name()) {
            path.truncate(start);
            path.push_str(name.text());
            let what = || format!("`{}` in `{}`", name.text(), block.keyword().text());
            self.add(Feature::Syntax(path), what, name);
        }
        for inner in block.body().blocks() {
            path.truncate(start);
            path.push_str(inner.keyword().text());
            self.block(inner, path);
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
