//! Rewrites the files of a module: first their expressions, then each block of the provider.

use tfhint_analyzer::Project;
use tfhint_config::{Location, Module, SourceFile};
use tfhint_providers::ProviderAddress;
use tfhint_syntax::{Block, Expr, File, Span, TextEdit, apply_edits};

use super::layers::{is_upgraded, is_writable};
use super::operations::Site;
use super::references::test_runs::module_of_run;
use super::sites::Sites;
use super::text::draft::{Draft, Work, edited};
use super::text::statements::extent;
use crate::current::edits::Edits;
use crate::units;

/// One pass over a module: that of a recipe, or that of the schemas.
pub(super) trait Pass<'a> {
    /// `module` is the one whose names `expr` uses.
    fn expression(&self, module: &Module<'a>, expr: Expr<'a>, work: &mut Work);
    fn block(&self, site: Site<'_, 'a>, draft: &mut Draft);
    /// What a person must change or check in a block that cannot be rewritten.
    fn unseen_changes(&self, site: Site<'_, 'a>, block: Block<'a>) -> Vec<String>;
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
    let sites = Sites::new(project, module, provider);
    let expressions_in = |file: &'a File| {
        let mut work = Work::default();
        for expr in file.root().subtree().filter_map(Expr::cast) {
            pass.expression(module_of_run(project, expr).unwrap_or(module), expr, &mut work);
        }
        work
    };
    let due_in = |file: &'a File| {
        let mut due = due_in_expressions(file, expressions_in(file));
        for block in blocks(file) {
            let messages = sites.visit(block, |site| {
                if file.is_json() {
                    return pass.unseen_changes(site, block);
                }
                let mut draft = Draft::new(block.source());
                pass.block(site, &mut draft);
                draft.rewrites.iter().map(|rewrite| by_hand(rewrite)).chain(draft.todos()).collect()
            });
            due.extend(messages.into_iter().flatten().map(|message| (place_of(block), message)));
        }
        due
    };
    for (at, file) in units::generated_code(project.sources(), module) {
        let due = file.into_iter().flat_map(due_in);
        edits.generated_todos.extend(due.map(|(_, message)| (at.clone(), message)));
    }
    let fragments = units::partners(project, module)
        .into_iter()
        .filter(|other| !is_upgraded(other.folder) && units::is_fragment(project.sources(), other));
    for source in fragments.flat_map(|fragment| fragment.folder.configuration()) {
        edits.unit_todos.extend(due_in(&source.file));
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
        if !is_writable(source) {
            edits.json_todos.extend(due_in_expressions(file, work));
            for block in blocks(file) {
                let due = sites.visit(block, |site| pass.unseen_changes(site, block));
                edits.json_todos.extend(due.into_iter().flatten().map(|it| (place_of(block), it)));
            }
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
        for (block, original) in blocks(&read).into_iter().zip(blocks(file)) {
            let span = extent(*block);
            let draft = sites.visit(original, |site| {
                let mut draft = Draft::new(read.slice(span));
                pass.block(site, &mut draft);
                draft
            });
            if let Some(mut draft) = draft.filter(|draft| draft.is_changed) {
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

fn place_of(block: Block<'_>) -> Location {
    let name = block.labels().last().unwrap_or(block.keyword());
    Location::new(block.file(), name.span())
}

fn by_hand(rewrite: &str) -> String {
    format!("Make this change by hand: {rewrite}.")
}

/// The TODOs that stand for `work`, in a file that is not rewritten.
fn due_in_expressions(file: &File, work: Work) -> Vec<(Location, String)> {
    let at_start = |rewrite: &String| (Location::new(file, Span::empty(0)), by_hand(rewrite));
    let todos = work.edits.json_todos.into_iter().chain(work.edits.commented_todos);
    todos.chain(work.rewrites.iter().map(at_start)).collect()
}
