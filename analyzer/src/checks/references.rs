//! References that name nothing, or something out of reach.

use std::mem::discriminant;

use tfhint_config::language::{
    Address, Dialect, Feature, Meaning, Mode, is_guarded, is_type_keyword,
};
use tfhint_config::names::{DEPRECATED, INVALID_REFERENCE, UNDECLARED_REFERENCE, UNKNOWN_OUTPUT};
use tfhint_config::{
    Argument, Declaration, Diagnostic, Findings, MAX_SUGGESTIONS, Module, Reference, Repetition,
    Segment, Severity, Site, Subject,
};
use tfhint_syntax::{Attribute, Call, Expr, ExprKind};
use tfhint_values::closest;

use crate::project::Project;

/// When Terraform notices a bad reference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Loading,
    /// When it gathers the references of the argument, to evaluate it.
    Resolving,
    /// When it evaluates this very part of the expression.
    Evaluating,
    Planning,
}

/// A bad reference. Whether `terraform validate` reports it depends on what that evaluates.
pub(crate) struct Suspect<'a> {
    pub(crate) attribute: Attribute<'a>,
    pub(crate) stage: Stage,
    pub(crate) diagnostic: Diagnostic,
}

struct Check<'c, 'a> {
    project: &'c Project<'a>,
    module: &'c Module<'a>,
    suspects: Vec<Suspect<'a>>,
    findings: &'c mut Findings,
}

pub(crate) fn suspects<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    findings: &mut Findings,
) -> Vec<Suspect<'a>> {
    let mut check = Check { project, module, suspects: Vec::new(), findings };
    for reference in
        module.references().iter().filter(|reference| !module[reference.from].is_damaged)
    {
        match module.argument(reference).meaning {
            Meaning::Setting => {}
            Meaning::FlagOrExpression if !module.dialect().accepts(Dialect::Tofu) => {}
            _ => check.reference(reference),
        }
    }
    check.suspects
}

