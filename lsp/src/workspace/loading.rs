//! Chooses the folders that a request or a check reads.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tfhint_analyzer::read_units_in;
use tfhint_config::{FileKind, FileSystem, Sources, folders_with_variables_files};
use tower_lsp_server::ls_types::TextDocumentPositionParams;

use super::Workspace;
use super::unit_index::has_unit;
use crate::protocol::uris::{document_path, folder_of};

/// The most callers, and the most Terragrunt units, that are read while the editor waits.
const MOST_NEAR: usize = 16;

/// How much of what uses a module is read with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// A few callers and units, so that the work does not grow with the workspace.
    Near,
    Whole,
}

impl Workspace {
    /// Whether both kinds of [`Reach`] read the same for this module.
    pub(crate) fn is_all_near(&self, folder: &Path) -> bool {
        self.index.units.folders.len() <= MOST_NEAR
            && self.index.callers(folder).nth(MOST_NEAR).is_none()
    }

    /// The module in `folder`, its callers, and what all these call.
    pub(crate) fn load(&self, folder: &Path, reach: Reach) -> Sources<'_> {
        self.load_with(&[folder.to_owned()], BTreeSet::new(), reach)
    }

    pub(crate) fn load_with(
        &self,
        folders: &[PathBuf],
        mut others: BTreeSet<PathBuf>,
        reach: Reach,
    ) -> Sources<'_> {
        let (index, most) =
            (&self.index, if reach == Reach::Near { MOST_NEAR } else { usize::MAX });
        // These need not have been scanned yet.
        let own = folders.iter().chain(others.iter().take(MOST_NEAR));
        let own: BTreeSet<_> = own.filter(|it| has_unit(&self.files, it)).cloned().collect();
        let (mut units, mut has_more_callers) = (own.clone(), false);
        let has_all_units = index.is_scanned && index.units.folders.len() <= most;
        if has_all_units {
            units.extend(index.units.folders.iter().cloned());
        }
        for folder in folders {
            let mut callers = index.callers(folder);
            others.extend(callers.by_ref().take(most).map(Path::to_owned));
            has_more_callers |= callers.next().is_some();
            if !has_all_units {
                units.extend(index.units.around(folder).take(most).map(Path::to_owned));
            }
        }
        let settings = self.engine.settings(&self.files);
        let workspace = folders.first().and_then(|folder| self.root_of(folder));
        let load = |units: &BTreeSet<PathBuf>| {
            let mut sources =
                Sources::of_modules(&self.files, folders, &others, workspace, &settings);
            read_units_in(&mut sources, units, &settings);
            if has_more_callers {
                sources.note_unseen_callers();
            }
            sources
        };
        let (sources, known) = (load(&units), units.len());
        // Only reading a unit tells which others it depends on.
        let read = sources.terragrunt().units.iter().filter(|_| !has_all_units);
        let read = read.filter(|unit| unit.is_checked || own.contains(unit.home()));
        let needed = read.flat_map(|unit| &unit.dependencies);
        units.extend(needed.map(|(folder, _)| index.units.entry(folder).to_owned()));
        if units.len() > known { load(&units) } else { sources }
    }

    /// The module of a file, which for a variables file or a test may be in a folder above.
    pub(crate) fn load_to_navigate(&self, place: &TextDocumentPositionParams) -> Sources<'_> {
        let path = document_path(&place.text_document.uri);
        let (folder, top) = (folder_of(&path), self.root_of(&path));
        let is_module = |folder: &&Path| {
            let entries = self.files.list(folder).into_iter().flatten();
            let mut kinds = entries.map(|entry| FileKind::of(&entry.name));
            kinds.any(|kind| matches!(kind, Some(FileKind::Configuration { .. })))
        };
        let mut above =
            folder.ancestors().take_while(|above| top.is_some_and(|top| above.starts_with(top)));
        let home = above.find(is_module).filter(|_| !FileKind::may_be_terragrunt(&path));
        self.load_with(
            &[home.unwrap_or(folder).to_owned()],
            [folder.to_owned()].into(),
            Reach::Near,
        )
    }

    /// Every folder of the workspace. A test, a variables file or a reader of remote state can
    /// depend on a module without calling it.
    pub(crate) fn load_workspace(&self, place: &TextDocumentPositionParams) -> Sources<'_> {
        let path = document_path(&place.text_document.uri);
        let mut all: BTreeSet<_> = self.index.folders().map(Path::to_owned).collect();
        // Variables files hold secrets, so they are often in a folder that Git ignores.
        all.extend(folders_with_variables_files(self.root_of(&path).unwrap_or(folder_of(&path))));
        self.load_with(&[folder_of(&path).to_owned()], all, Reach::Whole)
    }

    /// Puts the module under check that declares the name at `place`. In whole, that loads every
    /// module and file that could refer to the name.
    pub(crate) fn load_declaring(
        &self,
        place: &TextDocumentPositionParams,
        reach: Reach,
    ) -> Sources<'_> {
        let (sources, path) =
            (self.load_to_navigate(place), document_path(&place.text_document.uri));
        let home: Option<PathBuf> = self.within(&sources, place, |view| {
            Some(view.project.module(view.mention()?.target.module).folder.path.clone())
        });
        let is_missing = |home: &PathBuf| reach == Reach::Whole || !sources.roots().contains(home);
        let Some(home) = home.filter(is_missing) else { return sources };
        let users = self.index.callers(&home).chain([&*home]).take_while(|_| reach == Reach::Whole);
        let loose = users.flat_map(|module| self.index.loose_folders(module));
        let others = loose.chain([folder_of(&path)]).map(Path::to_owned).collect();
        self.load_with(&[home], others, reach)
    }
}
