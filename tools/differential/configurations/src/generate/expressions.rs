//! String expressions over what a module has declared so far, in the spellings that rules rewrite.

use fastrand::Rng;

use super::outline::{KEYS, Object, Repetition};
use super::{one_in, pick};

/// The outputs that every module has. The last is sensitive.
pub(super) const OUTPUTS: [&str; 3] = ["first", "second", "hidden"];

/// An expression of type string.
#[derive(Clone)]
pub(super) struct Text {
    pub(super) source: String,
    pub(super) may_be_sensitive: bool,
}

impl Text {
    pub(super) fn plain(source: impl Into<String>) -> Self {
        Self { source: source.into(), may_be_sensitive: false }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope<'t> {
    /// Variables, locals, and the like of `each.key`.
    pub(super) values: Vec<Text>,
    pub(super) objects: Vec<&'t Object>,
}

impl Scope<'_> {
    pub(super) fn text(&self, random: &mut Rng) -> Text {
        let Text { source, mut may_be_sensitive } = self.atom(random);
        let source = match random.u32(..16) {
            0 | 1 => format!("\"${{{source}}}\""),
            2 => format!("\"p-${{{source}}}\""),
            3 => format!("upper({source})"),
            4 => format!("element([{source}, \"q\"], 0)"),
            5 => format!("lookup({{ k = {source} }}, \"k\")"),
            6 => format!("try({source}, \"none\")"),
            7 => format!("[for item in [{source}] : \"${{item}}\"][0]"),
            8 | 9 => {
                let other = self.atom(random);
                may_be_sensitive |= other.may_be_sensitive;
                match random.u32(..4) {
                    0 => format!("var.flag ? {source} : {}", other.source),
                    1 => format!("true ? {source} : {}", other.source),
                    2 => format!("element([{source}, {}], 1)", other.source),
                    _ => format!("\"${{{source}}}/${{{}}}\"", other.source),
                }
            }
            _ => source,
        };
        Text { source, may_be_sensitive }
    }

    fn atom(&self, random: &mut Rng) -> Text {
        if !one_in(random, 3)
            && let Some(object) = random.choice(&self.objects)
        {
            return attribute_of(object, random);
        }
        if one_in(random, 3) {
            let (table, key) = (
                pick(random, &["local.table", "var.table", "sensitive(local.table)"]),
                pick(random, &["\"x\"", "var.key", "var.hidden_key"]),
            );
            let source = match random.u32(..4) {
                0 => format!("{table}[{key}]"),
                1 => format!("lookup({table}, {key}, \"none\")"),
                _ => format!("lookup({table}, {key})"),
            };
            return Text {
                may_be_sensitive: source.contains("sensitive") || key.contains("hidden"),
                source,
            };
        }
        pick(random, &self.values).clone()
    }

    /// The entries of a `depends_on`. It favours the objects that `body` refers to.
    pub(super) fn dependencies(&self, random: &mut Rng, body: &str) -> Vec<String> {
        let mut entries = Vec::new();
        for object in &self.objects {
            let address = object.address();
            if !one_in(random, if body.contains(&address) { 2 } else { 6 }) {
                continue;
            }
            let instance = object.instance(random);
            entries.push(match (random.u32(..8), instance) {
                (0 | 1, Some(instance)) => instance,
                (2, Some(instance)) if object.callee.is_some() => format!("{instance}.first"),
                (3, _) => format!("\"{address}\""),
                _ => address,
            });
        }
        if one_in(random, 12) {
            entries.push(pick(random, &["var.name", "local.table"]).to_string());
        }
        entries
    }
}

/// One string from the instances of a resource or a call.
fn attribute_of(object: &Object, random: &mut Rng) -> Text {
    let names: &[&str] = if object.callee.is_some() { &OUTPUTS } else { &["id", "id", "input"] };
    let (name, all) = (pick(random, names), object.address());
    let spellings = match object.repetition {
        Repetition::Single if object.callee.is_some() => vec![
            format!("{all}.{name}"),
            format!("{all}.{name}"),
            format!("{all}[\"{name}\"]"),
            format!("lookup({all}, \"{name}\")"),
            format!("[for whole in [{all}] : whole.{name}][0]"),
        ],
        Repetition::Single => vec![
            format!("{all}.{name}"),
            format!("{all}.{name}"),
            format!("{all}.*.{name}[0]"),
            format!("lookup({all}, \"{name}\")"),
        ],
        Repetition::Count(0) => vec![format!("join(\",\", {all}.*.{name})")],
        Repetition::ForEach(0) => vec![format!("join(\",\", keys({all}))")],
        Repetition::Count(size) => {
            let index = random.usize(..size);
            vec![
                format!("{all}[{index}].{name}"),
                format!("{all}.{index}.{name}"),
                format!("{all}[var.zero].{name}"),
                format!("{all}.*.{name}[{index}]"),
                format!("({all}[*].{name})[{index}]"),
                format!("element({all}.*.{name}, {index})"),
                format!("element({all}[*].{name}, {index})"),
                format!("element({all}, {index}).{name}"),
                format!("join(\",\", {all}.*.{name})"),
            ]
        }
        Repetition::ForEach(size) => {
            let key = KEYS[random.usize(..size)];
            vec![
                format!("{all}[\"{key}\"].{name}"),
                format!("{all}.{key}.{name}"),
                format!("{all}[var.key].{name}"),
                format!("lookup({all}, \"{key}\").{name}"),
                format!("join(\",\", values({all})[*].{name})"),
                format!("join(\",\", [for one in {all} : one.{name}])"),
            ]
        }
    };
    let source = pick(random, &spellings).clone();
    // A function that takes a whole object passes on the marks of all its attributes.
    let may_be_sensitive = *name != "id" || source.contains('(');
    Text { source, may_be_sensitive }
}
