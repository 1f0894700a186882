//! The part that each word plays. It is read from the syntax alone, so it is as quick in any workspace.

use std::collections::BTreeMap;

use tfhint_config::language::{Mode, is_type_keyword};
use tfhint_config::{FileSystem, usage};
use tfhint_syntax::{Attribute, Block, Call, Expr, ExprKind, File, Name, Node, Span, TokenKind};
use tower_lsp_server::ls_types::{
    Range, SemanticToken, SemanticTokenType as Role, SemanticTokens, Uri,
};

use super::fields::mode_of;
use super::parsing::parse;
use super::scope::iterators;
use crate::protocol::offered::TOKEN_TYPES;
use crate::protocol::uris::document_path;
use crate::workspace::Workspace;

/// The first names that are followed by the name of a declaration.
const NAMED: [&str; 9] =
    ["var", "local", "module", "output", "check", "run", "dependency", "include", "feature"];
/// Those that are followed by an attribute.
const BUILT_IN: [&str; 7] = ["count", "each", "path", "self", "terraform", "tofu", "values"];
const KEYWORDS: [&str; 9] = ["for", "in", "if", "else", "endif", "endfor", "true", "false", "null"];

struct Word {
    span: Span,
    role: Role,
    is_declaration: bool,
}

pub(crate) fn tokens(
    workspace: &Workspace,
    uri: &Uri,
    range: Option<Range>,
) -> Option<SemanticTokens> {
    let path = document_path(uri);
    let file = parse(&path, workspace.files.read(&path).ok()?);
    let lines = workspace.lines(&file);
    let wanted = range.map_or(Span::new(0, u32::MAX), |range| lines.span(range));
    let (mut position, mut data, mut last) = (lines.positions(), Vec::new(), (0, 0));
    for Word { span, role, is_declaration } in words(&file).into_values() {
        let token_type = TOKEN_TYPES.iter().position(|offered| *offered == role)? as u32;
        // Not every editor takes a token of several lines.
        for part in
            each_line(&file, span).filter(|it| it.start < wanted.end && wanted.start < it.end)
        {
            let (start, end) = (position(part.start), position(part.end));
            data.push(SemanticToken {
                delta_line: start.line - last.0,
                delta_start: start.character - if start.line == last.0 { last.1 } else { 0 },
                length: end.character - start.character,
                token_type,
                token_modifiers_bitset: is_declaration.into(),
            });
            last = (start.line, start.character);
        }
    }
    Some(SemanticTokens { result_id: None, data })
}

fn each_line(file: &File, span: Span) -> impl Iterator<Item = Span> {
    let parts = file.slice(span).split(['\r', '\n']).scan(span.start, |next, line| {
        let part = Span::new(*next, *next + line.len() as u32);
        *next = part.end + 1;
        Some(part)
    });
    parts.filter(|part| !part.is_empty())
}

/// By their start. None overlaps another.
fn words(file: &File) -> BTreeMap<u32, Word> {
    let mut words = BTreeMap::<u32, Word>::new();
    let mut add = |span: Span, (role, is_declaration)| {
        let before = words.range(..span.end).next_back();
        if !span.is_empty() && before.is_none_or(|(_, other)| other.span.end <= span.start) {
            words.insert(span.start, Word { span, role, is_declaration });
        }
    };
    for node in file.root().subtree() {
        let role = match Name::cast(node) {
            Some(name) => of_name(name),
            None => of_expression(node).map(|role| (role, false)),
        };
        role.into_iter().for_each(|role| add(node.span(), role));
    }
    // The editor colours the rest of JSON by itself.
    for (index, token) in file.tokens().iter().enumerate().filter(|_| !file.is_json()) {
        of_token(file, index).into_iter().for_each(|role| add(token.span, (role, false)));
    }
    words
}

