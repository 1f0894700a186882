//! Files that a checkout holds in encrypted form, until someone with the key unlocks them.

/// Whether git-crypt encrypted the content.
pub fn is_git_crypt(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0GITCRYPT")
}

/// Whether git-crypt or SOPS encrypted the content. SOPS writes JSON, whatever the file's name is.
pub(crate) fn is_encrypted(bytes: &[u8]) -> bool {
    let content = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    let has_marks = |text: &str| text.contains("\"sops\":") && text.contains("\"ENC[AES256_GCM,");
    is_git_crypt(bytes) || content.starts_with(b"{") && str::from_utf8(content).is_ok_and(has_marks)
}