impl<'a> Check<'_, 'a> {
    fn report(
        &mut self,
        reference: &Reference<'a>,
        stage: Stage,
        rule: &'static str,
        at: Expr<'a>,
        summary: String,
    ) -> &mut Diagnostic {
        let argument = self.module.argument(reference);
        let stage = match (argument.meaning, self.module.dialect()) {
            (Meaning::Triggers, Dialect::Tofu) => Stage::Loading,
            (Meaning::Triggers, _) => Stage::Planning,
            _ => stage,
        };
        let diagnostic = Diagnostic::new(Severity::Error, rule, at, summary);
        &mut self
            .suspects
            .push_mut(Suspect { attribute: argument.attribute, stage, diagnostic })
            .diagnostic
    }

    fn invalid(&mut self, reference: &Reference<'a>, summary: String) -> &mut Diagnostic {
        self.report(reference, Stage::Resolving, INVALID_REFERENCE, reference.expr, summary)
    }

    /// Reports `count` or `each` in a block that does not set it. In a module call's inputs only a
    /// plan fails, because `terraform validate` defines both there.
    fn without_repetition(
        &mut self,
        reference: &Reference<'a>,
        summary: String,
    ) -> &mut Diagnostic {
        let is_input = self.module.argument(reference).surroundings.site == Site::Configuration
            && self.module[reference.from].keyword() == "module";
        let stage = if is_input { Stage::Planning } else { Stage::Resolving };
        self.report(reference, stage, INVALID_REFERENCE, reference.expr, summary)
    }

    fn reference(&mut self, reference: &Reference<'a>) {
        let &Argument { meaning, surroundings: around, .. } = self.module.argument(reference);
        let unavailable = || format!("`{}` is not available here", reference.expr.source());
        match reference.subject {
            Subject::Named(_) | Subject::EachValue if around.runs_at_destroy => {
                self.report(reference, Stage::Loading, INVALID_REFERENCE, reference.expr, unavailable())
                    .detail("At destroy time other objects may be gone, so a destroy provisioner and its connection see only `self`, `count.index` and `each.key`. Store the value in the resource and read it through `self`.");
            }
            Subject::Named(Address::Resource { mode: Mode::Action, .. })
                if meaning.is_expression() && self.module.dialect() != Dialect::Tofu =>
            {
                self.invalid(reference, "An action cannot be used as a value".to_owned())
                    .detail("It can be named only in the `actions` of an `action_trigger` block.");
            }
            Subject::Named(Address::Resource { mode: Mode::Managed, kind: "list", name })
                if self.module.dialect() == Dialect::Terraform
                    && reference.target.is_some()
                    && reference.expr.source().starts_with("list")
                    && self.module.releases().may_have(Feature::ListReferences) =>
            {
                self.invalid(reference, "The name `list` is reserved".to_owned())
                    .detail(format!("For a resource of that type, write `resource.list.{name}`."));
            }
            Subject::Named(address) => match reference.target {
                Some(target) => self.declared(reference, &self.module[target]),
                None if self.module.may_hide(address.name()) => {}
                None => self.undeclared(reference, address),
            },
            Subject::CountIndex if !around.has_count => {
                let advice = if around.has_each {
                    "This block uses `for_each`: write `each.key` or `each.value`."
                } else {
                    "`count.index` exists only inside a block that sets `count`."
                };
                self.without_repetition(reference, unavailable()).detail(advice);
            }
            Subject::EachKey | Subject::EachValue if !around.has_each => {
                let advice = if around.has_count {
                    "This block uses `count`: write `count.index`."
                } else {
                    "`each` exists only inside a resource or module call that sets \
                     `for_each`. In a `dynamic` block, write the block's label instead of \
                     `each`."
                };
                self.without_repetition(reference, unavailable()).detail(advice);
            }
            Subject::Itself if !around.has_self => {
                self.invalid(reference, unavailable()).detail(
                    "`self` exists only in `provisioner`, `connection` and `postcondition` blocks.",
                );
            }
            Subject::Incomplete(root) => self.incomplete(reference, root),
            Subject::UnknownAttribute(root, name) => {
                let known = match root {
                    "count" => "`count.index`",
                    "each" => "`each.key` and `each.value`",
                    "path" => "`path.module`, `path.root` and `path.cwd`",
                    _ => "`terraform.workspace` and `terraform.applying`",
                };
                self.invalid(reference, format!("`{root}` has no attribute `{name}`"))
                    .detail(format!("It has only {known}."));
            }
            Subject::Reserved(root) => {
                self.invalid(reference, format!("The name `{root}` is reserved"))
                    .detail(format!("For a resource of that type, write `resource.{root}.…`."));
            }
            _ => {}
        }
    }

    fn incomplete(&mut self, reference: &Reference<'a>, root: &'a str) {
        let known = [Address::Variable(root), Address::Local(root)]
            .into_iter()
            .find(|&address| self.module.find(address).is_some());
        let advice = match root {
            "var" | "local" | "module" | "count" | "each" | "path" | "terraform" => {
                format!("Write `{root}.NAME`. `{root}` cannot be used by itself or with an index.")
            }
            _ if Mode::of_keyword(root).is_some() => format!("Write `{root}.TYPE.NAME`."),
            _ => format!(
                "A bare word is read as a resource type, which needs a name after it. For text, write \"{root}\"."
            ),
        };
        let summary = format!("`{}` is not a complete reference", reference.expr.source());
        let is_in_convert = || {
            reference
                .expr
                .ancestors()
                .filter_map(Call::cast)
                .any(|call| call.function() == "convert")
        };
        let is_lenient = is_type_keyword(reference.expr)
            && self.module.argument(reference).meaning.is_expression()
            && (self.module.dialect() != Dialect::Tofu || is_in_convert());
        if is_lenient && (is_guarded(reference.expr) || is_in_convert()) {
            return;
        }
        let stage = if is_lenient { Stage::Evaluating } else { Stage::Resolving };
        self.report(reference, stage, INVALID_REFERENCE, reference.expr, summary)
            .detail(advice)
            .suggest(known);
    }

    fn undeclared(&mut self, reference: &Reference<'a>, address: Address<'a>) {
        let suggestion = (self.suspects.len() < MAX_SUGGESTIONS)
            .then(|| similar(self.module, address))
            .flatten();
        let advice = match address {
            Address::Resource { kind, name: "value" | "key", .. } => format!(
                "If `{kind}` is meant as an iterator, no enclosing `dynamic` block has \
                 an iterator of that name."
            ),
            _ => "A module sees only what its own files declare.".to_owned(),
        };
        let summary = format!("No {} `{address}` is declared in this module", address.noun());
        let finding =
            self.report(reference, Stage::Resolving, UNDECLARED_REFERENCE, reference.expr, summary);
        match suggestion {
            Some(found) => {
                finding.suggest(found.address).related(found.location(), "a similar name")
            }
            None => finding.detail(advice),
        };
    }

    fn declared(&mut self, reference: &Reference<'a>, target: &Declaration<'a>) {
        let meaning = self.module.argument(reference).meaning;
        let is_own = target.id == reference.from && meaning != Meaning::DependsOn;
        if let Some(check) = target.check.filter(|&check| check != reference.from && !is_own) {
            let check = self.module[check].location();
            self.invalid(
                reference,
                format!("`{}` is visible only inside its `check` block", target.describe()),
            )
            .detail("To use it elsewhere, move it to the top level.")
            .related(check, "it belongs to this check");
            return;
        }
        match (target.address, meaning) {
            _ if target.is_damaged => {}
            (Some(Address::Module(_)), _) if meaning.is_expression() => {
                self.module_output(reference, target)
            }
            (Some(Address::Resource { .. }), Meaning::DependsOn) => {
                self.instance_key(reference, target)
            }
            (Some(Address::Resource { .. }), _) if meaning.is_expression() => {
                self.instance_key(reference, target);
                self.self_reference(reference, target);
            }
            _ => {}
        }
    }

    fn self_reference(&mut self, reference: &Reference<'a>, target: &Declaration<'a>) {
        let stage = match self.module.argument(reference).surroundings.site {
            _ if target.id != reference.from || !self.module.is_dependency(reference) => return,
            Site::Provisioner | Site::Connection => return,
            Site::Meta if self.module.dialect() == Dialect::Tofu => return,
            Site::Condition => Stage::Resolving,
            Site::Meta | Site::Configuration => Stage::Planning,
        };
        let summary = format!("`{}` refers to itself", target.describe());
        self.report(reference, stage, INVALID_REFERENCE, reference.expr, summary)
            .detail("Its attributes do not exist until its arguments are known. In a postcondition or a provisioner, write `self`.");
    }

    fn instance_key(&mut self, reference: &Reference<'a>, target: &Declaration<'a>) {
        let Some((step, at)) = reference.static_steps().next() else { return };
        let repetition = target.repetition();
        let is_dependency = self.module.argument(reference).meaning == Meaning::DependsOn;
        if is_dependency && step.name().is_some_and(|name| name != "count") {
            return;
        }
        let Some((summary, advice)) = instance_key_mistake(target, step) else { return };
        let finding =
            self.report(reference, Stage::Resolving, INVALID_REFERENCE, at, summary).detail(advice);
        match repetition {
            Repetition::Count(cause) | Repetition::ForEach(cause) => {
                finding.related(cause.name(), "this argument creates multiple instances")
            }
            Repetition::Single => finding.related(target.location(), "declared here"),
        };
    }

    fn module_output(&mut self, reference: &Reference<'a>, call: &Declaration<'a>) {
        let Some(child) = self.project.callee(self.module, call) else { return };
        let Some(access) = output_access(reference.expr, call.repetition()) else { return };
        let ExprKind::GetAttribute { name, .. } = access.kind() else { return };
        let name = name.text();
        if let Some(message) =
            child.find(Address::Output(name)).and_then(|output| output.content.value("deprecated"))
        {
            // An output that is deprecated itself may pass the value on.
            if self.module[reference.from].meta_argument("deprecated").is_none() {
                self.findings
                    .warning(
                        DEPRECATED,
                        access,
                        format!("The output `{name}` of `{}` is deprecated", call.describe()),
                    )
                    .detail(message.as_string().unwrap_or_default().trim())
                    .severity = self.project.severity_of_deprecation(call);
            }
        }
        if child.find(Address::Output(name)).is_some() || child.may_hide(name) || is_guarded(access)
        {
            return;
        }
        let outputs = child.all("output").filter_map(|output| Some(output.address?.name()));
        let suggestion =
            (self.suspects.len() < MAX_SUGGESTIONS).then(|| closest(name, outputs)).flatten();
        let summary = format!("`{}` has no output `{name}`", call.describe());
        self.report(reference, Stage::Evaluating, UNKNOWN_OUTPUT, access, summary)
            .detail("A caller sees only what the module declares in `output` blocks.")
            .suggest(suggestion)
            .related(call.location(), "called here");
    }
}

