//! Symbols and folds, which need only the syntax.

use std::path::Path;

use rayon::prelude::*;
use tfhint_config::usage::declared;
use tfhint_config::{FileKind, FileSystem};
use tfhint_syntax::{Block, Body, Expr, Span, TokenKind};
use tower_lsp_server::ls_types::*;

use super::parsing::parse;
use crate::protocol::positions::Lines;
use crate::protocol::uris::document_path;
use crate::workspace::Workspace;

/// A cut-off list does no harm, because editors ask again as the user types.
const MAX_WORKSPACE_SYMBOLS: usize = 512;

pub(crate) fn document_symbols(workspace: &Workspace, uri: &Uri) -> Option<DocumentSymbolResponse> {
    let path = document_path(uri);
    let file = parse(&path, workspace.files.read(&path).ok()?);
    let symbols = symbols(file.body(), &workspace.lines(&file), true);
    Some(if workspace.editor.nests_symbols {
        DocumentSymbolResponse::Nested(symbols)
    } else {
        DocumentSymbolResponse::Flat(
            symbols.into_iter().map(|symbol| located(symbol, uri)).collect(),
        )
    })
}

/// The declarations whose address contains every word of the query. Caches no syntax tree.
pub(crate) fn workspace_symbols(workspace: &Workspace, query: &str) -> Vec<SymbolInformation> {
    let query = query.to_lowercase();
    let words: Vec<_> = query.split([' ', '.']).collect();
    let has_words = |text: &str| {
        let text = text.to_lowercase();
        words.iter().all(|word| text.contains(word))
    };
    let files = &workspace.files;
    let in_folder = |folder: &&Path| {
        let mut paths: Vec<_> =
            files.list(folder).into_iter().flatten().map(|entry| folder.join(entry.name)).collect();
        paths
            .retain(|path| matches!(FileKind::of_path(path), Some(FileKind::Configuration { .. })));
        paths.sort();
        let matching = |path: &Path| {
            let bytes =
                files.read(path).ok().filter(|bytes| has_words(&String::from_utf8_lossy(bytes)));
            Some(parse(path, bytes?))
        };
        paths.iter().filter_map(|path| matching(path)).collect::<Vec<_>>()
    };
    let mut found = Vec::new();
    for folders in workspace.index.folders().collect::<Vec<_>>().chunks(16) {
        for file in folders.par_iter().flat_map_iter(in_folder).collect::<Vec<_>>() {
            let Some(uri) = workspace.uri(file.path()) else { continue };
            let symbols = symbols(file.body(), &workspace.lines(&file), true).into_iter();
            found.extend(
                symbols
                    .filter(|symbol| has_words(&symbol.name))
                    .map(|symbol| located(symbol, &uri)),
            );
        }
        if found.len() >= MAX_WORKSPACE_SYMBOLS {
            break;
        }
    }
    found.truncate(MAX_WORKSPACE_SYMBOLS);
    found
}

/// Blocks, brackets, heredocs and comments. A closing line stays visible.
pub(crate) fn folds(workspace: &Workspace, uri: &Uri) -> Option<Vec<FoldingRange>> {
    let path = document_path(uri);
    let file = parse(&path, workspace.files.read(&path).ok()?);
    let lines = workspace.lines(&file);
    let line_range = |span: Span| (lines.position(span.start).line, lines.position(span.end).line);
    let fold = |(start_line, end_line), kind| FoldingRange {
        start_line,
        end_line,
        kind,
        ..<_>::default()
    };

    let bodies = file.root().subtree().filter_map(Block::cast).map(|block| block.body().span());
    let values = file.root().subtree().filter_map(Expr::cast).filter(|expr| {
        expr.source().starts_with(['[', '{', '(', '<']) && expr.postfix().is_none()
            || expr.as_call().is_some()
    });
    let code = bodies.chain(values.map(|expr| expr.span())).map(line_range);
    let mut folds: Vec<_> =
        code.map(|(first, last)| fold((first, last.saturating_sub(1)), None)).collect();

    let mut comments: Vec<(u32, u32)> = Vec::new();
    let starts_line =
        |index: usize| index == 0 || file.tokens()[index - 1].kind == TokenKind::Newline;
    for (index, token) in file.tokens().iter().enumerate() {
        if token.kind.is_comment() && starts_line(index) {
            match (comments.last_mut(), line_range(token.span)) {
                (Some(run), (first, last)) if run.1 + 1 == first => run.1 = last,
                (_, range) => comments.push(range),
            }
        }
    }
    folds.extend(comments.into_iter().map(|run| fold(run, Some(FoldingRangeKind::Comment))));
    folds.retain(|fold| fold.start_line < fold.end_line);
    folds.sort_by_key(|fold| (fold.start_line, std::cmp::Reverse(fold.end_line)));
    folds.dedup_by_key(|fold| fold.start_line);
    Some(folds)
}

fn symbols(body: Body<'_>, lines: &Lines<'_>, is_top: bool) -> Vec<DocumentSymbol> {
    #[expect(deprecated, reason = "the field must be given")]
    let symbol = |name: String, kind, whole: Span, header: Span, children| DocumentSymbol {
        name,
        kind,
        range: lines.range(Span::new(whole.start.min(header.start), whole.end.max(header.end))),
        selection_range: lines.range(header),
        children,
        detail: None,
        tags: None,
        deprecated: None,
    };
    let is_of_unit = FileKind::may_be_terragrunt(body.file().path());
    let values = |body: Body<'_>, prefix: &str| {
        let named = |value: tfhint_syntax::Attribute<'_>| {
            let name = format!("{prefix}{}", value.name().text());
            symbol(name, SymbolKind::CONSTANT, value.span(), value.name().span(), None)
        };
        body.attributes().map(named).collect::<Vec<_>>()
    };
    let mut all =
        if is_top { values(body, if is_of_unit { "" } else { "var." }) } else { Vec::new() };
    for block in body.blocks() {
        let (keyword, address) = (block.keyword().text(), declared(block).filter(|_| is_top));
        let kind = match if is_top { keyword } else { "" } {
            "locals" => {
                all.extend(values(block.body(), "local."));
                continue;
            }
            "variable" => SymbolKind::VARIABLE,
            "output" => SymbolKind::PROPERTY,
            "module" => SymbolKind::MODULE,
            _ if address.is_some() => SymbolKind::CLASS,
            _ => SymbolKind::NAMESPACE,
        };
        let header = || {
            block
                .labels()
                .fold(keyword.to_owned(), |header, label| format!("{header} {}", label.text()))
        };
        let name = address.map_or_else(header, |address| address.to_string());
        all.push(symbol(
            name,
            kind,
            block.span(),
            block.header(),
            Some(symbols(block.body(), lines, false)),
        ));
    }
    all
}

#[expect(deprecated, reason = "the field must be given")]
fn located(symbol: DocumentSymbol, uri: &Uri) -> SymbolInformation {
    let (DocumentSymbol { name, kind, .. }, location) =
        (&symbol, Location::new(uri.clone(), symbol.range));
    SymbolInformation {
        name: name.clone(),
        kind: *kind,
        location,
        tags: None,
        deprecated: None,
        container_name: None,
    }
}
