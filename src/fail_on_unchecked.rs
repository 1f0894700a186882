//! `--fail-on-unchecked`, and the setting of the same name.

use clap::Args;
use tfhint_analyzer::Report;
use tfhint_config::{Gap, Omitted, Sources};
use tfhint_rules::Settings;

use crate::output;

#[derive(Args)]
pub(crate) struct FailOnUnchecked {
    /// Exit with 1 if a resource, a module call or a file could not be checked
    #[arg(long)]
    fail_on_unchecked: bool,
}

impl FailOnUnchecked {
    /// Whether a gap fails the run. Says so if it does, since there may be no finding to explain
    /// the exit status.
    pub(crate) fn is_met(
        &self,
        report: &Report,
        sources: &Sources<'_>,
        settings: &Settings<'_>,
    ) -> bool {
        let is_set_for = |gap: &Gap| {
            if gap.places.is_empty() {
                return sources.roots().iter().any(|root| settings.fails_on_unchecked(root, true));
            }
            let is_folder = gap.omitted == Omitted::Folder;
            gap.places.iter().any(|place| settings.fails_on_unchecked(&place.path, is_folder))
        };
        let is_met =
            report.unchecked.gaps.iter().any(|gap| self.fail_on_unchecked || is_set_for(gap));
        if is_met {
            let cause = if self.fail_on_unchecked {
                "--fail-on-unchecked"
            } else {
                "the setting `fail_on_unchecked`"
            };
            output::note(&format!("error: something was not checked, which {cause} forbids"));
        }
        is_met
    }
}
