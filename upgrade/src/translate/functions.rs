//! FolderCalls of the functions that take and give primitives.

use tfhint_syntax::BinaryOperator::{Divide, Multiply};

use super::Translator;
use super::expression::Typed;
use super::operators::{computed_type, unified};
use super::types::{Layer, MAX_SAMPLE_BYTES, May, Old, Type};
use crate::layout::Slot;
use crate::legacy::interpolation::{Call, Expr, ExprKind};
use crate::write::code::Code;

#[derive(Clone, Copy)]
enum Parameter {
    Text,
    Integer,
    Float,
}

/// The functions that read a file's content themselves, since `file` now refuses binary files.
const OF_FILES: [(&str, &str); 7] = [
    ("base64encode", "filebase64"),
    ("base64sha256", "filebase64sha256"),
    ("base64sha512", "filebase64sha512"),
    ("md5", "filemd5"),
    ("sha1", "filesha1"),
    ("sha256", "filesha256"),
    ("sha512", "filesha512"),
];

/// The parameters of a function that gives a string. The last one repeats.
fn string_function(name: &str) -> Option<&'static [Parameter]> {
    use Parameter::{Integer, Text};
    Some(match name {
        "base64decode" | "base64gzip" | "basename" | "bcrypt" | "chomp" | "cidrnetmask"
        | "dirname" | "file" | "lower" | "pathexpand" | "replace" | "rsadecrypt" | "timeadd"
        | "timestamp" | "title" | "trimspace" | "upper" | "urlencode" | "uuid" => &[Text],
        "cidrhost" | "cidrsubnet" | "substr" => &[Text, Integer],
        "indent" => &[Integer, Text],
        _ if OF_FILES.iter().any(|(plain, of_file)| name == *plain || name == *of_file) => &[Text],
        _ => return None,
    })
}

