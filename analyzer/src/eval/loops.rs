//! `for` expressions and splats.

use std::collections::BTreeMap;
use std::sync::Arc;

use tfhint_syntax::{Expr, For, Splat};
use tfhint_values::{Marks, Refinement, Type, TypeKind, Value, unify};

use super::Evaluator;
use super::error::EvalErrorKind;

/// What the iterations of a `for` have produced so far.
#[derive(Default)]
struct Output {
    elements: Vec<Value>,
    groups: BTreeMap<Arc<str>, Vec<Value>>,
    marks: Marks,
    /// tfhint's own marks from all the results, to put on the whole value if it is unknown.
    inner_marks: Marks,
    is_unknown: bool,
}

impl<'a> Evaluator<'a, '_> {
    pub(super) fn for_expression(&mut self, parts: For<'a>) -> Value {
        let collection = self.value(parts.collection);
        let ty = collection.ty();
        if collection.is_null() || ty.is_primitive() {
            let what = if collection.is_null() { "null".into() } else { ty.with_article() };
            let detail =
                format!("`for` needs a list, set, tuple, map or object, but this value is {what}.");
            let summary = "Invalid collection in `for`";
            return self.fail(parts.collection, EvalErrorKind::TypeMismatch, summary, detail);
        }
        let mut output = Output { marks: collection.marks(), ..Output::default() };
        let mut condition_marks = Marks::NONE;
        if let Some(condition) = parts.condition.filter(|_| !ty.is_dynamic()) {
            let Some(marks) = self.probe_condition(parts, condition) else { return Value::DYNAMIC };
            condition_marks = marks;
        }
        if !collection.is_known() {
            let inner = self.explore_body(parts, &collection);
            let marks = if ty.is_dynamic() { output.marks.own() } else { output.marks };
            return Value::DYNAMIC.marked(marks | condition_marks | inner);
        }
        for (key, element) in collection.iterate() {
            if self.work_left == 0 {
                break;
            }
            let [key, element] =
                [key, element.clone()].map(|part| part.marked(collection.marks().own()));
            self.with_bindings(parts, key, element, |this| this.round(parts, &mut output));
        }
        let value = if output.is_unknown {
            Value::DYNAMIC.marked(output.inner_marks)
        } else if parts.result_key.is_none() {
            Value::tuple(output.elements)
        } else {
            Value::object(output.groups.into_iter().filter_map(|(key, mut values)| {
                Some((key, if parts.groups { Value::tuple(values) } else { values.pop()? }))
            }))
        };
        value.marked(output.marks)
    }

    fn with_bindings<T>(
        &mut self,
        parts: For<'a>,
        key: Value,
        value: Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.bindings.len();
        self.bindings.extend(parts.key_name.map(|name| (name.text(), key)));
        self.bindings.push((parts.value_name.text(), value));
        let result = body(self);
        self.bindings.truncate(outer);
        result
    }

    /// Terraform tries the condition once with unknown variables, even if there is no element.
    fn probe_condition(&mut self, parts: For<'a>, condition: Expr<'a>) -> Option<Marks> {
        let start = self.errors.len();
        let was_probing = std::mem::replace(&mut self.is_probing, true);
        let test =
            self.with_bindings(parts, Value::DYNAMIC, Value::DYNAMIC, |e| e.value(condition));
        self.is_probing = was_probing;
        self.require(condition, &test, &Type::BOOL, "condition")?;
        (!self.failed_since(start)).then_some(test.marks())
    }

    /// Evaluates the body for one unknown element. Returns tfhint's own marks on the results.
    fn explore_body(&mut self, parts: For<'a>, collection: &Value) -> Marks {
        if !self.scope.explores() || self.is_probing {
            return Marks::NONE;
        }
        let element = collection.ty().element().cloned().unwrap_or(Type::DYNAMIC);
        let key = match collection.ty().kind() {
            TypeKind::List(_) | TypeKind::Tuple(_) => Type::NUMBER,
            TypeKind::Map(_) | TypeKind::Object(_) => Type::STRING,
            _ => element.clone(),
        };
        let [key, element] =
            [key, element].map(|ty| Value::unknown(ty).marked(collection.marks().own()));
        let start = self.errors.len();
        let marks = self.with_bindings(parts, key, element, |this| {
            let test = parts.condition.map_or(Marks::NONE, |test| this.value(test).marks());
            let results = parts.result_key.into_iter().chain([parts.result]);
            // Behind a condition, a result may never be computed.
            let visit = |result| match parts.condition {
                Some(_) => this.explore(result),
                None => this.value(result).deep_marks(),
            };
            test | results.map(visit).collect()
        });
        self.errors.iter_mut().skip(start).for_each(|error| error.is_deferred = true);
        marks.own()
    }

    fn round(&mut self, parts: For<'a>, output: &mut Output) {
        if let Some(condition) = parts.condition {
            let test = self.value(condition);
            output.marks |= test.marks();
            let skips_check = !test.is_known() && parts.result_key.is_none();
            let test = match skips_check {
                true => None,
                false => self.require_in(output, condition, &test, &Type::BOOL, "condition"),
            };
            match test.and_then(|test| test.as_bool()) {
                Some(true) => {}
                Some(false) => return,
                None => return self.skip_round(parts.result_key, parts.result, output),
            }
        }
        let Some(key_expr) = parts.result_key else {
            let value = self.value(parts.result);
            output.inner_marks |= value.deep_marks().own();
            return output.elements.push(value);
        };
        let key = self.value(key_expr);
        output.marks |= key.marks();
        let text = key
            .is_known()
            .then(|| self.require_in(output, key_expr, &key, &Type::STRING, "object key"));
        let Some(name) = text.as_ref().and_then(|text| text.as_ref()?.as_str()) else {
            return self.skip_round(None, parts.result, output);
        };
        let value = self.value(parts.result);
        output.inner_marks |= value.deep_marks().own();
        let group = output.groups.entry(name.into()).or_default();
        if group.is_empty() || parts.groups {
            return group.push(value);
        }
        let shown = Value::from(name).marked(output.marks).quoted_in_message();
        let detail = format!(
            "Two elements give the key {shown}. Make the keys distinct, or write `...` after the \
             value to group them."
        );
        self.fail(key_expr, EvalErrorKind::InvalidExpression, "Repeated key in `for`", detail);
    }

    /// Like `require`, but reports nothing once the result is unknown: Terraform then ignores a bad
    /// key or condition.
    fn require_in(
        &mut self,
        output: &Output,
        expr: Expr<'a>,
        value: &Value,
        ty: &Type,
        role: &str,
    ) -> Option<Value> {
        match output.is_unknown {
            true => value.convert(ty).ok().filter(|converted| !converted.is_null()),
            false => self.require(expr, value, ty, role),
        }
    }

    fn skip_round(&mut self, key: Option<Expr<'a>>, result: Expr<'a>, output: &mut Output) {
        output.is_unknown = true;
        output.inner_marks |=
            key.into_iter().chain([result]).map(|part| self.explore(part)).collect();
    }

    pub(super) fn splat(&mut self, splat: Splat<'a>) -> Value {
        let start = self.errors.len();
        let source = self.value(splat.base());
        let (ty, marks) = (source.ty(), source.marks());
        if self.failed_since(start) {
            return Value::DYNAMIC;
        }
        if source.is_null() && ty.is_sequence() {
            let detail =
                format!("This {} is null, so `[*]` cannot be applied to it.", ty.keyword());
            return self.fail(
                splat.base(),
                EvalErrorKind::TypeMismatch,
                "Splat of a null value",
                detail,
            );
        }
        let result = if source.is_null() {
            Value::tuple([])
        } else if ty.is_dynamic() {
            let outer = std::mem::replace(&mut self.splat_item, Value::DYNAMIC);
            self.explore(splat.each());
            self.splat_item = outer;
            Value::DYNAMIC
        } else if !ty.is_sequence() {
            let only = self.for_item(splat, source.clone());
            if source.is_not_null() { Value::tuple([only]) } else { Value::DYNAMIC }
        } else if source.is_known() {
            self.splat_known(splat, &source)
        } else {
            let Refinement { min_length, max_length, .. } = source.refinement();
            let unknown = Value::unknown(self.splat_type(splat, ty)).not_null();
            unknown.refined(Refinement::length(min_length, max_length))
        };
        result.marked(marks)
    }

    fn splat_known(&mut self, splat: Splat<'a>, source: &Value) -> Value {
        let start = self.errors.len();
        let items = source.elements().iter().map(|item| item.clone().marked(source.marks().own()));
        let items: Vec<_> = items.map(|item| self.for_item(splat, item)).collect();
        if self.failed_since(start) {
            let reported = self.errors.len();
            let ty = self.splat_type(splat, source.ty());
            self.errors.truncate(reported);
            return Value::unknown(ty);
        }
        if source.ty().is_tuple() {
            return Value::tuple(items);
        }
        let ty = match items.is_empty() {
            true => Some(self.splat_type(splat, source.ty())),
            false => unify(items.iter().map(Value::ty)).map(Type::list),
        };
        ty.and_then(|ty| Value::tuple(items).convert(&ty).ok()).unwrap_or(Value::DYNAMIC)
    }

    fn splat_type(&mut self, splat: Splat<'a>, source: &Type) -> Type {
        let each = |ty: &Type| self.for_item(splat, Value::unknown(ty.clone())).ty().clone();
        let mut types = source.parts().iter().map(each);
        match source.kind() {
            TypeKind::Tuple(_) => Type::tuple(types),
            _ => Type::list(types.next().unwrap_or(Type::DYNAMIC)),
        }
    }

    fn for_item(&mut self, splat: Splat<'a>, item: Value) -> Value {
        let outer = std::mem::replace(&mut self.splat_item, item);
        let value = self.value(splat.each());
        self.splat_item = outer;
        value
    }
}
