//! A running provider. It is only ever asked for its schema and to validate blocks; it is never
//! configured, so it has no reason to reach its cloud.

mod grpc;
mod launch;
mod messages;
pub(crate) mod probe;
mod secrets;
mod to_json;
mod wire;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tfhint_providers::{Complaint, Environment, ProviderSchema, Section, Step, Validator};
use tfhint_values::Value;

use crate::cleanup::{Process, Scratch};
use grpc::{CallError, Channel};
use launch::Protocol;
use messages::{
    Attribute, AttributeV5, Capabilities, Diagnostic, Encoded, IdentityAnswer, Part, PathStep,
    ProviderVerdict, ResourceVerdict, SchemaAnswer, ValidateProvider, ValidateResource,
};
use secrets::Secrets;

const DEFAULT_TIMEOUT_SECONDS: u16 = 60;

/// Dropping it ends the process.
pub struct Plugin {
    schema: Arc<ProviderSchema>,
    program: PathBuf,
    /// Why it stopped answering. Later calls then fail at once.
    failure: OnceLock<String>,
    // Dropped in this order: the process before the folder of its program.
    connection: Connection,
    _package: Option<Scratch>,
}

/// One run of the program.
struct Connection {
    protocol: Protocol,
    channel: Channel,
    // Dropped in this order: the process before the folder that it uses.
    _process: Process,
    _home: Scratch,
}

impl Connection {
    fn open(
        program: &Path,
        folder: Option<&Path>,
        environment: &Environment,
    ) -> Result<Self, String> {
        let seconds =
            environment.number("TFHINT_PLUGIN_TIMEOUT").unwrap_or(DEFAULT_TIMEOUT_SECONDS);
        let timeout = Duration::from_secs(seconds.into());
        let home =
            Scratch::new().map_err(|error| format!("no temporary folder can be made: {error}"))?;
        let mut command = launch::command(program, home.path(), environment);
        command.current_dir(folder.unwrap_or(home.path()));
        let (process, protocol, endpoint) = launch::launch(command, timeout)?;
        let channel = Channel::connect(&endpoint, timeout).map_err(|error| error.to_string())?;
        Ok(Self { protocol, channel, _process: process, _home: home })
    }
}

impl Plugin {
    /// Starts `program` and asks for its schema. It runs in `folder`, or else in an empty one.
    /// `package` is the temporary folder that holds the program, if it was unpacked for this.
    pub(crate) fn start(
        program: &Path,
        package: Option<Scratch>,
        folder: Option<&Path>,
        environment: &Environment,
    ) -> Result<Self, String> {
        let connection = Connection::open(program, folder, environment)?;
        let Connection { protocol, ref channel, .. } = connection;
        let schema = match protocol {
            Protocol::V5 => fetch_schema::<AttributeV5>(channel, protocol),
            Protocol::V6 => fetch_schema::<Attribute>(channel, protocol),
        };
        let schema = Arc::new(schema.map_err(|error| error.to_string())?);
        Ok(Self {
            schema,
            program: program.into(),
            failure: OnceLock::new(),
            connection,
            _package: package,
        })
    }

    /// Replaces the process by a new one, which runs in an empty folder.
    fn restart(&mut self, environment: &Environment) -> Result<(), String> {
        self.connection = Connection::open(&self.program, None, environment)?;
        // Some providers know their types only after this call.
        let method = method(self.connection.protocol, "GetSchema", "GetProviderSchema");
        self.connection.channel.call(&method, &()).map_err(|error| error.to_string())
    }

    pub fn schema(&self) -> &Arc<ProviderSchema> {
        &self.schema
    }

    fn ask(
        &self,
        section: Section,
        type_name: &str,
        config: Encoded,
    ) -> Result<Vec<Diagnostic>, CallError> {
        let (old, new) = match section {
            Section::Provider => {
                let method = method(
                    self.connection.protocol,
                    "PrepareProviderConfig",
                    "ValidateProviderConfig",
                );
                let verdict: ProviderVerdict =
                    self.connection.channel.call(&method, &ValidateProvider { config })?;
                return Ok(verdict.diagnostics);
            }
            Section::Resource => ("ValidateResourceTypeConfig", "ValidateResourceConfig"),
            Section::DataSource => ("ValidateDataSourceConfig", "ValidateDataResourceConfig"),
            Section::Ephemeral => {
                ("ValidateEphemeralResourceConfig", "ValidateEphemeralResourceConfig")
            }
            _ => return Ok(Vec::new()),
        };
        let capabilities =
            (section == Section::Resource).then_some(Capabilities { write_only_attributes: true });
        let request = ValidateResource { type_name: type_name.into(), config, capabilities };
        Ok(self
            .connection
            .channel
            .call::<ResourceVerdict>(&method(self.connection.protocol, old, new), &request)?
            .diagnostics)
    }
}

impl Validator for Plugin {
    fn validate(
        &self,
        section: Section,
        type_name: &str,
        config: &Value,
    ) -> Result<Vec<Complaint>, String> {
        if let Some(failure) = self.failure.get() {
            return Err(failure.clone());
        }
        let Some(block) = self.schema.block(section, type_name).found() else {
            return Ok(Vec::new());
        };
        let mut msgpack = Vec::new();
        wire::encode(config, block.ty(), &mut msgpack).map_err(|error| error.to_string())?;
        let hide = |message: &str| printable(&Secrets::of(block, config).hide(message));
        let complaint = |diagnostic: Diagnostic| Complaint {
            is_error: diagnostic.is_error(),
            summary: hide(&diagnostic.summary),
            detail: hide(&diagnostic.detail),
            path: diagnostic.path.steps.into_iter().map_while(step).collect(),
        };
        match self.ask(section, type_name, Encoded { msgpack }) {
            Ok(diagnostics) => Ok(diagnostics.into_iter().map(complaint).collect()),
            Err(error @ (CallError::Timeout(_) | CallError::Broken(_))) => {
                Err(self.failure.get_or_init(|| error.to_string()).clone())
            }
            Err(error) => Err(hide(&error.to_string())),
        }
    }
}

fn method(protocol: Protocol, in_5: &str, in_6: &str) -> String {
    match protocol {
        Protocol::V5 => format!("tfplugin5.Provider/{in_5}"),
        Protocol::V6 => format!("tfplugin6.Provider/{in_6}"),
    }
}

fn fetch_schema<A: Part + Into<Attribute>>(
    channel: &Channel,
    protocol: Protocol,
) -> Result<ProviderSchema, CallError> {
    let answer: SchemaAnswer<A> =
        channel.call(&method(protocol, "GetSchema", "GetProviderSchema"), &())?;
    if let Some(error) = answer.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        return Err(CallError::Failed(printable(
            format!("{} {}", error.summary, error.detail).trim(),
        )));
    }
    let name = "GetResourceIdentitySchemas";
    let identities = match channel.call::<IdentityAnswer>(&method(protocol, name, name), &()) {
        Err(CallError::Unimplemented) => Vec::new(),
        answer => answer?.identities,
    };
    let schema = to_json::provider(answer, identities)
        .and_then(|json| ProviderSchema::from_json(json.to_string()));
    schema.map_err(|error| CallError::Failed(format!("its schema is malformed: {error}")))
}

fn step(step: PathStep) -> Option<Step> {
    let index = || Some(Step::Index(usize::try_from(step.index?).ok()?));
    step.attribute.or(step.key).map(Step::Name).or_else(index)
}

/// Another program's text, without what could steer a terminal.
fn printable(text: &str) -> String {
    text.chars().filter(|&c| !c.is_control() || c == '\n' || c == '\t').collect()
}
