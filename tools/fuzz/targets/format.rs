//! Formatted text parses, and laying it out again changes nothing.

#![no_main]

use tfhint_syntax::{File, format, lay_out};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let file = File::parse("", bytes);
    let Some(formatted) = format(&file) else { return };
    let formatted = File::parse("", formatted);
    assert_eq!(formatted.errors(), []);
    assert_eq!(lay_out(&formatted).as_deref(), Some(formatted.bytes()));
}
