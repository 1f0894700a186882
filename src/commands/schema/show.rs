use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use miette::{IntoDiagnostic, Result, bail};
use serde_json::json;
use tfhint_config::{Disk, Extent, Sources};
use tfhint_providers::{
    Attribute, Block, Catalog, Limits, Need, Nesting, ProviderAddress, ProviderLimits,
    ProviderSchema, Section, built_in_provider,
};
use tfhint_values::closest;

use crate::output::listing::ListFormat;
use crate::output::listing::{print_json, print_lines};
use crate::providers::{VersionArguments, read_schema_file};
use crate::syncing::schemas::user_cache;

const KEYWORDS: [(Section, &str); 5] = [
    (Section::Resource, "resource"),
    (Section::DataSource, "data"),
    (Section::Ephemeral, "ephemeral"),
    (Section::List, "list"),
    (Section::Action, "action"),
];

#[derive(Args)]
pub(crate) struct Arguments {
    /// A resource type such as `aws_instance` or `data.aws_ami`, or a provider such as
    /// `hashicorp/aws`
    #[arg(value_name = "TYPE")]
    subject: String,
    /// Also read schemas from this output of `terraform providers schema -json`; repeatable
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    #[command(flatten)]
    versions: VersionArguments,
    /// How to print the schema; JSON has the format of `terraform providers schema -json`
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
}

struct Provider {
    title: String,
    schema: Arc<ProviderSchema>,
    limits: Option<Arc<ProviderLimits>>,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let mut providers = available(arguments)?;
    let subject = &*arguments.subject;
    let prefixed = KEYWORDS.iter().find_map(|&(section, word)| {
        Some((Some(section), subject.strip_prefix(word)?.strip_prefix('.')?))
    });
    let (only, name) = prefixed.unwrap_or((None, subject));
    let whole = subject
        .contains('/')
        .then(|| subject.parse::<ProviderAddress>())
        .transpose()
        .into_diagnostic()?;
    let is_shown = |section: Section, other: &str| match whole {
        Some(_) => true,
        None => other == name && only.is_none_or(|only| only == section),
    };

    let names = providers.values().flat_map(|provider| {
        KEYWORDS.iter().flat_map(|&(section, _)| provider.schema.names(section))
    });
    let help = match closest(name, names) {
        Some(similar) => format!("Did you mean `{similar}`?"),
        None => {
            "`tfhint schema list` shows what is cached, and `tfhint schema sync` gets more.".into()
        }
    };
    providers.retain(|address, provider| match &whole {
        Some(wanted) => wanted == address,
        None => KEYWORDS.iter().any(|&(section, _)| {
            provider.schema.names(section).any(|other| is_shown(section, other))
        }),
    });
    if providers.is_empty() {
        bail!(help = help, "no available schema describes `{subject}`");
    }

    if arguments.format == ListFormat::Json {
        let mut document = json!({"format_version": "1.0"});
        for (address, provider) in &providers {
            document["provider_schemas"][format!("{address:#}")] =
                provider.schema.to_json(is_shown).into_diagnostic()?;
            for (section, keyword) in KEYWORDS.into_iter().filter(|_| whole.is_none()) {
                let limits =
                    provider.limits.as_ref().and_then(|limits| limits.of(section, name)?.top());
                if let Some(limits) = limits.filter(|_| is_shown(section, name)) {
                    document["limits"][format!("{address:#}")][keyword][name] = limits.to_json();
                }
            }
        }
        return print_json(&document);
    }
    let mut text = Listing::default();
    for (address, Provider { title, schema, limits }) in &providers {
        text.line(0, format!("# {title}"));
        if whole.is_some() {
            schema.configuration().inspect(|block| {
                text.block(
                    0,
                    &format!("provider \"{}\"", address.type_name()),
                    Vec::new(),
                    block,
                    None,
                )
            });
        }
        for (section, keyword) in KEYWORDS {
            for name in schema.names(section).filter(|name| is_shown(section, name)) {
                let header = format!("{keyword} \"{name}\"");
                match whole.is_none().then(|| schema.block(section, name).found()).flatten() {
                    Some(block) => {
                        let limits =
                            limits.as_ref().and_then(|limits| limits.of(section, name)?.top());
                        text.block(0, &header, Vec::new(), block, limits)
                    }
                    None => text.line(0, header),
                }
            }
        }
        if let Some(damage) = schema.damage().or(limits.as_ref().and_then(|limits| limits.damage()))
        {
            bail!("{title}: {damage}");
        }
    }
    print_lines(text.0)
}

