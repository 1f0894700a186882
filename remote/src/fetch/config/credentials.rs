//! The token for a host: from `TF_TOKEN_*`, else a `credentials` block, else the helper program.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use serde::Deserialize;
use tfhint_providers::{Environment, Host, names_in};

use super::items::Item;
use super::places::plugin_folders;
use crate::fetch::error::FetchError;
use crate::fetch::platform;
use crate::fetch::url::ascii_host;

/// Not `Debug`, because it holds tokens.
#[derive(Default)]
pub(in crate::fetch) struct Credentials {
    tokens: BTreeMap<Host, String>,
    /// Its name and its arguments.
    helper: Option<(String, Vec<String>)>,
}

impl Credentials {
    pub(super) fn add_tokens(&mut self, blocks: &Item) {
        let token = |(host, block): (&str, &Item)| {
            Some((host.parse().ok()?, block.get("token")?.text()?.into()))
        };
        self.tokens.extend(blocks.entries().into_iter().filter_map(token));
    }

    pub(super) fn set_helper(&mut self, blocks: &Item) {
        self.helper = blocks.entries().first().map(|&(name, block)| {
            let arguments =
                block.get("args").map_or(&[][..], Item::each).iter().filter_map(Item::text);
            (name.into(), arguments.map(String::from).collect())
        });
    }

    pub(in crate::fetch) fn token(
        &self,
        host: &Host,
        environment: &Environment,
    ) -> Result<Option<String>, FetchError> {
        let spellings = [host.to_string(), ascii_host(host)];
        let from_variable = environment.texts().find_map(|(name, token)| {
            let named =
                name.strip_prefix("TF_TOKEN_")?.replace("__", "-").replace('_', ".").to_lowercase();
            spellings.contains(&named).then(|| token.to_owned())
        });
        match (from_variable.or_else(|| self.tokens.get(host).cloned()), &self.helper) {
            (None, Some((name, arguments))) => ask_helper(name, arguments, host, environment)
                .map_err(|reason| FetchError::CredentialsHelper { name: name.clone(), reason }),
            (token, _) => Ok(token),
        }
    }
}

fn ask_helper(
    name: &str,
    arguments: &[String],
    host: &Host,
    environment: &Environment,
) -> Result<Option<String>, String> {
    #[derive(Deserialize)]
    struct Answer {
        token: Option<String>,
    }
    let stem = format!("terraform-credentials-{name}");
    let is_helper = |file: &String| {
        file.strip_prefix(&stem)
            .is_some_and(|rest| matches!(rest, "" | ".exe") || rest.starts_with("_v"))
    };
    let plugins = plugin_folders(environment, true);
    let mut folders = plugins.into_iter().flat_map(|plugins| [plugins.join(platform()), plugins]);
    let program =
        folders.find_map(|folder| Some(folder.join(names_in(&folder).filter(is_helper).last()?)));
    // Terraform too goes on without a helper that is not installed.
    let Some(program) = program else { return Ok(None) };

    let mut command = Command::new(program);
    command.args(arguments).args(["get", &ascii_host(host)]).stderr(Stdio::inherit());
    let output = command.output().map_err(|error| error.to_string())?;
    if !output.status.success() {
        return Err(output.status.to_string());
    }
    let answer: Answer =
        serde_json::from_slice(&output.stdout).map_err(|_| "its answer is not a JSON object")?;
    Ok(answer.token)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_outranks_a_stored_token() {
        let mut credentials = Credentials::default();
        let blocks =
            r#""my-host.example" { token = "stored" } "Other.example:443" { token = "other" }"#;
        credentials.add_tokens(&Item::parse(blocks).ok().unwrap());
        let variables = [
            ("TF_TOKEN_my__host_example", "variable"),
            ("TF_TOKEN_xn____mnchen__3ya_example", "encoded"),
        ];
        let environment = variables.into_iter().collect();
        let token = |host: &str| credentials.token(&host.parse().unwrap(), &environment).unwrap();
        assert_eq!(token("my-host.example").unwrap(), "variable");
        assert_eq!(token("other.example").unwrap(), "other");
        assert_eq!(token("münchen.example").unwrap(), "encoded");
        assert_eq!(token("my-host.example:8443"), None);
        assert_eq!(token("sub.other.example"), None);
    }
}
