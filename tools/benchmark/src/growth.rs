//! How time and memory grow when one thing is ten times as large.

use std::path::Path;

use miette::Result;

use crate::generate::{self, Files};
use crate::process::{Job, side_by_side};

const LINT: &str = "lint --no-cache";
/// Does all the work of `--fix`, and leaves the files for the next run.
const FIX: &str = "lint --no-cache --diff --unsafe-fixes";
const UPGRADE: &str = "upgrade --no-cache --check";

/// What grows, from which size, and the arguments of tfhint.
type Case = (&'static str, usize, fn(usize) -> Files, &'static str);

/// The sizes are large enough that starting the process hides nothing.
const CASES: [Case; 16] = [
    ("modules", 200, generate::tree, LINT),
    ("files in a module", 1000, generate::files, LINT),
    ("resources in a module", 2000, generate::resources, LINT),
    ("lines in one file", 20_000, generate::long_file, LINT),
    ("findings in a file", 2000, generate::findings, LINT),
    ("findings in a file, as JSON", 2000, generate::findings, "lint --no-cache --format json"),
    ("fixes in a file", 2000, generate::findings, FIX),
    ("ignore comments in a file", 2000, generate::ignore_comments, LINT),
    ("calls of one module", 2000, generate::calls, LINT),
    ("inputs of one call", 2000, generate::inputs, LINT),
    ("entries of a depends_on list", 2000, generate::depends_on, LINT),
    ("fixes in a depends_on list", 2000, generate::depends_on, FIX),
    ("links in a chain of locals", 2000, generate::chain, LINT),
    ("instances in a plan", 5000, generate::instances, "plan --no-cache --format json"),
    ("modules to upgrade", 200, generate::legacy_tree, UPGRADE),
    ("variables to upgrade", 2000, generate::legacy_variables, UPGRADE),
];

pub(crate) fn measure(tfhint: &Path, scratch: &Path, runs: u8) -> Result<()> {
    for (number, (what, size, files, arguments)) in CASES.into_iter().enumerate() {
        let job = |size| {
            let folder =
                generate::write(&scratch.join(format!("growth-{number}-{size}")), files(size));
            folder.map(|folder| Job::new(tfhint, arguments, &folder))
        };
        let [small, large] = side_by_side([&job(size)?, &job(10 * size)?], runs)?;
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        println!(
            "{size} {what}: {small}; ten times as many: {time:.1} times the time, {memory:.1} times the memory"
        );
    }
    Ok(())
}
