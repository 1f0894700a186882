//! Links from providers, resource types and module sources to their documentation.

use std::collections::BTreeSet;

use tfhint_config::language::{Address, Mode};
use tfhint_config::terragrunt::UnitSource;
use tfhint_config::usage::span_of;
use tfhint_config::{CallSource, Module, source_of};
use tfhint_providers::{Constraints, Host, Need, Package, RemoteSource, is_local};
use tfhint_syntax::{Expr, Node, Span};
use tower_lsp_server::ls_types::*;

use super::navigation::main_file;
use crate::workspace::Workspace;
use crate::workspace::view::View;

pub(crate) fn links(
    workspace: &Workspace,
    document: TextDocumentIdentifier,
) -> Option<Vec<DocumentLink>> {
    workspace.at(&TextDocumentPositionParams::new(document, Position::default()), |view| {
        let mut linker = Linker { workspace, view, needs: view.project.needs(), found: Vec::new() };
        linker.providers();
        linker.modules();
        let mut found = linker.found;
        found.sort_by_key(|(span, _)| *span);
        found.dedup_by_key(|(span, _)| *span);
        let lines = workspace.lines(view.file);
        let mut position = lines.positions();
        let link = |(span, target): (Span, Uri)| DocumentLink {
            range: Range::new(position(span.start), position(span.end)),
            target: Some(target),
            tooltip: None,
            data: None,
        };
        Some(found.into_iter().map(link).collect())
    })
}

struct Linker<'w, 'p, 'a> {
    workspace: &'w Workspace,
    view: View<'p, 'a>,
    needs: Vec<Need>,
    found: Vec<(Span, Uri)>,
}

impl<'a> Linker<'_, '_, 'a> {
    fn add(&mut self, text: &'a str, node: Node<'a>, target: Option<Uri>) {
        let is_here = node.file().path() == self.view.file.path();
        self.found.extend(target.filter(|_| is_here).map(|uri| (span_of((text, node)), uri)));
    }

    fn providers(&mut self) {
        let module = self.view.module;
        for entry in module.requirements() {
            let source = entry.source().and_then(|source| Some((source.as_string()?, *source)));
            let (text, node) = source.unwrap_or((entry.name(), *entry.0.name()));
            self.add(text, node, self.provider_page(entry.name(), ""));
        }
        for declaration in module.declarations() {
            let (provider, page) = match (declaration.address, declaration.provider()) {
                (Some(Address::Provider(provider)), _) => (provider, String::new()),
                (Some(Address::Resource { mode, kind, .. }), Some(provider)) => {
                    let name = kind.split_once('_').map_or(kind, |(_, name)| name);
                    (provider, format!("/{}/{name}", section(mode)))
                }
                _ => continue,
            };
            let blocks = std::iter::once(&declaration.block).chain(&declaration.overrides);
            for label in blocks.filter_map(|block| block.label(0)) {
                self.add(label.text(), *label, self.provider_page(provider.name, &page));
            }
        }
    }

    /// Of the version in use, if all root modules agree on one.
    fn provider_page(&self, name: &str, page: &str) -> Option<Uri> {
        let address = self.view.module.provider_address(name)?;
        address.host().is_default_registry().then_some(())?;
        let own =
            self.needs.iter().filter(|need| address.and_namesake().any(|it| it == need.address));
        let mut versions: BTreeSet<_> = own.map(|it| it.exact().map(ToString::to_string)).collect();
        let version = versions.pop_first().flatten().filter(|_| versions.is_empty());
        let (namespace, name) = (address.namespace(), address.type_name());
        let version = version.as_deref().unwrap_or("latest");
        in_registry(&format!("providers/{namespace}/{name}/{version}/docs{page}"))
    }

    fn modules(&mut self) {
        let View { project, module, file, .. } = self.view;
        for call in module.all("module") {
            let (source, version) = (call.content.value("source"), call.content.value("version"));
            self.module(source, version, project.callee(module, call));
        }
        for (test, run) in
            self.view.test().iter().flat_map(|it| it.runs().map(move |run| (it, run)))
        {
            let block = run.body().blocks().find(|inner| inner.is("module"));
            let version = block.and_then(|block| Some(block.body().attribute("version")?.value()));
            self.module(source_of(run), version, test.module_of(project, run));
        }
        let mut units = project.sources().terragrunt().units_reading(file.path());
        let Some(unit) = units.find(|unit| unit.file == *file.path()) else { return };
        let target = match &unit.source {
            UnitSource::Remote { call, .. } => module_page(call),
            _ => self.main_file(project.module_of_unit(unit)),
        };
        let is_written = unit.at.path == unit.file && !unit.at.span.is_empty();
        self.found.extend(target.filter(|_| is_written).map(|target| (unit.at.span, target)));
    }

    fn module(
        &mut self,
        source: Option<Expr<'a>>,
        version: Option<Expr<'a>>,
        called: Option<&Module<'a>>,
    ) {
        let Some((source, text)) = source.and_then(|it| Some((it, it.as_string()?))) else {
            return;
        };
        let version = version.and_then(Expr::as_string).map(String::from);
        let target = match is_local(text) {
            true => self.main_file(called),
            false => module_page(&CallSource { source: text.into(), version, is_assumed: false }),
        };
        self.add(text, *source, target);
    }

    fn main_file(&self, module: Option<&Module<'a>>) -> Option<Uri> {
        self.workspace.uri(main_file(module?)?.path())
    }
}

fn section(mode: Mode) -> &'static str {
    match mode {
        Mode::Managed => "resources",
        Mode::Data => "data-sources",
        Mode::Ephemeral => "ephemeral-resources",
        Mode::Action => "actions",
    }
}

fn in_registry(path: &str) -> Option<Uri> {
    format!("https://{}/{path}", Host::default_registry(false)).parse().ok()
}

/// Only hosts whose pages have a known form get a link. It never repeats a login or a key.
fn module_page(call: &CallSource) -> Option<Uri> {
    let RemoteSource { package, subfolder } = RemoteSource::parse(&call.source).ok()?;
    match package {
        Package::Registry { host, path } if host.as_ref().is_none_or(Host::is_default_registry) => {
            let allowed = call.version.as_deref().and_then(|it| Constraints::parse_core(it).ok());
            let version = allowed.as_ref().and_then(Constraints::pinned).map(ToString::to_string);
            let inner = subfolder.strip_prefix("modules/").filter(|name| !name.contains('/'));
            let inner = inner.map(|name| format!("/submodules/{name}")).unwrap_or_default();
            in_registry(&format!(
                "modules/{path}/{}{inner}",
                version.as_deref().unwrap_or("latest")
            ))
        }
        Package::Git { url, revision, .. } => {
            let (authority, path) = url.split_once("://")?.1.split_once('/')?;
            let host = authority.rsplit('@').next().filter(|host| *host == "github.com")?;
            let (path, revision) = (path.trim_end_matches(".git"), revision.as_deref());
            let page =
                format!("https://{host}/{path}/tree/{}/{subfolder}", revision.unwrap_or("HEAD"));
            page.trim_end_matches('/').parse().ok()
        }
        _ => None,
    }
}
