//! From bytes to a [`File`].

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::error::SyntaxError;
use crate::file::{File, OnDemand};
use crate::json::{self, JsonLayout};
use crate::legacy;
use crate::lexer::{Start, tokenize, tokenize_into, too_many_tokens};
use crate::limits::{MAX_FILE_BYTES, MAX_TOKENS};
use crate::parser::{Goal, parse};
use crate::scratch::{Scratch, with_scratch};
use crate::span::Span;
use crate::token::{Token, TokenKind};
use crate::tree::Tree;

/// Stands in the text for each byte that is not UTF-8, so that offsets stay those of the file.
const SUBSTITUTE: char = '\u{1a}';

impl File {
    /// Parses a file in native syntax.
    pub fn parse(path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::build(path.as_ref(), bytes.into(), |file| {
            file.parse_native(Start::Code, Goal::Body);
            if file.errors.is_empty() || file.is_too_dense() {
                return;
            }
            if let Some(error) = legacy::explain(file) {
                (file.errors, file.is_legacy) = (vec![error], true);
            } else {
                file.parse_native(Start::DamagedCode, Goal::Body);
            }
        })
    }

    /// As [`File::parse`], but keeps no copy of the text, and no tokens until they are asked for.
    pub fn parse_shared(path: &Path, text: Arc<str>) -> Self {
        let parse_if_sound = |Scratch { tokens, tree }: &mut Scratch| {
            *tokens = tokenize_into(std::mem::take(tokens), &text, Start::Code);
            tree.nodes.reserve_exact(tokens.len());
            parse(&text, tokens, tree, Goal::Body).is_empty().then(|| Self {
                token_count: tokens.len(),
                has_modern_syntax: legacy::has_newer_syntax(&text, tokens),
                nodes: tree.nodes.as_slice().into(),
                decoded: tree.decoded.drain(..).collect(),
                ..Self::unparsed(path, text.clone())
            })
        };
        let sound = refusal(text.as_bytes()).is_none().then(|| with_scratch(parse_if_sound));
        sound.flatten().unwrap_or_else(|| Self::parse(path, text.as_bytes()))
    }

    /// Parses a file in JSON syntax. `layout` says which properties are blocks.
    pub fn parse_json(
        path: impl AsRef<Path>,
        bytes: impl Into<Vec<u8>>,
        layout: &dyn JsonLayout,
    ) -> Self {
        let mut file = Self::build(path.as_ref(), bytes.into(), |file| {
            let (tokens, tree, errors) = json::parse(&file.text, layout);
            file.errors = errors;
            file.keep(tokens, tree);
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

    fn build(path: &Path, bytes: Vec<u8>, parse: impl Fn(&mut Self)) -> Self {
        let refusal = refusal(&bytes);
        let file = Self::build_unless(refusal, path, bytes, &parse);
        if !file.is_too_dense() {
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
        let mut file = Self { raw: raw.map(Arc::from), ..Self::unparsed(path, text.into()) };
        parse(&mut file);
        match refusal {
            Some(error) => file.errors = vec![error],
            None => file.report_bad_encoding(),
        }
        file.errors.sort_by_key(|error| error.span.start);
        file
    }

    fn unparsed(path: &Path, text: Arc<str>) -> Self {
        Self {
            path: path.into(),
            text,
            raw: None,
            token_count: 0,
            nodes: Arc::default(),
            decoded: Arc::default(),
            errors: Vec::new(),
            is_json: false,
            is_legacy: false,
            has_modern_syntax: false,
            on_demand: Arc::default(),
        }
    }

    fn parse_native(&mut self, start: Start, goal: Goal) {
        let mut tokens = tokenize(&self.text, start);
        tokens.shrink_to_fit();
        let mut tree = Tree::with_capacity(tokens.len());
        self.errors = parse(&self.text, &tokens, &mut tree, goal);
        self.has_modern_syntax = legacy::has_newer_syntax(&self.text, &tokens);
        self.keep(tokens, tree);
    }

    fn keep(&mut self, tokens: Vec<Token>, tree: Tree) {
        self.token_count = tokens.len();
        self.on_demand = Arc::new(OnDemand { tokens: tokens.into(), lines: OnceLock::new() });
        (self.nodes, self.decoded) = (tree.nodes.into(), tree.decoded.into());
    }

    fn is_too_dense(&self) -> bool {
        self.tokens() == too_many_tokens()
    }

    /// Terraform takes any bytes in a comment, and in a JSON string.
    fn report_bad_encoding(&mut self) {
        let Some(raw) = &self.raw else { return };
        let is_checked = |kind: TokenKind| !kind.is_comment() && kind != TokenKind::JsonString;
        let first = self.tokens().iter().filter(|token| is_checked(token.kind)).find_map(|token| {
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