/// Of each cached provider, the version that the module in the current folder would be checked
/// against, or else the newest.
fn available(arguments: &Arguments) -> Result<BTreeMap<ProviderAddress, Provider>> {
    let built_in =
        Provider { title: "built in".into(), schema: built_in_provider().clone(), limits: None };
    let mut providers = BTreeMap::from([(ProviderAddress::built_in(), built_in)]);
    let here = Sources::load(&Disk, &[".".into()], Extent::Configuration, None).ok();
    let needs = here.as_ref().map(|sources| arguments.versions.needs(sources)).unwrap_or_default();
    let folder =
        here.as_ref().and_then(|sources| sources.roots().first().cloned()).unwrap_or_default();
    let (cache, given) = (user_cache()?, arguments.versions.schemas());
    let catalog = Catalog::new(cache.clone());
    for address in cache.list().into_iter().map(|key| key.address) {
        let any = Need {
            preview: given.preview(&address).cloned(),
            ..Need::new(address.clone(), folder.clone())
        };
        let need = needs.iter().find(|need| need.address == address).unwrap_or(&any);
        let Some(key) = catalog.matching(need).into_iter().find(|key| key.address == address)
        else {
            continue;
        };
        providers.extend(catalog.open(&key).map(|schema| {
            (address, Provider { title: key.to_string(), schema, limits: catalog.limits(&key) })
        }));
    }
    for path in &arguments.schema {
        let titled = |(address, schema)| {
            let title = format!("{address} in {}", path.display());
            (address, Provider { title, schema, limits: None })
        };
        providers.extend(read_schema_file(path)?.map(titled));
    }
    Ok(providers)
}

/// A schema written out like the block that it describes.
#[derive(Default)]
struct Listing(Vec<String>);

impl Listing {
    fn line(&mut self, depth: usize, text: impl AsRef<str>) {
        self.0.push(format!("{}{}", "  ".repeat(depth), text.as_ref()));
    }

    fn described(&mut self, depth: usize, description: &str, text: &str, notes: &[String]) {
        description
            .trim()
            .lines()
            .for_each(|line| self.line(depth, format!("# {line}").trim_end()));
        self.line(
            depth,
            if notes.is_empty() { text.into() } else { format!("{text} # {}", notes.join(", ")) },
        );
    }

    fn block(
        &mut self,
        depth: usize,
        header: &str,
        mut notes: Vec<String>,
        block: &Block,
        limits: Option<Limits<'_>>,
    ) {
        notes.extend(block.deprecated.then(|| "deprecated".into()));
        self.described(depth, &block.description, &format!("{header} {{"), &notes);
        self.attributes(depth + 1, &block.attributes, limits);
        for (name, nested) in &block.blocks {
            let least = (nested.min_items > 0).then(|| format!("at least {}", nested.min_items));
            let most = nested.max_items.map(|most| format!("at most {most}"));
            let notes =
                [nesting(nested.nesting).into()].into_iter().chain(least).chain(most).collect();
            self.limits(depth + 1, limits, name);
            self.block(
                depth + 1,
                name,
                notes,
                &nested.block,
                limits.and_then(|limits| limits.nested(name)),
            );
        }
        self.line(depth, "}");
    }

    fn limits(&mut self, depth: usize, limits: Option<Limits<'_>>, name: &str) {
        for sentence in limits.into_iter().flat_map(|limits| limits.describe(name)) {
            self.line(depth, format!("# {sentence}"));
        }
    }

    /// The limits inside an attribute whose objects are shown only as a type.
    fn inner_limits(&mut self, depth: usize, limits: Limits<'_>, path: &str) {
        for name in limits.names() {
            for sentence in limits.describe(name) {
                self.line(depth, format!("# {path}.{name}: {sentence}"));
            }
            limits
                .nested(name)
                .inspect(|&inner| self.inner_limits(depth, inner, &format!("{path}.{name}")));
        }
    }

    fn attributes(
        &mut self,
        depth: usize,
        attributes: &BTreeMap<String, Attribute>,
        limits: Option<Limits<'_>>,
    ) {
        for (name, attribute) in attributes {
            self.limits(depth, limits, name);
            let inner = limits.and_then(|limits| limits.nested(name));
            let flags = [
                (attribute.required, "required"),
                (attribute.optional, "optional"),
                (attribute.computed, if attribute.optional { "computed" } else { "read-only" }),
                (attribute.sensitive, "sensitive"),
                (attribute.write_only, "write-only"),
                (attribute.deprecated, "deprecated"),
            ];
            let mut notes: Vec<String> =
                flags.iter().filter(|flag| flag.0).map(|flag| flag.1.into()).collect();
            let Some(nested) = &attribute.nested_type else {
                inner.inspect(|&inner| self.inner_limits(depth, inner, name));
                self.described(
                    depth,
                    &attribute.description,
                    &format!("{name} = {}", attribute.ty()),
                    &notes,
                );
                continue;
            };
            notes.insert(0, nesting(nested.nesting).into());
            self.described(depth, &attribute.description, &format!("{name} = {{"), &notes);
            self.attributes(depth + 1, &nested.attributes, inner);
            self.line(depth, "}");
        }
    }
}

fn nesting(nesting: Nesting) -> &'static str {
    match nesting {
        Nesting::Single | Nesting::Group => "single",
        Nesting::List => "list",
        Nesting::Set => "set",
        Nesting::Map => "map",
    }
}
