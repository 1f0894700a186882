//! The queue of jobs, and the loop that runs them one at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

use tokio::sync::oneshot;
use tower_lsp_server::jsonrpc::{Error, Result};

use super::Server;

type Job = Box<dyn FnOnce(&mut Server) + Send>;

#[derive(Clone)]
pub(crate) struct Queue {
    /// `None` ends the loop.
    jobs: mpsc::Sender<Option<Job>>,
    waiting_changes: Arc<AtomicUsize>,
}

pub(crate) struct Jobs(mpsc::Receiver<Option<Job>>);

pub(crate) fn queue() -> (Queue, Jobs) {
    let (jobs, receiver) = mpsc::channel();
    (Queue { jobs, waiting_changes: Arc::default() }, Jobs(receiver))
}

impl Queue {
    pub(crate) fn tell(&self, job: impl FnOnce(&mut Server) + Send + 'static) {
        let _ = self.jobs.send(Some(Box::new(job)));
    }

    /// Queues a job that changes text, which makes the running check outdated.
    pub(crate) fn change(&self, job: impl FnOnce(&mut Server) + Send + 'static) {
        let waiting = self.waiting_changes.clone();
        waiting.fetch_add(1, Ordering::Relaxed);
        self.tell(move |server| {
            waiting.fetch_sub(1, Ordering::Relaxed);
            job(server);
        });
    }

    pub(crate) fn has_waiting_change(&self) -> bool {
        self.waiting_changes.load(Ordering::Relaxed) > 0
    }

    /// A request that is cancelled before its turn does not run.
    pub(crate) async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Server) -> T + Send + 'static,
    ) -> Result<T> {
        let (answer, answered) = oneshot::channel();
        self.tell(move |server| {
            if !answer.is_closed() {
                let _ = answer.send(job(server));
            }
        });
        answered.await.map_err(|_| Error::internal_error())
    }

    pub(crate) fn stop(&self) {
        let _ = self.jobs.send(None);
    }
}

impl Jobs {
    /// Modules are checked only while no job waits, so a burst of edits is checked once.
    pub(crate) fn run(self, server: &mut Server) {
        let priority = server.priority.clone();
        loop {
            let next = match server.time_to_next_step() {
                Some(wait) => self.0.recv_timeout(wait),
                None => self.0.recv().map_err(RecvTimeoutError::from),
            };
            let job = match next {
                Ok(Some(job)) => job,
                Err(RecvTimeoutError::Timeout) => Box::new(Server::step),
                Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
            };
            // The panic is on standard error, which editors keep as the server's log.
            priority.claim(|| _ = catch_unwind(AssertUnwindSafe(|| job(server))));
        }
    }
}

#[cfg(test)]
mod tests {
    use futures::FutureExt;

    use super::*;

    fn run_all(queue: &Queue, jobs: Jobs) {
        queue.stop();
        jobs.run(&mut Server::new(
            <_>::default(),
            queue.clone(),
            crate::protocol::outbox::channel().0,
        ));
    }

    #[test]
    fn a_panic_fails_one_request_only() {
        let (queue, jobs) = queue();
        let mut failing = Box::pin(queue.ask(|_| -> u8 { panic!("on purpose") }));
        let mut next = Box::pin(queue.ask(|_| 7));
        assert_eq!(((&mut failing).now_or_never(), (&mut next).now_or_never()), (None, None));
        run_all(&queue, jobs);
        assert_eq!(failing.now_or_never(), Some(Err(Error::internal_error())));
        assert_eq!(next.now_or_never(), Some(Ok(7)));
    }

    #[test]
    fn a_cancelled_request_does_not_run() {
        let (queue, jobs) = queue();
        let (ran, runs) = mpsc::channel();
        assert!(queue.ask(move |_| ran.send(())).now_or_never().is_none());
        run_all(&queue, jobs);
        assert_eq!(runs.try_recv(), Err(mpsc::TryRecvError::Disconnected));
    }
}
