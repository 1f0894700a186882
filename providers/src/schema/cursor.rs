//! Walks the outer levels of a JSON text as it is read, and passes over the objects inside. Parsing
//! them took a third of the time of a validation, and few are ever needed.

use std::io::Read;

use crc32fast::Hasher;
use serde::de::{DeserializeOwned, Error as _, IgnoredAny};
use serde_json::{Deserializer, Error, Result};

use super::braces::Braces;
use super::index::Extent;

/// The least that is read at once.
const STEP: usize = 64 << 10;

pub(super) struct Cursor<'r> {
    input: &'r mut dyn Read,
    /// The part of the input that is at hand.
    window: Vec<u8>,
    /// How many bytes of the input lie before the window.
    dropped: usize,
    /// How many bytes of the window have been taken.
    taken: usize,
}

impl<'r> Cursor<'r> {
    /// Runs `read`, which must take all of `input` but a byte-order mark.
    pub(super) fn over<T>(
        input: &'r mut dyn Read,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut cursor = Self { input, window: Vec::new(), dropped: 0, taken: 0 };
        cursor.eat("\u{feff}")?;
        let result = read(&mut cursor)?;
        if cursor.peek(1)?.is_empty() { Ok(result) } else { Err(expected("the end")) }
    }

    /// Calls `read` with each name of an object, to take the value. Null has no members.
    pub(super) fn members(
        &mut self,
        mut read: impl FnMut(&mut Self, String) -> Result<()>,
    ) -> Result<()> {
        if self.eat("null")? {
            return Ok(());
        }
        self.expect("{")?;
        if self.eat("}")? {
            return Ok(());
        }
        loop {
            let name = self.value()?;
            self.expect(":")?;
            read(self, name)?;
            if !self.eat(",")? {
                return self.expect("}");
            }
        }
    }

    pub(super) fn value<T: DeserializeOwned>(&mut self) -> Result<T> {
        let (value, length) = self.parse()?;
        self.taken += length;
        Ok(value)
    }

    /// Where the next value lies. If that is an object, it may hold mistakes.
    pub(super) fn extent(&mut self) -> Result<Extent> {
        let is_object = self.peek(1)?.starts_with(b"{");
        let (start, mut checksum) = (self.dropped + self.taken, Hasher::new());
        if is_object {
            self.pass_over_object(&mut checksum)?;
        } else {
            let length = self.parse::<IgnoredAny>()?.1;
            self.take_text(length, &mut checksum)?;
        }
        let end = u32::try_from(self.dropped + self.taken).map_err(Error::custom)?;
        Ok(Extent {
            start: start as u32,
            length: end - start as u32,
            checksum: checksum.finalize(),
        })
    }

    pub(super) fn eat(&mut self, token: &str) -> Result<bool> {
        let is_next = self.peek(token.len())?.starts_with(token.as_bytes());
        self.taken += if is_next { token.len() } else { 0 };
        Ok(is_next)
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token)? { Ok(()) } else { Err(expected(&format!("`{token}`"))) }
    }

    /// The next value and its length, without taking it.
    fn parse<T: DeserializeOwned>(&mut self) -> Result<(T, usize)> {
        loop {
            let mut values = Deserializer::from_slice(self.rest()).into_iter();
            let (value, length) = (values.next(), values.byte_offset());
            let may_go_on = match &value {
                Some(Err(error)) => error.is_eof(),
                _ => length == self.rest().len(),
            };
            if !may_go_on || !self.read_more()? {
                return Ok((value.unwrap_or_else(|| Err(expected("a value")))?, length));
            }
        }
    }

    /// One object may be larger than all others together, so the window does not hold it whole.
    fn pass_over_object(&mut self, checksum: &mut Hasher) -> Result<()> {
        let (mut braces, mut seen) = (Braces::default(), 0);
        loop {
            if let Some(length) = braces.end_in(&self.rest()[seen..]) {
                return self.take_text(seen + length, checksum);
            }
            // The last character may go on in the bytes to come.
            let is_start = |byte: &u8| !matches!(byte, 0x80..=0xBF);
            self.take_text(self.rest().iter().rposition(is_start).unwrap_or(0), checksum)?;
            seen = self.rest().len();
            if !self.read_more()? {
                return Err(expected("`}`"));
            }
        }
    }

    fn take_text(&mut self, length: usize, checksum: &mut Hasher) -> Result<()> {
        let text = &self.rest()[..length];
        if !text.is_ascii() {
            std::str::from_utf8(text).map_err(Error::custom)?;
        }
        checksum.update(text);
        self.taken += length;
        Ok(())
    }

    /// Passes over white space. What follows has this length at least, unless the input ends.
    fn peek(&mut self, length: usize) -> Result<&[u8]> {
        loop {
            self.taken = self.window.len() - self.rest().trim_ascii_start().len();
            if self.rest().len() >= length || !self.read_more()? {
                return Ok(self.rest());
            }
        }
    }

    fn rest(&self) -> &[u8] {
        &self.window[self.taken..]
    }

    /// Returns false at the end of the input.
    fn read_more(&mut self) -> Result<bool> {
        self.window.drain(..self.taken);
        self.dropped += std::mem::take(&mut self.taken);
        let (kept, wanted) = (self.window.len(), STEP.max(self.window.len()));
        self.window.resize(kept + wanted, 0);
        let read = self.input.read(&mut self.window[kept..]).map_err(Error::io)?;
        self.window.truncate(kept + read);
        Ok(read > 0)
    }
}

fn expected(what: &str) -> Error {
    Error::custom(format!("expected {what}"))
}

#[test]
fn reads_the_same_wherever_the_input_is_cut() {
    let text = r#" {"número": 12345, "empty": null, "inner": {"é": "}\"{"}, "list": [1, {}]} "#;
    for cut in 1..text.len() {
        let (first, second) = text.as_bytes().split_at(cut);
        let mut found = Vec::new();
        let mut member = |cursor: &mut Cursor<'_>, name| {
            let Extent { start, length, checksum } = cursor.extent()?;
            let json = &text[start as usize..][..length as usize];
            assert_eq!(checksum, crc32fast::hash(json.as_bytes()));
            found.push(format!("{name}={json}"));
            Ok(())
        };
        Cursor::over(&mut first.chain(second), |cursor| cursor.members(&mut member)).unwrap();
        assert_eq!(found, ["número=12345", "empty=null", r#"inner={"é": "}\"{"}"#, "list=[1, {}]"]);
    }
}
