//! Works out a variable's type from its default, the values it is given, and its uses.

use tfhint_config::Declaration;
use tfhint_syntax::{BinaryOperator, Call, Expr, ExprKind, UnaryOperator};
use tfhint_values::{Type, TypeKind, Value, functions};

use crate::context::Context;

/// `None` unless the default, the given values and the uses agree on a type without `any`.
pub(crate) fn inferred_type<'a>(variable: &Declaration<'a>, cx: &Context<'_, 'a>) -> Option<Type> {
    let port = cx.project.port(cx.module, variable)?;
    let mut values: Vec<Value> = cx.analysis.given_values(variable.name()?.text());
    values.extend(port.default.clone());
    let uses: Vec<_> =
        cx.module.references_to(variable.id).map(|reference| reference.expr).collect();
    let is_record = uses.iter().any(|used| {
        used.postfix().is_some_and(|step| matches!(step.kind(), ExprKind::GetAttribute { .. }))
    });

    let mut ty = values.iter().try_fold(port.constraint.ty().clone(), |known, value| {
        merged(&known, &general(value.ty(), is_record)?)
    })?;
    // The given values decide the type. Uses only fill in `any`, since Terraform converts for them.
    for expected in uses.iter().filter_map(|&used| expected_by_use(used, cx)) {
        ty = filled(&ty, &expected.without_optional());
    }
    if ty.is_dynamic() && uses.iter().any(|&used| in_template(used)) {
        ty = Type::STRING;
    }
    (!ty.has_dynamic() && values.iter().all(|value| value.convert(&ty).is_ok())).then_some(ty)
}

/// The constraint that a literal of this type suggests: lists for tuples, maps for uniform objects.
fn general(ty: &Type, is_record: bool) -> Option<Type> {
    let parts = || ty.parts().iter().map(|part| general(part, false));
    let element = || parts().try_fold(Type::DYNAMIC, |known, part| merged(&known, &part?));
    Some(match ty.kind() {
        TypeKind::Tuple(_) => Type::list(element()?),
        TypeKind::Object(object) => match element().filter(|_| !is_record) {
            Some(element) => Type::map(element),
            None => Type::object(object.names().zip(parts().collect::<Option<Vec<_>>>()?)),
        },
        _ => ty.clone(),
    })
}

/// The type that matches both, where `any` matches everything. Unlike Terraform, never converts.
fn merged(a: &Type, b: &Type) -> Option<Type> {
    let parts = || a.parts().iter().zip(b.parts()).map(|(a, b)| merged(a, b));
    Some(match (a.kind(), b.kind()) {
        (TypeKind::Dynamic, _) => b.clone(),
        _ if a == b || b.is_dynamic() => a.clone(),
        (TypeKind::List(_), TypeKind::List(_)) => Type::list(parts().next()??),
        (TypeKind::Set(_), TypeKind::Set(_) | TypeKind::List(_)) => Type::set(parts().next()??),
        (TypeKind::Map(_), TypeKind::Map(_)) => Type::map(parts().next()??),
        (TypeKind::Object(x), TypeKind::Object(y)) if x.names().eq(y.names()) => {
            Type::object(x.names().zip(parts().collect::<Option<Vec<_>>>()?))
        }
        _ => return None,
    })
}

/// `ty` with each `any` replaced by the matching part of `expected`.
fn filled(ty: &Type, expected: &Type) -> Type {
    match (ty.kind(), expected.element()) {
        // A set would lose the order that other uses may rely on.
        (TypeKind::Dynamic, Some(element)) if expected.is_set() => Type::list(element.clone()),
        (TypeKind::Dynamic, _) => expected.clone(),
        (TypeKind::List(own), Some(element)) => Type::list(filled(own, element)),
        (TypeKind::Set(own), Some(element)) => Type::set(filled(own, element)),
        (TypeKind::Map(own), Some(element)) => Type::map(filled(own, element)),
        _ => ty.clone(),
    }
}

fn expected_by_use<'a>(used: Expr<'a>, cx: &Context<'_, 'a>) -> Option<Type> {
    use BinaryOperator::{And, Equal, NotEqual, Or};
    let Some(parent) = used.parent_expr() else { return cx.analysis.expected_type(used).cloned() };
    match parent.kind() {
        ExprKind::Binary { operator: Equal | NotEqual, .. } => None,
        ExprKind::Binary { operator: And | Or, .. }
        | ExprKind::Unary { operator: UnaryOperator::Not, .. } => Some(Type::BOOL),
        ExprKind::Binary { .. } | ExprKind::Unary { .. } => Some(Type::NUMBER),
        ExprKind::Conditional { condition, .. } if condition == used => Some(Type::BOOL),
        ExprKind::Call(call) if !call.expands() => parameter_type(call, used),
        _ => None,
    }
}

fn parameter_type(call: Call<'_>, argument: Expr<'_>) -> Option<Type> {
    let position = call.arguments().position(|other| other == argument)?;
    Some(functions::named(call.function())?.parameter(position)?.ty.clone())
}

/// Whether it is one of several parts of a string.
fn in_template(used: Expr<'_>) -> bool {
    let outer = used.ancestors().find_map(Expr::cast).filter(|_| used.parent_expr().is_none());
    outer.is_some_and(|outer| match outer.kind() {
        ExprKind::Template(template) => {
            let is_it = |part| matches!(part, tfhint_syntax::TemplatePart::Interpolation { value, .. } if value == used);
            template.sole_interpolation().is_none() && template.parts().any(is_it)
        }
        _ => false,
    })
}
