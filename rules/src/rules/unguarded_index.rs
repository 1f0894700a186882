use tfhint_config::language::is_guarded;
use tfhint_config::{Declaration, DeclarationId, Module, Reference, Repetition, Segment, Site};
use tfhint_syntax::{BinaryOperator, Block, Expr, ExprKind, TemplateStyle};

use crate::context::Context;
use crate::logic::Logic;

/// Every combination of the variables is tried, so there may be only a few.
const MAX_SWITCHES: usize = 8;

/// `x[0]` is read for settings under which `count` gives `x` no instance. One finding for each `x`.
pub(crate) fn check<'a>(target: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let Repetition::Count(count) = target.repetition() else { return };
    let module = cx.module;
    let exists = Logic::of_existence(module, target);
    if exists.switches().is_empty() {
        return;
    }
    let mut failing = module.references_to(target.id).filter_map(|reference| {
        let (Segment::Position(_), index) = reference.static_steps().next()? else { return None };
        Some((index, failing_settings(&when_read(module, reference)?, &exists, cx)?))
    });
    let Some((index, settings)) = failing.next() else { return };
    let others: Vec<_> = failing.collect();
    let summary = format!("`{}` fails when {settings}", index.source());
    let finding = cx.report(index, summary);
    finding.detail(format!(
        "`{0}` then has no instance, and the plan stops with \"Invalid index\". Read it under the \
         same condition as its `count`, or write `one({0}[*].NAME)`, which is null without one.",
        target.describe()
    ));
    finding.related(count.value(), "this is 0 then");
    for (other, _) in others {
        finding.related(other, "this can fail too");
    }
}

/// The condition under which Terraform evaluates a reference. `None` if that is not known.
fn when_read<'a>(module: &Module<'a>, reference: &Reference<'a>) -> Option<Logic> {
    let (owner, argument) = (&module[reference.from], module.argument(reference));
    let is_plain_place =
        matches!(owner.keyword(), "locals" | "output" | "resource" | "data" | "module")
            && matches!(argument.surroundings.site, Site::Configuration | Site::Meta)
            && argument.meaning.is_expression()
            && !owner.is_damaged
            && owner.check.is_none();
    let is_in_dynamic =
        reference.expr.ancestors().filter_map(Block::cast).any(|it| it.is("dynamic"));
    if !is_plain_place || is_in_dynamic || is_guarded(reference.expr) {
        return None;
    }
    let mut conditions = vec![Logic::of_existence(module, owner)];
    let is_inside = |part: Expr<'a>| part.span().contains(reference.expr.span());
    for outer in reference.expr.ancestors().filter_map(Expr::cast) {
        let (condition, holds) = match outer.kind() {
            ExprKind::Conditional { condition, then, .. } => (condition, is_inside(then)),
            ExprKind::Binary { operator: BinaryOperator::And, left, .. } => (left, true),
            ExprKind::Binary { operator: BinaryOperator::Or, left, .. } => (left, false),
            ExprKind::For(over) if !is_inside(over.collection) => return None,
            _ if outer.template_style() == Some(TemplateStyle::DirectiveBody) => return None,
            _ => continue,
        };
        if !is_inside(condition) {
            let condition = Logic::of(module, condition);
            conditions.push(if holds { condition } else { condition.negated() });
        }
    }
    Some(Logic::All(conditions))
}

/// Settings under which the reference is read and its target has no instance, in words.
fn failing_settings(is_read: &Logic, exists: &Logic, cx: &Context<'_, '_>) -> Option<String> {
    let mut switches = [exists.switches(), is_read.switches()].concat();
    switches.sort();
    switches.dedup();
    if switches.len() > MAX_SWITCHES {
        return None;
    }
    let is_on = |bits: u32, id| {
        switches.iter().position(|it| *it == id).is_some_and(|at| bits >> at & 1 == 1)
    };
    let fails = |bits: u32| {
        let is_on = |id| is_on(bits, id);
        is_read.decide(&is_on) == Some(true) && exists.decide(&is_on) == Some(false)
    };
    let bits = (0..1 << switches.len()).find(|&bits| fails(bits))?;
    // Leave out each variable that makes no difference, whatever the others left out are.
    let mut free = 0u32;
    for bit in (0..switches.len()).rev().map(|at| 1 << at) {
        if (0..1 << switches.len()).all(|flips| fails(bits ^ flips & (free | bit))) {
            free |= bit;
        }
    }
    let describe =
        |&id: &DeclarationId| format!("`{}` is {}", cx.module[id].describe(), is_on(bits, id));
    let needed: Vec<_> = switches.iter().filter(|&&id| !is_on(free, id)).map(describe).collect();
    (!needed.is_empty()).then(|| needed.join(" and "))
}
