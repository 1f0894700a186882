//! The words for what a run did not check.

use std::collections::BTreeMap;

use tfhint_config::{Gap, Omitted, Share, Unchecked};
use tfhint_values::counted;

use super::Paths;

const NAMED_PROVIDERS: usize = 3;
const LIMITS_OF: &str = "the allowed values of";
pub(super) const LISTS: [&str; 4] = ["providers", "module_calls", "files", "other"];

/// The share that was checked and then the gaps, or nothing if there are no gaps.
pub(super) fn lines(unchecked: &Unchecked) -> Vec<String> {
    let Some(gaps) = gaps(unchecked) else { return Vec::new() };
    shares(unchecked).into_iter().chain([gaps]).collect()
}

/// "Checked 212 of 240 resources and 3 of 3 module calls."
pub(super) fn shares(unchecked: &Unchecked) -> Option<String> {
    let describe = |(Share { checked, total }, noun)| {
        (total > 0).then(|| format!("{checked} of {}", counted(total, noun)))
    };
    let shares = [(unchecked.resources, "resource"), (unchecked.module_calls, "module call")];
    let parts: Vec<_> = shares.into_iter().filter_map(describe).collect();
    (!parts.is_empty()).then(|| format!("Checked {}.", parts.join(" and ")))
}

/// All gaps in one sentence. Those of one kind and with one reason are counted together.
pub(super) fn gaps(unchecked: &Unchecked) -> Option<String> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for gap in unchecked.sorted() {
        let kind = match &gap.omitted {
            Omitted::Provider(_) => Omitted::Provider(String::new()),
            Omitted::Limits(_) => Omitted::Limits(String::new()),
            Omitted::ModuleCall(_) => Omitted::ModuleCall(String::new()),
            other => other.clone(),
        };
        groups.entry((kind, &gap.reason)).or_default().push(gap);
    }
    let describe = |((kind, reason), gaps): (_, Vec<_>)| {
        let what = match kind {
            Omitted::Provider(_) => format!("the resources of {}", some_providers(&gaps)),
            Omitted::Limits(_) => format!("{LIMITS_OF} {}", some_providers(&gaps)),
            Omitted::Other(words) => words,
            Omitted::ModuleCall(_) => counted(gaps.len(), "module call"),
            Omitted::File => counted(gaps.len(), "file"),
            Omitted::Folder => counted(gaps.len(), "folder"),
        };
        format!("{what} ({reason})")
    };
    let parts: Vec<_> = groups.into_iter().map(describe).collect();
    (!parts.is_empty()).then(|| format!("Not checked: {}.", parts.join("; ")))
}

fn some_providers(gaps: &[&Gap]) -> String {
    let provider = |gap: &&Gap| match &gap.omitted {
        Omitted::Provider(name) | Omitted::Limits(name) => Some(name.clone()),
        _ => None,
    };
    let mut names: Vec<_> = gaps.iter().take(NAMED_PROVIDERS).filter_map(provider).collect();
    if gaps.len() > NAMED_PROVIDERS {
        names.push(format!("{} more", gaps.len() - NAMED_PROVIDERS));
    }
    names.join(", ")
}

/// The provider, the call or the path.
pub(super) fn name(gap: &Gap, paths: &Paths) -> String {
    match &gap.omitted {
        Omitted::Provider(name) | Omitted::ModuleCall(name) | Omitted::Other(name) => name.clone(),
        Omitted::Limits(provider) => format!("{LIMITS_OF} {provider}"),
        Omitted::File | Omitted::Folder => {
            gap.places.first().map(|place| paths.show_folder(&place.path)).unwrap_or_default()
        }
    }
}

/// One gap, as a sentence.
pub(super) fn sentence(gap: &Gap, paths: &Paths) -> String {
    let before = if matches!(gap.omitted, Omitted::Provider(_)) { "the resources of " } else { "" };
    format!("Not checked: {before}{} ({}).", name(gap, paths), gap.reason)
}

/// The one of [`LISTS`] that the gap is in.
pub(super) fn list(gap: &Gap) -> &'static str {
    match gap.omitted {
        Omitted::Provider(_) => "providers",
        Omitted::ModuleCall(_) => "module_calls",
        Omitted::File | Omitted::Folder => "files",
        Omitted::Limits(_) | Omitted::Other(_) => "other",
    }
}
