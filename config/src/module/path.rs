//! References that are read as written and never evaluated, such as those in `depends_on`.

use tfhint_syntax::{Expr, ExprKind, Span, is_identifier};

use crate::language::address::ProviderName;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Segment<'a> {
    Name(&'a str),
    /// `["text"]`
    Key(&'a str),
    /// `[0]`
    Position(&'a str),
    /// An index that is not a literal.
    Computed(Expr<'a>),
}

impl<'a> Segment<'a> {
    pub fn name(self) -> Option<&'a str> {
        if let Segment::Name(name) = self { Some(name) } else { None }
    }

    pub(crate) fn of_index(key: Expr<'a>) -> Self {
        match key.kind() {
            ExprKind::String(text) => Segment::Key(text),
            ExprKind::Number(digits) => Segment::Position(digits),
            _ => Segment::Computed(key),
        }
    }
}

/// Starts with a name, and is never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StaticPath<'a>(pub Vec<Segment<'a>>);

impl<'a> StaticPath<'a> {
    /// Reads a bare path.
    pub fn of(mut expr: Expr<'a>) -> Option<Self> {
        let mut segments = Vec::new();
        let root = loop {
            let (base, segment) = match expr.kind() {
                ExprKind::GetAttribute { base, name } => (base, Segment::Name(name.text())),
                ExprKind::Index { base, key, .. } => (base, Segment::of_index(key)),
                _ => break bare_word(expr)?,
            };
            segments.push(segment);
            expr = base;
        };
        segments.push(Segment::Name(root));
        segments.reverse();
        Some(Self(segments))
    }

    /// Reads a bare path, or one in the quotes that Terraform 0.11 required.
    pub fn of_maybe_quoted(expr: Expr<'a>) -> Option<Self> {
        expr.as_string().map_or_else(|| Self::of(expr), Self::parse)
    }

    pub fn parse(text: &'a str) -> Option<Self> {
        let name = |text: &'a str| {
            let (name, rest) =
                text.split_at(memchr::memchr2(b'.', b'[', text.as_bytes()).unwrap_or(text.len()));
            is_identifier(name).then_some((Segment::Name(name), rest))
        };
        let (root, mut rest) = name(text)?;
        let mut segments = vec![root];
        while !rest.is_empty() {
            let segment;
            (segment, rest) = if let Some(key) = rest.strip_prefix("[\"") {
                key.split_once("\"]").map(|(key, rest)| (Segment::Key(key), rest))?
            } else if let Some(index) = rest.strip_prefix('[') {
                let (digits, rest) = index.split_once(']')?;
                digits.parse::<u64>().ok().filter(|_| !digits.starts_with('+'))?;
                (Segment::Position(digits), rest)
            } else {
                name(rest.strip_prefix('.')?)?
            };
            segments.push(segment);
        }
        Some(Self(segments))
    }

    pub fn is_constant(&self) -> bool {
        !self.0.iter().any(|segment| matches!(segment, Segment::Computed(_)))
    }

    /// The names before the first index.
    pub fn names(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.0.iter().map_while(|segment| segment.name())
    }

    /// Reads `aws`, `aws.west`, or OpenTofu's `aws.west[key]`.
    pub fn provider(&self) -> Option<ProviderName<'a>> {
        match self.0[..] {
            [Segment::Name(name)] => Some(ProviderName { name, alias: None }),
            [Segment::Name(_), Segment::Name(_), Segment::Name(_)] => None,
            [Segment::Name(name), Segment::Name(alias)]
            | [Segment::Name(name), Segment::Name(alias), _] => {
                Some(ProviderName { name, alias: Some(alias) })
            }
            _ => None,
        }
    }
}

/// A word where Terraform reads a name and evaluates nothing. There, `null`, `true` and `false`
/// are names like any other.
pub fn bare_word(expr: Expr<'_>) -> Option<&str> {
    let is_in_quotes = || expr.file().slice(Span::new(0, expr.span().start)).ends_with('"');
    match expr.kind() {
        ExprKind::Variable(word) | ExprKind::BareKey(word) => Some(word),
        // In JSON a name is a string, and a bare `null` is no name.
        ExprKind::Null | ExprKind::Bool(_) if expr.file().is_json() && !is_in_quotes() => None,
        ExprKind::Null => Some("null"),
        ExprKind::Bool(true) => Some("true"),
        ExprKind::Bool(false) => Some("false"),
        _ => None,
    }
}