/// The summary and the advice, if the first step after a resource does not suit its instances.
pub(crate) fn instance_key_mistake(
    target: &Declaration<'_>,
    step: Segment<'_>,
) -> Option<(String, String)> {
    let repetition = target.repetition();
    if matches!(repetition, Repetition::Single) == step.name().is_some()
        && step != Segment::Name("count")
    {
        return None;
    }
    let name = target.describe();
    let no_count = || format!("`{name}` has no attribute `count`");
    Some(match (repetition, step) {
        (Repetition::Single, Segment::Name(_)) => (no_count(), "It sets no `count`, so there is exactly one.".to_owned()),
        (_, Segment::Name("count")) => (no_count(), format!("For the number of instances, write `length({name})`.")),
        (Repetition::Count(_), Segment::Name(attribute)) => (
            format!("`{name}` is a list of instances, so it needs an index"),
            format!("Write `{name}[0].{attribute}` for one, or `{name}[*].{attribute}` for all."),
        ),
        (Repetition::ForEach(_), Segment::Name(attribute)) => (
            format!("`{name}` is a map of instances, so it needs a key in square brackets"),
            format!("Write `{name}[\"key\"].{attribute}` for one, or `values({name})[*].{attribute}` for all."),
        ),
        _ => (
            format!("`{name}` is a single object, so it takes no index"),
            "It sets neither `count` nor `for_each`. Remove the index, or read an attribute with a dot.".to_owned(),
        ),
    })
}