/// Whether Terraform 0.11 had this function.
pub(crate) fn is_legacy_function(name: &str) -> bool {
    const OTHERS: &str = "abs ceil chunklist coalesce coalescelist compact concat contains distinct \
        element flatten floor format formatlist index join jsonencode keys length list log lookup \
        map matchkeys max merge min pow signum slice sort split transpose values zipmap";
    string_function(name).is_some()
        || OTHERS.split(' ').any(|other| other == name)
        || name.starts_with("__builtin_")
}

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> Typed {
        // In 0.11 `path.module` was absolute, which matters to functions that take its text apart.
        let inspects = ["basename", "dirname", "length", "replace", "split", "substr"];
        let outer = self.scope.inspects_paths;
        let name = call.name.as_str();
        self.scope.inspects_paths =
            (outer || inspects.contains(&name)) && !name.starts_with("file");
        let result = self.any_call(call);
        self.scope.inspects_paths = outer;
        result
    }

    fn any_call(&mut self, call: &Call) -> Typed {
        let name = call.name.as_str();
        if let Some(parameters) = string_function(name) {
            return self.string_call(call, parameters);
        }
        match (name, &call.arguments[..]) {
            ("abs" | "ceil" | "floor" | "log" | "max" | "min" | "pow" | "signum", [_, ..]) => {
                self.number_call(call)
            }
            ("coalesce", [_, ..]) => self.coalesce(call),
            ("format" | "formatlist", [_, ..]) => self.format(call),
            ("length", [_]) => self.length(call),
            (_, [argument]) if name.starts_with("__builtin_") => self.builtin(call, argument),
            _ => self.collection_call(call),
        }
    }

    pub(super) fn arguments(&mut self, call: &Call) -> Vec<Typed> {
        call.arguments.iter().map(|argument| self.expression(argument, &Slot::Any)).collect()
    }

    fn converted(&mut self, call: &Call, parameters: &[Parameter]) -> Vec<Typed> {
        let parameters = parameters.iter().chain(parameters.last().into_iter().cycle());
        let pairs = self.arguments(call).into_iter().zip(parameters);
        let converted = pairs.map(|(argument, parameter)| match parameter {
            Parameter::Text => self.as_text(argument),
            Parameter::Integer => self.as_number(argument, Old::Integer),
            Parameter::Float => self.as_number(argument, Old::Float),
        });
        converted.collect()
    }

    fn string_call(&mut self, call: &Call, parameters: &[Parameter]) -> Typed {
        let name = call.name.as_str();
        if let [Expr { kind: ExprKind::Call(file), .. }] = &call.arguments[..]
            && let Some((_, of_file)) = OF_FILES.iter().find(|(plain, _)| name == *plain)
            && file.name == "file"
        {
            return self.call(&Call { name: (*of_file).into(), arguments: file.arguments.clone() });
        }
        let arguments = self.converted(call, parameters);
        let mut ty = derived_string(&arguments);
        match (name, &arguments[..]) {
            ("substr", [text, ..]) if text.ty.may(May::WIDE) => self.todo(
                "`substr` counted bytes in Terraform 0.11 and counts characters today, and this \
                 text is not all ASCII. Check the offset and the length.",
            ),
            ("substr", [_, offset, length])
                if offset.ty.may(May::NEGATIVE) && length.ty.facts.samples.contains("0") =>
            {
                self.todo(
                    "With a negative offset and a length of 0, `substr` gave \"\" in Terraform \
                     0.11 and gives the rest of the text today. Check whether that can happen \
                     here.",
                );
            }
            (
                "replace",
                [text, Typed { literal: Some(old), .. }, Typed { literal: Some(new), .. }],
            ) if !old.starts_with('/') => {
                let samples =
                    text.ty.facts.samples.iter().filter(|sample| sample.len() < MAX_SAMPLE_BYTES);
                ty.facts.samples = samples.map(|sample| sample.replace(old, new)).collect();
            }
            ("lower" | "upper" | "title" | "trimspace" | "chomp", [text]) => {
                let samples = text.ty.facts.samples.iter().map(|sample| match name {
                    "lower" => sample.to_lowercase(),
                    "upper" | "title" => sample.to_uppercase(),
                    _ => sample.trim().to_owned(),
                });
                ty.facts.samples = samples.collect();
            }
            _ => {}
        }
        let is_never_empty =
            name.contains("sha") || name.starts_with("cidr") || name.ends_with("md5");
        ty.facts.may = ty.facts.may.without(May::EMPTY.when(is_never_empty));
        Typed::new(rebuilt(call, arguments), ty)
    }

    fn number_call(&mut self, call: &Call) -> Typed {
        let name = call.name.as_str();
        let parameter = if name == "signum" { Parameter::Integer } else { Parameter::Float };
        let arguments = self.converted(call, &[parameter]);
        let all = Type::join_all(arguments.iter().map(|argument| argument.ty.clone()));
        let inherited = all.facts.may.only(May::NEGATIVE | May::FRACTION | May::INEXACT);
        let mut ty = match (name, &arguments[..]) {
            ("ceil", _) => self.rounded(&all, f64::ceil),
            ("floor", _) => self.rounded(&all, f64::floor),
            ("signum", _) => self.rounded(&all, |n| if n == 0.0 { n } else { n.signum() }),
            ("pow", [a, b]) => computed_type(Old::Float, [&a.ty, &b.ty], f64::powf),
            ("log", [a, b]) => computed_type(Old::Float, [&a.ty, &b.ty], f64::log),
            _ => {
                let mut ty = Type::number(Old::Float, all.facts.may.only(May::MINUS_ZERO));
                let numbers = all.facts.samples.iter().filter_map(|text| text.parse::<f64>().ok());
                let numbers =
                    numbers.map(|number| if name == "abs" { number.abs() } else { number });
                ty.facts.samples =
                    numbers.filter_map(|number| Typed::float(number).literal).collect();
                ty
            }
        };
        let has_floor = arguments.iter().any(|argument| !argument.ty.may(May::NEGATIVE));
        ty.facts.may = match name {
            "ceil" | "floor" | "signum" => ty.facts.may,
            // These two are still computed with 64-bit floats.
            "pow" | "log" => {
                let has_fraction = name == "log" || inherited.any(May::NEGATIVE);
                let widened = May::FRACTION.when(has_fraction) | May::NEGATIVE.when(name == "log");
                ty.facts.may.without(May::INEXACT) | inherited | widened
            }
            _ => {
                ty.facts.may
                    | inherited
                        .without(May::NEGATIVE.when(name == "abs" || name == "max" && has_floor))
            }
        };
        Typed::new(rebuilt(call, arguments), ty)
    }

    /// If every argument was empty, 0.11 gave "". Today that is an error.
    fn coalesce(&mut self, call: &Call) -> Typed {
        let arguments: Vec<_> = self.arguments(call).into_iter().map(|a| self.store(a)).collect();
        let mut arguments = self.unifiable(arguments);
        arguments.iter().for_each(|argument| self.wanted.primitives(&argument.ty));
        while arguments.len() > 1
            && arguments.pop_if(|a| a.literal.as_deref() == Some("")).is_some()
        {}
        if let [only] = &arguments[..] {
            return only.clone();
        }
        let may_fail = arguments.iter().all(|argument| argument.ty.may(May::EMPTY));
        let mut ty =
            arguments.iter().map(|argument| argument.ty.clone()).fold(Type::nothing(), unified);
        let code = rebuilt(call, arguments);
        if may_fail {
            ty.facts.may = ty.facts.may | May::STRING;
            return Typed::new(Code::call("try", [code, Code::string("")]), ty);
        }
        ty.facts.may = ty.facts.may.without(May::EMPTY);
        ty.facts.samples.remove("");
        Typed::new(code, ty)
    }

    /// For a string, `length` counted bytes in 0.11 and counts characters today.
    fn length(&mut self, call: &Call) -> Typed {
        let mut arguments = self.arguments(call);
        let Some(text) = arguments.pop_if(|argument| argument.ty.is_primitive()) else {
            return Typed::new(rebuilt(call, arguments), Type::natural());
        };
        if !text.ty.may(May::WIDE) {
            let may_be_no_string = text.ty.may(May::NUMBER | May::BOOL);
            let text = if may_be_no_string { self.as_string(text) } else { self.as_text(text) };
            return Typed::new(rebuilt(call, [text]), Type::natural());
        }
        let encoded = Code::call("base64encode", [self.as_text(text).code]);
        let unpadded = Code::call("replace", [encoded, Code::string("="), Code::string("")]);
        let sixths = Code::call("length", [unpadded]).binary(Multiply, Code::number(3));
        Typed::new(Code::call("floor", [sixths.binary(Divide, Code::number(4))]), Type::natural())
    }

    /// Rewrites 0.11's internal conversions, such as `__builtin_StringToFloat`, which users could
    /// call.
    fn builtin(&mut self, call: &Call, argument: &Expr) -> Typed {
        let Some((from, to)) = call.name["__builtin_".len()..].split_once("To") else {
            return self.collection_call(call);
        };
        self.obsolete();
        let value = self.expression(argument, &Slot::Any);
        let value = match from {
            "Int" => self.as_number(value, Old::Integer),
            "Float" => self.as_number(value, Old::Float),
            "Bool" => self.as_bool(value),
            _ => self.store(value),
        };
        let number = match to {
            "Int" => self.as_number(value, Old::Integer),
            "Float" => self.as_number(value, Old::Float),
            "Bool" => return self.as_bool(value),
            _ => return self.as_string(value),
        };
        self.exactly(number, May::NUMBER, "tonumber")
    }
}

/// The call with new arguments, on the lines that it had.
pub(super) fn rebuilt(call: &Call, arguments: impl IntoIterator<Item = Typed>) -> Code {
    let pairs = arguments.into_iter().zip(&call.arguments);
    Code::call_on_lines(&call.name, pairs.map(|(new, old)| (new.code, old.starts_line)))
}

/// A string that is made of these values.
pub(super) fn derived_string(sources: &[Typed]) -> Type {
    let mut ty = Type::string();
    for source in sources {
        let is_text = source.ty.old == Old::String || source.ty.outer() == Some(Layer::List);
        let is_signed = source.ty.facts.samples.iter().any(|sample| {
            sample.split('-').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        });
        let inherited = source.ty.facts.may.only(May::WIDE | May::NEGATIVE);
        ty.facts.may = ty.facts.may | inherited | May::NEGATIVE.when(is_text && is_signed);
    }
    ty
}
