//! The checks that need no Terraform.

use tfhint_config::language::Dialect;
use tfhint_values::functions::{self, Origin};

use crate::answer::{Answer, Case};
use crate::evaluator::Evaluator;
use crate::grammar::Grammar;

const SAMPLE: &str = include_str!("../../../../fixtures/expressions/sample.jsonl");
const EDGES: &str = include_str!("../../../../fixtures/expressions/edges.jsonl");

fn cases(text: &str) -> impl Iterator<Item = Case> {
    text.lines().map(|line| serde_json::from_str(line).expect("a case"))
}

fn assert_agreement(cases: impl Iterator<Item = Case>) {
    let evaluator = Evaluator::new(Dialect::Terraform).expect("the module is read");
    let found: Vec<_> = cases.filter_map(|case| evaluator.disagreement(&case)).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn answers_match_those_recorded_from_terraform() {
    assert_agreement(cases(SAMPLE).chain(cases(EDGES)));
}

#[test]
fn each_function_has_a_recorded_value() {
    let valued: Vec<_> = cases(SAMPLE)
        .chain(cases(EDGES))
        .filter(|case| matches!(case.answer, Answer::Value { .. }))
        .collect();
    let is_called = |name: &str| {
        let call = format!("{name}(");
        valued.iter().any(|case| {
            let is_whole = |(at, _)| !case.expression[..at].ends_with(char::is_alphanumeric);
            case.expression.match_indices(&call).any(is_whole)
        })
    };
    let names = functions::all().filter(|f| f.origin != Origin::Tofu).map(|f| f.name);
    // Terraform's console lacks this one.
    assert_eq!(names.filter(|name| !is_called(name)).collect::<Vec<_>>(), ["plantimestamp"]);
}

#[test]
fn no_generated_expression_panics() {
    let expressions = Grammar::read().generate(0, 3000).into_iter();
    // Where Terraform crashes, every answer agrees but a panic.
    assert_agreement(expressions.map(|expression| Case { expression, answer: Answer::Crash }));
}
