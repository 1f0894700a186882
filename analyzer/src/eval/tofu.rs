//! Where OpenTofu's functions know less than Terraform's about a result that is not known yet.

use tfhint_values::functions::{Function, Origin};
use tfhint_values::{Marks, Type, Value};

/// OpenTofu's result of a call, given Terraform's.
pub(super) fn adjusted(function: &Function, arguments: &[Value], result: Value) -> Value {
    let Some(last) = arguments.last().filter(|last| !last.is_wholly_known()) else { return result };
    // If the argument is unknown only to tfhint, OpenTofu may know it and give Terraform's result.
    if last.deep_marks().has(Marks::APPROXIMATE) {
        return result;
    }
    let marks = result.deep_marks();
    match function.name {
        _ if function.origin == Origin::BuiltInProvider => {
            let ty = if last.ty().is_dynamic() { Type::DYNAMIC } else { result.ty().clone() };
            Value::unknown(ty).marked(marks)
        }
        "templatestring" if !result.is_known() && (!last.is_known() || last.has_unknown_type()) => {
            Value::DYNAMIC.marked(marks)
        }
        _ if last.is_known() => result,
        "issensitive" => Value::unknown(Type::BOOL).not_null().marked(last.marks().own()),
        "tobool" | "tolist" | "tomap" | "tonumber" | "toset" | "tostring" => {
            Value::unknown(result.ty().clone()).marked(marks.own())
        }
        _ => result,
    }
}
