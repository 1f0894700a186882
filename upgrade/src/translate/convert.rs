//! The conversions that 0.11 made by itself, written out where today's would differ.

use tfhint_syntax::BinaryOperator::{Add, Equal, Remainder, Subtract};

use super::Translator;
use super::demands::Demand;
use super::expression::Typed;
use super::types::{Core, Layer, May, Old, Origin, Type, parse_bool};
use crate::legacy::{descend, parse_integer};
use crate::write::code::Code;

/// Code longer than this is not written twice.
const MAX_REPEATED: usize = 120;

impl Translator<'_, '_> {
    /// The value as a local, an argument or an element holds it: 0.11 printed it to a string.
    pub(super) fn store(&mut self, value: Typed) -> Typed {
        let is_printed_differently = |sample: &String| sample.contains('e') || sample.len() > 15;
        if value.ty.old == Old::Float
            && (value.ty.may(May::INEXACT)
                || value.ty.facts.samples.iter().any(is_printed_differently))
        {
            self.todo(
                "Terraform 0.11 computed this number with 64-bit floats, and printed a million \
                 or more with an exponent, so its digits may differ today. If the digits matter, \
                 fix them with `format`.",
            );
        }
        Typed { ty: value.ty.stored(), ..value }
    }

    /// Prepares a value for a place that converts it to a string automatically.
    pub(super) fn as_text(&mut self, value: Typed) -> Typed {
        self.wanted.primitives(&value.ty);
        let mut value = self.as_data(value);
        if value.ty.may(May::MINUS_ZERO) && value.ty.is_primitive() {
            value.code = value.code.binary(Add, Code::number(0));
            value.ty.facts.may = value.ty.facts.may.without(May::MINUS_ZERO);
        }
        value
    }

    /// Prepares a value for a place that keeps numbers and booleans. Only a boolean that 0.11
    /// stored as "1" or "0" needs converting.
    pub(super) fn as_data(&mut self, value: Typed) -> Typed {
        let value = self.store(value);
        if !(value.ty.is_flag() && value.ty.is_primitive()) {
            self.wanted.make(&value.ty, Demand::Digit);
            return value;
        }
        let [one, zero] = ["1", "0"].map(Typed::string);
        match value.literal {
            Some(digit) => Typed::string(&digit),
            None => Typed::new(value.code.choose(one.code, zero.code), one.ty.join(zero.ty)),
        }
    }

    /// Converts a value to a string explicitly, for a place that converts nothing, such as `==`.
    pub(super) fn as_string(&mut self, value: Typed) -> Typed {
        let value = self.as_text(value);
        if value.ty.is_surely(May::STRING) {
            return value;
        }
        if let Some(text) = &value.literal {
            return Typed::string(text);
        }
        if ![May::NUMBER, May::BOOL].contains(&value.ty.now()) {
            self.wanted.make(&value.ty, Demand::Declared);
        }
        Typed::new(Code::call("tostring", [value.code]), value.ty.converted_to(May::STRING))
    }

    /// A collection whose primitives are all strings, as they were in 0.11.
    pub(super) fn as_strings(&mut self, value: Typed) -> Typed {
        self.wanted.make(&value.ty, Demand::Digit);
        self.wanted.make(&value.ty, Demand::String);
        if !value.ty.may(May::NUMBER | May::BOOL) {
            return value;
        }
        if value.ty.core != Core::Primitive {
            self.todo(
                "In Terraform 0.11 the numbers and booleans in this value were strings. If that \
                 matters, convert them with `tostring`.",
            );
            return value;
        }
        let code = each_to_string(value.code, &value.ty.layers);
        Typed::new(code, value.ty.converted_to(May::STRING))
    }

