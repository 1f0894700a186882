//! `tfhint sync` for one module. Nothing else in the server starts a program or downloads.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};

use tfhint_analyzer::Project;
use tfhint_config::{STACK_BYTES, Sources};
use tfhint_providers::{Cache, Environment, ModuleCache, Need};
use tfhint_remote::{Event, Fetcher, ModuleFetcher, ModuleOptions};
use tower_lsp_server::ls_types::request::WorkDoneProgressCreate;
use tower_lsp_server::ls_types::*;

use crate::protocol::outbox::Outbox;
use crate::protocol::uris::folder_of;
use crate::server::Server;
use crate::workspace::Workspace;
use crate::workspace::loading::Reach;

/// Held during a sync, so that a second click downloads nothing twice.
static SYNCING: Mutex<()> = Mutex::new(());

/// A copy of what the server knows, so that it goes on answering meanwhile.
struct Task {
    workspace: Workspace,
    folder: PathBuf,
    /// The checkouts. The schema of a provider binary found in one is used for that checkout only.
    trees: Vec<PathBuf>,
}

impl Server {
    pub(super) fn sync(&mut self, path: &Path) -> Result<(), String> {
        let config = self.workspace.engine.config.clone();
        let (schemas, modules) = (config.cache.clone().zip(config.modules.cache.clone()))
            .ok_or("Nothing can be downloaded, because the server runs without a cache folder.")?;
        self.look_at_disk();
        self.scanned();
        let folder = folder_of(path).to_owned();
        let roots = self.workspace.roots.iter().map(|root| root.real.clone());
        let trees = roots.chain([folder.clone()]).collect();
        let task = Task { workspace: self.workspace.clone(), folder, trees };

        let (outbox, queue, is_shown) =
            (self.outbox.clone(), self.queue.clone(), self.workspace.editor.shows_progress);
        // A pool of its own, so that the editor's requests never wait for a download.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES);
        // Without a handler, a panic would end the server.
        let pool = pool.panic_handler(drop).build();
        pool.map_err(|error| format!("Cannot start the download: {error}."))?.spawn(move || {
            let _alone = SYNCING.lock();
            let progress = Progress::begin(&outbox, is_shown);
            let mut failures = task.get_modules(&modules, &progress);
            failures.extend(task.get_schemas(&schemas, &progress));
            failures.dedup();
            queue.tell(Server::check_all_again);
            progress.send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            if !failures.is_empty() {
                outbox.show(MessageType::ERROR, failures.join("\n"));
            }
        });
        Ok(())
    }
}

impl Task {
    /// The lock files of the callers hold checksums for the module's providers too.
    fn load(&self) -> Sources<'_> {
        self.workspace.load(&self.folder, Reach::Whole)
    }

    /// Returns the failures.
    fn get_modules(&self, cache: &ModuleCache, progress: &Progress<'_>) -> Vec<String> {
        let environment = Environment::of_process();
        let fetcher = match ModuleFetcher::new(&environment, cache, ModuleOptions::default()) {
            Ok(fetcher) => fetcher,
            Err(error) => return vec![error.to_string()],
        };
        let wanted = || Ok::<_, Infallible>(self.load().wanted().requests());
        let Ok(outcomes) = fetcher.sync(wanted, &|request, ended, total| {
            progress.report(request, ended as u64, Some(total as u64));
        });
        let failure =
            |(request, outcome): (_, Result<_, _>)| Some(format!("{request}: {}", outcome.err()?));
        outcomes.into_iter().filter_map(failure).collect()
    }

    /// Returns the failures.
    fn get_schemas(&self, cache: &Cache, progress: &Progress<'_>) -> Vec<String> {
        let (sources, schemas) = (self.load(), &self.workspace.engine.options.schemas);
        let all_needs = Project::new(&sources, schemas).needs();
        let missing = self.workspace.engine.lint(&sources).0.unchecked;
        let is_missing = |need: &&Need| missing.providers().any(|name| name == need.name());
        let wanted: Vec<_> = all_needs.iter().filter(is_missing).cloned().collect();
        let (environment, report) =
            (Environment::of_process(), |event: Event<'_>| progress.hear(&event));
        let fetcher = match Fetcher::new(&environment, &self.trees, &all_needs, &report) {
            Ok(fetcher) => fetcher,
            Err(error) => return vec![error.to_string()],
        };
        let outcomes = fetcher.sync(cache, &wanted, false);
        std::iter::zip(&wanted, outcomes)
            .filter_map(|(need, outcome)| Some(format!("{}: {}", need.describe(), outcome.err()?)))
            .collect()
    }
}

struct Progress<'o> {
    outbox: &'o Outbox,
    /// `None` if the editor cannot show progress.
    token: Option<ProgressToken>,
    /// The last that was sent for each subject. Several downloads run at once.
    percentages: Mutex<BTreeMap<String, u32>>,
}

impl<'o> Progress<'o> {
    fn begin(outbox: &'o Outbox, is_shown: bool) -> Self {
        static NUMBER: AtomicU32 = AtomicU32::new(0);
        let token =
            ProgressToken::String(format!("schemas {}", NUMBER.fetch_add(1, Ordering::Relaxed)));
        let create = |token: &ProgressToken| {
            let (answer, answered) = mpsc::channel();
            let params = WorkDoneProgressCreateParams { token: token.clone() };
            outbox.request::<WorkDoneProgressCreate>(params, move |agreed| _ = answer.send(agreed));
            answered.recv() == Ok(true)
        };
        let token = is_shown.then_some(token).filter(create);
        let progress = Self { outbox, token, percentages: Mutex::default() };
        let (title, percentage) = ("Getting modules and provider schemas".into(), Some(0));
        progress.send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
            title,
            percentage,
            ..<_>::default()
        }));
        progress
    }

    fn hear(&self, event: &Event<'_>) {
        match *event {
            Event::Downloading { key, done, total } => self.report(key, done, total),
            Event::Probing { key, done, total } => {
                self.report(key, done as u64, Some(total as u64))
            }
            Event::LimitsMissing(key, reason) => self
                .outbox
                .show(MessageType::WARNING, format!("Some limits of {key} are missing: {reason}.")),
            Event::RunningFromCheckout(program) => self.outbox.show(
                MessageType::INFO,
                format!("Running {}, a program from the checkout.", program.display()),
            ),
            Event::NoConfiguration(_) | Event::Skipped(..) | Event::Rebuilding(..) => {}
        }
    }

    fn report(&self, subject: &dyn Display, done: u64, total: Option<u64>) {
        let share = total.and_then(|total| done.saturating_mul(100).checked_div(total));
        let share = share.unwrap_or(0).min(100) as u32;
        let mut sent = self.percentages.lock().unwrap_or_else(PoisonError::into_inner);
        if sent.insert(subject.to_string(), share) != Some(share) {
            self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
                message: Some(subject.to_string()),
                percentage: Some(share),
                cancellable: None,
            }));
        }
    }

    fn send(&self, step: WorkDoneProgress) {
        if let Some(token) = self.token.clone() {
            let value = ProgressParamsValue::WorkDone(step);
            self.outbox.notify::<notification::Progress>(ProgressParams { token, value });
        }
    }
}
