use tfhint_config::Declaration;
use tfhint_syntax::TextEdit;

use crate::context::Context;
use crate::module_source::{ModuleSource, Origin};

/// A module from a Git tag or branch, fetched with all its history.
pub(crate) fn check<'a>(call: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let Some(source) = ModuleSource::of(call).filter(|source| source.origin == Origin::Git) else {
        return;
    };
    let depth = source.parameter("depth");
    if depth == Some("1") || source.parameter("ref").is_none_or(|name| !is_plain_name(name)) {
        return;
    }
    if depth.is_some() {
        cx.report(
            source.written,
            format!("`{}` is cloned with more Git history than Terraform needs", call.describe()),
        )
        .detail("Write `depth=1`, which fetches only the named revision.");
        return;
    }
    let (written, start) = (source.written, source.written.span().start);
    let edits = written
        .source()
        .find('?')
        .map(|mark| vec![TextEdit::insert(start + mark as u32 + 1, "depth=1&")]);
    cx.report(written, format!("`{}` is cloned with its whole Git history", call.describe()))
        .detail(
            "Add `depth=1` to the source, so that `terraform init` fetches only the revision in \
             `ref`.",
        )
        .unsafe_fix("Add `depth=1`", edits);
}

/// A shallow clone takes only the name of a branch or a tag: no commit, and no path such as `tags/v1`.
fn is_plain_name(revision: &str) -> bool {
    let may_be_commit = (4..=64).contains(&revision.len())
        && revision.chars().all(|c| matches!(c, '0'..='9' | 'a'..='f'));
    !may_be_commit
        && !["refs/", "tags/", "heads/", "origin/"].iter().any(|path| revision.starts_with(path))
}
