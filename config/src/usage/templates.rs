//! The templates that a module renders with `templatefile` or `templatestring`.

use std::path::Path;

use tfhint_syntax::{Expr, ExprKind, TemplatePart};

use crate::module::reference::Subject;
use crate::module::{Module, mentions};
use crate::tree::ModuleTree;

/// How many local values and interpolations are followed to find one path.
const MAX_STEPS: usize = 64;

#[derive(Default)]
pub(super) struct Templates {
    pub(super) texts: Vec<String>,
    /// Whether there may be others: a path is computed, or one template renders another.
    pub(super) has_unknown: bool,
}

impl Templates {
    pub(super) fn of<'a>(tree: &ModuleTree<'a>, module: &Module<'a>) -> Self {
        let mut templates = Self::default();
        let calls = ["templatefile", "templatestring"].map(|name| module.written_calls_of(name));
        for call in calls.concat() {
            let mut resolver = Resolver { tree, module, steps_left: MAX_STEPS };
            let first = call.arguments().next();
            let text = match call.function() {
                "templatefile" => first.and_then(|path| resolver.content(path)),
                _ => first.and_then(|template| resolver.text(template)),
            };
            templates.has_unknown |= text.as_ref().is_none_or(|text| {
                mentions(text, "templatefile") || mentions(text, "templatestring")
            });
            templates.texts.extend(text.filter(|text| !templates.texts.contains(text)));
        }
        templates
    }
}

/// Works out a string from literals, local values, `path.module` and `file`. Unlike the evaluator,
/// it also serves modules that are not under check.
struct Resolver<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    module: &'p Module<'a>,
    steps_left: usize,
}

impl<'a> Resolver<'_, 'a> {
    fn text(&mut self, expr: Expr<'a>) -> Option<String> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let expr = expr.unwrapped();
        if let Some(reference) = self.module.reference(expr) {
            return match reference.subject {
                Subject::PathModule => Some(self.module.folder.path.to_str()?.to_owned()),
                Subject::PathRoot | Subject::PathCwd => Some(".".to_owned()),
                _ => self.text(self.module[reference.target?].local()?.value()),
            };
        }
        match expr.kind() {
            ExprKind::String(text) => Some(text.to_owned()),
            ExprKind::Call(call) => self.content(call.arguments_if_named::<1>("file")?[0]),
            ExprKind::Template(template) => {
                let part = |part| match part {
                    TemplatePart::Text { text, .. } => Some(text.to_owned()),
                    TemplatePart::Interpolation { value, .. } => self.text(value),
                    _ => None,
                };
                template.parts().map(part).collect()
            }
            _ => None,
        }
    }

    /// The content of the file at `path`. A file outside the project is never read.
    fn content(&mut self, path: Expr<'a>) -> Option<String> {
        let (name, sources) = (self.text(path)?, self.tree.sources());
        let path = match Path::new(&name).is_absolute() {
            true => name.into(),
            false => self.tree.locate(self.module, &name)?,
        };
        let real =
            sources.disk().real_path(&path).ok().filter(|real| sources.is_in_project(real))?;
        String::from_utf8(sources.disk().read(&real).ok()?).ok()
    }
}
