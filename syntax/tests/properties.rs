//! Seeded properties of the parser and the formatter.

use hcl_edit::expr::{Expression, ObjectKey, TraversalOperator};
use hcl_edit::structure::Structure;
use hcl_edit::template::{Directive, Element};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tfhint_syntax::{
    Body, Expr, ExprKind, File, JsonLayout, JsonProperty, Template, TemplatePart, format,
};

struct Nested;

impl JsonLayout for Nested {
    fn property(&self, name: &str) -> JsonProperty<'_> {
        match name {
            "a" => JsonProperty::Block { labels: 1, body: self },
            "b" => JsonProperty::Static,
            _ => JsonProperty::Expression,
        }
    }
}

/// Random bytes rarely get past the first token, so most of these are pieces of the language.
fn any_bytes() -> impl Strategy<Value = Vec<u8>> {
    let pieces = "a|b|1|0.5|é| |\n|\r\n|\r|\t|=|{|}|[|]|(|)|\"|${|%{|~}|$${|\\|\\u00e9|\\\"|,|.|*|:|?|-|!|::|...|=>|#|/*|*/|<<E\n|<<-E\n|E\n\
                  |for| in |if |else|endif|endfor|\nlocals {|a = |\"a\":|\"b\":|\"c\":\"|{\"a\":{\"l\":|null|\u{feff}";
    let piece = prop::sample::select(pieces.split('|').collect::<Vec<_>>())
        .prop_map(|text| text.as_bytes().to_vec());
    let part = prop_oneof![20 => piece, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(part, 0..40).prop_map(|parts| parts.concat())
}

fn printed(file: &File) -> Vec<u8> {
    let (mut output, mut position) = (Vec::new(), 0);
    for token in file.tokens() {
        let blanks = &file.bytes()[position..token.span.start as usize];
        let mark = if position == 0 { "\u{feff}".as_bytes() } else { &[] };
        assert!(
            blanks.strip_prefix(mark).unwrap_or(blanks).iter().all(|byte| b" \t".contains(byte))
        );
        output.extend([blanks, &file.bytes()[token.span.range()]].concat());
        position = token.span.end as usize;
    }
    output
}

fn expression() -> impl Strategy<Value = String> {
    let leaves = [
        "a",
        "b_c",
        "größe",
        "1",
        "2.5",
        "true",
        "null",
        "\"\"",
        "\"s\\n\\u00e9\"",
        "a.b",
        "a[*].b",
        "a.*.b",
        "a.0",
    ];
    prop::sample::select(leaves.map(String::from).to_vec()).prop_recursive(4, 24, 3, |inner| {
        let forms = vec![
            "A + B",
            "A*B",
            "A - B",
            "A / B % C",
            "A == B",
            "A<B",
            "A >= B",
            "A && B",
            "A||B",
            "!(A)",
            "-(A)",
            "(\nA\n)",
            "(A ? B : C)",
            "[A,B ,]",
            "[ # c\nA]",
            "{ k = A, \"q\" : B\n(a) = C }",
            "f(A, /* c */ B)",
            "p::q::f(A...)",
            "(A)[B]",
            "(A).x",
            "\"t ${A} u\"",
            "\"%{ if A }x${B}%{ else }y%{ endif }\"",
            "\"%{ for k, v in A }z%{ endfor }\"",
            "[for v in (A) : B if C]",
            "{for k,v in (A): B => C ...}",
            "(<<E\nline ${A}\nE\n)",
        ];
        (prop::sample::select(forms), inner.clone(), inner.clone(), inner).prop_map(
            |(form, a, b, c)| {
                let fill = |letter| match letter {
                    'A' => a.clone(),
                    'B' => b.clone(),
                    'C' => c.clone(),
                    _ => letter.to_string(),
                };
                form.chars().map(fill).collect()
            },
        )
    })
}

fn document() -> impl Strategy<Value = String> {
    (expression(), expression(), expression()).prop_map(|(a, b, c)| {
        format!(
            "first = {a} # note\nblock \"label\" bare {{\n\n  x={b}\n  inner {{ y = {c} }}\n}}\n"
        )
    })
}

/// Both trees are written in one notation, which shows structure and decoded text.
fn ours(expr: Expr<'_>) -> String {
    let all =
        |items: &mut dyn Iterator<Item = Expr<'_>>| items.map(ours).collect::<Vec<_>>().join(",");
    let optional = |expr: Option<Expr<'_>>| expr.map(ours).unwrap_or_default();
    match expr.kind() {
        ExprKind::Null | ExprKind::Bool(_) | ExprKind::Number(_) => expr.source().to_owned(),
        ExprKind::Variable(name) | ExprKind::BareKey(name) => name.to_owned(),
        ExprKind::String(text) => format!("'{text}'"),
        ExprKind::Template(template) => format!("'{}'", our_template(template)),
        ExprKind::Tuple(mut items) => format!("[{}]", all(&mut items)),
        ExprKind::Object(items) => {
            format!("{{{}}}", all(&mut items.flat_map(|item| [item.key(), item.value()])))
        }
        ExprKind::Call(call) => {
            format!("{}({};{})", call.name().text(), all(&mut call.arguments()), call.expands())
        }
        ExprKind::GetAttribute { base, name } => format!("{}.{}", ours(base), name.text()),
        ExprKind::Index { base, key, legacy } => format!("{}[{};{legacy}]", ours(base), ours(key)),
        ExprKind::Splat(splat) => {
            format!("{}[*;{}]{}", ours(splat.base()), splat.is_legacy(), ours(splat.each()))
        }
        ExprKind::SplatItem => String::new(),
        ExprKind::Unary { operator, operand } => {
            format!("<{}{}>", operator.symbol(), ours(operand))
        }
        ExprKind::Binary { operator, left, right } => {
            format!("<{}{}{}>", ours(left), operator.symbol(), ours(right))
        }
        ExprKind::Conditional { condition, then, otherwise } => {
            format!("if<{}>", all(&mut [condition, then, otherwise].into_iter()))
        }
        ExprKind::For(f) => {
            let parts =
                [ours(f.collection), optional(f.result_key), ours(f.result), optional(f.condition)];
            format!(
                "for<{:?},{},{},{}>",
                f.key_name.map(|name| name.text()),
                f.value_name.text(),
                parts.join(","),
                f.groups
            )
        }
        ExprKind::Parenthesized(inner) => format!("({})", ours(inner)),
        ExprKind::Error => "error".to_owned(),
    }
}

fn our_template(template: Template<'_>) -> String {
    let part = |part| match part {
        TemplatePart::Text { text, .. } => text.to_owned(),
        TemplatePart::Interpolation { value, .. } => format!("$<{}>", ours(value)),
        TemplatePart::If { condition, then, otherwise } => {
            format!(
                "%if<{},{},{}>",
                ours(condition),
                our_template(then),
                otherwise.map(our_template).unwrap_or_default()
            )
        }
        TemplatePart::For { collection, body, .. } => {
            format!("%for<{},{}>", ours(collection), our_template(body))
        }
    };
    template.parts().map(part).collect()
}

fn our_body(body: Body<'_>) -> Vec<String> {
    let attributes =
        body.attributes().map(|found| format!("{}={}", found.name().text(), ours(found.value())));
    let blocks = body.blocks().map(|block| {
        let labels: Vec<_> = block.labels().map(|label| label.text()).collect();
        format!("{}{labels:?}{:?}", block.keyword().text(), our_body(block.body()))
    });
    attributes.chain(blocks).collect()
}

fn theirs(expr: &Expression) -> String {
    let all = |items: &mut dyn Iterator<Item = &Expression>| {
        items.map(theirs).collect::<Vec<_>>().join(",")
    };
    let optional = |expr: Option<&Expression>| expr.map(theirs).unwrap_or_default();
    match expr {
        Expression::Null(_) => "null".to_owned(),
        Expression::Bool(value) => value.value().to_string(),
        Expression::Number(number) => number.value().to_string(),
        Expression::Variable(name) => name.as_str().to_owned(),
        Expression::String(text) => format!("'{}'", text.value()),
        Expression::StringTemplate(template) => format!("'{}'", their_template(template.iter())),
        Expression::HeredocTemplate(heredoc) => {
            format!("'{}'", their_template(heredoc.template.iter()))
        }
        Expression::Array(items) => format!("[{}]", all(&mut items.iter())),
        Expression::Object(items) => {
            let key = |key: &ObjectKey| {
                key.as_expr().map_or_else(|| key.as_ident().expect("a name").to_string(), theirs)
            };
            let items: Vec<_> = items
                .iter()
                .map(|(k, value)| format!("{},{}", key(k), theirs(value.expr())))
                .collect();
            format!("{{{}}}", items.join(","))
        }
        Expression::FuncCall(call) => {
            let name: Vec<_> = call
                .name
                .namespace
                .iter()
                .chain([&call.name.name])
                .map(|part| part.as_str())
                .collect();
            format!(
                "{}({};{})",
                name.join("::"),
                all(&mut call.args.iter()),
                call.args.expand_final()
            )
        }
        Expression::Traversal(traversal) => {
            traversal.operators.iter().fold(theirs(&traversal.expr), |base, step| {
                match step.value() {
                    TraversalOperator::GetAttr(name) => format!("{base}.{}", name.as_str()),
                    TraversalOperator::Index(key) => format!("{base}[{};false]", theirs(key)),
                    TraversalOperator::LegacyIndex(index) => {
                        format!("{base}[{};true]", index.value())
                    }
                    TraversalOperator::AttrSplat(_) => format!("{base}[*;true]"),
                    TraversalOperator::FullSplat(_) => format!("{base}[*;false]"),
                }
            })
        }
        Expression::UnaryOp(op) => format!("<{}{}>", op.operator.as_str(), theirs(&op.expr)),
        Expression::BinaryOp(op) => {
            format!("<{}{}{}>", theirs(&op.lhs_expr), op.operator.as_str(), theirs(&op.rhs_expr))
        }
        Expression::Conditional(c) => {
            format!("if<{}>", all(&mut [&c.cond_expr, &c.true_expr, &c.false_expr].into_iter()))
        }
        Expression::ForExpr(f) => {
            let parts = [
                theirs(&f.intro.collection_expr),
                optional(f.key_expr.as_ref()),
                theirs(&f.value_expr),
                optional(f.cond.as_ref().map(|c| &c.expr)),
            ];
            format!(
                "for<{:?},{},{},{}>",
                f.intro.key_var.as_ref().map(|name| name.as_str()),
                f.intro.value_var.as_str(),
                parts.join(","),
                f.grouping
            )
        }
        Expression::Parenthesis(inner) => format!("({})", theirs(inner.inner())),
    }
}

fn their_template<'a>(elements: impl Iterator<Item = &'a Element>) -> String {
    let part = |element: &Element| match element {
        Element::Literal(text) => text.value().clone(),
        Element::Interpolation(interpolation) => format!("$<{}>", theirs(&interpolation.expr)),
        Element::Directive(directive) => match &**directive {
            Directive::If(d) => {
                let otherwise = d
                    .else_expr
                    .as_ref()
                    .map(|other| their_template(other.template.iter()))
                    .unwrap_or_default();
                format!(
                    "%if<{},{},{otherwise}>",
                    theirs(&d.if_expr.cond_expr),
                    their_template(d.if_expr.template.iter())
                )
            }
            Directive::For(d) => format!(
                "%for<{},{}>",
                theirs(&d.for_expr.collection_expr),
                their_template(d.for_expr.template.iter())
            ),
        },
    };
    elements.map(part).collect()
}