    /// Prepares a condition. Today it must be a boolean, or "true", "false", "1" or "0".
    pub(super) fn as_condition(&mut self, value: Typed) -> Typed {
        self.wanted.primitives(&value.ty);
        if let Some(truth) = value.literal.as_deref().and_then(parse_bool) {
            return Typed::bool(truth);
        }
        let samples = || value.ty.facts.samples.iter().map(String::as_str);
        let code = if samples().any(|text| matches!(text, "t" | "T" | "f" | "F")) {
            let words = ["1", "t", "true"].map(|word| (Code::string(word), false));
            Code::call("contains", [Code::tuple(words), Code::call("lower", [value.code])])
        } else if samples().any(|text| matches!(text, "True" | "TRUE" | "False" | "FALSE")) {
            Code::call("tobool", [Code::call("lower", [value.code])])
        } else if value.ty.is_surely(May::NUMBER) {
            value.code.binary(Equal, Code::number(1))
        } else if value.ty.may(May::NUMBER) {
            self.wanted.make(&value.ty, Demand::Declared);
            Code::call("tobool", [Code::call("tostring", [value.code])])
        } else {
            let mut ty = Type::bool();
            ty.facts.may = value.ty.facts.may.only(May::ANY_TYPE | May::FOREIGN) | May::NON_FLAG;
            ty.facts.origins = value.ty.facts.origins;
            ty.facts.origins.retain(|origin| matches!(origin, Origin::Variable(_)));
            return Typed::new(value.code, ty);
        };
        Typed::new(code, Type::bool())
    }

    pub(super) fn as_bool(&mut self, value: Typed) -> Typed {
        let value = self.as_condition(value);
        self.exactly(value, May::BOOL, "tobool")
    }

    /// Converts with `function`, or has the variable behind `value` declared with that type.
    pub(super) fn exactly(&mut self, value: Typed, now: May, function: &str) -> Typed {
        if value.ty.is_surely(now) {
            return value;
        }
        if value.ty.now() == now {
            self.wanted.make(&value.ty, Demand::Declared);
        }
        Typed::new(Code::call(function, [value.code]), value.ty.converted_to(now))
    }

    /// Prepares an operand for arithmetic that 0.11 did in the type `old`. Today it must be a
    /// number or a decimal string.
    pub(super) fn as_number(&mut self, value: Typed, old: Old) -> Typed {
        self.wanted.primitives(&value.ty);
        match (value.ty.old, old) {
            (Old::Float, Old::Integer) => return self.truncate(value),
            (Old::Integer | Old::Float, _) => {
                return Typed { ty: Type { old, ..value.ty }, ..value };
            }
            _ => {}
        }
        if let Some(number) = value.literal.as_deref().and_then(|text| number_literal(text, old)) {
            return number;
        }
        let is_boolean = if value.ty.facts.has_flags() {
            value.ty.facts.samples.iter().all(|sample| parse_bool(sample).is_some())
        } else {
            value.ty.may(May::BOOL) && !value.ty.may(May::NON_BOOL)
        };
        if is_boolean && !value.ty.may(May::NUMBER) {
            self.dated();
            let [one, zero] = [1, 0].map(Typed::integer);
            let code = self.as_condition(value).code.choose(one.code, zero.code);
            return Typed::new(code, Type { old, ..one.ty.join(zero.ty) });
        }
        self.wanted.make(&value.ty, Demand::Digit);
        let Typed { mut code, mut ty, .. } = value;
        if old == Old::Integer {
            (code, ty) = self.with_other_bases(code, ty);
        }
        if ty.facts.samples.is_empty() {
            ty.facts.samples = Type::natural().facts.samples;
            ty.facts.may = ty.facts.may | May::FRACTION;
        }
        let impossible = May::EMPTY | May::FRACTION.when(old == Old::Integer);
        ty.facts.may = ty.facts.may.without(impossible) | May::NON_FLAG;
        ty.facts.origins.retain(|origin| matches!(origin, Origin::Variable(_)));
        Typed::new(code, Type { layers: Vec::new(), core: Core::Primitive, old, ..ty })
    }

    /// 0.11 read the strings "010" and "0x1F" as 8 and 31. Keeps that where such a string is known.
    fn with_other_bases(&mut self, code: Code, mut ty: Type) -> (Code, Type) {
        let (mut has_octal, mut has_hexadecimal) = (false, false);
        let samples = std::mem::take(&mut ty.facts.samples).into_iter().filter_map(|sample| {
            let number = parse_integer(&sample)?;
            let is_hexadecimal = sample.contains(['x', 'X']);
            has_hexadecimal |= is_hexadecimal;
            has_octal |= !is_hexadecimal && sample.parse() != Ok(number);
            Some(number.to_string())
        });
        ty.facts.samples = samples.collect();
        if !has_octal && !has_hexadecimal {
            return (code, ty);
        }
        if code.text.len() > MAX_REPEATED {
            self.todo(
                "Terraform 0.11 read a string such as \"010\" or \"0x1F\" as octal or \
                 hexadecimal here. Use `parseint` to keep that behaviour.",
            );
            return (code, ty);
        }
        let regex = |pattern| Code::call("regex", [Code::string(pattern), code.clone()]);
        let in_base = |digits, base: u8| Code::call("parseint", [digits, Code::number(base)]);
        let hexadecimal = has_hexadecimal.then(|| in_base(regex("^0[xX](.+)").step("[0]"), 16));
        let octal = has_octal.then(|| in_base(regex("^-?0[0-7]+$"), 8));
        let decimal = Code::call("tonumber", [code.clone()]);
        let alternatives = hexadecimal.into_iter().chain(octal).chain([decimal]);
        (Code::call("try", alternatives), ty.converted_to(May::NUMBER))
    }

