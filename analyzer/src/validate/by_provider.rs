//! Lets a running provider validate its blocks, and finds where each complaint belongs.

use tfhint_config::language::{Address, Mode};
use tfhint_config::names::{DEPRECATED, PROVIDER_VALIDATION};
use tfhint_config::{Declaration, Diagnostic, Findings, Location, Severity};
use tfhint_providers::{Complaint, Nesting, Section, Step};
use tfhint_syntax::{Attribute, Expr};
use tfhint_values::{Type, TypeKind, Value};

use super::config_value::{Part, Place};
use super::pass::ValidateWalk;
use crate::schemas::section;
use crate::walk::layout::Layout;

impl<'a> ValidateWalk<'_, 'a> {
    /// Like Terraform, asks only about blocks in which `findings` has no error.
    pub(super) fn ask_providers(mut self, findings: &mut Findings) {
        let errors = findings.0.iter().filter(|found| found.severity == Severity::Error);
        let errors: Vec<_> = errors.map(|error| error.location.clone()).collect();
        for declaration in self.module.sound_declarations() {
            if self.is_validated(declaration)
                && !errors.iter().any(|error| holds(declaration, error))
            {
                self.within(declaration, |walk| walk.ask_provider(declaration, findings));
            }
        }
    }

    fn ask_provider(
        &mut self,
        declaration: &Declaration<'a>,
        findings: &mut Findings,
    ) -> Option<()> {
        let (provider, section, kind) = match declaration.address? {
            Address::Resource { mode, kind, .. } if mode != Mode::Action => {
                (declaration.provider()?.name, section(mode), kind)
            }
            Address::Provider(name) if declaration.configures_provider() => {
                (name.name, Section::Provider, "")
            }
            _ => return None,
        };
        let running = self.schemas.running(provider)?;
        let (schema, content) =
            (running.schema.block(section, kind).found()?, declaration.configuration());
        // Skip a provider block that lacks a required setting: it may come from an environment
        // variable, which the plugin does not get.
        if schema.attributes.iter().any(|(name, attribute)| {
            attribute.required && content.attribute(name).is_none() && section == Section::Provider
        }) {
            return None;
        }
        let (config, place) =
            self.config_value(&content, declaration.location(), Layout::Block(schema))?;
        for complaint in running.validate(section, kind, &config) {
            report(&complaint, &place, findings);
        }
        Some(())
    }
}

fn holds(declaration: &Declaration<'_>, location: &Location) -> bool {
    let mut blocks = declaration.overrides.iter().chain([&declaration.block]);
    blocks
        .any(|block| *block.file().path() == location.path && block.span().contains(location.span))
}

fn report(complaint: &Complaint, place: &Place<'_>, findings: &mut Findings) {
    let target = find_target(complaint, place);
    let summary = complaint.summary.trim();
    let detail = complaint.detail.trim();

    let is_deprecation = !complaint.is_error
        && [summary, detail].iter().any(|text| text.to_lowercase().contains("deprecated"));
    let is_same = |found: &&mut Diagnostic| {
        !complaint.is_error && found.rule == DEPRECATED && found.location == target.name
    };
    if let Some(from_schema) = findings.0.iter_mut().find(is_same) {
        // The schema says that it is deprecated, but often only the provider says what to use.
        from_schema.detail(if detail.is_empty() { summary } else { detail });
        return;
    }
    let severity = if complaint.is_error { Severity::Error } else { Severity::Warning };
    let rule = if is_deprecation { DEPRECATED } else { PROVIDER_VALIDATION };
    let (first_line, rest) = summary.split_once('\n').unwrap_or((summary, ""));
    findings
        .add(Diagnostic::new(severity, rule, target.at, first_line))
        .detail(format!("{rest}\n{detail}").trim());
}

/// The nearest thing in the source to what a path leads to.
struct Spot {
    at: Location,
    /// The name of the argument, or the header of the block.
    name: Location,
    is_argument: bool,
}

