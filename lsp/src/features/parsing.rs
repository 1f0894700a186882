//! Parses one file, for the features that need no module.

use std::path::Path;

use tfhint_config::language::{self, terragrunt};
use tfhint_config::{FileKind, is_mock_data};
use tfhint_syntax::File;

pub(super) fn parse(path: &Path, bytes: impl Into<Vec<u8>>) -> File {
    if path.extension().is_none_or(|extension| extension != "json") {
        return File::parse(path, bytes);
    }
    let layout = match FileKind::of_path(path) {
        Some(FileKind::Variables) => &language::VARIABLES_FILE,
        Some(FileKind::Test) if is_mock_data(path) => &language::MOCK_FILE,
        Some(FileKind::Test) => &language::TEST_FILE,
        Some(FileKind::Terragrunt) => terragrunt::spec_of_file(path),
        _ => &language::FILE,
    };
    File::parse_json(path, bytes, layout)
}
