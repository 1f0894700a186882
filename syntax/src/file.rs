//! A parsed file: its bytes, tokens, tree and errors.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::error::SyntaxError;
use crate::json::{self, JsonLayout};
use crate::legacy;
use crate::lexer::{Start, tokenize, too_many_tokens};
use crate::limits::{MAX_FILE_BYTES, MAX_TOKENS};
use crate::lines::{LineStarts, Position};
use crate::node::Node;
use crate::parser::{Goal, parse};
use crate::span::Span;
use crate::token::{Token, TokenKind};
use crate::tree::{Kind, NodeData, Tree};

/// Stands in the text for each byte that is not UTF-8, so that offsets stay those of the file.
const SUBSTITUTE: char = '\u{1a}';

/// Files with the same content can share all but their path.
#[derive(Clone)]
pub struct File {
    path: Arc<Path>,
    text: Arc<str>,
    /// The bytes as read, if they are not UTF-8.
    raw: Option<Arc<[u8]>>,
    tokens: Arc<Vec<Token>>,
    pub(crate) nodes: Arc<[NodeData]>,
    pub(crate) decoded: Arc<[Box<str>]>,
    errors: Vec<SyntaxError>,
    is_json: bool,
    is_legacy: bool,
    lines: OnceLock<LineStarts>,
}

impl File {
    /// Parses a file in native syntax.
    pub fn parse(path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::build(path.as_ref(), bytes.into(), |file| {
            file.parse_native(Start::Code, Goal::Body);
            if file.errors.is_empty() || *file.tokens == too_many_tokens() {
                return;
            }
            if let Some(error) = legacy::explain(file) {
                (file.errors, file.is_legacy) = (vec![error], true);
            } else {
                file.parse_native(Start::DamagedCode, Goal::Body);
            }
        })
    }

    /// Parses a file in JSON syntax. `layout` says which properties are blocks.
    pub fn parse_json(
        path: impl AsRef<Path>,
        bytes: impl Into<Vec<u8>>,
        layout: &dyn JsonLayout,
    ) -> Self {
        let mut file = Self::build(path.as_ref(), bytes.into(), |file| {
            let (tokens, tree, errors) = json::parse(&file.text, layout);
            (file.tokens, file.errors) = (tokens.into(), errors);
            file.keep(tree);
        });
        file.is_json = true;
        file
    }

    /// Parses text that is one expression. See [`File::expression`].
    pub fn parse_expression(path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        let parse = |file: &mut Self| file.parse_native(Start::Code, Goal::Expression);
        Self::build(path.as_ref(), bytes.into(), parse)
    }

    /// Parses a template without quotes, as `templatefile` reads. See [`File::expression`].
    pub fn parse_template(path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        let parse = |file: &mut Self| file.parse_native(Start::Template, Goal::Template);
        Self::build(path.as_ref(), bytes.into(), parse)
    }

    /// A file with the same content at another path. Nothing large is copied.
    pub fn twin_at(&self, path: &Path) -> Self {
        Self { path: path.into(), ..self.clone() }
    }

    /// A number that only this file and its twins have, while they live. `None` without a twin.
    pub fn shared_content(&self) -> Option<usize> {
        (Arc::strong_count(&self.nodes) > 1).then(|| self.nodes.as_ptr().addr())
    }

    fn build(path: &Path, bytes: Vec<u8>, parse: impl Fn(&mut Self)) -> Self {
        let refusal = refusal(&bytes);
        let file = Self::build_unless(refusal, path, bytes, &parse);
        if *file.tokens != too_many_tokens() {
            return file;
        }
        let detail = format!("tfhint reads up to {MAX_TOKENS} tokens in a file.");
        let too_dense = SyntaxError::new(Span::empty(0), "File is too large", detail);
        Self::build_unless(Some(too_dense), path, file.bytes().to_vec(), parse)
    }

