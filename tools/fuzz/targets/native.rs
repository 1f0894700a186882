//! Any bytes parse, as a file, an expression and a template.

#![no_main]

use tfhint_fuzz::check_tree;
use tfhint_syntax::File;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    check_tree(&File::parse("", bytes), bytes);
    check_tree(&File::parse_expression("", bytes), bytes);
    check_tree(&File::parse_template("", bytes), bytes);
}
