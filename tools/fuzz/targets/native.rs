//! Any bytes parse, as a file, an expression and a template.

#![no_main]

use tfhint_fuzz::check_tree;
use tfhint_syntax::File;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let file = File::parse("", bytes);
    check_tree(&file, bytes);
    if let Ok(text) = std::str::from_utf8(bytes) {
        let shared = File::parse_shared("".as_ref(), text.into());
        check_tree(&shared, bytes);
        assert_eq!((shared.tokens(), shared.errors()), (file.tokens(), file.errors()));
    }
    check_tree(&File::parse_expression("", bytes), bytes);
    check_tree(&File::parse_template("", bytes), bytes);
}
