//! Indentation, and the alignment of `=` signs and trailing comments.

use std::ops::Range;

use super::{Piece, spacing};
use crate::file::File;
use crate::lines::columns;
use crate::span::Span;
use crate::token::TokenKind::*;

const INDENT: usize = 2;

/// A line's pieces, and those among them that align with the lines around it.
struct Line {
    pieces: Range<usize>,
    equals: Option<usize>,
    comment: Option<usize>,
}

pub(super) fn write(file: &File, mut pieces: Vec<Piece<'_>>, mut output: Vec<u8>) -> Vec<u8> {
    let lines = split_lines(&pieces);
    indent(&mut pieces, &lines);
    for line in &lines {
        let end = line.comment.unwrap_or(line.pieces.end);
        let middle = line.equals.unwrap_or(end);
        spacing::apply(&mut pieces[line.pieces.start..middle]);
        spacing::apply(&mut pieces[middle..end]);
    }
    align(&mut pieces, &lines, |line| line.equals);
    align(&mut pieces, &lines, |line| line.comment);

    output.reserve(file.bytes().len());
    for piece in &pieces {
        output.resize(output.len() + piece.spaces_before, b' ');
        output.extend_from_slice(&piece.bytes);
    }
    output.resize(output.len() + blanks_at_end(file), b' ');
    output
}

/// Blanks after the last token survive, each as a space.
fn blanks_at_end(file: &File) -> usize {
    let last = file.tokens().iter().rev().nth(1).map_or(0, |token| token.span.end);
    let rest = file.slice(Span::new(last, file.text().len() as u32));
    rest.matches([' ', '\t']).count()
}

fn nesting(pieces: &[Piece<'_>]) -> i32 {
    pieces.iter().map(|piece| piece.kind.nesting()).sum()
}

fn split_lines(pieces: &[Piece<'_>]) -> Vec<Line> {
    let mut start = 0;
    let lines = pieces.split_inclusive(|piece| matches!(piece.kind, Newline | LineComment));
    lines
        .map(|line| {
            let comment =
                (line.len() > 1 && line[line.len() - 1].kind.is_comment()).then(|| line.len() - 1);
            let equals = line.iter().skip(1).position(|piece| piece.kind == Equal).map(|at| at + 1);
            // A value that continues on the next line takes no part in alignment.
            let equals = equals.filter(|&at| nesting(&line[at..]) == 0);
            let pieces = start..start + line.len();
            start = pieces.end;
            let absolute = |at: Option<usize>| at.map(|at| at + pieces.start);
            Line { equals: absolute(equals), comment: absolute(comment), pieces }
        })
        .collect()
}

/// All the brackets that one line leaves open make one level together.
fn indent(pieces: &mut [Piece<'_>], lines: &[Line]) {
    let mut levels: Vec<i32> = Vec::new();
    for line in lines {
        if pieces[line.pieces.start].kind == Newline {
            continue;
        }
        let lead = &pieces[line.pieces.start..line.equals.unwrap_or(line.pieces.end)];
        let before_heredoc = lead.split(|piece| piece.kind == OpenHeredoc).next().unwrap_or(lead);
        let opened = nesting(before_heredoc);
        let mut closed = -opened;
        while let Some(level) = levels.last_mut().filter(|_| closed > 0) {
            let taken = closed.min(*level);
            (*level, closed) = (*level - taken, closed - taken);
            if *level == 0 {
                levels.pop();
            }
        }
        pieces[line.pieces.start].spaces_before = INDENT * levels.len();
        if opened > 0 {
            levels.push(opened);
        }
    }
}

/// Lines up the piece that `column` picks, over each run of lines that have one.
fn align(pieces: &mut [Piece<'_>], lines: &[Line], column: impl Fn(&Line) -> Option<usize>) {
    let mut cells = Vec::new();
    for run in lines.split(|line| column(line).is_none()) {
        cells.clear();
        cells.extend(run.iter().filter_map(|line| {
            let at = column(line)?;
            Some((at, width(&pieces[line.pieces.start..at])))
        }));
        let widest = cells.iter().map(|&(_, width)| width).max().unwrap_or(0);
        for &(at, width) in &cells {
            pieces[at].spaces_before = widest - width + 1;
        }
    }
}

fn width(pieces: &[Piece<'_>]) -> usize {
    let text_width = |piece: &Piece<'_>| columns(&String::from_utf8_lossy(&piece.bytes));
    pieces.iter().map(|piece| piece.spaces_before + text_width(piece)).sum()
}
