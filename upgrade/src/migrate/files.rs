//! Rewrites the files of a module: first their expressions, then each block of the provider.

use tfhint_analyzer::Project;
use tfhint_config::{Declaration, Module, SourceFile};
use tfhint_providers::ProviderAddress;
use tfhint_syntax::{Block, Expr, File, Span, TextEdit, apply_edits};

use super::operations::Site;
use super::standing::kind_of;
use super::text::draft::{Draft, Work, edited};
use super::text::statements::extent;
use crate::current::edits::Edits;

/// One pass over a module: that of a recipe, or that of the schemas.
pub(super) trait Pass<'a> {
    fn expression(&self, expr: Expr<'a>, work: &mut Work);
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
    let site_of = |declaration, is_override| {
        let kind = kind_of(module, declaration, provider)?;
        Some(Site { module, declaration, kind, is_root, is_override })
    };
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
        let mut work = Work::default();
        file.root()
            .subtree()
            .filter_map(Expr::cast)
            .for_each(|expr| pass.expression(expr, &mut work));
        let sites = blocks(file).into_iter().map(|block| {
            let declaration = declaration_of(module, block)?;
            site_of(declaration, declaration.block != block)
        });
        let sites: Vec<_> = sites.collect();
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
    let is_for_provider = matches!(block.keyword().text(), "resource" | "data" | "provider");
    let mut all = module.sound_declarations().filter(|_| is_for_provider);
    all.find(|found| found.block == block || found.overrides.contains(&block))
}

fn report_only<'s, 'a: 's>(
    file: &File,
    work: Work,
    unseen: impl Iterator<Item = (Site<'s, 'a>, String)>,
    edits: &mut Edits,
) {
    let at_start = || tfhint_config::Location::new(file, Span::empty(0));
    let by_hand = |rewrite: String| (at_start(), format!("Make this change by hand: {rewrite}."));
    edits.json_todos.extend(work.edits.json_todos);
    edits.json_todos.extend(work.rewrites.into_iter().map(by_hand));
    edits.json_todos.extend(unseen.map(|(site, message)| (site.declaration.location(), message)));
}
