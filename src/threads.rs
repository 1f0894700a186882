//! The threads that share the work of a run.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tfhint_config::STACK_BYTES;

/// Makes the current thread one of the pool.
pub(crate) fn start() -> Result<ThreadPool, ThreadPoolBuildError> {
    let builder = ThreadPoolBuilder::new().stack_size(STACK_BYTES).use_current_thread();
    #[cfg(target_os = "linux")]
    let builder = {
        let starter = rustix::thread::sched_getcpu();
        builder.start_handler(move |_| _ = leave(starter))
    };
    let pool = builder.build()?;
    // A thread that was put on this processor has to run before it can leave.
    std::thread::yield_now();
    Ok(pool)
}

/// Moves the current thread off `processor`, once. In a virtual machine, Linux may leave a new
/// thread beside its parent for 20 ms, which is longer than a validation takes.
#[cfg(target_os = "linux")]
fn leave(processor: usize) -> rustix::io::Result<()> {
    use rustix::thread::{sched_getaffinity, sched_getcpu, sched_setaffinity};
    if sched_getcpu() != processor {
        return Ok(());
    }
    let allowed = sched_getaffinity(None)?;
    let mut others = allowed;
    others.unset(processor);
    sched_setaffinity(None, &others)?;
    sched_setaffinity(None, &allowed)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    /// The programs that a thread starts inherit the processors that it may use.
    #[test]
    fn a_thread_keeps_the_processors_that_it_was_given() {
        let given = || sched_getaffinity(None).expect("a thread may read its own set");
        let mut only_one = CpuSet::new();
        only_one.set(sched_getcpu());
        for set in [given(), only_one] {
            sched_setaffinity(None, &set).expect("a thread may narrow its own set");
            _ = super::leave(sched_getcpu());
            assert_eq!(given(), set);
        }
    }
}