/// Also whether the name is declared here.
fn of_name(name: Name<'_>) -> Option<(Role, bool)> {
    let parent = name.parent()?;
    let outer = parent.ancestors().find_map(Block::cast);
    Some(if let Some(block) = Block::cast(parent) {
        let is_first_label = block.label(0) == Some(name);
        match block.keyword().text() {
            "dynamic" if is_first_label => (Role::STRUCT, false),
            keyword if is_first_label && mode_of(keyword).is_some() => (Role::TYPE, false),
            "provider" | "mock_provider" if is_first_label => (Role::NAMESPACE, false),
            _ if block.keyword() != name => (Role::VARIABLE, true),
            keyword if outer.is_none() || keyword == "dynamic" => (Role::KEYWORD, false),
            _ => (Role::STRUCT, false),
        }
    } else if Attribute::cast(parent).is_some() {
        let is_local = outer.is_some_and(|block| block.is("locals"));
        (if is_local { Role::VARIABLE } else { Role::PROPERTY }, is_local)
    } else if Call::cast(parent).is_some() {
        (if is_in_type(parent) { Role::TYPE } else { Role::FUNCTION }, false)
    } else if let Some(step) = Expr::cast(parent).filter(|it| usage::attribute_name(*it).is_some())
    {
        (of_step(step), false)
    } else if Expr::cast(parent).is_some_and(|it| matches!(it.kind(), ExprKind::Error)) {
        return None;
    } else {
        (Role::PARAMETER, true)
    })
}

fn of_expression(node: Node<'_>) -> Option<Role> {
    let expr = Expr::cast(node)?;
    match expr.kind() {
        ExprKind::BareKey(_) => Some(Role::PROPERTY),
        ExprKind::Variable(_) => Some(of_root(expr)),
        _ => None,
    }
}

fn of_root(root: Expr<'_>) -> Role {
    let name = root.as_variable().unwrap_or_default();
    if root.for_binding().is_some() || iterators(*root).contains(&name) {
        Role::PARAMETER
    } else if is_type_keyword(root) && is_in_type(*root) {
        Role::TYPE
    } else if NAMED.contains(&name) || BUILT_IN.contains(&name) || Mode::of_keyword(name).is_some()
    {
        Role::NAMESPACE
    } else if root.postfix().is_some() {
        Role::TYPE
    } else {
        Role::VARIABLE
    }
}

/// The name after a dot.
fn of_step(step: Expr<'_>) -> Role {
    let base = |expr| match Expr::kind(expr) {
        ExprKind::GetAttribute { base, .. } => Some(base),
        _ => None,
    };
    let mut bases = std::iter::successors(base(step), |&expr| base(expr)).zip(1..3);
    let Some((root, name, steps)) =
        bases.find_map(|(it, steps)| Some((it, it.as_variable()?, steps)))
    else {
        return Role::PROPERTY;
    };
    match (of_root(root) == Role::PARAMETER, Mode::of_keyword(name).is_some(), steps) {
        (false, true, 1) => Role::TYPE,
        (false, true, _) => Role::VARIABLE,
        (false, false, 1) if !BUILT_IN.contains(&name) => Role::VARIABLE,
        _ => Role::PROPERTY,
    }
}

fn is_in_type(node: Node<'_>) -> bool {
    node.ancestors().find_map(Attribute::cast).is_some_and(|argument| {
        let block = argument.ancestors().find_map(Block::cast);
        argument.name().text() == "type"
            && block.is_some_and(|it| it.is("variable") || it.is("output"))
    })
}

/// For what the tree does not name. Where the code does not parse, a word is told by its neighbours.
fn of_token(file: &File, index: usize) -> Option<Role> {
    use TokenKind::*;
    let kind = |index: usize| file.tokens().get(index).map(|token| token.kind);
    let token = file.tokens().get(index)?;
    Some(match token.kind {
        LineComment | BlockComment => Role::COMMENT,
        Number => Role::NUMBER,
        OpenQuote | CloseQuote | Text | OpenHeredoc | CloseHeredoc => Role::STRING,
        Question | FatArrow | Ellipsis | Plus | Minus | Star | Slash | Percent | Bang | And
        | Or | EqualEqual | NotEqual | Less | LessEqual | Greater | GreaterEqual => Role::OPERATOR,
        Identifier => match (index.checked_sub(1).and_then(kind), kind(index + 1)) {
            (Some(Dot), _) | (_, Some(Equal)) => Role::PROPERTY,
            _ if KEYWORDS.contains(&file.slice(token.span)) => Role::KEYWORD,
            (_, Some(OpenParen | DoubleColon)) => Role::FUNCTION,
            (_, Some(Dot)) if NAMED.contains(&file.slice(token.span)) => Role::NAMESPACE,
            _ => return None,
        },
        _ => return None,
    })
}
