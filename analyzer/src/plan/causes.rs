//! Explains a finding: the values involved, and the way back to where they come from.

use tfhint_config::language::Address;
use tfhint_config::{Declaration, Diagnostic, Related, Repetition, Segment, Subject, static_steps};
use tfhint_syntax::{Expr, ExprKind};
use tfhint_values::{Marks, Number, Value, ValueKind, counted};

use super::is_unknown_until_apply;
use super::planner::PlanWalk;
use crate::eval::error::EvalError;
use crate::eval::scope::Scope;
use crate::walk::{Frame, Traced};

const MAX_HOPS: usize = 12;
const MAX_VALUES: usize = 4;
const LONGEST_VALUE: usize = 80;

#[derive(Default)]
pub(super) struct Trail {
    pub(super) places: Vec<Related>,
    /// The name of the value or call at which the trail ends.
    pub(super) cause: Option<String>,
}

impl Traced {
    fn is_of(self, value: &Value) -> bool {
        match self {
            Traced::Unknown => is_unknown_until_apply(value),
            Traced::Marked(marks) => value.deep_marks().has(marks),
            Traced::Any => true,
        }
    }
}

impl<'a> PlanWalk<'_, 'a> {
    /// Adds to a finding about `expr` the values it refers to, and where the one at fault comes from.
    pub(crate) fn explain(&mut self, finding: &mut Diagnostic, expr: Expr<'a>, traced: Traced) {
        let key = (finding.location.clone(), finding.rule);
        if self.pass.mistake_index.contains_key(&key) {
            return;
        }
        let mut values: Vec<String> = Vec::new();
        for (_, whole, value) in self.references(expr).into_iter().filter(|_| traced == Traced::Any)
        {
            let described = format!("`{}` is {}", whole.source(), brief(&value));
            values.extend(
                (values.len() < MAX_VALUES && !values.contains(&described)).then_some(described),
            );
        }
        if !values.is_empty() {
            finding.detail = format!("{} In this plan, {}.", finding.detail, values.join(", "))
                .trim_start()
                .to_owned();
        }
        finding.related.extend(self.trace(expr, traced).places);
    }

    /// Each reference in `expr`: its subject, the expression with all the literal steps that can be
    /// taken, and the value of that.
    fn references(&mut self, expr: Expr<'a>) -> Vec<(Subject<'a>, Expr<'a>, Value)> {
        let module = self.module;
        let written = expr.descendants().filter_map(|part| module.reference(part));
        let look_up = |reference: &tfhint_config::Reference<'a>| {
            let (mut whole, mut value) = self.reference(reference.expr.descendants().next()?)?;
            for (segment, step) in static_steps(whole) {
                let next = match segment {
                    Segment::Name(name) => value.attribute(name),
                    Segment::Key(key) => value.index(&key.into()),
                    Segment::Position(digits) => {
                        value.index(&digits.parse::<Number>().ok()?.into())
                    }
                    Segment::Computed(_) => break,
                };
                let Ok(next) = next else { break };
                (whole, value) = (step, next);
            }
            Some((reference.subject, whole, value))
        };
        written.filter_map(look_up).collect()
    }

    pub(super) fn trace(&mut self, expr: Expr<'a>, traced: Traced) -> Trail {
        let mut trail = Trail::default();
        let mut next = Some((self.frame.clone(), expr));
        while let Some((frame, expr)) = next.filter(|_| trail.places.len() < MAX_HOPS) {
            next = self.in_frame(frame, |walk| walk.hop(expr, traced, &mut trail));
        }
        trail
    }

    /// Adds the place that the traced value in `expr` comes from, and returns where to go on.
    fn hop(
        &mut self,
        expr: Expr<'a>,
        traced: Traced,
        trail: &mut Trail,
    ) -> Option<(Frame<'a>, Expr<'a>)> {
        let is_named = |subject| {
            !matches!(
                subject,
                Subject::CountIndex | Subject::EachKey | Subject::PathModule | Subject::PathRoot
            )
        };
        let Some((subject, whole, _)) = self
            .references(expr)
            .into_iter()
            .find(|(subject, _, value)| is_named(*subject) && traced.is_of(value))
        else {
            let is_cause = |name: &str| {
                if traced == Traced::Unknown {
                    matches!(name, "timestamp" | "uuid" | "bcrypt")
                } else {
                    name == "sensitive"
                }
            };
            let call = expr
                .descendants()
                .filter_map(Expr::as_call)
                .find(|call| is_cause(call.function()))?;
            trail.cause = Some(format!("{}()", call.function()));
            trail.places.push(Related {
                location: call.into(),
                message: "the value comes from this call".to_owned(),
            });
            return None;
        };
        let (module, instance) = (self.module, self.frame.instance);
        let inside = |instance, declaration: &Declaration<'a>| Frame {
            instance,
            owner: Some(declaration.id),
            ..Frame::default()
        };
        let (frame, attribute) = match subject {
            Subject::EachValue => (
                Frame { key: None, each_value: None, ..self.frame.clone() },
                module[self.frame.owner?].meta_argument("for_each")?,
            ),
            Subject::Iterator(block) => (self.frame.clone(), block.body().attribute("for_each")?),
            Subject::Named(address @ Address::Local(_)) => module
                .find(address)
                .and_then(|local| Some((inside(instance, local), local.local()?)))?,
            Subject::Named(address @ Address::Variable(name)) => {
                return self.hop_to_input(module.find(address)?, name, traced, trail);
            }
            Subject::Named(address @ Address::Module(_)) => {
                let call = module.find(address)?;
                let Some((child, name, _)) =
                    self.single_output(call, module.leading_reference(whole)?.expr)
                else {
                    return self.end_at(call, whole, traced, trail);
                };
                let output = self.planner().modules[child].module.find(Address::Output(name))?;
                (inside(child, output), output.content.attribute("value")?)
            }
            Subject::Named(address) => {
                return self.end_at(module.find(address)?, whole, traced, trail);
            }
            _ => return None,
        };
        trail.places.push(Related {
            location: attribute.into(),
            message: format!("`{}` comes from here", whole.source()),
        });
        Some((frame, attribute.value()))
    }

    fn hop_to_input(
        &mut self,
        variable: &Declaration<'a>,
        name: &str,
        traced: Traced,
        trail: &mut Trail,
    ) -> Option<(Frame<'a>, Expr<'a>)> {
        let own_marks = self.interface.port(variable.id).map_or(Marks::NONE, |port| port.marks);
        let is_source = matches!(traced, Traced::Marked(marks) if own_marks.has(marks));
        let caller = self.here().caller.clone().filter(|_| !is_source);
        let input = caller.as_ref().and_then(|frame| {
            self.planner().modules[frame.instance].module[frame.owner?].input(name)
        });
        let from_outside = self.frame.instance == 0 && !is_source;
        let given = input.map(Into::into).or_else(|| {
            self.planner()
                .root_values
                .get(name)
                .filter(|_| from_outside)
                .map(|given| given.at.clone())
        });
        let default =
            || variable.content.attribute("default").filter(|_| !is_source).map(Into::into);
        let location = given.or_else(default).unwrap_or_else(|| variable.location());
        trail.places.push(Related { location, message: format!("`var.{name}` comes from here") });
        Some((caller?, input?.value()))
    }

    /// Ends the trail at a resource or a module call. If the reference names the whole block, goes
    /// on to its `count` or `for_each` instead, which explains a missing instance.
    fn end_at(
        &mut self,
        target: &Declaration<'a>,
        whole: Expr<'a>,
        traced: Traced,
        trail: &mut Trail,
    ) -> Option<(Frame<'a>, Expr<'a>)> {
        let is_whole = self.module.reference(whole).is_some();
        if let (Traced::Any, true, Repetition::Count(attribute) | Repetition::ForEach(attribute)) =
            (traced, is_whole, target.repetition())
        {
            let count = self.here().keys.get(&target.id)?.as_ref()?.len();
            trail.places.push(Related {
                location: attribute.into(),
                message: format!(
                    "this gives `{}` {}",
                    target.describe(),
                    counted(count, "instance")
                ),
            });
            return Some((
                Frame { instance: self.frame.instance, owner: Some(target.id), ..Frame::default() },
                attribute.value(),
            ));
        }
        let name = self.here().path.qualify(whole.source());
        let message = if traced == Traced::Unknown {
            "this is known only after the apply"
        } else {
            "the value comes from here"
        };
        trail.places.push(Related { location: target.location(), message: message.to_owned() });
        trail.cause = Some(name);
        None
    }

    pub(super) fn report_in_plan(&mut self, error: EvalError<'a>) {
        let failed = Expr::cast(error.node);
        let mut finding = Diagnostic::from(error);
        if let Some(name) = failed.and_then(|failed| self.disabled_target(failed)) {
            finding.summary = format!("`{name}` has no instances, so it cannot be indexed");
            finding.detail = format!(
                "Write `one({name}[*])`, which is null when there is no instance, or \
                 guard this expression with the same condition."
            );
        }
        if let Some(failed) = failed {
            self.explain(&mut finding, failed, Traced::Any);
        }
        self.findings.add(finding);
    }

    /// If `failed` indexes a resource or a module call that has no instance, its name.
    pub(crate) fn disabled_target(&mut self, failed: Expr<'a>) -> Option<String> {
        let ExprKind::Index { base, .. } = failed.kind() else { return None };
        let target = self.module.target(base)?;
        self.here().keys.get(&target.id)?.as_ref()?.is_empty().then(|| target.describe())
    }
}

/// A value in a few words. Nothing of a secret is shown.
fn brief(value: &Value) -> String {
    let (ty, count) = (value.ty().with_article(), value.elements().len());
    let text = match value.kind() {
        _ if value.marks().has(Marks::CONFIDENTIAL) => return "a secret".to_owned(),
        ValueKind::Unknown => return "not known yet".to_owned(),
        ValueKind::Null => return "null".to_owned(),
        ValueKind::Sequence([]) | ValueKind::Mapping([], _) => return "empty".to_owned(),
        ValueKind::Sequence(_) => {
            return format!("{ty} with {}", counted(count, "element"));
        }
        ValueKind::Mapping(keys, _) => format!(
            "{ty} with the keys {}",
            keys.iter().take(10).map(|key| format!("{key:?}")).collect::<Vec<_>>().join(", ")
        ),
        ValueKind::String(text) => format!("{text:?}"),
        _ => value.to_string(),
    };
    if text.len() > LONGEST_VALUE {
        format!("{}…", &text[..text.floor_char_boundary(LONGEST_VALUE)])
    } else {
        text
    }
}
