//! Expressions that are as valid today as in 0.12, but have another value.

mod caught;
mod places;
pub(crate) mod samples;
mod untyped;
mod uses;

use tfhint_config::Module;
use tfhint_syntax::{Call, Expr, ExprKind};
use tfhint_values::{Type, TypeKind, Value};

use super::edits::Edits;
use crate::era::Era;
use crate::release::MinorRelease;
use places::{InModule, InTemplate, Place};
use samples::Samples;

/// The release that changed `merge` and `substr`.
const NEW_FUNCTIONS: MinorRelease = MinorRelease::new(0, 13);
/// The release that changed how two different types are unified, as in a conditional.
const NEW_CONVERSIONS: MinorRelease = MinorRelease::new(0, 15);

/// A module that allows 0.15 and the current release is taken to run under the current one.
pub(crate) fn may_change(era: Era) -> bool {
    era.may_be_before(NEW_CONVERSIONS) || era.is_before(MinorRelease::CURRENT)
}

pub(crate) fn keep_values<'a>(
    samples: &Samples<'_, 'a>,
    module: &Module<'a>,
    era: Era,
    target: MinorRelease,
    edits: &mut Edits,
) {
    let place = InModule { samples, module };
    let arguments = module.sound_declarations().flat_map(|found| module.arguments_of(found));
    let values = arguments.filter(|argument| argument.meaning.holds_value());
    for expr in values.flat_map(|argument| argument.attribute.value().descendants()) {
        let mut keeper = Keeper { place: &place, era, target, edits };
        keeper.check(expr);
        if keeper.is_crossed(NEW_CONVERSIONS) {
            untyped::check_conversion(samples, module, expr, edits);
        }
        let Some(call) = expr.as_call().filter(|call| call.function() == "templatefile") else {
            continue;
        };
        let place = InTemplate { caller: &place, call };
        for template in place.templates() {
            let mut keeper = Keeper { place: &place, era, target, edits };
            template.root().subtree().filter_map(Expr::cast).for_each(|expr| keeper.check(expr));
        }
    }
}

struct Keeper<'k, 'a> {
    place: &'k dyn Place<'a>,
    era: Era,
    target: MinorRelease,
    edits: &'k mut Edits,
}