    /// Drops the fraction of a float, towards zero.
    fn truncate(&mut self, value: Typed) -> Typed {
        if let Some(number) = value.literal.as_deref().and_then(|text| text.parse::<f64>().ok()) {
            return Typed::integer(number as i64);
        }
        let ty = self.rounded(&value.ty, f64::trunc);
        let code = match (value.ty.may(May::FRACTION), value.ty.may(May::NEGATIVE)) {
            (false, _) => return Typed::new(value.code, Type { old: Old::Integer, ..value.ty }),
            (true, false) => Code::call("floor", [value.code]),
            (true, true) => without_remainder(value.code, Code::number(1))
                .unwrap_or_else(|(number, _)| whole_part(number)),
        };
        Typed::new(code, ty)
    }

    /// The type of an integer made from a float.
    pub(super) fn rounded(&mut self, float: &Type, round: fn(f64) -> f64) -> Type {
        self.check_exact(float);
        let mut ty = Type::number(Old::Integer, float.facts.may.only(May::NEGATIVE));
        let numbers = float.facts.samples.iter().filter_map(|sample| sample.parse().ok());
        ty.facts.samples = numbers.map(|number| (round(number) as i64).to_string()).collect();
        ty
    }

    /// Adds a TODO where the result depends on a float's last digit, which may differ today.
    pub(super) fn check_exact(&mut self, float: &Type) {
        if float.may(May::INEXACT) {
            self.todo(
                "Terraform 0.11 computed this number with 64-bit floats, and later releases \
                 round differently. Check the result where a tiny difference could change a \
                 comparison or a rounding.",
            );
        }
    }

    /// Converts a set to a list, for a function that refuses sets.
    pub(super) fn as_list(&mut self, mut value: Typed) -> Typed {
        if let Some(layer @ Layer::Set) = value.ty.layers.first_mut() {
            *layer = Layer::List;
            value.code = Code::call("tolist", [value.code]);
            self.dated();
        }
        value
    }

    /// Prepares a collection whose elements are picked by position. A set gets a TODO, as its order
    /// changed.
    pub(super) fn as_ordered(&mut self, value: Typed) -> Typed {
        if value.ty.outer() == Some(Layer::Set) {
            self.todo(
                "This picks an element of a set by position. Terraform 0.11 ordered sets by a \
                 hash, and later releases sort them. If the set can have several elements, check \
                 in the plan that the same one is picked.",
            );
        }
        self.as_list(value)
    }
}

fn number_literal(text: &str, old: Old) -> Option<Typed> {
    match old {
        Old::Integer => parse_integer(text).map(Typed::integer),
        _ => text.parse().ok().filter(|number: &f64| number.is_finite()).map(Typed::float),
    }
}

/// `number - number % divisor`. Gives the two back if they are too long to repeat.
pub(super) fn without_remainder(number: Code, divisor: Code) -> Result<Code, (Code, Code)> {
    if number.text.len() + divisor.text.len() > MAX_REPEATED {
        return Err((number, divisor));
    }
    Ok(number.clone().binary(Subtract, number.binary(Remainder, divisor)))
}

/// Truncates towards zero, without repeating the number's code.
pub(super) fn whole_part(number: Code) -> Code {
    let digits = Code::call("split", [Code::string("."), number]).step("[0]");
    Code::call("parseint", [digits, Code::number(10)])
}

fn each_to_string(collection: Code, layers: &[Layer]) -> Code {
    let Some((outer, inner)) = layers.split_first() else {
        return Code::call("tostring", [collection]);
    };
    let (source, item) =
        (collection.text, descend(|| each_to_string(Code::closed("value"), inner)).text);
    Code::closed(match outer {
        Layer::Map => format!("{{ for key, value in {source} : key => {item} }}"),
        Layer::List | Layer::Set => format!("[for value in {source} : {item}]"),
    })
}
