//! What a block may hold, by the language, a provider's schema, or the variables of a called module.

use tfhint_analyzer::section;
use tfhint_config::language::{self, Address, BlockSpec, DYNAMIC, Mode, PROVIDER_BLOCK, Rest};
use tfhint_config::{Declaration, FileKind, Module, StaticPath, is_mock_data};
use tfhint_providers as providers;
use tfhint_providers::{connection_schema, provisioner_schema};
use tfhint_syntax::{Block, Expr, Node};
use tfhint_values::Type;

use crate::workspace::view::View;

/// An argument, an attribute or a nested block.
#[derive(Default)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// For a block, what each of its labels is.
    pub(crate) labels: Option<&'static [&'static str]>,
    pub(crate) ty: Option<Type>,
    pub(crate) description: String,
    /// For a variable, the only strings that its validation accepts.
    pub(crate) choices: Vec<String>,
    pub(crate) is_required: bool,
    pub(crate) is_read_only: bool,
    pub(crate) is_sensitive: bool,
    pub(crate) is_deprecated: bool,
}

impl Field {
    pub(crate) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn typed(name: &str, ty: &Type) -> Self {
        Self { name: name.into(), ty: Some(ty.clone()), ..Self::default() }
    }

    /// A variable or an output.
    pub(crate) fn of_port<'a>(
        view: &View<'_, 'a>,
        module: &Module<'a>,
        port: &Declaration<'a>,
    ) -> Self {
        let text = |name| port.meta_argument(name).and_then(|found| found.value().as_string());
        Self {
            name: port.address.map(Address::name).unwrap_or_default().into(),
            ty: view.project.port(module, port).map(|port| port.constraint.ty().clone()),
            description: text("description").unwrap_or_default().into(),
            choices: choices(module, port).unwrap_or_default(),
            is_required: port.keyword() == "variable" && port.meta_argument("default").is_none(),
            is_sensitive: port.flag("sensitive") == Some(true),
            is_deprecated: text("deprecated").is_some(),
            ..Self::default()
        }
    }

    pub(crate) fn of_outputs<'a>(view: &View<'_, 'a>, module: &Module<'a>) -> Vec<Self> {
        module.all("output").map(|output| Self::of_port(view, module, output)).collect()
    }

    /// Words such as `required`.
    pub(crate) fn traits(&self) -> impl Iterator<Item = &'static str> {
        let all = [
            (self.labels.is_some(), "block"),
            (self.is_required, "required"),
            (self.is_read_only, "read-only"),
            (self.is_sensitive, "sensitive"),
            (self.is_deprecated, "deprecated"),
        ];
        all.into_iter().filter_map(|(applies, word)| applies.then_some(word))
    }
}

/// The list in a condition that reads `contains([…], var.NAME)`.
fn choices<'a>(module: &Module<'a>, variable: &Declaration<'a>) -> Option<Vec<String>> {
    let is_secret = ["sensitive", "ephemeral"].iter().any(|it| variable.flag(it) == Some(true));
    variable.conditions().filter(|_| !is_secret).find_map(|block| {
        let condition = block.body().attribute("condition")?.value().unwrapped();
        let [list, value] = condition.as_call()?.arguments_if_named("contains")?;
        module.target(value).filter(|checked| checked.id == variable.id)?;
        list.as_tuple()?.map(|entry| Expr::as_string(entry).map(String::from)).collect()
    })
}

/// For a block whose first label is a provider's type.
pub(crate) fn mode_of(keyword: &str) -> Option<Mode> {
    Mode::of_keyword(keyword.strip_prefix("mock_").unwrap_or(keyword))
}

