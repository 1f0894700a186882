//! Decides which module is checked when.
//!
//! An edited module is checked at once, with a few of its callers. When typing pauses, the rest
//! follows in the background: the open modules with all their callers, and then the modules that
//! depend on an interface that has changed.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tfhint_config::names::SYNTAX_ERROR;
use tfhint_config::{FileKind, Severity};
use tfhint_rules::SETTINGS_FILES;
use tower_lsp_server::ls_types::request::InlayHintRefreshRequest;
use tower_lsp_server::ls_types::{Diagnostic, DiagnosticSeverity, NumberOrString};

use super::Server;
use super::background::Lane;
use super::scanning::{Scan, has_sign_of_units};
use super::versions::Versions;
use crate::protocol::uris::{folder_of, real};
use crate::workspace::Workspace;
use crate::workspace::check::{Checked, State};
use crate::workspace::loading::Reach;
use crate::workspace::priority::Ticket;

/// How long typing must pause before other modules than the edited one are checked.
const PAUSE: Duration = Duration::from_millis(100);
/// How many closed modules are checked together. They share the work on the module that they call.
const BATCH: usize = 64;

#[derive(Default)]
pub(super) struct Schedule {
    /// Edited files. Each gets its diagnostics published, even if they have not changed.
    urgent: BTreeSet<PathBuf>,
    /// When to work out which other modules are affected.
    review_at: Option<Instant>,
    /// The folders whose text has changed since their calls were last noted.
    changed: BTreeSet<PathBuf>,
    pub(super) versions: Versions,
    /// The open folders whose interface has changed. The findings of their dependents are shown too.
    pub(super) reshaped: BTreeSet<PathBuf>,
    /// What is left to check in the background. `None` unless that has been worked out.
    batches: Option<VecDeque<Vec<PathBuf>>>,
    running: Option<Ticket>,
    lane: Lane,
}

impl Server {
    pub(super) fn text_changed(&mut self, path: &Path) {
        let always_counts = !is_of_module(path);
        for folder in [folder_of(path), folder_of(&real(path))] {
            self.results.outdate(|checked| {
                checked.folders.contains(folder)
                    || (always_counts || checked.depends_on_text) && checked.inputs.contains(folder)
            });
            self.schedule.changed.insert(folder.to_owned());
        }
        if SETTINGS_FILES.iter().any(|name| path.ends_with(name)) {
            self.results.outdate(|_| true);
        }
        self.schedule.urgent.insert(path.to_owned());
        self.review_after_pause();
    }

    /// Whether the next comparison of interfaces tells all that follows from a change on disk. A
    /// check that is under way may have read a text that no comparison sees.
    pub(super) fn comparison_covers(&self, path: &Path) -> bool {
        matches!(FileKind::of_path(path), Some(FileKind::Configuration { .. }))
            && matches!(self.scan, Scan::Done)
            && self.schedule.running.is_none()
            && self.schedule.batches.is_none()
            && self.schedule.versions.folders().any(|known| known == folder_of(path))
    }

    /// Drops the background work. What is still needed of it is worked out again.
    pub(super) fn review_after_pause(&mut self) {
        self.schedule.running.take().iter().for_each(Ticket::cancel);
        self.schedule.batches = None;
        self.schedule.review_at = Some(Instant::now() + PAUSE);
    }

    pub(crate) fn stop_checking(&mut self) {
        self.review_after_pause();
        self.scan_again();
        (self.schedule, self.scan, self.results) = (<_>::default(), Scan::Deferred, <_>::default());
    }

    pub(crate) fn time_to_next_step(&self) -> Option<Duration> {
        let Schedule { urgent, versions, review_at, batches, running, .. } = &self.schedule;
        let has_step = !urgent.is_empty()
            || !self.results.touched.is_empty()
            || versions.has_unread()
            || matches!(self.scan, Scan::Due)
            || batches.is_some() && running.is_none();
        let to_review = || review_at.map(|time| time.saturating_duration_since(Instant::now()));
        has_step.then_some(Duration::ZERO).or_else(to_review)
    }

