//! Random Terraform 0.12 expressions, most of which are valid.

use fastrand::Rng;

/// What an expression gives. No collection is empty unless a form says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Number,
    Bool,
    Texts,
    Numbers,
    /// Has the key `a`.
    TextMap,
    /// Has the key `a`.
    NumberMap,
    /// Anything, and so of use only as a whole.
    Mixed,
}

/// In a form, each of these letters in angle brackets stands for an expression of that kind.
pub(crate) const KINDS: [(&str, Kind); 8] = [
    ("t>", Kind::Text),
    ("n>", Kind::Number),
    ("b>", Kind::Bool),
    ("T>", Kind::Texts),
    ("N>", Kind::Numbers),
    ("m>", Kind::TextMap),
    ("M>", Kind::NumberMap),
    ("x>", Kind::Mixed),
];

impl Kind {
    /// As 0.11 could write them too.
    pub(crate) fn literals(self) -> &'static [&'static str] {
        match self {
            Kind::Text => &[r#""abc""#, r#""x-y""#, r#""12""#, r#""010""#, r#""true""#],
            Kind::Number => &["1", "2", "5", "7", "2.5"],
            Kind::Bool => &["true", "false"],
            Kind::Texts => &[r#"["a"]"#, r#"["b", "a", "c"]"#, r#"["1", "2"]"#],
            Kind::Numbers => &["[80, 443]", "[1]", "[3, 1, 2]"],
            Kind::TextMap => &[r#"{ a = "x" }"#, r#"{ a = "1", b = "y" }"#],
            Kind::NumberMap => &["{ a = 1 }", "{ a = 2, z = 8 }"],
            Kind::Mixed => &[r#"[{ a = 1 }]"#, r#"{ a = [1, 2] }"#, r#"[true, "a"]"#],
        }
    }

    /// Forms that 0.11 could read too, though it often computed something else.
    fn old_forms(self) -> &'static [&'static str] {
        match self {
            Kind::Text => &[
                r#""${<t>}-${<n>}""#,
                r#""on=${<b>}""#,
                r#"join(",", <T>)"#,
                "element(<T>, 1)",
                r#"lookup(<m>, "a")"#,
                r#"lookup(<m>, "b", <t>)"#,
                "upper(<t>)",
                "jsonencode(<x>)",
                r#"format("%s/%v", <t>, <n>)"#,
                "(<b> ? <t> : <t>)",
                "substr(<t>, 0, 2)",
                "terraform.workspace",
            ],
            Kind::Number => &[
                "(<n> / 2)",
                "(<n> + <n>)",
                "length(<T>)",
                "element(<N>, 0)",
                r#"lookup(<M>, "a")"#,
                "max(<n>, <n>)",
                "(<b> ? <n> : <n>)",
            ],
            Kind::Bool => &[
                "(<n> > <n>)",
                "(<t> == <t>)",
                "(<n> == <t>)",
                "(<b> != <b>)",
                "contains(<N>, 443)",
                "contains(<T>, <t>)",
                "!<b>",
            ],
            Kind::Texts => &[
                "list(<t>)",
                "list(<t>, <n>)",
                "concat(<T>, <T>)",
                "keys(<M>)",
                "values(<m>)",
                r#"split("-", <t>)"#,
                "distinct(<T>)",
                "flatten(list(<T>, list(<t>)))",
                r#"formatlist("%v!", <N>)"#,
            ],
            Kind::Numbers => &["list(<n>, <n>)", "values(<M>)", "concat(<N>, list(<n>))"],
            Kind::TextMap => &[
                r#"map("a", <t>)"#,
                r#"map("a", <n>, "k${<n>}", <t>)"#,
                "merge(<m>, <m>)",
                r#"merge(<m>, map("Name", <t>))"#,
            ],
            Kind::NumberMap => &[r#"map("a", <n>, "z", <n>)"#, "merge(<M>, <M>)"],
            Kind::Mixed => &[
                r#"list(map("a", <T>), map("b", list(<t>)))"#,
                r#"map("a", map("b", list(<n>)))"#,
                "merge(<m>, <M>)",
                "concat(<N>, <T>)",
                "list(<b>, <t>)",
            ],
        }
    }

    fn new_forms(self) -> &'static [&'static str] {
        match self {
            Kind::Text => &[
                "<T>[0]",
                "<m>.a",
                "(<T>.0)",
                r#"try(<m>["b"], <t>)"#,
                r#"try(list(<t>)[0], "failed")"#,
                r#"try(map("k", <t>).k, "failed")"#,
                r#""%{for item in <T>}${item};%{endfor}""#,
                r#""%{if <b>}${<t>}%{else}no%{endif}""#,
                "tostring(<n>)",
                r#"templatefile("${path.module}/plain.tpl", map("name", <t>))"#,
                r#"trimsuffix(<t>, "c")"#,
                "yamlencode(<x>)",
            ],
            Kind::Number => &["<N>[0]", "<M>.a", "min(<N>...)", "try(<M>.z, <n>)", "(<n> % 2)"],
            Kind::Bool => &[
                "can(list(<t>))",
                r#"can(map("a", <x>).a)"#,
                "can(<m>.b)",
                r#"(<m> == { a = "x" })"#,
                "(<m> == <m>)",
                "(<N> == list(80, 443))",
                "(<T> != [])",
                "(<b> && <b>)",
            ],
            Kind::Texts => &[
                "[<t>, <t>]",
                "[for item in <T> : upper(item)]",
                r#"[for key, item in <m> : "${key}=${item}"]"#,
                "list(<T>...)",
                "try(list(<t>, <t>), [])",
                r#"list(map("id", <t>), map("id", <t>)).*.id"#,
                "(<b> ? <T> : <T>)",
                "sort(toset(<T>))",
                "list(\n<t>, # first\n<t>,\n)",
            ],
            Kind::Numbers => {
                &["[<n>]", "range(1, 3)", "[for item in <N> : item * 2]", "(<b> ? <N> : <N>)"]
            }
            Kind::TextMap => &[
                "{ a = <t>, c = <t> }",
                r#"try(merge(<m>, map("Name", <t>)), {})"#,
                "{ for key, item in <M> : key => tostring(item) }",
                "(<b> ? <m> : <m>)",
                "map(\n\"a\", # why\n<t>\n, \"b\", <t>\n)",
                "tomap(<m>)",
            ],
            Kind::NumberMap => &["{ a = <n> }", r#"zipmap(list("a"), list(<n>))"#],
            Kind::Mixed => &[
                "[<x>, <x>]",
                "{ one = <x>, two = <x> }",
                "{ one = <x>, two = <x> }.two",
                r#"[for item in <T> : map(item, list(<n>))]"#,
                r#"lookup(<M>, "none", "7")"#,
                r#"lookup(<m>, "none", <n>)"#,
                r#"lookup(<m>, "none", null)"#,
                "(<b> ? <t> : <n>)",
                "(<b> ? <T> : [])",
                "(<b> ? <x> : null)",
                "<t>[*]",
            ],
        }
    }
}

/// Forms whose value today differs in a way that the upgrade may leave to a person.
const RARE_FORMS: [&str; 9] = [
    r#"substr("hello", 1, 0)"#,
    r#"try(list(<T>, null), "failed")"#,
    r#"(<b> ? <N> : ["1"])"#,
    r#"(<b> ? { a = "2" } : <M>)"#,
    r#"substr("hello", 1, floor(<n>) - 1)"#,
    r#"try(list(), "failed")"#,
    r#"try(merge(<m>, null), "failed")"#,
    r#"map(split(",", "a,b")...)"#,
    r#"templatefile("${path.module}/old.tpl", { name = <t> })"#,
];

/// What the expressions of one module can refer to.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) names: Vec<(Kind, String)>,
    /// Whether to write only what 0.11 could read too.
    pub(crate) looks_old: bool,
}

impl Scope {
    /// The right side of an argument.
    pub(crate) fn argument(&self, random: &mut Rng, kind: Kind) -> String {
        let depth = random.usize(0..=3);
        let text = self.expression(random, kind, depth);
        let is_wrapped = self.looks_old || !text.contains('\n') && random.usize(..6) == 0;
        if is_wrapped { format!("\"${{{text}}}\"") } else { text }
    }

    fn expression(&self, random: &mut Rng, kind: Kind, depth: usize) -> String {
        if kind == Kind::Mixed && random.usize(..3) > 0 {
            let (_, other) = KINDS[random.usize(..KINDS.len())];
            return self.expression(random, other, depth);
        }
        if depth == 0 || random.usize(..5) == 0 {
            return self.leaf(random, kind);
        }
        let forms = match () {
            () if self.looks_old => kind.old_forms(),
            () if kind == Kind::Mixed && random.usize(..30) == 0 => &RARE_FORMS,
            () if random.bool() => kind.old_forms(),
            () => kind.new_forms(),
        };
        let mut pieces = forms[random.usize(..forms.len())].split('<');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let slot =
                KINDS.iter().find_map(|(mark, kind)| Some((*kind, piece.strip_prefix(mark)?)));
            let Some((kind, rest)) = slot else { unreachable!("a form has an unknown letter") };
            let inner = self.expression(random, kind, depth - 1);
            // A step after a splat would apply to each element.
            let needs_parentheses = rest.starts_with(['.', '[']) && inner.contains('*');
            text += &if needs_parentheses { format!("({inner})") } else { inner };
            text += rest;
        }
        text
    }

    fn leaf(&self, random: &mut Rng, kind: Kind) -> String {
        let names: Vec<_> = self.names.iter().filter(|(other, _)| *other == kind).collect();
        match (random.choice(names).filter(|_| random.usize(..5) > 0), kind, self.looks_old) {
            (Some((_, name)), ..) => name.clone(),
            (_, Kind::Texts | Kind::Mixed, true) => r#"split(",", "a,b")"#.into(),
            (_, Kind::Numbers, true) => "list(80, 443)".into(),
            (_, Kind::TextMap, true) => r#"map("a", "x")"#.into(),
            (_, Kind::NumberMap, true) => r#"map("a", 1)"#.into(),
            _ => kind.literals()[random.usize(..kind.literals().len())].into(),
        }
    }
}