/// Where a block's other fields are defined, besides those of the Terraform language itself.
#[derive(Clone, Copy)]
pub(crate) enum Schema<'p, 'a> {
    Unknown,
    Block(&'p providers::Block),
    /// An attribute that is written as blocks.
    Object(&'p Type),
    Inputs(&'p Module<'a>),
}

impl<'p, 'a> Schema<'p, 'a> {
    /// For a `resource`, `data`, `ephemeral`, `action`, `provider` or `module` block.
    pub(crate) fn of_declaration(view: &View<'p, 'a>, block: Block<'a>) -> Self {
        let View { project, module, .. } = *view;
        let find = || {
            let (keyword, label) = (block.keyword().text(), block.label(0)?.text());
            if keyword == "module" {
                return project
                    .callee(module, module.find(Address::Module(label))?)
                    .map(Self::Inputs);
            } else if keyword == "provider" {
                return project.provider_schema(module, label)?.configuration().map(Self::Block);
            }
            let named = block.body().attribute("provider");
            let named =
                named.and_then(|named| StaticPath::of_maybe_quoted(named.value())?.provider());
            let provider = named.map(|named| named.name).or(label.split('_').next())?;
            let schema = project.provider_schema(module, provider)?;
            schema.block(section(mode_of(keyword)?), label).found().map(Self::Block)
        };
        find().unwrap_or(Self::Unknown)
    }

    pub(crate) fn nested(self, name: &str) -> Self {
        let objects = |ty: &'p Type| ty.element().filter(|ty| ty.is_object()).map(Self::Object);
        let nested = match self {
            Self::Block(block) => match block.blocks.get(name) {
                Some(nested) => Some(Self::Block(&nested.block)),
                None => block.attributes.get(name).and_then(|attribute| objects(attribute.ty())),
            },
            Self::Object(ty) => ty.as_object().and_then(|object| objects(object.get(name)?)),
            Self::Unknown | Self::Inputs(_) => None,
        };
        nested.unwrap_or(Self::Unknown)
    }

    pub(crate) fn fields(self, view: &View<'_, 'a>) -> Vec<Field> {
        match self {
            Self::Unknown => Vec::new(),
            Self::Block(block) => schema_fields(block),
            Self::Object(ty) => attributes_of(ty),
            Self::Inputs(module) => {
                module.all("variable").map(|input| Field::of_port(view, module, input)).collect()
            }
        }
    }
}

pub(crate) fn attributes_of(ty: &Type) -> Vec<Field> {
    let attributes = ty.as_object().into_iter().flat_map(|object| object.iter());
    attributes.map(|(name, ty)| Field::typed(name, ty)).collect()
}

fn schema_fields(block: &providers::Block) -> Vec<Field> {
    let attributes = block.attributes.iter().map(|(name, attribute)| Field {
        description: attribute.description.clone(),
        is_required: attribute.required,
        is_read_only: attribute.is_read_only(),
        is_sensitive: attribute.sensitive,
        is_deprecated: attribute.deprecated,
        ..Field::typed(name, attribute.ty())
    });
    let blocks = block.blocks.iter().map(|(name, nested)| Field {
        name: name.clone(),
        labels: Some(if nested.nesting == providers::Nesting::Map { &["key"] } else { &[] }),
        description: nested.block.description.clone(),
        is_required: nested.min_items > 0,
        is_deprecated: nested.block.deprecated,
        ..Field::default()
    });
    attributes.chain(blocks).collect()
}

/// The inside of a block, or the top level of a file.
#[derive(Clone, Copy)]
pub(crate) struct Inside<'p, 'a> {
    pub(crate) spec: &'static BlockSpec,
    pub(crate) schema: Schema<'p, 'a>,
}

impl<'p, 'a> Inside<'p, 'a> {
    /// The innermost body that is or holds `node`.
    pub(crate) fn around(view: &View<'p, 'a>, node: Node<'a>) -> Self {
        let view = &view.with_subject(node);
        let top = match FileKind::of_path(view.file.path()) {
            Some(FileKind::Configuration { .. }) => {
                Self { spec: &language::FILE, schema: Schema::Unknown }
            }
            Some(FileKind::Variables) => {
                Self { spec: &language::VARIABLES_FILE, schema: Schema::Inputs(view.module) }
            }
            Some(FileKind::Test) if is_mock_data(view.file.path()) => {
                Self { spec: &language::MOCK_FILE, schema: Schema::Unknown }
            }
            Some(FileKind::Test) => Self { spec: &language::TEST_FILE, schema: Schema::Unknown },
            _ => return Self { spec: &language::VARIABLES_FILE, schema: Schema::Unknown },
        };
        let blocks =
            node.ancestors().filter_map(Block::cast).filter(|block| block.body().holds(node));
        blocks.collect::<Vec<_>>().into_iter().rfold(top, |outer, block| outer.enter(view, block))
    }

    fn enter(self, view: &View<'p, 'a>, block: Block<'a>) -> Self {
        let (keyword, label) =
            (block.keyword().text(), block.label(0).map_or("", |label| label.text()));
        let Some(spec) = self.spec.block(keyword) else {
            return if keyword == "dynamic" {
                Self { spec: &DYNAMIC, schema: self.schema.nested(label) }
            } else {
                Self { spec: &PROVIDER_BLOCK, schema: self.schema.nested(keyword) }
            };
        };
        let schema = match keyword {
            "content" | "config" | "_" => self.schema,
            "variables" => Schema::Inputs(view.module),
            "provisioner" => provisioner_schema(label).map_or(Schema::Unknown, Schema::Block),
            "connection" => Schema::Block(connection_schema()),
            _ => Schema::of_declaration(view, block),
        };
        Self { spec, schema }
    }

    pub(crate) fn fields(self, view: &View<'_, 'a>) -> Vec<Field> {
        let dialect = view.module.dialect();
        let arguments =
            self.spec.arguments.iter().filter(|argument| dialect.accepts(argument.owner));
        let arguments = arguments.map(|argument| Field {
            name: argument.name.into(),
            is_required: argument.is_required,
            ..Field::default()
        });
        let mut own =
            if self.spec.rest == Rest::Nothing { Vec::new() } else { self.schema.fields(view) };
        let can_repeat = own.iter().any(|field| field.labels.is_some());
        let blocks = self.spec.blocks.iter().copied().chain(can_repeat.then_some(&DYNAMIC));
        let blocks = blocks.filter(|block| block.keyword != "_" && dialect.accepts(block.owner));
        own.extend(arguments.chain(blocks.map(|block| Field {
            name: block.keyword.into(),
            labels: Some(block.labels),
            ..Field::default()
        })));
        own
    }
}
