//! `terragrunt.stack.hcl`: where each unit is generated, and with which values.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tfhint_config::language::terragrunt::STACK;
use tfhint_config::names::{CYCLE, DUPLICATE_DECLARATION, INVALID_ARGUMENT, MISSING_FILE};
use tfhint_config::terragrunt::{Checkout, STACK_FILE, UNIT_FILES, UnitSource};
use tfhint_config::{Diagnostic, FileKind, Location};
use tfhint_syntax::Block;
use tfhint_values::Value;

use super::inputs::as_plain_data;
use super::reading::{Reading, STACK_FOLDER, Site, resolved};
use super::scope::FileScope;
use crate::walk::approximate::UNKNOWN_TO_US;

/// How many units and stacks one stack may generate, with those of the stacks in it.
const MAX_COMPONENTS: usize = 5000;
const MAX_NESTING: usize = 16;

#[derive(Default)]
pub(super) struct Stacks {
    /// Of the units whose sources are at hand.
    pub(super) sites: Vec<Site>,
    pub(super) findings: Vec<Diagnostic>,
    /// The `unit` and `stack` blocks whose sources are not.
    pub(super) unread: Vec<Location>,
    /// The folders of the stacks that these generate.
    nested: HashSet<PathBuf>,
}

pub(super) fn expand(checkout: &Checkout<'_>, folders: &[&PathBuf]) -> Stacks {
    let with_stack = folders.par_iter().filter(|folder| checkout.exists(&folder.join(STACK_FILE)));
    let expanded: Vec<_> = with_stack
        .filter_map(|&folder| {
            let expand = |site: Site| checkout.isolate(folder, || expand_one(checkout, site));
            let first = expand(Site::in_place(folder))?;
            let lacks_file = first.findings.iter().any(|found| found.rule == MISSING_FILE);
            let is_pattern = lacks_file && super::is_in_catalog(checkout, folder);
            let again = || expand(Site { is_pattern, ..Site::in_place(folder) });
            Some((folder, if is_pattern { again()? } else { first }))
        })
        .collect();
    let nested: HashSet<_> = expanded.iter().flat_map(|(_, it)| it.nested.clone()).collect();
    let mut all = Stacks::default();
    // A stack that generates itself may have no other to generate it.
    let is_outermost = |(folder, stack): &(&PathBuf, Stacks)| {
        !nested.contains(*folder) || stack.nested.contains(*folder)
    };
    for (_, stack) in expanded.into_iter().filter(is_outermost) {
        all.sites.extend(stack.sites);
        all.findings.extend(stack.findings);
        all.unread.extend(stack.unread);
    }
    all
}

fn expand_one(checkout: &Checkout<'_>, top: Site) -> Stacks {
    let (mut stacks, mut left) = (Stacks::default(), MAX_COMPONENTS);
    // Each stack with the folders and the values of those that generate it.
    let mut pending = vec![(top, Vec::new())];
    while let Some((site, mut outer)) = pending.pop() {
        outer.push((site.home().to_owned(), site.values.clone().unwrap_or_else(no_values)));
        let file = checkout.load(&site.home().join(STACK_FILE), FileKind::Terragrunt);
        let Some(file) = file.filter(|file| file.errors().is_empty()) else { continue };
        let mut reading = Reading::new(checkout, site, &file);
        let folder = reading.site.folder.clone();
        let mut scope = FileScope::new(&mut reading, &file, &folder);
        scope.names.extend(["unit", "stack"].map(|name| (name, UNKNOWN_TO_US.clone())));
        scope.locals();
        let mut places = HashMap::new();
        for block in file.body().blocks().filter(|block| !block.is("locals")) {
            let site = scope.component(block, &mut places);
            left = left.saturating_sub(1);
            match site.filter(|site| left > 0 && site.copies.len() <= MAX_NESTING) {
                None => stacks.unread.push(block.into()),
                Some(site) if block.is("unit") => stacks.sites.push(site),
                Some(site) => {
                    stacks.nested.insert(site.home().to_owned());
                    // With other values, a stack may choose another source.
                    let is_same = |(home, values): &(PathBuf, Value)| {
                        home == site.home() && Some(values) == site.values.as_ref()
                    };
                    if outer.iter().any(is_same) {
                        scope.report_cycle(block);
                    } else {
                        pending.push((site, outer.clone()));
                    }
                }
            }
        }
        stacks.findings.append(&mut reading.findings.0);
    }
    stacks
}

fn no_values() -> Value {
    Value::object::<&str>([])
}

impl<'a> FileScope<'_, '_, 'a> {
    fn report_cycle(&mut self, block: Block<'a>) {
        let at =
            block.body().attribute("source").map_or(block.into(), |it| Location::from(it.value()));
        self.reading.findings.error(CYCLE, at, "This stack generates itself").detail(
            "The source is this stack, or one that generates it, so Terragrunt never finishes \
             generating them.",
        );
    }

    /// `places` has the folders of the earlier blocks.
    fn component(
        &mut self,
        block: Block<'a>,
        places: &mut HashMap<PathBuf, Location>,
    ) -> Option<Site> {
        let is_expanded = block.body().blocks().any(|nested| nested.is("expansion"));
        let spec = STACK.block(block.keyword().text()).filter(|_| !is_expanded)?;
        let all = self.arguments(block, spec);
        let written = |name| Some(Location::from(block.body().attribute(name)?.value()));
        let (path, source) = (all.get("path")?.as_str(), all.get("source")?.as_str());
        let is_beside = all.get("no_dot_terragrunt_stack").and_then(Value::as_bool) == Some(true);
        let base = self.folder.join(if is_beside { "" } else { STACK_FOLDER });
        let folder = path.map(|path| resolved(&base, path));
        let at = written("path")?;
        if path.is_some_and(|path| Path::new(path).is_absolute()) {
            self.reading
                .findings
                .error(INVALID_ARGUMENT, at.clone(), "`path` must be a relative path")
                .detail("Terragrunt generates the folder below that of the stack.");
        }
        if let Some(first) = folder.clone().and_then(|it| places.insert(it, at.clone())) {
            self.reading
                .findings
                .error(DUPLICATE_DECLARATION, at, "Two blocks of the stack have the same `path`")
                .related(first, "first used here");
        }
        let UnitSource::Folder(home) = self.reading.source(source?, &written("source")?) else {
            return None;
        };
        let names = if block.is("unit") { &UNIT_FILES[..] } else { &[STACK_FILE] };
        let outer = &self.reading.site;
        let values = written("values").and(all.get("values")).map(as_plain_data);
        names.iter().any(|name| self.reading.checkout.exists(&home.join(name))).then_some(Site {
            copies: outer.copies.iter().cloned().chain([(folder.clone()?, home)]).collect(),
            folder: folder?,
            values: Some(values.filter(|it| !it.is_null()).unwrap_or_else(no_values)),
            component: Some(block.into()),
            has_additions: block.body().blocks().next().is_some() || outer.has_additions,
            is_pattern: outer.is_pattern,
        })
    }
}
