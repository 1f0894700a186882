//! Line and column numbers.

use unicode_segmentation::UnicodeSegmentation;

use crate::lexer::BYTE_ORDER_MARK;
use crate::span::Span;

/// Counted from 1. A column is a grapheme cluster, as in Terraform's messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

pub(crate) struct LineStarts {
    starts: Vec<u32>,
    /// Offsets inside long lines with the columns before each, so that counting can start there.
    /// `None` if the text is ASCII, where a byte is a column.
    milestones: Option<Vec<(u32, u32)>>,
}

const MILESTONE_DISTANCE: usize = 512;

fn milestones(text: &str, starts: &[u32]) -> Vec<(u32, u32)> {
    let ends = starts.iter().skip(1).map(|&end| end as usize).chain([text.len()]);
    let long_lines =
        starts.iter().zip(ends).filter(|&(&start, end)| end - start as usize > MILESTONE_DISTANCE);
    let in_line = |(&start, end): (&u32, usize)| {
        let graphemes =
            text[start as usize..end].grapheme_indices(true).zip(0..).step_by(MILESTONE_DISTANCE);
        graphemes.map(move |((offset, _), before)| (start + offset as u32, before))
    };
    long_lines.flat_map(in_line).collect()
}

/// How many columns `text` takes.
pub(crate) fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).count() }
}

impl LineStarts {
    pub(crate) fn new(text: &str) -> Self {
        let first = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let later = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
        let starts: Vec<_> =
            std::iter::once(first).chain(later).map(|start| start as u32).collect();
        Self { milestones: (!text.is_ascii()).then(|| milestones(text, &starts)), starts }
    }

    pub(crate) fn number(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset).max(1) as u32
    }

    pub(crate) fn span(&self, text: &str, number: u32) -> Span {
        let start_of = |index: u32| self.starts.get(index as usize).copied();
        let end = text.len() as u32;
        Span::new(
            start_of(number.saturating_sub(1)).unwrap_or(end),
            start_of(number).unwrap_or(end),
        )
    }

    pub(crate) fn position(&self, text: &str, offset: u32) -> Position {
        let line = self.number(offset);
        let start = self.span(text, line).start;
        let Some(milestones) = &self.milestones else {
            return Position { line, column: offset.saturating_sub(start) + 1 };
        };
        let passed = &milestones[..milestones.partition_point(|&(at, _)| at <= offset)];
        let (from, before) =
            passed.last().copied().filter(|&(at, _)| at >= start).unwrap_or((start, 0));
        let rest = text.get(Span::new(from, offset).range()).unwrap_or_default();
        Position { line, column: before + columns(rest) as u32 + 1 }
    }
}

#[test]
fn columns_are_right_far_into_a_line() {
    let text = format!("a\n{}x\né", "e\u{301}".repeat(2000));
    let lines = LineStarts::new(&text);
    assert_eq!(lines.position(&text, 6002), Position { line: 2, column: 2001 });
    assert_eq!(lines.position(&text, text.len() as u32), Position { line: 3, column: 2 });
}
