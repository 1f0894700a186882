//! A parsed file: its bytes, tokens, tree and errors.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::error::SyntaxError;
use crate::lexer::{BYTE_ORDER_MARK, Start, tokenize};
use crate::lines::{LineStarts, Position};
use crate::node::Node;
use crate::prefetch::prefetch;
use crate::span::Span;
use crate::token::Token;
use crate::tree::{Kind, NodeData};

/// Files with the same content can share all but their path.
#[derive(Clone)]
pub struct File {
    pub(crate) path: Arc<Path>,
    pub(crate) text: Arc<str>,
    /// The bytes as read, if they are not UTF-8.
    pub(crate) raw: Option<Arc<[u8]>>,
    pub(crate) token_count: usize,
    pub(crate) nodes: Arc<[NodeData]>,
    pub(crate) decoded: Arc<[Box<str>]>,
    pub(crate) errors: Vec<SyntaxError>,
    pub(crate) is_json: bool,
    pub(crate) is_legacy: bool,
    pub(crate) has_modern_syntax: bool,
    pub(crate) on_demand: Arc<OnDemand>,
}

/// What few files are ever asked for.
#[derive(Default)]
pub(crate) struct OnDemand {
    /// Set from the start, except by [`File::parse_shared`].
    pub(crate) tokens: OnceLock<Vec<Token>>,
    pub(crate) lines: OnceLock<LineStarts>,
}

impl File {
    /// A file with the same content at another path. Nothing large is copied.
    pub fn twin_at(&self, path: &Path) -> Self {
        Self { path: path.into(), ..self.clone() }
    }

    pub fn path(&self) -> &Arc<Path> {
        &self.path
    }

    /// The content, with a one-byte substitute for each byte that is not UTF-8.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The content exactly as read.
    pub fn bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.text.as_bytes())
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn tokens(&self) -> &[Token] {
        self.on_demand.tokens.get_or_init(|| tokenize(&self.text, Start::Code))
    }

    pub fn token_count(&self) -> usize {
        self.token_count
    }

    /// Where the first token starts.
    pub fn start(&self) -> u32 {
        let text = self.text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.text);
        (self.text.len() - text.trim_start_matches([' ', '\t']).len()) as u32
    }

    /// The tokens that start inside `span`.
    pub fn tokens_in(&self, span: Span) -> &[Token] {
        let first = self.tokens().partition_point(|token| token.span.start < span.start);
        let rest = &self.tokens()[first..];
        &rest[..rest.partition_point(|token| token.span.start < span.end)]
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    pub fn is_json(&self) -> bool {
        self.is_json
    }

    /// Whether the file fails to parse because it is written for Terraform 0.11.
    pub fn is_legacy(&self) -> bool {
        self.is_legacy
    }

    /// Whether a value outside quotes is an expression, which Terraform 0.11 could not read.
    pub fn has_modern_syntax(&self) -> bool {
        self.has_modern_syntax
    }

    pub fn root(&self) -> Node<'_> {
        Node::new(self, self.node_count() - 1)
    }

    /// The innermost argument or block that holds the byte at `offset`, in native syntax.
    pub fn statement_at(&self, offset: u32) -> Option<Node<'_>> {
        // Children come before their parent, so the nodes are in the order of their ends.
        let index = self.nodes.partition_point(|node| node.span.end <= offset);
        let first = (index < self.node_count()).then(|| Node::new(self, index))?;
        std::iter::once(first).chain(first.ancestors()).find(|node| {
            matches!(node.kind(), Kind::Attribute | Kind::Block) && node.span().start <= offset
        })
    }

    /// Brings the tree and the text into the processor's cache.
    pub fn prefetch(&self) {
        prefetch(&self.nodes, |node| node.parent);
        prefetch(self.text.as_bytes(), |&byte| byte);
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(&self.text, offset)
    }

    /// The number of the line that holds `offset`, from 1.
    pub fn line_number(&self, offset: u32) -> u32 {
        self.lines().number(offset)
    }

    /// The line with this number, with its line end. Empty past the end of the file.
    pub fn line_span(&self, number: u32) -> Span {
        self.lines().span(&self.text, number)
    }

    /// The spaces and tabs that start the line that holds `offset`.
    pub fn indentation_at(&self, offset: u32) -> &str {
        let line = self.slice(self.line_span(self.line_number(offset)));
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// The line end that the file uses, judged by its first line.
    pub fn line_end(&self) -> &'static str {
        if self.slice(self.line_span(1)).ends_with("\r\n") { "\r\n" } else { "\n" }
    }

    fn lines(&self) -> &LineStarts {
        self.on_demand.lines.get_or_init(|| LineStarts::new(&self.text))
    }
}

impl std::fmt::Debug for File {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.fmt(formatter)
    }
}
