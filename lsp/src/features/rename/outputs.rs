//! Finds indirect reads of a module's output, such as through local values and loops.

use tfhint_config::language::{Address, Mode};
use tfhint_config::usage::Escape;
use tfhint_syntax::{Expr, ExprKind, File, Span};

use super::{Rename, Verdict, line};

impl<'a> Rename<'_, 'a> {
    pub(super) fn indirect_reads(&self) -> Result<Vec<(&'a File, Span)>, String> {
        if !matches!(self.old, Address::Output(_)) {
            return Ok(Vec::new());
        }
        let reads = |name| {
            self.project.reads_of_output(self.module, name).map_err(|at| self.explain(at, name))
        };
        let found = reads(self.old.name())?;
        if let Some((read, name)) = reads(self.new.name())?.first() {
            return Err(format!(
                "{} already reads an output `{}` from this module. Remove that first, or choose \
                 another name.",
                line(read.file(), *name),
                self.new.name()
            ));
        }
        if let Some((read, name)) = found.iter().find(|it| self.project.is_shared(it.0.file())) {
            return Err(format!(
                "{} is linked into several modules, so the rename would change the other modules \
                 too.",
                line(read.file(), *name)
            ));
        }
        self.check_dormant_files()?;
        self.check_remote_state()?;
        Ok(found.into_iter().map(|(read, name)| (read.file(), name)).collect())
    }

    fn explain(&self, escape: Escape<'a>, name: &str) -> String {
        let place = |expr: Expr<'a>| line(expr.file(), expr.span());
        match escape {
            Escape::Whole(at) => format!(
                "{} uses all the outputs of the module as one value, and the rename would change \
                 that value. First change that line to read each output by name.",
                place(at)
            ),
            Escape::MaybeRead(at) => format!(
                "{} reads `{name}` from a value that may be this module's outputs or something \
                 else, so tfhint cannot tell whether to change it.",
                place(at)
            ),
            Escape::Typed(at) => format!(
                "{} has `{name}` in the type of a variable that is given all the outputs of the \
                 module. Pass the outputs one by one first.",
                place(at)
            ),
        }
    }

    /// Refuses if a test, or a file that only the other of Terraform and OpenTofu loads, may read
    /// the output. Values are not traced through those files.
    fn check_dormant_files(&self) -> Verdict {
        for module in self.users().into_iter().map(|id| self.project.module(id)) {
            let hidden = module.folder.files.iter().filter(|source| source.is_hidden);
            for source in hidden.chain(self.project.test_files(module)) {
                let known = self.project.mentions_in(source);
                let is_known = |read: Expr<'a>| {
                    let last = read.subtree().filter(|node| *node != *read).last();
                    known.iter().any(|it| last.is_some_and(|last| last.span().contains(it.name)))
                };
                let mut reads = reads_of(&source.file, self.old.name());
                if let Some(read) = reads.find(|&read| may_hold_outputs(read) && !is_known(read)) {
                    return Err(self.explain(Escape::MaybeRead(read), self.old.name()));
                }
            }
        }
        Ok(())
    }

    /// A state has the new name only after the next apply, so such a read cannot be renamed now.
    fn check_remote_state(&self) -> Verdict {
        if self.project.callers(self.module).next().is_some() {
            return Ok(());
        }
        let advice = "Add an output with the new name, apply it, and then change the readers.";
        let others = self.project.modules().iter().filter(|module| module.id != self.module.id);
        for module in others {
            let states = module.declarations().iter().flat_map(|found| {
                remote_outputs(found.address).iter().map(move |&attribute| (found, attribute))
            });
            for (state, attribute) in states {
                for name in [self.old.name(), self.new.name()] {
                    let reads = self.project.reads_of_remote_output(module, state, attribute, name);
                    let (at, what) = match reads.map(|reads| reads.first().map(|read| read.0)) {
                        Ok(None) => continue,
                        Ok(Some(at)) | Err(Escape::MaybeRead(at) | Escape::Typed(at)) => {
                            (at, format!("reads `{name}` from"))
                        }
                        Err(Escape::Whole(at)) => (at, "uses all the outputs of".to_owned()),
                    };
                    return Err(format!(
                        "{} {what} a remote state, which may be this module's. {advice}",
                        line(at.file(), at.span())
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The attributes in which a data source has the outputs of another root module.
fn remote_outputs(address: Option<Address<'_>>) -> &'static [&'static str] {
    match address {
        Some(Address::Resource { mode: Mode::Data, kind, .. }) => match kind {
            "terraform_remote_state" => &["outputs"],
            "tfe_outputs" => &["values", "nonsensitive_values"],
            _ => &[],
        },
        _ => &[],
    }
}

/// Each `x.name` and `x["name"]` in the file.
fn reads_of<'a>(file: &'a File, name: &str) -> impl Iterator<Item = Expr<'a>> {
    file.root().subtree().filter_map(Expr::cast).filter(move |expr| match expr.kind() {
        ExprKind::GetAttribute { name: own, .. } => own.text() == name,
        ExprKind::Index { key, .. } => key.as_string() == Some(name),
        _ => false,
    })
}

fn base_of(step: Expr<'_>) -> Option<Expr<'_>> {
    match step.kind() {
        ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } => Some(base),
        _ => None,
    }
}

/// An attribute of a resource or a data source is never a module's output.
fn may_hold_outputs(read: Expr<'_>) -> bool {
    let root = std::iter::successors(Some(read), |step| base_of(*step)).last().unwrap_or(read);
    root.for_binding().is_some()
        || root
            .as_variable()
            .is_none_or(|name| matches!(name, "module" | "local" | "output" | "run"))
}
