//! Seeded properties of fixing.

use std::path::PathBuf;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tfhint_analyzer::Options;
use tfhint_config::{Applicability, Disk, Extent, Sources};
use tfhint_rules::{Selection, Settings};
use tfhint_syntax::{File, lay_out};

use crate::workspace::Workspace;

const PRELUDE: &str = "locals {\n  n = 2\n  k = \"a\"\n  m = { a = 1, b = 2 }\n  rows = [{ cells = [1, 2] }, { cells = [3, 4] }]\n}\n";

/// Numeric expressions full of fixable spellings.
fn expression() -> impl Strategy<Value = String> {
    let leaves = [
        "local.n",
        "3",
        "local.rows.0.cells.1",
        "local.rows.*.cells[1][0]",
        "local.rows.*.cells.0[1]",
        "(\"4\" * 1)",
        "(1 - \"-2\")",
    ];
    prop::sample::select(leaves.map(String::from).to_vec()).prop_recursive(4, 24, 2, |inner| {
        let forms = vec![
            "\"${A}\"",
            "\"${\nA\n}\"",
            "\"${ /* c */ A # d\n}\"",
            "A + B",
            "A - B",
            "A * B",
            "-A",
            "(A)",
            "\"${A}\"-1",
            "(A > B ? A : B)",
            "\"${A > 1 ? B : 0}\"",
            "lookup({ a = A, b = B }, local.k)",
            "lookup(true ? { a = A } : local.m, \"a\")",
            "lookup( # c\n{ a = A }, # d\n\"${local.k}\",\n)",
            "{ \"${local.k}\" = A }.a",
            "[A, B].1 ",
            "[for x in\"${[A]}\": x][0]",
        ];
        (prop::sample::select(forms), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

/// The text after all safe fixes.
fn fixed(text: &str) -> String {
    let workspace = Workspace::main(text);
    let paths: [PathBuf; 1] = [workspace.path("")];
    let mut sources = Sources::load(&Disk, &paths, Extent::Tree, None).expect("the folder is read");
    let outcome = tfhint_rules::fix(
        &mut sources,
        &Options::default(),
        &Settings::fixed(Selection::default()),
        Applicability::Safe,
    );
    let changed = outcome.changes.into_values().next();
    changed.map_or(text.to_owned(), |change| String::from_utf8(change.content).expect("UTF-8"))
}

fn result(text: &str) -> String {
    let run = Workspace::main(text).run_with_input("console", "local.result");
    assert_eq!(run.status, 0, "{text}{}", run.stderr);
    run.stdout
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn fixing_settles_and_keeps_the_value_the_comments_and_the_layout(value in expression()) {
        let file = File::parse("", format!("{PRELUDE}locals {{\n  result = {value}\n}}\n"));
        let text = String::from_utf8(lay_out(&file).expect("it parses")).expect("UTF-8");
        let once = fixed(&text);
        prop_assert_eq!(&fixed(&once), &once);
        prop_assert_eq!(result(&once), result(&text));
        prop_assert_eq!(once.matches(['#', '/']).count(), text.matches(['#', '/']).count());
        prop_assert_eq!(lay_out(&File::parse("", &*once)), Some(once.clone().into_bytes()));
        prop_assert!(!once.contains("lookup") && !once.contains("\"${"), "{}", once);
    }
}
