//! How time and memory grow when one thing is ten times as large.

mod modules;
mod providers;

use std::path::{Path, PathBuf};

use miette::{IntoDiagnostic, Result};

use crate::generate::{self, Files, policies, terragrunt, test_files};
use crate::process::{Job, Turns};

const LINT: &str = "lint --no-cache";
/// Does all the work of `--fix`, and leaves the files for the next run.
const FIX: &str = "lint --no-cache --diff --unsafe-fixes";
const UPGRADE: &str = "upgrade --no-cache --check";

/// What grows, from which size, and the arguments of tfhint.
type Case = (&'static str, usize, fn(usize) -> Files, &'static str);

/// The sizes are large enough that starting the process hides nothing.
const CASES: [Case; 27] = [
    ("modules", 200, generate::tree, LINT),
    ("files in a module", 1000, generate::files, LINT),
    ("resources in a module", 2000, generate::resources, LINT),
    ("lines in one file", 10_000, generate::long_file, LINT),
    ("lines in a file that is also read as 0.11", 3000, generate::ambiguous_file, LINT),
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
    ("Terragrunt units", 200, terragrunt::units, LINT),
    ("units in a chain of dependencies", 200, terragrunt::chain, LINT),
    ("dependencies of one unit", 200, terragrunt::dependencies, LINT),
    ("inputs of one unit", 1000, terragrunt::inputs, LINT),
    ("units in a stack", 200, terragrunt::stack, LINT),
    ("test files", 500, test_files::files, LINT),
    ("runs in a test file", 1000, test_files::runs, LINT),
    ("overrides and assertions in a test file", 1000, test_files::coverage, LINT),
    ("policies", 200, policies::policies, LINT),
    ("resources that break a policy", 1000, policies::resources, LINT),
];

/// What grows, from which size, and what prepares the work.
type CaseWithCache = (&'static str, usize, fn(&Place<'_>, usize) -> Result<Job>);

const CASES_WITH_CACHE: [CaseWithCache; 9] = [
    ("resources that a recipe rewrites", 500, providers::rewritten_resources),
    ("types in a recipe", 500, providers::recipe_entries),
    ("files in a tar archive", 1000, modules::tar_entries),
    ("files in a zip archive", 1000, modules::zip_entries),
    ("archives in a sync", 50, modules::archives),
    ("packages read from the cache", 100, modules::cached_packages),
    ("modules read from one cached package", 100, modules::cached_subfolders),
    ("types read from a cached schema and its limits", 1000, providers::used_types),
    ("types in that schema, of which 500 are read", 1000, providers::cached_types),
];

/// The folders of one case at one size.
struct Place<'a> {
    tfhint: &'a Path,
    folder: PathBuf,
}

impl Place<'_> {
    fn project(&self) -> PathBuf {
        self.folder.join("project")
    }

    fn cache(&self) -> PathBuf {
        self.folder.join("cache")
    }

    fn served(&self) -> PathBuf {
        self.folder.join("served")
    }

    fn write(&self, files: Files) -> Result<()> {
        generate::write(&self.project(), files).map(drop)
    }

    fn job(&self, arguments: &str) -> Job {
        Job::new(self.tfhint, arguments, &self.project()).with_cache(&self.cache())
    }
}

/// Measures the cases whose name contains `filter`.
pub(crate) fn measure(tfhint: &Path, filter: &str, turns: Turns) -> Result<()> {
    for (what, size, files, arguments) in CASES.into_iter().filter(|it| it.0.contains(filter)) {
        let prepare =
            |place: &Place<'_>, size| place.write(files(size)).map(|()| place.job(arguments));
        compare_sizes(tfhint, what, size, prepare, turns)?;
    }
    let mut with_cache = CASES_WITH_CACHE.into_iter().filter(|it| it.0.contains(filter));
    with_cache
        .try_for_each(|(what, size, prepare)| compare_sizes(tfhint, what, size, prepare, turns))
}

/// Compares processor time, which other programs on the machine disturb the least.
fn compare_sizes(
    tfhint: &Path,
    what: &str,
    size: usize,
    prepare: impl Fn(&Place<'_>, usize) -> Result<Job>,
    turns: Turns,
) -> Result<()> {
    let scratch = tempfile::tempdir().into_diagnostic()?;
    let job = |size: usize| {
        prepare(&Place { tfhint, folder: scratch.path().join(size.to_string()) }, size)
    };
    let [small, large] = turns.side_by_side([&job(size)?, &job(10 * size)?])?;
    println!(
        "{size} {what}: {:.3} s of processor time, {:.0} MiB; ten times as many: {:.1} times the time, {:.1} times the memory",
        small.processor_seconds,
        small.mebibytes,
        large.processor_seconds / small.processor_seconds,
        large.mebibytes / small.mebibytes
    );
    Ok(())
}
