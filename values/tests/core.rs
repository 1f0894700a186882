//! Tests of numbers, types, conversion and marks through the public interface.

use tfhint_values::{Constraint, Marks, Number, Type, Value, unify};

#[cfg(test)]
fn number(text: &str) -> Number {
    text.parse().unwrap()
}

#[test]
fn the_precision_of_the_operands_shows_in_a_quotient() {
    let third = Number::from(1i64).divided_by(&3i64.into()).unwrap();
    assert_eq!(third.to_string(), "0.33333333333333333334");
    assert_eq!(number("0.1").plus(&number("0.2")).unwrap().to_string(), "0.3");
    assert_eq!(Number::from_f64(0.1).unwrap(), number("0.1"));
}

#[test]
fn types_survive_their_json_encoding() {
    let json = r#"["object",{"a":["list","dynamic"],"b":["tuple",["bool"]]},["a"]]"#;
    let ty: Type = serde_json::from_str(json).unwrap();
    assert_eq!(ty.to_string(), "object({ a = optional(list(any)), b = tuple([bool]) })");
    assert_eq!(serde_json::to_string(&ty).unwrap(), json);
    assert!(serde_json::from_str::<Type>(r#"["list"]"#).is_err());
}

#[test]
fn a_conversion_error_has_a_path_that_stops_at_a_secret() {
    let ports = Value::object([("web", Value::from("http"))]);
    let target = Type::list(Type::map(Type::NUMBER));
    let message = |inner: Value| Value::tuple([inner]).convert(&target).unwrap_err().to_string();
    assert!(message(ports.clone()).starts_with("at `[0].web`, a number is required"));
    assert!(message(ports.marked(Marks::SENSITIVE)).starts_with("at `[0]`, a number is required"));
}

#[test]
fn tuples_of_different_lengths_unify_to_a_list() {
    let types = [Type::tuple([Type::NUMBER]), Type::tuple([Type::STRING, Type::BOOL])];
    assert_eq!(unify(&types), Some(Type::list(Type::STRING)));
    assert_eq!(unify(&[Type::NUMBER, Type::BOOL]), None);
}

#[test]
fn defaults_replace_absent_and_null_attributes() {
    let port = Constraint::from(Type::NUMBER).with_default(&"80".into()).unwrap();
    let rules = Constraint::collection(Type::list, Constraint::object([("port", port, true)]));
    let given = Value::tuple([Value::object::<&str>([]), Value::object([("port", Value::NULL)])]);
    let filled = Value::object([("port", Value::from(80i64))]);
    assert_eq!(rules.convert(&given).unwrap().elements(), [filled.clone(), filled]);
}

#[test]
fn shared_structure_is_measured_without_a_walk() {
    let doubled = (0..60).fold(Value::from("x"), |inner, _| Value::tuple([inner.clone(), inner]));
    assert!(doubled.exceeds_limits());
    assert!(doubled.is_wholly_known());
    assert!(doubled.convert(doubled.ty()).is_ok());
}
