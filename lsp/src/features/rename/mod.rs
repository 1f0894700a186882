//! Rename changes every use of a name or none. If it could miss one, it refuses and says why.

mod doubts;
mod moves;
mod outputs;
mod state;
mod units;

use std::collections::BTreeMap;

use tfhint_analyzer::Project;
use tfhint_config::Module;
use tfhint_config::language::{self, Address};
use tfhint_config::usage::{Mention, Target, Usage};
use tfhint_syntax::{File, Span, TextEdit, is_identifier};
use tower_lsp_server::ls_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, WorkspaceEdit,
};

use crate::workspace::Workspace;
use crate::workspace::edits::Changes;
use crate::workspace::view::View;

/// The error is a refusal, in words for the user.
type Verdict = Result<(), String>;

struct Rename<'p, 'a> {
    project: &'p Project<'a>,
    /// The module that declares it.
    module: &'p Module<'a>,
    old: Address<'a>,
    new: Address<'p>,
    mentions: Vec<Mention<'a>>,
    /// The places that have the new address before the rename.
    mentions_of_new: Vec<Mention<'a>>,
}

pub(crate) fn prepare_rename(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Option<PrepareRenameResponse> {
    workspace.within(&workspace.load_to_navigate(place), place, |view| {
        Some(PrepareRenameResponse::Range(
            workspace.lines(view.file).range(renameable(&view)?.name),
        ))
    })
}

/// `None` if nothing at the place can be renamed.
pub(crate) fn rename(
    workspace: &Workspace,
    params: &RenameParams,
) -> Option<Result<WorkspaceEdit, String>> {
    let place = &params.text_document_position;
    workspace.within(&workspace.load_workspace(place), place, |view| {
        let changes = changes(&view, renameable(&view)?, &params.new_name);
        changes.map(|changes| workspace.workspace_edit(changes.keeping_layout())).transpose()
    })
}

fn renameable<'a>(view: &View<'_, 'a>) -> Option<Mention<'a>> {
    view.mention().filter(|mention| {
        let (module, address) =
            (view.project.module(mention.target.module), mention.target.address);
        module.find(address).is_some() && with_name(address, "").is_some()
    })
}

fn with_name<'n>(address: Address<'n>, name: &'n str) -> Option<Address<'n>> {
    Some(match address {
        Address::Variable(_) => Address::Variable(name),
        Address::Local(_) => Address::Local(name),
        Address::Output(_) => Address::Output(name),
        Address::Module(_) => Address::Module(name),
        Address::Resource { mode, kind, .. } => Address::Resource { mode, kind, name },
        Address::Provider(_) | Address::Check(_) => return None,
    })
}

fn changes<'a>(
    view: &View<'_, 'a>,
    chosen: Mention<'a>,
    name: &str,
) -> Result<Changes<'a>, String> {
    let (project, old) = (view.project, chosen.target.address);
    let module = project.module(chosen.target.module);
    let Some(new) = with_name(old, name).filter(|&new| new != old) else {
        return Ok(Changes::default());
    };
    if !is_identifier(name) {
        return Err(format!("`{name}` is not a valid name. Use letters, digits, `_` and `-`."));
    } else if module.find(new).is_some() {
        return Err(format!("`{new}` is already declared."));
    } else if matches!(new, Address::Variable(_)) && is_reserved(name) {
        return Err(format!("A variable cannot be named `{name}`: `module` blocks use that name."));
    }
    let mentions = project.mentions_of(chosen.target);
    let mentions_of_new = project.mentions_of(Target { address: new, ..chosen.target });
    Rename { project, module, old, new, mentions, mentions_of_new }.changes()
}

impl<'a> Rename<'_, 'a> {
    fn changes(&self) -> Result<Changes<'a>, String> {
        self.check_units()?;
        self.check_files()?;
        self.check_new_name_is_free()?;
        self.check_variables_files()?;
        let named = self.mentions.iter().filter(|mention| mention.usage != Usage::History);
        let places =
            named.map(|mention| (mention.file, mention.name)).chain(self.indirect_reads()?);
        let distinct: BTreeMap<_, _> =
            places.map(|(file, name)| ((file.path(), name), file)).collect();
        let mut changes = Changes::default();
        self.record_move(&mut changes)?;
        for ((_, name), file) in distinct {
            changes.edit(file, [TextEdit::replace(name, self.new.name())]);
        }
        Ok(changes)
    }
}

/// The start of a sentence about a place.
fn line(file: &File, span: Span) -> String {
    format!("Line {} of {}", file.line_number(span.start), file.path().display())
}

fn is_reserved(name: &str) -> bool {
    let call = language::FILE.block("module");
    matches!(name, "locals" | "provider")
        || call.is_some_and(|spec| spec.argument(name).is_some() || spec.block(name).is_some())
}
