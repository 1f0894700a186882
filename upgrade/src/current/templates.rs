//! Template files, which are read but never rewritten.

use tfhint_analyzer::Project;
use tfhint_config::Module;
use tfhint_config::language::Address;
use tfhint_config::obsolete::removed_functions;
use tfhint_syntax::{Call, Expr, ExprKind, File, TemplatePart};

use super::edits::Edits;

/// Marks each call of `templatefile` whose template calls `list()` or `map()`.
pub(crate) fn check_templates<'a>(project: &Project<'a>, module: &Module<'a>, edits: &mut Edits) {
    let nodes = module.folder.configuration().flat_map(|source| source.file.root().subtree());
    for call in nodes.filter_map(Call::cast) {
        let Some([path, _]) = call.arguments_if_named("templatefile") else { continue };
        for template in templates_at(project, module, path) {
            if removed_functions::calls_in(template.root()).next().is_some() {
                let message = format!(
                    "The template `{}` calls `list` or `map`, which Terraform 0.15 removed. Write \
                     `tolist([a, b])` or `tomap({{ key = value }})` there.",
                    template.path().display()
                );
                edits.todo(call, &message);
            }
        }
    }
}

/// The templates that `path` may name, each under its file name. Only that name may be computed.
pub(super) fn templates_at<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    path: Expr<'a>,
) -> Vec<File> {
    let disk = project.sources().disk();
    let pattern = pattern(module, path, 0);
    let (folder, name) = pattern.rsplit_once('/').unwrap_or((".", &pattern));
    let folder = module.folder.path.join(folder);
    let mut names = vec![name.to_owned()];
    if let (Some((start, _)), Some((_, end))) = (name.split_once('*'), name.rsplit_once('*')) {
        let entries = disk.list(&folder).unwrap_or_default().into_iter();
        let fits = |name: &String| name.starts_with(start) && name.ends_with(end);
        let is_configuration = |name: &String| tfhint_config::FileKind::of(name).is_some();
        names =
            entries.map(|entry| entry.name).filter(|n| fits(n) && !is_configuration(n)).collect();
        names.sort();
    }
    let read = |name: String| {
        let real = disk.real_path(&folder.join(&name)).ok()?;
        let bytes = project.sources().is_in_project(&real).then(|| disk.read(&real).ok())??;
        Some(File::parse_template(name, bytes))
    };
    names.into_iter().filter_map(read).collect()
}

/// Whether `path` names one file that is known without evaluating anything.
pub(super) fn is_fixed<'a>(module: &Module<'a>, path: Expr<'a>) -> bool {
    !pattern(module, path, 0).contains('*')
}

/// The path from the module's folder, with `*` for what is computed.
fn pattern<'a>(module: &Module<'a>, path: Expr<'a>, depth: usize) -> String {
    const MAX_DEPTH: usize = 4;
    let path = path.unwrapped();
    let local =
        module.target(path).filter(|found| matches!(found.address, Some(Address::Local(_))));
    if let Some(local) = local.and_then(|local| local.local()).filter(|_| depth < MAX_DEPTH) {
        return pattern(module, local.value(), depth + 1);
    }
    match path.kind() {
        ExprKind::String(text) => text.into(),
        ExprKind::Template(template) => {
            let parts = template.parts().map(|part| match part {
                TemplatePart::Text { text, .. } => text.to_owned(),
                TemplatePart::Interpolation { value, .. } => pattern(module, value, depth),
                _ => "*".into(),
            });
            parts.collect()
        }
        _ if matches!(path.source(), "path.module" | "path.root") => ".".into(),
        _ => "*".into(),
    }
}
