//! Any Terragrunt units and stacks are read, checked and planned.

#![no_main]

use tfhint_analyzer::Options;
use tfhint_fuzz::checkout::Checkout;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    Checkout::default().write("terragrunt.hcl", bytes).lint(Options::default());
}
