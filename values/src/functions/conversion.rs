//! Conversions and marks, and the signatures of the functions that the evaluator computes itself.

use super::signature::{Function, Origin, Returns, any, function, string};
use super::{Call, Outcome, converted, wrong_type};
use crate::marks::Marks;
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    let value = || any("value").lenient().with_marks();
    let to = |name, description, target: fn(&[Value]) -> _| {
        function(name, description, [value()], Returns::Computed(target), convert).or_null()
    };
    let same = |name, description, body| {
        function(
            name,
            description,
            [value()],
            Returns::Computed(|arguments| Ok(arguments[0].ty().clone())),
            body,
        )
        .or_null()
    };
    // A placeholder body: the evaluator computes these functions, since they need more than values.
    let elsewhere: fn(&Call<'_>) -> Outcome = |call| call.approximate();
    let built_in = |name, description, parameter, result: Type| {
        function(name, description, [parameter], result, elsewhere).only_in(Origin::BuiltInProvider)
    };
    vec![
        to("tobool", "Converts to a bool.", |arguments| target(arguments, Type::BOOL)),
        to("tonumber", "Converts to a number.", |arguments| target(arguments, Type::NUMBER)),
        to("tostring", "Converts to a string.", |arguments| target(arguments, Type::STRING)),
        to("tolist", "Converts to a list.", |arguments| {
            target(arguments, Type::list(Type::DYNAMIC))
        }),
        to("toset", "Converts to a set.", |arguments| target(arguments, Type::set(Type::DYNAMIC))),
        to("tomap", "Converts to a map.", |arguments| target(arguments, Type::map(Type::DYNAMIC))),
        same("sensitive", "Marks a value so that it is not shown.", |call| {
            Ok(call[0].clone().marked(Marks::SENSITIVE))
        }),
        same("nonsensitive", "Takes the sensitive mark off a value.", |call| {
            Ok(call[0].clone().unmarked().marked(call[0].marks().without(Marks::SENSITIVE)))
        }),
        same("ephemeralasnull", "Replaces each ephemeral part by null.", |call| {
            Ok(without_ephemeral(&call[0]))
        }),
        function(
            "issensitive",
            "Whether a value is marked as sensitive.",
            [value()],
            Type::BOOL,
            |call| {
                let is_sensitive = call[0].marks().has(Marks::SENSITIVE);
                if is_sensitive || call[0].is_known() {
                    Ok(is_sensitive.into())
                } else {
                    call.unknown()
                }
            },
        )
        .or_null(),
        function(
            "can",
            "Whether an expression can be evaluated without an error.",
            [any("expression")],
            Type::BOOL,
            elsewhere,
        ),
        function(
            "try",
            "The first expression that can be evaluated without an error.",
            [any("expression")],
            Type::DYNAMIC,
            elsewhere,
        )
        .and_more(any("fallbacks")),
        function(
            "convert",
            "Converts a value to a type.",
            [value(), any("type")],
            Type::DYNAMIC,
            elsewhere,
        ),
        function(
            "templatefile",
            "Renders a template file with variables.",
            [string("path"), any("variables")],
            Type::DYNAMIC,
            elsewhere,
        ),
        function(
            "templatestring",
            "Renders a string as a template with variables.",
            [string("template"), any("variables")],
            Type::STRING,
            elsewhere,
        ),
        built_in(
            "provider::terraform::encode_expr",
            "Writes a value in Terraform's syntax.",
            any("value"),
            Type::STRING,
        ),
        built_in(
            "provider::terraform::encode_tfvars",
            "Writes an object as a .tfvars file.",
            any("value"),
            Type::STRING,
        ),
        built_in(
            "provider::terraform::decode_tfvars",
            "Reads the text of a .tfvars file.",
            string("text"),
            Type::DYNAMIC,
        ),
    ]
}

fn target(arguments: &[Value], ty: Type) -> Outcome<Type> {
    if arguments[0].ty().may_convert_to(&ty) {
        Ok(ty)
    } else {
        Err(wrong_type(
            0,
            &format!("a value that converts to {}", ty.with_article()),
            arguments[0].ty(),
        ))
    }
}

fn convert(call: &Call<'_>) -> Outcome {
    if call[0].is_known() {
        converted(&call[0], call.result, 0)
    } else {
        Ok(call.unknown()?.marked(call[0].marks()))
    }
}

fn without_ephemeral(value: &Value) -> Value {
    match value.marks().has(Marks::EPHEMERAL) {
        true if value.is_known() => {
            Value::null(value.ty().clone()).marked(value.marks().without(Marks::EPHEMERAL))
        }
        false if value.deep_marks().has(Marks::EPHEMERAL) => {
            value.with_elements(value.elements().iter().map(without_ephemeral).collect())
        }
        _ => value.without_marks(Marks::EPHEMERAL),
    }
}