    /// Builds the file, unless it is refused. A refused file keeps its bytes, and has no text and
    /// one error.
    fn build_unless(
        refusal: Option<SyntaxError>,
        path: &Path,
        bytes: Vec<u8>,
        parse: impl Fn(&mut Self),
    ) -> Self {
        let (text, raw) =
            if refusal.is_some() { (String::new(), Some(bytes)) } else { decode(bytes) };
        let mut file = Self {
            path: path.into(),
            text: text.into(),
            raw: raw.map(Arc::from),
            tokens: Arc::default(),
            nodes: Arc::default(),
            decoded: Arc::default(),
            errors: Vec::new(),
            is_json: false,
            is_legacy: false,
            lines: OnceLock::new(),
        };
        parse(&mut file);
        match refusal {
            Some(error) => file.errors = vec![error],
            None => file.report_bad_encoding(),
        }
        file.errors.sort_by_key(|error| error.span.start);
        file
    }

    fn parse_native(&mut self, start: Start, goal: Goal) {
        let mut tokens = tokenize(&self.text, start);
        tokens.shrink_to_fit();
        self.tokens = tokens.into();
        let mut tree = Tree::with_capacity(self.tokens.len());
        self.errors = parse(&self.text, &self.tokens, &mut tree, goal);
        self.keep(tree);
    }

    fn keep(&mut self, tree: Tree) {
        (self.nodes, self.decoded) = (tree.nodes.into(), tree.decoded.into());
    }

    /// Terraform takes any bytes in a comment, and in a JSON string.
    fn report_bad_encoding(&mut self) {
        let Some(raw) = &self.raw else { return };
        let is_checked = |kind: TokenKind| !kind.is_comment() && kind != TokenKind::JsonString;
        let first = self.tokens.iter().filter(|token| is_checked(token.kind)).find_map(|token| {
            let valid = std::str::from_utf8(&raw[token.span.range()]).err()?.valid_up_to();
            Some(token.span.start + valid as u32)
        });
        let Some(start) = first else { return };
        self.errors.retain(|error| error.span.start != start);
        self.errors.push(SyntaxError::new(
            Span::new(start, start + 1),
            "File is not UTF-8",
            format!(
                "The byte 0x{:02X} looks like Latin-1 or Windows-1252. Outside comments Terraform \
                 reads only UTF-8, so save the file in that encoding.",
                raw[start as usize]
            ),
        ));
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
        &self.tokens
    }

    /// The tokens that start inside `span`.
    pub fn tokens_in(&self, span: Span) -> &[Token] {
        let first = self.tokens.partition_point(|token| token.span.start < span.start);
        let rest = &self.tokens[first..];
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
        !self.is_json && legacy::has_newer_syntax(self)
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

    /// Reads the tree and the text in order, which brings them into the processor's cache several
    /// times as fast as a walk that jumps about in them.
    pub fn prefetch(&self) {
        let nodes = self.nodes.iter().step_by(2).map(|node| node.parent);
        let text = self.text.as_bytes().iter().step_by(64).map(|&byte| u32::from(byte));
        std::hint::black_box((nodes.fold(0, u32::wrapping_add), text.fold(0, u32::wrapping_add)));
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
        self.lines.get_or_init(|| LineStarts::new(&self.text))
    }
}

impl std::fmt::Debug for File {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.fmt(formatter)
    }
}

/// The reason not to read `bytes` at all.
fn refusal(bytes: &[u8]) -> Option<SyntaxError> {
    let error = |summary: String, detail: String| SyntaxError::new(Span::empty(0), summary, detail);
    if bytes.len() > MAX_FILE_BYTES {
        let detail = format!("tfhint reads files of up to {} MiB.", MAX_FILE_BYTES >> 20);
        return Some(error("File is too large".into(), detail));
    }
    let encoding = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => "UTF-32",
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => "UTF-16 (little-endian)",
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => "UTF-16 (big-endian)",
        _ => return None,
    };
    Some(error(
        format!("File is encoded as {encoding}"),
        "Terraform reads only UTF-8, so save the file in that encoding. Windows PowerShell writes \
         UTF-16 with `>`; use `Set-Content -Encoding utf8`."
            .into(),
    ))
}

fn decode(bytes: Vec<u8>) -> (String, Option<Vec<u8>>) {
    let raw = match String::from_utf8(bytes) {
        Ok(text) => return (text, None),
        Err(error) => error.into_bytes(),
    };
    let mut text = String::with_capacity(raw.len());
    for chunk in raw.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| SUBSTITUTE));
    }
    (text, Some(raw))
}
