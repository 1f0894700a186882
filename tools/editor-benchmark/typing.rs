//! From an edit to its diagnostics.

use std::time::{Duration, Instant};

use crate::memory::peak;
use crate::session::{Server, Session, Work};
use crate::timing::{Outcome, percentile, since};

const EDITS: usize = 5000;
/// After this many edits the typist pauses, and background work runs.
const BURST: usize = 100;
const PAUSE: Duration = Duration::from_millis(400);
/// Typed and deleted again, a character at a time. Most of the texts on the way do not parse.
const TYPED: &str = "typed = length(var.name) > 0 ? \"${path.module}-a\" : null";

pub(crate) fn measure(tfhint: &Server, work: &Work) -> Outcome {
    let line = 1 + work.line("locals {")?;
    let (mut session, mut times) = (Session::open(tfhint, work, "off"), Vec::new());
    session.change(line, 0..0, "\n");
    session.diagnostics();
    for number in 0..EDITS {
        if number % BURST == 0 {
            std::thread::sleep(PAUSE);
        }
        let (step, start) = (number % (2 * TYPED.len()), Instant::now());
        match TYPED.get(step..=step) {
            Some(character) => session.change(line, step..step, character),
            None => session.change(line, 2 * TYPED.len() - step - 1..2 * TYPED.len() - step, ""),
        }
        session.diagnostics();
        times.push(since(start));
    }
    println!("edit to diagnostics, median          {:8.1} ms", percentile(&times, 50));
    println!("edit to diagnostics, 95th percentile {:8.1} ms", percentile(&times, 95));
    if let Some(peak) = peak(session.connection.server.id()) {
        println!("peak memory over {EDITS} edits          {peak:8.1} MiB");
    }
    Ok(())
}
