//! The user's own SSH key. It is opened only when there is something to sign.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use shotbook_audit::{SignatureError, Signed, SigningKey, Statement};
use shotbook_text::{Diagnostic, Source};

use crate::{FrontEnd, Settings};

const PASSPHRASE: &str = "SHOTBOOK_SSH_PASSPHRASE";
const HELP: &str =
    "name your private key (no .pub) with --ssh-key; `ssh-keygen -t ed25519` makes one";

pub(crate) struct Signer<'a> {
    path: PathBuf,
    front_end: &'a dyn FrontEnd,
    key: OnceLock<Result<SigningKey, Diagnostic>>,
}

impl<'a> Signer<'a> {
    pub(crate) fn new(settings: &Settings, front_end: &'a dyn FrontEnd) -> Self {
        let home = std::env::home_dir().unwrap_or_default();
        let path = settings.ssh_key.as_deref().unwrap_or(Path::new("~/.ssh/id_ed25519"));
        Self {
            path: path.strip_prefix("~").map_or(path.into(), |rest| home.join(rest)),
            front_end,
            key: OnceLock::new(),
        }
    }

    pub(crate) fn sign(&self, statement: &impl Statement) -> Result<Signed, Diagnostic> {
        Ok(self.key()?.sign(statement))
    }

    pub(crate) fn key(&self) -> Result<&SigningKey, Diagnostic> {
        self.key.get_or_init(|| self.open()).as_ref().map_err(Diagnostic::clone)
    }

    fn open(&self) -> Result<SigningKey, Diagnostic> {
        let path = self.path.display();
        let unusable = |why: &dyn std::fmt::Display| Diagnostic::new(format!("cannot sign: {why}"));
        // The error of the decoder would show a line of the key.
        let file =
            Source::read(&self.path).map_err(|error| unusable(&error.message()).with_help(HELP))?;
        let passphrase =
            || std::env::var(PASSPHRASE).ok().or_else(|| self.front_end.passphrase(&self.path));
        SigningKey::read(file.text(), passphrase).map_err(|error| {
            let help = match error {
                SignatureError::Locked | SignatureError::Passphrase => {
                    format!("type it at a terminal, or set {PASSPHRASE}")
                }
                _ => HELP.into(),
            };
            unusable(&format_args!("{path}: {error}")).with_help(help)
        })
    }
}
