//! The validation calls of probing, to a provider that is started again when it crashes.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use tfhint_providers::{Environment, Section};

use crate::plugin::Plugin;
use crate::plugin::grpc::CallError;
use crate::plugin::messages::{Diagnostic, Encoded};

/// Validation takes milliseconds. A call that takes longer than this gets a second try by itself,
/// which leaves room for a machine that is very busy.
const LONGEST_WAIT: Duration = Duration::from_secs(15);
const MOST_TIMEOUTS: usize = 2;
const MOST_CRASHES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Failure {
    /// Something in the probe made the provider fail. Another probe may be answered.
    Crash,
    Silence,
}

pub(super) struct Session<'p> {
    /// Calls share it. One that failed takes it for itself, to learn whether it was the cause.
    plugin: RwLock<&'p mut Plugin>,
    environment: &'p Environment,
    crashes: AtomicUsize,
    timeouts: AtomicUsize,
}

impl<'p> Session<'p> {
    pub(super) fn new(plugin: &'p mut Plugin, environment: &'p Environment) -> Self {
        plugin.connection.channel.shorten_timeout(LONGEST_WAIT);
        Self { plugin: RwLock::new(plugin), environment, crashes: 0.into(), timeouts: 0.into() }
    }

    pub(super) fn has_timed_out(&self) -> bool {
        self.timeouts.load(Ordering::Relaxed) > 0
    }

    /// The provider's errors about a block.
    pub(super) fn errors(
        &self,
        section: Section,
        type_name: &str,
        config: &[u8],
    ) -> Result<Vec<Diagnostic>, Failure> {
        let ask =
            |plugin: &Plugin| plugin.ask(section, type_name, Encoded { msgpack: config.into() });
        self.may_go_on()?;
        let mut answer = ask(&self.plugin.read().unwrap_or_else(PoisonError::into_inner));
        if matches!(answer, Err(CallError::Broken(_) | CallError::Timeout(_))) {
            let mut plugin = self.plugin.write().unwrap_or_else(PoisonError::into_inner);
            self.may_go_on()?;
            answer = ask(&plugin);
            if matches!(answer, Err(CallError::Broken(_))) {
                self.restart(&mut plugin)?;
                answer = ask(&plugin);
            }
            if matches!(answer, Err(CallError::Broken(_))) {
                self.crashes.fetch_add(1, Ordering::Relaxed);
                self.may_go_on()?;
                self.restart(&mut plugin)?;
            }
        }
        match answer {
            Ok(diagnostics) => Ok(diagnostics.into_iter().filter(Diagnostic::is_error).collect()),
            Err(CallError::Timeout(_)) => {
                self.timeouts.fetch_add(1, Ordering::Relaxed);
                Err(Failure::Silence)
            }
            Err(CallError::Unimplemented) => Ok(Vec::new()),
            Err(CallError::Broken(_) | CallError::Failed(_)) => Err(Failure::Crash),
        }
    }

    fn may_go_on(&self) -> Result<(), Failure> {
        let is_spent = self.timeouts.load(Ordering::Relaxed) >= MOST_TIMEOUTS
            || self.crashes.load(Ordering::Relaxed) >= MOST_CRASHES;
        if is_spent { Err(Failure::Silence) } else { Ok(()) }
    }

    fn restart(&self, plugin: &mut Plugin) -> Result<(), Failure> {
        if plugin.restart(self.environment).is_err() {
            self.timeouts.fetch_add(MOST_TIMEOUTS, Ordering::Relaxed);
            return Err(Failure::Silence);
        }
        plugin.connection.channel.shorten_timeout(LONGEST_WAIT);
        Ok(())
    }
}
