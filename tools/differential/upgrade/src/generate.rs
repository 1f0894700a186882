//! Random Terraform 0.11 expressions, most of which are valid.

use fastrand::Rng;

/// What an expression must give. Most are strings in 0.11, told apart by what they convert to.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Integer,
    Float,
    Bool,
    IntegerText,
    BoolText,
    Word,
    /// Any of the kinds of string.
    Text,
    List,
    IntegerList,
    Map,
    /// What converts to an integer.
    Number,
    /// What converts to a boolean.
    Condition,
    /// What converts to a string.
    Primitive,
}

/// In a form, each of these letters in angle brackets stands for an expression of that kind.
const LETTERS: [(&str, Kind); 13] = [
    ("i>", Kind::Integer),
    ("f>", Kind::Float),
    ("b>", Kind::Bool),
    ("I>", Kind::IntegerText),
    ("B>", Kind::BoolText),
    ("w>", Kind::Word),
    ("t>", Kind::Text),
    ("l>", Kind::List),
    ("L>", Kind::IntegerList),
    ("m>", Kind::Map),
    ("n>", Kind::Number),
    ("c>", Kind::Condition),
    ("p>", Kind::Primitive),
];

/// Each name with its declaration. `@` stands for the number of the case.
const DECLARATIONS: [(&str, &str); 27] = [
    ("var.word@", r#"default = "abc""#),
    ("var.empty@", r#"default = """#),
    ("var.dollars@", r#"default = "a$$b $${c} %{d}""#),
    ("var.seven@", "default = 7"),
    ("var.one@", "default = 1"),
    ("var.minus@", "default = -5"),
    ("var.hex@", "default = 0x1F"),
    ("var.digits@", r#"default = "12""#),
    ("var.mode@", r#"default = "010""#),
    ("var.half@", "default = 2.50"),
    ("var.yes@", "default = true"),
    ("var.no@", "default = false"),
    ("var.typed@", "type = \"string\"\n  default = true"),
    ("var.spelled@", r#"default = "true""#),
    ("var.shouted@", r#"default = "False""#),
    ("var.names@", r#"default = ["a", "b", "c"]"#),
    ("var.ports@", "type = \"list\"\n  default = [80, 443, 1]"),
    ("var.switches@", "default = [true, false]"),
    ("var.none@", "default = []"),
    ("var.sizes@", "default { small = 1, large = 8 }"),
    ("var.options@", r#"default = { small = true, name = "x", large = 3 }"#),
    ("local.three@", "3"),
    ("local.on@", "true"),
    ("local.equal@", r#""${1 == 1}""#),
    ("local.mixed@", r#"[true, 2, "c", "${1 > 2}"]"#),
    ("local.counts@", r#"[2, "${1 + 2}", ["5"]]"#),
    ("local.settings@", r#"{ small = false, large = 4, name = "y" }"#),
];

/// The forms without parts, and those with.
fn forms(kind: Kind) -> (&'static [&'static str], &'static [&'static str]) {
    match kind {
        Kind::Integer => (
            &["0", "1", "2", "3", "7", "10", "010"],
            &[
                "<n> + <n>",
                "<n> - <n>",
                "<n> * <n>",
                "<n> / <n>",
                "<n> / 2",
                "<n> % 3",
                "(<i>)",
                "-<n>",
                "(<n> - <n>) / <n>",
                "(<n> + <n>) * <n>",
                "length(<l>)",
                "length(<t>)",
                "length(<m>)",
                "ceil(<f>)",
                "floor(<f>)",
                "signum(<n>)",
                "(<c> ? <i> : <n>)",
                "(<c> ? <n> : <i>)",
                "(<c> ? <i> : <f>)",
                "index(concat(<l>, list(\"1\")), 1)",
                "__builtin_FloatToInt(<f>)",
            ],
        ),
        Kind::Float => (
            &["1.5", "0.25", "2.0"],
            &[
                "<f> + <n>",
                "<n> * <f>",
                "<n> / 4.0",
                "<f> - <f>",
                "var.half@ * <f>",
                "max(<n>, <n>)",
                "min(<f>, <n>)",
                "abs(<n>)",
                "pow(2, length(<l>))",
                "(<f>)",
                "(<c> ? <f> : <n>)",
                "__builtin_StringToFloat(<I>)",
                "__builtin_IntToFloat(<n>) / 8",
                "<n> / 3.0",
            ],
        ),
        Kind::Bool => (
            &["true", "false"],
            &[
                "<t> == <p>",
                "<t> != <p>",
                "<I> == <n>",
                "<B> == <c>",
                "<i> == <n>",
                "<i> != <f>",
                "<f> == <n>",
                "(<b>) == <c>",
                "<n> < <n>",
                "<n> >= <f>",
                "<c> && <c>",
                "<c> || <c>",
                "(<c> || <c>) && <c>",
                "!<B>",
                "!(<b>)",
                "contains(<l>, <p>)",
                "contains(<L>, <n>)",
                "(<c> ? <B> : <b>)",
                "<B> == \"1\"",
                "__builtin_StringToBool(<B>)",
            ],
        ),
        Kind::IntegerText => (
            &[
                "var.seven@",
                "var.one@",
                "var.minus@",
                "var.hex@",
                "var.digits@",
                "var.mode@",
                "var.yes@",
                "var.no@",
                "var.typed@",
                "local.three@",
                "local.on@",
                "\"7\"",
                "\"0\"",
                "var.sizes@[\"large\"]",
                "local.settings@[\"small\"]",
                "lookup(var.options@, \"large\")",
            ],
            &[
                "\"${<i>}\"",
                "element(<L>, length(<l>))",
                "lookup(var.sizes@, <w>, <i>)",
                "(<c> ? <I> : <I>)",
                "var.ports@[length(<t>) % 3]",
                "coalesce(var.empty@, <I>)",
                "replace(<I>, \"7\", \"4\")",
            ],
        ),
        Kind::BoolText => (
            &[
                "var.yes@",
                "var.no@",
                "var.typed@",
                "var.spelled@",
                "var.shouted@",
                "var.one@",
                "local.on@",
                "local.equal@",
                "\"true\"",
                "\"0\"",
                "var.switches@[1]",
                "lookup(var.options@, \"small\")",
            ],
            &[
                "\"${<b>}\"",
                "(<c> ? <B> : <B>)",
                "element(var.switches@, length(<l>))",
                "lookup(var.options@, \"none\", <b>)",
            ],
        ),
        Kind::Word => (
            &[
                "var.word@",
                "var.empty@",
                "var.dollars@",
                "\"small\"",
                "\"é\"",
                "\"\"",
                "\"a\\\"b\\\\\"",
                "\"$${x} %{y}\"",
                "var.half@",
            ],
            &[
                "\"${<p>}-${<p>}\"",
                "\"$$${<p>}\"",
                "upper(<p>)",
                "title(<p>)",
                "trimspace(<p>)",
                "join(<w>, <l>)",
                "replace(<p>, \"1\", <p>)",
                "substr(\"${<p>}abc\", 1, 2)",
                "coalesce(<t>, <t>)",
                "md5(<p>)",
                "format(\"%s/%03d/%v\", <t>, <i>, <p>)",
                "format(\"%.2f %t\", <f>, <b>)",
                "jsonencode(<t>)",
                "jsonencode(<l>)",
                "jsonencode(<m>)",
                "element(<l>, length(<t>))",
                "lookup(<m>, <w>, <p>)",
                "base64encode(<p>)",
                "cidrsubnet(\"10.0.0.0/8\", 8, abs(<n>))",
                "(<c> ? <t> : <t>)",
                "indent(2, <p>)",
                "__builtin_BoolToString(<c>)",
            ],
        ),
        Kind::List => (
            &["var.names@", "var.switches@", "var.none@", "local.mixed@", "list()"],
            &[
                "<L>",
                "list(<t>, <t>)",
                "concat(<l>, <l>)",
                "split(\"-\", <p>)",
                "compact(<l>)",
                "distinct(<l>)",
                "sort(<l>)",
                "keys(<m>)",
                "values(<m>)",
                "coalescelist(<l>, <l>)",
                "slice(concat(<l>, var.names@), 0, 5 / 2)",
                "flatten(list(<l>, <l>))",
                "formatlist(\"%s:%v\", <l>, <p>)",
                "flatten(chunklist(<l>, 2))",
                "matchkeys(var.names@, var.ports@, <l>)",
            ],
        ),
        Kind::IntegerList => (
            &["var.ports@", "local.counts@"],
            &["list(<I>, <I>)", "concat(<L>, <L>)", "values(var.sizes@)"],
        ),
        Kind::Map => (
            &["var.sizes@", "var.options@", "local.settings@", "map()"],
            &[
                "map(\"small\", <p>, \"k\", <p>)",
                "map(<t>, <p>)",
                "merge(<m>, <m>)",
                "zipmap(list(\"a\", <I>), list(<t>, <t>))",
            ],
        ),
        Kind::Text => (&[], &["<I>", "<B>", "<w>"]),
        Kind::Number => (&[], &["<i>", "<I>"]),
        Kind::Condition => (&[], &["(<b>)", "<B>"]),
        Kind::Primitive => (&[], &["<t>", "<t>", "(<i>)", "(<f>)", "(<b>)"]),
    }
}

/// The forms of a whole argument.
const VALUES: [&str; 12] = [
    "\"${<i>}\"",
    "\"${<f>}\"",
    "\"${<b>}\"",
    "\"${<b>}\"",
    "\"${<I>}\"",
    "\"${<w>}\"",
    "\"${<w>}\"",
    "\"${<l>}\"",
    "\"${<m>}\"",
    "\"${<c> ? <t> : <t>}\"",
    "[\"${<l>}\", \"${<p>}\", \"${<l>}\"]",
    "\"a\\t${<p>} $${b} ${<p>}\"",
];

/// The text after `value =`.
pub(crate) fn value(random: &mut Rng) -> String {
    let (form, depth) = (VALUES[random.usize(..VALUES.len())], random.u8(1..=3));
    fill(form, depth, random)
}

fn expression(kind: Kind, depth: u8, random: &mut Rng) -> String {
    let (form, depth) = match forms(kind) {
        ([], choices) => (choices, depth),
        (leaves, _) if depth == 0 => (leaves, 0),
        (_, branches) => (branches, random.u8(..depth)),
    };
    fill(form[random.usize(..form.len())], depth, random)
}

fn fill(form: &str, depth: u8, random: &mut Rng) -> String {
    let mut pieces = form.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match LETTERS.iter().find_map(|(letter, kind)| Some((*kind, piece.strip_prefix(letter)?))) {
            Some((kind, rest)) => text.extend([&expression(kind, depth, random), rest]),
            None => text.extend(["<", piece]),
        }
    }
    text
}

/// A file with the output `case<number>`, and its own copy of the declarations that it uses, so
/// that the upgrade of one case has no effect on another.
pub(crate) fn configuration(value: &str, number: usize) -> String {
    let used = DECLARATIONS.iter().filter(|(name, _)| value.contains(name));
    let declarations = used.map(|(name, content)| match name.split_once('.') {
        Some(("var", name)) => format!("variable \"{name}\" {{\n  {content}\n}}\n"),
        _ => format!("locals {{\n  {} = {content}\n}}\n", name.trim_start_matches("local.")),
    });
    let output = format!("output \"case@\" {{\n  value = {value}\n}}\n");
    declarations.chain([output]).collect::<String>().replace('@', &number.to_string())
}
