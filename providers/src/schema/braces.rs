//! Finds the end of a JSON object by its braces alone, 64 bytes at a time.

use wide::u8x16;

const WIDTH: usize = 64;

/// How far a search has come. It can go on with the bytes that follow.
#[derive(Default)]
pub(super) struct Braces {
    depth: u32,
    is_in_string: bool,
    is_escaped: bool,
}

impl Braces {
    /// How many of `bytes` the object still takes, if it ends in them. It starts with the first
    /// byte that this search was given.
    pub(super) fn end_in(&mut self, bytes: &[u8]) -> Option<usize> {
        let (blocks, tail) = bytes.as_chunks::<WIDTH>();
        for (number, block) in blocks.iter().enumerate() {
            if !self.pass_over(block)
                && let Some(length) = self.step_through(block)
            {
                return Some(number * WIDTH + length);
            }
        }
        Some(blocks.len() * WIDTH + self.step_through(tail)?)
    }

    /// Takes the whole block, unless it has an escape or may hold the end.
    fn pass_over(&mut self, block: &[u8; WIDTH]) -> bool {
        let [quotes, opening, closing, escapes] = b"\"{}\\".map(|byte| places_of(byte, block));
        // Each bit becomes the parity of the quotes up to it.
        let flipped = [1, 2, 4, 8, 16, 32].into_iter().fold(quotes, |bits, by| bits ^ (bits << by));
        let outside = if self.is_in_string { flipped } else { !flipped };
        let closed = (closing & outside).count_ones();
        if escapes != 0 || self.is_escaped {
            return false;
        }
        // In a block with many braces, the depth at its start does not tell.
        if closed >= self.depth && self.ends_among(opening & outside, closing & outside) {
            return false;
        }
        self.depth = self.depth + (opening & outside).count_ones() - closed;
        self.is_in_string = outside >> (WIDTH - 1) == 0;
        true
    }

    fn ends_among(&self, opening: u64, mut closing: u64) -> bool {
        let mut closed = 0;
        while closing != 0 {
            closed += 1;
            let before = (1 << closing.trailing_zeros()) - 1;
            if closed >= self.depth + (opening & before).count_ones() {
                return true;
            }
            closing &= closing - 1;
        }
        false
    }

    fn step_through(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, byte) in bytes.iter().enumerate() {
            match byte {
                _ if self.is_escaped => self.is_escaped = false,
                b'\\' => self.is_escaped = true,
                b'"' => self.is_in_string ^= true,
                _ if self.is_in_string => {}
                b'{' => self.depth += 1,
                b'}' if self.depth <= 1 => return Some(at + 1),
                b'}' => self.depth -= 1,
                _ => {}
            }
        }
        None
    }
}

/// A bit for each byte of the block.
fn places_of(byte: u8, block: &[u8; WIDTH]) -> u64 {
    block.as_chunks().0.iter().rev().fold(0, |bits, &chunk| {
        bits << 16 | u64::from(u8x16::from(chunk).simd_eq(u8x16::splat(byte)).to_bitmask())
    })
}

#[test]
fn braces_quotes_and_backslashes_in_strings_end_no_object() {
    let pieces = ["{", "}", "\"", "\\", "é", ""];
    for number in 0..pieces.len().pow(4) {
        let piece = |place| pieces[number / pieces.len().pow(place) % pieces.len()];
        let text: String = (0..4).map(piece).collect();
        // The padding moves the text across the end of a block.
        let (padding, nested) = ("-".repeat(number % 70), vec![serde_json::json!({"b": {}}); 20]);
        let object = serde_json::json!({ padding + &text: { "a": [text, nested] } }).to_string();
        let longer = format!("{object}{}", "}".repeat(WIDTH));
        assert_eq!(Braces::default().end_in(longer.as_bytes()), Some(object.len()));

        let (mut braces, cut) = (Braces::default(), number % object.len());
        assert_eq!(braces.end_in(&longer.as_bytes()[..cut]), None);
        assert_eq!(braces.end_in(&longer.as_bytes()[cut..]), Some(object.len() - cut));
    }
}
