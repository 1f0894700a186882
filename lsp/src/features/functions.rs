//! The functions that a module can call, and help with their arguments.

use tfhint_config::language::Dialect;
use tfhint_providers::Section;
use tfhint_syntax::{File, Span, Token, TokenKind};
use tfhint_values::Type;
use tfhint_values::functions::{self, Origin};
use tower_lsp_server::ls_types::*;

use crate::workspace::Workspace;
use crate::workspace::view::View;

pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) description: String,
    /// Each with its type.
    parameters: Vec<String>,
    /// Whether the last parameter repeats.
    is_variadic: bool,
    result: Option<Type>,
}

impl Signature {
    fn new<'t>(
        name: String,
        description: &str,
        parameters: impl Iterator<Item = (&'t str, &'t Type)>,
        variadic: Option<(&str, &Type)>,
        result: Option<&Type>,
    ) -> Self {
        let parameters = parameters.map(|(name, ty)| format!("{name} {ty}"));
        let last = variadic.map(|(name, ty)| format!("{name} ...{ty}"));
        Self {
            name,
            description: description.into(),
            is_variadic: last.is_some(),
            parameters: parameters.chain(last).collect(),
            result: result.cloned(),
        }
    }

    pub(crate) fn all(view: &View<'_, '_>) -> Vec<Self> {
        let has_tofu = view.module.dialect().accepts(Dialect::Tofu);
        let built_in =
            functions::all().filter(|function| has_tofu || function.origin != Origin::Tofu);
        let built_in = built_in.map(|function| {
            Self::new(
                function.name.into(),
                function.description,
                function.parameters.iter().map(|parameter| (&*parameter.name, &parameter.ty)),
                function.variadic.as_ref().map(|parameter| (&*parameter.name, &parameter.ty)),
                function.result_type(),
            )
        });
        let mut all: Vec<_> = built_in.collect();
        for provider in view.module.requirements().iter().map(|entry| entry.name()) {
            let Some(schema) = view.project.provider_schema(view.module, provider) else {
                continue;
            };
            all.extend(schema.names(Section::Function).filter_map(|name| {
                let function = schema.function(name).found()?;
                Some(Self::new(
                    format!("provider::{provider}::{name}"),
                    if function.description.is_empty() {
                        &function.summary
                    } else {
                        &function.description
                    },
                    function.parameters.iter().map(|parameter| (&*parameter.name, &parameter.ty)),
                    function
                        .variadic_parameter
                        .as_ref()
                        .map(|parameter| (&*parameter.name, &parameter.ty)),
                    Some(&function.return_type),
                ))
            }));
        }
        all
    }

    pub(crate) fn named(view: &View<'_, '_>, name: &str) -> Option<Self> {
        let name = name.strip_prefix("core::").unwrap_or(name);
        Self::all(view).into_iter().find(|signature| signature.name == name)
    }

    pub(crate) fn label(&self) -> String {
        let result = self.result.as_ref().map(|ty| format!(" {ty}")).unwrap_or_default();
        format!("{}({}){result}", self.name, self.parameters.join(", "))
    }
}

pub(crate) fn signature_help(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Option<SignatureHelp> {
    workspace.at(place, |view| {
        let (name, position) = open_call(view.file, view.offset)?;
        let signature = Signature::named(&view, name)?;
        let last = if signature.is_variadic { signature.parameters.len() - 1 } else { position };
        let parameter = |label: &String| ParameterInformation {
            label: ParameterLabel::Simple(label.clone()),
            documentation: None,
        };
        let information = SignatureInformation {
            label: signature.label(),
            parameters: Some(signature.parameters.iter().map(parameter).collect()),
            documentation: Some(Documentation::String(signature.description)),
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![information],
            active_signature: Some(0),
            active_parameter: Some(position.min(last) as u32),
        })
    })
}

/// The innermost call that is open at `offset`, and the position of the argument there. Reads only
/// tokens, as a call that is being typed does not parse.
fn open_call(file: &File, offset: u32) -> Option<(&str, usize)> {
    use TokenKind::*;
    let tokens = file.tokens_in(Span::new(0, offset));
    let (mut depth, mut commas) = (0_usize, 0);
    for (index, token) in tokens.iter().enumerate().rev() {
        match token.kind {
            Boundary => break,
            CloseParen | CloseBracket | CloseBrace | CloseSequence => depth += 1,
            OpenParen | OpenBracket | OpenBrace | OpenInterpolation | OpenDirective
                if depth > 0 =>
            {
                depth -= 1
            }
            OpenParen if let Some(name) = name_at_end(&tokens[..index]) => {
                return Some((file.slice(name), commas));
            }
            OpenParen | OpenBracket | OpenBrace | OpenInterpolation | OpenDirective => commas = 0,
            Comma if depth == 0 => commas += 1,
            _ => {}
        }
    }
    None
}

fn name_at_end(mut tokens: &[Token]) -> Option<Span> {
    let mut name = tokens.last().filter(|token| token.kind == TokenKind::Identifier)?.span;
    while let [.., namespace, Token { kind: TokenKind::DoubleColon, .. }, _] = tokens {
        (name.start, tokens) = (namespace.span.start, &tokens[..tokens.len() - 2]);
    }
    Some(name)
}
