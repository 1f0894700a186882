//! Unified diffs of bytes, which need not be UTF-8.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::Path;

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use tfhint_analyzer::Secrets;

use super::escape::{harmless, printable};

const CONTEXT: u32 = 3;

/// Writes the diffs of files, with stars for the secrets on either side.
pub(crate) struct Patch<'s> {
    /// The prefix of each file name in the diff's header, for the old and the new side.
    pub(crate) sides: [&'static str; 2],
    pub(crate) secrets: [&'s Secrets; 2],
}

impl Patch<'_> {
    pub(crate) fn write(
        &self,
        out: &mut dyn Write,
        path: &Path,
        name: &str,
        contents: [&[u8]; 2],
    ) -> io::Result<()> {
        let mut masked = [0, 1].map(|side| self.secrets[side].masked_bytes(path, contents[side]));
        if masked[0] != contents[0] {
            masked[1] = masked_comments(contents[0], &masked[0], &masked[1]).into();
        }
        let shown = hunks(contents, [&masked[0], &masked[1]])?;
        if masked != contents && shown != hunks(contents, contents)? {
            super::note(&format!(
                "note: the diff of {name} shows stars for a sensitive value, so it does not apply as a patch"
            ));
        }
        write_hunks(out, self.sides, name, &shown)
    }
}

/// `new`, with stars for the secrets of `old` in the comments that it adds. An upgrade may comment
/// out an argument that sets one.
fn masked_comments(old: &[u8], masked_old: &[u8], new: &[u8]) -> Vec<u8> {
    let pairs: Vec<_> = old.iter().zip(masked_old).collect();
    let runs = pairs.split(|(plain, masked)| plain == masked).filter(|run| !run.is_empty());
    let secrets: Vec<Vec<u8>> =
        runs.map(|run| run.iter().map(|(plain, _)| **plain).collect()).collect();
    let mut masked = new.to_vec();
    for line in masked.split_mut(|byte| *byte == b'\n') {
        let is_old =
            |line: &[u8]| old.split(|byte| *byte == b'\n').any(|own| own.trim_ascii() == line);
        if !line.trim_ascii().starts_with(b"#") || is_old(line.trim_ascii()) {
            continue;
        }
        for secret in
            secrets.iter().map(|secret| secret.trim_ascii()).filter(|secret| !secret.is_empty())
        {
            for start in 0..line.len() {
                if line[start..].starts_with(secret) {
                    line[start..start + secret.len()].fill(b'*');
                }
            }
        }
    }
    masked
}

fn write_hunks(out: &mut dyn Write, sides: [&str; 2], name: &str, hunks: &[u8]) -> io::Result<()> {
    if hunks.is_empty() {
        return Ok(());
    }
    let name = printable(name);
    writeln!(out, "--- {}/{name}\n+++ {}/{name}", sides[0], sides[1])?;
    // Control characters are escaped only for a terminal, as a piped diff must still apply.
    if io::stdout().is_terminal() {
        return out.write_all(harmless(&String::from_utf8_lossy(hunks)).as_bytes());
    }
    out.write_all(hunks)
}

/// Compares `old` and `new`, but prints the matching lines of `shown`, their masked copies.
fn hunks([old, new]: [&[u8]; 2], shown: [&[u8]; 2]) -> io::Result<Vec<u8>> {
    let shown = shown.map(|side| side.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let input = InternedInput::new(old, new);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    let changes: Vec<Hunk> = diff.hunks().collect();
    let mut out = Vec::new();
    for group in changes.chunk_by(|a, b| b.before.start - a.before.end <= 2 * CONTEXT) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (above, below) = (
            first.before.start.min(CONTEXT),
            (input.before.len() as u32 - last.before.end).min(CONTEXT),
        );
        let before = first.before.start - above..last.before.end + below;
        writeln!(
            out,
            "@@ -{} +{} @@",
            extent(&before),
            extent(&(first.after.start - above..last.after.end + below))
        )?;
        let mut lines = |sign: u8, range: Range<u32>| {
            let side = shown[usize::from(sign == b'+')].iter();
            for &line in side.skip(range.start as usize).take(range.len()) {
                let ending: &[u8] =
                    if line.ends_with(b"\n") { b"" } else { b"\n\\ No newline at end of file\n" };
                out.extend([&[sign], line, ending].concat());
            }
        };
        let mut done = before.start;
        for change in group {
            lines(b' ', done..change.before.start);
            lines(b'-', change.before.clone());
            lines(b'+', change.after.clone());
            done = change.before.end;
        }
        lines(b' ', done..before.end);
    }
    Ok(out)
}

fn extent(lines: &Range<u32>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => (lines.start + 1).to_string(),
        count => format!("{},{count}", lines.start + 1),
    }
}

#[test]
fn distant_changes_get_hunks_of_their_own() {
    let diff = |old: &str, new: &str| {
        let sides = [old, new].map(str::as_bytes);
        String::from_utf8(hunks(sides, sides).unwrap()).unwrap()
    };
    assert_eq!(
        diff("a\n1\n2\n3\n4\n5\n6\n7\nb", "1\n2\n3\n4\n5\n6\n7\nc\n"),
        "@@ -1,4 +1,3 @@\n-a\n 1\n 2\n 3\n@@ -6,4 +5,4 @@\n 5\n 6\n 7\n-b\n\\ No newline at end of file\n+c\n"
    );
    assert_eq!(diff("", "a\n"), "@@ -0,0 +1 @@\n+a\n");
}
