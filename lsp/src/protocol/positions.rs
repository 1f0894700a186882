//! Converts between byte offsets and the editor's lines and columns.

use tfhint_syntax::Span;
use tower_lsp_server::ls_types::{Position, Range};

/// The unit in which the editor counts columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        match self {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
        }
    }
}

pub(crate) struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
    encoding: Encoding,
}

impl<'t> Lines<'t> {
    /// Unlike Terraform, the protocol also ends a line at a lone carriage return.
    pub(crate) fn new(text: &'t str, encoding: Encoding) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&end| !bytes[end..].starts_with(b"\r\n"));
        let starts = std::iter::once(0).chain(ends.map(|end| end + 1)).collect();
        Self { text, starts, encoding }
    }

    /// For a file that the editor has yet to open: it will hide the byte-order mark.
    pub(crate) fn without_mark(mut self) -> Self {
        self.starts[0] = self.text.len() - self.text.trim_start_matches('\u{feff}').len();
        self
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        self.positions()(offset)
    }

    /// As [`Lines::position`], for many offsets in order. A long line is then measured only once.
    pub(crate) fn positions(&self) -> impl FnMut(u32) -> Position {
        let (mut measured, mut column) = (self.starts[0], 0);
        move |offset| {
            let offset = self.text.floor_char_boundary(offset as usize).max(self.starts[0]);
            let line = self.starts.partition_point(|&start| start <= offset) - 1;
            if !(self.starts[line]..=offset).contains(&measured) {
                (measured, column) = (self.starts[line], 0);
            }
            let between = self.text[measured..offset].chars();
            column += between.map(|character| self.encoding.width(character)).sum::<usize>();
            measured = offset;
            Position::new(line as u32, column as u32)
        }
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub(crate) fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.starts.get(position.line as usize) else {
            return self.text.len() as u32;
        };
        let mut column = 0;
        let is_stop = |character| {
            column += self.encoding.width(character);
            column > position.character as usize || matches!(character, '\r' | '\n')
        };
        self.text[start..].find(is_stop).map_or(self.text.len(), |length| start + length) as u32
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }
}

#[test]
fn every_kind_of_line_end_and_column() {
    let text = "a\r\né😀x\rb\n";
    let (wide, narrow) = (Lines::new(text, Encoding::Utf16), Lines::new(text, Encoding::Utf8));
    assert_eq!((wide.position(9), narrow.position(9)), (Position::new(1, 3), Position::new(1, 6)));
    assert_eq!(wide.position(11), Position::new(2, 0));
    let offset = |line, column| wide.offset(Position::new(line, column));
    assert_eq!([offset(1, 3), offset(1, 2), offset(0, 9), offset(9, 0)], [9, 5, 1, 13]);
    let marked = Lines::new("\u{feff}ab", Encoding::Utf16).without_mark();
    assert_eq!(marked.range(Span::new(0, 4)), Range::new(Position::new(0, 0), Position::new(0, 1)));
}
