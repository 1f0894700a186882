//! An error of the provider: what kind it is, and which nodes it names.

use std::collections::BTreeSet;

use super::outline::{Kind, Outline};
use crate::plugin::messages::Diagnostic;
use crate::plugin::printable;

/// Stands for the argument in a message, so that like limits give like messages.
pub(super) const NAME: &str = "¤";
/// Stands for an extreme sample in a message.
pub(super) const VALUE: &str = "§";

/// The SDK lets the errors of neighbours overwrite each other's later steps.
const TRUSTED_STEPS: usize = 5;

/// How the SDK and the plugin framework say that arguments conflict or need each other.
const RELATIONS: [&str; 8] = [
    "conflicts with",
    "` must be specified",
    "` can be specified",
    "Invalid Attribute Combination",
    "Missing Attribute Configuration",
    "be specified when",
    "be configured together",
    "must be configured:",
];

/// How they say that something is missing or has too few parts, as in most probes something is.
const OMISSIONS: [&str; 12] = [
    "Missing required argument",
    "Missing Configuration for Required",
    "Required attribute is not set",
    "required field is not set",
    "Invalid or unknown key",
    "invalid or unknown key",
    "item minimum",
    "item maximum",
    " elements",
    "must have a configuration value",
    "must be specified",
    "must be set",
];

pub(super) struct Complaint {
    pub(super) text: String,
    /// The node that the error is about, or one that holds it.
    pub(super) region: usize,
    /// A node whose value the provider did not look at, because of this error.
    pub(super) hides: Option<usize>,
}

impl Complaint {
    pub(super) fn new(diagnostic: &Diagnostic, outline: &Outline<'_>) -> Self {
        let steps = diagnostic.path.steps.iter().take(TRUSTED_STEPS);
        let mut region = 0;
        for name in steps.filter_map(|step| step.attribute.as_deref()) {
            let Some(child) = outline.child(region, name) else { break };
            region = child;
        }
        let text = [diagnostic.summary.trim(), diagnostic.detail.trim()].join("\n");
        Self { text: without_set_elements(text.trim()), region, hides: None }
    }

    pub(super) fn is_about_relation(&self) -> bool {
        RELATIONS.iter().any(|phrase| self.text.contains(phrase))
    }

    pub(super) fn is_about_value(&self) -> bool {
        !self.is_about_relation() && !OMISSIONS.iter().any(|phrase| self.text.contains(phrase))
    }

    /// The words that may be the key of an argument, each with its offset. A bare word counts only
    /// where keys are put, since `name` and `type` are also English.
    pub(super) fn keys(&self) -> impl Iterator<Item = (usize, &str)> {
        const BEFORE: [&str; 8] =
            ["\"", "`", "expected ", "of ", "for ", "ttribute ", "Path: ", "with "];
        words(&self.text).filter(|&(offset, word)| {
            offset == 0
                || word.trim_end_matches('.').contains(['.', '_', '['])
                || BEFORE.iter().any(|before| self.text[..offset].ends_with(before))
        })
    }

    /// The nodes that an error about a relation names, if they are neighbours.
    pub(super) fn group(&self, outline: &Outline<'_>) -> Option<Vec<usize>> {
        let keys = self.related_keys().map(|key| outline.find(key));
        let mut members: BTreeSet<_> = keys.collect::<Option<_>>()?;
        let parent = outline.0[*members.first()?].parent;
        let is_neighbour = |node: &usize| *node != 0 && outline.0[*node].parent == parent;
        members.extend(Some(self.region).filter(is_neighbour));
        let is_probed = |node: &usize| {
            outline.0[*node].kind != Kind::Untouched && !outline.0[*node].is_required
        };
        let is_sound = members.iter().all(|node| is_neighbour(node) && is_probed(node));
        (is_sound && members.len() > 1).then(|| members.into_iter().collect())
    }

    /// The keys in an error about a relation.
    pub(super) fn related_keys(&self) -> impl Iterator<Item = &str> {
        let is_key = |&(offset, word): &(usize, &str)| {
            let before = &self.text[..offset];
            word.starts_with('[')
                || before.ends_with(['"', '`', ','])
                || before.ends_with("conflicts with ")
        };
        words(&self.text).filter(is_key).map(|(_, key)| key)
    }

    /// The message without what differs between arguments that have the same limit.
    pub(super) fn generalized(
        &self,
        outline: &Outline<'_>,
        node: usize,
        value: Option<&str>,
    ) -> String {
        let is_own =
            |key: &str| last_name(key) == outline.0[node].name || outline.find(key) == Some(node);
        let mut text = self.text.clone();
        if let Some((offset, key)) = self.keys().find(|(_, key)| is_own(key)) {
            text.replace_range(offset..offset + key.len(), NAME);
        }
        printable(&value.into_iter().fold(text, |text, value| text.replace(value, VALUE)))
    }
}

/// The runs of the characters that keys are made of, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_apart =
        |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '.' | '[' | ']' | '<');
    let words = text.split(is_apart).filter(|word| !word.is_empty());
    words.map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}

pub(super) fn last_name(key: &str) -> &str {
    let mut steps = key.rsplit(['.', '[', ']']);
    steps.find(|step| !step.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or_default()
}

/// The plugin framework writes the whole element of a set into a key.
fn without_set_elements(text: &str) -> String {
    let (mut shortened, mut rest) = (String::new(), text);
    while let Some((before, inside)) = rest.split_once("[Value(")
        && let Some((_, after)) = inside.split_once(")]")
    {
        shortened.extend([before, "[0]"]);
        rest = after;
    }
    shortened + rest
}