impl<'a> Keeper<'_, 'a> {
    fn check(&mut self, expr: Expr<'a>) {
        if self.is_crossed(NEW_CONVERSIONS) {
            self.common_type(expr);
        }
        self.caught_difference(expr);
        let Some(call) = expr.as_call().filter(|_| self.is_crossed(NEW_FUNCTIONS)) else { return };
        match call.function() {
            "merge" => self.merge(call),
            "substr" => self.substr(call),
            "jsonencode" => self.jsonencode(call),
            "yamldecode" => self.yamldecode(call),
            _ => {}
        }
    }

    fn is_crossed(&self, release: MinorRelease) -> bool {
        self.era.may_be_before(release) && self.target >= release
    }

    fn values(&self, expr: Expr<'a>) -> Vec<Value> {
        self.place.values(expr)
    }

    /// The values of an argument, also of one that `...` takes from a list.
    fn argument(&self, call: Call<'a>, index: usize) -> Vec<Value> {
        if let Some(written) = written_argument(call, index) {
            return self.values(written);
        }
        let Some((start, list)) = call.arguments().enumerate().last().filter(|_| call.expands())
        else {
            return Vec::new();
        };
        let element = |list: &Value| list.elements().get(index - start).cloned();
        self.values(list).iter().map(|list| element(list).unwrap_or(Value::DYNAMIC)).collect()
    }

    fn may_be(&self, expr: Expr<'a>, is: impl Fn(&Value) -> bool) -> bool {
        self.values(expr).iter().any(is)
    }

    /// Whether only 0.12 can have run the module, so that its value is the one to keep.
    /// Templates are never rewritten.
    fn may_rewrite(&self) -> bool {
        self.era.is_before(NEW_FUNCTIONS) && self.place.is_configuration()
    }

    fn todo(&mut self, expr: Expr<'a>, changed_in: MinorRelease, message: &str) {
        if self.era.is_before(changed_in) {
            return self.place.todo(self.edits, expr, message);
        }
        let message = format!(
            "{message} If this module already runs under Terraform {changed_in} or later, \
             nothing changes: set `required_version` to that release or later."
        );
        self.place.todo(self.edits, expr, &message);
    }

    /// In 0.12 the result was always an object. Today maps of one type give a map.
    fn merge(&mut self, call: Call<'a>) {
        let may_be_map = |argument: Expr<'a>| {
            self.may_be(argument, |value| {
                let ty = if call.expands() { value.ty().element() } else { Some(value.ty()) };
                let is_open = ty.is_none_or(Type::is_dynamic) && !value.is_null();
                ty.is_some_and(Type::is_map) || is_open
            })
        };
        let is_object =
            |argument: Expr<'_>| matches!(argument.kind(), ExprKind::Object(_) | ExprKind::For(_));
        let Some(first) = call.arguments().next() else { return };
        let are_maps =
            call.arguments().all(|argument| !is_object(argument) && may_be_map(argument));
        let expands_maps = call.expands() && call.arguments().count() == 1 && may_be_map(first);
        if !are_maps && !expands_maps {
            return;
        }
        let maps = self.values(first);
        let fits = |fallbacks: &[Value]| {
            fallbacks.iter().all(|value| {
                let fits = |map: &Value| map.ty().element().is_none_or(|ty| ty == value.ty());
                value.is_null() || maps.iter().all(|map| !map.has_unknown_type() && fits(map))
            })
        };
        let uses = self.place.uses(call.expr(), &fits);
        let may_hold_strings = call.arguments().any(|argument| {
            self.may_be(argument, |map| map.has_unknown_type() || has_strings(map.ty()))
        });
        if may_hold_strings && uses.unified_with.iter().any(|ty| is_narrower(ty, &Type::STRING)) {
            let message = "This `merge` may give strings, and its result is the alternative to a \
                           collection of numbers or booleans. Terraform 0.12 converted the strings; \
                           today the numbers and booleans become strings. Give both the same type.";
            return self.todo(call.expr(), NEW_FUNCTIONS, message);
        }
        if !uses.type_shows {
            return;
        }
        if self.may_rewrite() && !call.file().is_json() {
            return self.edits.surround(first, "{}, ", "");
        }
        let message = "In Terraform 0.12 `merge` always gave an object. Today merging maps gives a map, \
             which never equals an object, and makes `lookup` convert its default. To keep the \
             object, add `{}` as the first argument.";
        self.todo(call.expr(), NEW_FUNCTIONS, message);
    }

    /// In 0.12 a length of zero meant the rest of the text.
    fn substr(&mut self, call: Call<'a>) {
        let (text, length) = (written_argument(call, 0), written_argument(call, 2));
        let is_zero = |value: &Value| {
            let number = value.convert(&Type::NUMBER).ok();
            number.as_ref().and_then(Value::as_number).is_some_and(|number| number.is_zero())
        };
        if let Some(length) = length.filter(|length| self.may_rewrite() && length.source() == "0") {
            return self.edits.replace_or_ask(length, "-1");
        }
        let values = self.argument(call, 2);
        let is_harmless =
            length.zip(text).is_some_and(|(length, text)| is_zero_only_for_empty(length, text));
        // Assume that a variable's known values are typical of all that it will get.
        let is_open = !values.iter().any(Value::is_known) && !is_harmless;
        if is_open || values.iter().any(is_zero) {
            let message = "In Terraform 0.12 `substr` with a length of 0 gave the rest of the text. \
                           Today it gives \"\". If this length can be 0, use -1 in that case to \
                           keep the value.";
            self.todo(call.expr(), NEW_FUNCTIONS, message);
        }
    }

    /// In 0.12 encoding a null could give a value that stayed unknown, which made an output null.
    fn jsonencode(&mut self, call: Call<'a>) {
        let is_tested = |outer: Expr<'_>| {
            matches!(outer.kind(), ExprKind::Conditional { condition, .. }
                if condition.source().contains("null"))
        };
        // For a typed variable 0.12 gave an error instead, which the author would have noticed.
        let is_variable = written_argument(call, 0).is_some_and(|it| self.place.is_input(it));
        let is_silent =
            |value: &Value| value.is_null() && (!is_variable || value.ty().is_dynamic());
        if !self.place.is_guarded(call.expr())
            && !call.ancestors().filter_map(Expr::cast).any(is_tested)
            && self.argument(call, 0).iter().any(is_silent)
        {
            let message = "In Terraform 0.12 `jsonencode` of null gave no value. Today it gives the text \
                 \"null\". Check that this is what you want when the value is null.";
            self.todo(call.expr(), NEW_FUNCTIONS, message);
        }
    }

    fn yamldecode(&mut self, call: Call<'a>) {
        let is_read_otherwise = |word: &str| {
            let digits = word.trim_start_matches(['-', '+']);
            let has_base = ["0x", "0o"].iter().any(|base| {
                digits.strip_prefix(base).is_some_and(|rest| u64::from_str_radix(rest, 16).is_ok())
            });
            has_base || digits.contains('_') && digits.replace('_', "").parse::<f64>().is_ok()
        };
        let has_such_number = |value: &Value| {
            let is_break = |c: char| c.is_whitespace() || ",[]{}".contains(c);
            value.as_str().is_some_and(|text| text.split(is_break).any(is_read_otherwise))
        };
        if self.argument(call, 0).iter().any(has_such_number) {
            let message = "Terraform 0.12 read `0x1F` and `0o17` in YAML as strings, and `1_000` as a \
                           number. Today it is the other way round. Quote or rewrite such values in \
                           this document.";
            self.todo(call.expr(), NEW_FUNCTIONS, message);
        }
    }

    /// Before 0.15, literal strings were converted to numbers when unified with a collection of
    /// numbers.
    fn common_type(&mut self, expr: Expr<'a>) {
        let parts = uses::alternatives(expr).or_else(|| converted_parts(expr)).unwrap_or_default();
        let mut types: Vec<Type> = Vec::new();
        for value in parts.iter().flat_map(|&part| self.values(part)) {
            if !value.ty().is_primitive() && !types.contains(value.ty()) {
                types.push(value.ty().clone());
            }
        }
        if types.iter().any(|one| types.iter().any(|other| took_strings(one, other))) {
            let message = "One value here is a collection of numbers or booleans, and another holds \
                           strings. Before Terraform 0.15 the strings were converted; today the \
                           numbers and booleans become strings. Give both the same type.";
            self.todo(expr, NEW_CONVERSIONS, message);
        }
    }
}