    /// Does one short step, as a request may arrive meanwhile.
    pub(crate) fn step(&mut self) {
        if let Some(path) = self.schedule.urgent.pop_first() {
            if self.workspace.files.document(&path).is_some() {
                self.check_now(folder_of(&path));
            }
            match self.queue.has_waiting_change() {
                true => _ = self.schedule.urgent.insert(path),
                false => self.publish(&path, true),
            }
        } else if !self.results.touched.is_empty() {
            self.publish_some();
        } else if self.schedule.versions.has_unread() {
            self.schedule.versions.read_one();
        } else if matches!(self.scan, Scan::Due) {
            self.start_scan();
        } else if self.schedule.review_at.take().is_some() {
            self.review();
        } else if let Some(batches) = &mut self.schedule.batches {
            match batches.pop_front() {
                Some(folders) => self.check_in_background(folders),
                None => self.come_to_rest(),
            }
        }
    }

    /// Brings the results for one module up to date, as far as that can be done without waiting.
    pub(super) fn check_now(&mut self, folder: &Path) {
        if self.results.of_folder(folder).is_some_and(|checked| checked.state != State::Outdated) {
            return;
        }
        self.review_after_pause();
        let folders = [folder.to_owned()];
        let check = |workspace: &Workspace| {
            let run = std::panic::AssertUnwindSafe(|| workspace.check(&folders, Reach::Near));
            std::panic::catch_unwind(run).ok().flatten()
        };
        let mut checked = check(&self.workspace);
        // A unit that the scan has yet to find may generate what the module seems to lack.
        let has_errors = checked.as_ref().is_some_and(|it| it.report.count(Severity::Error) > 0);
        if has_errors
            && !self.workspace.index.is_scanned
            && has_sign_of_units(&self.workspace, folder)
        {
            if self.at_hand().index.is_scanned {
                checked = check(&self.workspace);
            } else if let Some(checked) = &mut checked {
                checked.by_file.values_mut().for_each(|found| found.retain(is_certain_alone));
            }
        }
        self.accept(&folders, checked);
    }

    /// After a panic there is no result, and no outdated one is left either.
    fn accept(&mut self, folders: &[PathBuf], checked: Option<Checked>) {
        let Some(mut checked) = checked else {
            return self.results.keep_only(|kept| folders.iter().all(|folder| folder != kept));
        };
        self.trace(|| match folders {
            [folder] if checked.is_open => {
                format!("Checked {}, reading {} folders.", folder.display(), checked.inputs.len())
            }
            _ => format!("Checked {} closed modules.", folders.len()),
        });
        if let [folder] = folders
            && checked.is_open
            && checked.state == State::Current
            && self.workspace.index.is_scanned
        {
            let setters = std::mem::take(&mut checked.secret_setters);
            self.workspace.secret_setters.insert(folder.clone(), setters);
        }
        self.results.insert(checked);
    }

    /// Compares the interface of each changed folder that others depend on.
    fn review(&mut self) {
        let Self { workspace, schedule, results, scan, .. } = self;
        schedule.versions.note_pause();
        for folder in &schedule.changed {
            // A module that has gained a caller may be checked against other providers.
            let called = workspace.index.update(&workspace.files, folder);
            results.outdate(|it| called.iter().any(|own| it.is_open || it.folders.contains(own)));
        }
        if !workspace.index.is_scanned {
            return self.plan();
        }
        schedule.changed.clear();
        let is_relied_on = |folder: &&Path| {
            let relies = |it: &Checked| it.state == State::Current && it.inputs.contains(*folder);
            results.all().iter().any(|checked| !checked.depends_on_text && relies(checked))
        };
        let relied_on: HashSet<_> =
            schedule.versions.folders().filter(is_relied_on).map(Path::to_owned).collect();
        let (versions, reshaped) = (schedule.versions.clone(), schedule.reshaped.clone());
        let may_gain_dependents = !matches!(scan, Scan::Done);
        let compare = move |now: &Workspace| {
            Some(versions.compare(now, |folder| {
                relied_on.contains(folder)
                    || !reshaped.contains(folder)
                        && (may_gain_dependents || !now.index.dependents(folder).is_empty())
            }))
        };
        self.in_background(compare, |server, compared| {
            if let Some((versions, changed)) = compared {
                server.schedule.versions = versions;
                changed.iter().for_each(|folder| server.interface_changed(folder));
            }
            server.plan();
        });
    }

