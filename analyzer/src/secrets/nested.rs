//! The secrets inside an argument whose objects have sensitive attributes of their own.

use tfhint_providers::NestedType;
use tfhint_syntax::Expr;

/// The values of those attributes, or all of `value` if it writes out no object.
pub(super) fn secret_parts<'a>(value: Expr<'a>, schema: &NestedType) -> Vec<Expr<'a>> {
    let names = secret_names(schema);
    if names.is_empty() {
        return Vec::new();
    }
    let mut objects = value.descendants().filter_map(Expr::as_object).peekable();
    if objects.peek().is_none() {
        return vec![value];
    }
    let secret =
        objects.flatten().filter(|item| item.key_text().is_some_and(|key| names.contains(&key)));
    secret.map(|item| item.value()).collect()
}

fn secret_names(schema: &NestedType) -> Vec<&str> {
    let mut names = Vec::new();
    for (name, attribute) in &schema.attributes {
        names.extend((attribute.sensitive || attribute.write_only).then_some(name.as_str()));
        names.extend(attribute.nested_type.iter().flat_map(secret_names));
    }
    names
}
