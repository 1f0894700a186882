//! Where Terraform and OpenTofu keep the user's configuration and plugins.

use std::path::{Path, PathBuf};

use tfhint_providers::{Environment, names_in};

const HOME: &str = if cfg!(windows) { "APPDATA" } else { "HOME" };
const TERRAFORM_FILE: &str = if cfg!(windows) { "terraform.rc" } else { ".terraformrc" };
const TOFU_FILE: &str = if cfg!(windows) { "tofu.rc" } else { ".tofurc" };

fn in_home(environment: &Environment, name: &str) -> Option<PathBuf> {
    Some(environment.path(HOME)?.join(name))
}

/// The folder of `credentials.tfrc.json` and of `plugins`. OpenTofu uses it too.
fn user_folder(environment: &Environment) -> Option<PathBuf> {
    in_home(environment, if cfg!(windows) { "terraform.d" } else { ".terraform.d" })
}

fn tofu_folder(environment: &Environment) -> Option<PathBuf> {
    Some(environment.xdg_folder("XDG_CONFIG_HOME", ".config")?.join("opentofu"))
}

fn named_file(environment: &Environment) -> Option<PathBuf> {
    environment.path("TF_CLI_CONFIG_FILE").or_else(|| environment.path("TERRAFORM_CONFIG"))
}

/// The files to read, in order.
pub(super) fn files(environment: &Environment, is_tofu: bool) -> Vec<PathBuf> {
    if let Some(named) = named_file(environment) {
        return vec![named];
    }
    let names = if is_tofu { [TOFU_FILE, TERRAFORM_FILE] } else { [TERRAFORM_FILE, TOFU_FILE] };
    let in_tofu_folder = tofu_folder(environment).map(|folder| folder.join("tofurc"));
    let main = names.map(|name| in_home(environment, name)).into_iter().chain([in_tofu_folder]);
    let mut files = Vec::from_iter(main.flatten().find(|path| path.is_file()));
    for folder in [user_folder(environment), tofu_folder(environment)].into_iter().flatten() {
        let names = names_in(&folder)
            .filter(|name| name.ends_with(".tfrc") || name.ends_with(".tfrc.json"));
        files.extend(names.map(|name| folder.join(name)));
    }
    files
}

/// Whether the user has a file that only OpenTofu reads, and no main file of Terraform's.
pub(super) fn has_only_tofu_files(environment: &Environment) -> bool {
    let (files, folder) = (files(environment, false), tofu_folder(environment));
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let belongs_to_tofu = |path: &PathBuf| {
        name(path).ends_with("tofurc")
            || name(path) == TOFU_FILE
            || path.parent() == folder.as_deref()
    };
    files.iter().any(belongs_to_tofu) && files.iter().all(|path| name(path) != TERRAFORM_FILE)
}

/// The user's own `plugins` folders, which also hold credentials helpers.
pub(super) fn plugin_folders(environment: &Environment, is_tofu: bool) -> Vec<PathBuf> {
    let data = environment.path("XDG_DATA_HOME").filter(|_| is_tofu && !cfg!(windows));
    let folders =
        data.map(|data| data.join("opentofu")).into_iter().chain(user_folder(environment));
    folders.map(|folder| folder.join("plugins")).collect()
}

pub(super) fn implied_mirrors(environment: &Environment, is_tofu: bool) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    if cfg!(windows) {
        folders.extend(environment.path("APPDATA").map(|data| data.join("HashiCorp/Terraform")));
    } else if cfg!(target_os = "macos") {
        let roots = environment.path("HOME").into_iter().chain(["/".into()]);
        folders.extend(roots.map(|root| root.join("Library/Application Support/io.terraform")));
    } else {
        let shared =
            environment.text("XDG_DATA_DIRS").unwrap_or("/usr/local/share:/usr/share").split(':');
        let own = environment.xdg_folder("XDG_DATA_HOME", ".local/share");
        let data =
            own.into_iter().chain(shared.map(PathBuf::from)).filter(|folder| folder.is_absolute());
        folders.extend(data.map(|folder| folder.join("terraform")));
    }
    let of_system = folders.iter().map(|folder| folder.join("plugins"));
    plugin_folders(environment, is_tofu).into_iter().chain(of_system).collect()
}
