//! `tfhint sync` and `lint` beside `terraform get` in each of many root modules.

use std::path::{Path, PathBuf};

use miette::{IntoDiagnostic, Result};

use crate::median;
use crate::process::Job;

const ROOTS: usize = 50;

/// Each root calls all of `sources`. Every run starts without anything downloaded.
pub(crate) fn measure(
    tfhint: &Path,
    terraform: &Path,
    sources: &[String],
    scratch: &Path,
    runs: u8,
) -> Result<()> {
    let call = |(number, source)| format!("module \"m{number}\" {{\n  source = \"{source}\"\n}}\n");
    let calls: String = sources.iter().enumerate().map(call).collect();
    let roots = || (0..ROOTS).map(|number| PathBuf::from(format!("root{number}")));
    let (mut times, mut sizes) = (Vec::new(), [0, 0]);
    for _ in 0..runs {
        let run = tempfile::tempdir_in(scratch).into_diagnostic()?;
        let tree = run.path().join("tree");
        for root in roots().map(|root| tree.join(root)) {
            let write = |()| std::fs::write(root.join("main.tf"), &calls);
            std::fs::create_dir_all(&root).and_then(write).into_diagnostic()?;
        }
        let cache = run.path().join("cache");
        let job = |arguments| Job::new(tfhint, arguments, &tree).with_cache(&cache);
        let ours =
            job("sync --only modules").succeeding().run()?.seconds + job("lint").run()?.seconds;
        let get =
            |root| Ok(Job::new(terraform, "get", &tree.join(root)).succeeding().run()?.seconds);
        times.push([ours, roots().map(get).sum::<Result<f64>>()?]);
        sizes = [
            bytes_below(&cache),
            roots().map(|root| bytes_below(&tree.join(root).join(".terraform"))).sum(),
        ];
    }
    let [ours, theirs] = [0, 1].map(|side| median(times.iter().map(|pair| pair[side])));
    let [our_size, their_size] = sizes.map(|bytes| bytes as f64 / f64::from(1 << 20));
    println!(
        "sync and lint of {ROOTS} roots: {ours:.2} s, {our_size:.1} MiB on disk; terraform get: \
         {theirs:.2} s, {their_size:.1} MiB; {:.1} times as fast, {:.4} times the disk",
        theirs / ours,
        our_size / their_size
    );
    Ok(())
}

fn bytes_below(folder: &Path) -> u64 {
    let size = |entry: std::fs::DirEntry| match entry.metadata() {
        Ok(found) if found.is_dir() => bytes_below(&entry.path()),
        found => found.map_or(0, |found| found.len()),
    };
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(size).sum()
}