fn their_body(body: &hcl_edit::structure::Body) -> Vec<String> {
    let item = |structure: &Structure| match structure {
        Structure::Attribute(found) => format!("{}={}", found.key.as_str(), theirs(&found.value)),
        Structure::Block(block) => {
            let labels: Vec<_> = block.labels.iter().map(|label| label.as_str()).collect();
            format!("{}{labels:?}{:?}", block.ident.as_str(), their_body(&block.body))
        }
    };
    body.iter().map(item).collect()
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn shared_text_parses_as_its_bytes_do(bytes in prop_oneof![9 => any_bytes(), 1 => document().prop_map(Vec::from)]) {
        let text = String::from_utf8_lossy(&bytes);
        let (shared, copied) = (File::parse_shared("".as_ref(), (*text).into()), File::parse("", &*text));
        let nodes = |file: &File| format!("{:?}", Vec::from_iter(file.root().subtree()));
        prop_assert_eq!(nodes(&shared), nodes(&copied));
        prop_assert_eq!(shared.errors(), copied.errors());
        prop_assert_eq!(shared.has_modern_syntax(), copied.has_modern_syntax());
        prop_assert_eq!(shared.token_count(), copied.tokens().len());
        prop_assert_eq!(shared.tokens(), copied.tokens());
        prop_assert_eq!(shared.start(), copied.tokens()[0].span.start);
    }

    #[test]
    fn any_bytes_parse_and_print_back(bytes in any_bytes()) {
        let parsers: [fn(&[u8]) -> File; 4] = [
            |bytes| File::parse("", bytes),
            |bytes| File::parse_json("", bytes, &Nested),
            |bytes| File::parse_template("", bytes),
            |bytes| File::parse_expression("", bytes),
        ];
        for file in parsers.map(|parse| parse(&bytes)) {
            prop_assert_eq!(file.bytes(), &bytes);
            if !file.errors().iter().any(|error| error.summary.starts_with("File is encoded")) {
                prop_assert_eq!(&printed(&file), &bytes);
            }
            let spans = file.root().subtree().map(|node| node.span());
            for span in spans.chain(file.errors().iter().map(|error| error.span)) {
                prop_assert!(file.text().get(span.range()).is_some(), "{:?}", span);
            }
            file.root().subtree().filter_map(Expr::cast).for_each(|expr| _ = ours(expr));
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_parser_agrees_with_hcl_edit(text in document()) {
        let file = File::parse("", &*text);
        prop_assert_eq!(file.errors(), []);
        prop_assert_eq!(our_body(file.body()), their_body(&text.parse().expect("valid HCL")));
    }

    #[test]
    fn formatting_is_idempotent_and_keeps_the_tree(text in document()) {
        let file = File::parse("", text);
        let once = File::parse("", format(&file).expect("it parses"));
        prop_assert_eq!(our_body(once.body()), our_body(file.body()));
        let twice = format(&once);
        prop_assert_eq!(twice.as_deref(), Some(once.bytes()));
    }
}
