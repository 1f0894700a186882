//! Makes background work wait for the editor's messages, and give up once it is outdated.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Priority {
    is_claimed: Mutex<bool>,
    released: Condvar,
}

impl Priority {
    /// Background work stands still at its next file until `urgent` returns. So `urgent` must not
    /// wait for such work, nor panic.
    pub(crate) fn claim(&self, urgent: impl FnOnce()) {
        let set = |to| *self.is_claimed.lock().unwrap_or_else(PoisonError::into_inner) = to;
        set(true);
        urgent();
        set(false);
        self.released.notify_all();
    }
}

/// Held by one piece of background work, and by the server, which may cancel it.
#[derive(Clone)]
pub(crate) struct Ticket {
    priority: Arc<Priority>,
    is_cancelled: Arc<AtomicBool>,
}

impl Ticket {
    pub(crate) fn new(priority: &Arc<Priority>) -> Self {
        Self { priority: priority.clone(), is_cancelled: Arc::default() }
    }

    pub(crate) fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Waits until the server is idle. Fails if the work was cancelled.
    pub(crate) fn take_turn(&self) -> io::Result<()> {
        let Priority { is_claimed, released } = &*self.priority;
        let is_claimed = is_claimed.lock().unwrap_or_else(PoisonError::into_inner);
        drop(released.wait_while(is_claimed, |is_claimed| *is_claimed));
        if self.is_cancelled() { Err(io::Error::other("the work is outdated")) } else { Ok(()) }
    }
}

#[test]
fn work_that_starts_during_a_message_goes_on_only_after_it() {
    let priority = Arc::<Priority>::default();
    let (ticket, mut work) = (Ticket::new(&priority), None);
    priority.claim(|| {
        let (started, starts) = std::sync::mpsc::channel();
        let own = ticket.clone();
        work =
            Some(std::thread::spawn(move || started.send(()).is_ok() && own.take_turn().is_ok()));
        starts.recv().expect("the work starts");
        (0..100).for_each(|_| std::thread::yield_now());
        ticket.cancel();
    });
    assert_eq!(work.and_then(|work| work.join().ok()), Some(false));
    assert!(Ticket::new(&priority).take_turn().is_ok());
}
