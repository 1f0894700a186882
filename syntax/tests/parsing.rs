//! What parses and what does not. The verdicts and values are those of Terraform 1.15.

use tfhint_syntax::{File, JsonLayout, JsonProperty, MAX_NESTING};

struct Flat;

impl JsonLayout for Flat {
    fn property(&self, _: &str) -> JsonProperty<'_> {
        JsonProperty::Expression
    }
}

fn errors(file: &File) -> Vec<String> {
    file.errors()
        .iter()
        .map(|error| format!("{}: {}", file.line_number(error.span.start), error.summary))
        .collect()
}

#[test]
fn accepts_what_terraform_accepts() {
    for text in [
        "\u{feff}a = 1",
        "a = <<E\nx\n  E  \nb = 1\n",
        "a = <<E\nE\"\n${x}E\nE\n",
        "a = [<<E\nx\nE\n, 1]\n",
        "a = { k = 1, k = 2 }\n",
        "a = {\n  for k in x : k =>\n  k\n  ? 1\n  : 2\n}\n",
        "a = 1 /*\n*/ + 2\n",
        "a = (x[\n*\n])\n",
        "a = 1.e3\n",
        "a = \"${x # c\n}\"\n",
        "b { a = 1 } # c\nb {}",
        "größe = p::q::f(x...)\n",
    ] {
        assert_eq!(errors(&File::parse("", text)), [""; 0], "{text}");
    }
}

#[test]
fn refuses_what_terraform_refuses() {
    for (text, error) in [
        ("a = 1\na = f(2)\n", "2: `a` is set twice"),
        ("a = 1\rb = 2\n", "1: Unexpected character U+000D"),
        ("a = 'x'\n", "1: Unexpected character `'`"),
        ("a = 1.2.3\n", "1: `1.2.3` is not a number"),
        ("a = x.0.1\n", "1: Two indexes cannot be chained with dots"),
        ("a = x.*.y.*.z\n", "1: Expected a name after `.`, found `*`"),
        ("a = \"\\q\"\n", "1: Unknown escape sequence"),
        ("a = \"\\ud800\"\n", "1: Unknown escape sequence"),
        ("a = \"x\nb = 1\n", "1: String is never closed"),
        ("a = <<E\nx\nE", "1: Heredoc is never closed"),
        ("a = \"%{if x}\"\n", "1: Directive is never closed"),
        ("a = \"%{endif}\"\n", "1: `endif` has no matching opening directive"),
        ("a = f(x...,)\n", "1: Expected `)` after `...`, found `,`"),
        ("a = { for = 1 }\n", "1: Expected a variable name after `for`, found `=`"),
        ("b {\n  a = x }\n", "2: Expected a new line after the argument, found `}`"),
        ("b \"${x}\" {}\n", "1: A label cannot be a template"),
        ("/* x", "1: Comment is never closed"),
    ] {
        assert_eq!(errors(&File::parse("", text)), [error], "{text}");
    }
}

#[test]
fn goes_on_after_errors() {
    let text = "locals {\n  a = f(1\n  b = 2\n  c = = 3\n}\nresource \"x\" \"y\" {\n  d = 4\n\nvariable \"v\" {\n  e = \"${var.\n}\noutput \"o\" {}\n";
    let file = File::parse("", text);
    let lines: Vec<_> =
        file.errors().iter().map(|error| file.line_number(error.span.start)).collect();
    assert_eq!(lines, [3, 4, 6, 11]);
    let names = |block: tfhint_syntax::Block<'_>| {
        block.body().attributes().map(|found| found.name().text()).collect::<String>()
    };
    assert_eq!(file.body().blocks().map(names).collect::<Vec<_>>(), ["abc", "d", "e", ""]);
}

#[test]
fn tells_old_syntax_from_a_slip_in_new_syntax() {
    for text in [
        "b {\n  a = 1, c = 2\n}\n",
        "b { a = 1\n  c = 2 }\n",
        "a = 0x1F\n",
        "tags {\n  \"a b\" = 1\n}\n",
        "b \"l\"\n{\n}\n",
        "a = \"${aws_x.1st.id}\"\n",
        "a = \"${aws_x.y.list.#}\"\n",
        "a = <<E\ntext}E\n",
    ] {
        assert!(File::parse("", text).is_legacy(), "{text}");
    }
    for text in ["b {\n  a = var.x,\n}\n", "b {\n  a = \"x\n}\n", "b {\n"] {
        assert!(!File::parse("", text).is_legacy(), "{text}");
    }
}

#[test]
fn decodes_text() {
    for (text, value) in [
        (r#""$$${a} $$ %%{ \u00e9\U0001F642\t\\\"""#, "$${a} $$ %{ é🙂\t\\\""),
        ("<<-E\n    a\n  \n   b\\n\n\t d\n   E\n", "  a\n  \n b\\n\nd\n"),
        ("<<E\r\n  a\r\nE\r\n", "  a\r\n"),
    ] {
        assert_eq!(
            File::parse_expression("", text).expression().and_then(|expr| expr.as_string()),
            Some(value)
        );
    }
}

#[test]
fn json_reports_several_errors() {
    let file = File::parse_json(
        "",
        "{\n\"a\": [1,],\n\"b\": nope,\n\"c\": \"${\",\n// note\n\"d\": 1\n}",
        &Flat,
    );
    assert_eq!(
        errors(&file),
        [
            "2: JSON allows no trailing comma",
            "3: Expected a JSON value, found `nope`",
            "4: Expected a value, found the end of the file",
            "5: JSON has no comments"
        ]
    );
    assert_eq!(file.body().attributes().count(), 4);
}

#[test]
fn nesting_is_limited_but_chains_are_not() {
    let on_large_stack = std::thread::Builder::new().stack_size(16 << 20).spawn(|| {
        let nested = |depth| format!("{}1{}", "[".repeat(depth), "]".repeat(depth));
        assert_eq!(errors(&File::parse_expression("", nested(MAX_NESTING))), [""; 0]);
        assert_eq!(
            errors(&File::parse_expression("", nested(100_000))),
            ["1: Nesting is too deep"]
        );
        assert_eq!(
            errors(&File::parse_expression("", "\"${".repeat(100_000))),
            ["1: Nesting is too deep"]
        );
        assert_eq!(
            errors(&File::parse_json("", format!("{{\"a\":{}}}", nested(100_000)), &Flat)),
            ["1: Nesting is too deep"]
        );
        assert_eq!(
            errors(&File::parse_expression("", "a ? 1 + 1 : ".repeat(20_000) + "0")),
            [""; 0]
        );
    });
    assert!(on_large_stack.expect("a thread").join().is_ok());
}

#[test]
fn the_statement_at_an_offset_is_the_innermost() {
    let text = "a = 1\n\nb \"x\" {\n  c = [\n    2,\n  ]\n  d {}\n}\n";
    let file = File::parse("", text);
    let first_word = |marked: &str| {
        let statement = file.statement_at(text.find(marked).unwrap() as u32)?;
        statement.source().split(' ').next()
    };
    let found = ["1", "\n\n", "\"x", "  c", "2", "]", "{}", "\n}"].map(first_word);
    assert_eq!(found.map(Option::unwrap_or_default), ["a", "", "b", "b", "c", "c", "d", "b"]);
}
