//! Rewrites the files of a module: first their expressions, then each block of the provider.

use tfhint_analyzer::Project;
use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module, SourceFile};
use tfhint_providers::{ProviderAddress, Section};
use tfhint_syntax::{Block, Expr, File, Span, TextEdit, apply_edits};

use super::operations::Site;
use super::references::test_runs::module_of_run;
use super::standing::{Kind, is_named, kind_of};
use super::text::draft::{Draft, Work, edited};
use super::text::statements::extent;
use crate::current::edits::Edits;
use crate::units;

/// One pass over a module: that of a recipe, or that of the schemas.
pub(super) trait Pass<'a> {
    /// `module` is the one whose names `expr` uses.
    fn expression(&self, module: &Module<'a>, expr: Expr<'a>, work: &mut Work);
    fn block(&self, site: Site<'_, 'a>, draft: &mut Draft);
    /// What a person must check in a block that cannot be rewritten, beyond what validation finds.
    fn unseen_changes(&self, site: Site<'_, 'a>) -> Vec<String>;
}

/// Returns what was rewritten.
pub(super) fn rewrite<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    provider: &ProviderAddress,
    pass: &dyn Pass<'a>,
    edits: &mut Edits,
) -> Vec<String> {
    let mut rewrites = Vec::new();
    let is_root = project.is_root(module);
    let site_of = |block: Block<'a>| {
        let declaration = declaration_of(module, block);
        let kind = match declaration {
            Some(declaration) => kind_of(module, declaration, provider)?,
            None => undeclared_kind(module, block, provider)?,
        };
        let is_override = declaration.is_some_and(|declaration| declaration.block != block);
        Some(Site { module, declaration, kind, is_root, is_override })
    };
    let expressions_in = |file: &'a File| {
        let mut work = Work::default();
        for expr in file.root().subtree().filter_map(Expr::cast) {
            pass.expression(module_of_run(project, expr).unwrap_or(module), expr, &mut work);
        }
        work
    };
    for (at, file) in units::generated_code(project.sources(), module) {
        let Some(file) = file else { continue };
        let mut due =
            expressions_in(file).rewrites.iter().map(|it| by_hand(it)).collect::<Vec<_>>();
        for (block, site) in blocks(file).into_iter().filter_map(|it| Some((it, site_of(it)?))) {
            let mut draft = Draft::new(block.source());
            pass.block(site, &mut draft);
            due.extend(draft.rewrites.iter().map(|rewrite| by_hand(rewrite)).chain(draft.todos()));
        }
        edits.generated_todos.extend(due.into_iter().map(|it| (at.clone(), it)));
    }
    let own_tests = project.test_files(module).filter(|test| {
        let owner = project
            .sources()
            .folders()
            .iter()
            .rfind(|folder| folder.is_module() && test.file.path().starts_with(&folder.path));
        owner.is_some_and(|owner| owner.path == module.folder.path)
    });
    let sources: Vec<&'a SourceFile> = module.folder.configuration().chain(own_tests).collect();
    for source in sources.into_iter().filter(|source| source.file.errors().is_empty()) {
        let file: &'a File = &source.file;
        let mut work = expressions_in(file);
        let sites: Vec<_> = blocks(file).into_iter().map(site_of).collect();
        // A byte that is not UTF-8 has a stand-in in the text, which must not be written back.
        if file.is_json() || source.is_excluded || file.text().as_bytes() != file.bytes() {
            report_only(
                file,
                work,
                sites.into_iter().flatten().flat_map(|site| {
                    pass.unseen_changes(site).into_iter().map(move |message| (site, message))
                }),
                edits,
            );
            continue;
        }
        let Some(read) = edited(file, &work.edits) else {
            let message = "tfhint could not rewrite the references to the provider's resources in \
                           this file. Check them by hand.";
            edits.todo_at(file, Span::empty(0), message);
            continue;
        };
        edits.needed = edits.needed.max(work.edits.needed);
        rewrites.append(&mut work.rewrites);
        let mut replacements = Vec::new();
        for (block, site) in blocks(&read).into_iter().zip(sites) {
            let (Some(site), span) = (site, extent(*block)) else { continue };
            let mut draft = Draft::new(read.slice(span));
            pass.block(site, &mut draft);
            if draft.is_changed {
                replacements.push(TextEdit::replace(span, draft.text()));
                edits.needed = edits.needed.max(draft.needed);
                rewrites.append(&mut draft.rewrites);
            }
        }
        let content = apply_edits(read.bytes(), &replacements).filter(|new| new != file.bytes());
        if let Some(content) = content {
            let whole = TextEdit::replace(
                Span::of(0..file.bytes().len()),
                String::from_utf8_lossy(&content),
            );
            edits.changed.insert(file.path().clone(), vec![whole]);
        }
    }
    rewrites
}

/// The top-level blocks, and the data sources inside `check` blocks.
fn blocks(file: &File) -> Vec<Block<'_>> {
    let with_inner = |block| {
        let inner =
            Block::body(block).blocks().filter(move |inner| block.is("check") && inner.is("data"));
        std::iter::once(block).chain(inner)
    };
    file.body().blocks().flat_map(with_inner).collect()
}

pub(super) fn declaration_of<'m, 'a>(
    module: &'m Module<'a>,
    block: Block<'a>,
) -> Option<&'m Declaration<'a>> {
    let is_it = |found: &&Declaration<'a>| found.block == block || found.overrides.contains(&block);
    let mode = match block.keyword().text() {
        "resource" => Mode::Managed,
        "data" => Mode::Data,
        "provider" => return module.all("provider").find(is_it),
        _ => return None,
    };
    let (kind, name) = (block.label(0)?.text(), block.label(1)?.text());
    module.find(Address::Resource { mode, kind, name }).filter(|it| !it.is_damaged && is_it(it))
}

/// For a block that is no part of the module itself: one in a test file, or in generated code.
fn undeclared_kind<'a>(
    module: &Module<'a>,
    block: Block<'a>,
    provider: &ProviderAddress,
) -> Option<Kind<'a>> {
    let mut own = module.folder.configuration();
    if own.any(|source| std::ptr::eq(&*source.file, block.file())) {
        return None;
    }
    let label = block.label(0)?.text();
    let (name, kind) = match block.keyword().text() {
        "provider" => (label, (Section::Provider, "")),
        "resource" => (label.split('_').next()?, (Section::Resource, label)),
        "data" => (label.split('_').next()?, (Section::DataSource, label)),
        _ => return None,
    };
    is_named(module, name, provider).then_some(kind)
}

fn by_hand(rewrite: &str) -> String {
    format!("Make this change by hand: {rewrite}.")
}

fn report_only<'s, 'a: 's>(
    file: &File,
    work: Work,
    unseen: impl Iterator<Item = (Site<'s, 'a>, String)>,
    edits: &mut Edits,
) {
    let at_start = || tfhint_config::Location::new(file, Span::empty(0));
    edits.json_todos.extend(work.edits.json_todos);
    edits.json_todos.extend(work.rewrites.iter().map(|rewrite| (at_start(), by_hand(rewrite))));
    edits
        .json_todos
        .extend(unseen.filter_map(|(site, message)| Some((site.declaration?.location(), message))));
}
