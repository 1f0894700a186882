//! `tfhint schema sync` for one module. Nothing else in the server starts a program or downloads.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, mpsc};

use tfhint_analyzer::Project;
use tfhint_providers::{Cache, Environment, Need};
use tfhint_remote::{Event, Fetcher};
use tower_lsp_server::ls_types::request::WorkDoneProgressCreate;
use tower_lsp_server::ls_types::*;

use crate::protocol::outbox::Outbox;
use crate::protocol::uris::folder_of;
use crate::server::Server;

/// Held while schemas are loaded, so that a second click downloads nothing twice.
static LOADING: Mutex<()> = Mutex::new(());

struct Task {
    cache: Cache,
    /// The checkouts. The schema of a provider binary found in one is used for that checkout only.
    trees: Vec<PathBuf>,
    /// Includes the providers that callers need, since their lock files hold checksums.
    all_needs: Vec<Need>,
    wanted: Vec<Need>,
}

impl Server {
    pub(super) fn load_schemas(&mut self, path: &Path) -> Result<(), String> {
        let cache =
            self.workspace.engine.config.cache.clone().ok_or(
                "Schemas cannot be loaded, because the server runs without a cache folder.",
            )?;
        self.scanned();
        let sources = self.workspace.load(folder_of(path));
        let all_needs =
            Project::new(&sources, &self.workspace.engine.options.schemas).needs().map_err(
                |bad| format!("Cannot use the lock file {}: {}.", bad.path.display(), bad.error),
            )?;
        let missing = self.workspace.engine.lint(&sources).0.unchecked;
        let is_missing = |need: &&Need| missing.providers().any(|name| name == need.name());
        let wanted = all_needs.iter().filter(is_missing).cloned().collect();
        let roots = self.workspace.roots.iter().map(|root| root.real.clone());
        let trees = roots.chain([folder_of(path).to_owned()]).collect();
        let task = Task { cache, trees, all_needs, wanted };

        let (outbox, queue, is_shown) =
            (self.outbox.clone(), self.queue.clone(), self.workspace.editor.shows_progress);
        std::thread::spawn(move || {
            let _alone = LOADING.lock();
            let progress = Progress::begin(&outbox, is_shown);
            let failures = task.run(&progress);
            queue.tell(Server::look_at_disk);
            progress.send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            if !failures.is_empty() {
                outbox.show(MessageType::ERROR, failures.join("\n"));
            }
        });
        Ok(())
    }
}

impl Task {
    /// Returns the failures.
    fn run(&self, progress: &Progress<'_>) -> Vec<String> {
        let (environment, report) =
            (Environment::of_process(), |event: Event<'_>| progress.hear(&event));
        let fetcher = match Fetcher::new(&environment, &self.trees, &self.all_needs, &report) {
            Ok(fetcher) => fetcher,
            Err(error) => return vec![error.to_string()],
        };
        let outcomes = fetcher.sync(&self.cache, &self.wanted, false);
        let mut failures: Vec<_> = std::iter::zip(&self.wanted, outcomes)
            .filter_map(|(need, outcome)| Some(format!("{}: {}", need.describe(), outcome.err()?)))
            .collect();
        failures.dedup();
        failures
    }
}

struct Progress<'o> {
    outbox: &'o Outbox,
    /// `None` if the editor cannot show progress.
    token: Option<ProgressToken>,
    percentage: AtomicU32,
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
        let progress = Self { outbox, token, percentage: AtomicU32::new(u32::MAX) };
        let (title, percentage) = ("Loading provider schemas".into(), Some(0));
        progress.send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
            title,
            percentage,
            ..<_>::default()
        }));
        progress
    }

    fn hear(&self, event: &Event<'_>) {
        match *event {
            Event::Downloading { key, done, total } => {
                let share = total.and_then(|total| done.saturating_mul(100).checked_div(total));
                let share = share.unwrap_or(0).min(100) as u32;
                if self.percentage.swap(share, Ordering::Relaxed) != share {
                    self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
                        message: Some(key.to_string()),
                        percentage: Some(share),
                        cancellable: None,
                    }));
                }
            }
            Event::RunningFromCheckout(program) => self.outbox.show(
                MessageType::INFO,
                format!("Running {}, a program from the checkout.", program.display()),
            ),
            Event::NoConfiguration(_) | Event::Skipped(..) | Event::Rebuilding(..) => {}
        }
    }

    fn send(&self, step: WorkDoneProgress) {
        if let Some(token) = self.token.clone() {
            let value = ProgressParamsValue::WorkDone(step);
            self.outbox.notify::<notification::Progress>(ProgressParams { token, value });
        }
    }
}
