//! Learns the limits of a name from a message in prose: its characters and its greatest length.
//! No wording is trusted. Each character that is claimed has been refused in a name that is fine
//! without it.

use tfhint_providers::{Check, Fragment, Position};

use super::evidence::{Evidence, Wanted};
use super::examples::resized;
use super::leads;
use super::sample::{ARN, LONG, Sample};

pub(super) const PLAIN_WORDS: [&str; 3] = ["abcde", "ABCDE", "Abcde"];

/// The characters that people put into names, with what messages call them.
const SIGNS: [(&str, &[&str]); 8] = [
    (" ", &["space"]),
    ("_", &["underscore", "_"]),
    ("-", &["hyphen", "dash", "hypen"]),
    (".", &["period", "dot"]),
    ("/", &["slash", "/"]),
    (":", &["colon"]),
    ("*", &["asterisk", "wildcard", "*"]),
    ("@", &["@"]),
];

const ABOUT_CHARACTERS: [&str; 8] = [
    "alphanumeric",
    "must match [",
    "character",
    "letter",
    "lowercase",
    "hyphen",
    "underscore",
    "whitespace",
];

/// `text` with its middle replaced, so that its length stays the same.
pub(super) fn with_middle(text: &str, part: &str) -> String {
    let start = text.chars().count().saturating_sub(part.len()) / 2;
    text.chars()
        .take(start)
        .chain(part.chars())
        .chain(text.chars().skip(start + part.len()))
        .collect()
}

/// `text` with each kind of character in it.
pub(super) fn variants(text: &str) -> impl Iterator<Item = String> {
    let parts = SIGNS.iter().map(|(sign, _)| *sign).chain(["A", "a", "1"]);
    parts.map(move |part| with_middle(text, part))
}

/// What to try, given an ASCII `word` that the argument takes.
pub(super) fn probes(word: &str, messages: &[&str]) -> Vec<String> {
    let trials = trials(word, messages).into_iter().map(|(_, _, text)| text);
    let has_number = messages.iter().any(|message| !leads::numbers(message).is_empty());
    let at_ends = at_ends(word).into_iter().filter(|_| is_about_characters(messages));
    trials
        .chain(at_ends)
        .chain((has_number || is_about_characters(messages)).then(|| resized(word, LONG)))
        .collect()
}

/// A wildcard may be allowed at one end only, and a careless pattern lets anything stand there.
fn at_ends(word: &str) -> [String; 2] {
    [format!("*{word}"), format!("{word}*")]
}

pub(super) fn learn(
    evidence: &Evidence,
    word: &str,
    messages: &[&str],
    decisive: &mut Vec<Sample>,
) -> Result<Vec<Check>, Wanted> {
    // Where an ARN will do as well, a name's limits do not hold for every value.
    if evidence.accepts(ARN) && !evidence.errors(&Sample::Nonsense).is_empty()
        || messages.iter().any(|message| message.contains("ARN"))
    {
        return Ok(Vec::new());
    }
    let mut checks = Vec::from_iter(greatest_length(evidence, word, decisive)?);
    let mut refused = trials(word, messages);
    refused.retain(|(_, _, text)| evidence.lone_error(text).is_some());
    let has_open_end = at_ends(word).iter().any(|text| evidence.accepts(text));
    if has_open_end && !evidence.accepts(with_middle(word, "*")) {
        refused.retain(|(position, ..)| *position != Position::Anywhere);
    }
    decisive.extend(at_ends(word).map(Sample::Literal).into_iter().filter(|_| !refused.is_empty()));
    let never: Vec<_> = (refused.iter())
        .filter(|(position, ..)| *position == Position::Anywhere)
        .map(|(_, fragment, _)| fragment.clone())
        .collect();
    for wanted in [Position::Anywhere, Position::Start, Position::End] {
        let is_news = |fragment: &Fragment| match fragment {
            Fragment::Text(text) if text == "--" => !never.contains(&Fragment::Text("-".into())),
            _ => wanted == Position::Anywhere || !never.contains(fragment),
        };
        let mut fragments = Vec::new();
        for (position, fragment, text) in &refused {
            if *position == wanted && is_news(fragment) {
                fragments.push(fragment.clone());
                decisive.push(Sample::of(text));
            }
        }
        checks.extend((!fragments.is_empty()).then_some(Check::Without(wanted, fragments)));
    }
    Ok(checks)
}

fn is_about_characters(messages: &[&str]) -> bool {
    let is_about = |message: &&str| ABOUT_CHARACTERS.iter().any(|word| message.contains(word));
    messages.iter().any(is_about)
}

fn trials(word: &str, messages: &[&str]) -> Vec<(Position, Fragment, String)> {
    // A shorter word has no middle.
    if !is_about_characters(messages) || word.len() < 4 {
        return Vec::new();
    }
    let mentions = |words: &[&str]| {
        messages.iter().any(|message| words.iter().any(|word| message.contains(word)))
    };
    let inside = |fragment, part: &str| (Position::Anywhere, fragment, with_middle(word, part));
    let text = |part: &str| Fragment::Text(part.into());
    // A sign that a message names as allowed may be so only in a certain place.
    let is_open = |names: &[&str]| !mentions(names) || mentions(&["not contain", "not include"]);
    let signs = SIGNS.iter().filter(|(_, names)| is_open(names));
    let mut trials: Vec<_> = signs.map(|(sign, _)| inside(text(sign), sign)).collect();
    trials.push(match word.contains(char::is_lowercase) {
        true => inside(Fragment::Uppercase, "C"),
        false => inside(Fragment::Lowercase, "c"),
    });
    let shorter = word.get(1..).unwrap_or_default();
    if mentions(&["first", "start", "begin", "Start"]) {
        trials.push((Position::Start, Fragment::Digit, format!("1{shorter}")));
    }
    if mentions(&["hyphen"])
        && mentions(&["first", "start", "begin", "Start", "end", "consecutive"])
    {
        trials.push((Position::End, text("-"), format!("{shorter}-")));
        trials.push(inside(text("--"), "--"));
    }
    trials
}

/// The largest number in the error for a long word, if the limit is there.
fn greatest_length(
    evidence: &Evidence,
    word: &str,
    decisive: &mut Vec<Sample>,
) -> Result<Option<Check>, Wanted> {
    let error = evidence.lone_error(resized(word, LONG));
    let numbers =
        leads::numbers(error.filter(|error| leads::for_text(error).is_none()).unwrap_or_default());
    let lengths = numbers.into_iter().map(|number| number as usize);
    let Some(stated) = lengths.filter(|length| (2..LONG).contains(length)).max() else {
        return Ok(None);
    };
    evidence.require((stated - 1..=stated + 1).map(|length| resized(word, length)))?;
    let is_greatest = |&max: &usize| {
        evidence.accepts(resized(word, max))
            && evidence.lone_error(resized(word, max + 1)).is_some()
    };
    Ok([stated, stated - 1].into_iter().find(is_greatest).map(|max| {
        decisive.push(Sample::Literal(resized(word, max + 1)));
        Check::Length { min: 0, max: Some(max) }
    }))
}
