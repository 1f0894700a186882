//! Checks that refuse a rename which could miss a use of the name, or change an unrelated one.

use std::collections::BTreeSet;

use tfhint_config::language::Address;
use tfhint_config::usage::{Recipients, Usage};
use tfhint_config::{FileKind, Module, ModuleId, SourceFile, is_automatic, mentions, unescaped};

use super::{Rename, Verdict, line};

impl<'a> Rename<'_, 'a> {
    pub(super) fn check_files(&self) -> Verdict {
        let (project, name) = (self.project, self.old.name());
        let folder = &self.module.folder.path;
        if project.sources().is_downloaded(folder)
            || folder.components().any(|part| part.as_os_str() == ".terraform")
        {
            return Err(format!(
                "`{}` belongs to a module that was downloaded. Rename it in that \
                 module's own repository.",
                self.old
            ));
        }
        if let Some(shared) = self.mentions.iter().find(|it| project.is_shared(it.file)) {
            return Err(format!(
                "{} is linked into several modules, so the rename would change the other modules \
                 too.",
                line(shared.file, shared.name)
            ));
        }
        let mut places = self.mentions.iter();
        if let Some(escaped) = places.find(|it| unescaped(it.file.slice(it.name)) != name) {
            return Err(format!(
                "{} writes an address that has `{name}` with escape sequences. Write it without \
                 them first.",
                line(escaped.file, escaped.name)
            ));
        }
        let users = self.users();
        for folder in users.iter().map(|&id| project.module(id).folder) {
            let has_unread_setter = self.is_variable() && folder.unread_setters().next().is_some();
            if folder.has_unread_configuration() || has_unread_setter {
                return Err(format!(
                    "A file in {} cannot be read, and it may use `{name}`.",
                    folder.path.display()
                ));
            }
        }
        let own = users.iter().map(|&id| project.module(id));
        let own = own.flat_map(|it| it.folder.files.iter().chain(project.test_files(it)));
        for source in own.chain(self.variables_files()) {
            let file = &source.file;
            if !file.errors().is_empty() && mentions(file.text(), name) {
                return Err(format!(
                    "Fix the syntax error in {} first. The file may use `{name}`.",
                    file.path().display()
                ));
            }
        }
        self.check_shared_names()?;
        self.check_unknown_callers()
    }

    /// The module, and all those from which a chain of calls leads to it.
    pub(super) fn users(&self) -> BTreeSet<ModuleId> {
        let (mut found, mut pending) = (BTreeSet::from([self.module.id]), vec![self.module]);
        while let Some(module) = pending.pop().filter(|_| !matches!(self.old, Address::Local(_))) {
            let callers = self.project.callers(module).map(|(caller, _)| caller);
            pending.extend(callers.filter(|caller| found.insert(caller.id)));
        }
        found
    }

    fn is_variable(&self) -> bool {
        matches!(self.old, Address::Variable(_))
    }

    /// When a variable is renamed, every loaded variables file.
    fn variables_files(&self) -> impl Iterator<Item = &'a SourceFile> {
        let files = self.project.sources().files();
        files.filter(|source| self.is_variable() && source.kind == FileKind::Variables)
    }

    /// One line of a test or a variables file can serve several modules.
    fn check_shared_names(&self) -> Verdict {
        let project = self.project;
        for in_file in self.mentions.chunk_by(|a, b| a.file.path() == b.file.path()) {
            let source = project.sources().source(in_file[0].file.path());
            let is_open =
                |it: &&SourceFile| matches!(it.kind, FileKind::Test | FileKind::Variables);
            for other in source.filter(is_open).into_iter().flat_map(|it| project.mentions_in(it)) {
                let module = project.module(other.target.module);
                if module.id == self.module.id || !in_file.iter().any(|it| it.name == other.name) {
                    continue;
                }
                let mut names = [self.old, self.new].into_iter();
                if let Some(address) = names.find(|&address| module.find(address).is_some()) {
                    return Err(format!(
                        "{} may also be meant for the module in {}, which declares `{address}` too.",
                        line(other.file, other.name),
                        module.folder.path.display()
                    ));
                }
            }
        }
        Ok(())
    }

    /// A call with a computed `source` may be a call of this module.
    fn check_unknown_callers(&self) -> Verdict {
        if !matches!(self.old, Address::Variable(_) | Address::Output(_)) {
            return Ok(());
        }
        for caller in self.project.modules() {
            for call in caller.all("module") {
                let source = call.content.value("source");
                let Some(source) = source.filter(|it| it.unwrapped().as_string().is_none()) else {
                    continue;
                };
                let mut reads = caller.references_to(call.id).flat_map(|it| it.static_steps());
                let is_named = match self.old {
                    Address::Variable(name) => call.input(name).is_some(),
                    old => reads.any(|(step, _)| step.name() == Some(old.name())),
                };
                if is_named {
                    return Err(format!(
                        "{} computes the source of a module call that uses `{}`, so tfhint cannot \
                         tell whether it calls this module.",
                        line(source.file(), source.span()),
                        self.old.name()
                    ));
                }
            }
        }
        Ok(())
    }

    /// Refuses if the new address is already written somewhere, as that would then refer to the
    /// renamed object.
    pub(super) fn check_new_name_is_free(&self) -> Verdict {
        let mut uses = self.mentions_of_new.iter();
        match uses.find(|it| matches!(it.usage, Usage::Use | Usage::Declaration)) {
            Some(taken) => Err(self.already_named(line(taken.file, taken.name))),
            None => Ok(()),
        }
    }

    fn already_named(&self, place: String) -> String {
        format!(
            "{place} already names `{}`, which would then refer to the renamed {}. Remove that \
             use first, or choose another name.",
            self.new,
            self.old.noun()
        )
    }

    pub(super) fn check_variables_files(&self) -> Verdict {
        let is_ours = |module: &Module<'a>| module.id == self.module.id;
        for file in self.variables_files().map(|source| &*source.file) {
            if let Some(stale) = file.body().attribute(self.new.name()) {
                let declares =
                    |module: &Module<'a>| is_ours(module) || module.find(self.new).is_some();
                if Recipients::of(self.project, file).among(declares).into_iter().any(is_ours) {
                    return Err(self.already_named(line(file, stale.span())));
                }
            }
            let Some(setting) = self.mentions.iter().find(|it| it.file.path() == file.path())
            else {
                continue;
            };
            let is_loaded =
                is_automatic(file.path()) && file.path().parent() == Some(&self.module.folder.path);
            let (known, unknown): (Vec<_>, Vec<_>) = file.body().attributes().partition(|found| {
                self.module.find(Address::Variable(found.name().text())).is_some()
            });
            let is_for_backend = file
                .path()
                .file_name()
                .is_some_and(|name| name.to_string_lossy().contains("backend"));
            if !is_loaded && (known.len() < unknown.len() || is_for_backend) {
                return Err(format!(
                    "{} sets `{}`, but the file may be meant for a backend or another module, so \
                     tfhint cannot tell whether to change it.",
                    line(file, setting.name),
                    self.old.name()
                ));
            }
        }
        Ok(())
    }
}