    /// The change of a closed module counts as one of the open modules that call it.
    fn interface_changed(&mut self, folder: &Path) {
        let Self { workspace, schedule, results, .. } = self;
        results.outdate(|checked| !checked.is_open && checked.inputs.contains(folder));
        let mut open: BTreeSet<_> = workspace.files.folders_with_buffers().collect();
        let is_open = open.contains(folder);
        open.retain(|it| *it == folder || !is_open && workspace.index.callees(it).contains(folder));
        schedule.reshaped.extend(open.into_iter().map(Path::to_owned));
    }

    /// Drops the results that are no longer shown, and lists those that are missing.
    fn plan(&mut self) {
        let Self { workspace, schedule, results, .. } = self;
        let open: BTreeSet<_> = workspace.files.open_folders().collect();
        let dependents = schedule.reshaped.iter().flat_map(|it| workspace.index.dependents(it));
        let mut wanted: HashSet<_> = dependents.chain(open.iter().copied()).collect();
        results.keep_only(|folder| wanted.contains(folder));
        for checked in results.all().iter().filter(|checked| checked.state == State::Current) {
            checked.folders.iter().for_each(|folder| _ = wanted.remove(&**folder));
        }
        let open = open.into_iter().filter(|folder| wanted.remove(folder));
        let mut batches: VecDeque<_> = open.map(|folder| vec![folder.to_owned()]).collect();
        let mut closed: Vec<_> = wanted.into_iter().map(Path::to_owned).collect();
        closed.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        // Each check reads all Terragrunt units, so with many of them the batches must be few.
        let size = BATCH.max(workspace.index.units.folders.len() / 4);
        batches.extend(closed.chunks(size).map(<[_]>::to_vec));
        schedule.batches = Some(batches);
    }

    fn check_in_background(&mut self, folders: Vec<PathBuf>) {
        let own = folders.clone();
        self.in_background(
            move |workspace| workspace.check(&own, Reach::Whole),
            move |server, checked| server.accept(&folders, checked),
        );
    }

    fn in_background<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Workspace) -> Option<T> + Send + 'static,
        finish: impl FnOnce(&mut Server, Option<T>) + Send + 'static,
    ) {
        let mut lane = std::mem::take(&mut self.schedule.lane);
        self.schedule.running = Some(lane.start(self, work, |server, outcome| {
            server.schedule.running = None;
            finish(server, outcome);
        }));
        self.schedule.lane = lane;
    }

    fn come_to_rest(&mut self) {
        self.schedule.batches = None;
        let open = self.results.all().iter().filter(|checked| checked.is_open);
        let needed = open.flat_map(|checked| &checked.inputs).map(PathBuf::as_path);
        self.workspace.files.keep_trees_in(&needed.collect());
        self.refresh_pulled();
        // An edit of one file changes the types and values in others.
        if self.workspace.editor.refreshes_inlay_hints {
            self.outbox.request::<InlayHintRefreshRequest>((), drop);
        }
        if matches!(self.scan, Scan::Done) {
            self.trace(|| "All is checked.".into());
        }
    }
}

/// An edit of any other file counts as a change of the interface of its folder.
pub(super) fn is_of_module(path: &Path) -> bool {
    matches!(
        FileKind::of_path(path),
        Some(FileKind::Configuration { .. } | FileKind::Variables | FileKind::Test)
    )
}

/// Whether a finding may be shown although files of its module may be unknown.
fn is_certain_alone(found: &Diagnostic) -> bool {
    found.severity != Some(DiagnosticSeverity::ERROR)
        || matches!(&found.code, Some(NumberOrString::String(rule)) if rule == SYNTAX_ERROR)
}
