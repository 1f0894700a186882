//! The logins in the user's `.netrc`, which Terraform sends with the download of a package.

use base64::Engine;
use tfhint_providers::Environment;

use super::url::Url;

/// Not `Debug`, because it holds a password.
#[derive(Default)]
struct Entry<'t> {
    /// `None` for the `default` entry.
    machine: Option<&'t str>,
    login: &'t str,
    password: &'t str,
}

/// The `Authorization` header for a URL, if the file has an entry for its host.
pub(super) fn authorization(url: &Url, environment: &Environment) -> Option<String> {
    let (home, name) = if cfg!(windows) { ("USERPROFILE", "_netrc") } else { ("HOME", ".netrc") };
    let path = environment.path("NETRC").or_else(|| Some(environment.path(home)?.join(name)))?;
    let bytes = std::fs::read(path).ok()?;
    let login = login_for(url, &String::from_utf8_lossy(&bytes))?;
    Some(format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(login)))
}

/// `login:password`. An entry with the port outranks one without, and that the `default`.
fn login_for(url: &Url, text: &str) -> Option<String> {
    let entries = entries(text);
    let named = |host: &str| {
        entries.iter().find(|entry| entry.machine.is_some_and(|it| it.eq_ignore_ascii_case(host)))
    };
    let default = || entries.iter().find(|entry| entry.machine.is_none());
    let entry = named(&url.authority()).or_else(|| named(url.host())).or_else(default)?;
    Some(format!("{}:{}", entry.login, entry.password))
}

fn entries(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    // A keyword and its value may be on different lines.
    let mut keyword = None;
    while let Some(line) = lines.next() {
        for word in line.split_whitespace() {
            match (keyword.take(), entries.last_mut()) {
                (Some("machine"), _) => {
                    entries.push(Entry { machine: Some(word), ..Entry::default() });
                }
                (Some("login"), Some(entry)) => entry.login = word,
                (Some("password"), Some(entry)) => entry.password = word,
                (Some(_), _) => {}
                (None, _) if word.starts_with('#') => break,
                (None, _) if word == "default" => entries.push(Entry::default()),
                (None, _) if word == "macdef" => {
                    // A macro ends at an empty line.
                    lines.find(|line| line.trim().is_empty());
                    break;
                }
                (None, _) => keyword = Some(word),
            }
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_entry_for_a_host() {
        let text = "\u{feff}machine A.example login default password #1 # machine b.example\r\n\
                    macdef init\r\nmachine c.example login macro\r\n\r\n\
                    machine a.example:8443\r\n account x login port password\r\n two\r\n";
        let login = |host: &str, text: &str| {
            login_for(&Url::parse(&format!("https://{host}/")).unwrap(), text)
        };
        assert_eq!(login("a.example", text).unwrap(), "default:#1");
        assert_eq!(login("a.example:8443", text).unwrap(), "port:two");
        for host in ["b.example", "c.example", "x.a.example"] {
            assert_eq!(login(host, text), None, "{host}");
        }
        let with_default = format!("{text}default login any password three");
        assert_eq!(login("b.example", &with_default).unwrap(), "any:three");
    }
}
