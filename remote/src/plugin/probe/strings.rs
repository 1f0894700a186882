//! Learns which strings an argument takes.

use tfhint_providers::{Check, Format, Scalar};

use super::complaint::{NAME, VALUE};
use super::evidence::{Evidence, Wanted};
use super::examples::{in_other_case, passing, resized};
use super::leads::{self, Lead};
use super::names::{self, PLAIN_WORDS};
use super::sample::{ARN, Sample};
use super::verdict::{Claim, Lesson, Trial};

/// A length beyond this is not probed, and so not kept.
const LONGEST_PROBE: usize = 1 << 17;
/// How many words in a row may make one value of a list without quotes.
const MOST_WORDS: usize = 5;
const MOST_OFFERED: usize = 4;
/// Like an ARN, a form that an argument may take besides the one that its message names.
const ACCOUNT: &str = "123456789012";
/// Each has a bit set after its prefix.
const HOSTS: [&str; 2] = ["10.0.0.1/24", "2001:db8::1/64"];

pub(super) fn learn(evidence: &Evidence) -> Result<Lesson, Wanted> {
    // A validator that a person wrote may stop at its first error, and so only have said that the
    // string is long. Those of the libraries give every error.
    let is_from_library = |message| {
        leads::for_text(message)
            .is_some_and(|lead| lead.is_exact || matches!(lead.check, Check::OneOf { .. }))
    };
    let is_plain = evidence.leads().all(is_from_library);
    if !is_plain && !evidence.answers.contains_key(&Sample::Nonsense) {
        return Err(Wanted(vec![Sample::Nonsense]));
    }
    let (mut found, mut prose) = (Vec::<Lead>::new(), Vec::new());
    for message in evidence.leads() {
        match leads::for_text(message) {
            Some(lead) if found.contains(&lead) => {}
            Some(lead) => found.push(lead),
            None => prose.push(message),
        }
    }
    let fitted = |text: &str| resized(text, usual_length(text.len(), &found));
    let words = PLAIN_WORDS.map(fitted);
    let mut special = vec![String::new(), "*".to_owned()];
    special.extend(prose.iter().flat_map(|message| offered(message)).take(MOST_OFFERED));

    let mut tried: Vec<_> = found.iter().flat_map(examples).collect();
    let patterns = found.iter().filter(|lead| matches!(lead.check, Check::Pattern(_)));
    tried.extend(patterns.flat_map(examples).map(|text| fitted(&text)));
    let has_list = found.iter().any(|lead| matches!(lead.check, Check::OneOf { .. }));
    if is_plain {
        tried.extend([ARN, "*"].into_iter().filter(|_| has_list).map(String::from));
    } else {
        tried.extend([&words[0]].into_iter().chain(&special).cloned());
        tried.extend([ARN, ACCOUNT].map(String::from));
    }
    tried.extend(words.iter().skip(1).filter(|_| !prose.is_empty()).cloned());
    evidence.require(&tried)?;

    let base = tried.iter().find(|text| !special.contains(text) && evidence.accepts(text));
    let base = base.unwrap_or(&words[0]);
    let word = words.iter().find(|word| evidence.accepts(word));
    let word = word.filter(|_| !prose.is_empty());
    let edges = found.iter().flat_map(|lead| around(lead, base, evidence));
    evidence.require(edges.chain(word.into_iter().flat_map(|word| names::probes(word, &prose))))?;

    let mut decisive = Vec::from_iter((has_list || !prose.is_empty()).then(|| Sample::of(ARN)));
    let mut observed = match word {
        Some(word) => names::learn(evidence, word, &prose, &mut decisive)?,
        None => Vec::new(),
    };
    let has_format = found.iter().any(|lead| matches!(lead.check, Check::Format(_)));
    let claims: Vec<_> = (found.into_iter())
        .filter_map(|lead| {
            let check = settled(&lead, evidence, &mut decisive)?;
            Some(Claim { as_read: lead.check, check })
        })
        .collect();
    let is_about_emptiness = |message: &String| message.contains(NAME) && message.contains("empty");
    if evidence.errors(&Sample::of("")).iter().any(is_about_emptiness) {
        observed.push(Check::Length { min: 1, max: None });
    }
    let trial = Trial { evidence, is_number: false, claims, observed, special, decisive };
    let lesson = trial.decide(|message| leads::for_text(message).map(|lead| lead.check));
    // The examples of a format may suit one argument and not another with the same message.
    Ok(Lesson { is_open: has_format && prose.is_empty() && lesson.limit.is_none(), ..lesson })
}

/// The length nearest to `wanted` that the leads allow. One that allows only "" is an alternative.
fn usual_length(wanted: usize, leads: &[Lead]) -> usize {
    leads.iter().fold(wanted, |length, lead| match lead.check {
        Check::Length { min, max } if max != Some(0) => {
            length.min(max.unwrap_or(length)).max(min.min(LONGEST_PROBE))
        }
        _ => length,
    })
}

