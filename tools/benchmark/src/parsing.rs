//! The parser beside hcl-edit, on one thread, with the files already in memory.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use miette::{Result, ensure};
use tfhint_syntax::File;
use walkdir::WalkDir;

use crate::median;

pub(crate) fn measure(tree: &Path, runs: u8) -> Result<()> {
    let paths = WalkDir::new(tree).into_iter().flatten().map(walkdir::DirEntry::into_path);
    let native = paths.filter(|path| path.extension().is_some_and(|ending| ending == "tf"));
    let mut texts: Vec<_> = native.filter_map(|path| std::fs::read_to_string(path).ok()).collect();
    // hcl-edit stops at an error, which would flatter it.
    texts.retain(|text| hcl_edit::parser::parse_body(text).is_ok());
    ensure!(!texts.is_empty(), "no .tf file parses below {}", tree.display());

    let megabytes = texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
    let rate = |parse: &dyn Fn(&str)| {
        let start = Instant::now();
        texts.iter().for_each(|text| parse(text));
        megabytes / start.elapsed().as_secs_f64()
    };
    let ours = |text: &str| drop(black_box(File::parse("", text)));
    let theirs = |text: &str| drop(black_box(hcl_edit::parser::parse_body(text)));
    let pairs: Vec<_> = (0..runs).map(|_| [rate(&ours), rate(&theirs)]).collect();
    let [ours, theirs] = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side])));
    println!(
        "parse {megabytes:.1} MB: {ours:.0} MB/s; hcl-edit: {theirs:.0} MB/s; {:.2} times as fast",
        ours / theirs
    );
    Ok(())
}
