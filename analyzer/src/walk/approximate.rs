//! Values that Terraform may know, and tfhint does not.

use std::sync::LazyLock;

use tfhint_values::{Marks, Type, Value};

pub(crate) static UNKNOWN_TO_US: LazyLock<Value> = LazyLock::new(|| unknown_to_us(&Type::DYNAMIC));

pub(crate) fn unknown_to_us(ty: &Type) -> Value {
    Value::unknown(ty.clone()).marked(Marks::APPROXIMATE)
}
