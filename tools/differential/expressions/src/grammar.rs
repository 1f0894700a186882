//! Generates expressions from the files in `grammar/`.
//!
//! `[[kind]]` starts the alternatives of a kind, one a line or several between ` | `, and `<kind>` is
//! a hole. A kind in capitals is a piece of text. A hole of any other kind is an expression, and is
//! sometimes filled by a `TWIST` instead, in which `<same>` stands for that kind.

use std::collections::BTreeMap;

use fastrand::Rng;

const SOURCES: [&str; 4] = [
    include_str!("../grammar/literals.txt"),
    include_str!("../grammar/language.txt"),
    include_str!("../grammar/functions.txt"),
    include_str!("../grammar/malformed.txt"),
];
const MAX_DEPTH: u32 = 3;
const PERCENT_TWISTED: u8 = 14;
const PERCENT_LEAVES: u8 = 45;

pub(crate) struct Grammar(BTreeMap<&'static str, Vec<&'static str>>);

impl Grammar {
    pub(crate) fn read() -> Self {
        let (mut kinds, mut kind) = (BTreeMap::<_, Vec<_>>::new(), "");
        let lines = SOURCES.iter().flat_map(|source| source.lines());
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with("# ")) {
            match line.strip_prefix("[[").and_then(|rest| rest.strip_suffix("]]")) {
                Some(name) if name.chars().all(|c| c.is_ascii_alphabetic() || c == '_') => {
                    kind = name
                }
                _ => kinds.entry(kind).or_default().extend(line.split(" | ")),
            }
        }
        Self(kinds)
    }

    /// Every form of expression takes its turn at the top, so that a short run covers them all.
    pub(crate) fn generate(&self, seed: u64, count: usize) -> Vec<String> {
        let mut random = Rng::with_seed(seed);
        let expressions = self.0.iter().filter(|(kind, _)| is_expression(kind));
        let forms: Vec<_> = expressions
            .flat_map(|(kind, forms)| forms.iter().map(move |form| (*kind, *form)))
            .filter(|(_, form)| form.contains('<'))
            .collect();
        let fill = |&(kind, form)| self.fill(form, kind, random.u32(..MAX_DEPTH), &mut random);
        forms.iter().cycle().take(count).map(fill).collect()
    }

    fn fill(&self, form: &str, own_kind: &str, depth: u32, random: &mut Rng) -> String {
        let mut pieces = form.split('<');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('>') {
                Some(("same", rest)) => text += &(self.pick(own_kind, depth, random) + rest),
                Some((kind, rest)) if self.0.contains_key(kind) => {
                    text += &(self.pick(kind, depth, random) + rest);
                }
                _ => text += &format!("<{piece}"),
            }
        }
        text
    }

    fn pick(&self, kind: &str, depth: u32, random: &mut Rng) -> String {
        let is_twisted = is_expression(kind) && random.u8(..100) < PERCENT_TWISTED;
        let all = &self.0[if is_twisted { "TWIST" } else { kind }];
        let wants_leaf = is_expression(kind) && (depth == 0 || random.u8(..100) < PERCENT_LEAVES);
        let leaves: Vec<_> = all.iter().filter(|form| is_leaf(form)).collect();
        let form = match random.choice(leaves) {
            Some(leaf) if wants_leaf && !is_twisted => leaf,
            _ => all[random.usize(..all.len())],
        };
        self.fill(form, kind, depth.saturating_sub(1), random)
    }
}

fn is_expression(kind: &str) -> bool {
    kind.starts_with(|first: char| first.is_ascii_lowercase())
}

/// A leaf has no call and no hole for an expression, unless it is a typed literal such as `toset([])`.
fn is_leaf(form: &str) -> bool {
    let is_literal = form.starts_with("to") || !form.contains('(');
    is_literal && !form.split('<').skip(1).any(is_expression)
}
