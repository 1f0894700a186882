//! Identifies a finding by its code, so that it is recognized after lines move or are reformatted.
//!
//! Baselines store these: a change here needs a new version of their format.

use std::fmt::Write;

use sha2::{Digest, Sha256};
use tfhint_config::Diagnostic;
use tfhint_syntax::{Block, File, Span, TokenKind};

/// The start of a long expression tells it apart well enough.
const MAX_TOKENS: usize = 64;
const DIGEST_BYTES: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fingerprint {
    /// The type and labels of the top-level block, joined by dots. Empty outside any.
    pub(crate) block: String,
    /// A digest of the tokens that the finding points at.
    pub(crate) code: String,
}

/// The fingerprints of findings that are all in `file`.
pub(crate) fn fingerprints(file: Option<&File>, findings: &[Diagnostic]) -> Vec<Fingerprint> {
    let blocks: Vec<_> = file.into_iter().flat_map(|file| file.body().blocks()).collect();
    let of = |found: &Diagnostic| {
        let span = found.location.span;
        let next = blocks.get(blocks.partition_point(|block| block.span().end <= span.start));
        let block = next.filter(|block| block.span().start <= span.start && !span.is_empty());
        let code = digest(file.into_iter().flat_map(|file| words(file, span)));
        Fingerprint { block: block.map(|&block| name(block)).unwrap_or_default(), code }
    };
    findings.iter().map(of).collect()
}

impl Fingerprint {
    /// One string that differs for each finding of a run.
    pub(crate) fn unique(&self, path: &str, rule: &str, occurrence: usize) -> String {
        digest([path, rule, &self.block, &self.code, &occurrence.to_string()])
    }
}

fn name(block: Block<'_>) -> String {
    std::iter::once(block.keyword())
        .chain(block.labels())
        .map(|name| name.text())
        .collect::<Vec<_>>()
        .join(".")
}

fn words(file: &File, span: Span) -> impl Iterator<Item = &str> {
    let tokens = file.tokens_in(span).iter();
    let code = tokens.filter(|token| {
        !token.kind.is_comment() && !matches!(token.kind, TokenKind::Newline | TokenKind::Comma)
    });
    code.take(MAX_TOKENS).map(|token| file.slice(token.span).trim())
}

fn digest<'w>(words: impl IntoIterator<Item = &'w str>) -> String {
    let hash = words
        .into_iter()
        .fold(Sha256::new(), |hash, word| hash.chain_update(word).chain_update([0]));
    hash.finalize()[..DIGEST_BYTES].iter().fold(String::new(), |mut hex, byte| {
        let _ = write!(hex, "{byte:02x}");
        hex
    })
}
