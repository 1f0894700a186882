//! From the start of a server to its first diagnostics, and its memory.

use crate::memory::peak_until_rest;
use crate::session::{Server, Session, Work};
use crate::timing::{Outcome, percentile, since};

const STARTS: usize = 9;
const MEMORY_RUNS: usize = 3;
/// Both servers report a reference to it, and only after they have read the whole module.
const UNDECLARED: &str = "undeclared_in_benchmark";

#[derive(Default)]
struct Samples {
    first: Vec<f64>,
    mistake: Vec<f64>,
    memory: Vec<f64>,
}

pub(crate) fn measure(tfhint: &Server, peer: Option<&Server>, work: &Work) -> Outcome {
    let text = format!("{}\noutput \"benchmark\" {{\n  value = var.{UNDECLARED}\n}}\n", work.text);
    let work = Work { text, ..work.clone() };
    let servers = std::iter::once(tfhint).chain(peer);
    let mut all: Vec<_> = servers.map(|server| (server, Samples::default())).collect();
    // They take turns, so that a busy moment hits both.
    for _ in 0..STARTS {
        for (server, samples) in &mut all {
            let mut session = Session::open(server, &work, "off");
            let mut found = session.diagnostics();
            samples.first.push(since(session.started));
            while !found.to_string().contains(UNDECLARED) {
                found = session.diagnostics();
            }
            samples.mistake.push(since(session.started));
        }
    }
    // Apart from the times, as watching the memory takes time itself.
    for _ in 0..MEMORY_RUNS {
        for (server, samples) in &mut all {
            let session = Session::open(server, &work, "off");
            let (peak, is_at_rest) = peak_until_rest(session.connection.server.id())
                .ok_or("memory is measured on Linux only")?;
            samples.memory.push(peak);
            if !is_at_rest {
                println!("{} was still working when it was stopped", server.name);
            }
        }
    }

    let row = |title: &str, unit: &str, of: fn(&Samples) -> &[f64]| {
        let medians: Vec<_> = all.iter().map(|(_, samples)| percentile(of(samples), 50)).collect();
        print!("{title:<44}");
        for ((server, _), median) in all.iter().zip(&medians) {
            print!("  {} {median:7.1} {unit:<3}", server.name);
        }
        match medians[..] {
            [own, other] => println!("  {:.1}x", other / own),
            _ => println!(),
        }
    };
    row("start to first diagnostics, even if empty", "ms", |samples| &samples.first);
    row("start to the report of an undeclared name", "ms", |samples| &samples.mistake);
    row("peak memory of the process tree until rest", "MiB", |samples| &samples.memory);
    Ok(())
}
