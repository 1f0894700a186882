//! `action_trigger` blocks.

use tfhint_config::language::{Address, Feature, Mode};
use tfhint_config::names::{FAILS_AT_PLAN, INVALID_ARGUMENT, INVALID_REFERENCE};
use tfhint_config::{Declaration, Diagnostic, Findings, Module, StaticPath, Subject};
use tfhint_syntax::{Block, Expr};

use super::arguments::subjects;
use super::imports::key_advice;
use crate::project::Project;

const EVENTS: [&str; 4] = ["before_create", "after_create", "before_update", "after_update"];
const DESTROY_EVENTS: [&str; 2] = ["before_destroy", "after_destroy"];

/// The entries of `events` or `actions`.
pub(crate) fn entries<'a>(
    trigger: Block<'a>,
    name: &str,
) -> impl Iterator<Item = Expr<'a>> + use<'a> {
    trigger.body().attribute(name).and_then(|list| list.value().as_tuple()).into_iter().flatten()
}

pub(crate) fn has_event(trigger: Block<'_>, is_wanted: impl Fn(&str) -> bool) -> bool {
    entries(trigger, "events").filter_map(Expr::as_variable).any(is_wanted)
}

pub(super) fn check<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    trigger: Block<'a>,
    findings: &mut Findings,
) {
    for name in ["events", "actions"] {
        if let Some(list) = trigger.body().attribute(name).map(|list| list.value())
            && list.as_tuple().is_some_and(|entries| entries.count() == 0)
        {
            findings
                .error(INVALID_ARGUMENT, list, format!("`{name}` cannot be empty"))
                .detail("Add an entry, or remove the `action_trigger` block.");
        }
    }
    events(project, module, trigger, findings);
    entries(trigger, "actions").for_each(|entry| action(module, entry, findings));
    if let Some(condition) = trigger.body().attribute("condition")
        && has_event(trigger, |event| DESTROY_EVENTS.contains(&event))
    {
        findings
            .error(INVALID_ARGUMENT, condition.name(), "A trigger on a destroy event cannot have a `condition`")
            .detail("Remove the condition, or move the destroy events to an `action_trigger` of their own.");
    }
}

fn events<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    trigger: Block<'a>,
    findings: &mut Findings,
) {
    let mut known = EVENTS.to_vec();
    if module.releases().may_have(Feature::DestroyEvents) {
        known.extend(DESTROY_EVENTS);
    }
    let mut seen = Vec::new();
    for event in entries(trigger, "events") {
        match event.as_variable().filter(|word| known.contains(word)) {
            Some(word) if seen.contains(&word) => {
                findings.error(INVALID_ARGUMENT, event, format!("`{word}` is listed twice"));
            }
            Some(word) => seen.push(word),
            None => {
                findings
                    .error(INVALID_ARGUMENT, event, "Unknown event in `events`")
                    .detail(format!("Write one of `{}`, without quotes.", known.join("`, `")))
                    .severity = project.severity_of_unknown(module);
            }
        }
    }
}

fn is_action(subject: Subject<'_>) -> bool {
    matches!(subject, Subject::Named(Address::Resource { mode: Mode::Action, .. }))
}

fn action<'a>(module: &Module<'a>, entry: Expr<'a>, findings: &mut Findings) {
    let is_key =
        |subject| matches!(subject, Subject::CountIndex | Subject::EachKey | Subject::EachValue);
    let mut named = subjects(module, entry).filter(|&subject| !is_key(subject));
    if !(named.next().is_some_and(is_action) && named.next().is_none()) {
        findings
            .error(INVALID_REFERENCE, entry, "Each entry of `actions` must name one action")
            .detail("Write `action.TYPE.NAME`. An index after it can use only `count.index` and `each.key`.");
    }
}

/// The errors that Terraform reports only when it plans to run the trigger. One that only 1.15 and
/// older report is a warning if the module also allows newer releases.
pub(crate) fn late_errors<'a>(
    module: &Module<'a>,
    resource: &Declaration<'a>,
    trigger: Block<'a>,
) -> Vec<Diagnostic> {
    let mut findings = Findings::default();
    entries(trigger, "actions").for_each(|entry| action_instance(module, entry, &mut findings));
    let is_strict = !module.releases().requires(Feature::ActionCaller);
    let is_before_create = has_event(trigger, |event| event == "before_create");
    let is_before = has_event(trigger, |event| event.starts_with("before_"));
    let condition = trigger.body().attribute("condition").map(|condition| condition.value());
    for reference in
        condition.iter().flat_map(|c| c.descendants()).filter_map(|p| module.reference(p))
    {
        let is_itself =
            reference.subject == Subject::Itself || reference.target == Some(resource.id);
        let advice = match reference.subject {
            _ if is_before_create && is_itself => {
                "Before the resource is created, it has no attributes. Test the values that its arguments are made from."
            }
            Subject::Itself if is_strict => {
                "Terraform allows it from 1.16 on. Set `required_version = \">= 1.16\"`."
            }
            Subject::CountIndex | Subject::EachKey | Subject::EachValue
                if is_strict && is_before =>
            {
                "For a `before_` event, Terraform allows it from 1.16 on. Set `required_version = \">= 1.16\"`."
            }
            _ => continue,
        };
        let summary =
            format!("The condition of this trigger cannot use `{}`", reference.expr.source());
        if is_before_create && is_itself || !module.releases().may_have(Feature::ActionCaller) {
            findings.error(INVALID_REFERENCE, reference.expr, summary).detail(advice);
        } else {
            findings.warning(FAILS_AT_PLAN, reference.expr, summary).detail(advice);
        }
    }
    findings.0
}

fn action_instance<'a>(module: &Module<'a>, entry: Expr<'a>, findings: &mut Findings) {
    let mut references = entry.descendants().filter_map(|part| module.reference(part));
    let Some(action) = references.find(|found| is_action(found.subject)).and_then(|a| a.target)
    else {
        return;
    };
    if module[action].is_damaged {
        return;
    }
    let name = module[action].describe();
    let Some(path) = StaticPath::of(entry) else {
        findings
            .error(INVALID_REFERENCE, entry, "An entry of `actions` must be a plain reference")
            .detail(format!(
                "Name each instance of `{name}` by itself, without a splat or another expression."
            ));
        return;
    };
    if subjects(module, entry).any(|subject| subject == Subject::EachValue) {
        findings
            .error(INVALID_REFERENCE, entry, "The key of an action cannot use `each.value`")
            .detail("It can use only `count.index` and `each.key`.");
    }
    let key = path.0.get(3).filter(|key| key.name().is_none());
    let Some(advice) = key_advice(&module[action], key.copied()) else { return };
    findings
        .error(
            INVALID_REFERENCE,
            entry,
            format!("This entry of `actions` does not name an instance of `{name}`"),
        )
        .detail(advice);
}
