use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use miette::{IntoDiagnostic, Result, bail};
use tfhint_config::ModulePlaces;
use tfhint_lsp::Config;
use tfhint_providers::{Cache, Environment};

use crate::engine::DialectArguments;
use crate::providers::read_schema_file;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    dialect: DialectArguments,
    /// Read provider schemas from this output of `terraform providers schema -json`; repeatable
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Do not read or write the cache
    #[arg(long)]
    no_cache: bool,
    /// Some editors pass this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let environment = Environment::of_process();
    let mut config = Config {
        modules: ModulePlaces::for_user(&environment, !arguments.no_cache),
        dialect: arguments.dialect.dialect(),
        schemas: Vec::new(),
        cache: Cache::for_user(&environment).filter(|_| !arguments.no_cache),
    };
    for path in &arguments.schema {
        if path == "-" {
            bail!(
                "--schema needs a file here, because the language server uses standard input for \
                 the editor"
            );
        }
        config.schemas.extend(read_schema_file(path)?);
    }
    // The protocol asks for status 1 if the editor leaves without a shutdown.
    let was_shut_down = tfhint_lsp::serve(config).into_diagnostic()?;
    Ok(u8::from(!was_shut_down).into())
}
