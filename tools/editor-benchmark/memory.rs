//! The peak memory of a process and its descendants, on Linux.

use std::fs;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(5);
/// A server that has used no processor time for this long has finished indexing.
const REST: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(120);

/// In MiB, over the whole life of the process so far.
pub(crate) fn peak(process: u32) -> Option<f64> {
    mebibytes(process, "VmHWM:")
}

/// The most that the tree holds at once, until it comes to rest. Also returns whether it did.
pub(crate) fn peak_until_rest(process: u32) -> Option<(f64, bool)> {
    let (start, mut most) = (Instant::now(), 0_f64);
    let (mut last_active, mut last_ticks) = (start, 0);
    while last_active.elapsed() < REST && start.elapsed() < PATIENCE {
        let all = tree(process);
        most = most.max(all.iter().filter_map(|&id| mebibytes(id, "VmRSS:")).sum());
        let used = all.iter().filter_map(|&id| ticks(id)).sum();
        if used != last_ticks {
            (last_active, last_ticks) = (Instant::now(), used);
        }
        std::thread::sleep(INTERVAL);
    }
    Some((most.max(peak(process)?), last_active.elapsed() >= REST))
}

fn tree(process: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let children = lists.collect::<Vec<_>>().join(" ");
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    children.flat_map(tree).chain([process]).collect()
}

fn mebibytes(process: u32, field: &str) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(size.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}

/// The processor time in user and in kernel mode.
fn ticks(process: u32) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.skip(11).take(2).map(|field| field.parse::<u64>().ok()).sum()
}
