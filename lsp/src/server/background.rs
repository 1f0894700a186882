//! Runs work on other threads, on a copy of the workspace.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rayon::{ThreadPool, ThreadPoolBuilder};
use tfhint_config::STACK_BYTES;

use super::Server;
use crate::workspace::Workspace;
use crate::workspace::priority::Ticket;

const MOST_THREADS: usize = 4;

/// Starts its threads when it is first used.
#[derive(Default)]
pub(super) struct Lane(Option<ThreadPool>);

impl Lane {
    /// `finish` runs on the worker, unless the work was cancelled. It gets `None` after a panic.
    pub(super) fn start<T: Send + 'static>(
        &mut self,
        server: &Server,
        work: impl FnOnce(&Workspace) -> Option<T> + Send + 'static,
        finish: impl FnOnce(&mut Server, Option<T>) + Send + 'static,
    ) -> Ticket {
        let ticket = Ticket::new(&server.priority);
        let (mut workspace, queue, own) =
            (server.workspace.clone(), server.queue.clone(), ticket.clone());
        workspace.files.ticket = Some(ticket.clone());
        let job = move || {
            let run = || own.take_turn().ok().and_then(|()| work(&workspace));
            let outcome = catch_unwind(AssertUnwindSafe(run)).ok().flatten();
            queue.tell(move |server| match own.is_cancelled() {
                true => server.trace(|| "Dropped outdated work.".into()),
                false => finish(server, outcome),
            });
        };
        // One core is left to the editor's requests.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let pool = ThreadPoolBuilder::new().num_threads((cores - 1).clamp(1, MOST_THREADS));
        self.0 = self.0.take().or_else(|| pool.stack_size(STACK_BYTES).build().ok());
        match &self.0 {
            Some(pool) => pool.spawn(job),
            None => rayon::spawn(job),
        }
        ticket
    }
}