/// Finds where to report a complaint. Its path stops at a set, and older providers give none, so
/// the text of the message is searched too.
fn find_target(complaint: &Complaint, place: &Place<'_>) -> Spot {
    let by_path = locate(place, &complaint.path);
    let by_name =
        || named_paths(complaint).map(|path| locate(place, &path)).find(|found| found.is_argument);
    let by_value = || {
        let Step::Name(name) = complaint.path.first()? else { return None };
        let mut suspects = Vec::new();
        quoted_arguments(place.parts.get(&**name)?, complaint, &mut suspects);
        suspects.dedup();
        let [only] = suspects[..] else { return None };
        Some(Spot { at: only.value().into(), name: only.name().into(), is_argument: true })
    };
    if by_path.is_argument { by_path } else { by_name().or_else(by_value).unwrap_or(by_path) }
}

/// The arguments that hold a string which the complaint quotes.
fn quoted_arguments<'a>(part: &Part<'a>, complaint: &Complaint, found: &mut Vec<Attribute<'a>>) {
    fn is_quoted(value: &Value, message: &str) -> bool {
        let quotes = |text| {
            message.contains(&format!("\"{text}\"")) || message.ends_with(&format!(" got {text}"))
        };
        value.as_str().is_some_and(quotes)
            || value.elements().iter().any(|element| is_quoted(element, message))
    }
    match part {
        Part::Argument { attribute, value } => {
            found.extend(
                (is_quoted(value, &complaint.summary) || is_quoted(value, &complaint.detail))
                    .then_some(*attribute),
            );
        }
        Part::Blocks { places, .. } => {
            places
                .iter()
                .flat_map(|place| place.parts.values())
                .for_each(|inner| quoted_arguments(inner, complaint, found));
        }
    }
}

fn locate(place: &Place<'_>, path: &[Step]) -> Spot {
    let whole = |place: &Place<'_>| Spot {
        at: place.header.clone(),
        name: place.header.clone(),
        is_argument: false,
    };
    let [Step::Name(name), rest @ ..] = path else { return whole(place) };
    match place.parts.get(&**name) {
        None => whole(place),
        Some(Part::Argument { attribute, value }) => Spot {
            at: descend(attribute.value(), value.ty(), rest).into(),
            name: attribute.name().into(),
            is_argument: true,
        },
        Some(Part::Blocks { nesting, places }) => {
            let chosen = match (nesting, rest) {
                (Nesting::Single | Nesting::Group, _) => places.first().zip(Some(rest)),
                (Nesting::List, [Step::Index(index), rest @ ..]) => {
                    places.get(*index).zip(Some(rest))
                }
                // The order of a set is not that of the source.
                (Nesting::Set, [Step::Index(_), rest @ ..]) if places.len() == 1 => {
                    places.first().zip(Some(rest))
                }
                (Nesting::Map, [Step::Name(key), rest @ ..]) => {
                    places.iter().find(|each| each.key == Some(key)).zip(Some(rest))
                }
                _ => None,
            };
            let only = if let [only] = &places[..] { only } else { place };
            chosen.map_or_else(|| whole(only), |(inner, rest)| locate(inner, rest))
        }
    }
}

/// Follows a path as far as the expression spells out its parts.
fn descend<'a>(expr: Expr<'a>, ty: &Type, path: &[Step]) -> Expr<'a> {
    let inner = || {
        let (step, rest) = path.split_first()?;
        let item = |key: &str| {
            Some(expr.as_object()?.filter(|item| item.key_text() == Some(key)).last()?.value())
        };
        let (part, ty) = match (step, ty.kind()) {
            (Step::Index(index), TypeKind::List(element)) => {
                (expr.as_tuple()?.nth(*index)?, element)
            }
            (Step::Name(key), TypeKind::Map(element)) => (item(key)?, element),
            (Step::Name(key), TypeKind::Object(object)) => (item(key)?, object.get(key)?),
            _ => return None,
        };
        Some(descend(part, ty, rest))
    };
    inner().unwrap_or(expr)
}

/// The argument that a message starts with: `"a.0.b": conflicts with c`, or `expected a.0.b to be`.
fn named_paths(complaint: &Complaint) -> impl Iterator<Item = Vec<Step>> {
    [&complaint.summary, &complaint.detail].into_iter().filter_map(|message| {
        let start = message.strip_prefix("expected ").or_else(|| message.strip_prefix('"'))?;
        let key = start
            .trim_start_matches("length of ")
            .trim_start_matches('"')
            .split(['"', ' '])
            .next()?;
        Some(
            key.split('.')
                .map(|step| step.parse().map_or_else(|_| Step::Name(step.into()), Step::Index))
                .collect(),
        )
    })
}