/// The step that reads an attribute of one instance of the module that `call` names.
fn output_access<'a>(call: Expr<'a>, repetition: Repetition<'a>) -> Option<Expr<'a>> {
    let first = call.postfix()?;
    match (first.kind(), repetition) {
        (ExprKind::Splat(_), Repetition::ForEach(_)) => None,
        (ExprKind::Splat(splat), _) => splat.item().postfix(),
        (_, Repetition::Single) => Some(first),
        (ExprKind::Index { .. }, _) | (_, Repetition::ForEach(_)) => first.postfix(),
        _ => None,
    }
}

/// The declaration that was most likely meant: a similar name, or the same name of another kind.
pub(crate) fn similar<'m, 'a>(
    module: &'m Module<'a>,
    address: Address<'a>,
) -> Option<&'m Declaration<'a>> {
    let declared = || module.declarations().iter().filter_map(|declaration| declaration.address);
    let near = |part: fn(Address<'a>) -> &'a str, is_peer: &dyn Fn(Address<'a>) -> bool| {
        let best = closest(part(address), declared().filter(|&other| is_peer(other)).map(part))?;
        declared().find(|&other| is_peer(other) && part(other) == best)
    };
    let kind_of =
        |address: Address<'a>| if let Address::Resource { kind, .. } = address { kind } else { "" };
    let is_same_sort = |other: Address<'a>| {
        discriminant(&other) == discriminant(&address) && other.mode() == address.mode()
    };
    let twin = match address {
        Address::Variable(name) | Address::Resource { kind: "locals", name, .. } => {
            Address::Local(name)
        }
        Address::Local(name) | Address::Resource { kind: "vars" | "variable", name, .. } => {
            Address::Variable(name)
        }
        Address::Resource { mode: Mode::Managed, kind, name } => {
            Address::Resource { mode: Mode::Data, kind, name }
        }
        Address::Resource { kind, name, .. } => {
            Address::Resource { mode: Mode::Managed, kind, name }
        }
        other => other,
    };
    module.find(twin).or_else(|| {
        let by_name =
            near(Address::name, &|other| is_same_sort(other) && kind_of(other) == kind_of(address));
        module.find(by_name.or_else(|| {
            // Only a resource has a type to misspell.
            address.mode()?;
            near(kind_of, &|other| is_same_sort(other) && other.name() == address.name())
        })?)
    })
}
