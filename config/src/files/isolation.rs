//! Keeps a bug that one module triggers from ending the run.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The folders whose work panicked, each with the message.
#[derive(Default)]
pub struct Failures(Mutex<Vec<(PathBuf, String)>>);

impl Failures {
    /// `None` if `work` panicked. What modules share is immutable or set once, so it stays sound.
    pub fn isolate<T>(&self, folder: &Path, work: impl FnOnce() -> T) -> Option<T> {
        let record = |panic: Box<dyn std::any::Any + Send>| {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| panic.downcast_ref::<&str>().copied());
            let failure = (folder.to_owned(), text.unwrap_or("no message").to_owned());
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(failure);
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(record).ok()
    }

    pub fn sorted(&self) -> Vec<(PathBuf, String)> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.sort();
        all
    }
}