/// The expression of an argument, also inside a list that is written out before `...`.
fn written_argument(call: Call<'_>, index: usize) -> Option<Expr<'_>> {
    match call.arguments().enumerate().last().filter(|_| call.expands()) {
        Some((start, list)) if index >= start => list.unwrapped().as_tuple()?.nth(index - start),
        _ => call.arguments().nth(index),
    }
}

/// The elements that are written out in a call of `tolist`, `toset` or `tomap`.
fn converted_parts(expr: Expr<'_>) -> Option<Vec<Expr<'_>>> {
    let call =
        expr.as_call().filter(|call| matches!(call.function(), "tolist" | "toset" | "tomap"))?;
    match call.arguments().next()?.kind() {
        ExprKind::Tuple(elements) => Some(elements.collect()),
        ExprKind::Object(items) => Some(items.map(|item| item.value()).collect()),
        _ => None,
    }
}

/// As in `substr(a, 0, min(length(a), 32))`, where the rest of the text is empty too.
fn is_zero_only_for_empty(length: Expr<'_>, text: Expr<'_>) -> bool {
    match length.unwrapped().kind() {
        ExprKind::Number(digits) => digits != "0",
        ExprKind::Call(call) if call.function() == "min" => {
            call.arguments().all(|limit| is_zero_only_for_empty(limit, text))
        }
        ExprKind::Call(call) => {
            call.arguments_if_named("length").is_some_and(|[of]| of.source() == text.source())
        }
        _ => false,
    }
}

/// Whether `collection` has numbers or booleans where the tuple or object `written` has strings.
fn took_strings(collection: &Type, written: &Type) -> bool {
    match (collection.kind(), written.kind()) {
        (TypeKind::List(element) | TypeKind::Set(element), TypeKind::Tuple(_))
        | (TypeKind::Map(element), TypeKind::Object(_)) => {
            written.parts().iter().any(|part| is_narrower(element, part))
        }
        (TypeKind::Object(one), TypeKind::Object(other)) => {
            one.iter().any(|(name, ty)| other.get(name).is_some_and(|o| took_strings(ty, o)))
        }
        (TypeKind::Tuple(one), TypeKind::Tuple(other)) => {
            one.iter().any(|ty| other.iter().any(|other| took_strings(ty, other)))
        }
        _ => false,
    }
}

fn has_strings(ty: &Type) -> bool {
    *ty == Type::STRING || ty.parts().iter().any(has_strings)
}

/// Whether `one` has a number or a boolean in a place where `other` has a string.
fn is_narrower(one: &Type, other: &Type) -> bool {
    match (one.kind(), other.kind()) {
        (TypeKind::Number | TypeKind::Bool, TypeKind::String) => true,
        (TypeKind::Object(one), TypeKind::Object(other)) => {
            one.iter().any(|(name, ty)| other.get(name).is_some_and(|o| is_narrower(ty, o)))
        }
        _ => one.parts().iter().any(|ty| other.parts().iter().any(|other| is_narrower(ty, other))),
    }
}
