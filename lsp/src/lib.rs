//! The language server.
//!
//! `server` owns all state, and runs the editor's messages in the order of their arrival. For a
//! request it hands a read-only `workspace` to one of the `features`. Work that grows
//! with the workspace runs in the background, on a copy of it.

mod features;
mod protocol;
mod server;
mod workspace;

use std::io;

use protocol::outbox;
use server::{transport, worker};

pub use workspace::config::Config;

/// Serves one editor over standard input and output, and analyses on the calling thread. Returns
/// whether the editor asked for a shutdown before it left.
pub fn serve(config: Config) -> io::Result<bool> {
    let (queue, jobs) = worker::queue();
    let (outbox, letters) = outbox::channel();
    let connection = transport::start(queue.clone(), letters)?;
    jobs.run(&mut server::Server::new(config, queue, outbox));
    connection.join().map_err(|_| io::Error::other("the connection failed"))
}
