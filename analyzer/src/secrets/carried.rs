//! Carries secrets between two versions of the same files. A provider upgrade reads each version
//! with its own schema, and one of those may be missing, or may not know a sensitive argument.

use rustc_hash::FxHashMap;
use tfhint_config::Sources;
use tfhint_syntax::{File, Span, TokenKind};

use super::{SHORTEST_RECOGNIZED, SecretParts, Secrets};

impl Secrets {
    /// These secrets of `sources`, and the text that `other` hides in its version of each file.
    #[must_use]
    pub fn with_those_of(&self, other: &Self, sources: &Sources<'_>) -> Self {
        let mut all = self.clone();
        for (path, theirs) in &other.files {
            let Some(source) = sources.source(theirs.file.path()) else { continue };
            let own = self.files.get(path);
            let (mut wanted, hidden) = (theirs.counts(), own.map(SecretParts::counts));
            // A short literal that is also public there, such as an index, is no secret by itself.
            for (text, _) in literals(&theirs.file).filter(|(_, span)| !theirs.hides(*span)) {
                if text.len() < SHORTEST_RECOGNIZED {
                    wanted.remove(text);
                }
            }
            // Text that is hidden as often here needs nothing more, though it may also be public.
            let is_missed = |(text, _): &(&str, Span)| {
                wanted.get(text) > hidden.as_ref().and_then(|hidden| hidden.get(text))
            };
            let missed = literals(&source.file).filter(is_missed).map(|(_, span)| span);
            let known = own.into_iter().flat_map(|own| own.spans.iter().copied());
            all.add(path, &source.file, missed.chain(known).collect());
        }
        all
    }
}

impl SecretParts {
    fn hides(&self, span: Span) -> bool {
        let next = self.spans.partition_point(|secret| secret.end <= span.start);
        self.spans.get(next).is_some_and(|secret| secret.start < span.end)
    }

    /// How often each literal is hidden.
    fn counts(&self) -> FxHashMap<&str, usize> {
        let mut counts = FxHashMap::default();
        for (text, _) in literals(&self.file).filter(|(_, span)| self.hides(*span)) {
            *counts.entry(text).or_default() += 1;
        }
        counts
    }
}

fn literals(file: &File) -> impl Iterator<Item = (&str, Span)> {
    use TokenKind::{JsonString, Number, Text};
    let tokens =
        file.tokens().iter().filter(|token| matches!(token.kind, JsonString | Number | Text));
    let all = tokens.map(|token| (file.slice(token.span).trim(), token.span));
    all.filter(|(text, _)| !text.is_empty())
}
