//! Checks some modules together, and notes what the outcome depends on.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use tfhint_analyzer::{Report, Secrets};
use tfhint_config::language::Address;
use tfhint_config::usage::declared;
use tfhint_config::{FileKind, Folder, Role, Sources};
use tower_lsp_server::ls_types::Diagnostic;

use super::Workspace;
use super::loading::Reach;
use crate::protocol::uris::folder_of;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Current,
    /// Of the text as it is now, but with only some of the callers or units.
    Provisional,
    Outdated,
}

pub(crate) struct Checked {
    pub(crate) folders: HashSet<PathBuf>,
    pub(crate) report: Report,
    /// May have files of other folders too.
    pub(crate) by_file: BTreeMap<PathBuf, Vec<Diagnostic>>,
    /// The folders that were read, also through links.
    pub(crate) inputs: HashSet<PathBuf>,
    pub(crate) is_open: bool,
    /// Whether any edit in `inputs` outdates it, and not only one that changes an interface.
    pub(crate) depends_on_text: bool,
    /// Of an open module, the local values and outputs whose text sets a secret.
    pub(crate) secret_setters: HashSet<String>,
    pub(crate) state: State,
}

impl Workspace {
    /// `None` if background work was cancelled meanwhile.
    pub(crate) fn check(&self, folders: &[PathBuf], reach: Reach) -> Option<Checked> {
        let mut sources = self.load_with(folders, BTreeSet::new(), reach);
        sources.may_search_project = false;
        self.files.take_turn().ok()?;
        let (report, settings_files) = self.engine.lint(&sources);
        let by_file = self.diagnostics_by_file(&sources, &settings_files, &report);

        let files = sources.folders().iter().flat_map(|folder| &folder.files);
        let links = files.filter(|source| source.real_path != *source.file.path());
        let paths = links.map(|source| &source.real_path);
        let paths = paths.chain(sources.terragrunt().files().map(|source| source.file.path()));
        let mut inputs: HashSet<_> = paths.map(|path| folder_of(path).to_owned()).collect();
        let has_links_or_units = !inputs.is_empty();
        inputs.extend(sources.folders().iter().map(|folder| folder.path.clone()));

        let is_open = |folder: &&PathBuf| self.files.open_folders().any(|open| open == *folder);
        let open: Vec<_> = folders.iter().filter(is_open).collect();
        let open_files = open.iter().filter_map(|folder| sources.folder(folder));
        let secret_setters =
            open_files.flat_map(|it| secret_setters(it, &report.secrets)).collect();
        let is_whole = reach == Reach::Whole || folders.iter().all(|it| self.is_all_near(it));
        let folders: HashSet<_> = folders.iter().cloned().collect();
        Some(Checked {
            depends_on_text: !open.is_empty()
                || has_links_or_units
                || has_tests(&sources)
                || points_outside(&report, &folders),
            is_open: !open.is_empty(),
            state: if is_whole { State::Current } else { State::Provisional },
            folders,
            report,
            by_file,
            inputs,
            secret_setters,
        })
    }
}

/// A test can read every local value and resource of the module that it runs.
fn has_tests(sources: &Sources<'_>) -> bool {
    let mut checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
    checked.any(|folder| folder.of_kind(FileKind::Test).next().is_some())
}

/// Whether a finding names a place in another module, which any edit there may move.
fn points_outside(report: &Report, folders: &HashSet<PathBuf>) -> bool {
    let is_outside = |path: &Path| !folders.contains(folder_of(path));
    report.diagnostics.iter().any(|found| {
        is_outside(&found.location.path)
            || found.related.iter().any(|related| is_outside(&related.location.path))
    })
}

fn secret_setters(folder: &Folder, secrets: &Secrets) -> Vec<String> {
    let mut setters = Vec::new();
    for block in folder.configuration().flat_map(|source| source.file.body().blocks()) {
        let secret = block.body().attributes().filter(|it| secrets.is_in(&it.value().into()));
        let local = |name| block.is("locals").then_some(Address::Local(name));
        let addresses = secret.filter_map(|it| local(it.name().text()).or_else(|| declared(block)));
        setters.extend(addresses.map(|address| address.to_string()));
    }
    setters
}
