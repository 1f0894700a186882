use tfhint_syntax::File;

use crate::context::Context;

/// A module without `main.tf`, `variables.tf` and `outputs.tf`, or with its interface elsewhere.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let files = || module.folder.configuration().map(|source| &*source.file);
    // JSON files are usually generated, so their layout is not the author's choice.
    if files().all(File::is_json) {
        return;
    }
    let mut missing = Vec::new();
    for (stem, keyword) in
        [("main", None), ("variables", Some("variable")), ("outputs", Some("output"))]
    {
        let mut strays = keyword.into_iter().flat_map(|keyword| module.all(keyword)).peekable();
        if strays.peek().is_none() && !files().any(|file| has_stem(file, stem)) {
            missing.push(format!("`{stem}.tf`"));
        }
        for stray in strays
            .filter(|found| !found.block.file().is_json() && !has_stem(found.block.file(), stem))
        {
            cx.report(stray.block, format!("`{}` is not in `{stem}.tf`", stray.describe())).detail(
                format!(
                    "Move the block to `{stem}.tf`, where the standard module structure puts it."
                ),
            );
        }
    }
    // A file that was not read may be the one that seems to be missing.
    let is_certain = !missing.is_empty() && module.is_complete();
    if let Some(at) = cx.start_of_module(&["main.tf"]).filter(|_| is_certain) {
        cx.report(at, format!("The module has no {}", missing.join(" and no ")))
            .detail("The standard module structure has these files even when they are empty.");
    }
}

fn has_stem(file: &File, stem: &str) -> bool {
    file.path().file_stem().is_some_and(|own| own == stem)
}
