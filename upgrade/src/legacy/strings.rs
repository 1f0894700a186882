//! What HCL 1 makes of a quoted string or a heredoc, before interpolation.

use tfhint_syntax::Span;

use super::ParseError;
use super::interpolation::{self, Part};

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) value: String,
    pub(crate) span: Span,
    pub(crate) heredoc: Option<Heredoc>,
    /// Pairs of an offset in `value` and its offset in the file, one wherever an escape or removed
    /// indentation shifts them.
    anchors: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Heredoc {
    pub(crate) marker: String,
    /// The blanks before the closing marker of a `<<-` heredoc.
    pub(crate) indentation: Option<String>,
    /// Whether that indentation was taken from every line.
    pub(crate) was_unindented: bool,
}

impl Text {
    pub(super) fn word(source: &str, span: Span) -> Self {
        let anchors = vec![(0, span.start as usize)];
        Self { value: source[span.range()].into(), span, heredoc: None, anchors }
    }

    pub(super) fn quoted(source: &str, span: Span) -> Result<Self, ParseError> {
        let (mut index, end) = (span.start as usize + 1, span.end as usize - 1);
        let bytes = &source.as_bytes()[..end];
        let (mut value, mut anchors, mut braces) = (Vec::new(), vec![(0, index)], 0usize);
        while let Some(&byte) = bytes.get(index) {
            let is_carriage_return = bytes[index..].starts_with(b"\r\n");
            if is_carriage_return || byte == b'\\' && braces == 0 {
                index += if is_carriage_return {
                    1
                } else {
                    unescape(&source[index..end], &mut value).ok_or_else(|| {
                        ParseError::new(
                            Span::of(index..index + 1),
                            "this is not a valid escape sequence",
                        )
                    })?
                };
                anchors.push((value.len(), index));
                continue;
            }
            match byte {
                b'{' if braces > 0 || bytes[index - 1] == b'$' => braces += 1,
                b'}' => braces = braces.saturating_sub(1),
                _ => {}
            }
            value.push(byte);
            index += 1;
        }
        let value = String::from_utf8(value)
            .map_err(|_| ParseError::new(span, "the escapes of this string are not UTF-8"))?;
        Ok(Self { value, span, heredoc: None, anchors })
    }

    pub(super) fn heredoc(source: &str, span: Span) -> Self {
        let (header, rest) = source[span.range()].split_once('\n').unwrap_or_default();
        let marker = header.trim_start_matches(['<', '-']).trim_end();
        let content = rest.strip_suffix(marker).unwrap_or(rest);
        let last_line = content.rsplit('\n').next().unwrap_or_default();
        let is_indented = header.starts_with("<<-");
        let was_unindented = is_indented && content.split('\n').all(|l| l.starts_with(last_line));

        let (mut value, mut anchors) = (String::new(), Vec::new());
        let mut offset = span.start as usize + header.len() + 1;
        for line in content.split_inclusive('\n') {
            let skipped = if was_unindented { last_line.len() } else { 0 };
            anchors.push((value.len(), offset + skipped));
            value.push_str(&line[skipped..].replace("\r\n", "\n"));
            offset += line.len();
        }
        if is_indented {
            value.truncate(value.trim_end_matches([' ', '\t']).len());
        }
        let blanks =
            &last_line[..last_line.len() - last_line.trim_start_matches([' ', '\t']).len()];
        let indentation = is_indented.then(|| blanks.to_owned());
        let heredoc = Heredoc { marker: marker.into(), indentation, was_unindented };
        Self { value, span, heredoc: Some(heredoc), anchors }
    }

    /// Reads the text as a template. Defaults, descriptions and variable files are not templates.
    pub(crate) fn parts(&self) -> Result<Vec<Part>, ParseError> {
        interpolation::parse(self)
    }

    /// Where a range of `value` lies in the file.
    pub(super) fn place(&self, start: usize, end: usize) -> Span {
        let place = |offset: usize| {
            let passed = self.anchors.partition_point(|&(in_value, _)| in_value <= offset);
            let anchor = self.anchors[..passed].last();
            anchor
                .map_or(self.span.start as usize, |(in_value, in_file)| in_file + offset - in_value)
        };
        Span::of(place(start)..place(end))
    }
}

/// Decodes the escape that starts `text`, and returns its length.
fn unescape(text: &str, value: &mut Vec<u8>) -> Option<usize> {
    let number = |from: usize, to: usize, radix: u32| {
        let digits = text.get(from..to).filter(|d| d.chars().all(|c| c.is_digit(radix)))?;
        u32::from_str_radix(digits, radix).ok()
    };
    let (byte, length) = match *text.as_bytes().get(1)? {
        b'a' => (7, 2),
        b'b' => (8, 2),
        b't' => (9, 2),
        b'n' => (10, 2),
        b'v' => (11, 2),
        b'f' => (12, 2),
        b'r' => (13, 2),
        byte @ (b'"' | b'\\') => (byte, 2),
        b'x' => (u8::try_from(number(2, 4, 16)?).ok()?, 4),
        b'0'..=b'7' => (u8::try_from(number(1, 4, 8)?).ok()?, 4),
        letter @ (b'u' | b'U') => {
            let length = if letter == b'u' { 6 } else { 10 };
            let character = char::from_u32(number(2, length, 16)?)?;
            value.extend(character.encode_utf8(&mut [0; 4]).bytes());
            return Some(length);
        }
        _ => return None,
    };
    value.push(byte);
    Some(length)
}