/// The words that a message sets apart by quotes or capitals, as in "or 'off'".
fn offered(message: &str) -> impl Iterator<Item = String> {
    message.split([' ', ',', '(', ')', '\n']).filter_map(|word| {
        let word = word.trim_end_matches(['.', ':']);
        let bare = word.trim_matches(['"', '\'', '`']);
        let is_apart =
            bare.len() + 2 == word.len() || bare.len() > 3 && !bare.contains(char::is_lowercase);
        let is_word =
            bare.contains(char::is_alphabetic) && !bare.contains(NAME) && !bare.contains(VALUE);
        (is_apart && is_word).then(|| bare.to_owned())
    })
}

fn examples(lead: &Lead) -> Vec<String> {
    match &lead.check {
        Check::OneOf { values, .. } if !lead.is_exact => values.clone(),
        check => passing(check),
    }
}

/// Strings on both sides of each edge. `base` is a string that the argument takes, if one is known.
fn around(lead: &Lead, base: &str, evidence: &Evidence) -> Vec<String> {
    let own =
        passing(&lead.check).into_iter().find(|text| !text.is_empty() && evidence.accepts(text));
    let own = own.as_deref().unwrap_or(base);
    match &lead.check {
        Check::Length { min, max } => {
            let lengths = [min.saturating_sub(1), *min].into_iter();
            let lengths = lengths.chain(max.iter().flat_map(|max| [*max, max.saturating_add(1)]));
            lengths
                .filter(|&length| length <= LONGEST_PROBE)
                .map(|length| resized(base, length))
                .collect()
        }
        Check::OneOf { values, .. } if lead.is_exact => in_other_case(values).into_iter().collect(),
        Check::OneOf { values, .. } => {
            let changed = [format!("{own}x"), format!("x{own}")];
            in_other_case(values)
                .into_iter()
                .chain(changed)
                .chain(phrases(values, evidence))
                .collect()
        }
        Check::Format(Format::Cidr) => {
            HOSTS.map(String::from).into_iter().chain(["10.0.0.1".into()]).collect()
        }
        Check::Format(_) => vec![format!("{own}x"), format!("x{own}")],
        Check::Pattern(_) if lead.is_exact => vec![names::with_middle(own, "~")],
        // A pattern that a person copied into a message may not be the one that the provider uses.
        _ => {
            let changed = names::variants(own).chain([format!("{own}a"), own.repeat(40)]);
            changed.filter(|text| !lead.check.passes(Scalar::Text(text))).collect()
        }
    }
}

/// In a list without quotes, the runs of words around each that is refused alone or repeats.
fn phrases(words: &[String], evidence: &Evidence) -> Vec<String> {
    let is_doubtful = |word: &String| {
        !evidence.accepts(word) || words.iter().filter(|other| *other == word).count() > 1
    };
    let runs = (2..=MOST_WORDS).flat_map(|length| words.windows(length));
    runs.filter(|run| run.iter().any(is_doubtful)).map(|run| run.join(" ")).collect()
}

/// A lead's check, corrected by what the probes around it showed.
fn settled(lead: &Lead, evidence: &Evidence, decisive: &mut Vec<Sample>) -> Option<Check> {
    match &lead.check {
        Check::OneOf { values: listed, .. } => {
            let other_case = in_other_case(listed);
            let ignores_case = other_case.as_ref().is_some_and(|text| evidence.accepts(text));
            decisive.extend(other_case.map(Sample::Literal));
            let mut values = listed.clone();
            if !lead.is_exact {
                values.extend(phrases(listed, evidence));
                values.retain(|value| evidence.accepts(value));
                let is_placed = |word: &String| {
                    values.iter().any(|value| value.split(' ').any(|part| part == word))
                };
                if !listed.iter().all(is_placed) {
                    return None;
                }
            }
            let mut seen = std::collections::HashSet::new();
            values.retain(|value| seen.insert(value.clone()));
            // The case was tried on a single word, which says nothing if that is no value.
            let is_case_untried =
                !lead.is_exact && !listed.iter().all(|word| evidence.accepts(word));
            Some(Check::OneOf { values, ignores_case: ignores_case || is_case_untried })
        }
        Check::Length { min, max } => {
            Some(Check::Length { min: *min, max: max.filter(|&max| max < LONGEST_PROBE) })
        }
        Check::Format(Format::Cidr) => {
            decisive.extend(HOSTS.map(Sample::of));
            let takes_hosts = HOSTS.iter().any(|host| evidence.accepts(host));
            Some(Check::Format(if takes_hosts { Format::Cidr } else { Format::Network }))
        }
        check @ Check::Format(_) => {
            passing(check).iter().any(|text| evidence.accepts(text)).then(|| check.clone())
        }
        check => Some(check.clone()),
    }
}
